//! The one closed outline of a DXF or IGES drawing.

use std::path::Path;

use brepress_base::error::Error;
use brepress_drawing::{Drawing, Outlines, TidySettings};
use brepress_planar::Stroke;
use glam::{DAffine3, DVec2, DVec3};

use crate::error::Position;

/// Most faults come from a title block or dimensions that were drawn with the profile.
const LAYER_ADVICE: &str = "if other curves are drawn beside the outline, choose its layer";
/// A message names no more dangling ends than this, and counts the rest.
const MAX_LISTED_ENDS: usize = 4;

/// Why a drawing is no profile. Positions are those of the drawing, in its unit.
#[derive(Debug, thiserror::Error)]
enum ProfileError {
    #[error("it has no curves")]
    NoCurves,
    #[error("the profile is open: curves end at {}; {LAYER_ADVICE}", listed(ends))]
    Open { ends: Vec<Position> },
    #[error("the profile is not flat: {curves} of its curves leave its plane")]
    NotFlat { curves: usize },
    #[error("the profile crosses or touches itself at {at}")]
    Crossing { at: Position },
    #[error("the profile is hollow around {around}, which needs a mandrel; {LAYER_ADVICE}")]
    Hollow { around: Position },
    #[error(
        "the profile is {count} separate outlines, around {first} and {second}; {LAYER_ADVICE}"
    )]
    Separate {
        count: usize,
        first: Position,
        second: Position,
    },
    #[error("its curves enclose nothing")]
    NoRegion,
}

fn listed(ends: &[Position]) -> String {
    let named: Vec<_> = ends
        .iter()
        .take(MAX_LISTED_ENDS)
        .map(Position::to_string)
        .collect();
    let mut text = named.join(" and ");
    if ends.len() > MAX_LISTED_ENDS {
        text += &format!(" and {} more places", ends.len() - MAX_LISTED_ENDS);
    }
    text
}

/// The outline's curves, anticlockwise in the XY plane and in millimetres.
pub(crate) fn strokes(path: &Path, how: &TidySettings) -> Result<Vec<Stroke>, Error> {
    let outlines = Drawing::open(path)?.outlines(how)?;
    only_outline(&outlines).map_err(|cause| Error::read(path, cause))
}

fn only_outline(outlines: &Outlines) -> Result<Vec<Stroke>, ProfileError> {
    let plane = outlines.plane.as_ref().ok_or(ProfileError::NoCurves)?;
    let in_drawing = |point: DVec2| Position(plane.in_drawing(point).truncate());

    if !outlines.dangling_ends.is_empty() {
        let ends = outlines
            .dangling_ends
            .iter()
            .map(|&[x, y, _]| Position(DVec2::new(x, y)));
        return Err(ProfileError::Open {
            ends: ends.collect(),
        });
    }
    if plane.curves_outside > 0 {
        return Err(ProfileError::NotFlat {
            curves: plane.curves_outside,
        });
    }
    if let Some(point) = plane.regions.fork() {
        return Err(ProfileError::Crossing {
            at: in_drawing(point),
        });
    }
    // A face's first loop is its outline, and any others are holes.
    let faces = &plane.regions.faces;
    if let Some(hole) = faces.iter().find_map(|face| face.loops.get(1)) {
        return Err(ProfileError::Hollow {
            around: in_drawing(hole.ring.centroid()),
        });
    }
    match &faces[..] {
        [] => Err(ProfileError::NoRegion),
        [face] => {
            let scale = DAffine3::from_scale(DVec3::splat(outlines.millimetres_per_unit));
            let strokes = plane.regions.strokes(&face.loops[0]);
            Ok(strokes
                .into_iter()
                .map(|stroke| stroke.moved(&scale))
                .collect())
        }
        [first, second, ..] => Err(ProfileError::Separate {
            count: faces.len(),
            first: in_drawing(first.loops[0].ring.centroid()),
            second: in_drawing(second.loops[0].ring.centroid()),
        }),
    }
}
