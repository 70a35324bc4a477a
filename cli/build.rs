//! Points the program at the kernel's libraries, and bundles the viewer where Node.js is at hand.
//!
//! It leaves `index.html.gz`, `app.css.gz` and `app.js.gz` in the build folder, for the server to
//! embed. Without Node.js the last one is empty, and the program works without its viewer.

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

    let viewer = fs::canonicalize("viewer")?;
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("no OUT_DIR")?);
    for name in ["src", "index.html", "app.css", "package-lock.json"] {
        println!("cargo::rerun-if-changed=viewer/{name}");
    }
    gzip_into(&viewer.join("index.html"), &out)?;
    gzip_into(&viewer.join("app.css"), &out)?;

    if let Err(cause) = install_packages(&viewer, &out) {
        println!(
            "cargo::warning=building without the viewer, which needs Node.js and npm: {cause}"
        );
        // A file that never exists makes the next build try again.
        println!("cargo::rerun-if-changed={}", out.join("never").display());
        fs::write(out.join("app.js.gz"), [])?;
        return Ok(());
    }
    // The sources are bundled from a copy, so that they see these packages and no others.
    copy_sources(&viewer.join("src"), &out.join("src"))?;
    bundle(&out)?;
    gzip_into(&out.join("app.js"), &out)
}

/// Installs into the build folder, since the source folder may be read-only.
fn install_packages(viewer: &Path, out: &Path) -> Result<()> {
    let lock = fs::read(viewer.join("package-lock.json"))?;
    let installed_lock = out.join("installed-lock.json");
    if fs::read(&installed_lock).is_ok_and(|installed| installed == lock) {
        return Ok(());
    }

    // The files are written anew, since a copy would keep read-only permissions.
    let manifest = fs::read(viewer.join("package.json"))?;
    fs::write(out.join("package.json"), manifest)?;
    fs::write(out.join("package-lock.json"), &lock)?;

    let mut npm = Command::new("npm");
    npm.current_dir(out);
    npm.args(["ci", "--omit=dev", "--ignore-scripts"]);
    npm.args(["--no-audit", "--no-fund", "--loglevel=error"]);
    run(npm)?;

    // This comes last, so that an installation that failed is tried again.
    fs::write(installed_lock, lock)?;
    Ok(())
}

fn copy_sources(from: &Path, to: &Path) -> Result<()> {
    // In a first build there is nothing to remove.
    let _ = fs::remove_dir_all(to);
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let file = entry?;
        fs::copy(file.path(), to.join(file.file_name()))?;
    }
    Ok(())
}

/// Makes `app.js` from the sources and packages in the build folder.
fn bundle(out: &Path) -> Result<()> {
    let mut esbuild = Command::new(out.join("node_modules/.bin/esbuild"));
    esbuild.current_dir(out);
    esbuild.args(["src/main.ts", "--outfile=app.js", "--bundle", "--minify"]);
    esbuild.args(["--format=esm", "--target=es2022", "--log-level=warning"]);
    run(esbuild)
}

fn run(mut command: Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command
        .output()
        .map_err(|error| format!("{program}: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    // A warning to Cargo must be one line.
    let message = String::from_utf8_lossy(&output.stderr).replace('\n', " ");
    Err(format!("{program}: {message}").into())
}

/// Compresses a file into a folder, and adds `.gz` to its name.
fn gzip_into(file: &Path, folder: &Path) -> Result<()> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&fs::read(file)?)?;
    let name = format!("{}.gz", file.file_name().unwrap_or_default().display());
    fs::write(folder.join(name), encoder.finish()?)?;
    Ok(())
}
