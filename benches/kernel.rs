//! What the kernel does on its own, for the benchmarks to compare with.
//!
//! - `read FILE` only reads.
//! - `check FILE` prints the distinct parts' faces, volume, and how many are invalid or solid, as JSON.
//! - `defeature FILE FACE...` first removes those STEP faces, with one call for each part.
//! - `drill FILE OUTPUT GUIDE` writes the first part with a hole, placed by the corners of the first in `GUIDE`.
//! - `shrink FILE OUTPUT` writes its parts moved, turned and 25.4 times smaller, to be relabelled as inches.

use std::path::Path;

use anyhow::{Context, Result, bail};
use brepress_assemblies::{Dice, Document, Solid};
use brepress_kernel::{Boolean, FlatBody, Format, Shape};
use glam::{DAffine3, DQuat, DVec3};

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["read", file] => parts(file).map(drop),
        ["check" | "defeature", file, faces @ ..] => check(
            &parts(file)?,
            &faces
                .iter()
                .map(|face| face.parse())
                .collect::<Result<Vec<_>, _>>()?,
        ),
        ["drill", file, output, guide] => drill(file, output, guide),
        ["shrink", file, output] => shrink(file, output),
        _ => bail!("usage: kernel read|check|defeature|drill|shrink FILE ..."),
    }
}

fn parts(file: &str) -> Result<Vec<FlatBody>> {
    let format = match file.to_lowercase().rsplit('.').next() {
        Some("igs" | "iges") => Format::Iges,
        Some("brep") => Format::Brep,
        _ => Format::Step,
    };
    let products = brepress_kernel::read(Path::new(file), format)?
        .products
        .into_iter();
    Ok(products
        .map(|product| product.body)
        .filter(|body| !body.faces.is_empty())
        .collect())
}

fn check(parts: &[FlatBody], unwanted: &[u32]) -> Result<()> {
    let (mut faces, mut volume, mut invalid) = (0, 0.0, 0);
    for body in parts {
        let found = (0..)
            .zip(&body.faces)
            .filter(|(_, face)| unwanted.contains(&face.source));
        let places: Vec<_> = found.map(|(place, _)| place).collect();
        let shape = if places.is_empty() {
            Shape::from_flat(body)
        } else {
            Shape::defeatured(body, &places)
        }?;
        faces += shape.to_flat()?.faces.len();
        volume += shape.measure()?.volume;
        invalid += usize::from(shape.defect()?.is_some());
    }
    let solid = parts
        .iter()
        .filter(|body| body.shells.iter().any(|&solid| solid >= 0))
        .count();
    println!(
        "{}",
        serde_json::json!({"faces": faces, "volume": volume, "invalid": invalid, "solid_parts": solid})
    );
    Ok(())
}

fn shrink(file: &str, output: &str) -> Result<()> {
    let (mut document, mut placed) = (Document::default(), Vec::new());
    let placement = Dice(7).placement() * DAffine3::from_scale(DVec3::splat(1.0 / 25.4));
    for body in parts(file)? {
        let moved = Solid(Shape::from_flat(&body)?).placed(placement);
        placed.push((document.part("moved", 0x808080, &moved), DAffine3::IDENTITY));
    }
    document.assembly("inches", placed);
    Ok(document.write(Path::new(output))?)
}

/// Across the guide's least extent, at the first of some places where it takes 0.2% of the guide's volume,
/// or else where it takes most.
fn drill(file: &str, output: &str, guide: &str) -> Result<()> {
    let first = |file| parts(file)?.into_iter().next().context("no part");
    let (part, guide) = (Shape::from_flat(&first(file)?)?, first(guide)?);
    let corners = guide
        .vertices
        .iter()
        .map(|vertex| DVec3::from(vertex.point));
    let (low, high) = (
        corners.clone().fold(DVec3::MAX, DVec3::min),
        corners.fold(DVec3::MIN, DVec3::max),
    );
    let (length, axis) = (low.distance(high), DVec3::AXES[(high - low).min_position()]);
    let (guide, rod) = (
        Shape::from_flat(&guide)?,
        Solid::rod([0.0; 2], 0.025 * length, [-2.0 * length, 2.0 * length]),
    );
    let (enough, mut best) = (0.002 * guide.measure()?.volume, (0.0, None));
    for step in 1..=8 {
        let place =
            low + (high - low) * (DVec3::new(0.819, 0.671, 0.55) * f64::from(step) + 0.5).fract();
        let tool = rod.placed(DAffine3::from_rotation_translation(
            DQuat::from_rotation_arc(DVec3::Z, axis),
            place,
        ));
        let taken = guide
            .combine(&tool.0, Boolean::Intersect, 0.0)?
            .measure()?
            .volume;
        if taken > best.0 {
            best = (taken, Some(tool));
        }
        if taken > enough {
            break;
        }
    }
    let mut document = Document::default();
    document.part(
        "drilled",
        0x808080,
        &Solid(part.combine(
            &best.1.context("the drill misses")?.0,
            Boolean::Subtract,
            0.0,
        )?),
    );
    Ok(document.write(Path::new(output))?)
}
