//! What a library offers. The field names are the JSON keys.

use serde::Serialize;

use crate::evaluator::Evaluator;
use crate::fault::Outcome;
use crate::key;
use crate::library::Library;
use crate::node::Node;
use crate::option::ShapeOption;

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

impl Evaluator<'_> {
    pub fn listing(&mut self) -> Outcome<Listing> {
        let library = self.library;

        let mut parts = Vec::new();
        for part in library.parts.keys() {
            if !key::is_nested(part) {
                parts.push((part.clone(), configurations_of_part(library, part)));
            }
        }

        let mut options = Vec::new();
        for (key, option) in &library.options {
            options.push(ListedOption {
                key: key.clone(),
                kind: option.type_name(),
                choices: option.choice_names().map(str::to_owned).collect(),
                value: option.as_typed(),
                about: description(&option.node)?,
            });
        }

        let mut parameters = Vec::new();
        for (index, (key, parameter)) in library.parameters.iter().enumerate() {
            parameters.push(ListedParameter {
                key: key.clone(),
                value: self.parameter(index)?,
                unit: parameter.unit.name(),
                range: self.range(parameter)?,
                formula: parameter.formula()?,
                about: description(&parameter.node)?,
            });
        }

        let all_options = library.options.values();
        Ok(Listing {
            name: library.name.clone(),
            configurations: all_options.map(ShapeOption::configurations).product(),
            parts,
            options,
            parameters,
        })
    }
}

/// In how many ways the options of one part and of its sub-parts can be set.
fn configurations_of_part(library: &Library, part: &str) -> f64 {
    library
        .options
        .iter()
        .filter(|(key, _)| key::is_nested(key) && key::part_of(key) == part)
        .map(|(_, option)| option.configurations())
        .product()
}

fn description(definition: &Node) -> Outcome<String> {
    match definition.get("about") {
        Some(about) => Ok(about.text()?.to_owned()),
        None => Ok(String::new()),
    }
}
