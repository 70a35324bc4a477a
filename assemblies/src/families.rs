//! Families of parts whose dimensions and features vary, to measure similarity search by.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec2, DVec3};

use crate::Solid;

/// Makes one member of a family.
pub type Family = fn(&mut Dice) -> Solid;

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

/// Random numbers that are the same on every run.
pub struct Dice(pub u64);

impl Dice {
    fn share(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// Within a quarter of each value, on its own.
    fn about<const N: usize>(&mut self, values: [f64; N]) -> [f64; N] {
        values.map(|value| value * (0.75 + 0.5 * self.share()))
    }

    fn count(&mut self, least: u32, most: u32) -> u32 {
        least + (self.share() * f64::from(most - least + 1)) as u32
    }

    fn maybe(&mut self, solid: Solid, change: impl FnOnce(&Solid) -> Solid) -> Solid {
        if self.share() < 0.5 {
            change(&solid)
        } else {
            solid
        }
    }

    /// Any turn, and a move of up to 100 mm.
    pub fn placement(&mut self) -> DAffine3 {
        let [x, y, z, w] = [(); 4].map(|()| self.share() - 0.5);
        DAffine3::from_rotation_translation(
            DQuat::from_xyzw(x, y, z, w).normalize(),
            200.0 * DVec3::new(y, z, w),
        )
    }
}

fn drilled(solid: Solid, centres: impl Iterator<Item = DVec2>, radius: f64) -> Solid {
    centres.fold(solid, |solid, centre| {
        solid.without(Solid::rod(centre.into(), radius, [-200.0, 200.0]))
    })
}

fn row(count: u32, length: f64, y: f64) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |hole| DVec2::new(length * (f64::from(hole) + 0.5) / f64::from(count), y))
}

fn circle(count: u32, radius: f64) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |hole| DVec2::from_angle(TAU * f64::from(hole) / f64::from(count)) * radius)
}

fn is_at(value: f64, place: f64) -> bool {
    (value - place).abs() < 1e-2
}

fn plate(dice: &mut Dice) -> Solid {
    let [length, width, thickness, hole, round] = dice.about([110.0, 65.0, 7.0, 3.5, 5.0]);
    let plate = dice.maybe(
        Solid::block([0.0; 3], [length, width, thickness]),
        |plate| plate.fillet(round, |at| is_at(at.z, thickness / 2.0)),
    );
    let plate = dice.maybe(plate, |plate| {
        plate.without(Solid::block(
            [0.3 * length, 0.4 * width, 0.6 * thickness],
            [0.6 * length, 0.6 * width, thickness],
        ))
    });
    let count = dice.count(0, 4);
    drilled(
        plate,
        row(count, length, 0.2 * width).chain(row(count, length, 0.8 * width)),
        hole,
    )
}

/// A base with walls along it, at shares of its width.
fn profile(dice: &mut Dice, walls: &[f64], holes_at: f64) -> Solid {
    let [length, width, height, thickness, hole] = dice.about([80.0, 50.0, 42.0, 5.0, 3.0]);
    let wall = |share: &f64| share * (width - thickness);
    let base = Solid::block([0.0; 3], [length, width, thickness]);
    let solid = walls.iter().map(wall).fold(base, |solid, y| {
        solid.with(Solid::block([0.0, y, 0.0], [length, y + thickness, height]))
    });
    let is_inner = |at: DVec3| {
        is_at(at.z, thickness) && is_at(at.x, length / 2.0) && at.y > 1.0 && at.y < width - 1.0
    };
    let solid = dice.maybe(solid, |solid| solid.fillet(0.6 * thickness, is_inner));
    drilled(solid, row(dice.count(0, 4), length, holes_at * width), hole)
}

fn angle(dice: &mut Dice) -> Solid {
    profile(dice, &[0.0], 0.65)
}

fn channel(dice: &mut Dice) -> Solid {
    profile(dice, &[0.0, 1.0], 0.5)
}

fn tee(dice: &mut Dice) -> Solid {
    profile(dice, &[0.5], 0.15)
}

fn tray(dice: &mut Dice) -> Solid {
    let [length, width, height, wall, hole] = dice.about([90.0, 60.0, 30.0, 3.0, 2.5]);
    let outside = dice.maybe(Solid::block([0.0; 3], [length, width, height]), |block| {
        block.fillet(wall, |at| is_at(at.z, height / 2.0))
    });
    let tray = outside.without(Solid::block(
        [wall; 3],
        [length - wall, width - wall, height],
    ));
    let tray = dice.maybe(tray, |tray| {
        tray.with(Solid::rod(
            [0.5 * length, 0.7 * width],
            4.0,
            [wall, wall + 8.0],
        ))
    });
    drilled(tray, row(dice.count(0, 3), length, 0.3 * width), hole)
}

fn link(dice: &mut Dice) -> Solid {
    let [length, large, small, thickness, web] = dice.about([95.0, 17.0, 12.0, 11.0, 5.0]);
    let eyes = [(0.0, large), (length, small)];
    let link = eyes.iter().fold(
        Solid::block([0.0, -web, 0.0], [length, web, thickness]),
        |link, &(x, radius)| {
            link.with(Solid::rod([x, 0.0], radius, [0.0, thickness]))
                .without(Solid::rod([x, 0.0], 0.55 * radius, [0.0, thickness]))
        },
    );
    drilled(
        link,
        row(dice.count(0, 3), 0.4 * length, 0.0).map(|at| at + DVec2::X * 0.33 * length),
        0.4 * web,
    )
}

fn flange(dice: &mut Dice) -> Solid {
    let [radius, thickness, hub, height, hole] = dice.about([48.0, 9.0, 19.0, 28.0, 2.8]);
    let flange = Solid::turned(&[
        [0.6 * hub, 0.0],
        [radius, 0.0],
        [radius, thickness],
        [hub, thickness],
        [hub, height],
        [0.6 * hub, height],
    ]);
    let flange = dice.maybe(flange, |flange| {
        flange.fillet(2.0, |at| {
            is_at(at.z, thickness) && is_at(at.truncate().length(), hub)
        })
    });
    drilled(flange, circle(dice.count(3, 8), 0.85 * radius), hole)
}

fn pulley(dice: &mut Dice) -> Solid {
    let [radius, width, groove, bore] = dice.about([45.0, 20.0, 9.0, 7.0]);
    let rim = [
        [radius, 0.0],
        [radius, 0.15],
        [radius - groove, 0.4],
        [radius - groove, 0.6],
        [radius, 0.85],
        [radius, 1.0],
    ];
    let outline = Vec::from_iter(
        [[bore, 0.0]]
            .into_iter()
            .chain(rim)
            .chain([[bore, 1.0]])
            .map(|[out, up]| [out, up * width]),
    );
    let pulley = dice.maybe(Solid::turned(&outline), |pulley| {
        pulley.without(Solid::block([0.0, -2.0, 0.0], [bore + 2.0, 2.0, width]))
    });
    drilled(
        pulley,
        circle(2 * dice.count(0, 3), 0.48 * radius),
        0.07 * radius,
    )
}

fn gear(dice: &mut Dice) -> Solid {
    let ([radius, width, bore], teeth) = (dice.about([42.0, 15.0, 8.0]), dice.count(12, 22));
    let depth = 3.6 * radius / f64::from(teeth);
    let corners = circle(4 * teeth, 1.0).zip([0.0, depth, depth, 0.0].into_iter().cycle());
    let gear = Solid::prism(
        &Vec::from_iter(corners.map(|(out, less)| (out * (radius - less)).into())),
        [0.0, width],
    );
    drilled(
        drilled(gear, circle(1, 0.0), bore),
        circle(3 * dice.count(0, 2), 0.5 * radius),
        0.08 * radius,
    )
}

fn nut(dice: &mut Dice) -> Solid {
    let [radius, height, share] = dice.about([30.0, 24.0, 0.5]);
    let nut = drilled(
        Solid::polygon(6, radius, [0.0, height]),
        circle(1, 0.0),
        share * radius,
    );
    dice.maybe(nut, |nut| {
        nut.chamfer(1.5, |at| {
            at.truncate().length() < 0.7 * radius && !is_at(at.z, height / 2.0)
        })
    })
}

fn shaft(dice: &mut Dice) -> Solid {
    let [length, thick, thin, first, second] = dice.about([130.0, 13.0, 7.0, 0.22, 0.22]);
    let shaft = Solid::rod([0.0; 2], thin, [0.0, length]).with(Solid::rod(
        [0.0; 2],
        thick,
        [first * length, (1.0 - second) * length],
    ));
    let shaft = dice.maybe(shaft, |shaft| {
        shaft.chamfer(1.0, |at| is_at(at.z, 0.0) || is_at(at.z, length))
    });
    dice.maybe(shaft, |shaft| {
        shaft.without(Solid::block(
            [thick - 3.0, -2.5, 0.4 * length],
            [thick, 2.5, 0.6 * length],
        ))
    })
}

fn bolt(dice: &mut Dice) -> Solid {
    let [length, radius, head, height] = dice.about([85.0, 8.0, 16.0, 11.0]);
    let shank = dice.maybe(Solid::rod([0.0; 2], radius, [-length, 0.0]), |shank| {
        shank.chamfer(1.2, |at| is_at(at.z, -length))
    });
    let bolt = shank.with(Solid::polygon(6, head, [0.0, height]));
    dice.maybe(bolt, |bolt| {
        bolt.without(Solid::polygon(6, 0.4 * head, [0.4 * height, height]))
    })
}
