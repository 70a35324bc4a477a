use std::f64::consts::{PI, TAU};

use brepress_brep::{Curve, Ends, SplineCurve, parameters, spaced};
use brepress_kernel::KernelBody;
use glam::{DAffine3, DVec3};
use proptest::prelude::*;

use crate::faces::faces;
use crate::regions::Regions;
use crate::stroke::Stroke;
use crate::tidy::{Mark, Pen, Recipe, Tidied, tidy};

const TOLERANCE: f64 = 1e-4;
const PENS: [Pen; 3] = [
    Pen { layer: 0, rank: 0 },
    Pen { layer: 0, rank: 1 },
    Pen { layer: 1, rank: 0 },
];

fn at(x: f64, y: f64) -> DVec3 {
    DVec3::new(x, y, 0.0)
}

fn line(from: [f64; 2], to: [f64; 2]) -> Stroke {
    Stroke::line(at(from[0], from[1]), at(to[0], to[1]))
}

fn arc(radius: f64, degrees: [f64; 2]) -> Stroke {
    Stroke::arc(DVec3::ZERO, radius, degrees.map(f64::to_radians))
}

fn spline(points: &[DVec3]) -> Stroke {
    let spline = SplineCurve::through(points, &parameters(points, 1.0), Ends::Open([None; 2]));
    Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    }
}

fn square(low: f64, high: f64) -> Vec<Stroke> {
    let corners = [
        [low, low],
        [high, low],
        [high, high],
        [low, high],
        [low, low],
    ];
    corners.array_windows().map(|&[a, b]| line(a, b)).collect()
}

fn run(
    strokes: impl IntoIterator<Item = (Stroke, usize)>,
    split: bool,
    gap: Option<f64>,
) -> Tidied {
    let marks: Vec<_> = strokes
        .into_iter()
        .enumerate()
        .map(|(id, (stroke, pen))| Mark::new(stroke, pen, id))
        .collect();
    tidy(
        &marks,
        |_| true,
        &Recipe {
            pens: &PENS,
            tolerance: TOLERANCE,
            across_layers: false,
            split,
            gap,
        },
    )
}

fn lengths(strokes: impl IntoIterator<Item = Stroke>) -> Vec<f64> {
    let marks = run(strokes.into_iter().map(|stroke| (stroke, 0)), false, None).marks;
    marks
        .iter()
        .map(|mark| (mark.stroke.length() * 1e3).round() / 1e3)
        .collect()
}

/// Sorted, and each checked against the kernel's area of the face.
fn areas(strokes: impl IntoIterator<Item = Stroke>) -> Vec<f64> {
    let marks = run(
        strokes.into_iter().map(|stroke| (stroke, 0)),
        true,
        Some(0.01),
    )
    .marks;
    let regions = Regions::new(
        marks.into_iter().map(|mark| mark.stroke).collect(),
        3.0 * TOLERANCE,
    );
    let mut areas: Vec<_> = regions.faces.iter().map(|face| face.area()).collect();
    let shape = faces(&regions, &DAffine3::IDENTITY).to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    assert!((shape.measure().unwrap().area / areas.iter().sum::<f64>() - 1.0).abs() < 1e-4);
    areas.sort_by(f64::total_cmp);
    areas
        .iter()
        .map(|area| (area * 100.0).round() / 100.0)
        .collect()
}

#[test]
fn lines_merge_whichever_way_they_run() {
    assert_eq!(
        lengths([
            line([0., 0.], [6., 8.]),
            line([9., 12.], [3., 4.]),
            line([9., 12.], [12., 16.])
        ]),
        [20.0]
    );
    assert_eq!(
        lengths([line([0., 0.], [5., 0.]), line([5.001, 0.], [9., 0.])]),
        [5.0, 3.999]
    );
    assert_eq!(
        lengths([
            line([0., 0.], [5., 0.]),
            line([0., 2e-4], [5., 2e-4]),
            line([1., 5e-5], [4., 0.])
        ]),
        [5.0, 5.0]
    );
}

#[test]
fn arcs_merge_across_zero_and_close_into_circles() {
    let length = |degrees: f64| (degrees.to_radians() * 1e4).round() / 1e3;
    assert_eq!(
        lengths([
            arc(10.0, [350., 20.]),
            arc(10.0, [10., 60.]).reversed(),
            arc(10.0, [300., 355.])
        ]),
        [length(120.0)]
    );
    assert_eq!(
        lengths([arc(10.0, [0., 200.]), arc(10.0, [180., 10.])]),
        [length(360.0)]
    );
    assert_eq!(
        lengths([
            arc(10.0, [0., 360.]),
            arc(10.0, [0., 360.]),
            arc(10.0, [270., 90.])
        ]),
        [length(360.0)]
    );
    assert_eq!(
        lengths([arc(10.0, [0., 90.]), arc(10.01, [0., 90.])]).len(),
        2
    );
}

#[test]
fn a_finely_divided_curve_is_not_straightened() {
    let points: Vec<_> = spaced([0.0, PI], 20_000)
        .map(|angle| at(angle.cos(), angle.sin()) * 100.0)
        .collect();
    let marks = run(
        points
            .array_windows()
            .map(|&[a, b]| (Stroke::line(a, b), 0)),
        false,
        None,
    )
    .marks;
    assert!(
        marks.len() < 5000
            && marks
                .iter()
                .all(|mark| 100.0 - mark.stroke.at(0.5).length() < 2.0 * TOLERANCE)
    );
}

#[test]
fn only_exact_twins_of_splines_and_ellipses_go() {
    let wave = spline(&[at(0., 0.), at(1., 2.), at(3., -1.), at(5., 0.)]);
    let other = spline(&[at(0., 0.), at(1., 2.), at(3., -1.01), at(5., 0.)]);
    let oval =
        |sign: f64| Stroke::oval(DVec3::ZERO, [at(4.0 * sign, 0.0), at(0.0, 2.0)], [0.0, TAU]);
    assert_eq!(
        lengths([wave.reversed(), wave, other, oval(1.0), oval(-1.0)]).len(),
        3
    );
}

#[test]
fn the_higher_rank_keeps_a_shared_stretch_and_layers_stay_apart() {
    let marks = run(
        [
            (line([0., 0.], [10., 0.]), 0),
            (line([4., 0.], [6., 0.]), 1),
            (line([0., 0.], [10., 0.]), 2),
        ],
        false,
        None,
    )
    .marks;
    let found: Vec<_> = marks
        .iter()
        .map(|mark| (mark.pen, mark.stroke.ends().map(|end| end.x)))
        .collect();
    assert_eq!(
        found,
        [
            (0, [0.0, 4.0]),
            (0, [6.0, 10.0]),
            (1, [4.0, 6.0]),
            (2, [0.0, 10.0])
        ]
    );
}

#[test]
fn regions_have_holes_tangencies_and_free_form_sides() {
    assert_eq!(
        areas(
            [
                square(-10.0, 10.0),
                square(-5.0, 5.0),
                vec![arc(1.0, [0., 360.])]
            ]
            .concat()
        ),
        [(PI * 100.0).round() / 100.0, 96.86, 300.0]
    );
    assert_eq!(
        areas([square(-1.0, 1.0), vec![arc(1.0, [17., 17.])]].concat())[..4],
        [0.21; 4]
    );
    let bridge = line([-10., 1.], [-5., 1.]);
    assert_eq!(
        areas([square(-10.0, 10.0), square(-5.0, 5.0), vec![bridge]].concat()),
        [100.0, 300.0]
    );
    let wave = spline(&[at(-12., 0.), at(-4., 3.), at(4., -3.), at(12., 0.)]);
    assert_eq!(
        areas([square(-10.0, 10.0), vec![wave]].concat()),
        [200.0; 2]
    );
    let oval = Stroke::oval(DVec3::ZERO, [at(4.0, 0.0), at(0.0, 2.0)], [0.0, TAU]);
    assert_eq!(areas([oval, line([-9., -9.], [9., 9.])]), [12.57; 2]);
    assert_eq!(
        areas([spline(&[
            at(0., 0.),
            at(6., 4.),
            at(3., 7.),
            at(0., 4.),
            at(6., 0.)
        ])])
        .len(),
        1
    );
}

#[test]
fn small_gaps_close_and_wide_ones_are_reported() {
    let sides = [
        line([0., 0.], [9.996, 0.]),
        line([10., 0.], [10., 10.005]),
        line([10., 10.], [0., 10.]),
        line([0., 10.], [0., 0.]),
    ];
    assert_eq!(
        areas(
            sides
                .clone()
                .into_iter()
                .chain([line([5., 0.004], [5., 10.]), line([2., 0.5], [2., 10.])])
        ),
        [50.0; 2]
    );
    assert_eq!(
        areas([
            arc(10.0, [0.01, 180.]),
            arc(10.0, [0., 180.]).moved(&DAffine3::from_scale(DVec3::new(1.0, -0.5, 1.0)))
        ])
        .len(),
        1
    );
    let strokes = sides
        .into_iter()
        .chain([line([2., 0.5], [2., 10.])])
        .map(|stroke| (stroke, 0));
    assert_eq!(run(strokes, true, Some(0.01)).dangling, [at(2.0, 0.5)]);
}

/// Lines and arcs on a few carriers, so that most overlap, each a little off.
fn clutter() -> impl Strategy<Value = Vec<(Stroke, usize)>> {
    let one = (
        0..7_usize,
        0..24,
        1..25,
        any::<bool>(),
        0..3_usize,
        -1e-5..1e-5,
    )
        .prop_map(|(carrier, from, steps, back, pen, noise)| {
            let [from, to] = [from, from + steps].map(f64::from);
            let stroke = match carrier {
                0..4 => {
                    let along =
                        [at(1.0, 0.0), at(0.6, 0.8), at(0.0, 1.0), at(-0.28, 0.96)][carrier];
                    Stroke::line(along * (from - 20.0), along * (to - 20.0 + noise))
                }
                _ => Stroke::arc(
                    at(5.0 * (carrier % 2) as f64, 0.0),
                    [10.0, 5.0, 15.0][carrier - 4],
                    [from, to].map(|step| step * TAU / 24.0),
                ),
            };
            (
                if back { stroke.reversed() } else { stroke }
                    .moved(&DAffine3::from_translation(at(noise, -noise))),
                pen,
            )
        });
    proptest::collection::vec(one, 1..30)
}

proptest! {
    #[test]
    fn tidying_keeps_the_picture_and_settles(strokes in clutter(), split: bool) {
        let after: Vec<_> = run(strokes.clone(), split, None).marks.into_iter().map(|mark| (mark.stroke, mark.pen)).collect();
        let through = |all: &[(Stroke, usize)], point, pen: usize| {
            all.iter().filter(|(stroke, other)| PENS[*other].layer == PENS[pen].layer && stroke.nearest(point).1 <= TOLERANCE).count()
        };
        for (from, to) in [(&strokes, &after), (&after, &strokes)] {
            for (stroke, pen) in from {
                prop_assert!(spaced([0.0, 1.0], 50).all(|share| through(to, stroke.at(share), *pen) > 0));
            }
        }
        for (stroke, pen) in &after {
            // Irrational shares miss the crossings, and the circles of other sizes that touch this
            // one are left out.
            let radius = |stroke: &Stroke| if let Curve::Circle { radius, .. } = stroke.curve { radius.round() } else { 0.0 };
            let alike: Vec<_> = after.iter().filter(|(other, _)| radius(other) == radius(stroke)).cloned().collect();
            prop_assert!((1..20).all(|i| through(&alike, stroke.at((f64::from(i) * PI).fract()), *pen) == 1 || stroke.length() < 0.1));
        }
        let again = run(after.clone(), split, None).ledger.fates;
        let changed: Vec<_> = again.iter().zip(&after).filter_map(|(fate, (stroke, pen))| Some(((*fate)?, stroke.kind(), stroke.ends(), pen))).collect();
        prop_assert!(changed.is_empty(), "{changed:?}");
    }
}
