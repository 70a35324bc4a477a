//! The features that stayed, counted by kind and reason.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use brepress_engine::Kind;
use brepress_engine::report::Feature;
use serde_json::{Value, json};

pub struct Row {
    pub kind: Kind,
    pub code: String,
    pub text: String,
    pub count: usize,
}

impl Row {
    pub fn json(&self) -> Value {
        json!({"kind": self.kind, "code": self.code, "text": self.text, "count": self.count})
    }
}

/// The commonest first.
pub fn tally(features: &[Feature]) -> Vec<Row> {
    let mut groups: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for (kind, reason) in features
        .iter()
        .filter_map(|feature| Some((feature.kind, feature.kept.as_ref()?)))
    {
        groups
            .entry((kind, &reason.code))
            .or_default()
            .push(&reason.text);
    }
    let row = |((kind, code), texts): ((Kind, &String), Vec<&str>)| {
        // Texts of one code differ in their measurements.
        let others = if texts.iter().all(|text| *text == texts[0]) {
            ""
        } else {
            ", or the like"
        };
        Row {
            kind,
            code: code.clone(),
            text: format!("{}{others}", texts[0]),
            count: texts.len(),
        }
    };
    let mut rows: Vec<_> = groups.into_iter().map(row).collect();
    rows.sort_by_key(|row| Reverse(row.count));
    rows
}
