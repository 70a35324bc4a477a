//! One option with its value. Flags and rules files spell them alike, and both are read here.

use brepress_base::units::parse_length;
use serde::{Deserialize, Serialize};

use crate::recognize::Kind;
use crate::rules::Rules;
use crate::rules::choices::{Interference, Order, WallSide, Way, Wrap};
use crate::rules::error::SettingError;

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
pub(super) const ASSEMBLY_KEYS: &[&str] = &[
    "order",
    "preset",
    "size",
    "interference",
    "drop-hidden",
    "drop-smaller-than",
];

/// The option whose value sets another option for some parts.
const FOR_PART: &str = "for-part";

/// The size limits of the `fea` preset, in elements. A smaller blend is about one element wide, and
/// a smaller hole has at most six around it.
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
const PRESETS: &[(&str, Setting)] = &[("fea", Setting::FeaPreset)];

/// An option with its value. Lengths are in millimetres.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Setting {
    Remove(Vec<Kind>),
    /// For one kind or for all. No length lifts the limit.
    MaxSize(Option<Kind>, Option<f64>),
    Search(Vec<Kind>),
    Wrap(Wrap),
    /// For the feature that has the face with this STEP number.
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

/// A setting, and the parts that it is for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Entry {
    pub setting: Setting,
    /// A glob over part names. `None` is every part.
    pub parts: Option<String>,
    /// Its place in a rules file, as the start of a message. It is empty for a flag.
    pub origin: String,
}

impl Entry {
    pub fn for_all(setting: Setting) -> Self {
        Self {
            setting,
            parts: None,
            origin: String::new(),
        }
    }

    /// Reads a flag's name and value.
    pub fn parse(option: &str, value: &str) -> Result<Self, SettingError> {
        if option != FOR_PART {
            return Setting::parse(option, value).map(Self::for_all);
        }
        // Part names may hold colons, and values never do.
        if let Some((glob, assignment)) = value.rsplit_once(':')
            && let Some((key, value)) = assignment.split_once('=')
        {
            check_key(key.trim(), PART_KEYS)?;
            return Ok(Self {
                setting: Setting::parse(key.trim(), value)?,
                parts: Some(glob.to_owned()),
                origin: String::new(),
            });
        }
        Err(SettingError::NotPartOption(value.to_owned()))
    }
}

impl Setting {
    pub fn parse(key: &str, value: &str) -> Result<Self, SettingError> {
        Ok(match key {
            "remove" => Self::Remove(parse_kinds(value)?),
            "search" => Self::Search(parse_kinds(value)?),
            "max-size" => parse_max_size(value)?,
            "wrap" => Self::Wrap(choice(value, WRAPS)?),
            "feature" => parse_feature(value)?,
            "envelope-error" => {
                Self::EnvelopeError(positive_length(value, SettingError::ZeroEnvelopeError)?)
            }
            "max-thickness" => {
                Self::MaxThickness(positive_length(value, SettingError::ZeroThickness)?)
            }
            "wall-side" => Self::WallSide(choice(value, SIDES)?),
            "beams" => Self::Beams(choice(value, SWITCH)?),
            "order" => Self::Order(choice(value, ORDERS)?),
            "preset" => choice(value, PRESETS)?,
            "size" => Self::ElementSize(positive_length(value, SettingError::ZeroElementSize)?),
            "keep-mating" => Self::KeepMating(choice(value, SWITCH)?),
            "interference" => Self::Interference(choice(value, INTERFERENCES)?),
            "drop-hidden" => Self::DropHidden(choice(value, SWITCH)?),
            "drop-smaller-than" => Self::DropSmallerThan(length(value)?),
            _ => {
                return Err(SettingError::UnknownKey {
                    typed: key.to_owned(),
                    known: [PART_KEYS, ASSEMBLY_KEYS, &[FOR_PART]].concat(),
                });
            }
        })
    }

    pub fn apply(&self, rules: &mut Rules) {
        match *self {
            Self::Remove(ref kinds) => rules.kinds.clone_from(kinds),
            Self::Search(ref kinds) => rules.search.clone_from(kinds),
            Self::MaxSize(Some(kind), limit) => set_max_size(rules, kind, limit),
            Self::MaxSize(None, limit) => {
                for &kind in Kind::ALL {
                    set_max_size(rules, kind, limit);
                }
            }
            Self::Wrap(wrap) => rules.wrap = wrap,
            Self::Feature(face, way) => {
                rules.ways.insert(face, way);
            }
            Self::EnvelopeError(error) => rules.envelope_error = Some(error),
            Self::MaxThickness(thickness) => rules.max_thickness = Some(thickness),
            Self::WallSide(side) => rules.wall_side = side,
            Self::Beams(beams) => rules.beams = beams,
            Self::Order(order) => rules.order = order,
            Self::FeaPreset => apply_fea_preset(rules),
            Self::ElementSize(size) => rules.element_size = Some(size),
            Self::KeepMating(keep) => rules.keep_mating = keep,
            Self::Interference(what) => rules.interference = what,
            Self::DropHidden(drop) => rules.drop_hidden = drop,
            Self::DropSmallerThan(size) => rules.drop_smaller_than = Some(size),
        }
    }
}

fn set_max_size(rules: &mut Rules, kind: Kind, limit: Option<f64>) {
    match limit {
        Some(limit) => rules.max_sizes.insert(kind, limit),
        None => rules.max_sizes.remove(&kind),
    };
}

fn apply_fea_preset(rules: &mut Rules) {
    rules.keep_mating = true;
    rules.interference = Interference::Avoid;
    // The default size follows the model, so `Rules::for_parts` applies the preset again with it.
    if let Some(element_size) = rules.element_size {
        for (kind, elements) in FEA_LIMITS {
            rules.max_sizes.insert(kind, elements * element_size);
        }
    }
}

/// Checks that a key is among those that may stand where it does.
pub(super) fn check_key(key: &str, known: &[&'static str]) -> Result<(), SettingError> {
    if known.contains(&key) {
        Ok(())
    } else if ASSEMBLY_KEYS.contains(&key) {
        Err(SettingError::NotForPart(key.to_owned()))
    } else {
        Err(SettingError::UnknownKey {
            typed: key.to_owned(),
            known: known.to_vec(),
        })
    }
}

/// Reads `6mm`, `hole=6mm` or `hole=none`.
fn parse_max_size(value: &str) -> Result<Setting, SettingError> {
    let (name, limit) = value.split_once('=').unwrap_or(("all", value));
    let kind = if is_word(name, "all") {
        None
    } else {
        Some(parse_kind(name)?)
    };
    let limit = if is_word(limit, "none") {
        None
    } else {
        Some(length(limit)?)
    };
    Ok(Setting::MaxSize(kind, limit))
}

/// Reads `412=keep` or `#412=keep`.
fn parse_feature(value: &str) -> Result<Setting, SettingError> {
    let Some((face, way)) = value.split_once('=') else {
        return Err(SettingError::NotFaceAndWay(value.to_owned()));
    };
    let Ok(number) = face.trim().trim_start_matches('#').parse() else {
        return Err(SettingError::NotFaceNumber(face.to_owned()));
    };
    Ok(Setting::Feature(number, choice(way, WAYS)?))
}

/// Reads a list with commas, in which `all` stands for every kind and `none` for nothing.
pub(super) fn parse_kinds(list: &str) -> Result<Vec<Kind>, SettingError> {
    let mut kinds = Vec::new();
    for name in list.split(',') {
        if is_word(name, "all") {
            kinds.extend_from_slice(Kind::ALL);
        } else if !is_word(name, "none") {
            kinds.push(parse_kind(name)?);
        }
    }
    Ok(kinds)
}

fn parse_kind(text: &str) -> Result<Kind, SettingError> {
    text.parse().map_err(|_| SettingError::UnknownKind {
        typed: text.to_owned(),
        known: Kind::all_names(),
    })
}

fn is_word(text: &str, word: &str) -> bool {
    text.trim().eq_ignore_ascii_case(word)
}

fn choice<T: Clone>(text: &str, choices: &[(&'static str, T)]) -> Result<T, SettingError> {
    for (word, choice) in choices {
        if is_word(text, word) {
            return Ok(choice.clone());
        }
    }
    Err(SettingError::UnknownChoice {
        typed: text.to_owned(),
        known: choices.iter().map(|&(word, _)| word).collect(),
    })
}

fn length(text: &str) -> Result<f64, SettingError> {
    parse_length(text).map_err(SettingError::NotLength)
}

fn positive_length(text: &str, if_zero: SettingError) -> Result<f64, SettingError> {
    let length = length(text)?;
    if length > 0.0 {
        Ok(length)
    } else {
        Err(if_zero)
    }
}
