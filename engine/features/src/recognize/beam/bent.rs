//! Bent rods and pipes.
//!
//! The outside of such a beam is cylinders and tori of one radius. Their centre lines are lines and
//! arcs, and must join into a single path without branches.

use std::f64::consts::PI;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::tolerance::recognition::PIPE_GAP_FACTOR;
use brepress_brep::{Conic, Convexity, Curve, FaceId, Surface, mean};
use glam::DVec3;

use crate::recognize::beam::{Beam, Section};
use crate::recognize::survey::Survey;

/// A round face sets the outer or the inner radius only if it has more than this share of the
/// solid's area. Otherwise a small hole would make a rod into a pipe.
const MIN_WALL_AREA: f64 = 0.02;

/// A line or an arc of the centre line.
struct Segment {
    curve: Curve,
    range: [f64; 2],
}

/// A cylindrical or toroidal face.
struct Tube {
    centre_line: Segment,
    radius: f64,
    area: f64,
}

pub(super) fn find(survey: &Survey) -> Option<Beam> {
    let gap = PIPE_GAP_FACTOR * Tolerances::for_part(survey.span).loose;
    let outside = tubes(survey, Convexity::Convex);
    let outer = main_radius(survey, &outside)?;
    let inner = main_radius(survey, &tubes(survey, Convexity::Concave)).unwrap_or(0.0);
    let path = chain(centre_lines(outside, outer, gap), gap)?;

    let first = path.first()?;
    let (_, tangent) = first.curve.jet(first.range[0]);
    let moment = PI / 4.0 * (outer.powi(4) - inner.powi(4));
    let section = Section {
        area: PI * (outer * outer - inner * inner),
        moments: [moment; 2],
        // Every axis of a round section is a principal one.
        axis: tangent.normalize().any_orthonormal_vector(),
    };
    let path = path
        .into_iter()
        .map(|segment| (segment.curve, segment.range))
        .collect();
    Some(Beam {
        path,
        section,
        reach: outer,
    })
}

/// The convex tubes are the outside of a pipe, and the concave ones its bore.
fn tubes(survey: &Survey, curving: Convexity) -> Vec<Tube> {
    survey
        .faces
        .iter()
        .filter(|&&face| survey.curving(face) == curving)
        .filter_map(|&face| as_tube(survey, face))
        .collect()
}

fn as_tube(survey: &Survey, face: FaceId) -> Option<Tube> {
    let extent = survey.extent(face);
    let area = survey.face_area(face);
    match *survey.graph[face].surface {
        Surface::Cylinder { frame, radius } => {
            let centre_line = Segment {
                curve: Curve::Line {
                    origin: frame.origin,
                    direction: frame.z,
                },
                range: [extent.low.y, extent.high.y],
            };
            Some(Tube {
                centre_line,
                radius,
                area,
            })
        }
        Surface::Torus {
            frame,
            major,
            minor,
        } => {
            let plane = Conic {
                centre: frame.origin,
                x: frame.x,
                y: frame.y,
            };
            let centre_line = Segment {
                curve: Curve::Circle {
                    plane,
                    radius: major,
                },
                range: [extent.low.x, extent.high.x],
            };
            Some(Tube {
                centre_line,
                radius: minor,
                area,
            })
        }
        _ => None,
    }
}

/// The radius of the largest tube, if that is large enough.
fn main_radius(survey: &Survey, tubes: &[Tube]) -> Option<f64> {
    let largest = tubes.iter().max_by(|a, b| a.area.total_cmp(&b.area))?;
    (largest.area > MIN_WALL_AREA * survey.area).then_some(largest.radius)
}

/// The centre lines of the tubes with this radius, each only once.
fn centre_lines(tubes: Vec<Tube>, radius: f64, gap: f64) -> Vec<Segment> {
    let mut segments: Vec<Segment> = Vec::new();
    for tube in tubes {
        // Exporters write a pipe as two halves, which have the same centre line.
        let middle = tube.centre_line.middle();
        let is_known = segments
            .iter()
            .any(|known| known.middle().distance(middle) < gap);
        if !is_known && (tube.radius - radius).abs() < gap {
            segments.push(tube.centre_line);
        }
    }
    segments
}

/// Puts the segments head to tail. `None` if they do not all lie on one path.
fn chain(mut unused: Vec<Segment>, gap: f64) -> Option<Vec<Segment>> {
    let mut path = vec![unused.pop()?];
    // The first segment may be in the middle, so the path is grown and turned round for each end.
    for _ in 0..2 {
        while let Some(next) = take_next(&mut unused, path.last()?.end(), gap) {
            path.push(next);
        }
        path = path.into_iter().rev().map(Segment::reversed).collect();
    }
    unused.is_empty().then_some(path)
}

/// Takes out a segment with an end at `tip`, turned so that it starts there.
fn take_next(unused: &mut Vec<Segment>, tip: DVec3, gap: f64) -> Option<Segment> {
    let index = unused.iter().position(|segment| {
        segment.start().distance(tip) < gap || segment.end().distance(tip) < gap
    })?;
    let segment = unused.swap_remove(index);
    if segment.start().distance(tip) < gap {
        Some(segment)
    } else {
        Some(segment.reversed())
    }
}

impl Segment {
    fn start(&self) -> DVec3 {
        self.curve.point(self.range[0])
    }

    fn middle(&self) -> DVec3 {
        self.curve.point(mean(self.range))
    }

    fn end(&self) -> DVec3 {
        self.curve.point(self.range[1])
    }

    fn reversed(self) -> Self {
        let Curve::Circle { plane, radius } = self.curve else {
            let (curve, range) = Curve::segment([self.end(), self.start()]);
            return Self { curve, range };
        };
        // The new circle has its angle 0 at the old end, and leaves it backwards.
        let [from, to] = self.range;
        let (_, velocity) = self.curve.jet(to);
        let plane = Conic {
            x: (self.end() - plane.centre) / radius,
            y: -velocity / radius,
            ..plane
        };
        Self {
            curve: Curve::Circle { plane, radius },
            range: [0.0, to - from],
        }
    }
}
