//! Families of parts whose dimensions and features vary, to measure similarity search by.
//!
//! Each dimension varies by a quarter either way, and each optional feature is there half of the
//! time. Lengths are millimetres.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::random::Random;
use crate::solid::Solid;

/// Makes one member of a family.
pub type Family = fn(&mut Random) -> Solid;

/// Several are alike on purpose: three angled profiles, four discs and two long round parts.
pub const FAMILIES: [(&str, Family); 12] = [
    ("plate", plate),
    ("angle", angle),
    ("channel", channel),
    ("tee", tee),
    ("tray", tray),
    ("link", link),
    ("flange", flange),
    ("pulley", pulley),
    ("gear", gear),
    ("nut", nut),
    ("shaft", shaft),
    ("bolt", bolt),
];

const ORIGIN: [f64; 3] = [0.0; 3];
/// The centre of a rod or a hole that lies on the z axis.
const ON_AXIS: [f64; 2] = [0.0; 2];
/// The heights between which a drill runs. Every part that is drilled lies well within them.
const THROUGH_ALL: [f64; 2] = [-200.0, 200.0];
/// An edge's midpoint is at a coordinate if it is this close. Midpoints are rounded to a micron,
/// so this is ten times their error.
const PICKING_DISTANCE: f64 = 1e-2;

fn is_at(coordinate: f64, expected: f64) -> bool {
    (coordinate - expected).abs() < PICKING_DISTANCE
}

fn distance_from_axis(point: DVec3) -> f64 {
    point.truncate().length()
}

/// Drills upright holes right through the solid.
fn drill(mut solid: Solid, centres: impl IntoIterator<Item = DVec2>, radius: f64) -> Solid {
    for centre in centres {
        solid = solid.without(Solid::rod(centre.into(), radius, THROUGH_ALL));
    }
    solid
}

/// Points along x, each in the middle of an equal share of the length.
fn row(count: u32, length: f64, y: f64) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |index| {
        let x = length * (f64::from(index) + 0.5) / f64::from(count);
        DVec2::new(x, y)
    })
}

/// Evenly spaced points on a circle around the origin.
fn circle(count: u32, radius: f64) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |index| {
        let angle = TAU * f64::from(index) / f64::from(count);
        DVec2::from_angle(angle) * radius
    })
}

/// A plate with two rows of holes. It may have rounded corners and a pocket.
fn plate(random: &mut Random) -> Solid {
    let length = random.about(110.0);
    let width = random.about(65.0);
    let thickness = random.about(7.0);
    let hole_radius = random.about(3.5);
    let corner_radius = random.about(5.0);

    let mut plate = Solid::block(ORIGIN, [length, width, thickness]);
    if random.coin_toss() {
        plate = plate.fillet(corner_radius, |edge| is_at(edge.z, thickness / 2.0));
    }
    if random.coin_toss() {
        let pocket = Solid::block(
            [0.3 * length, 0.4 * width, 0.6 * thickness],
            [0.6 * length, 0.6 * width, thickness],
        );
        plate = plate.without(pocket);
    }
    let holes_in_row = random.count(0, 4);
    let near_row = row(holes_in_row, length, 0.2 * width);
    let far_row = row(holes_in_row, length, 0.8 * width);
    drill(plate, near_row.chain(far_row), hole_radius)
}

/// A base with walls and a row of holes along it. Their positions are shares of its width. The
/// inside corners may be filleted.
fn walled_profile(random: &mut Random, wall_positions: &[f64], row_position: f64) -> Solid {
    let length = random.about(80.0);
    let width = random.about(50.0);
    let height = random.about(42.0);
    let thickness = random.about(5.0);
    let hole_radius = random.about(3.0);

    let mut profile = Solid::block(ORIGIN, [length, width, thickness]);
    for position in wall_positions {
        let y = position * (width - thickness);
        profile = profile.with(Solid::block([0.0, y, 0.0], [length, y + thickness, height]));
    }
    if random.coin_toss() {
        profile = profile.fillet(0.6 * thickness, |edge| {
            let runs_along_base = is_at(edge.z, thickness) && is_at(edge.x, length / 2.0);
            let is_inside = edge.y > 1.0 && edge.y < width - 1.0;
            runs_along_base && is_inside
        });
    }
    let holes = row(random.count(0, 4), length, row_position * width);
    drill(profile, holes, hole_radius)
}

fn angle(random: &mut Random) -> Solid {
    walled_profile(random, &[0.0], 0.65)
}

fn channel(random: &mut Random) -> Solid {
    walled_profile(random, &[0.0, 1.0], 0.5)
}

fn tee(random: &mut Random) -> Solid {
    walled_profile(random, &[0.5], 0.15)
}

/// An open box with holes in its floor. It may have rounded corners and a boss.
fn tray(random: &mut Random) -> Solid {
    let length = random.about(90.0);
    let width = random.about(60.0);
    let height = random.about(30.0);
    let wall = random.about(3.0);
    let hole_radius = random.about(2.5);

    let mut tray = Solid::block(ORIGIN, [length, width, height]);
    if random.coin_toss() {
        tray = tray.fillet(wall, |edge| is_at(edge.z, height / 2.0));
    }
    let cavity = Solid::block([wall; 3], [length - wall, width - wall, height]);
    tray = tray.without(cavity);
    if random.coin_toss() {
        let boss = Solid::rod([0.5 * length, 0.7 * width], 4.0, [wall, wall + 8.0]);
        tray = tray.with(boss);
    }
    let holes = row(random.count(0, 3), length, 0.3 * width);
    drill(tray, holes, hole_radius)
}

/// A bar with an eye at each end, and small holes between them.
fn link(random: &mut Random) -> Solid {
    let length = random.about(95.0);
    let large_eye = random.about(17.0);
    let small_eye = random.about(12.0);
    let thickness = random.about(11.0);
    let half_width = random.about(5.0);

    let mut link = Solid::block([0.0, -half_width, 0.0], [length, half_width, thickness]);
    for (x, radius) in [(0.0, large_eye), (length, small_eye)] {
        link = link.with(Solid::rod([x, 0.0], radius, [0.0, thickness]));
        link = link.without(Solid::rod([x, 0.0], 0.55 * radius, [0.0, thickness]));
    }
    let row_start = DVec2::X * 0.33 * length;
    let holes = row(random.count(0, 3), 0.4 * length, 0.0).map(|centre| centre + row_start);
    drill(link, holes, 0.4 * half_width)
}

/// A disc with a bored hub and a circle of bolt holes. The hub may have a fillet at its foot.
fn flange(random: &mut Random) -> Solid {
    let radius = random.about(48.0);
    let thickness = random.about(9.0);
    let hub_radius = random.about(19.0);
    let height = random.about(28.0);
    let hole_radius = random.about(2.8);
    let bore_radius = 0.6 * hub_radius;

    let mut flange = Solid::turned(&[
        [bore_radius, 0.0],
        [radius, 0.0],
        [radius, thickness],
        [hub_radius, thickness],
        [hub_radius, height],
        [bore_radius, height],
    ]);
    if random.coin_toss() {
        flange = flange.fillet(2.0, |edge| {
            is_at(edge.z, thickness) && is_at(distance_from_axis(edge), hub_radius)
        });
    }
    let holes = circle(random.count(3, 8), 0.85 * radius);
    drill(flange, holes, hole_radius)
}

/// A disc with a V-groove and a circle of holes. Its bore may have a keyway.
fn pulley(random: &mut Random) -> Solid {
    let radius = random.about(45.0);
    let width = random.about(20.0);
    let groove_depth = random.about(9.0);
    let bore_radius = random.about(7.0);

    let mut pulley = Solid::turned(&[
        [bore_radius, 0.0],
        [radius, 0.0],
        [radius, 0.15 * width],
        [radius - groove_depth, 0.4 * width],
        [radius - groove_depth, 0.6 * width],
        [radius, 0.85 * width],
        [radius, width],
        [bore_radius, width],
    ]);
    if random.coin_toss() {
        let keyway = Solid::block([0.0, -2.0, 0.0], [bore_radius + 2.0, 2.0, width]);
        pulley = pulley.without(keyway);
    }
    let holes = circle(2 * random.count(0, 3), 0.48 * radius);
    drill(pulley, holes, 0.07 * radius)
}

/// A spur gear with straight flanks, a bore and a circle of holes.
fn gear(random: &mut Random) -> Solid {
    let radius = random.about(42.0);
    let width = random.about(15.0);
    let bore_radius = random.about(8.0);
    let teeth = random.count(12, 22);

    // The outline repeats four corners: one tooth's tip, the root twice, and the next tooth's tip.
    let root_radius = radius - 3.6 * radius / f64::from(teeth);
    let corner_radii = [radius, root_radius, root_radius, radius];
    let outline: Vec<[f64; 2]> = circle(4 * teeth, 1.0)
        .zip(corner_radii.into_iter().cycle())
        .map(|(direction, distance)| (direction * distance).into())
        .collect();

    let blank = Solid::prism(&outline, [0.0, width]);
    let gear = drill(blank, [DVec2::ZERO], bore_radius);
    let holes = circle(3 * random.count(0, 2), 0.5 * radius);
    drill(gear, holes, 0.08 * radius)
}

/// A hexagonal nut, whose bore may be chamfered.
fn nut(random: &mut Random) -> Solid {
    let radius = random.about(30.0);
    let height = random.about(24.0);
    let bore_radius = random.about(0.5) * radius;

    let blank = Solid::polygon(6, radius, [0.0, height]);
    let mut nut = drill(blank, [DVec2::ZERO], bore_radius);
    if random.coin_toss() {
        // The bore reaches 0.625 of the radius at most, and the flats start at 0.866.
        let between_bore_and_flats = 0.7 * radius;
        nut = nut.chamfer(1.5, |edge| {
            let is_seam = is_at(edge.z, height / 2.0);
            distance_from_axis(edge) < between_bore_and_flats && !is_seam
        });
    }
    nut
}

/// A shaft with a journal at each end. It may have chamfered ends and a keyway.
fn shaft(random: &mut Random) -> Solid {
    let length = random.about(130.0);
    let radius = random.about(13.0);
    let journal_radius = random.about(7.0);
    let first_shoulder = random.about(0.22) * length;
    let second_shoulder = (1.0 - random.about(0.22)) * length;

    let journals = Solid::rod(ON_AXIS, journal_radius, [0.0, length]);
    let middle = Solid::rod(ON_AXIS, radius, [first_shoulder, second_shoulder]);
    let mut shaft = journals.with(middle);
    if random.coin_toss() {
        shaft = shaft.chamfer(1.0, |edge| is_at(edge.z, 0.0) || is_at(edge.z, length));
    }
    if random.coin_toss() {
        let keyway = Solid::block(
            [radius - 3.0, -2.5, 0.4 * length],
            [radius, 2.5, 0.6 * length],
        );
        shaft = shaft.without(keyway);
    }
    shaft
}

/// A bolt with a hexagonal head. It may have a chamfered tip and a socket.
fn bolt(random: &mut Random) -> Solid {
    let length = random.about(85.0);
    let radius = random.about(8.0);
    let head_radius = random.about(16.0);
    let head_height = random.about(11.0);

    let mut shank = Solid::rod(ON_AXIS, radius, [-length, 0.0]);
    if random.coin_toss() {
        shank = shank.chamfer(1.2, |edge| is_at(edge.z, -length));
    }
    let mut bolt = shank.with(Solid::polygon(6, head_radius, [0.0, head_height]));
    if random.coin_toss() {
        let socket = Solid::polygon(6, 0.4 * head_radius, [0.4 * head_height, head_height]);
        bolt = bolt.without(socket);
    }
    bolt
}
