//! Points the program at the kernel's libraries, and bundles the viewer where Node is at hand.

use std::error::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use flate2::Compression;
use flate2::write::GzEncoder;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    occt_sys::link_run_path();
    let (source, out) = (
        fs::canonicalize("viewer")?,
        PathBuf::from(env::var_os("OUT_DIR").ok_or("no OUT_DIR")?),
    );
    for name in ["src", "index.html", "app.css", "package-lock.json"] {
        println!("cargo::rerun-if-changed=viewer/{name}");
    }
    pack(&source.join("index.html"), &out)?;
    pack(&source.join("app.css"), &out)?;
    if let Err(cause) = install(&source, &out) {
        println!(
            "cargo::warning=building without the viewer, which needs Node.js and npm: {cause}"
        );
        // A file that never exists makes the next build try again.
        println!("cargo::rerun-if-changed={}", out.join("never").display());
        return Ok(fs::write(out.join("app.js.gz"), [])?);
    }
    // The sources are bundled from a copy, so that they see these packages and no others.
    let _ = fs::remove_dir_all(out.join("src"));
    fs::create_dir(out.join("src"))?;
    for file in fs::read_dir(source.join("src"))? {
        let file = file?;
        fs::copy(file.path(), out.join("src").join(file.file_name()))?;
    }
    let flags = [
        "--bundle",
        "--minify",
        "--format=esm",
        "--target=es2022",
        "--log-level=warning",
    ];
    let mut esbuild = Command::new(out.join("node_modules/.bin/esbuild"));
    run(esbuild
        .args(["src/main.ts", "--outfile=app.js"])
        .args(flags)
        .current_dir(&out))?;
    pack(&out.join("app.js"), &out)
}

/// Into the build folder, since the source folder may be read-only.
fn install(source: &Path, out: &Path) -> Result<()> {
    let (lock, installed) = (
        fs::read(source.join("package-lock.json"))?,
        out.join("installed-lock.json"),
    );
    if fs::read(&installed).is_ok_and(|known| known == lock) {
        return Ok(());
    }
    fs::write(
        out.join("package.json"),
        fs::read(source.join("package.json"))?,
    )?;
    fs::write(out.join("package-lock.json"), &lock)?;
    let flags = [
        "ci",
        "--omit=dev",
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--loglevel=error",
    ];
    run(Command::new("npm").args(flags).current_dir(out))?;
    Ok(fs::write(installed, lock)?)
}

fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|error| format!("{program}: {error}"))?;
    let said = String::from_utf8_lossy(&output.stderr).replace('\n', " ");
    if output.status.success() {
        Ok(())
    } else {
        Err(format!("{program}: {said}").into())
    }
}

fn pack(file: &Path, out: &Path) -> Result<()> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&fs::read(file)?)?;
    let name = format!("{}.gz", file.file_name().unwrap_or_default().display());
    Ok(fs::write(out.join(name), encoder.finish()?)?)
}
