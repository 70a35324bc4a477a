use super::*;
use crate::Kind::{Boss, Concave, Fillet, Hole, Wall};
use brepress_features::recover::{Restored, Stored, restore};

const BOSS: f64 = 25.0 * PI * 6.0;
const HOLE: f64 = 9.0 * PI * 10.0;
const POCKET: f64 = 20.0 * 16.0 * 4.0;
/// For each millimetre of its length.
const ROUND: f64 = 9.0 * (1.0 - PI / 4.0);
const FULL: f64 = PLATE + BOSS - 2.0 * HOLE - POCKET - 100.0 * ROUND;

fn part() -> Solid {
    plate()
        .fillet(3.0, |middle| middle.z == 10.0 && middle.y == 0.0)
        .with(Solid::rod([15.0, 40.0], 5.0, [10.0, 16.0]))
        .without(Solid::rod([40.0, 45.0], 3.0, [0.0, 10.0]))
        .without(Solid::rod([85.0, 45.0], 3.0, [0.0, 10.0]))
        .without(Solid::block([50.0, 15.0, 6.0], [70.0, 31.0, 10.0]))
}

fn store(part: &Solid, kinds: &[Kind]) -> Stored {
    let Reduced {
        coarsest,
        quality,
        features,
        ..
    } = reduce_only(part, kinds);
    Stored {
        coarsest,
        quality,
        features,
    }
}

/// The volume, and the kind and count of what was skipped.
#[track_caller]
fn restored(edited: &Solid) -> (f64, Vec<(Kind, u32)>) {
    let stored = store(&part(), &[Fillet, Hole, Concave, Boss]);
    let Restored { body, skipped, .. } = restore(&stored, super::body(edited)).unwrap();
    (
        valid_volume(&body),
        skipped
            .iter()
            .map(|&(index, count, _)| (stored.features[index].0.kind, count))
            .collect(),
    )
}

#[track_caller]
fn assert_restores(edited: &Solid, volume: f64, skipped: &[(Kind, u32)]) {
    let outcome = restored(edited);
    assert_eq!(outcome.1, skipped);
    assert_close(outcome.0, volume, 1e-6);
}

#[test]
fn an_unedited_body_of_any_level_gives_the_original() {
    assert_restores(&plate(), FULL, &[]);
    assert_restores(
        &plate().without(Solid::block([50.0, 15.0, 6.0], [70.0, 31.0, 10.0])),
        FULL,
        &[],
    );
    assert_restores(&part(), FULL, &[]);
}

#[test]
fn a_new_hole_stays_beside_the_old_features_or_across_one() {
    assert_restores(
        &plate().without(Solid::rod([30.0, 20.0], 3.0, [0.0, 10.0])),
        FULL - HOLE,
        &[],
    );
    assert_restores(
        &plate().without(Solid::rod([50.0, 23.0], 3.0, [0.0, 10.0])),
        FULL - 0.8 * HOLE,
        &[],
    );
}

#[test]
fn a_blend_follows_an_edge_that_grew() {
    let longer = Solid::block([0.0; 3], [130.0, 60.0, 10.0]);
    assert_restores(&longer, FULL + 18_000.0 - 30.0 * ROUND, &[]);
}

#[test]
fn a_boss_whose_ground_is_gone_is_skipped() {
    let notched = plate().without(Solid::block([0.0, 30.0, 0.0], [25.0, 60.0, 10.0]));
    assert_restores(&notched, FULL - 7500.0 - BOSS, &[(Boss, 1)]);
}

#[test]
fn only_the_covered_hole_of_a_pattern_is_skipped() {
    let covered = plate().with(Solid::block([80.0, 40.0, 10.0], [90.0, 50.0, 15.0]));
    assert_restores(&covered, FULL + 500.0 + HOLE, &[(Hole, 1)]);
}

#[test]
fn an_edited_mid_surface_is_thickened() {
    let original = Solid::block([0.0; 3], [100.0, 60.0, 2.0]).without(Solid::rod(
        [20.0, 30.0],
        3.0,
        [0.0, 2.0],
    ));
    let longer = Solid::sheet(&[[0.0, 0.0], [120.0, 0.0], [120.0, 60.0], [0.0, 60.0]])
        .moved([0.0, 0.0, 1.0]);
    let edited = longer.without(Solid::rod([60.0, 30.0], 5.0, [0.0, 2.0]));
    let outcome = restore(&store(&original, &[Hole, Wall]), body(&edited)).unwrap();
    assert_eq!((outcome.lacked, outcome.skipped.len()), (2, 0));
    assert_close(
        valid_volume(&outcome.body),
        2.0 * (7200.0 - disc(3.0) - disc(5.0)),
        1e-6,
    );
}

#[test]
fn another_part_is_refused() {
    let outcome = restore(&store(&part(), &[Hole]), body(&Solid::ball([0.0; 3], 20.0)));
    assert!(outcome.is_err_and(|cause| cause.to_string().contains("another part")));
}
