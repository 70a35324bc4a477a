//! A one-stage spur gearbox on upright shafts, with every kind of feature in it.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec2, DVec3};

use crate::{Document, Solid};

const MODULE: f64 = 2.0;
const TEETH: [usize; 2] = [18, 42];
/// Where the input and output shafts stand: the sum of the pitch radii apart.
const SHAFTS: [[f64; 2]; 2] = [[-40.0, 0.0], [20.0, 0.0]];
const BOLTS: [[f64; 2]; 6] =
    [[-70.0, -57.0], [0.0, -57.0], [70.0, -57.0], [70.0, 57.0], [0.0, 57.0], [-70.0, 57.0]];
const RIM: f64 = 56.0;
const STEEL: u32 = 0xb4b9c0;
const DARK_STEEL: u32 = 0x4a4f57;

fn at(x: f64, y: f64, z: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(x, y, z))
}

/// The whole sample.
pub fn gearbox() -> Document {
    let mut document = Document::default();
    let d = &mut document;
    let rings =
        [d.part("outer-ring", STEEL, &ring(13.0, 16.0)), d.part("inner-ring", STEEL, &ring(7.5, 10.5))];
    let ball = d.part("ball", 0xe0e3e8, &Solid::ball([11.75, 0.0, 4.5], 2.25));
    let balls = (0..9).map(|i| (ball, DAffine3::from_rotation_z(TAU * f64::from(i) / 9.0)));
    let bearing =
        d.assembly("bearing", rings.map(|ring| (ring, DAffine3::IDENTITY)).into_iter().chain(balls));
    let spindle = d.part("shaft", STEEL, &shaft());
    let stages = [("input-shaft", "pinion", 0xd9a441), ("output-shaft", "wheel", 0xc2703d)];
    let shafts = [0, 1].map(|stage| {
        let ((name, gear_name, colour), [x, y]) = (stages[stage], SHAFTS[stage]);
        let gear = d.part(gear_name, colour, &gear(TEETH[stage]));
        let mesh = DAffine3::from_rotation_z(stage as f64 * PI / TEETH[1] as f64);
        let parts = [
            (spindle, at(0.0, 0.0, 0.0)),
            (gear, at(0.0, 0.0, 20.0) * mesh),
            (bearing, at(0.0, 0.0, 0.0)),
            (bearing, at(0.0, 0.0, 52.0)),
        ];
        (d.assembly(name, parts), at(x, y, 5.0))
    });
    let screw = d.part("screw", DARK_STEEL, &screw());
    let washer = d.part("washer", STEEL, &Solid::turned(&[[3.2, 0.0], [6.0, 0.0], [6.0, 1.5], [3.2, 1.5]]));
    let fastener = d.assembly("fastener", [(washer, DAffine3::IDENTITY), (screw, at(0.0, 0.0, 1.5))]);
    let halves = [
        (d.part("housing", 0x3f72a8, &housing()), DAffine3::IDENTITY),
        (d.part("cover", 0x5b8fc4, &cover()), at(0.0, 0.0, RIM)),
    ];
    let case =
        d.assembly("case", halves.into_iter().chain(BOLTS.map(|[x, y]| (fastener, at(x, y, RIM + 6.0)))));
    let bracket = d.part("sensor-bracket", 0xd5d8dc, &bracket());
    d.assembly(
        "gearbox",
        [(case, DAffine3::IDENTITY), shafts[0], shafts[1], (bracket, at(72.0, -20.0, 8.0))],
    );
    document
}

fn rounded_block([x, y]: [f64; 2], heights: [f64; 2], radius: f64) -> Solid {
    let upright = |middle: DVec3| middle.z == heights[0].midpoint(heights[1]);
    Solid::block([-x, -y, heights[0]], [x, y, heights[1]]).fillet(radius, upright)
}

fn housing() -> Solid {
    let mut body = rounded_block([100.0, 72.0], [0.0, 8.0], 10.0)
        .chamfer(1.5, |middle| middle.z == 8.0)
        .with(rounded_block([72.0, 52.0], [8.0, RIM - 6.0], 12.0))
        .with(rounded_block([82.0, 66.0], [RIM - 6.0, RIM], 10.0))
        .without(rounded_block([67.0, 47.0], [8.0, RIM], 7.0));
    for x in [-45.0, -15.0, 15.0, 45.0] {
        for side in [-1.0, 1.0] {
            let gusset = [[side * 52.0, 8.0], [side * 68.0, 8.0], [side * 52.0, 42.0]];
            body = body.with(Solid::prism(&gusset, [x - 2.0, x + 2.0]).along_x());
        }
    }
    for centre in SHAFTS {
        body =
            body.with(Solid::rod(centre, 21.0, [8.0, 14.0])).without(Solid::rod(centre, 16.0, [5.0, 14.0]));
    }
    for [x, y] in [[-88.0, -60.0], [88.0, -60.0], [88.0, 60.0], [-88.0, 60.0]] {
        let counterbore =
            Solid::turned(&[[0.0, 0.0], [4.5, 0.0], [4.5, 5.0], [7.5, 5.0], [7.5, 8.0], [0.0, 8.0]]);
        body = body.without(counterbore.moved([x, y, 0.0]));
    }
    for centre in BOLTS {
        body = body.without(Solid::rod(centre, 2.5, [RIM - 6.0, RIM]));
    }
    body.with(Solid::rod([0.0, 24.0], 8.0, [-76.0, -72.0]).along_x())
        .without(Solid::rod([0.0, 24.0], 4.0, [-76.0, -67.0]).along_x())
        .without(Solid::block([-100.0, -8.0, 0.0], [100.0, 8.0, 2.0]))
}

fn cover() -> Solid {
    let mut body = rounded_block([82.0, 66.0], [0.0, 6.0], 10.0).fillet(2.0, |middle| middle.z == 6.0);
    for centre in SHAFTS {
        let on_seat = |middle: DVec3, z| {
            middle.z == z && (middle.truncate().distance(centre.into()) - 21.0).abs() < 0.01
        };
        body = body
            .with(Solid::rod(centre, 21.0, [6.0, 14.0]))
            .fillet(2.5, |middle| on_seat(middle, 6.0))
            .chamfer(1.0, |middle| on_seat(middle, 14.0))
            .without(Solid::rod(centre, 16.0, [0.0, 10.0]))
            .without(Solid::rod(centre, 8.0, [10.0, 14.0]));
    }
    for y in [-34.0, 34.0] {
        body = body.with(Solid::block([-58.0, y - 1.5, 6.0], [58.0, y + 1.5, 12.0]));
    }
    let drilled = BOLTS.iter().fold(body, |body, &centre| body.without(Solid::rod(centre, 3.3, [0.0, 6.0])));
    drilled.without(rounded_block([9.0, 20.0], [5.0, 6.0], 3.0).moved([60.0, 0.0, 0.0]))
}

fn shaft() -> Solid {
    let profile = [
        [0.0, 0.0],
        [7.5, 0.0],
        [7.5, 9.0],
        [10.0, 9.0],
        [10.0, 52.0],
        [7.5, 52.0],
        [7.5, 100.0],
        [0.0, 100.0],
    ];
    let keyway =
        rounded_block([8.0, 2.5], [5.0, 9.0], 2.4).along_x().placed(DAffine3::from_rotation_x(PI / 2.0));
    Solid::turned(&profile)
        .chamfer(1.0, |middle| middle.z == 0.0 || middle.z == 100.0)
        .without(Solid::turned(&[[6.8, 68.0], [8.0, 68.0], [8.0, 69.2], [6.8, 69.2]]))
        .without(keyway.placed(at(0.0, 0.0, 86.0) * DAffine3::from_rotation_z(PI / 2.0)))
}

fn gear(teeth: usize) -> Solid {
    let pitch = MODULE * teeth as f64 / 2.0;
    // Half a tooth's width, in modules, at its root, pitch circle and tip.
    let flank = [(-1.25, 1.0), (0.0, 0.75), (1.0, 0.32)]
        .map(|(height, width)| DVec2::new(pitch + height * MODULE, width * MODULE));
    let tooth = flank.map(|point| point * DVec2::new(1.0, -1.0)).into_iter().chain(flank.into_iter().rev());
    let turned = |i| {
        tooth.clone().map(move |point| DVec2::from_angle(TAU * i as f64 / teeth as f64).rotate(point).into())
    };
    let outline: Vec<[f64; 2]> = (0..teeth).flat_map(turned).collect();
    let bore =
        Solid::rod([0.0, 0.0], 10.0, [0.0, 18.0]).with(Solid::block([-3.0, 0.0, 0.0], [3.0, 12.8, 18.0]));
    let lightening =
        (0..if pitch > 30.0 { 6 } else { 0 }).map(|i| DVec2::from_angle(TAU * f64::from(i) / 6.0) * 26.0);
    lightening.fold(Solid::prism(&outline, [0.0, 18.0]).without(bore), |gear, centre| {
        gear.without(Solid::rod(centre.into(), 7.0, [0.0, 18.0]))
    })
}

fn ring(inner: f64, outer: f64) -> Solid {
    let race = Solid::turned(&[[9.5, 3.0], [14.0, 3.0], [14.0, 6.0], [9.5, 6.0]]);
    Solid::turned(&[[inner, 0.0], [outer, 0.0], [outer, 9.0], [inner, 9.0]])
        .fillet(0.4, |middle| middle.z != 4.5)
        .without(race)
}

fn screw() -> Solid {
    Solid::turned(&[[0.0, -13.0], [2.5, -13.0], [2.5, 0.0], [5.0, 0.0], [5.0, 6.0], [0.0, 6.0]])
        .fillet(0.6, |middle| middle.z == 6.0)
        .chamfer(0.5, |middle| middle.z == -13.0)
        .without(Solid::polygon(6, 2.9, [2.5, 6.0]))
}

/// Bent sheet, 2 mm thick.
fn bracket() -> Solid {
    let section = [[0.0, 0.0], [24.0, 0.0], [24.0, 2.0], [2.0, 2.0], [2.0, 36.0], [0.0, 36.0]];
    let bent = Solid::prism(&section, [0.0, 40.0])
        .fillet(2.0, |m| m.truncate() == DVec2::splat(2.0))
        .fillet(4.0, |m| m.truncate() == DVec2::ZERO);
    let upright = bent.placed(at(0.0, 40.0, 0.0) * DAffine3::from_rotation_x(PI / 2.0));
    let screwed =
        [10.0, 30.0].iter().fold(upright, |body, &y| body.without(Solid::rod([15.0, y], 2.75, [0.0, 2.0])));
    screwed.without(Solid::rod([20.0, 22.0], 6.0, [0.0, 2.0]).along_x())
}
