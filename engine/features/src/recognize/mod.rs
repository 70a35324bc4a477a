//! Finding features. Everything here reads a body and changes nothing.
//!
//! A [`Survey`] measures one solid once, and each recogniser then proposes [`Candidate`]s from it.
//! Candidates may overlap, and only an attempt at removal shows whether one can go. The tests use
//! ratios and angles only, so they hold when a part is moved, turned or scaled.
//!
//! | Module | Finds |
//! |---|---|
//! | `inner_loop` | Holes, pockets and bosses that are bounded by inner loops of other faces |
//! | `depression` | Slots, steps, grooves, and holes that cross edges |
//! | `void` | Closed voids |
//! | `protrusion` | Ribs, and bosses that stand on several faces |
//! | `lettering` | Text, by grouping what the modules above have found |
//! | `blend`, `chamfer` | Fillets and chamfers, which `network` joins into features |
//! | `wall`, `beam` | Thin walls and long members, for thinning |

mod beam;
mod blend;
mod candidate;
mod chamfer;
mod depression;
mod inner_loop;
mod kind;
mod lettering;
mod network;
mod protrusion;
mod survey;
mod void;
mod wall;

use std::collections::BTreeSet;

pub use self::beam::Section;
pub(crate) use self::beam::{Beam, beam};
pub(crate) use self::candidate::{Candidate, Faces, Ribbon};
pub use self::kind::Kind;
pub(crate) use self::survey::{Survey, span};
pub(crate) use self::wall::{Pair, face_pairs};

/// The kinds that add or take away a volume. They are found together, since the same faces can
/// turn out to be any of them.
const VOLUMETRIC_KINDS: [Kind; 4] = [Kind::Hole, Kind::Concave, Kind::Boss, Kind::Rib];

/// The candidates of the given kinds. They may overlap.
pub(crate) fn recognize(survey: &Survey, kinds: &[Kind]) -> Vec<Candidate> {
    let mut found = Vec::new();
    if VOLUMETRIC_KINDS.iter().any(|kind| kinds.contains(kind)) {
        found.extend(volumetric_candidates(survey));
    }
    if kinds.contains(&Kind::Fillet) {
        found.extend(blend::find(survey));
    }
    if kinds.contains(&Kind::Chamfer) {
        found.extend(chamfer::find(survey));
    }
    found.retain(|candidate| kinds.contains(&candidate.kind));
    found
}

fn volumetric_candidates(survey: &Survey) -> Vec<Candidate> {
    let mut found = inner_loop::find(survey);
    let depressions = inner_loop::adopt_steps(survey, &mut found, depression::find(survey));
    found.extend(void::find(survey));
    found.extend(depressions);
    found.extend(protrusion::find(survey));

    // Several recognisers can find the same faces. The first one decides what they are.
    let mut seen = BTreeSet::new();
    found.retain(|candidate| seen.insert(candidate.faces.clone()));
    lettering::gather(survey, found)
}
