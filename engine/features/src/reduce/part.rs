//! Simplifies one part: the features of each valid solid, its walls, and then its envelope.

use std::collections::BTreeSet;

use super::audit::audit;
use super::dependence::join_patterns;
use super::enclose::Originals;
use super::search::search;
use super::thin::thin;
use super::verify::solid_defect;
use super::workpiece::Workpiece;
use super::{Counts, Reduced};
use crate::recognize::Kind;
use crate::rules::Rules;
use brepress_brep::{Body, Graph};

/// A hole, concave region, boss or rib that moves the surface by more than this share of an assembly's
/// diagonal is left to the envelope. Filling it saves a few facets, and spoils the look of the whole.
const LARGEST_SHIFT: f64 = 0.03;

/// `assembly_diagonal` is zero for a part on its own.
pub fn reduce(body: Body, rules: &Rules, assembly_diagonal: f64) -> Reduced {
    let mut work = Workpiece::new(body);
    let mut warnings = loose_geometry(&work.graph);
    let mut solids: BTreeSet<_> = work
        .graph
        .shells
        .values()
        .filter_map(|shell| shell.solid)
        .collect();
    solids.retain(|&solid| {
        let defect = solid_defect(&work.graph, &work.faces_of(solid));
        let warning =
            |defect| format!("an invalid solid ({defect}) is carried through unsimplified");
        defect
            .map(|defect| warnings.push(warning(defect)))
            .is_none()
    });
    let originals = rules
        .kinds
        .contains(&Kind::Envelope)
        .then(|| Originals::new(&work, &solids));
    let in_assembly = originals.is_some() && assembly_diagonal > 0.0;
    let shift = if in_assembly {
        LARGEST_SHIFT * assembly_diagonal
    } else {
        f64::INFINITY
    };
    let mut kept: Vec<_> = solids
        .iter()
        .flat_map(|&solid| search(&mut work, rules, solid, shift))
        .collect();
    if !work.features.is_empty() {
        kept.extend(solids.iter().flat_map(|&solid| audit(&mut work, solid)));
    }
    let earlier = work.features.len();
    if rules.kinds.contains(&Kind::Wall) {
        kept.extend(
            solids
                .iter()
                .filter_map(|&solid| thin(&mut work, rules, solid, earlier, shift)),
        );
    }
    kept.extend(
        originals.and_then(|originals| originals.enclose(&mut work, rules, assembly_diagonal)),
    );
    Reduced {
        counts: Counts::of(&work.graph, &work.facets),
        quality: work.facets.quality,
        coarsest: work.graph.into_body(),
        features: join_patterns(work.features),
        kept,
        warnings,
    }
}

fn loose_geometry(graph: &Graph) -> Vec<String> {
    let sheets = graph
        .faces
        .keys()
        .any(|&face| graph.solid_of(face).is_none());
    let wires = graph.edges.keys().any(|&edge| graph.uses(edge).is_empty());
    let found = [(sheets, "open shells"), (wires, "wires")]
        .into_iter()
        .filter(|(present, _)| *present);
    found
        .map(|(_, what)| format!("{what} are carried through unsimplified"))
        .collect()
}
