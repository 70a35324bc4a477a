use super::*;
use crate::Kind::{Boss, Chamfer, Fillet, Hole};

/// The area between a fillet of radius 1 and its right-angled corner.
const SPANDREL: f64 = 1.0 - PI / 4.0;

fn top(middle: DVec3) -> bool {
    middle.z == 10.0
}

fn upright(middle: DVec3) -> bool {
    middle.z == 5.0
}

fn one_edge(middle: DVec3) -> bool {
    middle.z == 10.0 && middle.y == 0.0
}

#[test]
fn a_round_and_a_fillet_become_sharp_edges() {
    assert_removes(
        &plate().fillet(3.0, one_edge),
        &[Fillet],
        &[Fillet],
        6,
        PLATE,
    );
    let step = plate().without(Solid::block([0.0, 0.0, 4.0], [100.0, 20.0, 10.0]));
    let inside = step.fillet(2.0, |middle| middle.y == 20.0 && middle.z == 4.0);
    assert_removes(&inside, &[Fillet], &[Fillet], 8, PLATE - 12_000.0);
}

#[test]
fn the_wire_body_holds_the_sharp_edge_and_its_radius() {
    let part = plate().fillet(3.0, one_edge);
    assert_close(valid_volume(&body(&part)), PLATE - 900.0 * SPANDREL, 1e-9);
    let reduced = reduce_only(&part, &[Fillet]);
    let (feature, record) = &reduced.features[0];
    let [Recipe::Blend { wire, .. }] = &record.recipes[..] else {
        panic!("{:?}", record.recipes)
    };
    let [(edge, radius)] = wire[..] else {
        panic!("{wire:?}")
    };
    let middle = reduced
        .coarsest
        .point_on(edge, brepress_brep::mean(reduced.coarsest[edge].range));
    assert!(
        middle.abs_diff_eq(DVec3::new(50.0, 0.0, 10.0), 1e-6),
        "{middle}"
    );
    assert_close(radius, 3.0, 1e-6);
    assert_close(feature.deviation, 3.0 * (2.0_f64.sqrt() - 1.0), 0.05);
}

#[test]
fn corner_patches_and_mitres_shrink_to_points() {
    assert_removes(
        &plate().fillet(3.0, |_| true),
        &[Fillet],
        &[Fillet],
        6,
        PLATE,
    );
    assert_removes(&plate().fillet(3.0, top), &[Fillet], &[Fillet], 6, PLATE);
}

#[test]
fn a_blend_on_blends_goes_first() {
    assert_removes(
        &plate().fillet(8.0, upright).fillet(2.0, top),
        &[Fillet],
        &[Fillet; 5],
        6,
        PLATE,
    );
}

#[test]
fn rings_around_holes_and_bosses_go() {
    let on_circle =
        |middle: DVec3| top(middle) && middle.distance(DVec3::new(50.0, 30.0, 10.0)) < 11.0;
    let drilled = plate().without(Solid::rod([50.0, 30.0], 10.0, [0.0, 10.0]));
    let bossed = plate().with(Solid::rod([50.0, 30.0], 10.0, [10.0, 18.0]));
    let bore = disc(10.0) * 10.0;
    assert_removes(
        &drilled.fillet(2.0, on_circle),
        &[Fillet],
        &[Fillet],
        7,
        PLATE - bore,
    );
    assert_removes(
        &drilled.chamfer(2.0, on_circle),
        &[Chamfer],
        &[Chamfer],
        7,
        PLATE - bore,
    );
    assert_removes(
        &bossed.fillet(2.0, on_circle),
        &[Fillet],
        &[Fillet],
        8,
        PLATE + 0.8 * bore,
    );
    assert_removes(
        &bossed.fillet(2.0, on_circle),
        &[Boss, Hole],
        &[Boss],
        6,
        PLATE,
    );
}

#[test]
fn a_bend_in_sheet_metal_becomes_a_corner() {
    let section = [
        [0.0, 0.0],
        [40.0, 0.0],
        [40.0, 2.0],
        [2.0, 2.0],
        [2.0, 30.0],
        [0.0, 30.0],
    ];
    let at = |corner: f64| move |middle: DVec3| middle.x == corner && middle.y == corner;
    let bent = Solid::prism(&section, [0.0, 50.0])
        .fillet(2.0, at(2.0))
        .fillet(4.0, at(0.0));
    assert_removes(&bent, &[Fillet], &[Fillet; 2], 8, 136.0 * 50.0);
}

#[test]
fn blends_written_as_splines_go() {
    assert_removes(
        &plate().fillet(3.0, one_edge).splined(),
        &[Fillet],
        &[Fillet],
        6,
        PLATE,
    );
}

#[test]
fn chamfers_go_with_their_chains_and_corners() {
    for pick in [one_edge, top, |_| true] {
        assert_removes(
            &plate().chamfer(2.0, pick),
            &[Chamfer],
            &[Chamfer],
            6,
            PLATE,
        );
    }
    let rounded = plate().fillet(8.0, upright).chamfer(2.0, top);
    assert_removes(
        &rounded,
        &[Chamfer],
        &[Chamfer],
        10,
        PLATE - 4.0 * 640.0 * SPANDREL,
    );
}

#[test]
fn a_blend_whose_supports_never_meet_stays() {
    let nose = Solid::rod([0.0, 5.0], 5.0, [0.0, 100.0]).along_x();
    let part = plate().with(nose);
    assert_removes(&part, &[Fillet], &[], 6, PLATE + disc(5.0) * 50.0);
    // A round between a plane and a cylinder that stops short of it.
    let apart = Solid::block([-20.0, -9.0, 0.0], [20.0, -6.0, 30.0]).with(Solid::rod(
        [0.0, 0.0],
        5.0,
        [0.0, 30.0],
    ));
    let (x, y) = (33.0_f64.sqrt(), -4.0);
    let web = Solid::prism(
        &[[-x, -6.0], [x, -6.0], [x, y], [0.0, 0.0], [-x, y]],
        [0.0, 30.0],
    );
    let web = [-x, x].iter().fold(web, |web, &x| {
        web.without(Solid::rod([x, y], 2.0, [0.0, 30.0]))
    });
    let reduced = reduce_only(&apart.with(web), &[Fillet]);
    assert_eq!(
        (kinds(&reduced), reasons(&reduced)),
        (vec![], vec!["supports-do-not-meet"; 2])
    );
}
