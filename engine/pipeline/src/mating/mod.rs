//! How the instances of an assembly bear on each other: contacts, fits, overlaps and what is hidden.
//!
//! All of it is found from samples on the faces, between instances whose boxes meet in a spatial index.

mod contacts;
mod hidden;
mod interference;

use std::collections::HashMap;

use glam::DAffine3;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

pub use self::contacts::{Mates, mates};
pub use self::hidden::hidden;
pub use self::interference::{Overlap, overlaps};
use brepress_brep::facets::{Quality, Skin, Spot};
use brepress_brep::{Bounds, FaceId, Graph};
use brepress_model::assembly::Placed;

/// The fewest and the most samples of a face. A part's whole area earns as many as the most, four times over.
const SAMPLES: [f64; 2] = [16.0, 128.0];
/// Faces touch within this share of the smaller part's diagonal.
const GAP: f64 = 2e-3;

/// A part, ready for questions.
struct Probed<'a> {
    skin: Skin<'a>,
    bounds: Bounds,
    faces: Vec<Sampled>,
}

struct Sampled {
    face: FaceId,
    bounds: Bounds,
    spots: Vec<Spot>,
}

pub struct Layout<'a> {
    parts: Vec<Probed<'a>>,
    placed: &'a [Placed],
    index: RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>,
}

/// Two instances that may meet, and all other pairs of the same parts that lie the same way.
struct Pairing {
    parts: [usize; 2],
    /// From each part's frame to the other's.
    into_other: [DAffine3; 2],
    gap: f64,
    instances: Vec<[usize; 2]>,
}

impl<'a> Probed<'a> {
    fn new(graph: &'a Graph) -> Self {
        let skin = Skin::whole(graph, Quality::for_body(graph));
        let area: f64 = graph.faces.keys().map(|&face| skin.area(face)).sum();
        let sampled = |&face: &FaceId| {
            let count = (4.0 * SAMPLES[1] * skin.area(face) / area).clamp(SAMPLES[0], SAMPLES[1]);
            let bounds = Bounds::of(skin.facets.mesh(graph, face).points.iter().copied());
            Sampled {
                face,
                bounds,
                spots: skin.samples(face, count as usize),
            }
        };
        let faces: Vec<_> = graph.faces.keys().map(sampled).collect();
        Self {
            bounds: faces
                .iter()
                .map(|face| face.bounds)
                .fold(Bounds::EMPTY, Bounds::union),
            skin,
            faces,
        }
    }
}

impl<'a> Layout<'a> {
    /// `graphs` has a body for each part.
    pub fn new(graphs: &'a [Graph], placed: &'a [Placed]) -> Self {
        let parts: Vec<_> = graphs.iter().map(Probed::new).collect();
        let boxes = placed.iter().enumerate().filter_map(|(instance, placed)| {
            let own = parts[placed.part].bounds;
            let Bounds { low, high } = own.moved(placed.placement).grown(GAP * own.diagonal());
            (low + high).is_finite().then(|| {
                GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), instance)
            })
        });
        Self {
            index: RTree::bulk_load(boxes.collect()),
            parts,
            placed,
        }
    }

    fn pairings(&self) -> Vec<Pairing> {
        let meeting = self
            .index
            .intersection_candidates_with_other_tree(&self.index);
        let mut pairs: Vec<_> = meeting
            .map(|(a, b)| [a.data, b.data])
            .filter(|[a, b]| a < b)
            .collect();
        pairs.sort_unstable();
        let (mut pairings, mut known) = (Vec::new(), HashMap::new());
        for instances in pairs {
            let [a, b] = instances.map(|instance| &self.placed[instance]);
            let (parts, into_b) = ([a.part, b.part], b.placement.inverse() * a.placement);
            let key = (
                parts,
                into_b
                    .to_cols_array()
                    .map(|number| (number * 1e7).round() as i64),
            );
            let index = *known.entry(key).or_insert_with(|| {
                let gap = GAP
                    * self.parts[a.part]
                        .bounds
                        .diagonal()
                        .min(self.parts[b.part].bounds.diagonal());
                pairings.push(Pairing {
                    parts,
                    into_other: [into_b, into_b.inverse()],
                    gap,
                    instances: Vec::new(),
                });
                pairings.len() - 1
            });
            pairings[index].instances.push(instances);
        }
        pairings
    }

    /// The faces of one side of a pairing that come near the other, with their indices.
    fn near_faces(
        &self,
        pairing: &Pairing,
        side: usize,
    ) -> impl Iterator<Item = (usize, &Sampled)> {
        let other = self.parts[pairing.parts[1 - side]].bounds;
        let reach = other
            .moved(pairing.into_other[1 - side])
            .grown(pairing.gap + 0.1 * other.diagonal());
        self.parts[pairing.parts[side]]
            .faces
            .iter()
            .enumerate()
            .filter(move |(_, face)| face.bounds.overlaps(&reach))
    }
}
