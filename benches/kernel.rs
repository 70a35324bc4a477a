//! What the kernel does on its own, for the benchmarks to compare with.
//!
//! `kernel read FILE` only reads. `kernel check FILE` prints the distinct parts' faces, volume and
//! number of invalid ones as JSON.

use std::path::Path;

use brepress_kernel::{Format, Shape};

fn main() -> anyhow::Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [task, file] = &arguments[..] else { anyhow::bail!("usage: kernel read|check FILE") };
    let format = match file.to_lowercase().rsplit('.').next() {
        Some("igs" | "iges") => Format::Iges,
        Some("brep") => Format::Brep,
        _ => Format::Step,
    };
    let document = brepress_kernel::read(Path::new(file), format)?;
    if task == "check" {
        let (mut faces, mut volume, mut invalid) = (0, 0.0, 0);
        for part in document.products.iter().filter(|product| !product.body.faces.is_empty()) {
            let shape = Shape::from_flat(&part.body)?;
            faces += part.body.faces.len();
            volume += shape.measure()?.volume;
            invalid += usize::from(shape.defect()?.is_some());
        }
        println!("{}", serde_json::json!({"faces": faces, "volume": volume, "invalid": invalid}));
    }
    Ok(())
}
