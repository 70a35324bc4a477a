//! Formulas over dotted names, with lengths that may carry units and angles in degrees.

use serde::{Deserialize, Serialize};

use brepress_base::error::suggestion;
use brepress_base::units::parse_length;

/// Lengths this close are `near` each other, in millimetres.
const NEAR: f64 = 1e-3;

type Function = fn(&[f64]) -> f64;

/// With the number of arguments, where that is fixed.
const FUNCTIONS: [(&str, Option<usize>, Function); 17] = [
    ("sin", Some(1), |a| a[0].to_radians().sin()),
    ("cos", Some(1), |a| a[0].to_radians().cos()),
    ("tan", Some(1), |a| a[0].to_radians().tan()),
    ("asin", Some(1), |a| a[0].asin().to_degrees()),
    ("acos", Some(1), |a| a[0].acos().to_degrees()),
    ("atan", Some(1), |a| a[0].atan().to_degrees()),
    ("atan2", Some(2), |a| a[0].atan2(a[1]).to_degrees()),
    ("sqrt", Some(1), |a| a[0].sqrt()),
    ("abs", Some(1), |a| a[0].abs()),
    ("round", Some(1), |a| a[0].round()),
    ("floor", Some(1), |a| a[0].floor()),
    ("ceil", Some(1), |a| a[0].ceil()),
    ("hypot", None, |a| a.iter().copied().fold(0.0, f64::hypot)),
    ("min", None, |a| {
        a.iter().copied().fold(f64::INFINITY, f64::min)
    }),
    ("max", None, |a| {
        a.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }),
    ("near", Some(2), |a| f64::from((a[0] - a[1]).abs() <= NEAR)),
    ("if", Some(3), |a| if a[0] != 0.0 { a[1] } else { a[2] }),
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formula {
    /// For the evaluator, with `v0` for the first name and `f0` for the first function. So none of the
    /// evaluator's own functions can be reached, one of which prints.
    text: String,
    pub names: Vec<String>,
}

impl Formula {
    pub fn parse(source: &str) -> Result<Self, String> {
        let (mut formula, mut rest) = (
            Self {
                text: String::new(),
                names: Vec::new(),
            },
            source.trim(),
        );
        while let Some(first) = rest.chars().next() {
            let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
            let mut length = rest.find(|c| !is_word(c)).unwrap_or(rest.len());
            let is_number = first.is_ascii_digit() || first == '.';
            if is_number
                && rest[..length].ends_with(['e', 'E'])
                && rest[length..].starts_with(['-', '+'])
            {
                length += 1 + rest[length + 1..]
                    .find(|c| !is_word(c))
                    .unwrap_or(rest.len() - length - 1);
            }
            let (word, after) = rest.split_at(length.max(first.len_utf8()));
            rest = after;
            formula.text += &match word {
                _ if is_number => {
                    // A unit may stand apart from its number.
                    let unit = rest
                        .trim_start()
                        .split(|c| !is_word(c))
                        .next()
                        .filter(|unit| unit.starts_with(char::is_alphabetic));
                    let apart =
                        unit.and_then(|unit| Some((unit, literal(&format!("{word}{unit}"))?)));
                    rest = apart.map_or(rest, |(unit, _)| &rest.trim_start()[unit.len()..]);
                    let number = apart.map(|(_, number)| number).or_else(|| literal(word));
                    format!(
                        " {} ",
                        number.ok_or_else(|| format!("'{word}' is not a number"))?
                    )
                }
                "and" => "&&".into(),
                "or" => "||".into(),
                "not" => "!".into(),
                "pi" => format!(" {} ", std::f64::consts::PI),
                _ if is_word(first) && rest.trim_start().starts_with('(') => {
                    let place = FUNCTIONS.iter().position(|(name, ..)| *name == word);
                    let unknown = || {
                        format!(
                            "there is no function '{word}'{}",
                            suggestion(word, FUNCTIONS.map(|(name, ..)| name))
                        )
                    };
                    format!(" f{}", place.ok_or_else(unknown)?)
                }
                _ if is_word(first) => {
                    formula.names.push(word.to_owned());
                    format!(" v{} ", formula.names.len() - 1)
                }
                _ if first.is_whitespace() => String::new(),
                // The evaluator would take -a^2 for (-a)^2.
                "-" | "\u{2212}" => match formula.text.chars().last() {
                    Some(' ' | ')' | '^' | '%') => "-",
                    Some('/') => "(-1)/",
                    _ => "(-1)*",
                }
                .into(),
                _ if "+-*/%^()<>=!,&|".contains(first) => word.into(),
                _ => return Err(format!("'{word}' has no meaning in a formula")),
            };
        }
        match formula.run(&vec![1.0; formula.names.len()]) {
            Ok(_) => Ok(formula),
            Err(_) if source.contains(',') && !source.contains('(') => Err(format!(
                "'{source}' is not a formula: write a decimal point"
            )),
            Err(fasteval2::Error::Undefined(_)) => Err(format!(
                "a function in '{source}' has the wrong number of arguments"
            )),
            Err(
                fasteval2::Error::TooLong
                | fasteval2::Error::TooDeep
                | fasteval2::Error::SlabOverflow,
            ) => Err("the formula is too long: give a piece of it a name".into()),
            Err(_) => Err(format!("'{source}' is not a formula")),
        }
    }

    /// From the values of its names. Not a number where it has none.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.run(values).unwrap_or(f64::NAN)
    }

    fn run(&self, values: &[f64]) -> Result<f64, fasteval2::Error> {
        fasteval2::ez_eval(&self.text, &mut |name: &str, arguments: Vec<f64>| {
            let place: usize = name.get(1..)?.parse().ok()?;
            if name.starts_with('v') {
                return values.get(place).copied().filter(|_| arguments.is_empty());
            }
            let (_, count, function) = FUNCTIONS.get(place)?;
            count
                .map_or(!arguments.is_empty(), |count| count == arguments.len())
                .then(|| function(&arguments))
        })
    }
}

fn literal(word: &str) -> Option<f64> {
    parse_length(word.strip_suffix("deg").unwrap_or(word)).ok()
}
