//! Beams: long solids of one section. A straight one may have any profile; a bent one must be round.

use std::f64::consts::PI;

use glam::{DMat2, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::Survey;
use brepress_brep::facets::{Facets, Quality};
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Conic, Convexity, Curve, FaceId, Surface, mean, spaced};

/// A beam is at least this many times as long as its section is wide.
const SLENDER: f64 = 4.0;
/// Holes and mitres may put its volume this far from its section times its length.
const VOLUME_ERROR: f64 = 0.1;
const SLICES: usize = 15;
/// Sections are cut from a mesh this many times finer than the display, which gives four digits.
const FINER: f64 = 4000.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub area: f64,
    /// About its principal axes, the greater first.
    pub moments: [f64; 2],
    /// The first of those axes, where the beam starts.
    pub axis: DVec3,
}

pub struct Beam {
    /// Through the centroids, head to tail.
    pub path: Vec<(Curve, [f64; 2])>,
    pub section: Section,
    /// How far the section reaches from its centroid.
    pub reach: f64,
}

pub fn beam(survey: &Survey) -> Option<Beam> {
    let is_sound = |beam: &Beam| {
        let length: f64 = beam
            .path
            .iter()
            .map(|(curve, [from, to])| curve.jet(*from).1.length() * (to - from))
            .sum();
        length >= SLENDER * 2.0 * beam.reach
            && (beam.section.area * length / survey.volume - 1.0).abs() < VOLUME_ERROR
    };
    straight(survey)
        .filter(is_sound)
        .or_else(|| bent(survey).filter(is_sound))
}

fn straight(survey: &Survey) -> Option<Beam> {
    let graph = survey.graph;
    let lines = survey
        .faces
        .iter()
        .flat_map(|&face| graph.coedges(face))
        .filter_map(|coedge| {
            let edge = &graph[coedge.edge];
            let Curve::Line { direction, .. } = edge.curve.as_deref()? else {
                return None;
            };
            Some((edge.range[1] - edge.range[0], *direction))
        });
    let z = lines.max_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let ((x, y), fine) = (
        z.any_orthonormal_pair(),
        Facets::new(Quality {
            diagonal: survey.facets.quality.diagonal / FINER,
        }),
    );
    let local = |point: DVec3| DVec3::new(point.dot(x), point.dot(y), point.dot(z));
    let swept = |&face: &FaceId| {
        matches!(
            *graph[face].surface,
            Surface::Cylinder { .. } | Surface::Plane(_) | Surface::Extrusion { .. }
        )
    };
    let mesh = |face: &FaceId| if swept(face) { &fine } else { survey.facets }.mesh(graph, *face);
    let triangles: Vec<_> = survey
        .faces
        .iter()
        .flat_map(|face| {
            mesh(face)
                .corners()
                .map(|c| c.map(local))
                .collect::<Vec<_>>()
        })
        .collect();
    let heights = triangles.as_flattened().iter().map(|point| point.z);
    let ends = [heights.clone().reduce(f64::min)?, heights.reduce(f64::max)?];
    let mut slices: Vec<_> = spaced(ends, 2 * SLICES)
        .skip(1)
        .step_by(2)
        .map(|height| Slice::at(&triangles, height))
        .collect();
    slices.sort_by(|a, b| a.area.total_cmp(&b.area));
    let usual = &slices[SLICES / 2];
    let alike = |slice: &&Slice| {
        (slice.area / usual.area - 1.0).abs() < 0.01
            && slice.centroid.distance(usual.centroid) < 0.01 * usual.reach
    };
    if 2 * slices.iter().filter(alike).count() < SLICES {
        return None;
    }
    let (yy, xx, xy) = (
        usual.spread.y_axis.y,
        usual.spread.x_axis.x,
        usual.spread.x_axis.y,
    );
    let (swing, axis) = (
        ((yy - xx) / 2.0).hypot(xy),
        DVec2::from_angle((-2.0 * xy).atan2(yy - xx) / 2.0),
    );
    let section = Section {
        area: usual.area,
        moments: [swing, -swing].map(|by| xx.midpoint(yy) + by),
        axis: x * axis.x + y * axis.y,
    };
    let path =
        vec![Curve::segment(ends.map(|height| {
            x * usual.centroid.x + y * usual.centroid.y + z * height
        }))];
    Some(Beam {
        path,
        section,
        reach: usual.reach,
    })
}

struct Slice {
    area: f64,
    centroid: DVec2,
    /// The integral of each product of two coordinates, taken from the centroid.
    spread: DMat2,
    reach: f64,
}

impl Slice {
    fn at(triangles: &[[DVec3; 3]], height: f64) -> Self {
        let side = |&[a, b, c]: &[DVec3; 3]| {
            let passing = |rising: bool| {
                let (from, to) = [(a, b), (b, c), (c, a)]
                    .into_iter()
                    .find(|(from, to)| (from.z < height) == rising && (to.z < height) != rising)?;
                Some(
                    from.lerp(to, (height - from.z) / (to.z - from.z))
                        .truncate(),
                )
            };
            Some([passing(false)?, passing(true)?])
        };
        let sides: Vec<_> = triangles.iter().filter_map(side).collect();
        let area: f64 = sides.iter().map(|[a, b]| a.perp_dot(*b) / 2.0).sum();
        let centroid = sides
            .iter()
            .map(|[a, b]| (a + b) * a.perp_dot(*b))
            .sum::<DVec2>()
            / (6.0 * area);
        let square = |v: DVec2| DMat2::from_cols(v * v.x, v * v.y);
        let centred = sides.iter().map(|side| side.map(|end| end - centroid));
        let spread = centred
            .clone()
            .map(|[a, b]| (square(a) + square(b) + square(a + b)) * (a.perp_dot(b) / 24.0))
            .sum();
        Self {
            area,
            centroid,
            spread,
            reach: centred.map(|[a, _]| a.length()).fold(0.0, f64::max),
        }
    }
}

/// The centre line and radius of a cylinder or a torus.
fn spine(survey: &Survey, face: FaceId) -> Option<((Curve, [f64; 2]), f64)> {
    let [low, high] = survey.extent(face);
    match *survey.graph[face].surface {
        Surface::Cylinder { frame, radius } => Some((
            (
                Curve::Line {
                    origin: frame.origin,
                    direction: frame.z,
                },
                [low.y, high.y],
            ),
            radius,
        )),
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
            Some((
                (
                    Curve::Circle {
                        plane,
                        radius: major,
                    },
                    [low.x, high.x],
                ),
                minor,
            ))
        }
        _ => None,
    }
}

fn bent(survey: &Survey) -> Option<Beam> {
    let gap = 10.0 * Tolerances::for_part(survey.span).loose;
    let round = |wanted: Convexity| {
        let faces = survey
            .faces
            .iter()
            .copied()
            .filter(move |&face| survey.curving(face) == wanted);
        faces.filter_map(|face| Some((spine(survey, face)?, survey.area_of([&face]))))
    };
    let radius = |wanted| {
        round(wanted)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|(_, area)| *area > 0.02 * survey.area)
            .map(|((_, radius), _)| radius)
    };
    let (outer, inner) = (
        radius(Convexity::Convex)?,
        radius(Convexity::Concave).unwrap_or(0.0),
    );
    let mut left: Vec<(Curve, [f64; 2])> = Vec::new();
    for (((curve, range), radius), _) in round(Convexity::Convex) {
        // Exporters write a pipe as two halves.
        let is_known = left
            .iter()
            .any(|(other, span)| other.point(mean(*span)).distance(curve.point(mean(range))) < gap);
        left.extend((!is_known && (radius - outer).abs() < gap).then_some((curve, range)));
    }
    let mut path = vec![left.pop()?];
    for _ in 0..2 {
        while let Some(tip) = path.last().map(|(curve, range)| curve.point(range[1])) {
            let touches = |(curve, range): &(Curve, [f64; 2]), end: usize| {
                curve.point(range[end]).distance(tip) < gap
            };
            let Some(at) = left
                .iter()
                .position(|piece| touches(piece, 0) || touches(piece, 1))
            else {
                break;
            };
            let piece = left.swap_remove(at);
            path.push(if touches(&piece, 0) {
                piece
            } else {
                reversed(piece)
            });
        }
        path = path.into_iter().rev().map(reversed).collect();
    }
    let moment = PI / 4.0 * (outer.powi(4) - inner.powi(4));
    let axis = path[0]
        .0
        .jet(path[0].1[0])
        .1
        .normalize()
        .any_orthonormal_vector();
    let section = Section {
        area: PI * (outer * outer - inner * inner),
        moments: [moment; 2],
        axis,
    };
    left.is_empty().then_some(Beam {
        path,
        section,
        reach: outer,
    })
}

fn reversed((curve, [from, to]): (Curve, [f64; 2])) -> (Curve, [f64; 2]) {
    match curve {
        Curve::Circle { plane, radius } => {
            let x = (curve.point(to) - plane.centre) / radius;
            (
                Curve::Circle {
                    plane: Conic {
                        x,
                        y: -curve.jet(to).1 / radius,
                        ..plane
                    },
                    radius,
                },
                [0.0, to - from],
            )
        }
        _ => Curve::segment([to, from].map(|t| curve.point(t))),
    }
}
