//! Evaluating parameters and formulas.
//!
//! A parameter is worked out when it is first read, and its value is then kept. So definitions may
//! stand in any order, and a cycle shows as a definition that is entered while it is still open.
//!
//! The evaluator also notes which parameters it reads, directly or through others. When a value
//! turns out to be unusable, the message can then say which of the user's settings led to it:
//!
//! ```text
//! it must be above 0, and is -2 (with shaft = 16 mm, bore = 20 mm)
//! ```
//!
//! Other modules add methods that read larger things: placements, profiles, steps and the plan.

use std::collections::{BTreeSet, HashMap};
use std::mem;

use brepress_base::error::suggestion;
use glam::{DVec2, DVec3};

use crate::fault::{Fault, FaultKind, Outcome};
use crate::formula::Formula;
use crate::key;
use crate::library::Library;
use crate::node::{Node, Value};
use crate::option::ShapeOption;
use crate::parameter::{Parameter, Unit};

/// How many definitions may wait for each other. It keeps a chain of formulas, frames or shapes
/// from exhausting the stack.
const MAX_OPEN_DEFINITIONS: usize = 150;
/// Every value is smaller than this. It is 1,000 km, which no real product comes near.
const MAX_MAGNITUDE: f64 = 1e9;
/// The greatest count of copies or corners. It bounds the memory that one number can ask for.
const MAX_COUNT: f64 = 100_000.0;
/// How far rounding may carry a formula's result past the end of a range, or off a whole number.
const ROUNDING_ERROR: f64 = 1e-9;
/// A message names no more parameters than this, so that it stays readable.
const MAX_BLAMED: usize = 8;

/// A set of parameters, by their indices in the library.
pub(crate) type ParameterSet = BTreeSet<usize>;

/// A parameter that has been worked out.
struct Evaluated {
    value: f64,
    /// The parameter itself, and all that its value follows.
    inputs: ParameterSet,
}

pub(crate) struct Evaluator<'a> {
    pub library: &'a Library,
    /// By the parameter's index in the library.
    evaluated: HashMap<usize, Evaluated>,
    /// The labels of the definitions that are being worked out, outermost first.
    open_definitions: Vec<String>,
    /// The parameters that the present piece of work has read so far.
    pub inputs: ParameterSet,
}

impl<'a> Evaluator<'a> {
    pub fn new(library: &'a Library) -> Self {
        Self {
            library,
            evaluated: HashMap::new(),
            open_definitions: Vec::new(),
            inputs: ParameterSet::new(),
        }
    }

    /// Does the work of one definition, unless that is open already. `node` takes the blame for a
    /// cycle.
    pub fn within_definition<T>(
        &mut self,
        label: &str,
        node: &Node,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if let Some(start) = self.open_definitions.iter().position(|open| open == label) {
            let cycle = self.open_definitions[start..].join(" -> ");
            return Err(node.fault(format!(
                "the definitions go round in a cycle: {cycle} -> {label}"
            )));
        }
        if self.open_definitions.len() >= MAX_OPEN_DEFINITIONS {
            return Err(node.fault(format!(
                "more than {MAX_OPEN_DEFINITIONS} definitions wait for each other"
            )));
        }
        self.open_definitions.push(label.to_owned());
        let outcome = work(self);
        self.open_definitions.pop();
        outcome
    }

    /// Does work whose result is not needed, so that a mistyped key shows under every choice of
    /// options. A fault that only comes from the present values is ignored.
    pub fn check_only<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<()> {
        // What is read here has no effect on the shape, so it must not be blamed later.
        let inputs = self.inputs.clone();
        let outcome = work(self);
        self.inputs = inputs;
        match outcome {
            Err(fault) if fault.kind == FaultKind::Definition => Err(fault),
            _ => Ok(()),
        }
    }

    /// Returns the work's result if that is wanted, and otherwise only checks it.
    pub fn if_wanted<T>(
        &mut self,
        is_wanted: bool,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if is_wanted {
            return work(self).map(Some);
        }
        self.check_only(work)?;
        Ok(None)
    }

    /// Returns the work's result unless the node has a `when` that is 0.
    pub fn if_enabled<T>(
        &mut self,
        node: &Node,
        scope: &str,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let is_enabled = self.number_or(node.get("when"), scope, 1.0)? != 0.0;
        self.if_wanted(is_enabled, work)
    }

    /// The value of the parameter with this index in the library.
    pub fn parameter(&mut self, index: usize) -> Outcome<f64> {
        if !self.evaluated.contains_key(&index) {
            // The parameter's inputs are gathered apart from the caller's, to be kept with it.
            let callers_inputs = mem::take(&mut self.inputs);
            let outcome = self.evaluate_parameter(index);
            let mut inputs = mem::replace(&mut self.inputs, callers_inputs);
            inputs.insert(index);
            let value = outcome?;
            self.evaluated.insert(index, Evaluated { value, inputs });
        }
        let evaluated = &self.evaluated[&index];
        self.inputs.extend(&evaluated.inputs);
        Ok(evaluated.value)
    }

    fn evaluate_parameter(&mut self, index: usize) -> Outcome<f64> {
        let key = self.parameter_key(index);
        let parameter = &self.library.parameters[index];
        let source = &parameter.source;
        self.within_definition(key, &source.node, |evaluator| {
            let value = match parameter.user_value {
                Some(value) => value,
                None => evaluator.number(&source.node, &source.scope)?,
            };
            evaluator.check_value(key, parameter, value)?;
            Ok(value)
        })
    }

    /// Checks a parameter's value against its unit and its range.
    fn check_value(&mut self, key: &str, parameter: &Parameter, value: f64) -> Outcome<()> {
        // What the range reads is to blame if this check fails, but the value does not follow it.
        let inputs_of_value = self.inputs.clone();
        let range = self.range(parameter)?;
        let blame = self.blame_user_values();
        self.inputs = inputs_of_value;

        let shown = parameter.unit.show(value);
        if parameter.unit == Unit::Count && value.fract() != 0.0 {
            let cause = format!("{key} = {shown} is not a whole number{blame}");
            return Err(parameter.node.value_fault(cause));
        }
        if let Some([least, most]) = range
            && (value < least - ROUNDING_ERROR || value > most + ROUNDING_ERROR)
        {
            let range = format!("{} to {}", least as f32, parameter.unit.show(most));
            let cause = format!("{key} = {shown} is outside its range of {range}{blame}");
            return Err(parameter.node.value_fault(cause));
        }
        Ok(())
    }

    /// The least and the greatest value that a parameter may have, if it names them.
    pub fn range(&mut self, parameter: &Parameter) -> Outcome<Option<[f64; 2]>> {
        match parameter.node.get("range") {
            Some(range) => self.numbers(range, &parameter.scope).map(Some),
            None => Ok(None),
        }
    }

    fn parameter_key(&self, index: usize) -> &'a str {
        let entry = self.library.parameters.get_index(index);
        entry.map_or("", |(key, _)| key)
    }

    /// The end of a message that names the inputs which the user has set. If there are none, it
    /// names those which the user could set.
    pub fn blame(&self) -> String {
        let parameters = &self.library.parameters;
        let mut inputs = self.inputs.iter();
        if inputs.any(|&index| parameters[index].user_value.is_some()) {
            self.blame_user_values()
        } else {
            self.blame_inputs(|parameter| !parameter.is_derived)
        }
    }

    fn blame_user_values(&self) -> String {
        self.blame_inputs(|parameter| parameter.user_value.is_some())
    }

    fn blame_inputs(&self, is_to_blame: fn(&Parameter) -> bool) -> String {
        let mut settings = Vec::new();
        // A part's parameters come after the assembly's, and are the nearer cause.
        for &index in self.inputs.iter().rev() {
            let parameter = &self.library.parameters[index];
            if is_to_blame(parameter)
                && let Some(evaluated) = self.evaluated.get(&index)
            {
                let value = parameter.unit.show(evaluated.value);
                settings.push(format!("{} = {value}", self.parameter_key(index)));
            }
            if settings.len() == MAX_BLAMED {
                break;
            }
        }
        if settings.is_empty() {
            String::new()
        } else {
            format!(" (with {})", settings.join(", "))
        }
    }

    /// A fault in a node's value, with the parameters that led to it.
    fn unusable(&self, node: &Node, cause: String) -> Fault {
        node.value_fault(cause + &self.blame())
    }

    /// The value of a name in the formula at `node`. It names a parameter, an option, or a choice
    /// as in `option.choice`.
    pub fn value_of_name(&mut self, name: &str, node: &Node, scope: &str) -> Outcome<f64> {
        let library = self.library;
        for scope in key::scopes_outwards(scope) {
            let key = key::join(scope, name);
            if let Some(index) = library.parameters.get_index_of(&key) {
                return self.parameter(index);
            }
            if let Some(option) = library.options.get(&key) {
                return value_of_option(option, name, node);
            }
            if let Some((option_key, choice)) = key.rsplit_once('.')
                && let Some(option) = library.options.get(option_key)
            {
                return value_of_choice(option, choice, name, node);
            }
        }
        let hint = key::suggest_key(name, scope, library.variable_keys());
        Err(node.fault(format!("there is no parameter '{name}'{hint}")))
    }

    /// The value of a number, a boolean or a formula.
    pub fn number(&mut self, node: &Node, scope: &str) -> Outcome<f64> {
        let value = match &node.value {
            Value::Number(number) => *number,
            Value::Boolean(is_on) => f64::from(*is_on),
            Value::Text(text) => {
                let formula = Formula::parse(text).map_err(|cause| node.fault(cause))?;
                let mut values = Vec::new();
                for name in &formula.names {
                    values.push(self.value_of_name(name, node, scope)?);
                }
                formula.value(&values)
            }
            _ => return Err(node.fault("write a number, or a formula in quotes")),
        };
        // NaN fails this test too.
        if value.abs() < MAX_MAGNITUDE {
            return Ok(value);
        }
        let cause = format!("'{}' has no usable value", node.as_typed()?);
        Err(self.unusable(node, cause))
    }

    pub fn number_or(&mut self, node: Option<&Node>, scope: &str, default: f64) -> Outcome<f64> {
        node.map_or(Ok(default), |node| self.number(node, scope))
    }

    pub fn positive(&mut self, node: &Node, scope: &str) -> Outcome<f64> {
        let value = self.number(node, scope)?;
        if value > 0.0 {
            return Ok(value);
        }
        let cause = format!("it must be above 0, and is {}", value as f32);
        Err(self.unusable(node, cause))
    }

    pub fn count(&mut self, node: &Node, scope: &str) -> Outcome<usize> {
        let value = self.number(node, scope)?;
        let is_whole = (value - value.round()).abs() < ROUNDING_ERROR;
        if is_whole && (0.0..=MAX_COUNT).contains(&value) {
            return Ok(value.round() as usize);
        }
        let cause = format!("{} is no count from 0 to {MAX_COUNT}", value as f32);
        Err(self.unusable(node, cause))
    }

    /// A list of any number of numbers.
    pub fn number_list(&mut self, node: &Node, scope: &str) -> Outcome<Vec<f64>> {
        let items = node.list()?;
        items.iter().map(|item| self.number(item, scope)).collect()
    }

    /// A list of exactly `N` numbers.
    pub fn numbers<const N: usize>(&mut self, node: &Node, scope: &str) -> Outcome<[f64; N]> {
        self.number_list(node, scope)?
            .try_into()
            .map_err(|_| node.fault(format!("write a list of {N} numbers")))
    }

    /// A point or a vector in space, which is zero where there is no node.
    pub fn vector3_or_zero(&mut self, node: Option<&Node>, scope: &str) -> Outcome<DVec3> {
        match node {
            Some(node) => self.numbers(node, scope).map(DVec3::from_array),
            None => Ok(DVec3::ZERO),
        }
    }

    /// A point in the plane, which is zero where there is no node.
    pub fn vector2_or_zero(&mut self, node: Option<&Node>, scope: &str) -> Outcome<DVec2> {
        match node {
            Some(node) => self.numbers(node, scope).map(DVec2::from_array),
            None => Ok(DVec2::ZERO),
        }
    }
}

/// `name` is how the formula at `node` writes the option.
fn value_of_option(option: &ShapeOption, name: &str, node: &Node) -> Outcome<f64> {
    option.number().ok_or_else(|| {
        let choice = option.as_typed();
        node.fault(format!(
            "'{name}' is no number: ask for a choice, as in {name}.{choice}"
        ))
    })
}

/// 1 if the choice is taken, and 0 if not. `name` is how the formula at `node` writes it.
fn value_of_choice(option: &ShapeOption, choice: &str, name: &str, node: &Node) -> Outcome<f64> {
    match option.is_taken(choice) {
        Some(is_taken) => Ok(f64::from(is_taken)),
        None => {
            let hint = suggestion(choice, option.choice_names());
            Err(node.fault(format!("'{name}' is no choice{hint}")))
        }
    }
}
