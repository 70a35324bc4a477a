//! Input past the limits, STEP as people save it, killed processes and full disks.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use super::*;

/// A command under a shell's limits.
fn limited(desk: &Desk, limits: &str, line: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new("sh");
    command.args([
        "-c",
        &format!("{limits}; exec \"$0\" {line}"),
        env!("CARGO_BIN_EXE_brepress"),
    ]);
    streams(
        command
            .current_dir(&desk.0)
            .env("XDG_CACHE_HOME", desk.path(".cache"))
            .output()
            .unwrap(),
    )
}

fn step(data: &str) -> String {
    format!("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n")
}

/// Products named by their numbers, of which the first of each pair places the second.
fn assemblies(count: usize, uses: impl Iterator<Item = (usize, usize)>) -> String {
    let product = |i: usize| {
        format!(
            "#{i}1=PRODUCT('id','unit {i}','',(#9));\n#{i}2=PRODUCT_DEFINITION_FORMATION('','',#{i}1);\n#{i}3=PRODUCT_DEFINITION('','',#{i}2,#9);\n"
        )
    };
    let placing = |(id, (a, b))| {
        format!("#{id}4=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','/* ;','',#{a}3,#{b}3,$);\n")
    };
    step(
        &((1..=count).map(product).collect::<String>()
            + &(1..).zip(uses).map(placing).collect::<String>()),
    )
}

#[test]
fn input_past_a_limit_is_refused_within_caps_on_memory_and_time() {
    let desk = Desk::new();
    desk.write(
        "cycle.step",
        assemblies(3, [(1, 2), (2, 3), (3, 3)].into_iter()),
    );
    desk.write("deep.step", assemblies(300, (1..300).map(|i| (i, i + 1))));
    desk.write(
        "wide.step",
        assemblies(60, (1..60).flat_map(|i| [(i, i + 1); 2])),
    );
    desk.write("curve.step", step("#7=TRIMMED_CURVE('',#8,(),(),.T.,.PARAMETER.);\n#8=TRIMMED_CURVE('',#7,(),(),.T.,.PARAMETER.);\n"));
    desk.write("mapped.step", step("#1=SHAPE_REPRESENTATION('',(#2),#9);\n#2=MAPPED_ITEM('',#3,#9);\n#3=REPRESENTATION_MAP(#9,#1);\n"));
    desk.write(
        "brackets.step",
        step(&format!("#1=A{};\n", "(".repeat(1_000_000))),
    );
    desk.write("huge.step", step(""));
    std::fs::File::options()
        .write(true)
        .open(desk.path("huge.step"))
        .unwrap()
        .set_len(17 << 30)
        .unwrap();
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&vec![b' '; 16 << 20]).unwrap();
    desk.write("bomb.step", member.finish().unwrap().repeat(64));
    let payload = zstd::encode_all(&vec![0; 64 << 20][..], 3)
        .unwrap()
        .repeat(16);
    let chunk = |tag: &[u8], payload: &[u8]| {
        [
            tag,
            &(payload.len() as u32).to_le_bytes(),
            &blake3::hash(&[tag, payload].concat()).as_bytes()[..16],
            payload,
        ]
        .concat()
    };
    desk.write(
        "bomb.mra",
        [
            &b"\x89MRA\r\n\x1a\n\x02\0\0\0"[..],
            &chunk(b"TREE", &payload),
            &chunk(b"INDX", &[]),
        ]
        .concat(),
    );
    let cases = [
        ("cycle.step", "'unit 3' contains itself"),
        ("deep.step", "nest more than 200"),
        ("wide.step", "more than 20000000 instances"),
        ("curve.step", "(TRIMMED_CURVE) refers back"),
        ("mapped.step", "refers back"),
        ("brackets.step", "brackets nest"),
        ("huge.step", "larger than 16 GB"),
        ("bomb.step", "unpacks to more"),
        ("bomb.mra", "unpacks to more"),
    ];
    for (name, cause) in cases {
        let (code, _, errors) = limited(
            &desk,
            "ulimit -v 2000000; ulimit -t 20",
            &format!("info {name}"),
        );
        assert!(
            code == Some(1) && errors.contains(name) && errors.contains(cause),
            "{name}: {errors}"
        );
    }
}

#[test]
fn step_as_people_save_it_gives_the_same_model() {
    let desk = Desk::with_plate();
    let (text, levels) = (
        desk.text("plate.step"),
        desk.json("info plate.step")["levels"][0]["facets"].clone(),
    );
    let named = |name: &[u8]| {
        text.split("'plate'")
            .map(str::as_bytes)
            .collect::<Vec<_>>()
            .join(&[b"'", name, b"'"].concat()[..])
    };
    let cases = [
        ("mark.step", format!("\u{feff}{text}").into_bytes(), "plate"),
        (
            "WINDOWS.STP",
            text.replace('\n', "\r\n").into_bytes(),
            "plate",
        ),
        (
            "wide.step",
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            "plate",
        ),
        (
            "remarks.step",
            format!(
                "/* it's (mine */\n{}",
                text.replace(";\n#", "; /* #1=A(#1); ' */\n#")
            )
            .into_bytes(),
            "plate",
        ),
        (
            "mein Ordner/Gehäuse 1.Step",
            named(b"Geh\xe4use f\xfcr L\xfcfter"),
            "Gehäuse für Lüfter",
        ),
        (
            "零件/板.step",
            named(b"\xb0\xb2\xd7\xb0\xb5\xd7\xb0\xe5\xc1\xe3\xbc\xfe"),
            "安装底板零件",
        ),
    ];
    for (name, bytes, part) in cases {
        desk.write(name, bytes);
        let (code, report, errors) =
            streams(desk.command("info --json").arg(name).output().unwrap());
        assert_eq!(code, Some(0), "{name}: {errors}");
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        assert_eq!(
            (&report["parts"][0]["name"], &report["levels"][0]["facets"]),
            (&part.into(), &levels),
            "{name}"
        );
        assert_eq!(
            report["warnings"].to_string().contains("were read as"),
            part != "plate",
            "{name}"
        );
    }
}

/// The processes that work in a desk's folder.
fn processes(desk: &Desk) -> Vec<String> {
    let entries = std::fs::read_dir("/proc").unwrap().flatten();
    let here = entries.filter(|entry| {
        entry
            .path()
            .join("cwd")
            .read_link()
            .is_ok_and(|folder| folder == desk.0.path())
    });
    here.map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect()
}

fn names(folder: PathBuf) -> Vec<String> {
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
        .collect()
}

#[test]
fn a_killed_command_leaves_no_part_of_its_output_and_no_process_and_is_resumed() {
    let desk = Desk::with_gearbox();
    let _ = std::fs::remove_dir_all(desk.path(".cache"));
    ["out", "tmp"]
        .iter()
        .for_each(|folder| std::fs::create_dir(desk.path(folder)).unwrap());
    for (line, whole) in [
        ("export gearbox.mra -o out/a.step", None),
        ("build gearbox.step -o out/a.mra", Some("gearbox.mra")),
    ] {
        let mut kills = 0;
        // Each run is given longer, until one gets to the end.
        for patience in std::iter::successors(Some(10), |last| Some(last * 3 / 2)) {
            let mut child = desk
                .command(&format!("{line} --json"))
                .env("TMPDIR", desk.path("tmp"))
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            std::thread::sleep(Duration::from_millis(patience));
            child.kill().unwrap();
            child.wait().unwrap();
            let is_quiet = (0..600).any(|_| {
                processes(&desk).is_empty()
                    || (std::thread::sleep(Duration::from_millis(50)), false).1
            });
            assert!(is_quiet, "{:?} outlive the command", processes(&desk));
            let [name] = &names(desk.path("out"))[..] else {
                assert_eq!(names(desk.path("out")), [""; 0]);
                kills += 1;
                continue;
            };
            let output = format!("out/{name}");
            assert!(whole.map_or_else(
                || desk.text(&output).trim_end().ends_with("END-ISO-10303-21;"),
                |whole| desk.read(whole) == desk.read(&output)
            ));
            std::fs::remove_file(desk.path(&output)).unwrap();
            break;
        }
        assert!(kills > 0);
    }
    assert_eq!(
        desk.json("build gearbox.step -o out/a.mra")["assembly"]["simplified_parts"],
        0
    );
    assert!(
        names(desk.path("tmp"))
            .iter()
            .all(|left| names(desk.path("tmp").join(left)).is_empty())
    );
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_output() {
    let desk = Desk::with_gearbox();
    for name in ["a.step", "a.igs", "a.brep", "a.glb", "a.stl"] {
        desk.write(&format!("out/{name}"), "precious");
        // A limit on the size of files fails a write as a full disk does, and needs no privilege.
        let (code, _, errors) = limited(
            &desk,
            "trap '' XFSZ; ulimit -f 40",
            &format!("export gearbox.mra -o out/{name}"),
        );
        assert!(
            code == Some(1) && errors.contains(name) && errors.contains("too large"),
            "{errors}"
        );
        assert_eq!(
            (names(desk.path("out")), desk.text(&format!("out/{name}"))),
            (vec![name.to_owned()], "precious".into())
        );
        std::fs::remove_file(desk.path(&format!("out/{name}"))).unwrap();
    }
}
