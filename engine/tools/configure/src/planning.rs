//! A body's steps, from their formulas to plain numbers.

use glam::{DVec2, DVec3};

use super::formula::Formula;
use super::library::look_up;
use super::node::{Node, Outcome};
use super::placing::PLACING_KEYS;
use super::shape::{Action, Edges, Form, Join, Outline, Profile, Step};
use super::values::Values;

/// Each with the keys that it takes beside those of placing.
const OPERATIONS: [(&str, &[&str]); 8] = [
    ("extrude", &["z"]),
    ("revolve", &["angle"]),
    ("sweep", &["path", "radius", "smooth", "across", "scale"]),
    ("loft", &["smooth"]),
    ("sphere", &[]),
    ("use", &[]),
    ("fillet", &["edges"]),
    ("chamfer", &["edges"]),
];
const OUTLINES: [&str; 5] = ["circle", "ellipse", "rectangle", "regular", "polygon"];
/// Keeps shapes that use each other many times over from asking for endless work.
const MAX_STEPS: usize = 100_000;

impl Values<'_> {
    /// `budget` counts the steps of one body.
    pub fn steps(&mut self, list: &Node, scope: &str, budget: &mut usize) -> Outcome<Vec<Step>> {
        let mut steps = Vec::new();
        for node in list.one_or_more() {
            *budget += 1;
            if *budget > MAX_STEPS {
                return Err(node.fault(format!("a body has at most {MAX_STEPS} steps")));
            }
            steps.extend(self.when(node, scope, |values| values.step(node, scope, budget))?);
        }
        Ok(steps)
    }

    fn step(&mut self, node: &Node, scope: &str, budget: &mut usize) -> Outcome<Step> {
        let (name, keys) =
            one_of(node, &OPERATIONS.map(|(name, _)| name)).map(|place| OPERATIONS[place])?;
        let (own, earlier) = (node.need(name)?, std::mem::take(&mut self.trail));
        let action = if keys == ["edges"] {
            node.only(&[name, "edges", "when"])?;
            let edges = node
                .get("edges")
                .map(|edges| self.edges(edges, scope))
                .transpose()?;
            // A blend depends on the whole of what it rounds.
            self.trail.extend(&earlier);
            Action::Blend {
                size: self.positive(own, scope)?,
                is_flat: name == "chamfer",
                edges,
            }
        } else {
            node.only(&[&[name, "boolean", "mirror"], keys, &PLACING_KEYS].concat())?;
            let join = node.get("boolean").map_or(Ok(0), |how| {
                how.among(&["unite", "subtract", "intersect", "none"])
            })?;
            let (form, placements) = (
                self.form(name, node, scope, budget)?,
                self.placements(node, scope)?,
            );
            self.trail.extend(if join > 0 {
                earlier.clone()
            } else {
                Default::default()
            });
            Action::Make {
                form,
                placements,
                join: [Join::Unite, Join::Subtract, Join::Intersect, Join::Apart][join],
            }
        };
        let step = Step {
            action,
            place: format!("{}: {}", node.file.display(), own.fault("").cause),
            blame: self.blame(true),
        };
        self.trail.extend(earlier);
        Ok(step)
    }

    fn form(&mut self, name: &str, node: &Node, scope: &str, budget: &mut usize) -> Outcome<Form> {
        let (own, is_smooth) = (
            node.need(name)?,
            self.or(node.get("smooth"), scope, 0.0)? != 0.0,
        );
        Ok(match name {
            "extrude" => Form::Extrude(
                self.profile(own, scope, &[])?,
                self.numbers(node.need("z")?, scope)?,
            ),
            "revolve" => Form::Revolve(
                self.profile(own, scope, &[])?,
                self.or(node.get("angle"), scope, 360.0)?,
            ),
            "sphere" => Form::Sphere(self.positive(own, scope)?),
            "sweep" => {
                let radius = self.or(node.get("radius"), scope, 0.0)?;
                Form::Sweep {
                    profile: self.profile(own, scope, &[])?,
                    path: self.corners(node.need("path")?, scope, 3, radius)?,
                    is_smooth,
                    across: self.point(node.get("across"), scope)?,
                    scales: node
                        .get("scale")
                        .map_or(Ok(Vec::new()), |scales| self.list(scales, scope))?,
                }
            }
            "loft" => {
                let mut section = |section: &Node| {
                    Ok((
                        self.profile(section, scope, &["turn", "at", "frame"])?,
                        self.placements(section, scope)?[0],
                    ))
                };
                Form::Loft {
                    sections: own
                        .list()?
                        .iter()
                        .map(&mut section)
                        .collect::<Outcome<_>>()?,
                    is_smooth,
                }
            }
            _ => {
                let (key, shape) = look_up(&self.library.shapes, "shape", own, scope)?;
                // Names in a shape mean what they do where it is used, so one shape serves several parts.
                Form::Group(self.within(&format!("shape {key}"), own, |values| {
                    values.steps(&shape.node, scope, budget)
                })?)
            }
        })
    }

    fn profile(&mut self, node: &Node, scope: &str, more: &[&str]) -> Outcome<Profile> {
        let holes = node.get("holes").map_or(&[][..], Node::one_or_more);
        let outer = self.outline(node, scope, &[more, &["holes"]].concat())?;
        Ok(Profile(
            [Ok(outer)]
                .into_iter()
                .chain(holes.iter().map(|hole| self.outline(hole, scope, &[])))
                .collect::<Outcome<_>>()?,
        ))
    }

    fn outline(&mut self, node: &Node, scope: &str, more: &[&str]) -> Outcome<Outline> {
        let name = OUTLINES[one_of(node, &OUTLINES)?];
        let keys: &[&str] = match name {
            "circle" | "ellipse" => &[],
            "polygon" => &["radius", "repeat"],
            _ => &["radius"],
        };
        let own = node
            .only(&[&[name, "centre"], keys, more].concat())?
            .need(name)?;
        let centre = node
            .get("centre")
            .map_or(Ok(DVec2::ZERO), |centre| self.pair(centre, scope))?;
        let radius = self.or(node.get("radius"), scope, 0.0)?;
        let two = || {
            own.list()
                .ok()
                .filter(|items| items.len() == 2)
                .ok_or_else(|| own.fault("write a list of 2 numbers"))
        };
        let (corners, repeat) = match name {
            "circle" => {
                return Ok(Outline::Oval {
                    centre,
                    radii: DVec2::splat(self.positive(own, scope)?),
                });
            }
            "polygon" => (
                self.corners(own, scope, 2, radius)?,
                node.get("repeat")
                    .map_or(Ok(1), |count| self.count(count, scope))?,
            ),
            "regular" => (
                vec![(DVec3::X * self.positive(&two()?[1], scope)?, radius)],
                self.count(&two()?[0], scope)?,
            ),
            _ => {
                let size = DVec2::new(
                    self.positive(&two()?[0], scope)?,
                    self.positive(&two()?[1], scope)?,
                );
                if name == "ellipse" {
                    return Ok(Outline::Oval {
                        centre,
                        radii: size,
                    });
                }
                let signs = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
                (
                    signs
                        .map(|sign| ((size * DVec2::from(sign)).extend(0.0), radius))
                        .to_vec(),
                    1,
                )
            }
        };
        Ok(Outline::Polygon {
            centre,
            corners,
            repeat,
        })
    }

    /// Points with this many coordinates, each followed by a radius of its own or not.
    fn corners(
        &mut self,
        list: &Node,
        scope: &str,
        dimensions: usize,
        radius: f64,
    ) -> Outcome<Vec<(DVec3, f64)>> {
        let mut corner = |node: &Node| {
            let numbers = self.list(node, scope)?;
            if !(dimensions..=dimensions + 1).contains(&numbers.len()) {
                return Err(node.fault(format!(
                    "write a list of {dimensions} coordinates, and then a radius if the corner has its own"
                )));
            }
            let point = DVec3::from(std::array::from_fn(|axis| {
                if axis < dimensions {
                    numbers[axis]
                } else {
                    0.0
                }
            }));
            Ok((point, numbers.get(dimensions).copied().unwrap_or(radius)))
        };
        list.list()?.iter().map(&mut corner).collect()
    }

    fn edges(&mut self, node: &Node, scope: &str) -> Outcome<Edges> {
        let formula = Formula::parse(node.text()?).map_err(|cause| node.fault(cause))?;
        let mut value = |name: &String| {
            if Edges::axis(name).is_some() {
                Ok(0.0)
            } else {
                self.named(name, node, scope)
            }
        };
        Ok(Edges {
            values: formula
                .names
                .iter()
                .map(&mut value)
                .collect::<Outcome<_>>()?,
            formula,
        })
    }
}

/// The place of the one of these keys that a table has.
fn one_of(node: &Node, keys: &[&str]) -> Outcome<usize> {
    let pairs = node.pairs()?;
    match (0..keys.len())
        .filter(|&place| node.get(keys[place]).is_some())
        .collect::<Vec<_>>()[..]
    {
        [place] => Ok(place),
        [] if !pairs.is_empty() => node.only(keys).map(|_| 0),
        _ => Err(node.fault(format!("write exactly one of {}", keys.join(", ")))),
    }
}
