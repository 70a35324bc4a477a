//! The five types of shape option, which switch bodies on and off.

use glam::DVec3;

use super::node::{Node, Outcome, Value, joined};
use brepress_base::error::suggestion;

const TYPES: [&str; 5] = ["one_of", "num_of", "case_of", "on_off", "symmetry_of"];
/// Keeps the list of a `num_of`'s choices short.
const MOST_CHOICES: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    OneOf,
    NumOf,
    CaseOf,
    OnOff,
    SymmetryOf,
}

pub(super) struct ShapeOption {
    pub node: Node,
    kind: Kind,
    /// Each with the keys of the bodies and sub-parts that it switches on.
    pub choices: Vec<(String, Vec<String>)>,
    /// The places of the choices that are taken: exactly one, except in a `case_of`.
    pub taken: Vec<usize>,
    pub symmetry: Option<Symmetry>,
}

/// When it is on, the target is a mirror image of the reference.
pub(super) struct Symmetry {
    pub reference: String,
    pub target: String,
    pub normal: DVec3,
}

impl ShapeOption {
    pub fn new(node: &Node, scope: &str) -> Outcome<Self> {
        let kind = [
            Kind::OneOf,
            Kind::NumOf,
            Kind::CaseOf,
            Kind::OnOff,
            Kind::SymmetryOf,
        ][node.need("type")?.among(&TYPES)?];
        let own: &[&str] = match kind {
            Kind::OneOf | Kind::CaseOf => &["choices"],
            Kind::NumOf => &["bodies", "range"],
            Kind::OnOff => &["bodies"],
            Kind::SymmetryOf => &["reference", "target", "mirror"],
        };
        node.only(&[&["type", "value", "about"], own].concat())?;
        let key = |name: &Node| name.text().map(|name| joined(scope, name));
        let keys = |list: &Node| {
            list.one_or_more()
                .iter()
                .map(key)
                .collect::<Outcome<Vec<_>>>()
        };
        let bodies = node
            .get("bodies")
            .map(keys)
            .transpose()?
            .unwrap_or_default();
        let choices = match kind {
            Kind::OneOf | Kind::CaseOf => match &node.need("choices")?.value {
                Value::Table(pairs) => pairs
                    .iter()
                    .map(|(name, list)| Ok((name.clone(), keys(list)?)))
                    .collect::<Outcome<_>>()?,
                _ => node
                    .need("choices")?
                    .list()?
                    .iter()
                    .map(|name| Ok((name.typed()?, Vec::new())))
                    .collect::<Outcome<_>>()?,
            },
            Kind::NumOf => {
                let [least, most] = node.get("range").map_or(Ok([0, bodies.len()]), counts)?;
                (least..=most)
                    .map(|count| {
                        (
                            count.to_string(),
                            bodies.iter().take(count).cloned().collect(),
                        )
                    })
                    .collect()
            }
            Kind::OnOff | Kind::SymmetryOf => {
                vec![("off".to_owned(), Vec::new()), ("on".to_owned(), bodies)]
            }
        };
        let symmetry = (kind == Kind::SymmetryOf).then(|| {
            let normal = DVec3::AXES[node.need("mirror")?.among(&["x", "y", "z"])?];
            Ok(Symmetry {
                reference: key(node.need("reference")?)?,
                target: key(node.need("target")?)?,
                normal,
            })
        });
        let mut option = Self {
            node: node.clone(),
            kind,
            choices,
            taken: Vec::new(),
            symmetry: symmetry.transpose()?,
        };
        let value = node.need("value")?;
        option
            .choose(&value.typed()?)
            .map_err(|cause| value.fault(cause))?;
        Ok(option)
    }

    pub fn type_name(&self) -> &'static str {
        TYPES[self.kind as usize]
    }

    pub fn choose(&mut self, typed: &str) -> Result<(), String> {
        let is_switch = matches!(self.kind, Kind::OnOff | Kind::SymmetryOf);
        let place = |word: &str| {
            let word = match word.trim().to_lowercase().as_str() {
                "true" | "yes" | "1" if is_switch => "on".to_owned(),
                "false" | "no" | "0" if is_switch => "off".to_owned(),
                word => word.parse::<f64>().map_or_else(
                    |_| word.replace(['-', ' '], "_"),
                    |number| number.to_string(),
                ),
            };
            let names: Vec<_> = self.choices.iter().map(|(name, _)| name.as_str()).collect();
            let found = names
                .iter()
                .position(|name| name.to_lowercase().replace(['-', ' '], "_") == word);
            found.ok_or_else(|| {
                format!(
                    "'{word}' is none of {}{}",
                    names.join(", "),
                    suggestion(&word, names.iter().copied())
                )
            })
        };
        let mut taken = match self.kind {
            Kind::CaseOf if matches!(typed.trim(), "" | "none") => Vec::new(),
            Kind::CaseOf => typed.split(',').map(place).collect::<Result<_, _>>()?,
            _ => vec![place(typed)?],
        };
        taken.sort_unstable();
        taken.dedup();
        self.taken = taken;
        Ok(())
    }

    /// As it would be typed.
    pub fn chosen(&self) -> String {
        let names: Vec<_> = self
            .taken
            .iter()
            .map(|&place| self.choices[place].0.as_str())
            .collect();
        if names.is_empty() {
            "none".into()
        } else {
            names.join(",")
        }
    }

    /// In a formula, a choice that is a number stands for itself, a switch for 0 or 1, and a `case_of` for its count.
    pub fn number(&self) -> Option<f64> {
        match self.kind {
            Kind::OneOf | Kind::NumOf => self.chosen().parse().ok(),
            Kind::CaseOf => Some(self.taken.len() as f64),
            Kind::OnOff | Kind::SymmetryOf => Some(f64::from(self.taken == [1])),
        }
    }

    pub fn configurations(&self) -> f64 {
        if self.kind == Kind::CaseOf {
            2_f64.powf(self.choices.len() as f64)
        } else {
            self.choices.len() as f64
        }
    }

    /// False if one of its choices switches this body on, and none of those is taken.
    pub fn allows(&self, body: &str) -> bool {
        let names = |place: usize| self.choices[place].1.iter().any(|key| is_within(body, key));
        self.taken.iter().copied().any(names) || !(0..self.choices.len()).any(names)
    }
}

/// Whether a key is another, or lies below it.
pub(super) fn is_within(key: &str, outer: &str) -> bool {
    key.strip_prefix(outer)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn counts(range: &Node) -> Outcome<[usize; 2]> {
    let count = |node: &Node| match node.value {
        Value::Number(count) if count.fract() == 0.0 && (0.0..=MOST_CHOICES).contains(&count) => {
            Some(count as usize)
        }
        _ => None,
    };
    let ends = if let [least, most] = range.list()? {
        count(least).zip(count(most))
    } else {
        None
    };
    let ends = ends
        .filter(|(least, most)| least <= most)
        .map(<[usize; 2]>::from);
    ends.ok_or_else(|| {
        range.fault(format!(
            "write two whole numbers up to {MOST_CHOICES}, the lesser first"
        ))
    })
}
