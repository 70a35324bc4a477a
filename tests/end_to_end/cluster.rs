//! Builds on a real Dask scheduler with two workers, on loopback.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};

use super::*;

/// Ends with all that it has started.
struct Service(Child);

impl Service {
    fn start(desk: &Desk, module: &str, arguments: &str) -> Self {
        let mut command = Command::new("python3");
        command.args([
            "-m",
            module,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]);
        command
            .args(["--scheduler-file", "scheduler.json"])
            .args(arguments.split(' '));
        command
            .current_dir(&desk.0)
            .env("TMPDIR", desk.path(""))
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Self(command.process_group(0).spawn().unwrap())
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // It may be dead already.
        Command::new("sh")
            .args(["-c", &format!("kill -KILL -{} 2>/dev/null", self.0.id())])
            .status()
            .unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn a_build_that_loses_a_worker_equals_the_local_one() {
    let desk = Desk::with_gearbox();
    // The third job kills its worker, with all that the worker has started.
    let script = "#!/bin/sh\necho $PPID >> jobs\nif [ $(wc -l < jobs) -ge 3 ] && mkdir killed; then kill -KILL 0; fi\n";
    desk.write(
        "node",
        format!("{script}exec '{}' \"$@\"\n", env!("CARGO_BIN_EXE_brepress")),
    );
    std::fs::set_permissions(desk.path("node"), PermissionsExt::from_mode(0o755)).unwrap();
    let _scheduler = Service::start(&desk, "distributed.cli.dask_scheduler", "--port 0");
    let mut workers = [(); 2].map(|()| {
        Service::start(
            &desk,
            "distributed.cli.dask_worker",
            "--nthreads 1 --no-nanny",
        )
    });
    let drive = |node: &str, workers: &str, output: &str| {
        let mut command = Command::new("timeout");
        command
            .args(["300", "python3"])
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("../cluster/brepress_dask.py"));
        command.args([
            "--program",
            env!("CARGO_BIN_EXE_brepress"),
            "--worker-program",
            node,
            "--workers",
            workers,
        ]);
        command.args([
            "scheduler.json",
            "build",
            "gearbox.step",
            "--no-cache",
            "-o",
            output,
        ]);
        streams(command.current_dir(&desk.0).output().unwrap())
    };

    let (code, _, errors) = drive("./node", "2", "shared.mra");
    assert_eq!(code, Some(0), "{errors}");
    assert!(desk.read("shared.mra") == desk.read("gearbox.mra"));
    let jobs = desk.text("jobs");
    assert_eq!(
        jobs.lines()
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        2,
        "{jobs}"
    );
    assert_eq!(
        workers
            .iter_mut()
            .filter_map(|worker| worker.0.try_wait().unwrap())
            .count(),
        1
    );

    let (code, _, errors) = drive("./missing", "1", "none.mra");
    assert!(
        code == Some(1)
            && errors.contains("the cluster did not simplify")
            && errors.contains("missing"),
        "{errors}"
    );
    assert!(!desk.path("none.mra").exists());
}
