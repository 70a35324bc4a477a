//! Writes large models to measure scale by.
//!
//! - `plant FILE.step INSTANCES PARTS` writes an assembly: a plant of halls, which hold cells.
//! - `plant FILE.step HOLES` writes one plate with that many holes.

use brepress_assemblies::{Document, FAMILIES, Random, Solid};
use glam::{DAffine3, DVec3};

/// The distance between neighbouring parts in a cell, in millimetres.
const PART_PITCH: f64 = 200.0;
/// The distance between neighbouring holes in the plate, and from the outer ones to its edge.
const HOLE_PITCH: f64 = 10.0;
const PLATE_THICKNESS: f64 = 5.0;
const GREY: u32 = 0x808080;

/// One level of the plant's tree. Its assemblies set their members on a cubic grid.
struct Tier {
    name: &'static str,
    max_members: usize,
    members_per_row: usize,
    pitch: f64,
}

/// From the bottom of the tree to its root. Each cell and each hall is an assembly of its own, so
/// that every instance stands in the file.
const TIERS: [Tier; 3] = [
    Tier {
        name: "cell",
        max_members: 125,
        members_per_row: 5,
        pitch: PART_PITCH,
    },
    Tier {
        name: "hall",
        max_members: 27,
        members_per_row: 3,
        pitch: 6.0 * PART_PITCH,
    },
    Tier {
        name: "plant",
        max_members: usize::MAX,
        members_per_row: 6,
        pitch: 20.0 * PART_PITCH,
    },
];

impl Tier {
    /// Groups the products into assemblies, and returns those.
    fn assemble(&self, document: &mut Document, products: &[u32]) -> Vec<u32> {
        let mut assemblies = Vec::new();
        for (number, members) in products.chunks(self.max_members).enumerate() {
            let placed = members
                .iter()
                .enumerate()
                .map(|(index, &member)| (member, self.placement(index)));
            assemblies.push(document.assembly(&format!("{}-{number}", self.name), placed));
        }
        assemblies
    }

    fn placement(&self, index: usize) -> DAffine3 {
        let side = self.members_per_row;
        let column = index % side;
        let row = index / side % side;
        let layer = index / side / side;
        let steps = DVec3::new(column as f64, row as f64, layer as f64);
        DAffine3::from_translation(steps * self.pitch)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file")?;
    let mut counts: Vec<usize> = Vec::new();
    for count in std::env::args().skip(2) {
        counts.push(count.parse()?);
    }
    let document = match counts[..] {
        [instances, parts] if parts > 0 => plant(instances, parts),
        [holes] if holes > 0 => plate(holes),
        _ => return Err("give the numbers of instances and parts, or of holes".into()),
    };
    Ok(document.write(path.as_ref())?)
}

fn plant(instance_count: usize, part_count: usize) -> Document {
    let mut document = Document::default();
    let mut random = Random::with_seed(1);
    let mut parts = Vec::new();
    for (index, (name, make_member)) in FAMILIES.iter().cycle().take(part_count).enumerate() {
        let solid = make_member(&mut random);
        parts.push(document.part(&format!("{name}-{index}"), part_colour(index), &solid));
    }

    let mut products: Vec<_> = parts.into_iter().cycle().take(instance_count).collect();
    for tier in &TIERS {
        products = tier.assemble(&mut document, &products);
    }
    document
}

/// A colour that differs clearly from those of the next indices, and is never black.
fn part_colour(index: usize) -> u32 {
    /// 2³² over the golden ratio, which spreads consecutive numbers evenly.
    const SPREAD: u32 = 0x9e37_79b9;
    const DARKEST: u32 = 0x40_40_40;
    let rgb = (index as u32).wrapping_mul(SPREAD) >> 8;
    rgb | DARKEST
}

/// A plate that is about square, with holes of three sizes on a grid.
fn plate(hole_count: usize) -> Document {
    let columns = hole_count.isqrt();
    let rows = hole_count.div_ceil(columns);
    let holes = (0..hole_count).map(|index| {
        let x = HOLE_PITCH * (index % columns) as f64;
        let y = HOLE_PITCH * (index / columns) as f64;
        let radius = [2.0, 2.5, 3.0][index % 3];
        ([x, y], radius)
    });

    let low = -HOLE_PITCH;
    let right = HOLE_PITCH * columns as f64;
    let top = HOLE_PITCH * rows as f64;
    let corners = [[low, low], [right, low], [right, top], [low, top]];

    let plate = Solid::perforated(&corners, holes, PLATE_THICKNESS);
    let mut document = Document::default();
    document.part("plate", GREY, &plate);
    document
}
