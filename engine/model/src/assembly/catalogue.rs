//! All features of an assembly, in the one order that defines its levels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use serde::{Deserialize, Serialize};

use brepress_brep::facets::Quality;
use brepress_brep::tolerance::RESOLUTION;
use brepress_features::reduce::{Counts, Feature, Record, Reduced};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PartEntry {
    pub quality: Quality,
    pub coarsest: Counts,
    /// In the order of removal: any level removes the first few.
    pub features: Vec<Feature>,
    /// In a shared copy, a bound on how far the finest body is from the original. It has its own chunk.
    #[serde(skip)]
    pub withheld: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Catalogue {
    pub parts: Vec<PartEntry>,
    /// For each level, the part that loses its next feature.
    pub order: Vec<u32>,
}

impl PartEntry {
    pub fn counts(&self, removed: usize) -> Counts {
        self.features[removed..]
            .iter()
            .fold(self.coarsest, |counts, feature| {
                counts.plus(feature.saves, 1)
            })
    }

    pub fn deviation(&self, removed: usize) -> f64 {
        self.features[..removed]
            .iter()
            .map(|feature| feature.deviation)
            .fold(self.withheld, f64::max)
    }
}

impl Catalogue {
    /// Orders all features by `rank`, lowest first, but never ahead of one that they depend on. The
    /// parts' own lists are reordered to match.
    pub fn new(parts: &mut [Reduced], rank: impl Fn(usize, &Feature) -> f64) -> Self {
        let mut graph = DiGraph::<(usize, usize), ()>::new();
        for (part, reduced) in parts.iter().enumerate() {
            let first = graph.node_count();
            for (index, (feature, _)) in reduced.features.iter().enumerate() {
                let node = graph.add_node((part, index));
                graph.extend_with_edges(
                    feature
                        .after
                        .iter()
                        .map(|&earlier| (NodeIndex::new(first + earlier as usize), node)),
                );
            }
        }
        // The bits of floats from zero up sort as the floats do.
        let entry = |node: NodeIndex| {
            let (part, index) = graph[node];
            Reverse((
                rank(part, &parts[part].features[index].0).abs().to_bits(),
                node,
            ))
        };
        let blockers = |node| graph.neighbors_directed(node, Direction::Incoming).count();
        let mut waiting: Vec<_> = graph.node_indices().map(blockers).collect();
        let mut ready: BinaryHeap<_> = graph
            .node_indices()
            .filter(|node| waiting[node.index()] == 0)
            .map(entry)
            .collect();
        let (mut order, mut sequences) = (Vec::new(), vec![Vec::new(); parts.len()]);
        while let Some(Reverse((_, node))) = ready.pop() {
            order.push(graph[node].0 as u32);
            sequences[graph[node].0].push(graph[node].1);
            for next in graph.neighbors(node) {
                waiting[next.index()] -= 1;
                ready.extend((waiting[next.index()] == 0).then(|| entry(next)));
            }
        }
        let entries = parts.iter_mut().zip(sequences).map(|(reduced, sequence)| {
            reorder(&mut reduced.features, &sequence);
            let features = reduced
                .features
                .iter()
                .map(|(feature, _)| feature.clone())
                .collect();
            PartEntry {
                quality: reduced.quality,
                coarsest: reduced.counts,
                features,
                withheld: 0.0,
            }
        });
        Self {
            parts: entries.collect(),
            order,
        }
    }

    /// As if the first `withheld[part]` features of each part had never been there.
    pub fn without(&self, withheld: &[usize]) -> Self {
        let entry = |(part, &count): (&PartEntry, &usize)| {
            let renumbered = |feature: &Feature| Feature {
                after: feature
                    .after
                    .iter()
                    .filter_map(|earlier| earlier.checked_sub(count as u32))
                    .collect(),
                ..feature.clone()
            };
            // The exact figure would be a dimension of what is withheld.
            let bound = part
                .deviation(count)
                .max(if count > 0 { RESOLUTION } else { 0.0 })
                .log2()
                .ceil()
                .exp2();
            let features = part.features[count..].iter().map(renumbered).collect();
            PartEntry {
                quality: part.quality,
                coarsest: part.coarsest,
                features,
                withheld: bound,
            }
        };
        let order = self
            .steps()
            .filter(|&(part, index)| index >= withheld[part])
            .map(|(part, _)| part as u32);
        Self {
            parts: self.parts.iter().zip(withheld).map(entry).collect(),
            order: order.collect(),
        }
    }

    pub fn is_well_formed(&self) -> bool {
        self.order
            .iter()
            .all(|&part| (part as usize) < self.parts.len())
            && self
                .removed_at(self.order.len())
                .into_iter()
                .eq(self.parts.iter().map(|part| part.features.len()))
    }

    /// How many features each part has lost at a level.
    pub fn removed_at(&self, level: usize) -> Vec<usize> {
        let mut removed = vec![0; self.parts.len()];
        self.order[..level]
            .iter()
            .for_each(|&part| removed[part as usize] += 1);
        removed
    }

    /// Each level's part, and the index of the feature that it loses, from level 1 up.
    pub fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut next = vec![0; self.parts.len()];
        self.order.iter().map(move |&part| {
            next[part as usize] += 1;
            (part as usize, next[part as usize] - 1)
        })
    }
}

fn reorder(features: &mut Vec<(Feature, Record)>, sequence: &[usize]) {
    let mut place = vec![0; sequence.len()];
    (0..).zip(sequence).for_each(|(new, &old)| place[old] = new);
    let mut placed: Vec<_> = place.iter().zip(features.drain(..)).collect();
    placed.sort_by_key(|(new, _)| **new);
    features.extend(placed.into_iter().map(|(_, mut entry)| {
        entry
            .0
            .after
            .iter_mut()
            .for_each(|earlier| *earlier = place[*earlier as usize]);
        entry
    }));
}
