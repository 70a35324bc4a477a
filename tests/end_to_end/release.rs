//! The release archive, unpacked somewhere else.

use super::*;

#[test]
fn the_archive_runs_the_main_job_on_its_own_libraries() {
    let desk = Desk::new();
    let run = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(&desk.0)
            .env_remove("LD_LIBRARY_PATH")
            .env("XDG_CACHE_HOME", desk.path(".cache"));
        let (code, stdout, stderr) = streams(command.output().unwrap());
        assert_eq!(code, Some(0), "{arguments:?}: {stderr}");
        stdout
    };
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../release/archive.py");
    let archive = run(
        &script,
        &["--folder", ".", "--program", env!("CARGO_BIN_EXE_brepress")],
    );
    std::fs::create_dir(desk.path("my tools")).unwrap();
    run(
        "tar".as_ref(),
        &[
            "-xf",
            archive.trim(),
            "-C",
            "my tools",
            "--strip-components=1",
        ],
    );

    let program = desk.path("my tools/bin/brepress");
    let libraries = run("ldd".as_ref(), &[program.to_str().unwrap()]);
    let kernel: Vec<_> = libraries
        .lines()
        .filter(|line| line.contains("libTK"))
        .collect();
    assert!(
        kernel.len() > 10 && kernel.iter().all(|line| line.contains("my tools/")),
        "{libraries}"
    );
    run(
        &program,
        &["configure", "my tools/assemblies/coupling", "-o", "a.step"],
    );
    run(&program, &["build", "a.step"]);
    run(
        &program,
        &["export", "a.mra", "--level", "max", "-o", "coarse.step"],
    );
    assert!(volume(&desk.document("coarse.step")) > 1e5);
    assert!(
        desk.text("my tools/licences/crates.tsv")
            .contains("opencascade-sys")
            && desk.path("my tools/licences/opencascade").is_dir()
    );
}
