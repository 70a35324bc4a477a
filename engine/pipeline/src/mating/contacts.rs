//! Faces that lie on each other, shafts in holes, and holes that line up for a bolt.
//!
//! Two faces touch where a sample of one lies within the pairing's gap of the other, and their
//! normals are opposed there. The samples of both sides are tried, since a small face can lie
//! between all the samples of a large one. Contact along a line or at a point does not count.
//!
//! Cylinders can fit without touching, so `cylinder` compares their axes and radii.

use std::collections::{BTreeMap, BTreeSet};

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_brep::FaceId;

use crate::mating::cylinder::{ALIGNED_COSINE, Cylinder};
use crate::mating::layout::{Layout, Pairing, SampledFace, SampledPart, Side};

/// Curved faces must touch at this many samples, since a fillet is tangent to the plane beside it.
const MIN_CURVED_SAMPLES: usize = 3;
/// Faces are searched for by their triangles, which lie up to a chord off them. So the search
/// reaches this many chords past the gap, and the true distance decides.
const SEARCH_CHORDS: f64 = 3.0;

#[derive(Default)]
pub(crate) struct Mates {
    /// For each part, the faces that mate in some instance.
    pub faces: Vec<BTreeSet<FaceId>>,
    /// In the order of their instances.
    pub pairs: Vec<MatingPair>,
}

pub(crate) struct MatingPair {
    pub instances: [usize; 2],
    /// Whether faces lie on each other.
    pub touching: bool,
    /// Whether a shaft is in a hole, or two holes line up.
    pub coaxial: bool,
}

/// For each face of a part, its cylinder if it is one.
type Cylinders = Vec<Option<Cylinder>>;

pub(crate) fn mates(layout: &Layout, cancel: &CancelToken) -> Result<Mates, Error> {
    let cylinders: Vec<Cylinders> = layout.parts.iter().map(cylinders_of).collect();
    let mut mates = Mates {
        faces: vec![BTreeSet::new(); layout.parts.len()],
        pairs: Vec::new(),
    };
    for pairing in layout.pairings() {
        cancel.check()?;
        let mut in_contact = touching_faces(layout, &pairing, Side::First);
        in_contact.extend(touching_faces(layout, &pairing, Side::Second));
        let touching = !in_contact.is_empty();
        let fitting = coaxial_faces(layout, &pairing, &cylinders, touching);
        let coaxial = !fitting.is_empty();
        if !touching && !coaxial {
            continue;
        }
        for [first, second] in in_contact.into_iter().chain(fitting) {
            mates.faces[pairing.part(Side::First)].insert(first);
            mates.faces[pairing.part(Side::Second)].insert(second);
        }
        for instances in pairing.instances {
            mates.pairs.push(MatingPair {
                instances,
                touching,
                coaxial,
            });
        }
    }
    mates.pairs.sort_unstable_by_key(|pair| pair.instances);
    Ok(mates)
}

fn cylinders_of(part: &SampledPart) -> Cylinders {
    let faces = part.faces.iter();
    faces.map(|face| Cylinder::fit(part, face)).collect()
}

/// The pairs of cylinders that fit each other, with the first side's face first.
fn coaxial_faces(
    layout: &Layout,
    pairing: &Pairing,
    cylinders: &[Cylinders],
    parts_touch: bool,
) -> Vec<[FaceId; 2]> {
    let [firsts, seconds] = Side::BOTH.map(|side| {
        let of_part = &cylinders[pairing.part(side)];
        let near = layout.near_faces(pairing, side);
        Vec::from_iter(near.filter_map(|(index, _)| of_part[index]))
    });
    let mut pairs = Vec::new();
    for first in firsts {
        let first = first.moved(pairing.transform_from(Side::First));
        for second in &seconds {
            if first.mates_with(second, pairing.gap, parts_touch) {
                pairs.push([first.face, second.face]);
            }
        }
    }
    pairs
}

/// The pairs of faces that the samples of one side show to touch, with the first side's face first.
fn touching_faces(layout: &Layout, pairing: &Pairing, side: Side) -> Vec<[FaceId; 2]> {
    let other = &layout.parts[pairing.part(side.other())];
    let mut pairs = Vec::new();
    for (_, face) in layout.near_faces(pairing, side) {
        for (met, count) in count_contacts(face, other, pairing, side) {
            if count >= MIN_CURVED_SAMPLES || (is_flat(face) && is_flat(other.face(met))) {
                pairs.push(match side {
                    Side::First => [face.id, met],
                    Side::Second => [met, face.id],
                });
            }
        }
    }
    pairs
}

/// How often the samples of a face, which is on `side`, lie on each face of the other part.
fn count_contacts(
    face: &SampledFace,
    other: &SampledPart,
    pairing: &Pairing,
    side: Side,
) -> BTreeMap<FaceId, usize> {
    let into_other = pairing.transform_from(side);
    let reach = pairing.gap + SEARCH_CHORDS * other.chord();
    let mut counts = BTreeMap::new();
    for sample in &face.samples {
        let point = into_other.transform_point3(sample.point);
        let normal = into_other.transform_vector3(sample.normal);
        for foot in other.skin.feet_near(point, reach) {
            let is_opposed = foot.normal.dot(normal) < -ALIGNED_COSINE;
            if is_opposed && foot.point.distance(point) <= pairing.gap {
                *counts.entry(foot.face).or_default() += 1;
            }
        }
    }
    counts
}

fn is_flat(face: &SampledFace) -> bool {
    let samples = &face.samples;
    samples
        .iter()
        .all(|sample| sample.normal.dot(samples[0].normal) > ALIGNED_COSINE)
}
