//! The five types of shape option, which switch bodies on and off.
//!
//! All five are held alike, as a list of choices that each switch some bodies on. An `on_off` has
//! the choices `off` and `on`, and a `num_of` has one choice for each number in its range.

use brepress_base::error::suggestion;
use glam::DVec3;

use crate::fault::Outcome;
use crate::key;
use crate::node::{Node, Value};
use crate::placement::AXES;

/// The greatest number that a `num_of` may reach. It keeps the list of its choices short.
const MAX_NUM_OF: f64 = 1000.0;

/// The index of `on` among the choices of a switch.
const ON: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum OptionType {
    /// Exactly one of the choices.
    OneOf,
    /// The first so many of a list of bodies.
    NumOf,
    /// Any number of the choices.
    CaseOf,
    /// All of its bodies, or none.
    OnOff,
    /// A switch that replaces one body with the mirror image of another.
    SymmetryOf,
}

impl OptionType {
    const ALL: [Self; 5] = [
        Self::OneOf,
        Self::NumOf,
        Self::CaseOf,
        Self::OnOff,
        Self::SymmetryOf,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::OneOf => "one_of",
            Self::NumOf => "num_of",
            Self::CaseOf => "case_of",
            Self::OnOff => "on_off",
            Self::SymmetryOf => "symmetry_of",
        }
    }

    /// The keys that it takes beside those of every option.
    fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::OneOf | Self::CaseOf => &["choices"],
            Self::NumOf => &["bodies", "range"],
            Self::OnOff => &["bodies"],
            Self::SymmetryOf => &["reference", "target", "mirror"],
        }
    }

    fn is_switch(self) -> bool {
        matches!(self, Self::OnOff | Self::SymmetryOf)
    }
}

pub(crate) struct ShapeOption {
    /// The table that defines it.
    pub node: Node,
    option_type: OptionType,
    choices: Vec<Choice>,
    /// The indices of the choices that are taken, in order: exactly one, except in a `case_of`.
    taken: Vec<usize>,
    pub symmetry: Option<Symmetry>,
}

struct Choice {
    name: String,
    /// The keys of the bodies and sub-parts that it switches on.
    bodies: Vec<String>,
}

impl Choice {
    fn new(name: impl Into<String>, bodies: Vec<String>) -> Self {
        let name = name.into();
        Self { name, bodies }
    }

    fn switches_on(&self, body: &str) -> bool {
        self.bodies.iter().any(|named| key::is_within(body, named))
    }
}

/// While its option is on, the target is replaced by a mirror image of the reference. Both are
/// keys of bodies or sub-parts.
pub(crate) struct Symmetry {
    pub reference: String,
    pub target: String,
    /// The normal of the mirror plane, which passes through the part's origin.
    pub normal: DVec3,
}

#[derive(Debug, thiserror::Error)]
#[error("'{word}' is none of {}{hint}", choices.join(", "))]
pub(crate) struct UnknownChoice {
    word: String,
    choices: Vec<String>,
    hint: String,
}

impl ShapeOption {
    pub fn new(node: &Node, scope: &str) -> Outcome<Self> {
        let types = OptionType::ALL.map(|option_type| (option_type.name(), option_type));
        let option_type = node.require("type")?.keyword(&types)?;
        node.check_keys(&[&["type", "value", "about"], option_type.own_keys()].concat())?;

        let bodies = body_keys(node.zero_or_more("bodies"), scope)?;
        let choices = match option_type {
            OptionType::OneOf | OptionType::CaseOf => {
                named_choices(node.require("choices")?, scope)?
            }
            OptionType::NumOf => counted_choices(node.get("range"), &bodies)?,
            OptionType::OnOff | OptionType::SymmetryOf => {
                vec![Choice::new("off", Vec::new()), Choice::new("on", bodies)]
            }
        };
        let symmetry = match option_type {
            OptionType::SymmetryOf => Some(read_symmetry(node, scope)?),
            _ => None,
        };

        let mut option = Self {
            node: node.clone(),
            option_type,
            choices,
            taken: Vec::new(),
            symmetry,
        };
        option.choose_as_in(node.require("value")?)?;
        Ok(option)
    }

    pub fn type_name(&self) -> &'static str {
        self.option_type.name()
    }

    pub fn choice_names(&self) -> impl Iterator<Item = &str> {
        self.choices.iter().map(|choice| choice.name.as_str())
    }

    /// The keys of all bodies and sub-parts that its definition names.
    pub fn named_bodies(&self) -> impl Iterator<Item = &String> {
        let switched = self.choices.iter().flat_map(|choice| &choice.bodies);
        let mirrored = self
            .symmetry
            .iter()
            .flat_map(|symmetry| [&symmetry.reference, &symmetry.target]);
        switched.chain(mirrored)
    }

    /// Takes the choices that the user has typed. After an error the option is unchanged.
    pub fn choose(&mut self, typed: &str) -> Result<(), UnknownChoice> {
        let mut taken = Vec::new();
        if self.option_type != OptionType::CaseOf {
            taken.push(self.find_choice(typed)?);
        } else if !matches!(typed.trim(), "" | "none") {
            for word in typed.split(',') {
                taken.push(self.find_choice(word)?);
            }
        }
        taken.sort_unstable();
        taken.dedup();
        self.taken = taken;
        Ok(())
    }

    /// Takes the choices that a value in a file names.
    pub fn choose_as_in(&mut self, value: &Node) -> Outcome<()> {
        self.choose(&value.as_typed()?)
            .map_err(|cause| value.fault(cause))
    }

    fn find_choice(&self, typed: &str) -> Result<usize, UnknownChoice> {
        let word = self.usual_spelling(typed);
        self.choice_names()
            .position(|name| with_underscores(&name.to_lowercase()) == word)
            .ok_or_else(|| UnknownChoice {
                hint: suggestion(&word, self.choice_names()),
                choices: self.choice_names().map(str::to_owned).collect(),
                word,
            })
    }

    /// Makes `Flat-Top` into `flat_top`, `3.0` into `3`, and for a switch `yes` into `on`.
    fn usual_spelling(&self, typed: &str) -> String {
        let word = typed.trim().to_lowercase();
        let is_switch = self.option_type.is_switch();
        match word.as_str() {
            "true" | "yes" | "1" if is_switch => "on".to_owned(),
            "false" | "no" | "0" if is_switch => "off".to_owned(),
            _ => match word.parse::<f64>() {
                Ok(number) => number.to_string(),
                Err(_) => with_underscores(&word),
            },
        }
    }

    fn taken_choices(&self) -> impl Iterator<Item = &Choice> {
        self.taken.iter().map(|&index| &self.choices[index])
    }

    /// The present value, as it would be typed.
    pub fn as_typed(&self) -> String {
        if self.taken.is_empty() {
            return "none".into();
        }
        let names: Vec<_> = self
            .taken_choices()
            .map(|choice| choice.name.as_str())
            .collect();
        names.join(",")
    }

    /// Whether the choice of exactly this name is taken, or None if there is no such choice.
    pub fn is_taken(&self, choice: &str) -> Option<bool> {
        let index = self.choice_names().position(|name| name == choice)?;
        Some(self.taken.contains(&index))
    }

    /// What the option stands for in a formula: a choice that is a number for itself, a switch for
    /// 0 or 1, and a `case_of` for the count of its taken choices.
    pub fn number(&self) -> Option<f64> {
        match self.option_type {
            OptionType::OneOf | OptionType::NumOf => self.as_typed().parse().ok(),
            OptionType::CaseOf => Some(self.taken.len() as f64),
            OptionType::OnOff | OptionType::SymmetryOf => Some(f64::from(self.taken == [ON])),
        }
    }

    /// Its symmetry, if it has one and is switched on.
    pub fn active_symmetry(&self) -> Option<&Symmetry> {
        self.symmetry.as_ref().filter(|_| self.taken == [ON])
    }

    /// In how many ways it can be set.
    pub fn configurations(&self) -> f64 {
        let choices = self.choices.len() as f64;
        match self.option_type {
            OptionType::CaseOf => 2_f64.powf(choices),
            _ => choices,
        }
    }

    /// Whether the body may be made: a taken choice switches it on, or no choice names it at all.
    pub fn allows(&self, body: &str) -> bool {
        self.taken_choices().any(|choice| choice.switches_on(body))
            || !self.choices.iter().any(|choice| choice.switches_on(body))
    }
}

fn with_underscores(word: &str) -> String {
    word.replace(['-', ' '], "_")
}

fn body_key(name: &Node, scope: &str) -> Outcome<String> {
    Ok(key::join(scope, name.text()?))
}

fn body_keys(names: &[Node], scope: &str) -> Outcome<Vec<String>> {
    names.iter().map(|name| body_key(name, scope)).collect()
}

/// The choices of a `one_of` or a `case_of`: a table from names to bodies, or a list of names.
fn named_choices(node: &Node, scope: &str) -> Outcome<Vec<Choice>> {
    let mut choices = Vec::new();
    if node.is_table() {
        for (name, bodies) in node.table()? {
            choices.push(Choice::new(name, body_keys(bodies.one_or_more(), scope)?));
        }
    } else {
        for name in node.list()? {
            choices.push(Choice::new(name.as_typed()?, Vec::new()));
        }
    }
    Ok(choices)
}

/// The choices of a `num_of`. The choice `3` switches on the first three bodies.
fn counted_choices(range: Option<&Node>, bodies: &[String]) -> Outcome<Vec<Choice>> {
    let [least, most] = match range {
        Some(range) => read_count_range(range)?,
        None => [0, bodies.len()],
    };
    let mut choices = Vec::new();
    for count in least..=most {
        let first_bodies = bodies.iter().take(count).cloned().collect();
        choices.push(Choice::new(count.to_string(), first_bodies));
    }
    Ok(choices)
}

fn read_count_range(range: &Node) -> Outcome<[usize; 2]> {
    if let [least, most] = range.list()?
        && let Some(least) = as_count(least)
        && let Some(most) = as_count(most)
        && least <= most
    {
        return Ok([least, most]);
    }
    Err(range.fault(format!(
        "write two whole numbers up to {MAX_NUM_OF}, the lesser first"
    )))
}

fn as_count(node: &Node) -> Option<usize> {
    let Value::Number(number) = node.value else {
        return None;
    };
    let is_count = number.fract() == 0.0 && (0.0..=MAX_NUM_OF).contains(&number);
    is_count.then_some(number as usize)
}

fn read_symmetry(option: &Node, scope: &str) -> Outcome<Symmetry> {
    let normal = option.require("mirror")?.keyword(&AXES)?;
    Ok(Symmetry {
        reference: body_key(option.require("reference")?, scope)?,
        target: body_key(option.require("target")?, scope)?,
        normal,
    })
}
