//! Where a shape or an instance goes: turned, moved, repeated, mirrored, and set in a frame, in that order.

use glam::{DAffine3, DMat3, DVec3};

use super::library::look_up;
use super::node::{Node, Outcome};
use super::values::Values;

pub(super) const PLACING_KEYS: [&str; 5] = ["turn", "at", "pattern", "frame", "when"];
const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn reflection(normal: DVec3) -> DAffine3 {
    DAffine3::from_scale(1.0 - 2.0 * normal)
}

/// Quarter turns are exact, so that faces that should meet do.
fn rotation(axis: usize, degrees: f64) -> DAffine3 {
    let turn = DMat3::from_axis_angle(DVec3::AXES[axis], degrees.to_radians());
    DAffine3::from_mat3(if degrees % 90.0 == 0.0 {
        DMat3::from_cols_array(&turn.to_cols_array().map(|n| n.round() + 0.0))
    } else {
        turn
    })
}

impl Values<'_> {
    fn moved(&mut self, node: &Node, scope: &str) -> Outcome<DAffine3> {
        let mut placement = DAffine3::IDENTITY;
        for (axis, angle) in node
            .get("turn")
            .map_or(Ok(&[][..]), |turn| turn.only(&AXES)?.pairs())?
        {
            let axis = AXES
                .iter()
                .position(|known| known == axis)
                .unwrap_or_default();
            placement = rotation(axis, self.number(angle, scope)?) * placement;
        }
        Ok(DAffine3::from_translation(self.point(node.get("at"), scope)?) * placement)
    }

    /// The frame that a node names under `frame`.
    fn frame_of(&mut self, node: &Node, scope: &str) -> Outcome<DAffine3> {
        let Some(name) = node.get("frame") else {
            return Ok(DAffine3::IDENTITY);
        };
        let (key, frame) = look_up(&self.library.frames, "frame", name, scope)?;
        self.within(&format!("frame {key}"), name, |values| {
            values.frame(&frame.node, &frame.scope)
        })
    }

    pub fn frame(&mut self, node: &Node, scope: &str) -> Outcome<DAffine3> {
        Ok(
            self.frame_of(node.only(&["turn", "at", "frame", "about"])?, scope)?
                * self.moved(node, scope)?,
        )
    }

    fn pattern(&mut self, node: &Node, scope: &str) -> Outcome<Vec<DAffine3>> {
        if let Some(points) = node
            .only(&["count", "around", "angle", "step", "at"])?
            .get("at")
        {
            node.only(&["at"])?;
            return points
                .list()?
                .iter()
                .map(|point| {
                    self.point(Some(point), scope)
                        .map(DAffine3::from_translation)
                })
                .collect();
        }
        let (count, step) = (
            self.count(node.need("count")?, scope)?,
            self.point(node.get("step"), scope)?,
        );
        let angle = self.or(node.get("angle"), scope, 360.0 / count.max(1) as f64)?;
        let axis = node
            .get("around")
            .map(|axis| axis.among(&AXES))
            .transpose()?;
        if axis.is_none() && (node.get("step").is_none() || node.get("angle").is_some()) {
            return Err(node.fault("write the axis that the pattern goes 'around', or its 'step'"));
        }
        let copy = |index: usize| {
            DAffine3::from_translation(step * index as f64)
                * axis.map_or(DAffine3::IDENTITY, |axis| {
                    rotation(axis, angle * index as f64)
                })
        };
        Ok((0..count).map(copy).collect())
    }

    pub fn placements(&mut self, node: &Node, scope: &str) -> Outcome<Vec<DAffine3>> {
        let (frame, moved) = (self.frame_of(node, scope)?, self.moved(node, scope)?);
        let mut copies = node
            .get("pattern")
            .map_or(Ok(vec![DAffine3::IDENTITY]), |pattern| {
                self.pattern(pattern, scope)
            })?;
        for axis in node.get("mirror").map_or(&[][..], Node::one_or_more) {
            let mirror = reflection(DVec3::AXES[axis.among(&AXES)?]);
            copies = copies
                .iter()
                .copied()
                .chain(copies.iter().map(|&copy| mirror * copy))
                .take(1 << 20)
                .collect();
        }
        Ok(copies
            .into_iter()
            .map(|copy| frame * copy * moved)
            .collect())
    }

    /// Does the work whether it is wanted or not, so that a mistyped key shows under every choice.
    pub fn if_wanted<T>(
        &mut self,
        is_wanted: bool,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let trail = (!is_wanted).then(|| self.trail.clone());
        let outcome = work(self);
        self.trail = trail.unwrap_or_else(|| std::mem::take(&mut self.trail));
        match outcome {
            Err(fault) if is_wanted || !fault.of_values => Err(fault),
            outcome => Ok(outcome.ok().filter(|_| is_wanted)),
        }
    }

    /// The same, by a node's `when`.
    pub fn when<T>(
        &mut self,
        node: &Node,
        scope: &str,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let is_wanted = self.or(node.get("when"), scope, 1.0)? != 0.0;
        self.if_wanted(is_wanted, work)
    }
}
