//! Gives build scripts an OpenCASCADE 7.8 without compiling it.
//!
//! `OCCT_ROOT` names an existing installation. Without it, hash-pinned wheels are installed once into
//! the user's data folder. Failures panic, which is how a build script reports them.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

const OCCT_FOLDER: &str = "occt-7.8.1";
const CMAKE_FOLDER: &str = "cmake-3.31.6";

/// The folder that holds OpenCASCADE's `lib` and `include`.
pub fn occt_path() -> PathBuf {
    env::var_os("OCCT_ROOT").map_or_else(|| data_folder().join(OCCT_FOLDER), PathBuf::from)
}

/// Installs whatever is missing: the libraries, and a CMake that `opencascade-sys` accepts.
pub fn build_occt() {
    println!("cargo:rerun-if-env-changed=OCCT_ROOT");
    if env::var_os("OCCT_ROOT").is_none() {
        install(
            OCCT_FOLDER,
            include_str!("../occt.txt"),
            "--prefix",
            add_library_links,
        );
    }
    if env::var_os("CMAKE").is_none() && !has_cmake_3() {
        let folder = install(
            CMAKE_FOLDER,
            include_str!("../cmake.txt"),
            "--target",
            |_| (),
        );
        // SAFETY: build scripts call this before they start any thread.
        #[allow(unsafe_code)]
        unsafe {
            env::set_var("CMAKE", folder.join("cmake/data/bin/cmake"));
        }
    }
}

/// Lets the calling package's programs and tests find the libraries when they run.
pub fn link_run_path() {
    println!("cargo:rerun-if-env-changed=OCCT_ROOT");
    // The libraries have no run path of their own, and only the old tag passes ours on to them.
    // A release archive has them beside the program.
    let folders = format!(
        "$ORIGIN/../lib/brepress:{}",
        occt_path().join("lib").display()
    );
    println!("cargo:rustc-link-arg=-Wl,--disable-new-dtags,-rpath,{folders}");
}

fn data_folder() -> PathBuf {
    let home = || {
        env::home_dir()
            .expect("no home folder: set OCCT_ROOT")
            .join(".local/share")
    };
    env::var_os("XDG_DATA_HOME")
        .map_or_else(home, PathBuf::from)
        .join("brepress")
}

/// CMake 4 refuses the old project file in `opencascade-sys`.
fn has_cmake_3() -> bool {
    let version = Command::new("cmake").arg("--version").output();
    version.is_ok_and(|output| output.stdout.starts_with(b"cmake version 3."))
}

fn install(name: &str, requirements: &str, layout: &str, finish: fn(&Path)) -> PathBuf {
    let data = data_folder();
    fs::create_dir_all(&data).expect("cannot create the data folder");
    let lock = File::create(data.join("install.lock")).expect("cannot create the lock file");
    lock.lock().expect("cannot lock the data folder");
    let folder = data.join(name);
    if folder.exists() {
        return folder;
    }
    let (staging, list) = (data.join("staging"), data.join("requirements.txt"));
    if staging.exists() {
        fs::remove_dir_all(&staging).expect("cannot clear an interrupted installation");
    }
    fs::write(&list, requirements).expect("cannot write the requirements");
    let installed = Command::new("python3")
        .args([
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-deps",
            "--ignore-installed",
            "--require-hashes",
        ])
        .arg("-r")
        .arg(&list)
        .arg(layout)
        .arg(&staging)
        .status();
    assert!(
        installed.is_ok_and(|status| status.success()),
        "cannot install {name}: this needs python3 with pip on x86-64 Linux, \
         or OCCT_ROOT set to an OpenCASCADE 7.8 installation and CMake 3 on the PATH"
    );
    // Debian's pip puts a prefix's files one folder down.
    let root = Some(staging.join("local"))
        .filter(|local| local.exists())
        .unwrap_or(staging);
    finish(&root);
    fs::rename(&root, &folder).expect("cannot move the installation into place");
    folder
}

/// Wheels cannot hold the links that the linker and the loader look for.
fn add_library_links(root: &Path) {
    let libraries = root.join("lib");
    for entry in fs::read_dir(&libraries)
        .expect("the wheel has no lib folder")
        .flatten()
    {
        let file = entry.file_name().to_string_lossy().into_owned();
        let Some(stem) = file.strip_suffix(".so.7.8.1") else {
            continue;
        };
        for ending in ["so", "so.7.8"] {
            let link = libraries.join(format!("{stem}.{ending}"));
            if !link.exists() {
                std::os::unix::fs::symlink(&file, link).expect("cannot link a library");
            }
        }
    }
}
