//! A body's steps as plain data, and the kernel work that makes it.

mod loft;
mod profile;
mod sweep;

use brepress_kernel::KernelBody;
use brepress_kernel::{Boolean, Shape};
use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

pub(super) use self::profile::{Outline, Profile};
use super::formula::Formula;
use brepress_brep::Body;
use brepress_brep::tolerance::RESOLUTION;
use brepress_kernel::rows;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Step {
    pub(super) action: Action,
    /// How a message about it starts and ends.
    pub(super) place: String,
    pub(super) blame: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Action {
    Make {
        form: Form,
        placements: Vec<DAffine3>,
        join: Join,
    },
    /// Without a choice of edges, it takes all.
    Blend {
        size: f64,
        is_flat: bool,
        edges: Option<Edges>,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Join {
    Unite,
    Subtract,
    Intersect,
    /// As solids of their own.
    Apart,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Form {
    /// Between two heights.
    Extrude(Profile, [f64; 2]),
    /// About z, by degrees. The profile's x is the radius, and its y the height.
    Revolve(Profile, f64),
    Sweep {
        profile: Profile,
        path: Vec<(DVec3, f64)>,
        is_smooth: bool,
        across: DVec3,
        scales: Vec<f64>,
    },
    Loft {
        sections: Vec<(Profile, DAffine3)>,
        is_smooth: bool,
    },
    Sphere(f64),
    Group(Vec<Step>),
}

/// A test of the x, y and z of an edge's middle.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Edges {
    pub formula: Formula,
    pub values: Vec<f64>,
}

impl Edges {
    pub fn axis(name: &str) -> Option<usize> {
        ["x", "y", "z"].iter().position(|axis| *axis == name)
    }

    fn picks(&self, middle: [f64; 3]) -> bool {
        // Rounded, so that a formula can compare with a round number.
        let value = |(name, &value): (&String, &f64)| {
            Self::axis(name).map_or(value, |axis| (middle[axis] * 1e6).round() / 1e6)
        };
        self.formula.value(
            &self
                .formula
                .names
                .iter()
                .zip(&self.values)
                .map(value)
                .collect::<Vec<_>>(),
        ) != 0.0
    }
}

/// Why a step cannot be made. A group's own steps have said where already.
enum Failure {
    Cause(String),
    Told(String),
}

impl From<brepress_kernel::Error> for Failure {
    fn from(error: brepress_kernel::Error) -> Self {
        Self::Cause(format!("the kernel gives up ({error})"))
    }
}

impl From<&str> for Failure {
    fn from(cause: &str) -> Self {
        Self::Cause(cause.to_owned())
    }
}

type Made<T = Shape> = Result<T, Failure>;

/// One or more valid solids. A failure names the step.
pub(crate) fn make_body(steps: &[Step]) -> Result<Body, String> {
    let last = steps.last().ok_or("a body has no steps")?;
    let checked = |is_careful: bool| {
        let shape = run(steps, is_careful)?.ok_or("the body has no shape")?;
        check(&shape)?;
        Ok(Body::from_flat(&shape.to_flat()?))
    };
    // Checking is slow, so each step is checked only to find the one at fault.
    checked(false)
        .or_else(|_: Failure| checked(true))
        .map_err(|failure| last.told(failure))
}

impl Step {
    fn told(&self, failure: Failure) -> String {
        match failure {
            Failure::Cause(cause) => self.impossible(&cause),
            Failure::Told(message) => message,
        }
    }

    pub fn impossible(&self, cause: &str) -> String {
        format!(
            "{}this shape is impossible: {cause}{}",
            self.place, self.blame
        )
    }
}

fn check(shape: &Shape) -> Made<()> {
    if let Some(defect) = shape.defect()? {
        return Err(Failure::Cause(format!(
            "the result is no valid solid ({defect})"
        )));
    }
    let solids = shape.inertias()?;
    if solids.is_empty() || solids.iter().any(|solid| solid.volume <= RESOLUTION) {
        Err("nothing is left".into())
    } else {
        Ok(())
    }
}

fn run(steps: &[Step], is_careful: bool) -> Made<Option<Shape>> {
    let mut shape = None;
    for step in steps {
        let next = apply(&step.action, shape, is_careful);
        let checked = next.and_then(|next| {
            next.iter()
                .filter(|_| is_careful)
                .try_for_each(check)
                .map(|()| next)
        });
        shape = checked.map_err(|failure| Failure::Told(step.told(failure)))?;
    }
    Ok(shape)
}

fn apply(action: &Action, shape: Option<Shape>, is_careful: bool) -> Made<Option<Shape>> {
    match action {
        Action::Blend {
            size,
            is_flat,
            edges,
        } => {
            let (shape, any) = (
                shape.ok_or("there is nothing to blend yet")?,
                std::cell::Cell::new(false),
            );
            let pick = |middle| {
                edges.as_ref().is_none_or(|edges| edges.picks(middle))
                    && (any.replace(true) || any.get())
            };
            let blended = if *is_flat {
                shape.chamfer(*size, pick)
            } else {
                shape.fillet(*size, pick)
            };
            let cause = if any.get() {
                format!("a blend of {} mm does not fit these edges", *size as f32)
            } else {
                "no edge passes the test".into()
            };
            blended.map(Some).map_err(|_| Failure::Cause(cause))
        }
        Action::Make {
            form,
            placements,
            join,
        } => {
            let Some(made) = make(form, is_careful)?.filter(|_| !placements.is_empty()) else {
                return Ok(shape);
            };
            let mut copies = placements
                .iter()
                .map(|&placement| made.transform(&rows(placement)))
                .collect::<Result<Vec<_>, _>>()?;
            let how = match (join, &shape) {
                (Join::Apart, _) => return Ok(Some(Shape::gathered(shape.iter().chain(&copies))?)),
                (Join::Unite, _) => Boolean::Unite,
                (_, None) => return Err("there is nothing to cut yet".into()),
                (Join::Subtract, _) => Boolean::Subtract,
                (Join::Intersect, _) => Boolean::Intersect,
            };
            let first = shape.unwrap_or_else(|| copies.remove(0));
            Ok(Some(if copies.is_empty() {
                first
            } else {
                first.combine_all(&copies, how)?.merged()?
            }))
        }
    }
}

fn make(form: &Form, is_careful: bool) -> Made<Option<Shape>> {
    Ok(Some(match form {
        Form::Extrude(_, [from, to]) if (to - from).abs() < RESOLUTION => {
            return Err("both heights are the same".into());
        }
        Form::Extrude(profile, [from, to]) => profile
            .checked()?
            .face(&DAffine3::from_translation(DVec3::Z * from.min(*to)))?
            .extrude([0.0, 0.0, (to - from).abs()])?,
        Form::Revolve(_, angle) if !(1e-6..=360.0).contains(angle) => {
            return Err("the angle must be above 0, and at most 360".into());
        }
        Form::Revolve(profile, angle) => {
            let section = profile.checked()?;
            if section.reach(-glam::DVec2::X) > RESOLUTION {
                return Err("the profile crosses the axis".into());
            }
            let upright = DAffine3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y, DVec3::ZERO);
            let turned = section
                .face(&DAffine3::IDENTITY)?
                .revolve(angle.to_radians())?
                .transform(&rows(upright))?;
            turned.merged()?
        }
        Form::Sweep {
            profile,
            path,
            is_smooth,
            across,
            scales,
        } => sweep::sweep(
            &profile.checked()?,
            &sweep::path(path, *is_smooth)?,
            *across,
            scales,
        )?,
        Form::Loft {
            sections,
            is_smooth,
        } => {
            let checked = sections
                .iter()
                .map(|(profile, _)| profile.checked())
                .collect::<Made<Vec<_>>>()?;
            loft::loft(
                &checked
                    .iter()
                    .zip(sections)
                    .map(|(section, (_, at))| (section, *at))
                    .collect::<Vec<_>>(),
                *is_smooth,
            )?
        }
        Form::Sphere(radius) => Shape::ball(*radius)?,
        Form::Group(steps) => return run(steps, is_careful),
    }))
}
