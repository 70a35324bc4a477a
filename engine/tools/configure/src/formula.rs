//! Formulas over dotted names, with lengths that may carry units and angles in degrees.
//!
//! The `fasteval2` crate does the arithmetic, on a translation of what the user wrote:
//!
//! ```text
//! max(crank.length, 2in) - gap     becomes     f14( v0 , 50.8 )- v1
//! ```
//!
//! Every name is replaced by its index in the formula, and every function by its index in
//! [`FUNCTIONS`]. So none of that crate's own functions can be reached, one of which prints.

use std::f64::consts::PI;

use brepress_base::error::suggestion;
use brepress_base::units::parse_length;
use serde::{Deserialize, Serialize};

/// The function `near` holds for lengths that differ by no more than this, in millimetres. The
/// library format promises the value.
const NEAR_DISTANCE: f64 = 1e-3;

/// The characters that pass into the translation as they are.
const OPERATORS: &str = "+-*/%^()<>=!,&|";

struct Function {
    name: &'static str,
    arity: Arity,
    apply: fn(&[f64]) -> f64,
}

/// How many arguments a function takes.
enum Arity {
    Exactly(usize),
    OneOrMore,
}

impl Function {
    const fn fixed(name: &'static str, count: usize, apply: fn(&[f64]) -> f64) -> Self {
        let arity = Arity::Exactly(count);
        Self { name, arity, apply }
    }

    const fn variadic(name: &'static str, apply: fn(&[f64]) -> f64) -> Self {
        let arity = Arity::OneOrMore;
        Self { name, arity, apply }
    }

    /// None if the number of arguments is wrong.
    fn call(&self, arguments: &[f64]) -> Option<f64> {
        let fits = match self.arity {
            Arity::Exactly(count) => arguments.len() == count,
            Arity::OneOrMore => !arguments.is_empty(),
        };
        fits.then(|| (self.apply)(arguments))
    }
}

static FUNCTIONS: [Function; 17] = [
    Function::fixed("sin", 1, |a| a[0].to_radians().sin()),
    Function::fixed("cos", 1, |a| a[0].to_radians().cos()),
    Function::fixed("tan", 1, |a| a[0].to_radians().tan()),
    Function::fixed("asin", 1, |a| a[0].asin().to_degrees()),
    Function::fixed("acos", 1, |a| a[0].acos().to_degrees()),
    Function::fixed("atan", 1, |a| a[0].atan().to_degrees()),
    Function::fixed("atan2", 2, |a| a[0].atan2(a[1]).to_degrees()),
    Function::fixed("sqrt", 1, |a| a[0].sqrt()),
    Function::fixed("abs", 1, |a| a[0].abs()),
    Function::fixed("round", 1, |a| a[0].round()),
    Function::fixed("floor", 1, |a| a[0].floor()),
    Function::fixed("ceil", 1, |a| a[0].ceil()),
    Function::variadic("hypot", |a| a.iter().copied().fold(0.0, f64::hypot)),
    Function::variadic("min", |a| a.iter().copied().fold(f64::INFINITY, f64::min)),
    Function::variadic("max", |a| {
        a.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }),
    Function::fixed("near", 2, |a| {
        f64::from((a[0] - a[1]).abs() <= NEAR_DISTANCE)
    }),
    Function::fixed("if", 3, |a| if a[0] != 0.0 { a[1] } else { a[2] }),
];

#[derive(Debug, thiserror::Error)]
pub(crate) enum FormulaError {
    #[error("'{word}' is not a number")]
    BadNumber { word: String },
    #[error("there is no function '{name}'{hint}")]
    UnknownFunction { name: String, hint: String },
    #[error("'{character}' has no meaning in a formula")]
    BadCharacter { character: char },
    #[error("'{formula}' is not a formula: write a decimal point")]
    DecimalComma { formula: String },
    #[error("a function in '{formula}' has the wrong number of arguments")]
    ArgumentCount { formula: String },
    #[error("the formula is too long: give a piece of it a name")]
    TooLong,
    #[error("'{formula}' is not a formula")]
    Syntax { formula: String },
}

impl FormulaError {
    /// Says, in terms of what the user wrote, why its translation could not be evaluated.
    fn explain(error: fasteval2::Error, source: &str) -> Self {
        use fasteval2::Error::{SlabOverflow, TooDeep, TooLong, Undefined};

        let formula = source.to_owned();
        // Without a bracket, a comma cannot be separating arguments.
        if source.contains(',') && !source.contains('(') {
            return Self::DecimalComma { formula };
        }
        match error {
            // All names are defined, so only a refused call is left as the cause.
            Undefined(_) => Self::ArgumentCount { formula },
            TooLong | TooDeep | SlabOverflow => Self::TooLong,
            _ => Self::Syntax { formula },
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formula {
    translation: String,
    /// The names that it reads, in order, and as often as they are written.
    pub names: Vec<String>,
}

impl Formula {
    pub fn parse(source: &str) -> Result<Self, FormulaError> {
        let formula = Translator::translate(source)?;
        // A trial with any values shows whether the syntax is right.
        let trial_values = vec![1.0; formula.names.len()];
        match formula.evaluate(&trial_values) {
            Ok(_) => Ok(formula),
            Err(error) => Err(FormulaError::explain(error, source)),
        }
    }

    /// The result, given one value for each of the names. It is NaN where there is none.
    pub fn value(&self, values: &[f64]) -> f64 {
        self.evaluate(values).unwrap_or(f64::NAN)
    }

    fn evaluate(&self, values: &[f64]) -> Result<f64, fasteval2::Error> {
        fasteval2::ez_eval(
            &self.translation,
            &mut |symbol: &str, arguments: Vec<f64>| resolve(symbol, &arguments, values),
        )
    }
}

/// The value of a symbol of the translation, such as `v0` or `f14`.
fn resolve(symbol: &str, arguments: &[f64], values: &[f64]) -> Option<f64> {
    let index: usize = symbol.get(1..)?.parse().ok()?;
    if !symbol.starts_with('v') {
        FUNCTIONS.get(index)?.call(arguments)
    } else if arguments.is_empty() {
        values.get(index).copied()
    } else {
        None
    }
}

/// Translates a formula word by word.
///
/// Each number and name is written with a space on both sides, and all other white space is
/// dropped. So the translation ends in a space exactly when it ends in one of those.
struct Translator<'a> {
    unread: &'a str,
    formula: Formula,
}

impl<'a> Translator<'a> {
    fn translate(source: &'a str) -> Result<Formula, FormulaError> {
        let mut translator = Self {
            unread: source.trim(),
            formula: Formula {
                translation: String::new(),
                names: Vec::new(),
            },
        };
        while let Some(first) = translator.unread.chars().next() {
            let piece = if first.is_ascii_digit() || first == '.' {
                translator.number()?
            } else if is_word_character(first) {
                translator.word()?
            } else {
                translator.punctuation(first)?
            };
            translator.formula.translation += &piece;
        }
        Ok(translator.formula)
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.unread.split_at(length);
        self.unread = rest;
        taken
    }

    /// A number, with its unit if it has one.
    fn number(&mut self) -> Result<String, FormulaError> {
        let mut length = word_length(self.unread);
        let (digits, rest) = self.unread.split_at(length);
        // The sign of an exponent, as in 1e-3, belongs to the number.
        if digits.ends_with(['e', 'E']) && rest.starts_with(['-', '+']) {
            length += 1 + word_length(&rest[1..]);
        }
        let word = self.take(length);
        match self.take_separate_unit(word).or_else(|| parse_number(word)) {
            Some(number) => Ok(format!(" {number} ")),
            None => Err(FormulaError::BadNumber { word: word.into() }),
        }
    }

    /// If the next word is a unit, as in `2 cm`, takes it and returns the number in that unit.
    fn take_separate_unit(&mut self, number: &str) -> Option<f64> {
        let next = self.unread.trim_start();
        let (unit, rest) = next.split_at(word_length(next));
        if !unit.starts_with(char::is_alphabetic) {
            return None;
        }
        let value = parse_number(&format!("{number}{unit}"))?;
        self.unread = rest;
        Some(value)
    }

    /// A keyword, a function or a name.
    fn word(&mut self) -> Result<String, FormulaError> {
        let word = self.take(word_length(self.unread));
        let is_call = self.unread.trim_start().starts_with('(');
        Ok(match word {
            "and" => "&&".into(),
            "or" => "||".into(),
            "not" => "!".into(),
            "pi" => format!(" {PI} "),
            _ if is_call => format!(" f{}", function_index(word)?),
            _ => {
                let index = self.formula.names.len();
                self.formula.names.push(word.to_owned());
                format!(" v{index} ")
            }
        })
    }

    fn punctuation(&mut self, character: char) -> Result<String, FormulaError> {
        self.take(character.len_utf8());
        match character {
            '-' | '\u{2212}' => Ok(self.minus().into()),
            _ if character.is_whitespace() => Ok(String::new()),
            _ if OPERATORS.contains(character) => Ok(character.into()),
            _ => Err(FormulaError::BadCharacter { character }),
        }
    }

    /// `fasteval2` would take `-a^2` for `(-a)^2`, so a minus that negates becomes a factor of -1.
    fn minus(&self) -> &'static str {
        match self.formula.translation.chars().last() {
            // After an operand it subtracts.
            Some(' ' | ')') => "-",
            // A factor would split the exponent or the modulus from its operator.
            Some('^' | '%') => "-",
            // In a / -b, the b must still divide.
            Some('/') => "(-1)/",
            _ => "(-1)*",
        }
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '.'
}

/// How many bytes the word at the start of the text has.
fn word_length(text: &str) -> usize {
    text.find(|character| !is_word_character(character))
        .unwrap_or(text.len())
}

/// A plain number, an angle in degrees, or a length, which is converted to millimetres.
fn parse_number(word: &str) -> Option<f64> {
    let without_degrees = word.strip_suffix("deg").unwrap_or(word);
    parse_length(without_degrees).ok()
}

fn function_index(name: &str) -> Result<usize, FormulaError> {
    let mut names = FUNCTIONS.iter().map(|function| function.name);
    let all_names = names.clone();
    names
        .position(|known| known == name)
        .ok_or_else(|| FormulaError::UnknownFunction {
            name: name.to_owned(),
            hint: suggestion(name, all_names),
        })
}
