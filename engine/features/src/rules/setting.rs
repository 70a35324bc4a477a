//! One option with its value. Flags and rules files spell them alike, and both are read here.

use serde::{Deserialize, Serialize};

use super::{Interference, Order, Rules, WallSide, Way, Wrap};
use crate::recognize::Kind;
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_base::units::parse_length;

/// The options that can differ from part to part.
pub(super) const PART_KEYS: &[&str] = &[
    "remove",
    "max-size",
    "search",
    "wrap",
    "feature",
    "envelope-error",
    "max-thickness",
    "wall-side",
    "beams",
    "keep-mating",
];

/// The options that are for the whole assembly.
pub(super) const WHOLE_KEYS: &[&str] = &[
    "order",
    "preset",
    "size",
    "interference",
    "drop-hidden",
    "drop-smaller-than",
];

/// In elements. A smaller blend is about one element wide, and a smaller hole has at most six around it.
const FEA_LIMITS: [(Kind, f64); 6] = [
    (Kind::Fillet, 1.0),
    (Kind::Chamfer, 1.0),
    (Kind::Hole, 2.0),
    (Kind::Concave, 3.0),
    (Kind::Boss, 3.0),
    (Kind::Rib, 3.0),
];

const WRAPS: &[(&str, Wrap)] = &[("extend", Wrap::Extend), ("loft", Wrap::Loft)];
const WAYS: &[(&str, Way)] = &[
    ("wrap", Way::Wrap),
    ("smooth-out", Way::SmoothOut),
    ("keep", Way::Keep),
];
const SIDES: &[(&str, WallSide)] = &[("middle", WallSide::Middle), ("outer", WallSide::Outer)];
const SWITCH: &[(&str, bool)] = &[("true", true), ("false", false)];
const INTERFERENCES: &[(&str, Interference)] = &[
    ("ignore", Interference::Ignore),
    ("report", Interference::Report),
    ("avoid", Interference::Avoid),
];
const ORDERS: &[(&str, Order)] = &[("area", Order::Area), ("error", Order::Error)];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Setting {
    Remove(Vec<Kind>),
    /// For one kind or for all. No length lifts the limit.
    MaxSize(Option<Kind>, Option<f64>),
    Search(Vec<Kind>),
    Wrap(Wrap),
    Feature(u32, Way),
    EnvelopeError(f64),
    MaxThickness(f64),
    WallSide(WallSide),
    Beams(bool),
    Order(Order),
    FeaPreset,
    ElementSize(f64),
    KeepMating(bool),
    Interference(Interference),
    DropHidden(bool),
    DropSmallerThan(f64),
}

impl Setting {
    pub fn parse(key: &str, value: &str) -> Result<Self, String> {
        let pair = value.split_once('=');
        Ok(match key {
            "remove" => Self::Remove(kinds(value)?),
            "search" => Self::Search(kinds(value)?),
            "max-size" => {
                let (name, limit) = pair.unwrap_or(("all", value));
                let kind = (!is_word(name, "all")).then(|| kind(name)).transpose()?;
                Self::MaxSize(
                    kind,
                    (!is_word(limit, "none"))
                        .then(|| length(limit))
                        .transpose()?,
                )
            }
            "wrap" => Self::Wrap(choice(value, WRAPS)?),
            "feature" => {
                let (face, way) =
                    pair.ok_or_else(|| format!("'{value}' is not FACE=WAY, such as 412=keep"))?;
                let number = face.trim().trim_start_matches('#').parse().map_err(|_| {
                    format!(
                        "'{face}' is not a STEP face number, such as the 412 of #412 in 'brepress features'"
                    )
                })?;
                Self::Feature(number, choice(way, WAYS)?)
            }
            "envelope-error" => match length(value)? {
                error if error > 0.0 => Self::EnvelopeError(error),
                _ => return Err("an envelope needs an error above 0".into()),
            },
            "max-thickness" => match length(value)? {
                thickness if thickness > 0.0 => Self::MaxThickness(thickness),
                _ => return Err("a wall needs a thickness above 0".into()),
            },
            "wall-side" => Self::WallSide(choice(value, SIDES)?),
            "beams" => Self::Beams(choice(value, SWITCH)?),
            "order" => Self::Order(choice(value, ORDERS)?),
            "preset" => choice(value, &[("fea", ())]).map(|()| Self::FeaPreset)?,
            "size" => match length(value)? {
                size if size > 0.0 => Self::ElementSize(size),
                _ => return Err("elements need a size above 0".into()),
            },
            "keep-mating" => Self::KeepMating(choice(value, SWITCH)?),
            "interference" => Self::Interference(choice(value, INTERFERENCES)?),
            "drop-hidden" => Self::DropHidden(choice(value, SWITCH)?),
            "drop-smaller-than" => Self::DropSmallerThan(length(value)?),
            _ => {
                return Err(unknown(
                    "a key",
                    key,
                    &[PART_KEYS, WHOLE_KEYS, &["for-part"]].concat(),
                ));
            }
        })
    }

    pub fn apply(&self, rules: &mut Rules) {
        match *self {
            Self::Remove(ref kinds) => rules.kinds.clone_from(kinds),
            Self::Search(ref kinds) => rules.search.clone_from(kinds),
            Self::MaxSize(kind, limit) => {
                for &each in Kind::ALL
                    .iter()
                    .filter(|&&each| kind.is_none_or(|kind| kind == each))
                {
                    rules.max_sizes.remove(&each);
                    rules.max_sizes.extend(limit.map(|limit| (each, limit)));
                }
            }
            Self::Wrap(wrap) => rules.wrap = wrap,
            Self::Feature(face, way) => rules.ways.extend([(face, way)]),
            Self::EnvelopeError(error) => rules.envelope_error = Some(error),
            Self::MaxThickness(thickness) => rules.max_thickness = Some(thickness),
            Self::WallSide(side) => rules.wall_side = side,
            Self::Beams(beams) => rules.beams = beams,
            Self::Order(order) => rules.order = order,
            Self::FeaPreset => {
                (rules.keep_mating, rules.interference) = (true, Interference::Avoid);
                let limits = rules
                    .element_size
                    .into_iter()
                    .flat_map(|size| FEA_LIMITS.map(|(kind, elements)| (kind, elements * size)));
                rules.max_sizes.extend(limits);
            }
            Self::ElementSize(size) => rules.element_size = Some(size),
            Self::KeepMating(keep) => rules.keep_mating = keep,
            Self::Interference(what) => rules.interference = what,
            Self::DropHidden(drop) => rules.drop_hidden = drop,
            Self::DropSmallerThan(size) => rules.drop_smaller_than = Some(size),
        }
    }
}

pub(super) fn check_key(key: &str, known: &[&str]) -> Result<(), String> {
    match key {
        _ if known.contains(&key) => Ok(()),
        _ if WHOLE_KEYS.contains(&key) => Err(format!(
            "'{key}' is for the whole assembly, and cannot be set for a part"
        )),
        _ => Err(unknown("a key", key, known)),
    }
}

fn unknown(what: &str, typed: &str, known: &[&str]) -> String {
    let hint = suggestion(typed.trim(), known.iter().copied());
    let hint = if hint.is_empty() {
        format!(": choose from {}", known.join(", "))
    } else {
        hint
    };
    format!("'{typed}' is not {what}{hint}")
}

fn is_word(text: &str, word: &str) -> bool {
    text.trim().eq_ignore_ascii_case(word)
}

fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices
        .iter()
        .find(|(word, _)| is_word(text, word))
        .map(|(_, choice)| *choice);
    found.ok_or_else(|| {
        unknown(
            "a choice",
            text,
            &choices.iter().map(|(word, _)| *word).collect::<Vec<_>>(),
        )
    })
}

fn length(text: &str) -> Result<f64, String> {
    parse_length(text).map_err(|error| error.to_string())
}

fn kind(text: &str) -> Result<Kind, String> {
    let parsed: Result<Kind, Error> = text.parse();
    parsed.map_err(|_| {
        let names: Vec<_> = Kind::ALL.iter().map(Kind::to_string).collect();
        unknown(
            "a feature kind",
            text,
            &names.iter().map(String::as_str).collect::<Vec<_>>(),
        )
    })
}

pub(super) fn kinds(list: &str) -> Result<Vec<Kind>, String> {
    let mut kinds = Vec::new();
    for name in list.split(',').filter(|name| !is_word(name, "none")) {
        kinds.extend(if is_word(name, "all") {
            Kind::ALL.to_vec()
        } else {
            vec![kind(name)?]
        });
    }
    Ok(kinds)
}
