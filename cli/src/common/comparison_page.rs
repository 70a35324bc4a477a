//! The page that `--html` writes: compared parts as one HTML file, with the pictures inside it.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use brepress_engine::{Comparison, Match, Output, PartPrint};
use html_escape::encode_text;

use crate::paths::has_extension;

const STYLE: &str = "\
body { margin: 24px; background: #f3f5f8; color: #1c2430; font: 14px/1.4 system-ui, sans-serif }
section { display: grid; grid-template-columns: repeat(auto-fill, minmax(230px, 1fr)); \
    gap: 14px; margin-bottom: 36px }
article { padding: 14px; border: 1px solid #e1e5eb; border-radius: 10px; background: #fff; \
    overflow-wrap: anywhere }
article:first-child { border-color: #2160e0 }
img { display: block; margin: auto }
h1 { font-size: 20px } h2 { margin: 8px 0 0; font-size: 15px } b { float: right; color: #2160e0 }
small { color: #626d7d } ul { margin: 8px 0 0; padding-left: 18px }";

/// One part on the page.
pub struct Card<'a> {
    part: &'a str,
    file: String,
    /// A PNG image.
    thumbnail: &'a [u8],
    /// How the part differs from the first of its group.
    comparison: Option<&'a Comparison>,
}

impl<'a> Card<'a> {
    /// The card of a part that the user named.
    pub fn of_part(
        descriptor: &'a PartPrint,
        file: &Path,
        comparison: Option<&'a Comparison>,
    ) -> Self {
        Self {
            part: descriptor.name(),
            file: file.to_string_lossy().into(),
            thumbnail: descriptor.thumbnail(),
            comparison,
        }
    }

    /// The card of a part that a search found.
    pub fn of_match(found: &'a Match) -> Self {
        Self {
            part: &found.part,
            file: found.file.clone(),
            thumbnail: &found.thumbnail,
            comparison: Some(&found.comparison),
        }
    }

    fn html(&self) -> String {
        let mut score = String::new();
        let mut differences = String::new();
        if let Some(comparison) = self.comparison {
            score = format!("<b>{:.3}</b>", comparison.score);
            for phrase in comparison.explanation.split("; ") {
                differences += &format!("<li>{}</li>", encode_text(phrase));
            }
        }
        let picture = BASE64_STANDARD.encode(self.thumbnail);
        let part = encode_text(self.part);
        let file = encode_text(&self.file);
        format!(
            "<article><img alt=\"\" src=\"data:image/png;base64,{picture}\">\
             <h2>{score}{part}</h2><small>{file}</small><ul>{differences}</ul></article>"
        )
    }
}

/// Refuses a page's path before the long work starts, and not after it.
pub fn check_path(path: &Path) -> Result<()> {
    ensure!(
        has_extension(path, &["html", "htm"]),
        "cannot write {}: a page is written as .html",
        path.display()
    );
    // An output that is dropped unfinished leaves no file behind.
    drop(Output::create(path)?);
    Ok(())
}

/// Writes the page. The first card of each group is what the others are compared with.
pub fn write(path: &Path, title: &str, groups: &[Vec<Card>]) -> Result<()> {
    let title = encode_text(title);
    let mut page = format!(
        "<!doctype html>\n\
         <html lang=en><meta charset=utf-8><title>{title}</title>\n\
         <style>{STYLE}</style>\n\
         <h1>{title}</h1>\n"
    );
    for group in groups {
        let cards: String = group.iter().map(Card::html).collect();
        page += &format!("<section>{cards}</section>\n");
    }
    Output::write(path, |file| file.write_all(page.as_bytes()))?;
    Ok(())
}
