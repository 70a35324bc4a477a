//! Dimension parameters.

use super::formula::Formula;
use super::node::{Node, Outcome, Value};
use brepress_base::units::parse_length;

const UNITS: [&str; 4] = ["mm", "deg", "count", "ratio"];

pub(super) struct Parameter {
    pub node: Node,
    /// Where the names in its range are looked up.
    pub scope: String,
    /// Its default or its formula, with the scope of that.
    pub source: (Node, String),
    pub is_derived: bool,
    pub unit: &'static str,
    /// What the user has set it to.
    pub given: Option<f64>,
}

/// Whether it is a formula that follows other values.
fn has_names(node: &Node) -> bool {
    node.text()
        .is_ok_and(|text| Formula::parse(text).is_ok_and(|formula| !formula.names.is_empty()))
}

impl Parameter {
    pub fn new(node: &Node, scope: &str) -> Outcome<Self> {
        let (mut source, mut is_derived, mut unit) = (node, has_names(node), 0);
        if let Value::Table(_) = node.value {
            node.only(&["value", "formula", "unit", "range", "about"])?;
            (source, is_derived) = match (node.get("value"), node.get("formula")) {
                (Some(value), None) => (value, false),
                (None, Some(formula)) => (formula, true),
                _ => return Err(node.fault("write either a 'value' or a 'formula'")),
            };
            unit = node.get("unit").map_or(Ok(0), |unit| unit.among(&UNITS))?;
        }
        let source = (source.clone(), scope.to_owned());
        Ok(Self {
            node: node.clone(),
            scope: scope.to_owned(),
            source,
            is_derived,
            unit: UNITS[unit],
            given: None,
        })
    }

    /// Takes its value from where its file is used. A formula ties it to that, and a number is a new default.
    pub fn bind(&mut self, source: &Node, scope: &str) {
        (self.source, self.is_derived) = ((source.clone(), scope.to_owned()), has_names(source));
    }

    pub fn set(&mut self, typed: &str) -> Result<(), String> {
        if self.is_derived {
            return Err(format!(
                "it follows from the formula '{}'",
                self.source.0.typed().unwrap_or_default()
            ));
        }
        let typed = typed.trim().replace('\u{2212}', "-");
        let (sign, size) = typed
            .strip_prefix('-')
            .map_or((1.0, &typed[..]), |size| (-1.0, size));
        let size = match self.unit {
            "mm" => parse_length(size).map_err(|error| error.to_string())?,
            unit => {
                let bare = if unit == "deg" {
                    size.trim_end_matches("deg").trim_end_matches('°')
                } else {
                    size
                };
                let number = bare
                    .trim()
                    .parse()
                    .ok()
                    .filter(|number: &f64| number.is_finite());
                number.ok_or_else(|| {
                    format!("'{typed}' is not a number: write it with a decimal point and no unit")
                })?
            }
        };
        self.given = Some(sign * size);
        Ok(())
    }

    /// A value of it, for a message.
    pub fn shown(&self, value: f64) -> String {
        format!(
            "{}{}",
            value as f32,
            if UNITS[..2].contains(&self.unit) {
                format!(" {}", self.unit)
            } else {
                String::new()
            }
        )
    }
}
