//! Thinning: a solid is replaced by its mid-surface, or by its centre line.
//!
//! One side of each wall is laid on the wall's middle, holes and all. Here is a T junction in
//! section:
//!
//! ```text
//!        |   |                 |                   |
//!        |   |                 |                   |
//!   -----+   +-----                                :  strip
//!                       ---------------     -------+-------
//!   ---------------
//!   two walls           one side of each,   extended, split
//!                       laid on its middle  and sewn
//! ```
//!
//! # Steps
//!
//! 1. Opposed faces are paired, and pairs that share a face form one panel ([`panel`]).
//! 2. The larger side of each panel is laid on its middle ([`mid_surface`]).
//! 3. Where a sheet stops short of another wall's, it gets a strip ([`junction`], [`strip`]).
//! 4. The kernel sews the sheets and splits them where they cross. A junction that ends within a
//!    face is drawn on to the face's outline ([`imprint`]).
//! 5. Each piece's wall is measured, and stubs beyond a junction are dropped ([`thickness`]).
//! 6. The pieces are grouped into shells ([`shells`]), and take the solid's place ([`replace`]).
//!
//! Bent sheet metal needs no strips and no splitting. Its bends are tangent to its flanges, where
//! booleans are weakest, so it is only sewn.
//!
//! # Guarantees and limits
//!
//! The result is connected and passes the kernel's checker, and its area times its thickness is
//! near the solid's volume. Otherwise the solid stays, with a reason. Bosses and other thick places
//! get no sheet, and junctions with free-form walls often fail.

mod imprint;
mod junction;
mod mid_surface;
mod panel;
mod replace;
mod shells;
mod strip;
mod thickness;

use brepress_brep::facets::Skin;

use crate::recognize::{Beam, Faces, Kind, Pair, Survey, beam, face_pairs};
use crate::reduce::kept::{Kept, KeptFeature};
use crate::reduce::workpiece::{Replacement, Workpiece};
use crate::rules::Rules;
use mid_surface::MidSurface;

/// By default a wall is at most this share of its solid's span.
const DEFAULT_MAX_THICKNESS: f64 = 0.08;
/// The face pairs must hold this share of the volume. It is well below one, since corners are in
/// no pair.
const MIN_WALL_SHARE: f64 = 0.6;
/// A broad wall is at least this many thicknesses wide.
const BROAD_WIDTH: f64 = 2.5;
/// Unless the rules give a thickness, broad walls must hold this share of the volume. That keeps a
/// flat bar from passing for a plate.
const MIN_BROAD_SHARE: f64 = 0.5;
/// Area times thickness must come to between this share of the volume and its inverse. Bosses and
/// other thick places are lost.
const MIN_VOLUME_SHARE: f64 = 0.75;
/// Where an envelope follows, a solid with more faces is left to it, since thinning would be slow.
const MAX_FACES: usize = 300;
/// Thinning moves all of a surface, so it may move it only this share of what one feature may.
const DEVIATION_SHARE: f64 = 0.25;
/// The deviation is measured at about this many points of the solid, which bounds the time.
const DEVIATION_SAMPLES: usize = 1000;

/// What stands in for a solid.
enum Thinned {
    Surface(Box<MidSurface>),
    Line(Beam),
}

/// Records one feature for the solid, or says why it stays. It follows the first `earlier`
/// removals.
pub(super) fn thin(
    work: &mut Workpiece,
    rules: &Rules,
    solid: u32,
    earlier: usize,
    max_deviation: f64,
) -> Option<KeptFeature> {
    let survey = Survey::new(&work.graph, &work.facets, work.faces_of(solid));
    let area = survey.area;
    let mean_thickness = 2.0 * survey.volume / area;

    let found = find_within(&survey, rules, DEVIATION_SHARE * max_deviation);
    let outcome = found.and_then(|(thinned, deviation)| {
        let (recipe, size) = replace::replace_solid(work, solid, thinned)?;
        let replacement = Replacement {
            kind: Kind::Wall,
            area,
            size,
            deviation,
            recipe,
        };
        work.record_replacement(replacement, earlier);
        Ok(())
    });
    let reason = outcome.err()?;
    Some(KeptFeature::new(
        &work.graph,
        Kind::Wall,
        area,
        mean_thickness,
        &Faces::new(),
        &reason,
    ))
}

/// What can stand in for a solid, and its deviation.
fn find_within(survey: &Survey, rules: &Rules, max_deviation: f64) -> Result<(Thinned, f64), Kept> {
    let thinned = if rules.beams
        && let Some(beam) = beam(survey)
    {
        Thinned::Line(beam)
    } else {
        Thinned::Surface(Box::new(find_mid_surface(survey, rules)?))
    };
    let deviation = match &thinned {
        Thinned::Line(beam) => beam.reach,
        Thinned::Surface(surface) => deviation_from(survey, surface),
    };
    if deviation > max_deviation {
        return Err(Kept::Outline { deviation });
    }
    Ok((thinned, deviation))
}

fn find_mid_surface(survey: &Survey, rules: &Rules) -> Result<MidSurface, Kept> {
    let envelope_follows = rules.kinds.contains(&Kind::Envelope);
    if envelope_follows && survey.faces.len() > MAX_FACES {
        return Err(Kept::Intricate);
    }
    let skin = Skin::new(
        survey.graph,
        survey.faces.iter().copied(),
        survey.facets.quality,
    );
    let pairs = find_walls(survey, &skin, rules)?;
    let mut paired_faces = pairs.iter().flat_map(|pair| pair.faces);
    if envelope_follows && paired_faces.any(|face| survey.graph[face].surface.is_free_form()) {
        return Err(Kept::Intricate);
    }

    let usual = as_thick_as_largest(&pairs);
    let has_odd_walls = usual.len() < pairs.len();
    match build_faithful(survey, &skin, pairs, rules) {
        // Where the junctions cannot be made, the main wall may do without the odd ones.
        Err(reason) if has_odd_walls => build_faithful(survey, &skin, usual, rules).or(Err(reason)),
        outcome => outcome,
    }
}

/// The face pairs of a solid, if they hold enough of it for it to count as thin.
fn find_walls(survey: &Survey, skin: &Skin, rules: &Rules) -> Result<Vec<Pair>, Kept> {
    let limit = rules
        .max_thickness
        .or(rules.max_sizes.get(&Kind::Wall).copied())
        .unwrap_or(DEFAULT_MAX_THICKNESS * survey.span);
    let pairs = face_pairs(survey, skin, limit);

    let share = wall_volume(&pairs, 0.0) / survey.volume;
    if share < MIN_WALL_SHARE || share.is_nan() {
        return Err(Kept::NotThin { share, limit });
    }
    let share = wall_volume(&pairs, BROAD_WIDTH) / survey.volume;
    if share < MIN_BROAD_SHARE && rules.max_thickness.is_none() {
        return Err(Kept::NotThin { share, limit });
    }
    Ok(pairs)
}

/// The volume of the walls that are at least `min_width` times as wide as thick.
fn wall_volume(pairs: &[Pair], min_width: f64) -> f64 {
    pairs
        .iter()
        .filter(|pair| pair.width >= min_width * pair.thickness)
        .fold(0.0, |volume, pair| volume + pair.area * pair.thickness)
}

fn as_thick_as_largest(pairs: &[Pair]) -> Vec<Pair> {
    let Some(largest) = pairs.iter().max_by(|a, b| a.area.total_cmp(&b.area)) else {
        return Vec::new();
    };
    pairs
        .iter()
        .filter(|pair| pair.is_as_thick(largest))
        .cloned()
        .collect()
}

/// The mid-surface of some pairs, if it stands for about as much material as the solid has.
fn build_faithful(
    survey: &Survey,
    skin: &Skin,
    pairs: Vec<Pair>,
    rules: &Rules,
) -> Result<MidSurface, Kept> {
    let surface = MidSurface::build(survey, skin, pairs, rules.wall_side)?;
    let volume: f64 = surface
        .sheets
        .iter()
        .map(|sheet| sheet.area * sheet.thickness)
        .sum();
    let share = volume / survey.volume;
    if (MIN_VOLUME_SHARE..=1.0 / MIN_VOLUME_SHARE).contains(&share) {
        Ok(surface)
    } else {
        Err(Kept::Unlike { share })
    }
}

/// How far the solid's surface stands off from its mid-surface.
fn deviation_from(survey: &Survey, surface: &MidSurface) -> f64 {
    let skin = Skin::whole(&surface.graph, survey.facets.quality);
    let points = survey.points(&survey.faces);
    let stride = points.len().div_ceil(DEVIATION_SAMPLES).max(1);
    points
        .iter()
        .step_by(stride)
        .map(|&point| skin.distance(point))
        .fold(0.0, f64::max)
}
