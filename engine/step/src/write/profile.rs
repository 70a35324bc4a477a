//! The profiles of surfaces of revolution that pass through their own axis.
//!
//! Such a surface has several sheets, which meet in poles. A face that reaches a pole may have no
//! other boundary than its seam, and then a reader cannot tell which sheet is meant. So only the
//! stretch of the profile that the face needs is written.

use std::f64::consts::{FRAC_PI_2, PI};

use brepress_brep::{Basis, Body, Conic, Curve, FaceId, Frame, LoopId, SplineCurve, spaced};

use super::clamp;
use super::plan::is_pole;

/// Samples along a coedge, to find how far its face reaches.
const STEPS: usize = 32;

/// A face may reach a little further than its samples. This share of its extent covers that.
const MARGIN_SHARE: f64 = 0.01;

/// A face with its loops.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    pub body: &'a Body,
    pub face: FaceId,
    pub loops: &'a [LoopId],
}

/// How far a face reaches along the profile, which is the parameter v.
pub(super) struct Reach {
    pub range: [f64; 2],
    pub has_pole: bool,
}

impl Region<'_> {
    pub fn reach(self) -> Reach {
        let Self { body, face, loops } = self;
        let [mut low, mut high] = [f64::INFINITY, f64::NEG_INFINITY];
        let mut poles = Vec::new();
        for coedge in loops.iter().flat_map(|&ring| &body[ring].coedges) {
            let v_at = |t| body.uv_on(coedge, &body[face].surface, t).y;
            let span = body.span(coedge);
            for v in spaced(span, STEPS).map(v_at) {
                low = low.min(v);
                high = high.max(v);
            }
            if is_pole(body, coedge.edge) {
                poles.push(v_at(span[0]));
            }
        }
        let margin = MARGIN_SHARE * (high - low);
        let widened = |end: f64, by: f64| {
            let pole = poles.iter().find(|&&pole| (pole - end).abs() <= margin);
            pole.copied().unwrap_or(end + by)
        };
        Reach {
            range: [widened(low, -margin), widened(high, margin)],
            has_pole: !poles.is_empty(),
        }
    }
}

/// The stretch of a closed profile that a face with a pole needs. `None` leaves the profile whole.
pub(super) fn stretch(profile: &Curve, region: Region) -> Option<Curve> {
    let period = profile.domain().period()?;
    let Reach { range, has_pole } = region.reach();
    let length = range[1] - range[0];
    if !(has_pole && length > 0.0 && length < period) {
        return None;
    }
    let spline = match profile {
        Curve::Circle { plane, radius } => arc(plane, [*radius; 2], range),
        Curve::Ellipse {
            plane,
            major,
            minor,
        } => arc(plane, [*major, *minor], range),
        Curve::Spline(spline) => clamp::stretch_of_periodic(spline, range),
        _ => return None,
    };
    Some(Curve::Spline(spline))
}

/// The arc of a torus's tube that lies beyond the axis.
///
/// STEP can select that sheet with a flag, but OpenCASCADE's reader builds the same torus for
/// either value. Every reader agrees on the surface that this arc sweeps.
pub(super) fn inner_arc(frame: &Frame, major: f64, minor: f64) -> Curve {
    let tube = Conic {
        centre: frame.origin + frame.x * major,
        x: frame.x,
        y: frame.z,
    };
    let half = (major / minor).acos();
    Curve::Spline(arc(&tube, [minor; 2], [PI - half, PI + half]))
}

/// An arc of an ellipse, exactly, in rational spans of at most a quarter of a turn.
fn arc(plane: &Conic, [major, minor]: [f64; 2], range: [f64; 2]) -> SplineCurve {
    let spans = (((range[1] - range[0]) / FRAC_PI_2).ceil() as usize).max(1);
    let middle_weight = ((range[1] - range[0]) / (2 * spans) as f64).cos();
    let mut poles = Vec::new();
    for (index, angle) in spaced(range, 2 * spans).enumerate() {
        let weight = if index % 2 == 0 { 1.0 } else { middle_weight };
        let arm = plane.x * major * angle.cos() + plane.y * minor * angle.sin();
        poles.push((plane.centre + arm / weight).extend(weight));
    }
    let mut knots: Vec<f64> = spaced(range, spans).flat_map(|knot| [knot; 2]).collect();
    knots.insert(0, knots[0]);
    knots.push(knots[knots.len() - 1]);
    let basis = Basis {
        degree: 2,
        periodic: false,
        poles: poles.len(),
        knots,
    };
    SplineCurve { basis, poles }
}
