//! What a library offers. The field names are the JSON keys.

use serde::Serialize;

use super::library::part_of;
use super::node::{Node, Outcome};
use super::values::Values;

/// A library's options and parameters, with their present values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// The assembly's name.
    pub name: String,
    /// The product of all options' numbers of choices. It is exact up to 2⁵³.
    pub configurations: f64,
    /// Each part's name, and the same for its own options.
    pub parts: Vec<(String, f64)>,
    /// In the order of the files.
    pub options: Vec<ListedOption>,
    /// In the order of the files.
    pub parameters: Vec<ListedParameter>,
}

/// A shape option.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedOption {
    /// As it is set.
    pub key: String,
    /// `one_of`, `num_of`, `case_of`, `on_off` or `symmetry_of`.
    pub kind: &'static str,
    /// A `case_of` takes any number of them, and the others one.
    pub choices: Vec<String>,
    /// As it would be typed.
    pub value: String,
    /// The library's description.
    pub about: String,
}

/// A dimension parameter.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedParameter {
    /// As it is set.
    pub key: String,
    /// In its unit.
    pub value: f64,
    /// `mm`, `deg`, `count` or `ratio`.
    pub unit: &'static str,
    /// The least and the greatest value.
    pub range: Option<[f64; 2]>,
    /// One that has a formula cannot be set.
    pub formula: Option<String>,
    /// The library's description.
    pub about: String,
}

fn about(node: &Node) -> Outcome<String> {
    node.get("about")
        .map_or(Ok(""), Node::text)
        .map(str::to_owned)
}

impl Values<'_> {
    pub fn listing(&mut self) -> Outcome<Listing> {
        let library = self.library;
        let count = |part: Option<&str>| {
            let own = library.options.iter().filter(|(key, _)| {
                part.is_none_or(|part| key.contains('.') && part_of(key) == part)
            });
            own.map(|(_, option)| option.configurations()).product()
        };
        let parts = library
            .scopes
            .keys()
            .filter(|key| !key.contains('.'))
            .map(|key| (key.clone(), count(Some(key))))
            .collect();
        let mut listing = Listing {
            name: library.name.clone(),
            configurations: count(None),
            parts,
            options: Vec::new(),
            parameters: Vec::new(),
        };
        for (key, option) in &library.options {
            let choices = option
                .choices
                .iter()
                .map(|(name, _)| name.clone())
                .collect();
            listing.options.push(ListedOption {
                key: key.clone(),
                kind: option.type_name(),
                choices,
                value: option.chosen(),
                about: about(&option.node)?,
            });
        }
        for (place, (key, parameter)) in library.parameters.iter().enumerate() {
            listing.parameters.push(ListedParameter {
                key: key.clone(),
                value: self.parameter(place)?,
                unit: parameter.unit,
                range: self.range(place)?,
                formula: parameter
                    .is_derived
                    .then(|| parameter.source.0.typed())
                    .transpose()?,
                about: about(&parameter.node)?,
            });
        }
        Ok(listing)
    }
}
