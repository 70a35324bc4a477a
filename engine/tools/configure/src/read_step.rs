//! Reading a body's steps, with their formulas worked out to plain numbers.

use std::mem;

use crate::evaluator::{Evaluator, ParameterSet};
use crate::fault::Outcome;
use crate::formula::Formula;
use crate::node::Node;
use crate::placement::PLACEMENT_KEYS;
use crate::read_profile::Space;
use crate::shape::step::{
    Action, BlendKind, EdgeFilter, Form, Join, Loft, LoftSection, Step, Sweep,
};

/// The most steps that one body may have, with all the shapes that it uses. It keeps shapes that
/// use each other many times over from asking for endless work.
const MAX_STEPS: usize = 100_000;

#[derive(Clone, Copy)]
enum Operation {
    Make(FormKind),
    Blend(BlendKind),
}

#[derive(Clone, Copy)]
enum FormKind {
    Extrude,
    Revolve,
    Sweep,
    Loft,
    Sphere,
    Use,
}

impl FormKind {
    /// The keys that it takes beside those of every step that makes a form.
    fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::Extrude => &["z"],
            Self::Revolve => &["angle"],
            Self::Sweep => &["path", "radius", "smooth", "across", "scale"],
            Self::Loft => &["smooth"],
            Self::Sphere | Self::Use => &[],
        }
    }
}

/// A step has exactly one of these keys. Its value is the operation's main argument.
const OPERATIONS: [(&str, Operation); 8] = [
    ("extrude", Operation::Make(FormKind::Extrude)),
    ("revolve", Operation::Make(FormKind::Revolve)),
    ("sweep", Operation::Make(FormKind::Sweep)),
    ("loft", Operation::Make(FormKind::Loft)),
    ("sphere", Operation::Make(FormKind::Sphere)),
    ("use", Operation::Make(FormKind::Use)),
    ("fillet", Operation::Blend(BlendKind::Fillet)),
    ("chamfer", Operation::Blend(BlendKind::Chamfer)),
];

/// The values of `boolean`.
const JOINS: [(&str, Join); 4] = [
    ("unite", Join::Unite),
    ("subtract", Join::Subtract),
    ("intersect", Join::Intersect),
    ("none", Join::Apart),
];

/// A step as it is written, such as `{ extrude = { circle = 3 }, z = [0, 10] }`.
#[derive(Clone, Copy)]
struct WrittenStep<'a> {
    table: &'a Node,
    /// The key that names the operation: here `extrude`.
    operation_key: &'static str,
    /// The value of that key: here the profile.
    argument: &'a Node,
    scope: &'a str,
}

impl Evaluator<'_> {
    /// The steps of a body that their `when` leaves on.
    pub fn body_steps(&mut self, list: &Node, scope: &str) -> Outcome<Vec<Step>> {
        self.steps(list, scope, &mut 0)
    }

    /// `steps_read` counts all the steps of the present body.
    fn steps(&mut self, list: &Node, scope: &str, steps_read: &mut usize) -> Outcome<Vec<Step>> {
        let mut steps = Vec::new();
        for node in list.one_or_more() {
            *steps_read += 1;
            if *steps_read > MAX_STEPS {
                return Err(node.fault(format!("a body has at most {MAX_STEPS} steps")));
            }
            let step = self.if_enabled(node, scope, |evaluator| {
                evaluator.step(node, scope, steps_read)
            })?;
            steps.extend(step);
        }
        Ok(steps)
    }

    fn step(&mut self, table: &Node, scope: &str, steps_read: &mut usize) -> Outcome<Step> {
        let (operation_key, operation) = table.sole_key(&OPERATIONS)?;
        let argument = table.require(operation_key)?;
        let written = WrittenStep {
            table,
            operation_key,
            argument,
            scope,
        };

        // A step is blamed on its own inputs. Those of the earlier steps are set aside, and count
        // only for an action that can fail because of the shape so far.
        let earlier_inputs = mem::take(&mut self.inputs);
        let action = match operation {
            Operation::Blend(kind) => self.blend_action(kind, written, &earlier_inputs)?,
            Operation::Make(kind) => {
                self.make_action(kind, written, &earlier_inputs, steps_read)?
            }
        };
        let step = Step {
            action,
            location: format!("{}: {}", table.file.display(), argument.location()),
            blame: self.blame(),
        };
        self.inputs.extend(earlier_inputs);
        Ok(step)
    }

    fn blend_action(
        &mut self,
        kind: BlendKind,
        step: WrittenStep,
        earlier_inputs: &ParameterSet,
    ) -> Outcome<Action> {
        let keys = [step.operation_key, "edges", "when"];
        step.table.check_keys(&keys)?;
        let edges = match step.table.get("edges") {
            Some(test) => Some(self.edge_filter(test, step.scope)?),
            None => None,
        };
        // A blend depends on the whole of what it rounds.
        self.inputs.extend(earlier_inputs);
        let size = self.positive(step.argument, step.scope)?;
        Ok(Action::Blend { size, kind, edges })
    }

    fn make_action(
        &mut self,
        kind: FormKind,
        step: WrittenStep,
        earlier_inputs: &ParameterSet,
        steps_read: &mut usize,
    ) -> Outcome<Action> {
        let common_keys = [step.operation_key, "boolean", "mirror"];
        let keys = [&common_keys, kind.own_keys(), &PLACEMENT_KEYS].concat();
        step.table.check_keys(&keys)?;
        let join = match step.table.get("boolean") {
            Some(word) => word.keyword(&JOINS)?,
            None => Join::Unite,
        };
        let form = self.form(kind, step, steps_read)?;
        let placements = self.placements(step.table, step.scope)?;
        if join != Join::Unite {
            // Whether a cut leaves anything, for example, depends on what it cuts.
            self.inputs.extend(earlier_inputs);
        }
        Ok(Action::Make {
            form,
            placements,
            join,
        })
    }

    fn form(&mut self, kind: FormKind, step: WrittenStep, steps_read: &mut usize) -> Outcome<Form> {
        let WrittenStep {
            table,
            argument,
            scope,
            ..
        } = step;
        Ok(match kind {
            FormKind::Extrude => Form::Extrude {
                profile: self.profile(argument, scope, &[])?,
                heights: self.numbers(table.require("z")?, scope)?,
            },
            FormKind::Revolve => Form::Revolve {
                profile: self.profile(argument, scope, &[])?,
                degrees: self.number_or(table.get("angle"), scope, 360.0)?,
            },
            FormKind::Sweep => Form::Sweep(self.sweep(step)?),
            FormKind::Loft => Form::Loft(self.loft(step)?),
            FormKind::Sphere => Form::Sphere {
                radius: self.positive(argument, scope)?,
            },
            FormKind::Use => Form::Group(self.used_shape(argument, scope, steps_read)?),
        })
    }

    fn is_smooth(&mut self, step: WrittenStep) -> Outcome<bool> {
        let value = self.number_or(step.table.get("smooth"), step.scope, 0.0)?;
        Ok(value != 0.0)
    }

    fn sweep(&mut self, step: WrittenStep) -> Outcome<Sweep> {
        let WrittenStep { table, scope, .. } = step;
        let is_smooth = self.is_smooth(step)?;
        let radius = self.number_or(table.get("radius"), scope, 0.0)?;
        let profile = self.profile(step.argument, scope, &[])?;
        let path = self.corners(table.require("path")?, scope, Space::ThreeD, radius)?;
        let across = self.vector3_or_zero(table.get("across"), scope)?;
        let scales = match table.get("scale") {
            Some(scales) => self.number_list(scales, scope)?,
            None => Vec::new(),
        };
        Ok(Sweep {
            profile,
            path,
            is_smooth,
            across,
            scales,
        })
    }

    fn loft(&mut self, step: WrittenStep) -> Outcome<Loft> {
        let is_smooth = self.is_smooth(step)?;
        let mut sections = Vec::new();
        for section in step.argument.list()? {
            let profile = self.profile(section, step.scope, &["turn", "at", "frame"])?;
            // Those keys allow no pattern and no mirror, so there is exactly one placement.
            let placement = self.placements(section, step.scope)?[0];
            sections.push(LoftSection { profile, placement });
        }
        Ok(Loft {
            sections,
            is_smooth,
        })
    }

    /// The steps of the entry of `shapes` that `name` refers to.
    fn used_shape(
        &mut self,
        name: &Node,
        scope: &str,
        steps_read: &mut usize,
    ) -> Outcome<Vec<Step>> {
        let (key, shape) = self.library.find_shape(name, scope)?;
        self.within_definition(&format!("shape {key}"), name, |evaluator| {
            // Names in a shape are looked up where it is used, not where it is defined, so that
            // one shape can serve several parts.
            evaluator.steps(&shape.node, scope, steps_read)
        })
    }

    fn edge_filter(&mut self, test: &Node, scope: &str) -> Outcome<EdgeFilter> {
        let formula = Formula::parse(test.text()?).map_err(|cause| test.fault(cause))?;
        let mut values = Vec::new();
        for name in &formula.names {
            let value = match EdgeFilter::coordinate_index(name) {
                // This only holds the place of each edge's own coordinate.
                Some(_) => 0.0,
                None => self.value_of_name(name, test, scope)?,
            };
            values.push(value);
        }
        Ok(EdgeFilter { formula, values })
    }
}
