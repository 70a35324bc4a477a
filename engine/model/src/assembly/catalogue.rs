//! All features of an assembly, in the one order that defines its levels.
//!
//! Level N is the assembly without the first N features of that order. The order is a topological
//! sort that always takes the lowest-ranked feature whose dependencies are gone, so every level is
//! a valid model. Each part lists its own features in the same order, and so the state of a part is
//! a single number: how many features it has lost.
//!
//! ```text
//! order:              A  B  A  A  B
//! level:            0  1  2  3  4  5
//! removed from A:   0  1  1  2  3  3
//! removed from B:   0  0  1  1  1  2
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use brepress_brep::facets::Quality;
use brepress_brep::tolerance::RESOLUTION;
use brepress_features::reduce::{Counts, Feature, Record, Reduced};
use petgraph::Direction;
use petgraph::graph::{DiGraph, NodeIndex};
use serde::{Deserialize, Serialize};

/// What is known of a part without reading its geometry.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PartEntry {
    pub quality: Quality,
    pub coarsest: Counts,
    /// In the order of removal: any level removes the first few.
    pub features: Vec<Feature>,
    /// In a shared copy, a bound on how far the finest body is from the original. It is stored in a
    /// chunk of its own.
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
    fn new(reduced: &Reduced) -> Self {
        let features = reduced.features.iter().map(|(feature, _)| feature.clone());
        Self {
            quality: reduced.quality,
            coarsest: reduced.counts,
            features: features.collect(),
            withheld: 0.0,
        }
    }

    /// The faces and facets of the part without its first `removed` features.
    pub fn counts(&self, removed: usize) -> Counts {
        let mut counts = self.coarsest;
        for feature in &self.features[removed..] {
            counts = counts.plus(feature.saves, 1);
        }
        counts
    }

    /// How far the part without its first `removed` features may be from the original.
    pub fn deviation(&self, removed: usize) -> f64 {
        self.features[..removed]
            .iter()
            .map(|feature| feature.deviation)
            .fold(self.withheld, f64::max)
    }

    /// How many features go before the first whose deviation passes `bound`.
    pub(super) fn removable_within(&self, bound: f64) -> usize {
        self.features
            .iter()
            .take_while(|feature| feature.deviation <= bound)
            .count()
    }

    /// As if the first `count` features had never been there.
    fn without(&self, count: usize) -> Self {
        let mut features = self.features[count..].to_vec();
        for feature in &mut features {
            feature.after = feature
                .after
                .iter()
                .filter_map(|earlier| earlier.checked_sub(count as u32))
                .collect();
        }
        // The exact deviation would be a dimension of what is withheld, so it is rounded up to a
        // power of two. It stays above zero, since the part is no longer the original.
        let least = if count > 0 { RESOLUTION } else { 0.0 };
        let deviation = self.deviation(count).max(least);
        Self {
            quality: self.quality,
            coarsest: self.coarsest,
            features,
            withheld: deviation.log2().ceil().exp2(),
        }
    }
}

impl Catalogue {
    /// Orders all features by `rank`, lowest first, but never ahead of one that they depend on. The
    /// parts' own lists are reordered to match.
    pub fn new(parts: &mut [Reduced], rank: impl Fn(usize, &Feature) -> f64) -> Self {
        let mut order = Vec::new();
        let mut sequences = vec![Vec::new(); parts.len()];
        for feature in removal_order(parts, rank) {
            order.push(feature.part as u32);
            sequences[feature.part].push(feature.index);
        }
        for (reduced, sequence) in parts.iter_mut().zip(&sequences) {
            reorder(&mut reduced.features, sequence);
        }
        Self {
            parts: parts.iter().map(PartEntry::new).collect(),
            order,
        }
    }

    /// As if the first `withheld[part]` features of each part had never been there.
    pub(crate) fn without(&self, withheld: &[usize]) -> Self {
        let parts = self
            .parts
            .iter()
            .zip(withheld)
            .map(|(part, &count)| part.without(count));
        let order = self
            .steps()
            .filter(|&(part, index)| index >= withheld[part])
            .map(|(part, _)| part as u32);
        Self {
            parts: parts.collect(),
            order: order.collect(),
        }
    }

    /// Whether the order names each part exactly as often as it has features.
    pub(crate) fn is_well_formed(&self) -> bool {
        let names_known_parts = self
            .order
            .iter()
            .all(|&part| (part as usize) < self.parts.len());
        names_known_parts && self.removed_at(self.order.len()) == self.feature_counts()
    }

    /// How many features each part has, and so has lost at the coarsest level.
    pub(crate) fn feature_counts(&self) -> Vec<usize> {
        self.parts.iter().map(|part| part.features.len()).collect()
    }

    /// How many features each part has lost at a level.
    pub fn removed_at(&self, level: usize) -> Vec<usize> {
        let mut removed = vec![0; self.parts.len()];
        for &part in &self.order[..level] {
            removed[part as usize] += 1;
        }
        removed
    }

    /// Each level's part, and the index of the feature that it loses, from level 1 up.
    pub fn steps(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut removed = vec![0; self.parts.len()];
        self.order.iter().map(move |&part| {
            let part = part as usize;
            let feature = removed[part];
            removed[part] += 1;
            (part, feature)
        })
    }
}

/// A feature, by its index in its part before the part's list is reordered.
#[derive(Clone, Copy)]
struct FeatureIndex {
    part: usize,
    index: usize,
}

/// An arc leads from each feature to those that can only be removed after it.
fn dependency_graph(parts: &[Reduced]) -> DiGraph<FeatureIndex, ()> {
    let mut graph = DiGraph::new();
    for (part, reduced) in parts.iter().enumerate() {
        let first_node = graph.node_count();
        for (index, (feature, _)) in reduced.features.iter().enumerate() {
            let node = graph.add_node(FeatureIndex { part, index });
            for &earlier in &feature.after {
                graph.add_edge(NodeIndex::new(first_node + earlier as usize), node, ());
            }
        }
    }
    graph
}

/// Kahn's topological sort, with a heap. Equal ranks go by part, and then by index.
fn removal_order(parts: &[Reduced], rank: impl Fn(usize, &Feature) -> f64) -> Vec<FeatureIndex> {
    let graph = dependency_graph(parts);
    let heap_entry = |node: NodeIndex| {
        let FeatureIndex { part, index } = graph[node];
        let (feature, _) = &parts[part].features[index];
        // The bits of floats from zero up sort as the floats do.
        Reverse((rank(part, feature).abs().to_bits(), node))
    };

    let mut blockers = Vec::new();
    let mut ready = BinaryHeap::new();
    for node in graph.node_indices() {
        let count = graph.neighbors_directed(node, Direction::Incoming).count();
        blockers.push(count);
        if count == 0 {
            ready.push(heap_entry(node));
        }
    }

    let mut order = Vec::new();
    while let Some(Reverse((_, node))) = ready.pop() {
        order.push(graph[node]);
        for dependent in graph.neighbors(node) {
            blockers[dependent.index()] -= 1;
            if blockers[dependent.index()] == 0 {
                ready.push(heap_entry(dependent));
            }
        }
    }
    order
}

/// Puts a part's features in the order of `sequence`, which lists their old indices, and renumbers
/// their dependencies.
fn reorder(features: &mut Vec<(Feature, Record)>, sequence: &[usize]) {
    let mut new_indices = vec![0; sequence.len()];
    for (new, &old) in (0..).zip(sequence) {
        new_indices[old] = new;
    }
    let mut numbered: Vec<_> = new_indices.iter().zip(features.drain(..)).collect();
    numbered.sort_by_key(|(new, _)| **new);
    for (_, (mut feature, record)) in numbered {
        for earlier in &mut feature.after {
            *earlier = new_indices[*earlier as usize];
        }
        features.push((feature, record));
    }
}
