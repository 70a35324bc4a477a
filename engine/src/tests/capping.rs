use brepress_assemblies::Solid;

use super::*;
use crate::Kind::{Boss, Concave, Hole};

const CAPPED: &[Kind] = &[Hole, Concave, Boss];

fn counterbore() -> Solid {
    Solid::turned(&[
        [0.0, 0.0],
        [3.0, 0.0],
        [3.0, 6.0],
        [6.0, 6.0],
        [6.0, 10.0],
        [0.0, 10.0],
    ])
}

#[test]
fn every_form_of_hole_is_one_hole() {
    let countersink =
        Solid::turned(&[[0.0, 0.0], [3.0, 0.0], [3.0, 7.0], [6.0, 10.0], [0.0, 10.0]]);
    let drilled = Solid::turned(&[[0.0, 2.0], [3.0, 4.0], [3.0, 10.0], [0.0, 10.0]]);
    let through = Solid::rod([0.0, 0.0], 3.0, [0.0, 10.0]);
    for tool in [
        through,
        drilled,
        counterbore(),
        countersink,
        Solid::polygon(5, 8.0, [0.0, 10.0]),
    ] {
        assert_removes(
            &plate().without(tool.moved([30.0, 30.0, 0.0])),
            CAPPED,
            &[Hole],
            6,
            PLATE,
        );
    }
}

#[test]
fn a_bore_with_a_chamber_inside_is_one_hole() {
    let tool = Solid::rod([30.0, 30.0], 3.0, [0.0, 10.0])
        .with(Solid::block([20.0, 20.0, 3.0], [40.0, 40.0, 7.0]));
    assert_removes(&plate().without(tool), &[Hole], &[Hole], 6, PLATE);
}

#[test]
fn a_closed_void_is_filled() {
    assert_removes(
        &plate().without(Solid::ball([50.0, 30.0, 5.0], 3.0)),
        CAPPED,
        &[Concave],
        6,
        PLATE,
    );
}

#[test]
fn nested_features_go_from_the_inside_out() {
    let part = plate()
        .without(Solid::block([20.0, 10.0, 4.0], [80.0, 50.0, 10.0]))
        .with(Solid::rod([50.0, 30.0], 6.0, [4.0, 8.0]))
        .without(Solid::rod([50.0, 30.0], 2.0, [0.0, 8.0]));
    assert_removes(&part, CAPPED, &[Hole, Concave, Boss], 6, PLATE);
}

#[test]
fn a_pocket_that_holds_a_boss_stays_while_the_boss_does() {
    let pocket = plate().without(Solid::block([20.0, 10.0, 4.0], [80.0, 50.0, 10.0]));
    let reduced = reduce_only(
        &pocket.with(Solid::rod([50.0, 30.0], 6.0, [4.0, 14.0])),
        &[Concave],
    );
    assert_eq!(
        (kinds(&reduced), reasons(&reduced)),
        (vec![], vec!["holds-another"])
    );
}

#[test]
fn a_hole_stays_while_another_limb_reaches_into_it() {
    let hook = Solid::block([5.0, 25.0, 10.0], [15.0, 35.0, 30.0])
        .with(Solid::block([5.0, 25.0, 20.0], [55.0, 35.0, 30.0]))
        .with(Solid::block([45.0, 25.0, 5.0], [55.0, 35.0, 30.0]));
    let reduced = reduce_only(
        &plate()
            .without(Solid::rod([50.0, 30.0], 12.0, [0.0, 10.0]))
            .with(hook),
        &[Hole],
    );
    assert_eq!(
        (kinds(&reduced), reasons(&reduced)),
        (vec![], vec!["clashes"])
    );
}

#[test]
fn a_boss_stays_while_a_hole_from_below_ends_in_it() {
    let part = plate()
        .with(Solid::rod([50.0, 30.0], 8.0, [10.0, 18.0]))
        .without(Solid::rod([50.0, 30.0], 3.0, [0.0, 14.0]));
    assert_removes(
        &part,
        &[Boss],
        &[],
        10,
        PLATE + disc(8.0) * 8.0 - disc(3.0) * 14.0,
    );
    assert_removes(&part, CAPPED, &[Hole, Boss], 6, PLATE);
}

#[test]
fn half_the_part_is_not_a_boss() {
    let part = plate().with(Solid::block([10.0, 10.0, 10.0], [90.0, 50.0, 28.0]));
    assert_removes(&part, &[Boss], &[], 11, PLATE + 80.0 * 40.0 * 18.0);
}

#[test]
fn equal_holes_are_one_feature_with_its_measures() {
    let part = (1..5).fold(plate(), |part, i| {
        part.without(Solid::rod([20.0 * f64::from(i), 30.0], 3.0, [0.0, 10.0]))
    });
    let [(feature, record)] = &reduce_only(&part, CAPPED).features[..] else {
        panic!("not one pattern")
    };
    assert_eq!(
        (feature.count, feature.saves.faces, record.recipes.len()),
        (4, 4, 4)
    );
    assert_close(feature.area, 6.0 * PI * 10.0, 0.01);
    assert_close(feature.size, 6.0, 1e-9);
    assert_close(feature.deviation, 3.0, 0.05);
}

#[test]
fn a_size_limit_includes_its_own_value() {
    let part = plate()
        .without(Solid::rod([30.0, 30.0], 3.0, [0.0, 10.0]))
        .without(Solid::rod([70.0, 30.0], 3.1, [0.0, 10.0]));
    let reduced = reduce(
        body(&part),
        &Rules::default().only(&[Hole]).max_size(None, 6.0),
        0.0,
    );
    assert_eq!(
        (kinds(&reduced), reasons(&reduced)),
        (vec![Hole], vec!["too-large"])
    );
}

#[test]
fn open_shells_and_invalid_solids_are_carried_through() {
    let mut broken = body(&plate().without(counterbore().moved([30.0, 30.0, 0.0])));
    let (first, _) = broken.faces.pop_first().unwrap();
    broken.loops.retain(|_, ring| ring.face != first);
    let sheet = body(&Solid::sheet(&[[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]]));
    for (original, warning) in [(broken, "invalid solid"), (sheet, "open shells")] {
        let reduced = reduce(original.clone(), &Rules::default(), 0.0);
        assert!(
            reduced.coarsest == original && reduced.warnings[0].contains(warning),
            "{:?}",
            reduced.warnings
        );
    }
}
