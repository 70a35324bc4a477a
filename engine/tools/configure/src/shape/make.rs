//! Running a body's steps in the kernel.
//!
//! Each step changes the shape so far, which is None until a step has made something. A body that
//! is returned has passed the kernel's checker, and all its solids have a volume.

use std::cell::Cell;

use brepress_brep::Body;
use brepress_brep::tolerance::RESOLUTION;
use brepress_kernel::{Boolean, KernelBody, Shape, rows};
use glam::{DAffine3, DVec2, DVec3};

use crate::shape::error::{BodyError, ShapeError};
use crate::shape::loft::{PlacedSection, loft};
use crate::shape::profile::Profile;
use crate::shape::step::{Action, BlendKind, EdgeFilter, Form, Join, Loft, Step};
use crate::shape::sweep::sweep;

/// A revolution by fewer degrees than this counts as none.
const MIN_REVOLUTION_DEGREES: f64 = 1e-6;

/// When the kernel's checker runs.
#[derive(Clone, Copy, PartialEq)]
enum Checking {
    AtTheEnd,
    AfterEachStep,
}

/// Makes one or more valid solids. An error names the step at fault.
pub(crate) fn make_body(steps: &[Step]) -> Result<Body, BodyError> {
    let last = steps.last().ok_or(BodyError::NoSteps)?;
    // Checking is slow, so each step is checked only in a second run, to find the one at fault.
    make_checked_body(steps, Checking::AtTheEnd)
        .or_else(|_| make_checked_body(steps, Checking::AfterEachStep))
        .map_err(|error| error.locate(last))
}

fn make_checked_body(steps: &[Step], checking: Checking) -> Result<Body, ShapeError> {
    let shape = run_steps(steps, checking)?.ok_or(ShapeError::NoShape)?;
    check(&shape)?;
    Ok(Body::from_flat(&shape.to_flat()?))
}

fn check(shape: &Shape) -> Result<(), ShapeError> {
    if let Some(defect) = shape.defect()? {
        return Err(ShapeError::InvalidSolid { defect });
    }
    let solids = shape.inertias()?;
    if solids.is_empty() || solids.iter().any(|solid| solid.volume <= RESOLUTION) {
        return Err(ShapeError::NothingLeft);
    }
    Ok(())
}

fn run_steps(steps: &[Step], checking: Checking) -> Result<Option<Shape>, ShapeError> {
    let mut shape = None;
    for step in steps {
        shape = run_action(&step.action, shape, checking)
            .map_err(|error| ShapeError::Located(error.locate(step)))?;
    }
    Ok(shape)
}

fn run_action(
    action: &Action,
    so_far: Option<Shape>,
    checking: Checking,
) -> Result<Option<Shape>, ShapeError> {
    let result = match action {
        Action::Blend { size, kind, edges } => {
            let shape = so_far.ok_or(ShapeError::NothingToBlend)?;
            Some(blend(&shape, *kind, *size, edges.as_ref())?)
        }
        Action::Make {
            form,
            placements,
            join,
        } => match make_form(form, checking)? {
            Some(made) if !placements.is_empty() => {
                Some(join_copies(so_far, &made, placements, *join)?)
            }
            // An empty group, or a pattern of no copies, changes nothing.
            _ => so_far,
        },
    };
    if checking == Checking::AfterEachStep
        && let Some(shape) = &result
    {
        check(shape)?;
    }
    Ok(result)
}

fn blend(
    shape: &Shape,
    kind: BlendKind,
    size: f64,
    filter: Option<&EdgeFilter>,
) -> Result<Shape, ShapeError> {
    // The kernel fails both for a blend that is too large and for one without edges. Noting
    // whether any edge was picked tells the two apart.
    let has_picked = Cell::new(false);
    let pick = |midpoint| {
        let is_picked = filter.is_none_or(|filter| filter.accepts(midpoint));
        has_picked.set(has_picked.get() || is_picked);
        is_picked
    };
    let outcome = match kind {
        BlendKind::Fillet => shape.fillet(size, pick),
        BlendKind::Chamfer => shape.chamfer(size, pick),
    };
    match outcome {
        Ok(blended) => Ok(blended),
        Err(_) if has_picked.get() => Err(ShapeError::BlendDoesNotFit { size }),
        Err(_) => Err(ShapeError::NoEdgeToBlend),
    }
}

/// Joins a copy of `made` at each placement to the shape so far. There is at least one placement.
fn join_copies(
    so_far: Option<Shape>,
    made: &Shape,
    placements: &[DAffine3],
    join: Join,
) -> Result<Shape, ShapeError> {
    let mut copies = Vec::new();
    for &placement in placements {
        copies.push(made.transform(&rows(placement))?);
    }
    let boolean = match join {
        Join::Apart => return Ok(Shape::gathered(so_far.iter().chain(&copies))?),
        Join::Unite => Boolean::Unite,
        Join::Subtract => Boolean::Subtract,
        Join::Intersect => Boolean::Intersect,
    };
    let base = match so_far {
        Some(shape) => shape,
        None if join == Join::Unite => copies.remove(0),
        None => return Err(ShapeError::NothingToCut),
    };
    if copies.is_empty() {
        return Ok(base);
    }
    // A boolean leaves faces on one surface split, so they are merged again.
    Ok(base.combine_all(&copies, boolean)?.merged()?)
}

/// None for a group that makes nothing.
fn make_form(form: &Form, checking: Checking) -> Result<Option<Shape>, ShapeError> {
    let shape = match form {
        Form::Extrude { profile, heights } => extrude(profile, *heights)?,
        Form::Revolve { profile, degrees } => revolve(profile, *degrees)?,
        Form::Sweep(definition) => sweep(definition)?,
        Form::Loft(definition) => loft_profiles(definition)?,
        Form::Sphere { radius } => Shape::ball(*radius)?,
        Form::Group(steps) => return run_steps(steps, checking),
    };
    Ok(Some(shape))
}

fn extrude(profile: &Profile, [from, to]: [f64; 2]) -> Result<Shape, ShapeError> {
    let height = (to - from).abs();
    if height < RESOLUTION {
        return Err(ShapeError::EqualHeights);
    }
    let at_bottom = DAffine3::from_translation(DVec3::Z * from.min(to));
    let bottom = profile.to_section()?.face(&at_bottom)?;
    Ok(bottom.extrude([0.0, 0.0, height])?)
}

fn revolve(profile: &Profile, degrees: f64) -> Result<Shape, ShapeError> {
    if !(MIN_REVOLUTION_DEGREES..=360.0).contains(&degrees) {
        return Err(ShapeError::AngleOutOfRange);
    }
    let section = profile.to_section()?;
    if section.reach(-DVec2::X) > RESOLUTION {
        return Err(ShapeError::ProfileCrossesAxis);
    }
    // The kernel revolves about y, so the result is stood upright afterwards.
    let face = section.face(&DAffine3::IDENTITY)?;
    let about_y = face.revolve(degrees.to_radians())?;
    let y_to_z = DAffine3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y, DVec3::ZERO);
    Ok(about_y.transform(&rows(y_to_z))?.merged()?)
}

fn loft_profiles(definition: &Loft) -> Result<Shape, ShapeError> {
    let mut sections = Vec::new();
    for section in &definition.sections {
        sections.push(section.profile.to_section()?);
    }
    let placed: Vec<_> = sections
        .iter()
        .zip(&definition.sections)
        .map(|(section, written)| PlacedSection {
            section,
            placement: written.placement,
        })
        .collect();
    loft(&placed, definition.is_smooth)
}
