//! Writes the sample tyre section as DXF.

fn main() -> std::io::Result<()> {
    std::fs::write(
        std::env::args_os().nth(1).unwrap_or("tyre.dxf".into()),
        brepress_assemblies::tyre_section(),
    )
}
