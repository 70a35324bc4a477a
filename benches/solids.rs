//! Prints, as JSON, each solid of a STEP file as one of the two readers gives it.
//!
//! It takes `own FILE` or `kernel FILE`. The kernel measures the solids in both cases.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, bail};
use brepress_brep::{Body, FaceId, LoopId};
use brepress_kernel::{KernelBody, Shape};
use brepress_pipeline::build::{Pool, load_scene};
use brepress_pipeline::settings::{Reader, Settings};
use serde_json::{Value, json};

type Faces = BTreeMap<FaceId, Vec<LoopId>>;

fn main() -> Result<()> {
    let mut settings = Settings::with_own_workers();
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(String::as_str).collect();
    let (reader, file) = match words[..] {
        ["own", file] => (Reader::Own, file),
        ["kernel", file] => (Reader::Kernel, file),
        _ => bail!("usage: solids own|kernel FILE"),
    };
    settings.reader = reader;
    let imported = load_scene(Path::new(file), &Pool::new(&settings), &settings)?;

    let scene = &imported.scene;
    let uses = scene.tree.part_uses(scene.bodies.len());
    let mut solids = Vec::new();
    for ((body, _), (name, _)) in scene.bodies.iter().zip(uses) {
        for faces in faces_by_solid(body).values() {
            solids.push(describe(name, body, faces)?);
        }
    }
    println!("{}", json!({"import": imported.report, "solids": solids}));
    Ok(())
}

fn faces_by_solid(body: &Body) -> BTreeMap<u32, Faces> {
    let mut solids: BTreeMap<u32, Faces> = BTreeMap::new();
    for (face, loops) in body.loops_by_face() {
        if let Some(solid) = body.solid_of(face) {
            solids.entry(solid).or_default().insert(face, loops);
        }
    }
    solids
}

fn describe(part: &str, body: &Body, faces: &Faces) -> Result<Value> {
    let measures = Shape::from_flat(&body.excerpt(faces, true))?.measure()?;
    let step_faces: BTreeSet<_> = faces.keys().flat_map(|&face| &body[face].sources).collect();
    Ok(json!({
        "part": part,
        "step_faces": step_faces,
        "faces": faces.len(),
        "area": measures.area,
        "volume": measures.volume,
    }))
}
