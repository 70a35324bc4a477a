//! Simplifies one part: the features of each valid solid, its walls, and then its envelope.

use std::collections::BTreeSet;

use brepress_brep::{Body, Graph};

use super::audit::audit;
use super::enclose::Originals;
use super::pattern::join_patterns;
use super::record::{Counts, Reduced};
use super::search::search;
use super::thin::thin;
use super::verify::solid_defect;
use super::workpiece::Workpiece;
use crate::recognize::Kind;
use crate::rules::Rules;

/// A hole, concave region, boss or rib that moves the surface by more than this share of an
/// assembly's diagonal is left to the envelope. Filling it saves a few facets, and spoils the look
/// of the whole.
const MAX_DEVIATION_SHARE: f64 = 0.03;

/// Removes all that the rules allow. `assembly_diagonal` is zero for a part on its own.
pub fn reduce(body: Body, rules: &Rules, assembly_diagonal: f64) -> Reduced {
    let mut work = Workpiece::new(body);
    let mut warnings = loose_geometry_warnings(&work.graph);
    let solids = valid_solids(&work, &mut warnings);

    // An envelope is fitted to the original, so that must be kept before anything is removed.
    let wants_envelope = rules.kinds.contains(&Kind::Envelope);
    let originals = wants_envelope.then(|| Originals::new(&work, &solids));
    let max_deviation = if wants_envelope && assembly_diagonal > 0.0 {
        MAX_DEVIATION_SHARE * assembly_diagonal
    } else {
        f64::INFINITY
    };

    let mut kept = Vec::new();
    for &solid in &solids {
        kept.extend(search(&mut work, rules, solid, max_deviation));
    }
    if !work.features.is_empty() {
        for &solid in &solids {
            kept.extend(audit(&mut work, solid));
        }
    }
    if rules.kinds.contains(&Kind::Wall) {
        // The walls of different solids do not depend on each other.
        let earlier = work.features.len();
        for &solid in &solids {
            kept.extend(thin(&mut work, rules, solid, earlier, max_deviation));
        }
    }
    if let Some(originals) = originals {
        kept.extend(originals.enclose(&mut work, rules, assembly_diagonal));
    }

    Reduced {
        counts: Counts::of(&work.graph, &work.facets),
        quality: work.facets.quality,
        coarsest: work.graph.into_body(),
        features: join_patterns(work.features),
        kept,
        warnings,
    }
}

/// The solids that pass the kernel's checker. Each of the others gets a warning.
fn valid_solids(work: &Workpiece, warnings: &mut Vec<String>) -> BTreeSet<u32> {
    let all: BTreeSet<_> = work
        .graph
        .shells
        .values()
        .filter_map(|shell| shell.solid)
        .collect();
    let mut valid = BTreeSet::new();
    for solid in all {
        if let Some(defect) = solid_defect(&work.graph, &work.faces_of(solid)) {
            warnings.push(format!(
                "an invalid solid ({defect}) is carried through unsimplified"
            ));
        } else {
            valid.insert(solid);
        }
    }
    valid
}

fn loose_geometry_warnings(graph: &Graph) -> Vec<String> {
    let mut warnings = Vec::new();
    if graph
        .faces
        .keys()
        .any(|&face| graph.solid_of(face).is_none())
    {
        warnings.push("open shells are carried through unsimplified".to_owned());
    }
    if graph.edges.keys().any(|&edge| graph.uses(edge).is_empty()) {
        warnings.push("wires are carried through unsimplified".to_owned());
    }
    warnings
}
