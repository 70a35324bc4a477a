//! Cancelling the library's calls from another thread.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use brepress_engine::{
    CancelToken, Detail, Error, Model, Progress, Reader, Resolution, Settings, convert,
};

use crate::Desk;
use crate::healing::one_unsound_cube;

/// Far below the limits that would end the stuck work otherwise, and enough for a busy machine.
const PROMPTLY: Duration = Duration::from_secs(20);

fn settings_with_cache(desk: &Desk) -> Settings {
    let mut settings = Settings::default();
    settings.worker_program = Some(env!("CARGO_BIN_EXE_brepress").into());
    settings.cache = Some(desk.path("cache"));
    settings
}

fn file_count(folder: &Path) -> usize {
    std::fs::read_dir(folder).map_or(0, Iterator::count)
}

/// Runs a call whose workers start properly and never get their jobs, and cancels it then.
fn assert_stops_stuck_workers<T>(desk: &Desk, call: impl FnOnce(&Settings) -> Result<T, Error>) {
    // The real worker gets the first 8 bytes, which ask for its fingerprint. Then the script waits
    // for the first byte of the job, and notes its own process, which is the one to be killed.
    let script = format!(
        "#!/bin/bash\nexec 3> >(exec '{}')\nhead -c 8 >&3\nhead -c 1 >/dev/null\n\
         echo $$ >>\"$0.pids\"\nexec sleep 600\n",
        env!("CARGO_BIN_EXE_brepress")
    );
    desk.write("worker", script);
    std::fs::set_permissions(desk.path("worker"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut settings = settings_with_cache(desk);
    settings.worker_program = Some(desk.path("worker"));

    let token = settings.cancel.clone();
    let pids = desk.path("worker.pids");
    let canceller = thread::spawn(move || {
        while !std::fs::read_to_string(&pids).is_ok_and(|text| text.ends_with('\n')) {
            thread::sleep(Duration::from_millis(10));
        }
        token.cancel();
        Instant::now()
    });
    assert!(matches!(call(&settings), Err(Error::Cancelled)));
    assert!(canceller.join().unwrap().elapsed() < PROMPTLY);
    for pid in desk.text("worker.pids").lines() {
        assert!(!Path::new("/proc").join(pid).exists(), "worker {pid} lives");
    }
}

#[test]
fn the_kernels_reader_stops() {
    let desk = Desk::with_plate();
    assert_stops_stuck_workers(&desk, |settings| {
        let mut settings = settings.clone();
        settings.reader = Reader::Kernel;
        convert(desk.path("plate.step"), desk.path("out.glb"), &settings)
    });
}

#[test]
fn healing_stops_and_writes_nothing() {
    let desk = Desk::new();
    desk.write("in.step", one_unsound_cube());
    assert_stops_stuck_workers(&desk, |settings| {
        convert(desk.path("in.step"), desk.path("out.glb"), settings)
    });
    assert!(!desk.path("out.glb").exists());
}

#[test]
fn simplifying_stops_and_caches_nothing() {
    let desk = Desk::with_plate();
    desk.run("build plate.step");
    assert_stops_stuck_workers(&desk, |settings| {
        Model::build(desk.path("plate.mra"), settings)
    });
    assert_eq!(file_count(&desk.path("cache/parts")), 0);
}

#[test]
fn an_export_stops_and_leaves_the_old_file() {
    let desk = Desk::with_plate();
    let model = Model::build(desk.path("plate.step"), &settings_with_cache(&desk)).unwrap();
    let selection = model.select(&Resolution::new(Detail::Level(0))).unwrap();
    desk.write("out/plate.igs", "old");
    let output = desk.path("out/plate.igs");
    assert_stops_stuck_workers(&desk, |settings| selection.export(output, settings));

    let settings = Settings::default();
    settings.cancel.cancel();
    for name in [
        "out/plate.step",
        "out/plate.glb",
        "out/plate.stl",
        "out/plate.brep",
    ] {
        let outcome = selection.export(desk.path(name), &settings);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{name}");
    }
    assert_eq!(desk.text("out/plate.igs"), "old");
    assert_eq!(file_count(&desk.path("out")), 1);
}

#[test]
fn waiting_for_a_cluster_stops() {
    let desk = Desk::with_plate();
    let driver = UnixListener::bind(desk.path("relay")).unwrap();
    let mut settings = settings_with_cache(&desk);
    settings.relay = Some(desk.path("relay"));
    let token = settings.cancel.clone();
    let silent_driver = thread::spawn(move || {
        let (mut connection, _) = driver.accept().unwrap();
        std::io::copy(&mut connection, &mut std::io::sink()).unwrap();
        token.cancel();
        // The connection stays open, so only the token can end the wait.
        connection
    });
    let outcome = Model::build(desk.path("plate.step"), &settings);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    silent_driver.join().unwrap();
    assert_eq!(file_count(&desk.path("cache/parts")), 0);
}

#[test]
fn a_build_after_a_cancelled_one_resumes_and_gives_the_usual_file() {
    let desk = Desk::with_gearbox();
    let mut settings = settings_with_cache(&desk);
    let token = settings.cancel.clone();
    settings.on_progress = Some(Arc::new(move |progress| {
        if matches!(progress, Progress::Simplifying { done: 1.., .. }) {
            token.cancel();
        }
    }));
    let outcome = Model::build(desk.path("gearbox.step"), &settings);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert!(file_count(&desk.path("cache/parts")) > 0);

    settings.cancel = CancelToken::new();
    let model = Model::build(desk.path("gearbox.step"), &settings).unwrap();
    assert!(model.read(0..model.size()).unwrap() == desk.read("gearbox.mra"));
}
