use brepress_assemblies::Solid;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

/// A feature in one of six cells of the plate. Its size is from 0 to 1.
fn add_feature(part: Solid, cell: usize, (form, size): (u8, f64)) -> Solid {
    let (x, y, r) = (
        20.0 + 30.0 * (cell % 3) as f64,
        16.0 + 28.0 * (cell / 3) as f64,
        4.0 + 5.0 * size,
    );
    let square = |half: f64, bottom, top| {
        Solid::block([x - half, y - half, bottom], [x + half, y + half, top])
    };
    match form {
        0 => part.without(Solid::rod([x, y], r, [0.0, 10.0])),
        1 => part
            .without(Solid::rod([x, y], r, [6.0, 10.0]))
            .without(Solid::rod([x, y], r / 2.0, [0.0, 6.0])),
        2 => part
            .without(square(r, 4.0, 10.0))
            .with(Solid::rod([x, y], r / 2.0, [4.0, 12.0])),
        3 => part
            .with(Solid::rod([x, y], r, [10.0, 16.0]))
            .without(Solid::rod([x, y], r / 2.0, [2.0, 16.0])),
        4 => part.without(Solid::ball([x, y, 5.0], r / 3.0)),
        _ => part
            .with(square(r, 10.0, 13.0))
            .with(square(r / 2.0, 13.0, 15.0)),
    }
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 16, ..Config::default() })]

    #[test]
    fn any_closed_set_of_removals_is_valid_and_recovers(
        features in prop::collection::vec((0..6_u8, 0.0..1.0), 1..=6),
        turn in prop::array::uniform3(-3.0..3.0),
        magnitude in -1.5..1.5_f64,
        wishes in prop::collection::vec(any::<bool>(), 64),
    ) {
        let part = features.into_iter().enumerate().fold(plate(), |part, (cell, feature)| add_feature(part, cell, feature));
        let scale = 10.0_f64.powf(magnitude);
        let placement = DAffine3::from_quat(DQuat::from_scaled_axis(turn.into())) * askew(scale);
        let original = body(&part.placed(placement));
        let mut reduced = [reduce(original.clone(), &Rules::default().only(LOCAL_KINDS), 0.0)];
        brepress_model::assembly::Catalogue::new(&mut reduced, |_, feature| feature.area);
        let [reduced] = reduced;
        assert_close(valid_volume(&reduced.coarsest), PLATE * scale.powi(3), 1e-6);
        assert_recovers(&reduced, &original);

        let mut removed: Vec<bool> = Vec::new();
        for ((feature, _), wish) in reduced.features.iter().zip(wishes.into_iter().cycle()) {
            removed.push(wish && feature.after.iter().all(|&earlier| removed[earlier as usize]));
        }
        let records = |wanted: bool| {
            let chosen = reduced.features.iter().zip(&removed).filter(|(_, removed)| **removed == wanted);
            chosen.map(|((_, record), _)| record.clone()).rev().collect::<Vec<_>>()
        };
        let between = recover(reduced.coarsest.clone(), records(false)).unwrap();
        valid_volume(&between);
        prop_assert!(recover(between, records(true)).unwrap() == original);
    }
}

const LOCAL_KINDS: &[Kind] = &[
    Kind::Fillet,
    Kind::Chamfer,
    Kind::Hole,
    Kind::Concave,
    Kind::Boss,
    Kind::Rib,
];
