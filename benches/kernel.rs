//! What the kernel does on its own, for the benchmarks to compare with.
//!
//! `kernel read FILE` only reads. `kernel check FILE` prints the distinct parts' faces, volume and
//! number of invalid ones as JSON. `kernel defeature FILE FACE...` first removes those STEP faces, with
//! one call for each part.

use std::path::Path;

use brepress_kernel::{FlatBody, Format, Shape};

fn main() -> anyhow::Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [task, file, faces @ ..] = &arguments[..] else {
        anyhow::bail!("usage: kernel read|check|defeature FILE [FACE...]")
    };
    let unwanted = faces.iter().map(|face| face.parse()).collect::<Result<Vec<u32>, _>>()?;
    let format = match file.to_lowercase().rsplit('.').next() {
        Some("igs" | "iges") => Format::Iges,
        Some("brep") => Format::Brep,
        _ => Format::Step,
    };
    let document = brepress_kernel::read(Path::new(file), format)?;
    if task != "read" {
        let (mut faces, mut volume, mut invalid) = (0, 0.0, 0);
        for part in document.products.iter().filter(|product| !product.body.faces.is_empty()) {
            let shape = without(&part.body, &unwanted)?;
            faces += shape.to_flat()?.faces.len();
            volume += shape.measure()?.volume;
            invalid += usize::from(shape.defect()?.is_some());
        }
        println!("{}", serde_json::json!({"faces": faces, "volume": volume, "invalid": invalid}));
    }
    Ok(())
}

fn without(body: &FlatBody, step_faces: &[u32]) -> brepress_kernel::Result<Shape> {
    let found = (0..).zip(&body.faces).filter(|(_, face)| step_faces.contains(&face.source));
    let places: Vec<_> = found.map(|(place, _)| place).collect();
    if places.is_empty() { Shape::from_flat(body) } else { Shape::defeatured(body, &places) }
}
