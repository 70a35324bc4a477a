//! Puts envelopes in the place of what is left of a part's solids, where they are much lighter.

use std::collections::BTreeSet;

use super::envelope::{Envelope, Subject};
use super::verify::solid_defect;
use super::workpiece::Workpiece;
use super::{Feature, Kept, KeptFeature, Recipe, Record};
use crate::recognize::Faces;
use crate::recognize::Kind;
use crate::rules::Rules;

/// An envelope gives up exact geometry, so it has to save at least this share of the facets.
const LEAST_SAVING: f64 = 0.3;

/// Some solids that one envelope may stand for.
struct Group {
    solids: BTreeSet<u32>,
    subject: Subject,
}

/// A part's solids as they were, singly and all together.
pub(super) struct Originals {
    singles: Vec<Group>,
    whole: Option<Group>,
}

impl Originals {
    pub fn new(work: &Workpiece, solids: &BTreeSet<u32>) -> Self {
        let group = |solids: BTreeSet<u32>| Group {
            subject: Subject::new(&work.graph, &work.facets, &faces_of(work, &solids)),
            solids,
        };
        Self {
            singles: solids.iter().map(|&solid| group([solid].into())).collect(),
            whole: (solids.len() > 1).then(|| group(solids.clone())),
        }
    }

    /// Records one feature for the part, or says why there is none. A part that is light already needs none.
    pub fn enclose(
        &self,
        work: &mut Workpiece,
        rules: &Rules,
        assembly_diagonal: f64,
    ) -> Option<KeptFeature> {
        let (area, size) = (
            self.singles.iter().map(|group| group.subject.area).sum(),
            work.facets.quality.diagonal,
        );
        let outcome = match rules.max_sizes.get(&Kind::Envelope) {
            Some(&limit) if size > limit => Err(Kept::TooLarge { limit }),
            _ => self.choose(work, rules.envelope_error, assembly_diagonal),
        };
        let reason = outcome
            .and_then(|chosen| replace(work, &chosen, area, size))
            .err()?;
        Some(KeptFeature::new(
            &work.graph,
            Kind::Envelope,
            [area, size],
            &Faces::new(),
            &reason,
        ))
    }

    /// An envelope for each solid that gains by one, or one for all of them if that is far lighter.
    fn choose(
        &self,
        work: &Workpiece,
        error: Option<f64>,
        diagonal: f64,
    ) -> Result<Vec<(&Group, Envelope)>, Kept> {
        let facets = |group: &Group| work.facets_of(&faces_of(work, &group.solids));
        let is_lighter =
            |after: i64, before: i64| after as f64 <= (1.0 - LEAST_SAVING) * before as f64;
        let (mut chosen, mut total, mut failure) = (Vec::new(), 0, None);
        for group in &self.singles {
            let before = facets(group);
            total += before;
            // Nothing is lighter than a box.
            match is_lighter(12, before).then(|| group.subject.fit(error, diagonal)) {
                Some(Ok(envelope)) if is_lighter(envelope.facets(), before) => {
                    total -= before - envelope.facets();
                    chosen.push((group, envelope));
                }
                Some(Err(reason)) => failure = Some(reason),
                _ => {}
            }
        }
        let joint = self
            .whole
            .iter()
            .filter_map(|group| Some((group, group.subject.fit(error, diagonal).ok()?)));
        match (
            joint
                .into_iter()
                .find(|(_, envelope)| is_lighter(envelope.facets(), total)),
            failure,
        ) {
            (Some(joint), _) => Ok(vec![joint]),
            (None, Some(reason)) if chosen.is_empty() => Err(reason),
            _ => Ok(chosen),
        }
    }
}

fn faces_of(work: &Workpiece, solids: &BTreeSet<u32>) -> Faces {
    solids
        .iter()
        .flat_map(|&solid| work.faces_of(solid))
        .collect()
}

fn replace(
    work: &mut Workpiece,
    chosen: &[(&Group, Envelope)],
    area: f64,
    size: f64,
) -> Result<(), Kept> {
    let Some(deviation) = chosen
        .iter()
        .map(|(_, envelope)| envelope.deviation)
        .reduce(f64::max)
    else {
        return Ok(());
    };
    let used = work
        .graph
        .shells
        .values()
        .filter_map(|shell| shell.solid)
        .chain(work.thinned.keys().copied());
    let first_solid = used.max().map_or(0, |last| last + 1);
    let old = work.delete_solids(
        &chosen
            .iter()
            .flat_map(|(group, _)| group.solids.clone())
            .collect(),
    );
    let graph = &mut work.graph;
    let pieces = chosen
        .iter()
        .flat_map(|(group, envelope)| envelope.pieces.iter().map(|p| (p, group.subject.colour)));
    let new = pieces
        .zip(first_solid..)
        .flat_map(|((piece, colour), solid)| piece.add_to(graph, solid, colour))
        .collect();
    if let Some(defect) = solid_defect(graph, &new) {
        graph.roll_back();
        return Err(Kept::Invalid(defect));
    }
    let undo = graph.commit();
    work.facets.forget(&work.graph, &undo);
    let (saves, after) = (
        work.count_savings(&undo),
        (0..work.features.len() as u32).collect(),
    );
    let feature = Feature {
        kind: Kind::Envelope,
        count: 1,
        area,
        size,
        deviation,
        saves,
        after,
    };
    work.features.push((
        feature,
        Record {
            undo,
            recipes: vec![Recipe::Sheet {
                faces: old.into_iter().collect(),
            }],
        },
    ));
    Ok(())
}
