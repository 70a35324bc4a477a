//! Puts envelopes in the place of what is left of a part's solids, where they are much lighter.

use std::collections::BTreeSet;

use super::envelope::{Envelope, Subject};
use super::kept::{Kept, KeptFeature};
use super::record::Recipe;
use super::verify::solid_defect;
use super::workpiece::{Replacement, Workpiece};
use crate::recognize::{Faces, Kind};
use crate::rules::Rules;

/// An envelope gives up exact geometry, so it has to save at least this share of the facets.
const MIN_SAVING: f64 = 0.3;
/// No envelope is lighter than a box, which has two triangles on each side.
const BOX_FACETS: i64 = 12;

/// Some solids that one envelope may stand for.
struct Group {
    solids: BTreeSet<u32>,
    subject: Subject,
}

impl Group {
    fn new(work: &Workpiece, solids: BTreeSet<u32>) -> Self {
        let subject = Subject::new(&work.graph, &work.facets, &work.faces_of_all(&solids));
        Self { solids, subject }
    }
}

/// An envelope, and the solids that it is to replace.
struct Choice<'a> {
    group: &'a Group,
    envelope: Envelope,
}

/// A part's solids as they were, singly and all together.
pub(super) struct Originals {
    singles: Vec<Group>,
    /// None unless there are several solids.
    whole: Option<Group>,
}

impl Originals {
    pub fn new(work: &Workpiece, solids: &BTreeSet<u32>) -> Self {
        Self {
            singles: solids
                .iter()
                .map(|&solid| Group::new(work, [solid].into()))
                .collect(),
            whole: (solids.len() > 1).then(|| Group::new(work, solids.clone())),
        }
    }

    /// Records one feature for the part, or says why there is none. A part that is light already
    /// gets neither.
    pub fn enclose(
        &self,
        work: &mut Workpiece,
        rules: &Rules,
        assembly_diagonal: f64,
    ) -> Option<KeptFeature> {
        let area = self.singles.iter().map(|group| group.subject.area).sum();
        let size = work.facets.quality.diagonal;
        let choices = match rules.max_sizes.get(&Kind::Envelope) {
            Some(&limit) if size > limit => Err(Kept::TooLarge { limit }),
            _ => self.choose(work, rules.envelope_error, assembly_diagonal),
        };
        let reason = choices
            .and_then(|choices| replace(work, &choices, area, size))
            .err()?;
        Some(KeptFeature::new(
            &work.graph,
            Kind::Envelope,
            area,
            size,
            &Faces::new(),
            &reason,
        ))
    }

    /// An envelope for each solid that gains by one, or one for all of them if that is far lighter.
    fn choose(
        &self,
        work: &Workpiece,
        error: Option<f64>,
        assembly_diagonal: f64,
    ) -> Result<Vec<Choice<'_>>, Kept> {
        let mut choices = Vec::new();
        let mut last_failure = None;
        // The facets of the whole part, with the envelopes that have been chosen.
        let mut total_facets = 0;
        for group in &self.singles {
            let mut facets = work.facets_of(&work.faces_of_all(&group.solids));
            if saves_enough(facets, BOX_FACETS) {
                match group.subject.fit(error, assembly_diagonal) {
                    Ok(envelope) if saves_enough(facets, envelope.facets()) => {
                        facets = envelope.facets();
                        choices.push(Choice { group, envelope });
                    }
                    Ok(_) => {}
                    Err(reason) => last_failure = Some(reason),
                }
            }
            total_facets += facets;
        }

        if let Some(group) = &self.whole
            && let Ok(envelope) = group.subject.fit(error, assembly_diagonal)
            && saves_enough(total_facets, envelope.facets())
        {
            return Ok(vec![Choice { group, envelope }]);
        }
        match last_failure {
            Some(reason) if choices.is_empty() => Err(reason),
            _ => Ok(choices),
        }
    }
}

fn saves_enough(facets_before: i64, facets_after: i64) -> bool {
    facets_after as f64 <= (1.0 - MIN_SAVING) * facets_before as f64
}

/// Records the chosen envelopes as one feature, if there are any. An error changes nothing.
fn replace(work: &mut Workpiece, choices: &[Choice], area: f64, size: f64) -> Result<(), Kept> {
    let deviations = choices.iter().map(|choice| choice.envelope.deviation);
    let Some(deviation) = deviations.reduce(f64::max) else {
        return Ok(());
    };
    let mut solid = first_unused_solid(work);
    let old_solids = choices
        .iter()
        .flat_map(|choice| &choice.group.solids)
        .copied()
        .collect();
    let old_faces = work.delete_solids(&old_solids);

    let mut new_faces = Faces::new();
    for Choice { group, envelope } in choices {
        for piece in &envelope.pieces {
            new_faces.extend(piece.add_to(&mut work.graph, solid, group.subject.colour));
            solid += 1;
        }
    }
    if let Some(defect) = solid_defect(&work.graph, &new_faces) {
        work.graph.roll_back();
        return Err(Kept::Invalid(defect));
    }

    let recipe = Recipe::Sheet {
        faces: old_faces.into_iter().collect(),
    };
    let replacement = Replacement {
        kind: Kind::Envelope,
        area,
        size,
        deviation,
        recipe,
    };
    work.record_replacement(replacement, work.features.len());
    Ok(())
}

/// A solid that was thinned has no shell any more, but keeps its number.
fn first_unused_solid(work: &Workpiece) -> u32 {
    let present = work.graph.shells.values().filter_map(|shell| shell.solid);
    let thinned = work.thinned.keys().copied();
    present.chain(thinned).max().map_or(0, |last| last + 1)
}
