//! Writes large models to measure scale by: `plant FILE.step INSTANCES PARTS`, or `plant FILE.step HOLES` for a plate.

use brepress_assemblies::{Dice, Document, FAMILIES, Solid};
use glam::{DAffine3, DVec3};

/// Each cell and each hall is an assembly of its own, so that every instance stands in the file.
const IN_CELL: usize = 125;
const CELLS_IN_HALL: usize = 27;
const PITCH: f64 = 200.0;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file")?;
    let counts = std::env::args()
        .skip(2)
        .map(|count| count.parse())
        .collect::<Result<Vec<usize>, _>>()?;
    let document = match counts[..] {
        [instances, parts] if parts > 0 => plant(instances, parts),
        [holes] if holes > 0 => plate(holes),
        _ => return Err("give the numbers of instances and parts, or of holes".into()),
    };
    Ok(document.write(path.as_ref())?)
}

/// In a cube with this many places along each side.
fn place(index: usize, side: usize, pitch: f64) -> DAffine3 {
    DAffine3::from_translation(
        DVec3::from(
            [index % side, index / side % side, index / side / side].map(|step| step as f64),
        ) * pitch,
    )
}

fn plant(instances: usize, parts: usize) -> Document {
    let (mut document, mut dice) = (Document::default(), Dice(1));
    let mut level = Vec::new();
    for (index, (name, family)) in FAMILIES.iter().cycle().take(parts).enumerate() {
        let colour = (index as u32).wrapping_mul(0x9e37_79b9) >> 8 | 0x40_40_40;
        level.push(document.part(&format!("{name}-{index}"), colour, &family(&mut dice)));
    }
    level = level.into_iter().cycle().take(instances).collect();
    let tiers = [
        ("cell", IN_CELL, 5, PITCH),
        ("hall", CELLS_IN_HALL, 3, 6.0 * PITCH),
        ("plant", usize::MAX, 6, 20.0 * PITCH),
    ];
    for (name, size, side, pitch) in tiers {
        let mut group = |(number, members): (usize, &[u32])| {
            let placed = members
                .iter()
                .enumerate()
                .map(|(index, &member)| (member, place(index, side, pitch)));
            document.assembly(&format!("{name}-{number}"), placed)
        };
        level = level.chunks(size).enumerate().map(&mut group).collect();
    }
    document
}

fn plate(holes: usize) -> Document {
    let (side, mut document) = (holes.isqrt(), Document::default());
    let hole = |index: usize| {
        (
            [index % side, index / side].map(|step| 10.0 * step as f64),
            2.0 + (index % 3) as f64 / 2.0,
        )
    };
    let [x, y] = [side, holes.div_ceil(side)].map(|steps| 10.0 * steps as f64);
    let corners = [[-10.0, -10.0], [x, -10.0], [x, y], [-10.0, y]];
    document.part(
        "plate",
        0x808080,
        &Solid::perforated(&corners, (0..holes).map(hole), 5.0),
    );
    document
}
