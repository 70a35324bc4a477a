use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::network::{cutting_line, static_host};
use super::*;

#[test]
fn a_complete_pull_equals_the_source_from_any_host() {
    let desk = Desk::with_gearbox();
    let (source, server) = (desk.read("gearbox.mra"), desk.serve("gearbox.mra"));
    let [ranged, plain] =
        [true, false].map(|ranges| static_host(source.clone(), ranges, usize::MAX) + "a.mra");
    for (index, url) in [
        server.url.clone(),
        format!("{}gearbox.mra", server.url),
        ranged,
        plain,
    ]
    .iter()
    .enumerate()
    {
        assert_eq!(
            desk.json(&format!("pull {url} -o {index}.mra"))["complete"],
            true
        );
        assert!(desk.read(&format!("{index}.mra")) == source, "{url}");
    }
}

#[test]
fn a_coarse_pull_is_usable_and_is_refined_with_only_what_it_lacks() {
    let desk = Desk::with_gearbox();
    let (size, server) = (
        desk.read("gearbox.mra").len() as u64,
        desk.serve("gearbox.mra"),
    );
    let pull = |flags| {
        desk.json(&format!("pull {} -o a.mra {flags}", server.url))["fetched"]
            .as_u64()
            .unwrap()
    };
    let fetched = [
        pull("--level max"),
        pull("--full gearbox/input-shaft"),
        pull("--level max"),
    ];
    let needed = |flags| {
        desk.json(&format!("info gearbox.mra {flags}"))["selection"]["bytes"]
            .as_u64()
            .unwrap()
    };
    let (coarsest, mine) = (needed("--level max"), needed("--full gearbox/input-shaft"));
    assert!(
        fetched[0] == coarsest && fetched[1] < mine - coarsest + 200 && fetched[2] < 1000,
        "{fetched:?}"
    );

    for name in ["a", "gearbox"] {
        desk.run(&format!(
            "export {name}.mra --full gearbox/input-shaft -o {name}.glb"
        ));
    }
    assert!(desk.read("a.glb") == desk.read("gearbox.glb"));
    desk.refuses(
        "export a.mra --level 0 -o b.step",
        &["a.mra", "coarser level"],
    );
    assert!(
        desk.run("export a.mra -o b.step")
            .1
            .contains("lacks some detail")
    );
    assert!(volume(&desk.document("b.step")) > 0.0);

    assert!(pull("--level 0") + fetched[0] + fetched[1] < size + 2000);
    assert!(desk.read("a.mra") == desk.read("gearbox.mra"));
}

#[test]
fn cuts_at_random_points_lose_nothing() {
    let (desk, cuts) = (Desk::with_gearbox(), Arc::new(AtomicUsize::new(0)));
    let server = desk.serve("gearbox.mra");
    for seed in 1..=4_u64 {
        let numbers = std::iter::successors(Some(seed), |n| {
            Some(n.wrapping_mul(6364136223846793005).wrapping_add(1))
        });
        let counter = cuts.clone();
        let lengths = numbers
            .map(|n| (n >> 33) % 12_000)
            .inspect(move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
        desk.run(&format!(
            "pull {}gearbox.mra -o {seed}.mra",
            cutting_line(&server, lengths)
        ));
        assert!(desk.read(&format!("{seed}.mra")) == desk.read("gearbox.mra"));
    }
    assert!(cuts.load(Ordering::Relaxed) > 20);
}

#[test]
fn a_pull_that_is_killed_leaves_a_model_and_nothing_else() {
    let desk = Desk::with_gearbox();
    let source = desk.read("gearbox.mra");
    let url = static_host(source.clone(), true, source.len() / 2);
    let mut pull = desk.command(&format!("pull {url}a.mra")).spawn().unwrap();
    desk.wait_for("a.mra");
    pull.kill().unwrap();
    pull.wait().unwrap();
    assert!(desk.json("info a.mra")["min_level"].as_u64().unwrap() > 0);
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 3);
}

#[test]
fn a_corrupt_chunk_is_named_and_what_came_before_it_is_kept() {
    let desk = Desk::with_gearbox();
    let mut damaged = desk.read("gearbox.mra");
    *damaged.last_mut().unwrap() ^= 1;
    let url = static_host(damaged, true, usize::MAX);
    let (code, _, message) = streams(desk.command(&format!("pull {url}a.mra")).output().unwrap());
    let named = format!(
        "{url}a.mra: the RECS chunk at byte {} is damaged",
        desk.read("a.mra").len()
    );
    assert!(code == Some(1) && message.contains(&named), "{message}");
    desk.run("export a.mra -o a.glb");
}

#[test]
fn a_pull_that_cannot_succeed_changes_nothing() {
    let desk = Desk::with_gearbox();
    let server = desk.serve("gearbox.mra");
    let url = &server.url;
    desk.write("notes.mra", "my notes");
    desk.run("build gearbox.mra --remove hole -o other.mra");
    desk.refuses(
        &format!("pull {url} -o notes.mra"),
        &["notes.mra", "not a copy"],
    );
    desk.refuses(
        &format!("pull {url} -o other.mra"),
        &["other.mra", "another model"],
    );
    desk.refuses(
        &format!("pull {url} --full pinoin -o a.mra"),
        &["pinoin", "pinion"],
    );
    desk.refuses(&format!("pull {url}absent.mra"), &["absent.mra", "404"]);
    desk.refuses(&format!("pull {url} -o a.step"), &["a.step", ".mra"]);
    desk.refuses(
        &format!(
            "pull {}a.mra --retries 1",
            cutting_line(&server, [].into_iter())
        ),
        &["cannot read"],
    );
    for (file, cause) in [
        (desk.read("gearbox.step"), "not a .mra"),
        (desk.read("gearbox.mra")[..900].into(), "cut short"),
    ] {
        desk.refuses(
            &format!("pull {}a.mra", static_host(file, true, usize::MAX)),
            &[cause],
        );
    }
    desk.run(&format!("pull {url} -o other.mra --replace"));
    assert!(desk.read("other.mra") == desk.read("gearbox.mra"));
}
