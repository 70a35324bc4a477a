use super::*;
use crate::Kind::{Boss, Concave, Hole, Rib};

fn cut(low: [f64; 3], high: [f64; 3]) -> Solid {
    plate().without(Solid::block(low, high))
}

fn angle() -> Solid {
    plate().with(Solid::block([0.0, 0.0, 10.0], [100.0, 10.0, 50.0]))
}

const ANGLE: f64 = PLATE + 40_000.0;

#[test]
fn slots_steps_notches_and_open_pockets_are_filled() {
    let slot = cut([40.0, 0.0, 6.0], [55.0, 60.0, 10.0]);
    let step = cut([0.0, 0.0, 6.0], [15.0, 60.0, 10.0]);
    let notch = cut([0.0, 0.0, 6.0], [15.0, 20.0, 10.0]);
    let open_pocket = cut([40.0, 0.0, 6.0], [55.0, 20.0, 10.0]);
    for part in [slot, step, notch, open_pocket] {
        assert_removes(&part, &[Concave], &[Concave], 6, PLATE);
    }
}

#[test]
fn a_groove_round_a_shaft_is_filled() {
    let groove = Solid::turned(&[[8.0, 20.0], [11.0, 20.0], [11.0, 24.0], [8.0, 24.0]]);
    let shaft = Solid::rod([0.0, 0.0], 10.0, [0.0, 80.0]).without(groove);
    assert_removes(&shaft, &[Concave], &[Concave], 3, disc(10.0) * 80.0);
}

#[test]
fn holes_that_cross_an_edge_or_each_other_are_filled() {
    let bore = || Solid::rod([30.0, 5.0], 3.0, [0.0, 100.0]).along_x();
    let crossing = plate()
        .without(bore())
        .without(Solid::rod([50.0, 30.0], 4.0, [0.0, 10.0]));
    let on_step = cut([0.0, 0.0, 6.0], [50.0, 60.0, 10.0]).without(Solid::rod(
        [50.0, 30.0],
        4.0,
        [0.0, 10.0],
    ));
    for (part, faces, volume) in [(crossing, 6, PLATE), (on_step, 8, PLATE - 12_000.0)] {
        let reduced = reduce_only(&part, &[Hole]);
        assert_eq!(reduced.coarsest.faces.len(), faces, "{:?}", reduced.kept);
        assert_close(valid_volume(&reduced.coarsest), volume, 1e-6);
        assert_recovers(&reduced, &body(&part));
    }
}

#[test]
fn a_loft_spans_a_step_that_extending_would_square_off() {
    let step = body(&cut([0.0, 0.0, 6.0], [15.0, 60.0, 10.0]));
    let reduced = reduce(
        step.clone(),
        &Rules::default()
            .only(&[Concave])
            .with("wrap", "loft")
            .unwrap(),
        0.0,
    );
    assert_eq!(reduced.coarsest.faces.len(), 7);
    assert_close(valid_volume(&reduced.coarsest), PLATE - 1800.0, 1e-6);
    assert_recovers(&reduced, &step);
}

#[test]
fn ribs_and_gussets_are_cut_off() {
    let rib = plate().with(Solid::block([20.0, 29.0, 10.0], [80.0, 31.0, 18.0]));
    assert_removes(&rib, &[Rib], &[Rib], 6, PLATE);
    let gusset = Solid::prism(&[[10.0, 10.0], [40.0, 10.0], [10.0, 40.0]], [48.0, 52.0]).along_x();
    assert_removes(&angle().with(gusset), &[Rib], &[Rib], 8, ANGLE);
}

#[test]
fn a_boss_on_two_faces_is_cut_off() {
    assert_removes(
        &angle().with(
            Solid::rod([50.0, 12.0], 6.0, [10.0, 22.0])
                .within(Solid::block([0.0, 10.0, 0.0], [100.0; 3])),
        ),
        &[Boss],
        &[Boss],
        8,
        ANGLE,
    );
}

#[test]
fn embossed_text_is_one_feature() {
    let stroke = |x: f64, y: f64, [width, height]: [f64; 2]| {
        Solid::block([x, y, 10.0], [x + width, y + height, 10.5])
    };
    let l = stroke(30.0, 25.0, [2.0, 10.0]).with(stroke(30.0, 25.0, [6.0, 2.0]));
    let o = stroke(38.0, 25.0, [7.0, 10.0]).without(stroke(40.0, 27.0, [3.0, 6.0]));
    let t = stroke(49.0, 25.0, [2.0, 10.0]).with(stroke(47.0, 33.0, [6.0, 2.0]));
    assert_removes(
        &plate().with(l).with(o).with(t),
        &[Boss, Concave],
        &[Boss],
        6,
        PLATE,
    );
}

#[test]
fn the_kernel_s_result_replaces_only_what_differs() {
    let original = body(
        &cut([40.0, 20.0, 6.0], [55.0, 30.0, 10.0])
            .chamfer(2.0, |middle| middle == DVec3::new(50.0, 0.0, 0.0)),
    );
    let mut graph = brepress_brep::Graph::new(original.clone());
    let slanted = graph
        .faces
        .iter()
        .filter(|(_, face)| face.normal(glam::DVec2::ZERO).abs().max_element() < 0.9);
    let chamfer = slanted.map(|(&id, _)| id).collect();
    brepress_features::reduce::defeature(
        &mut graph,
        &chamfer,
        brepress_brep::tolerance::Tolerances::for_part(100.0),
    )
    .unwrap();
    let (undo, mut result) = (graph.commit(), graph.into_body());
    assert_close(valid_volume(&result), PLATE - 600.0, 1e-9);
    // Four of the pocket's walls and its floor, its rim and the far side are out of reach.
    assert!(
        result
            .loops
            .keys()
            .filter(|ring| !undo.loops.contains_key(ring))
            .count()
            >= 7
    );
    undo.apply(&mut result);
    assert!(result == original);
}
