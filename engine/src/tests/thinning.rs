use brepress_kernel::Boolean;
use brepress_kernel::KernelBody;

use super::*;
use crate::Kind::Wall;
use brepress_brep::facets::Skin;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{EdgeId, Graph, LoopId};
use brepress_features::recognize::Section;
use brepress_features::recover::thicken;
use brepress_features::reduce::Sheet;

fn base() -> Solid {
    Solid::block([0.0; 3], [100.0, 60.0, 2.0])
}

fn upright(x: f64, [bottom, top]: [f64; 2]) -> Solid {
    Solid::block([x, 0.0, bottom], [x + 2.0, 60.0, top])
}

fn open_box() -> Solid {
    Solid::block([0.0; 3], [100.0, 60.0, 40.0]).without(Solid::block([1.0; 3], [99.0, 59.0, 40.0]))
}

fn thinned(original: &Body, options: &[(&str, &str)]) -> Reduced {
    let rules = options
        .iter()
        .fold(Rules::default().only(&[Wall]), |rules, (key, value)| {
            rules.with(key, value).unwrap()
        });
    reduce(original.clone(), &rules, 0.0)
}

#[track_caller]
fn sheets(reduced: &Reduced) -> &[Sheet] {
    let [(_, record)] = &reduced.features[..] else {
        panic!("{:?}", reduced.kept)
    };
    let [Recipe::Wall { sheets, .. }] = &record.recipes[..] else {
        panic!("not a wall")
    };
    sheets
}

/// As modelled, and turned and scaled: one valid, connected surface of a known area, which stands
/// for the volume.
#[track_caller]
fn assert_thins(solid: &Solid, area: f64, thicknesses: &[f64]) {
    for (placement, scale) in [(DAffine3::IDENTITY, 1.0_f64), (askew(0.13), 0.13)] {
        let original = body(&solid.placed(placement));
        let reduced = thinned(&original, &[]);
        let (sheets, graph) = (sheets(&reduced), Graph::new(reduced.coarsest.clone()));
        assert_eq!(valid_volume(&graph), 0.0);
        assert_close(
            graph.to_shape().unwrap().measure().unwrap().area,
            area * scale * scale,
            1e-4,
        );
        assert_close(
            sheets
                .iter()
                .map(|sheet| sheet.area * sheet.thickness)
                .sum(),
            valid_volume(&original),
            0.03,
        );
        let found: std::collections::BTreeSet<_> = sheets
            .iter()
            .map(|sheet| (1e3 * sheet.thickness / scale).round() as i64)
            .collect();
        assert!(
            found
                .iter()
                .copied()
                .eq(thicknesses.iter().map(|t| (1e3 * t) as i64)),
            "{found:?}"
        );
        let mut pieces = petgraph::unionfind::UnionFind::new(sheets.len());
        let place = |ring: LoopId| {
            sheets
                .iter()
                .position(|sheet| sheet.face == graph[ring].face)
                .unwrap()
        };
        for uses in graph.edges.keys().map(|&edge| graph.uses(edge)) {
            for &ring in uses {
                pieces.union(place(uses[0]), place(ring));
            }
        }
        assert!(
            (0..sheets.len()).all(|each| pieces.equiv(0, each)),
            "the sheets are not joined"
        );
        assert_recovers(&reduced, &original);
    }
}

/// Thickening the sheets and uniting them gives the solid back.
#[track_caller]
fn assert_thickens(solid: &Solid, side: &str) {
    let reduced = thinned(&body(solid), &[("wall-side", side)]);
    let graph = Graph::new(reduced.coarsest.clone());
    let skin = Skin::whole(&graph, reduced.quality);
    let walls = sheets(&reduced).iter().map(|sheet| {
        thicken(
            &graph,
            &skin.samples(sheet.face, 1)[0],
            sheet.thickness,
            sheet.offset,
            Tolerances::for_part(100.0),
        )
        .unwrap()
    });
    let whole = walls
        .reduce(|all, wall| all.combine(&wall, Boolean::Unite, 1e-5).unwrap())
        .unwrap();
    let volume = solid.0.measure().unwrap().volume;
    assert_close(whole.measure().unwrap().volume, volume, 1e-5);
    assert_close(
        whole
            .combine(&solid.0, Boolean::Intersect, 1e-5)
            .unwrap()
            .measure()
            .unwrap()
            .volume,
        volume,
        1e-5,
    );
}

#[test]
fn a_plate_keeps_its_holes() {
    let part = base().without(Solid::rod([30.0, 30.0], 5.0, [0.0, 2.0]));
    assert_thins(&part, 6000.0 - disc(5.0), &[2.0]);
    assert_thickens(&part, "middle");
}

#[test]
fn an_l_is_trimmed_at_its_corner() {
    let part = base().with(upright(0.0, [0.0, 40.0]));
    assert_thins(&part, 60.0 * (99.0 + 39.0), &[2.0]);
    assert_thickens(&part, "outer");
}

#[test]
fn a_t_and_an_x_are_extended_through_their_junctions() {
    for (bottom, height) in [(0.0, 39.0), (-30.0, 70.0)] {
        let part = base().with(upright(40.0, [bottom, 40.0]));
        assert_thins(&part, 60.0 * (100.0 + height), &[2.0]);
        assert_thickens(&part, "middle");
    }
}

#[test]
fn an_open_box_closes_at_its_corners() {
    assert_thins(
        &open_box(),
        99.0 * 59.0 + 2.0 * (99.0 + 59.0) * 39.5,
        &[1.0],
    );
    assert_thickens(&open_box(), "outer");
}

#[test]
fn a_tube_a_cone_and_a_dome_lie_on_surfaces_of_their_own_kind() {
    let tube = Solid::turned(&[[18.0, 0.0], [20.0, 0.0], [20.0, 60.0], [18.0, 60.0]]);
    assert_thins(&tube, 2.0 * PI * 19.0 * 60.0, &[2.0]);
    assert_thickens(&tube, "middle");
    let funnel = Solid::turned(&[[10.0, 0.0], [10.8, -0.6], [40.8, 39.4], [40.0, 40.0]]);
    assert_thins(&funnel, 2.0 * PI * 25.4 * 50.0, &[1.0]);
    let dome = Solid::ball([0.0; 3], 30.0)
        .without(Solid::ball([0.0; 3], 29.0))
        .within(Solid::block([-40.0, -40.0, 0.0], [40.0; 3]));
    assert_thins(&dome, 2.0 * disc(29.5), &[1.0]);
}

#[test]
fn a_flange_meets_its_pipe() {
    let part = Solid::turned(&[
        [18.0, 0.0],
        [20.0, 0.0],
        [20.0, 29.0],
        [45.0, 29.0],
        [45.0, 31.0],
        [20.0, 31.0],
        [20.0, 80.0],
        [18.0, 80.0],
    ]);
    assert_thins(
        &part,
        2.0 * PI * 19.0 * 80.0 + disc(45.0) - disc(19.0),
        &[2.0],
    );
}

#[test]
fn a_bent_bracket_is_sewn_along_its_bend() {
    let at = |corner: f64| move |middle: DVec3| middle.x == corner && middle.z == corner;
    let part = base()
        .with(upright(0.0, [0.0, 40.0]))
        .fillet(2.0, at(2.0))
        .fillet(4.0, at(0.0));
    assert_thins(&part, 60.0 * (96.0 + 36.0 + 1.5 * PI), &[2.0]);
    assert_thickens(&part, "middle");
    assert_thins(&part.splined(), 60.0 * (96.0 + 36.0 + 1.5 * PI), &[2.0]);
}

#[test]
fn ribs_that_end_within_a_plate_share_edges_with_it() {
    let rib = |y: f64| Solid::block([20.0, y, 2.0], [80.0, y + 1.0, 12.0]);
    let part = base().with(rib(15.0)).with(rib(40.0));
    assert_thins(&part, 6000.0 + 2.0 * 60.0 * 11.0, &[1.0, 2.0]);
    assert_thickens(&part, "middle");
}

#[test]
fn a_stepped_plate_is_one_surface_with_two_thicknesses() {
    for (thick, sides) in [(3.0, [0.0, 0.25]), (6.0, [0.5, 0.5])] {
        let part = base().with(Solid::block([0.0; 3], [60.0, 60.0, thick]));
        assert_thins(&part, 6000.0, &[2.0, thick]);
        assert_thickens(&part, "middle");
        let mut found: Vec<_> = sheets(&thinned(&body(&part), &[]))
            .iter()
            .map(|sheet| (sheet.offset / sheet.thickness).abs())
            .collect();
        found.sort_by(f64::total_cmp);
        assert!(
            found
                .iter()
                .zip(sides)
                .all(|(found, side)| (found - side).abs() < 1e-9),
            "{found:?}"
        );
    }
}

#[test]
fn a_thick_part_stays_unless_the_limit_is_raised() {
    assert_eq!(reasons(&thinned(&body(&plate()), &[])), ["not-thin"]);
    assert_eq!(
        sheets(&thinned(&body(&plate()), &[("max-thickness", "1cm")]))[0].thickness,
        10.0
    );
    assert_eq!(
        reasons(&thinned(&body(&base()), &[("max-thickness", "1")])),
        ["not-thin"]
    );
    assert_eq!(
        reasons(&thinned(
            &body(&Solid::rod([0.0; 2], 2.0, [0.0, 200.0])),
            &[]
        )),
        ["not-thin"]
    );
}

#[test]
fn a_wall_follows_the_features_of_its_solid() {
    let original = body(&base().with(upright(40.0, [0.0, 40.0])).without(Solid::rod(
        [20.0, 30.0],
        5.0,
        [0.0, 2.0],
    )));
    let reduced = reduce(original.clone(), &Rules::default(), 0.0);
    assert_eq!(kinds(&reduced), [Kind::Hole, Wall]);
    assert_close(reduced.features[1].0.deviation, 2.0_f64.sqrt(), 0.3);
    assert_recovers(&reduced, &original);
}

#[track_caller]
fn assert_beam(solid: &Solid, length: f64, area: f64, moments: [f64; 2]) -> Section {
    let original = body(&solid.placed(askew(1.0)));
    let reduced = thinned(&original, &[("beams", "true")]);
    let [Recipe::Beam { wire, section, .. }] = &reduced.features[0].1.recipes[..] else {
        panic!("not a beam")
    };
    let line = &reduced.coarsest;
    assert_eq!(
        (line.faces.len(), line.vertices.len(), valid_volume(line)),
        (0, wire.len() + 1, 0.0)
    );
    let chords = |&edge: &EdgeId| {
        let points: Vec<_> = brepress_brep::spaced(line[edge].range, 100)
            .map(|t| line.point_on(edge, t))
            .collect();
        points
            .windows(2)
            .map(|chord| chord[0].distance(chord[1]))
            .sum::<f64>()
    };
    assert_close(wire.iter().map(chords).sum(), length, 1e-4);
    assert_close(section.area, area, 1e-4);
    section
        .moments
        .iter()
        .zip(moments)
        .for_each(|(&found, expected)| assert_close(found, expected, 2e-4));
    assert_recovers(&reduced, &original);
    *section
}

#[test]
fn rods_tubes_and_profiles_become_centre_lines() {
    let rod = |radius| Solid::rod([5.0, 7.0], radius, [0.0, 200.0]);
    assert_beam(&rod(4.0), 200.0, disc(4.0), [64.0 * PI; 2]);
    assert_beam(
        &rod(4.0).without(rod(3.0)),
        200.0,
        7.0 * PI,
        [43.75 * PI; 2],
    );
    let gap = |x: f64| Solid::block([x, 2.0, 0.0], [x + 4.0, 18.0, 300.0]);
    let i_beam = Solid::block([0.0; 3], [10.0, 20.0, 300.0])
        .without(gap(0.0))
        .without(gap(6.0));
    let drilled = i_beam.without(Solid::rod([10.0, 50.0], 3.0, [0.0, 10.0]).along_x());
    let section = assert_beam(&drilled, 300.0, 72.0, [3936.0, 344.0]);
    assert_close(
        section
            .axis
            .dot(askew(1.0).transform_vector3(DVec3::X))
            .abs(),
        1.0,
        1e-6,
    );
}

#[test]
fn a_bent_rod_becomes_lines_and_arcs() {
    let disc_at = |x: f64| Solid(brepress_kernel::Shape::disc(3.0).unwrap()).moved([x, 0.0, 0.0]);
    let bend = Solid(disc_at(20.0).0.revolve(PI).unwrap());
    let part = bend
        .with(Solid::rod([20.0, 0.0], 3.0, [0.0, 50.0]))
        .with(Solid::rod([-20.0, 0.0], 3.0, [0.0, 30.0]));
    assert_beam(&part, 80.0 + 20.0 * PI, disc(3.0), [20.25 * PI; 2]);
}
