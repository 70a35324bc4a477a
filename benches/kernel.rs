//! What the kernel does on its own, for the benchmarks to compare with.
//!
//! - `read FILE` only reads.
//! - `check FILE` prints, as JSON, the faces and the volume of the distinct parts, and how many of
//!   them are invalid or solid.
//! - `defeature FILE FACE...` does the same after removing those STEP faces, with one call of the
//!   kernel's defeaturing for each part.
//! - `drill FILE OUTPUT GUIDE` writes the first part with a new hole. The first part of `GUIDE`
//!   decides where the hole goes, so that two versions of a part can be given the same hole.
//! - `shrink FILE OUTPUT` writes the parts moved, turned and 25.4 times smaller, ready to be
//!   relabelled as inches.

use std::path::Path;

use anyhow::{Context, Result, bail};
use brepress_assemblies::{Document, Random, Solid};
use brepress_kernel::{Boolean, FlatBody, Format, Shape};
use glam::{DAffine3, DQuat, DVec3};

const GREY: u32 = 0x808080;
const MM_PER_INCH: f64 = 25.4;
/// Any fixed seed would do. It makes `shrink` place its parts alike on every run.
const PLACEMENT_SEED: u64 = 7;

/// The drill's radius, as a share of the diagonal of the guide's box.
const DRILL_RADIUS_SHARE: f64 = 0.025;
/// A place for the hole is good enough if it takes this share of the guide's volume. That is twice
/// the 0.1% within which `restore.py` compares volumes, so a lost hole shows.
const ENOUGH_VOLUME_SHARE: f64 = 0.002;
/// How many places for the hole are tried.
const DRILL_TRIES: u32 = 8;
/// From one try to the next, the place moves by these shares of the box, and wraps around. They
/// are the steps of the R3 low-discrepancy sequence, which spreads any number of tries evenly.
const TRY_STEP: DVec3 = DVec3::new(0.819, 0.671, 0.55);

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(String::as_str).collect();
    match &words[..] {
        ["read", file] => read_parts(file).map(drop),
        ["check" | "defeature", file, faces @ ..] => check(file, faces),
        ["drill", file, output, guide] => drill(file, output, guide),
        ["shrink", file, output] => shrink(file, output),
        _ => bail!("usage: kernel read|check|defeature|drill|shrink FILE ..."),
    }
}

/// The bodies of a file that have faces, each once however often it is placed.
fn read_parts(file: &str) -> Result<Vec<FlatBody>> {
    let format = match file.to_lowercase().rsplit('.').next() {
        Some("igs" | "iges") => Format::Iges,
        Some("brep") => Format::Brep,
        _ => Format::Step,
    };
    let document = brepress_kernel::read(Path::new(file), format)?;
    let bodies = document.products.into_iter().map(|product| product.body);
    Ok(bodies.filter(|body| !body.faces.is_empty()).collect())
}

fn read_first_part(file: &str) -> Result<FlatBody> {
    read_parts(file)?.into_iter().next().context("no part")
}

fn check(file: &str, faces_to_remove: &[&str]) -> Result<()> {
    let parts = read_parts(file)?;
    let mut step_faces = Vec::new();
    for face in faces_to_remove {
        step_faces.push(face.parse()?);
    }

    let mut faces = 0;
    let mut volume = 0.0;
    let mut invalid = 0;
    let mut solid_parts = 0;
    for part in &parts {
        let shape = without_faces(part, &step_faces)?;
        faces += shape.to_flat()?.faces.len();
        volume += shape.measure()?.volume;
        if shape.defect()?.is_some() {
            invalid += 1;
        }
        // A shell that belongs to no solid has a negative number.
        if part.shells.iter().any(|&solid| solid >= 0) {
            solid_parts += 1;
        }
    }
    let report = serde_json::json!({
        "faces": faces,
        "volume": volume,
        "invalid": invalid,
        "solid_parts": solid_parts,
    });
    println!("{report}");
    Ok(())
}

/// The part after the kernel has removed those of the STEP faces that it has.
fn without_faces(part: &FlatBody, step_faces: &[u32]) -> Result<Shape> {
    let mut indices = Vec::new();
    for (index, face) in (0..).zip(&part.faces) {
        if step_faces.contains(&face.source) {
            indices.push(index);
        }
    }
    if indices.is_empty() {
        Ok(Shape::from_flat(part)?)
    } else {
        Ok(Shape::defeatured(part, &indices)?)
    }
}

fn shrink(file: &str, output: &str) -> Result<()> {
    let to_inches = DAffine3::from_scale(DVec3::splat(1.0 / MM_PER_INCH));
    let placement = Random::with_seed(PLACEMENT_SEED).placement() * to_inches;

    let mut document = Document::default();
    let mut instances = Vec::new();
    for part in read_parts(file)? {
        let moved = Solid(Shape::from_flat(&part)?).placed(placement);
        let product = document.part("moved", GREY, &moved);
        instances.push((product, DAffine3::IDENTITY));
    }
    document.assembly("inches", instances);
    Ok(document.write(Path::new(output))?)
}

fn drill(file: &str, output: &str, guide_file: &str) -> Result<()> {
    let part = Shape::from_flat(&read_first_part(file)?)?;
    let tool = place_drill(&read_first_part(guide_file)?)?;
    let drilled = part.combine(&tool.0, Boolean::Subtract, 0.0)?;

    let mut document = Document::default();
    document.part("drilled", GREY, &Solid(drilled));
    Ok(document.write(Path::new(output))?)
}

/// A rod through the guide, along the shortest side of the box around its vertices. It stands at
/// the first place that takes enough volume, or else at the place that takes most.
fn place_drill(guide: &FlatBody) -> Result<Solid> {
    let mut low = DVec3::MAX;
    let mut high = DVec3::MIN;
    for vertex in &guide.vertices {
        low = low.min(vertex.point.into());
        high = high.max(vertex.point.into());
    }
    let extent = high - low;
    let diagonal = low.distance(high);
    let direction = DVec3::AXES[extent.min_position()];
    let rotation = DQuat::from_rotation_arc(DVec3::Z, direction);

    let guide = Shape::from_flat(guide)?;
    let radius = DRILL_RADIUS_SHARE * diagonal;
    let rod = Solid::rod([0.0; 2], radius, [-2.0 * diagonal, 2.0 * diagonal]);
    let enough_volume = ENOUGH_VOLUME_SHARE * guide.measure()?.volume;

    let mut best_tool = None;
    let mut best_volume = 0.0;
    for attempt in 1..=DRILL_TRIES {
        let shares = (TRY_STEP * f64::from(attempt) + 0.5).fract();
        let place = low + extent * shares;
        let tool = rod.placed(DAffine3::from_rotation_translation(rotation, place));
        let removed = guide.combine(&tool.0, Boolean::Intersect, 0.0)?;
        let volume = removed.measure()?.volume;
        if volume > best_volume {
            best_volume = volume;
            best_tool = Some(tool);
        }
        if volume > enough_volume {
            break;
        }
    }
    best_tool.context("the drill misses")
}
