use super::*;
use crate::PartPrint;

fn print(solid: &Solid) -> PartPrint {
    PartPrint::new(String::new(), body(solid), true).unwrap()
}

fn drilled(solid: Solid, holes: &[([f64; 2], f64)]) -> Solid {
    holes.iter().fold(solid, |solid, &(centre, size)| {
        solid.without(Solid::rod(centre, size / 2.0, [-1.0, 50.0]))
    })
}

fn rounded(radius: f64) -> Solid {
    plate().fillet(radius, |middle| middle.z == 5.0)
}

/// Only its blind holes make it left- or right-handed.
fn handed(base: Solid) -> Solid {
    let holes = [([20.0, 3.0], 3.0), ([-7.0, 18.0], 2.0)];
    holes.iter().fold(base, |solid, &(centre, radius)| {
        solid.without(Solid::rod(centre, radius, [6.0, 99.0]))
    })
}

#[test]
fn placement_and_the_way_of_writing_faces_do_not_count() {
    let halves = Solid::block([0.0; 3], [40.0, 60.0, 10.0]).0.combine(
        &Solid::block([40.0, 0.0, 0.0], [100.0, 60.0, 10.0]).0,
        brepress_kernel::Boolean::Unite,
        0.0,
    );
    let holes = [([20.0, 20.0], 6.0), ([70.0, 45.0], 9.0)];
    let original = print(&drilled(plate(), &holes));
    for other in [
        drilled(plate(), &holes).placed(askew(1.0)),
        drilled(plate(), &holes).splined(),
        drilled(Solid(halves.unwrap()), &holes),
    ] {
        let comparison = original.compare(&print(&other), false);
        assert!(
            comparison.identical && comparison.score == 1.0,
            "{comparison:?}"
        );
    }
}

#[test]
fn a_mirror_image_is_flagged_whatever_the_symmetry_of_its_base() {
    let bases = [
        Solid::block([-50.0, -30.0, 0.0], [50.0, 30.0, 10.0]),
        Solid::rod([0.0; 2], 30.0, [0.0, 10.0]),
        Solid::polygon(6, 32.0, [0.0, 10.0]),
        Solid::block([-30.0, -30.0, -50.0], [30.0, 30.0, 10.0]),
    ];
    let mirror = askew(1.0) * DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    for base in bases {
        assert!(
            print(&base)
                .compare(&print(&base.placed(mirror)), false)
                .identical
        );
        let solid = handed(base);
        let explain = |placement| {
            print(&solid)
                .compare(&print(&solid.placed(placement)), false)
                .explanation
        };
        assert_eq!(
            [explain(askew(1.0)), explain(mirror)],
            ["identical", "mirror image"]
        );
    }
}

#[test]
fn a_copy_is_identical_even_if_it_was_simplified_differently() {
    let solid = handed(
        Solid::block([-50.0, -30.0, 0.0], [50.0, 30.0, 10.0]).fillet(3.0, |middle| middle.z == 5.0),
    );
    let untouched = PartPrint::new(String::new(), body(&solid.placed(askew(1.0))), false).unwrap();
    assert!(print(&solid).compare(&untouched, false).identical);
}

#[test]
fn size_counts_unless_any_scale_will_do() {
    let solid = drilled(rounded(3.0), &[([20.0, 20.0], 6.0)]);
    let [small, large] = [1.0, 2.0].map(|scale| print(&solid.placed(askew(scale))));
    let [sized, any] = [false, true].map(|any_scale| small.compare(&large, any_scale));
    assert_eq!(
        (any.score, any.explanation.as_str()),
        (1.0, "identical, 2 times the size")
    );
    assert!(
        sized.score < 0.85
            && sized
                .explanation
                .starts_with("same base shape, 2 times the size; hole of 12 mm, not 6 mm"),
        "{sized:?}"
    );
}

#[test]
fn differences_are_told_in_words() {
    let corners =
        [[10.0, 10.0], [90.0, 10.0], [10.0, 50.0], [90.0, 50.0]].map(|centre| (centre, 6.0));
    let bore = [([40.0, 30.0], 20.0)];
    let original = print(&drilled(rounded(3.0), &bore));
    let longer = Solid::block([0.0; 3], [110.0, 60.0, 10.0]).fillet(3.0, |middle| middle.z == 5.0);
    let cases = [
        (
            drilled(drilled(rounded(2.0), &bore), &corners),
            "same base shape; 4 more holes of 6 mm; fillets of 2 mm, not 3 mm",
        ),
        (
            plate(),
            "same base shape; no hole of 20 mm; no fillets of 3 mm",
        ),
        (
            drilled(rounded(3.0), &[([33.0, 30.0], 20.0)]),
            "same base shape; 1 hole of 20 mm elsewhere",
        ),
        (
            drilled(longer, &bore),
            "similar base shape, 110 × 60 × 10 mm, not 100 × 60 × 10 mm; same features",
        ),
    ];
    for (solid, expected) in cases {
        let comparison = original.compare(&print(&solid.placed(askew(1.0))), false);
        assert_eq!(comparison.explanation, expected);
        assert!((0.75..1.0).contains(&comparison.score), "{comparison:?}");
    }
    let ball = original.compare(&print(&Solid::ball([0.0; 3], 35.0)), false);
    assert!(
        ball.score < 0.4 && ball.explanation.starts_with("different base shape"),
        "{ball:?}"
    );
}
