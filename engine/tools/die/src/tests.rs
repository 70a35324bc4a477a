use std::f64::consts::PI;

use brepress_brep::spaced;
use brepress_kernel::KernelBody;
use brepress_planar::{Ring, rounded};
use glam::{DVec2, DVec3};

use crate::contour::Outline;
use crate::die::Die;
use crate::field::Field;
use crate::settings::DieSettings;
use crate::solid;
use crate::wall::smoothstep;

fn section(name: &str, dimensions: &[(&str, f64)]) -> DieSettings {
    let dimensions = dimensions
        .iter()
        .map(|&(key, value)| (key.to_owned(), value))
        .collect();
    DieSettings::new(
        Outline::Section(name.into(), dimensions),
        Outline::Round(120.0),
        60.0,
    )
}

#[test]
fn concentric_circles_converge_on_the_logarithm() {
    let contours = DieSettings::new(Outline::Round(30.0), Outline::Round(120.0), 60.0)
        .contours()
        .unwrap();
    let errors = [0.25, 0.5, 1.0].map(|fineness| {
        let field = Field::new(&contours, fineness).unwrap();
        let miss = |(point, value): (&DVec2, &f64)| {
            (value - (point.length() / 15.0).ln() / 4_f64.ln()).powi(2)
        };
        let squares: f64 = field.mesh.points.iter().zip(&field.values).map(miss).sum();
        (squares / field.values.len() as f64).sqrt()
    });
    assert!(
        errors[1] < errors[0] / 2.0 && errors[2] < errors[1] / 2.0 && errors[2] < 2e-4,
        "{errors:?}"
    );
}

#[test]
fn a_round_die_is_a_cubic_of_revolution() {
    let mut how = DieSettings::new(Outline::Round(30.0), Outline::Round(120.0), 60.0);
    how.block = true;
    let die = Die::design(&how).unwrap();
    for (u, v) in spaced([0.0, 1.0], 7).flat_map(|u| spaced([0.0, 1.0], 9).map(move |v| (u, v))) {
        let point = die.wall.point(u, v);
        assert!(
            (point.truncate().length() - (60.0 - 45.0 * smoothstep(v))).abs() < 0.06
                && (point.z - 60.0 * v).abs() < 1e-9
        );
    }
    let shape = solid::body(&die.wall, die.block).to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    let passage = PI * 60.0 * (3600.0 - 2.0 * 60.0 * 45.0 / 2.0 + 45.0 * 45.0 * 13.0 / 35.0);
    assert!((shape.measure().unwrap().volume / (PI * 8100.0 * 60.0 - passage) - 1.0).abs() < 1e-3);
}

#[test]
fn tangent_lengths_shift_the_taper() {
    let area_halfway = |tangents| {
        let die = Die::design(&DieSettings {
            tangents,
            ..DieSettings::new(Outline::Round(30.0), Outline::Round(120.0), 60.0)
        })
        .unwrap();
        let [_, _, along] = die.wall.surface.jet(DVec2::new(0.3, 0.0));
        assert!(along.distance(DVec3::Z * tangents[0].unwrap_or(60.0)) < 1e-6);
        die.report()
            .sections
            .iter()
            .find(|section| section.z >= 29.99)
            .unwrap()
            .area
    };
    assert!(area_halfway([Some(150.0), None]) > 1.3 * area_halfway([None; 2]));
}

#[test]
fn concave_profiles_neither_fold_nor_miss_the_outlet() {
    let deep_slot = section(
        "U",
        &[
            ("width", 24.0),
            ("wall", 10.0),
            ("height", 60.0),
            ("radius", 0.5),
        ],
    );
    let off_centre = DieSettings {
        offset: [14.0, -9.0],
        ..section("crank", &[])
    };
    for how in [
        section("E", &[]),
        section("U", &[]),
        section("E", &[("radius", 0.0)]),
        section("H", &[]),
        section("T", &[]),
        deep_slot,
        off_centre,
    ] {
        let die = Die::design(&how).unwrap();
        let outlet = how.contours().unwrap().outlet;
        let report = die.report();
        assert!(
            report.outlet_deviation < 1e-3 * report.outlet_size && report.inlet_deviation < 0.12,
            "{how:?}: {report:?}"
        );
        assert!(
            (report.sections[report.sections.len() - 1].area / outlet.ring.area() - 1.0).abs()
                < 1e-3
        );
        assert!(
            report
                .sections
                .is_sorted_by(|a, b| a.z < b.z && a.area > b.area),
            "{how:?}"
        );
        assert_eq!(die.wall.fold(101), None, "{how:?}");
        // Holding a deep slot's streamlines apart slides the others along their isotherms, which
        // shows from above.
        if matches!(&how.outlet, Outline::Section(_, dimensions) if dimensions.len() > 1) {
            continue;
        }
        // A streamline there and back is a ring.
        let path = |index: usize| {
            let points: Vec<_> = spaced([0.0, 1.0], 96)
                .map(|v| die.wall.point(die.wall.streamlines[index], v).truncate())
                .collect();
            Ring::new(points.iter().chain(points.iter().rev()).copied())
        };
        let paths: Vec<_> = (0..=report.streamlines).map(path).collect();
        assert_eq!(
            paths.array_windows().find_map(|[a, b]| a.crossing(b)),
            None,
            "{how:?}"
        );
    }
}

#[test]
fn a_ring_finds_where_it_crosses_itself() {
    let ring = Ring::new([[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]].map(DVec2::from));
    assert_eq!(ring.crossing(&ring), Some(DVec2::splat(2.0)));
}

#[test]
fn corners_round_by_their_radius() {
    let corners = |radius| {
        [[0.0, 0.0], [10.0, 0.0], [10.0, 4.0], [0.0, 4.0]]
            .map(|[x, y]| (DVec3::new(x, y, 0.0), radius))
    };
    let length: f64 = rounded(&corners(2.0), true)
        .unwrap()
        .iter()
        .map(|stroke| stroke.length())
        .sum();
    assert!((length - 12.0 - 4.0 * PI).abs() < 1e-9);
    assert_eq!(rounded(&corners(2.1), true).err(), Some(1));
}
