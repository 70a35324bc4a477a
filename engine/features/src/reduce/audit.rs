//! Checks each simplified solid whole, and takes back a removal that broke it unnoticed.
//!
//! Removals are checked where they change something, which can miss a fault between distant faces.

use brepress_brep::{Body, Graph};

use super::kept::{Kept, KeptFeature};
use super::record::{Feature, Recipe, Record};
use super::site::faces_of_solid;
use super::verify::solid_defect;
use super::workpiece::Workpiece;

/// Returns the features that were put back. `solid` was valid before any removal.
pub(super) fn audit(work: &mut Workpiece, solid: u32) -> Vec<KeptFeature> {
    let mut kept = Vec::new();
    while !work.features.is_empty()
        && let Some(defect) = defect_of(&work.graph, solid)
    {
        let reason = Kept::Invalid(defect);
        let culprit = first_bad_removal(work, solid);
        // The latest removal must be undone first.
        for (feature, record) in take_with_dependents(work, culprit).into_iter().rev() {
            kept.push(put_back(work, &feature, record, &reason));
        }
    }
    kept
}

fn defect_of(graph: &Graph, solid: u32) -> Option<String> {
    solid_defect(graph, &faces_of_solid(graph, solid))
}

/// Bisects the history for the removal after which the solid is no longer valid.
fn first_bad_removal(work: &Workpiece, solid: u32) -> usize {
    let counts: Vec<_> = (1..work.features.len()).collect();
    counts.partition_point(|&count| defect_of(&body_after(work, count), solid).is_none())
}

/// The body as it was after the first `count` removals.
fn body_after(work: &Workpiece, count: usize) -> Graph {
    let mut body: Body = work.graph.clone();
    for (_, record) in work.features[count..].iter().rev() {
        record.undo.clone().apply(&mut body);
    }
    Graph::new(body)
}

/// Takes one removal and all that depend on it out of the list, and renumbers the others.
fn take_with_dependents(work: &mut Workpiece, culprit: usize) -> Vec<(Feature, Record)> {
    let all = std::mem::take(&mut work.features);
    let mut new_indices: Vec<Option<u32>> = Vec::new();
    let mut taken = Vec::new();
    for (index, (mut feature, record)) in all.into_iter().enumerate() {
        // This is none if a removal that it depends on has been taken.
        let renumbered: Option<Vec<_>> = feature
            .after
            .iter()
            .map(|&earlier| new_indices[earlier as usize])
            .collect();
        match renumbered {
            Some(after) if index != culprit => {
                feature.after = after;
                new_indices.push(Some(work.features.len() as u32));
                work.features.push((feature, record));
            }
            _ => {
                new_indices.push(None);
                taken.push((feature, record));
            }
        }
    }
    taken
}

fn put_back(work: &mut Workpiece, feature: &Feature, record: Record, reason: &Kept) -> KeptFeature {
    work.graph.apply(record.undo);
    let redo = work.graph.commit();
    work.facets.forget(&work.graph, &redo);
    // Nothing is saved, but later removals need the counts to be up to date.
    work.count_savings(&redo);
    let faces = record
        .recipes
        .iter()
        .flat_map(Recipe::faces)
        .copied()
        .collect();
    KeptFeature::new(
        &work.graph,
        feature.kind,
        feature.area,
        feature.size,
        &faces,
        reason,
    )
}

#[cfg(test)]
mod tests {
    use brepress_assemblies::Solid;
    use brepress_brep::Body;
    use brepress_kernel::KernelBody;

    use super::{audit, defect_of};
    use crate::recognize::Kind;
    use crate::reduce::search::search;
    use crate::reduce::workpiece::Workpiece;
    use crate::rules::Rules;

    #[test]
    fn only_the_removal_that_broke_the_solid_is_taken_back() {
        let drill =
            |part: Solid, x: f64| part.without(Solid::rod([x, 30.0], x / 10.0, [0.0, 10.0]));
        let part = [20.0, 50.0, 80.0]
            .into_iter()
            .fold(Solid::block([0.0; 3], [100.0, 60.0, 10.0]), drill);
        let mut work = Workpiece::new(Body::from_flat(&part.0.to_flat().unwrap()));
        search(
            &mut work,
            &Rules::default().only(&[Kind::Hole]),
            0,
            f64::INFINITY,
        );
        // The second removal also loses a side of the plate.
        let side = *work.graph.faces.keys().next().unwrap();
        work.graph.delete_face(side);
        work.features[1].1.undo.then(work.graph.commit());

        let kept = audit(&mut work, 0);
        assert_eq!(
            Vec::from_iter(kept.iter().map(|kept| kept.size.round())),
            [10.0]
        );
        assert_eq!(
            (
                work.features.len(),
                work.graph.faces.len(),
                defect_of(&work.graph, 0)
            ),
            (2, 7, None)
        );
    }
}
