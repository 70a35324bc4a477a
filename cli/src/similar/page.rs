//! Matches as one HTML file, with the pictures inside it.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use brepress_engine::{Comparison, Match, Output, PartPrint};
use html_escape::encode_text;

const STYLE: &str = "\
body { margin: 24px; background: #f3f5f8; color: #1c2430; font: 14px/1.4 system-ui, sans-serif }
section { display: grid; grid-template-columns: repeat(auto-fill, minmax(230px, 1fr)); gap: 14px; margin-bottom: 36px }
article { padding: 14px; border: 1px solid #e1e5eb; border-radius: 10px; background: #fff; overflow-wrap: anywhere }
article:first-child { border-color: #2160e0 }
img { display: block; margin: auto }
h1 { font-size: 20px } h2 { margin: 8px 0 0; font-size: 15px } b { float: right; color: #2160e0 }
small { color: #626d7d } ul { margin: 8px 0 0; padding-left: 18px }";

pub struct Card<'a> {
    pub part: &'a str,
    pub file: String,
    pub thumbnail: &'a [u8],
    pub comparison: Option<&'a Comparison>,
}

impl<'a> Card<'a> {
    pub fn query(print: &'a PartPrint, file: &Path) -> Self {
        Self {
            part: print.name(),
            file: file.to_string_lossy().into(),
            thumbnail: print.thumbnail(),
            comparison: None,
        }
    }

    pub fn of(found: &'a Match) -> Self {
        Self {
            part: &found.part,
            file: found.file.clone(),
            thumbnail: &found.thumbnail,
            comparison: Some(&found.comparison),
        }
    }

    fn html(&self) -> String {
        let score = self
            .comparison
            .map(|comparison| format!("<b>{:.3}</b>", comparison.score))
            .unwrap_or_default();
        let phrases = self
            .comparison
            .into_iter()
            .flat_map(|comparison| comparison.explanation.split("; "));
        format!(
            r#"<article><img alt="" src="data:image/png;base64,{}"><h2>{score}{}</h2><small>{}</small><ul>{}</ul></article>"#,
            BASE64_STANDARD.encode(self.thumbnail),
            encode_text(self.part),
            encode_text(&self.file),
            phrases
                .map(|phrase| format!("<li>{}</li>", encode_text(phrase)))
                .collect::<String>(),
        )
    }
}

/// The first card of each group is what the others are compared with.
pub fn write(path: &Path, title: &str, groups: &[Vec<Card>]) -> Result<()> {
    let sections = groups.iter().map(|cards| {
        format!(
            "<section>{}</section>\n",
            cards.iter().map(Card::html).collect::<String>()
        )
    });
    let (title, sections) = (encode_text(title), sections.collect::<String>());
    let page = format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8><title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n{sections}"
    );
    Ok(Output::write(path, |out| out.write_all(page.as_bytes()))?)
}
