//! Dimension parameters: the numbers that a user can set, and those that follow from them.

use brepress_base::error::Error;
use brepress_base::units::parse_length;

use crate::fault::Outcome;
use crate::formula::Formula;
use crate::library::Scoped;
use crate::node::Node;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Millimetre,
    Degree,
    Count,
    Ratio,
}

impl Unit {
    const ALL: [Self; 4] = [Self::Millimetre, Self::Degree, Self::Count, Self::Ratio];

    pub fn name(self) -> &'static str {
        match self {
            Self::Millimetre => "mm",
            Self::Degree => "deg",
            Self::Count => "count",
            Self::Ratio => "ratio",
        }
    }

    /// A value for a message. Single precision hides the noise of rounding, as in 0.1 + 0.2.
    pub fn show(self, value: f64) -> String {
        let rounded = value as f32;
        match self {
            Self::Millimetre | Self::Degree => format!("{rounded} {}", self.name()),
            Self::Count | Self::Ratio => rounded.to_string(),
        }
    }

    /// Reads a value that the user has typed.
    fn parse(self, typed: &str) -> Result<f64, ParameterError> {
        // Text that is copied from a document may have the typographic minus sign.
        let typed = typed.trim().replace('\u{2212}', "-");
        // `parse_length` refuses negative lengths, but a parameter may be an offset.
        let (sign, magnitude) = match typed.strip_prefix('-') {
            Some(magnitude) => (-1.0, magnitude),
            None => (1.0, typed.as_str()),
        };
        let digits = match self {
            Self::Millimetre => return Ok(sign * parse_length(magnitude)?),
            Self::Degree => magnitude.trim_end_matches("deg").trim_end_matches('°'),
            Self::Count | Self::Ratio => magnitude,
        };
        match digits.trim().parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(sign * number),
            _ => Err(ParameterError::NotANumber { typed }),
        }
    }
}

/// Why a parameter cannot take what the user has typed.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ParameterError {
    #[error("it follows from the formula '{formula}'")]
    Derived { formula: String },
    #[error(transparent)]
    NotALength(#[from] Error),
    #[error("'{typed}' is not a number: write it with a decimal point and no unit")]
    NotANumber { typed: String },
}

pub(crate) struct Parameter {
    /// The value or the table that defines it.
    pub node: Node,
    /// Where the names in its range are looked up.
    pub scope: String,
    /// Its default or its formula. This may be written elsewhere: see [`Self::bind`].
    pub source: Scoped,
    /// A derived parameter follows its formula, and cannot be set.
    pub is_derived: bool,
    pub unit: Unit,
    /// What the user has set it to.
    pub user_value: Option<f64>,
}

impl Parameter {
    pub fn new(node: &Node, scope: &str) -> Outcome<Self> {
        let mut parameter = Self {
            node: node.clone(),
            scope: scope.to_owned(),
            source: Scoped::new(node, scope),
            is_derived: follows_other_values(node),
            unit: Unit::Millimetre,
            user_value: None,
        };
        if !node.is_table() {
            return Ok(parameter);
        }

        node.check_keys(&["value", "formula", "unit", "range", "about"])?;
        let source = match (node.get("value"), node.get("formula")) {
            (Some(source), None) | (None, Some(source)) => source,
            _ => return Err(node.fault("write either a 'value' or a 'formula'")),
        };
        parameter.source = Scoped::new(source, scope);
        // A `value` may be a formula too, but that is only a default.
        parameter.is_derived = node.get("formula").is_some();
        if let Some(unit) = node.get("unit") {
            parameter.unit = unit.keyword(&Unit::ALL.map(|unit| (unit.name(), unit)))?;
        }
        Ok(parameter)
    }

    /// Takes its value from the place where its file is used. A formula ties the parameter to the
    /// values there, and a number is a new default.
    pub fn bind(&mut self, source: &Node, scope: &str) {
        self.source = Scoped::new(source, scope);
        self.is_derived = follows_other_values(source);
    }

    pub fn set(&mut self, typed: &str) -> Result<(), ParameterError> {
        if self.is_derived {
            let formula = self.source.node.as_typed().unwrap_or_default();
            return Err(ParameterError::Derived { formula });
        }
        self.user_value = Some(self.unit.parse(typed)?);
        Ok(())
    }

    /// Its formula as it is written, if it is derived.
    pub fn formula(&self) -> Outcome<Option<String>> {
        if self.is_derived {
            self.source.node.as_typed().map(Some)
        } else {
            Ok(None)
        }
    }
}

/// Whether the node is a formula with names in it. `"2in"` is a formula without any.
fn follows_other_values(node: &Node) -> bool {
    let Ok(text) = node.text() else {
        return false;
    };
    Formula::parse(text).is_ok_and(|formula| !formula.names.is_empty())
}
