//! Writes the sample tyre section as DXF: `tyre [FILE]`.

use brepress_assemblies::tyre_section;

fn main() -> std::io::Result<()> {
    let path = std::env::args_os().nth(1).unwrap_or("tyre.dxf".into());
    std::fs::write(path, tyre_section())
}
