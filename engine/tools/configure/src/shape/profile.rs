//! Flat profiles: an outline, and the holes in it.

use std::f64::consts::TAU;

use brepress_kernel::KernelBody;
use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::{Failure, Made};
use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Body, mean};
use brepress_planar::{Regions, Ring, Stroke, faces, rounded};

/// Keeps a repeat from asking for endless memory.
const MAX_CORNERS: usize = 1_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Outline {
    Oval {
        centre: DVec2,
        radii: DVec2,
    },
    /// The corners, each with its radius, are repeated around the centre.
    Polygon {
        centre: DVec2,
        corners: Vec<(DVec3, f64)>,
        repeat: usize,
    },
}

/// The outer outline comes first.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Profile(pub Vec<Outline>);

/// A profile that encloses one region. All its loops run anticlockwise.
pub(super) struct Section {
    pub loops: Vec<Vec<Stroke>>,
    rim: Ring,
}

impl Outline {
    fn strokes(&self) -> Made<Vec<Stroke>> {
        match self {
            Self::Oval { centre, radii } => Ok(vec![Stroke::oval(
                centre.extend(0.0),
                [DVec3::X * radii.x, DVec3::Y * radii.y],
                [0.0; 2],
            )]),
            Self::Polygon {
                corners, repeat, ..
            } if !(3..=MAX_CORNERS).contains(&(corners.len() * repeat)) => Err(Failure::Cause(
                format!("a polygon needs from 3 to {MAX_CORNERS} corners"),
            )),
            Self::Polygon {
                centre,
                corners,
                repeat,
            } => {
                let turns =
                    (0..*repeat).map(|copy| DVec2::from_angle(TAU * copy as f64 / *repeat as f64));
                let copies = turns.flat_map(|turn| {
                    corners.iter().map(move |(point, radius)| {
                        (
                            (centre + turn.rotate(point.truncate())).extend(0.0),
                            *radius,
                        )
                    })
                });
                let mut all: Vec<_> = copies.collect();
                all.dedup_by(|a, b| a.0.distance(b.0) < RESOLUTION);
                rounded(&all, true).map_err(|corner| {
                    Failure::Cause(format!(
                        "a radius of {} mm does not fit at corner {}",
                        all[corner].1 as f32,
                        corner + 1
                    ))
                })
            }
        }
    }
}

impl Profile {
    pub(super) fn checked(&self) -> Made<Section> {
        let (mut loops, mut rings) = (Vec::new(), Vec::<Ring>::new());
        for outline in &self.0 {
            let mut strokes = outline.strokes()?;
            let sag = 1e-5 * strokes.iter().map(Stroke::length).sum::<f64>();
            let ring = Ring::along(&strokes, sag);
            if let Some(at) = rings
                .iter()
                .chain([&ring])
                .find_map(|other| ring.crossing(other))
            {
                return Err(Failure::Cause(format!(
                    "the profile crosses itself at ({:.3}, {:.3})",
                    at.x, at.y
                )));
            } else if ring.area().abs() < RESOLUTION {
                return Err("the profile has no area".into());
            } else if rings.first().is_some_and(|rim| {
                !rim.contains(ring.points[0]) || ring.area().abs() >= rim.area().abs()
            }) {
                return Err("a hole is not within its profile".into());
            } else if ring.area() < 0.0 {
                strokes = strokes.iter().rev().map(Stroke::reversed).collect();
            }
            loops.push(strokes);
            rings.push(ring);
        }
        Ok(Section {
            loops,
            rim: rings.into_iter().next().ok_or("the profile is empty")?,
        })
    }
}

impl Section {
    /// How far it extends from the origin in a direction.
    pub fn reach(&self, direction: DVec2) -> f64 {
        self.rim
            .points
            .iter()
            .map(|point| point.dot(direction))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The same with each ellipse in two halves. The kernel often fails to sew whole ones.
    pub fn halved(&self) -> Self {
        let halves = |strokes: &Vec<Stroke>| match &strokes[..] {
            [oval] if oval.kind() == "ellipse" => oval
                .range
                .map(|end| (end, mean(oval.range)))
                .map(|(a, b)| oval.between([a.min(b), a.max(b)]))
                .to_vec(),
            _ => strokes.clone(),
        };
        Self {
            loops: self.loops.iter().map(halves).collect(),
            rim: Ring::new(self.rim.points.iter().copied()),
        }
    }

    pub fn centroid(&self) -> DVec2 {
        self.rim.centroid()
    }

    pub fn face(&self, placement: &DAffine3) -> Made {
        let mut regions = Regions::new(self.loops.concat(), 10.0 * RESOLUTION);
        regions.cut_holes();
        if regions.faces.len() != 1 {
            return Err("the profile is not one region".into());
        }
        Ok(faces(&regions, placement).to_shape()?)
    }

    pub fn wire(&self, index: usize, placement: &DAffine3) -> Made {
        let (mut body, strokes) = (Body::default(), &self.loops[index]);
        let corners: Vec<_> = strokes
            .iter()
            .map(|stroke| body.push_vertex(placement.transform_point3(stroke.at(0.0))))
            .collect();
        for (place, stroke) in strokes.iter().enumerate() {
            let Stroke { curve, range } = stroke.clone().moved(placement);
            body.push_edge(
                curve,
                range,
                [place, place + 1].map(|i| corners[i % corners.len()]),
            );
        }
        Ok(body.to_shape()?)
    }
}
