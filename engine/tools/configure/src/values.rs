//! The values of parameters and formulas, each worked out once.

use std::collections::{BTreeSet, HashMap};

use glam::{DVec2, DVec3};

use super::formula::Formula;
use super::library::{Library, hint, outwards};
use super::node::{Node, Outcome, Value, joined};

/// Keeps a chain of formulas, frames or shapes from exhausting the stack.
const MAX_CHAIN: usize = 150;
/// No length or angle of a real product comes near it.
const LARGEST: f64 = 1e9;

pub(super) struct Values<'a> {
    pub library: &'a Library,
    /// Each with the parameters that it follows, by their places in the library.
    known: HashMap<usize, (f64, BTreeSet<usize>)>,
    /// What is being worked out, outermost first.
    open: Vec<String>,
    /// The parameters that have been read since it was last taken.
    pub trail: BTreeSet<usize>,
}

impl<'a> Values<'a> {
    pub fn new(library: &'a Library) -> Self {
        Self {
            library,
            known: HashMap::new(),
            open: Vec::new(),
            trail: BTreeSet::new(),
        }
    }

    /// Does some work on behalf of a definition, unless that is a circle.
    pub fn within<T>(
        &mut self,
        label: &str,
        node: &Node,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if let Some(first) = self.open.iter().position(|open| open == label) {
            return Err(node.fault(format!(
                "the definitions go round in a cycle: {} -> {label}",
                self.open[first..].join(" -> ")
            )));
        } else if self.open.len() >= MAX_CHAIN {
            return Err(node.fault(format!(
                "more than {MAX_CHAIN} definitions wait for each other"
            )));
        }
        self.open.push(label.to_owned());
        let outcome = work(self);
        self.open.pop();
        outcome
    }

    pub fn parameter(&mut self, place: usize) -> Outcome<f64> {
        if !self.known.contains_key(&place) {
            let outer = std::mem::take(&mut self.trail);
            let value = self.worked_out(place);
            let mut trail = std::mem::replace(&mut self.trail, outer);
            trail.insert(place);
            self.known.insert(place, (value?, trail));
        }
        let (value, trail) = &self.known[&place];
        self.trail.extend(trail);
        Ok(*value)
    }

    fn worked_out(&mut self, place: usize) -> Outcome<f64> {
        let (parameter, key) = (&self.library.parameters[place], self.key(place));
        self.within(key, &parameter.source.0, |values| {
            let value = parameter.given.map_or_else(
                || values.number(&parameter.source.0, &parameter.source.1),
                Ok,
            )?;
            let trail = values.trail.clone();
            let range = values.range(place)?;
            let (shown, blame) = (parameter.shown(value), values.blame(false));
            values.trail = trail;
            match range {
                _ if parameter.unit == "count" && value.fract() != 0.0 => Err(parameter
                    .node
                    .misfit(format!("{key} = {shown} is not a whole number{blame}"))),
                Some([least, most]) if value < least - 1e-9 || value > most + 1e-9 => {
                    let range = format!("{} to {}", least as f32, parameter.shown(most));
                    Err(parameter.node.misfit(format!(
                        "{key} = {shown} is outside its range of {range}{blame}"
                    )))
                }
                _ => Ok(value),
            }
        })
    }

    pub fn range(&mut self, place: usize) -> Outcome<Option<[f64; 2]>> {
        let parameter = &self.library.parameters[place];
        parameter
            .node
            .get("range")
            .map(|range| self.numbers(range, &parameter.scope))
            .transpose()
    }

    fn key(&self, place: usize) -> &'a str {
        self.library
            .parameters
            .get_index(place)
            .map_or("", |(key, _)| key)
    }

    /// The end of a message that names the parameters in the trail that the user has set. If there are
    /// none, it names those that could be set, or else nothing.
    pub fn blame(&self, or_settable: bool) -> String {
        const MOST: usize = 8;
        let parameters = &self.library.parameters;
        let any_given = self
            .trail
            .iter()
            .any(|&place| parameters[place].given.is_some());
        let counts = |&&place: &&usize| {
            if any_given || !or_settable {
                parameters[place].given.is_some()
            } else {
                !parameters[place].is_derived
            }
        };
        let shown = |&place: &usize| {
            Some(format!(
                "{} = {}",
                self.key(place),
                parameters[place].shown(self.known.get(&place)?.0)
            ))
        };
        let named: Vec<_> = self
            .trail
            .iter()
            .rev()
            .filter(counts)
            .filter_map(shown)
            .take(MOST)
            .collect();
        if named.is_empty() {
            String::new()
        } else {
            format!(" (with {})", named.join(", "))
        }
    }

    /// A parameter, an option, or `option.choice`, which is 1 if that is taken.
    pub fn named(&mut self, name: &str, node: &Node, scope: &str) -> Outcome<f64> {
        let library = self.library;
        for key in outwards(scope).map(|scope| joined(scope, name)) {
            if let Some(place) = library.parameters.get_index_of(&key) {
                return self.parameter(place);
            } else if let Some(option) = library.options.get(&key) {
                return option.number().ok_or_else(|| {
                    node.fault(format!(
                        "'{name}' is no number: ask for a choice, as in {name}.{}",
                        option.chosen()
                    ))
                });
            } else if let Some((option, choice)) = key
                .rsplit_once('.')
                .and_then(|(key, choice)| Some((library.options.get(key)?, choice)))
            {
                let place = option.choices.iter().position(|(name, _)| name == choice);
                let unknown = || {
                    node.fault(format!(
                        "'{name}' is no choice{}",
                        hint(choice, "", option.choices.iter().map(|(name, _)| name))
                    ))
                };
                return Ok(f64::from(
                    option.taken.contains(&place.ok_or_else(unknown)?),
                ));
            }
        }
        Err(node.fault(format!(
            "there is no parameter '{name}'{}",
            hint(
                name,
                scope,
                library.parameters.keys().chain(library.options.keys())
            )
        )))
    }

    /// A number, a switch or a formula.
    pub fn number(&mut self, node: &Node, scope: &str) -> Outcome<f64> {
        let value = match &node.value {
            Value::Number(number) => *number,
            Value::Switch(on) => f64::from(*on),
            Value::Text(text) => {
                let formula = Formula::parse(text).map_err(|cause| node.fault(cause))?;
                formula.value(
                    &formula
                        .names
                        .iter()
                        .map(|name| self.named(name, node, scope))
                        .collect::<Outcome<Vec<_>>>()?,
                )
            }
            _ => return Err(node.fault("write a number, or a formula in quotes")),
        };
        if value.abs() < LARGEST {
            Ok(value)
        } else {
            Err(node.misfit(format!(
                "'{}' has no usable value{}",
                node.typed()?,
                self.blame(true)
            )))
        }
    }

    pub fn or(&mut self, node: Option<&Node>, scope: &str, default: f64) -> Outcome<f64> {
        node.map_or(Ok(default), |node| self.number(node, scope))
    }

    pub fn positive(&mut self, node: &Node, scope: &str) -> Outcome<f64> {
        let value = self.number(node, scope)?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(node.misfit(format!(
                "it must be above 0, and is {}{}",
                value as f32,
                self.blame(true)
            )))
        }
    }

    pub fn count(&mut self, node: &Node, scope: &str) -> Outcome<usize> {
        const MOST: f64 = 100_000.0;
        let value = self.number(node, scope)?;
        let is_count = (value - value.round()).abs() < 1e-9 && (0.0..=MOST).contains(&value);
        if is_count {
            Ok(value.round() as usize)
        } else {
            Err(node.misfit(format!(
                "{} is no count from 0 to {MOST}{}",
                value as f32,
                self.blame(true)
            )))
        }
    }

    pub fn list(&mut self, node: &Node, scope: &str) -> Outcome<Vec<f64>> {
        node.list()?
            .iter()
            .map(|item| self.number(item, scope))
            .collect()
    }

    pub fn numbers<const N: usize>(&mut self, node: &Node, scope: &str) -> Outcome<[f64; N]> {
        self.list(node, scope)?
            .try_into()
            .map_err(|_| node.fault(format!("write a list of {N} numbers")))
    }

    /// The origin where there is no node.
    pub fn point(&mut self, node: Option<&Node>, scope: &str) -> Outcome<DVec3> {
        node.map_or(Ok(DVec3::ZERO), |node| {
            self.numbers(node, scope).map(DVec3::from)
        })
    }

    pub fn pair(&mut self, node: &Node, scope: &str) -> Outcome<DVec2> {
        self.numbers(node, scope).map(DVec2::from)
    }
}
