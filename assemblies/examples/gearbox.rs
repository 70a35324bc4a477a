//! Writes the sample gearbox as STEP, to the path that is given.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: gearbox OUTPUT.step")?;
    Ok(brepress_assemblies::gearbox().write(path.as_ref())?)
}
