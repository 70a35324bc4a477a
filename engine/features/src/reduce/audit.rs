//! Checks each simplified solid whole, and takes back a removal that broke it unnoticed.
//!
//! Removals are checked where they change something, which can miss a fault between distant faces.

use super::verify::solid_defect;
use super::workpiece::Workpiece;
use super::{Kept, KeptFeature};
use brepress_brep::{Body, Graph};

/// Returns the features that were put back. `solid` was valid before any removal.
pub(super) fn audit(work: &mut Workpiece, solid: u32) -> Vec<KeptFeature> {
    let mut kept = Vec::new();
    while let Some(defect) = defect_of(&work.graph, solid).filter(|_| !work.features.is_empty()) {
        let defect_after = |count: usize| {
            let mut body: Body = work.graph.clone();
            work.features[count..]
                .iter()
                .rev()
                .for_each(|(_, record)| drop(record.undo.clone().apply(&mut body)));
            defect_of(&Graph::new(body), solid)
        };
        let counts: Vec<_> = (1..work.features.len()).collect();
        let culprit = counts.partition_point(|&count| defect_after(count).is_none());
        kept.extend(take_back(work, culprit, &Kept::Invalid(defect)));
    }
    kept
}

fn defect_of(graph: &Graph, solid: u32) -> Option<String> {
    solid_defect(
        graph,
        &graph
            .faces
            .keys()
            .copied()
            .filter(|&face| graph.solid_of(face) == Some(solid))
            .collect(),
    )
}

/// Undoes one removal and all that depend on it.
fn take_back(work: &mut Workpiece, culprit: usize, reason: &Kept) -> Vec<KeptFeature> {
    let (mut places, mut undone) = (Vec::<Option<u32>>::new(), Vec::new());
    for (index, (mut feature, record)) in std::mem::take(&mut work.features).into_iter().enumerate()
    {
        let after: Option<Vec<_>> = feature
            .after
            .iter()
            .map(|&earlier| places[earlier as usize])
            .collect();
        if let Some(after) = after.filter(|_| index != culprit) {
            feature.after = after;
            places.push(Some(work.features.len() as u32));
            work.features.push((feature, record));
        } else {
            places.push(None);
            undone.push((feature, record));
        }
    }
    let mut kept = Vec::new();
    for (feature, record) in undone.into_iter().rev() {
        work.graph.apply(record.undo);
        let redo = work.graph.commit();
        work.facets.forget(&work.graph, &redo);
        work.count_savings(&redo);
        let faces = record
            .recipes
            .iter()
            .flat_map(|recipe| recipe.faces())
            .copied()
            .collect();
        kept.push(KeptFeature::new(
            &work.graph,
            feature.kind,
            [feature.area, feature.size],
            &faces,
            reason,
        ));
    }
    kept
}

#[cfg(test)]
mod tests {
    use brepress_assemblies::Solid;
    use brepress_kernel::KernelBody;

    use super::*;
    use crate::recognize::Kind;
    use crate::reduce::search::search;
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
