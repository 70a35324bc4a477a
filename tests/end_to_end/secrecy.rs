//! Decodes all that a recipient can fetch, and looks for the numbers of a withheld hole.

use std::collections::BTreeSet;

use super::network::Server;
use super::*;

/// The centre's x, the radius and the floor's height of a blind hole, and the x of its seam. No other
/// number in the model is near them.
const SECRET: [f64; 4] = [71.31725, 1.73517, 6.41893, 71.31725 + 1.73517];

fn with_secret() -> Desk {
    let (desk, mut document) = (Desk::new(), Document::default());
    let hole = Solid::rod([SECRET[0], 30.0], SECRET[1], [SECRET[2], 10.0]);
    let parts = [
        ("plate", drilled_plate().without(hole)),
        ("open", drilled_plate()),
    ];
    let parts = parts.map(|(name, solid)| document.part(name, 0x336699, &solid));
    document.assembly(
        "pair",
        parts.map(|part| {
            (
                part,
                DAffine3::from_translation(DVec3::Z * 20.0 * f64::from(part)),
            )
        }),
    );
    document.write(&desk.path("pair.step")).unwrap();
    desk.run("build pair.step --remove hole");
    desk
}

/// Whether the bytes hold a secret as a float of either size at any offset, or as text.
fn tells(bytes: &[u8]) -> bool {
    let doubles = bytes.array_windows().map(|&word| f64::from_le_bytes(word));
    let singles = bytes
        .array_windows()
        .map(|&word| f64::from(f32::from_le_bytes(word)));
    let is_near = |number: f64, error: f64| {
        SECRET
            .iter()
            .chain(&[2.0 * SECRET[1]])
            .any(|secret| (number / secret - 1.0).abs() < error)
    };
    let text = String::from_utf8_lossy(bytes);
    let mut written = text
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .filter_map(|word| word.parse().ok());
    doubles.chain(singles).any(|number| is_near(number, 2e-7))
        || written.any(|number| is_near(number, 2e-4))
}

/// The content of every chunk, with no byte left over.
fn unpacked(file: &[u8]) -> Vec<u8> {
    let (mut rest, mut content) = (&file[12..], Vec::new());
    while !rest.is_empty() {
        let length = u32::from_le_bytes(rest[4..8].try_into().unwrap()) as usize;
        content.extend(zstd::decode_all(&rest[24..24 + length]).unwrap());
        rest = &rest[24 + length..];
    }
    content
}

/// The routes below a link that give a secret away.
fn telling_routes(server: &Server, link: &str) -> BTreeSet<&'static str> {
    let file = server.get(&format!("{link}model.mra")).body;
    let range = |start| {
        server.send(
            &format!("GET {link}model.mra"),
            &[&format!("Range: bytes={start}-{}", start + 499)],
            "",
        )
    };
    let by_ranges: Vec<_> = (0..20_000)
        .step_by(500)
        .flat_map(|start| range(start).body)
        .collect();
    let mut answers = vec![
        ("model.mra", unpacked(&file)),
        ("ranges", unpacked(&by_ranges)),
    ];
    for route in [
        "",
        "viewer/tree",
        "viewer/levels",
        "viewer/coarsest",
        "pair.mra",
        "../../pair.mra",
        "../../model.mra",
    ] {
        let body = server.get(&format!("{link}{route}")).body;
        answers.push((
            route,
            if body.starts_with(b"\x89MRA") {
                unpacked(&body)
            } else {
                body
            },
        ));
    }
    let mut post = |route, json: String| {
        answers.push((route, server.post(&format!("{link}{route}"), &json).body))
    };
    for (part, removed) in (0..3).flat_map(|part| (0..4).map(move |removed| (part, removed))) {
        for held in ["null", "0", "1", "2"] {
            post(
                "viewer/meshes",
                format!(r#"[{{"part":{part},"removed":{removed},"held":{held}}}]"#),
            );
        }
        post("viewer/feature", format!("[{part},{removed}]"));
    }
    post("viewer/step", r#"{"level":0,"exceptions":[]}"#.into());
    post(
        "viewer/step",
        r#"{"level":0,"exceptions":[[[0],true],[[],true]]}"#.into(),
    );
    answers
        .into_iter()
        .filter(|(_, bytes)| tells(bytes))
        .map(|(route, _)| route)
        .collect()
}

#[test]
fn a_capped_token_reaches_no_withheld_geometry_by_any_route() {
    let desk = with_secret();
    let trusted = desk.link("pair.mra");
    let capped = ["--level 1", "--level max", "--full open"]
        .map(|cap| desk.link(&format!("pair.mra {cap}")));
    let server = desk.serve("pair.mra --tokens tokens.json");
    // The same search finds the hole where it is allowed, which also fills the server's caches.
    let expected = [
        "model.mra",
        "ranges",
        "viewer/feature",
        "viewer/levels",
        "viewer/meshes",
        "viewer/step",
    ];
    assert_eq!(telling_routes(&server, &trusted), expected.into());
    for link in &capped {
        assert_eq!(telling_routes(&server, link), [].into());
    }
    assert_eq!(
        telling_routes(&desk.serve("pair.mra --level 1"), "/"),
        [].into()
    );
}

#[test]
fn a_shared_file_holds_no_withheld_geometry_and_all_the_rest() {
    let desk = with_secret();
    assert!(tells(&unpacked(&desk.read("pair.mra"))));
    for (cap, drilled) in [
        ("--level 1", 2.0),
        ("--level max", 0.0),
        ("--level max --full open", 1.0),
    ] {
        desk.run(&format!("share pair.mra {cap} -o b.mra"));
        assert!(!tells(&unpacked(&desk.read("b.mra"))), "{cap}");
        assert!(
            desk.run("export b.mra -o b.step")
                .1
                .contains("lacks some detail")
        );
        assert_close(
            volume(&desk.document("b.step")),
            drilled * DRILLED_PLATE + (2.0 - drilled) * 60_000.0,
        );
    }
    desk.refuses(
        "share pair.mra --level 1 -o ./pair.mra",
        &["lose its detail"],
    );
    assert_eq!(
        desk.command("share pair.mra -o c.mra")
            .output()
            .unwrap()
            .status
            .code(),
        Some(2)
    );
}

#[test]
fn a_part_that_is_withheld_in_only_one_place_is_named() {
    let desk = Desk::with_gearbox();
    for command in [
        "share gearbox.mra -o b.mra",
        "token add gearbox.mra --tokens tokens.json",
    ] {
        let warnings = desk.run(&format!("{command} --coarse output-shaft")).1;
        assert!(
            warnings.contains("'shaft'") && !warnings.contains("'housing'"),
            "{warnings}"
        );
    }
}
