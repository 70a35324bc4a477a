//! Where the copies of a shape or an instance go.
//!
//! The keys apply in one order, however they are written:
//!
//! ```text
//! turn -> at -> pattern -> mirror -> frame
//! ```
//!
//! So `at = [20, 0, 0]` with a pattern around z gives copies on a circle of radius 20.

use glam::{DAffine3, DMat3, DVec3};

use crate::evaluator::Evaluator;
use crate::fault::Outcome;
use crate::node::Node;

/// The keys that both steps and instances take. Only a step takes `mirror` as well, because an
/// instance's placement must be rigid.
pub(crate) const PLACEMENT_KEYS: [&str; 5] = ["turn", "at", "pattern", "frame", "when"];

pub(crate) const AXES: [(&str, DVec3); 3] = [("x", DVec3::X), ("y", DVec3::Y), ("z", DVec3::Z)];

/// Each entry of `mirror` doubles the copies. Those past this number are dropped, which bounds the
/// memory that a long list can ask for.
const MAX_MIRRORED_COPIES: usize = 1 << 20;

/// The reflection in the plane through the origin whose normal is this coordinate axis.
pub(crate) fn reflection(axis: DVec3) -> DAffine3 {
    DAffine3::from_scale(1.0 - 2.0 * axis)
}

/// The rotation about a coordinate axis.
fn rotation(axis: DVec3, degrees: f64) -> DAffine3 {
    let mut matrix = DMat3::from_axis_angle(axis, degrees.to_radians());
    // Quarter turns are made exact, so that faces that should meet do. Adding 0 turns -0 into 0.
    if degrees % 90.0 == 0.0 {
        let entries = matrix.to_cols_array().map(|entry| entry.round() + 0.0);
        matrix = DMat3::from_cols_array(&entries);
    }
    DAffine3::from_mat3(matrix)
}

impl Evaluator<'_> {
    /// One placement for each copy that a step or an instance asks for.
    pub fn placements(&mut self, node: &Node, scope: &str) -> Outcome<Vec<DAffine3>> {
        let frame = self.parent_frame(node, scope)?;
        let local = self.turn_and_move(node, scope)?;
        let mut copies = match node.get("pattern") {
            Some(pattern) => self.pattern(pattern, scope)?,
            None => vec![DAffine3::IDENTITY],
        };
        for axis in node.zero_or_more("mirror") {
            let mirror = reflection(axis.keyword(&AXES)?);
            let images: Vec<_> = copies.iter().map(|&copy| mirror * copy).collect();
            copies.extend(images);
            copies.truncate(MAX_MIRRORED_COPIES);
        }
        Ok(copies.iter().map(|&copy| frame * copy * local).collect())
    }

    /// The placement that an entry of `frames` defines.
    pub fn frame(&mut self, definition: &Node, scope: &str) -> Outcome<DAffine3> {
        definition.check_keys(&["turn", "at", "frame", "about"])?;
        let parent = self.parent_frame(definition, scope)?;
        let local = self.turn_and_move(definition, scope)?;
        Ok(parent * local)
    }

    /// The frame that a node names under `frame`, or else the identity.
    fn parent_frame(&mut self, node: &Node, scope: &str) -> Outcome<DAffine3> {
        let Some(name) = node.get("frame") else {
            return Ok(DAffine3::IDENTITY);
        };
        let (key, frame) = self.library.find_frame(name, scope)?;
        self.within_definition(&format!("frame {key}"), name, |evaluator| {
            evaluator.frame(&frame.node, &frame.scope)
        })
    }

    /// A node's `turn`, about each axis in the order written, and then its `at`.
    fn turn_and_move(&mut self, node: &Node, scope: &str) -> Outcome<DAffine3> {
        let mut turned = DAffine3::IDENTITY;
        if let Some(turn) = node.get("turn") {
            turn.check_keys(&AXES.map(|(name, _)| name))?;
            for (name, angle) in turn.table()? {
                let axis = match name.as_str() {
                    "x" => DVec3::X,
                    "y" => DVec3::Y,
                    _ => DVec3::Z,
                };
                turned = rotation(axis, self.number(angle, scope)?) * turned;
            }
        }
        let offset = self.vector3_or_zero(node.get("at"), scope)?;
        Ok(DAffine3::from_translation(offset) * turned)
    }

    fn pattern(&mut self, pattern: &Node, scope: &str) -> Outcome<Vec<DAffine3>> {
        pattern.check_keys(&["count", "around", "angle", "step", "at"])?;
        let Some(points) = pattern.get("at") else {
            return self.regular_pattern(pattern, scope);
        };
        // A list of points leaves no use for the other keys.
        pattern.check_keys(&["at"])?;
        let mut copies = Vec::new();
        for point in points.list()? {
            let offset = DVec3::from_array(self.numbers(point, scope)?);
            copies.push(DAffine3::from_translation(offset));
        }
        Ok(copies)
    }

    /// A row with `step`, a circle with `around`, or a helix with both.
    fn regular_pattern(&mut self, pattern: &Node, scope: &str) -> Outcome<Vec<DAffine3>> {
        let count = self.count(pattern.require("count")?, scope)?;
        let step = self.vector3_or_zero(pattern.get("step"), scope)?;
        let even_angle = 360.0 / count.max(1) as f64;
        let angle = self.number_or(pattern.get("angle"), scope, even_angle)?;

        let is_row = pattern.get("step").is_some() && pattern.get("angle").is_none();
        let axis = match pattern.get("around") {
            Some(axis) => Some(axis.keyword(&AXES)?),
            None if is_row => None,
            None => {
                let cause = "write the axis that the pattern goes 'around', or its 'step'";
                return Err(pattern.fault(cause));
            }
        };

        let mut copies = Vec::new();
        for index in 0..count {
            let turned = match axis {
                Some(axis) => rotation(axis, angle * index as f64),
                None => DAffine3::IDENTITY,
            };
            copies.push(DAffine3::from_translation(step * index as f64) * turned);
        }
        Ok(copies)
    }
}
