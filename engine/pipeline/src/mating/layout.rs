//! The sampled parts of an assembly, and which of their instances come near each other.
//!
//! Each part is sampled once, in its own frame. Pairs of instances that are the same two parts in
//! the same relative position make one [`Pairing`], which is examined once for all of them.

use std::collections::HashMap;

use brepress_base::cancel::CancelToken;
use brepress_base::error::Error;
use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::{Bounds, FaceId, Graph};
use brepress_model::assembly::Placed;
use glam::DAffine3;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

/// A part's faces share this many samples by area, but each gets a number within the limits below.
const SAMPLES_PER_PART: f64 = 512.0;
const MIN_SAMPLES_PER_FACE: f64 = 16.0;
const MAX_SAMPLES_PER_FACE: f64 = 128.0;
/// Faces touch within this share of the smaller part's diagonal. It equals the error that the
/// display's triangles may have.
const GAP_SHARE: f64 = 2e-3;
/// A face is near another part within this share of that part's diagonal. It must reach past
/// contact, since the holes of one bolt may lie some way apart.
const NEAR_SHARE: f64 = 0.1;
/// Two relative placements are the same if their numbers, times this, round to the same integers.
/// Those that differ by rounding and are told apart only cost time.
const PLACEMENT_SCALE: f64 = 1e7;

pub(super) struct SampledPart<'a> {
    pub skin: Skin<'a>,
    pub bounds: Bounds,
    /// In the order of their ids.
    pub faces: Vec<SampledFace>,
}

pub(super) struct SampledFace {
    pub id: FaceId,
    pub bounds: Bounds,
    pub samples: Vec<Spot>,
}

/// The box of an instance, with its index.
type InstanceBox = GeomWithData<Rectangle<[f64; 3]>, usize>;

pub(crate) struct Layout<'a> {
    pub(super) parts: Vec<SampledPart<'a>>,
    pub(super) placed: &'a [Placed],
    pub(super) index: RTree<InstanceBox>,
}

/// One of the two parts of a pairing.
#[derive(Clone, Copy)]
pub(super) enum Side {
    First,
    Second,
}

/// Two instances that may meet, and all other pairs of the same parts that lie the same way.
pub(super) struct Pairing {
    parts: [usize; 2],
    into_other: [DAffine3; 2],
    /// Faces touch within this distance.
    pub gap: f64,
    pub instances: Vec<[usize; 2]>,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];

    pub fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

impl Pairing {
    pub fn part(&self, side: Side) -> usize {
        self.parts[side as usize]
    }

    /// From the frame of one side's part to that of the other's.
    pub fn transform_from(&self, side: Side) -> DAffine3 {
        self.into_other[side as usize]
    }
}

impl<'a> SampledPart<'a> {
    fn new(graph: &'a Graph) -> Self {
        let skin = Skin::whole(graph, Quality::for_body(graph));
        let area: f64 = graph.faces.keys().map(|&face| skin.area(face)).sum();
        let mut bounds = Bounds::EMPTY;
        let mut faces = Vec::new();
        for &id in graph.faces.keys() {
            let earned = SAMPLES_PER_PART * skin.area(id) / area;
            let count = earned.clamp(MIN_SAMPLES_PER_FACE, MAX_SAMPLES_PER_FACE);
            let face = SampledFace {
                id,
                bounds: Bounds::of(skin.facets.mesh(graph, id).points.iter().copied()),
                samples: skin.samples(id, count as usize),
            };
            bounds = bounds.union(face.bounds);
            faces.push(face);
        }
        Self {
            skin,
            bounds,
            faces,
        }
    }

    /// The face must be one of this part's.
    pub fn face(&self, id: FaceId) -> &SampledFace {
        &self.faces[self.faces.partition_point(|face| face.id < id)]
    }

    /// How far the part's triangles may lie from its faces.
    pub fn chord(&self) -> f64 {
        self.skin.facets.quality.chord()
    }
}

impl<'a> Layout<'a> {
    /// `graphs` has a body for each part.
    pub fn new(
        graphs: &'a [Graph],
        placed: &'a [Placed],
        cancel: &CancelToken,
    ) -> Result<Self, Error> {
        let mut parts = Vec::new();
        for graph in graphs {
            cancel.check()?;
            parts.push(SampledPart::new(graph));
        }
        let mut boxes = Vec::new();
        for (index, instance) in placed.iter().enumerate() {
            let own = parts[instance.part].bounds;
            let gap = GAP_SHARE * own.diagonal();
            let Bounds { low, high } = own.moved(instance.placement).grown(gap);
            // A part without faces has no box.
            if (low + high).is_finite() {
                let corners = Rectangle::from_corners(low.into(), high.into());
                boxes.push(InstanceBox::new(corners, index));
            }
        }
        Ok(Self {
            parts,
            placed,
            index: RTree::bulk_load(boxes),
        })
    }

    /// All pairs of instances whose boxes meet.
    pub(super) fn pairings(&self) -> Vec<Pairing> {
        let mut pairs: Vec<_> = self
            .index
            .intersection_candidates_with_other_tree(&self.index)
            .map(|(a, b)| [a.data, b.data])
            .filter(|[a, b]| a < b)
            .collect();
        pairs.sort_unstable();

        let mut pairings = Vec::new();
        let mut known = HashMap::new();
        for instances in pairs {
            let [first, second] = instances.map(|instance| &self.placed[instance]);
            let parts = [first.part, second.part];
            let into_second = second.placement.inverse() * first.placement;
            let rounded = into_second
                .to_cols_array()
                .map(|number| (number * PLACEMENT_SCALE).round() as i64);
            let index = *known.entry((parts, rounded)).or_insert(pairings.len());
            if index == pairings.len() {
                pairings.push(self.new_pairing(parts, into_second));
            }
            pairings[index].instances.push(instances);
        }
        pairings
    }

    fn new_pairing(&self, parts: [usize; 2], into_second: DAffine3) -> Pairing {
        let [first, second] = parts.map(|part| self.parts[part].bounds.diagonal());
        Pairing {
            parts,
            into_other: [into_second, into_second.inverse()],
            gap: GAP_SHARE * first.min(second),
            instances: Vec::new(),
        }
    }

    /// The faces of one side of a pairing that come near the other, with their indices.
    pub(super) fn near_faces(
        &self,
        pairing: &Pairing,
        side: Side,
    ) -> impl Iterator<Item = (usize, &SampledFace)> {
        let other = self.parts[pairing.part(side.other())].bounds;
        let reach = other
            .moved(pairing.transform_from(side.other()))
            .grown(pairing.gap + NEAR_SHARE * other.diagonal());
        let faces = self.parts[pairing.part(side)].faces.iter().enumerate();
        faces.filter(move |(_, face)| face.bounds.overlaps(&reach))
    }
}
