//! Simplifies one part: recognise, remove what can go, and repeat until nothing new is uncovered.

use std::collections::{BTreeMap, BTreeSet};

use brepress_kernel::Shape;

use super::dependence::join_patterns;
use super::workpiece::Workpiece;
use super::{Counts, Kept, KeptFeature, Reduced};
use crate::Rules;
use crate::brep::{Body, Graph};
use crate::recognize::{Candidate, Faces, Survey, recognize};

pub(crate) fn reduce(body: Body, rules: &Rules) -> Reduced {
    let mut work = Workpiece::new(body);
    let (mut kept, mut warnings) = (Vec::new(), loose_geometry(&work.graph));
    let solids: BTreeSet<_> = work.graph.shells.values().filter_map(|shell| shell.solid).collect();
    for solid in solids {
        match defect(&work.graph, &work.faces_of(solid)) {
            Some(defect) => {
                warnings.push(format!("an invalid solid ({defect}) is carried through unsimplified"))
            }
            None => kept.extend(reduce_solid(&mut work, solid, rules)),
        }
    }
    let (counts, quality) = (Counts::of(&work.graph, &work.facets), work.facets.quality);
    Reduced {
        coarsest: work.graph.into_body(),
        counts,
        quality,
        features: join_patterns(work.features),
        kept,
        warnings,
    }
}

fn loose_geometry(graph: &Graph) -> Vec<String> {
    let sheets = graph.faces.keys().any(|&face| graph.solid_of(face).is_none());
    let wires = graph.edges.keys().any(|&edge| graph.uses(edge).is_empty());
    let found = [(sheets, "open shells"), (wires, "wires")].into_iter().filter(|(present, _)| *present);
    found.map(|(_, what)| format!("{what} are carried through unsimplified")).collect()
}

/// What the kernel finds wrong with a solid, if anything.
fn defect(graph: &Graph, faces: &Faces) -> Option<String> {
    let loops: BTreeMap<_, _> = faces.iter().map(|&face| (face, graph.loops_of(face).to_vec())).collect();
    Shape::from_flat(&graph.excerpt(&loops, true))
        .and_then(|shape| shape.defect())
        .unwrap_or_else(|error| Some(error.0))
}

fn reduce_solid(work: &mut Workpiece, solid: u32, rules: &Rules) -> Vec<KeptFeature> {
    loop {
        let survey = Survey::new(&work.graph, &work.facets, work.faces_of(solid));
        let wanted = recognize(&survey).into_iter().filter(|candidate| rules.kinds.contains(&candidate.kind));
        let mut candidates: Vec<_> =
            wanted.map(|candidate| (survey.area_of(&candidate.faces), candidate)).collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (before, mut kept) = (work.features.len(), Vec::new());
        for (area, candidate) in candidates {
            let present = candidate.faces.iter().all(|face| work.graph.faces.contains_key(face));
            if present && let Err(reason) = attempt(work, &candidate, rules) {
                kept.push(describe(&work.graph, &candidate, area, &reason));
            }
        }
        if work.features.len() == before {
            return kept;
        }
    }
}

fn attempt(work: &mut Workpiece, candidate: &Candidate, rules: &Rules) -> Result<(), Kept> {
    match rules.max_sizes.get(&candidate.kind) {
        // The slack lets a 6 mm hole pass a limit of 6 mm.
        Some(&limit) if candidate.size > limit * (1.0 + 1e-4) => Err(Kept::TooLarge { limit }),
        _ => work.remove(candidate),
    }
}

fn describe(graph: &Graph, candidate: &Candidate, area: f64, reason: &Kept) -> KeptFeature {
    KeptFeature {
        kind: candidate.kind,
        area,
        size: candidate.size,
        code: reason.code().to_owned(),
        reason: reason.to_string(),
        faces: candidate.faces.iter().copied().collect(),
        step_faces: candidate.faces.iter().flat_map(|&face| graph[face].sources.clone()).collect(),
    }
}
