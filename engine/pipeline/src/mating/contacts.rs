//! Faces that lie on each other, shafts in holes, and holes that line up for a bolt.
//!
//! Cylinders are told by their samples, so those written as splines count too. Contact along a line or at a
//! point does not count.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};

use super::{Layout, Pairing, Probed, Sampled};
use brepress_brep::FaceId;

/// The cosine of 2°: the normals of faces in contact are opposed within it, and axes are parallel.
const ALIGNED: f64 = 0.9994;
/// Curved faces must touch at this many samples, since a fillet is tangent to the plane beside it.
const CURVED_SAMPLES: usize = 3;
/// Two radii that fit differ by at most this factor. It spans clearance holes, and holes before tapping.
const LOOSEST: f64 = 1.4;
/// As shares of the greater radius: how far apart two axes may be, and the ends of two holes in line.
const OFF_AXIS: f64 = 0.15;
const APART: f64 = 0.5;

#[derive(Default)]
pub struct Mates {
    /// For each part, the faces that take part in some instance.
    pub faces: Vec<BTreeSet<FaceId>>,
    /// Pairs of instances, with whether they touch and whether they have a coaxial fit.
    pub pairs: Vec<([usize; 2], bool, bool)>,
}

/// A cylindrical face.
#[derive(Clone, Copy)]
struct Round {
    face: FaceId,
    /// The ends of its axis.
    ends: [DVec3; 2],
    radius: f64,
    is_hole: bool,
    /// Whether it goes further round than a fillet does.
    is_wide: bool,
}

pub fn mates(layout: &Layout) -> Mates {
    let rounds_of =
        |part: &Probed| Vec::from_iter(part.faces.iter().map(|face| Round::of(part, face)));
    let rounds: Vec<_> = layout.parts.iter().map(rounds_of).collect();
    let mut mates = Mates {
        faces: vec![BTreeSet::new(); layout.parts.len()],
        pairs: Vec::new(),
    };
    for pairing in layout.pairings() {
        let touching = [0, 1].map(|side| touching(layout, &pairing, side)).concat();
        let [own, others] = [0, 1].map(|side| {
            Vec::from_iter(
                layout
                    .near_faces(&pairing, side)
                    .filter_map(|(index, _)| rounds[pairing.parts[side]][index]),
            )
        });
        let own = own.iter().map(|round| round.moved(pairing.into_other[0]));
        let fitting = own.flat_map(|a| {
            others
                .iter()
                .filter(|b| a.fits(b, pairing.gap, !touching.is_empty()))
                .map(|b| [a.face, b.face])
                .collect::<Vec<_>>()
        });
        let fitting: Vec<_> = fitting.collect();
        for faces in touching.iter().chain(&fitting) {
            pairing
                .parts
                .iter()
                .zip(faces)
                .for_each(|(&part, &face)| _ = mates.faces[part].insert(face));
        }
        let (touches, fits) = (!touching.is_empty(), !fitting.is_empty());
        mates.pairs.extend(
            pairing
                .instances
                .iter()
                .filter(|_| touches || fits)
                .map(|&pair| (pair, touches, fits)),
        );
    }
    mates.pairs.sort_unstable();
    mates
}

/// The pairs of faces that the samples of one side show to be in contact, in the pairing's order.
fn touching(layout: &Layout, pairing: &Pairing, side: usize) -> Vec<[FaceId; 2]> {
    let (other, into_other) = (
        &layout.parts[pairing.parts[1 - side]].skin,
        pairing.into_other[side],
    );
    let reach = pairing.gap + 3.0 * other.facets.quality.chord();
    let mut pairs = Vec::new();
    for (_, Sampled { face, spots, .. }) in layout.near_faces(pairing, side) {
        let mut counts = BTreeMap::<_, usize>::new();
        for spot in spots {
            let (point, normal) = (
                into_other.transform_point3(spot.point),
                into_other.transform_vector3(spot.normal),
            );
            let opposed = other
                .feet_near(point, reach)
                .filter(|foot| foot.normal.dot(normal) < -ALIGNED);
            opposed
                .filter(|foot| foot.point.distance(point) <= pairing.gap)
                .for_each(|foot| *counts.entry(foot.face).or_default() += 1);
        }
        let is_flat = |spots: &[brepress_brep::facets::Spot]| {
            spots
                .iter()
                .all(|spot| spot.normal.dot(spots[0].normal) > ALIGNED)
        };
        let others = &layout.parts[pairing.parts[1 - side]].faces;
        for (met, count) in counts {
            let theirs = &others[others.partition_point(|each| each.face < met)].spots;
            if count >= CURVED_SAMPLES || (is_flat(spots) && is_flat(theirs)) {
                pairs.push(if side == 0 {
                    [*face, met]
                } else {
                    [met, *face]
                });
            }
        }
    }
    pairs
}

impl Round {
    fn of(part: &Probed, Sampled { face, spots, .. }: &Sampled) -> Option<Self> {
        let first = spots.first()?;
        let crossed = spots.iter().map(|spot| first.normal.cross(spot.normal));
        let axis = crossed
            .max_by(|a, b| a.length().total_cmp(&b.length()))
            .filter(|axis| axis.length() > 0.5)?
            .normalize();
        // Across the axis each point is the centre plus the signed radius times its normal.
        let steps = || {
            spots.iter().map(|spot| {
                (
                    (spot.point - first.point).reject_from_normalized(axis),
                    spot.normal - first.normal,
                )
            })
        };
        let radius = steps()
            .map(|(moved, turned)| moved.dot(turned))
            .sum::<f64>()
            / steps()
                .map(|(_, turned)| turned.length_squared())
                .sum::<f64>();
        let is_cylinder = steps().all(|(moved, turned)| {
            moved.distance(radius * turned) < 0.02 * radius.abs() && turned.dot(axis).abs() < 0.02
        });
        let (centre, mesh) = (
            first.point - radius * first.normal,
            part.skin.facets.mesh(part.skin.graph, *face),
        );
        let heights = mesh.points.iter().map(|point| (point - centre).dot(axis));
        let ends = [
            heights.clone().fold(f64::MAX, f64::min),
            heights.fold(f64::MIN, f64::max),
        ]
        .map(|height| centre + axis * height);
        let is_wide = spots
            .iter()
            .any(|a| spots.iter().any(|b| a.normal.dot(b.normal) < -0.2));
        is_cylinder.then_some(Self {
            face: *face,
            ends,
            radius: radius.abs(),
            is_hole: radius < 0.0,
            is_wide,
        })
    }

    fn moved(self, by: DAffine3) -> Self {
        Self {
            ends: self.ends.map(|end| by.transform_point3(end)),
            ..self
        }
    }

    fn fits(&self, other: &Self, gap: f64, parts_touch: bool) -> bool {
        let (radius, length) = (
            self.radius.max(other.radius),
            self.ends[0].distance(self.ends[1]),
        );
        let axis = (self.ends[1] - self.ends[0]) / length;
        let [from, to] = other.ends.map(|end| (end - self.ends[0]).dot(axis));
        let (low, high) = (from.min(to).max(0.0), from.max(to).min(length));
        let nearest = other.ends[0].lerp(other.ends[1], (low.midpoint(high) - from) / (to - from));
        let is_coaxial = (to - from).abs() > ALIGNED * other.ends[0].distance(other.ends[1])
            && (nearest - self.ends[0])
                .reject_from_normalized(axis)
                .length()
                < OFF_AXIS * radius;
        let engages = match (self.is_hole, other.is_hole) {
            (false, false) => false,
            (true, true) => {
                parts_touch && self.is_wide && other.is_wide && low - high < APART * radius + gap
            }
            _ => {
                high - low > gap
                    && ((self.is_wide && other.is_wide) || (self.radius - other.radius).abs() < gap)
            }
        };
        is_coaxial && engages && radius <= LOOSEST * self.radius.min(other.radius)
    }
}
