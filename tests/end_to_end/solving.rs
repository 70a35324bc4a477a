//! Cantilevers along x, thinned, meshed and solved by CalculiX, against beam theory.

use super::*;

const LENGTH: f64 = 200.0;
const MODULUS: f64 = 210_000.0;

/// Clamps the end at x = 0, and returns the mean movement of the other end along an axis, when a force
/// of 1 N acts there along `pushed`.
fn tip_moves(solid: &Solid, flags: &str, [pushed, along]: [usize; 2]) -> f64 {
    let (desk, mut document) = (Desk::new(), Document::default());
    document.part("cantilever", 0, solid);
    document.write(&desk.path("a.step")).unwrap();
    assert_eq!(
        desk.run(&format!("mesh a.step --remove wall {flags} -o mesh.inp"))
            .1,
        ""
    );
    let mesh = desk.text("mesh.inp");
    let nodes = mesh
        .lines()
        .skip_while(|line| !line.starts_with("*NODE"))
        .skip(1)
        .take_while(|line| !line.starts_with('*'));
    let at = |x: f64| {
        let fields = nodes.clone().map(|line| Vec::from_iter(line.split(", ")));
        Vec::from_iter(
            fields
                .filter(|node| (node[1].parse::<f64>().unwrap() - x).abs() < 1e-6)
                .map(|node| node[0]),
        )
    };
    let (root, tip) = (at(0.0), at(LENGTH));
    let deck = format!(
        "*INCLUDE, INPUT=mesh.inp\n*NSET, NSET=ROOT\n{}\n*NSET, NSET=TIP\n{}\n\
         *MATERIAL, NAME=DEFAULT\n*ELASTIC\n{MODULUS}, 0.3\n*BOUNDARY\nROOT, 1, 6\n\
         *STEP\n*STATIC\n*CLOAD\nTIP, {}, {:.12}\n*NODE PRINT, NSET=TIP\nU\n*END STEP\n",
        root.join("\n"),
        tip.join("\n"),
        pushed + 1,
        1.0 / tip.len() as f64,
    );
    desk.write("job.inp", deck);
    let (code, log, _) = streams(
        Command::new("ccx")
            .arg("job")
            .current_dir(&desk.0)
            .output()
            .unwrap(),
    );
    assert!(code == Some(0) && !log.contains("*ERROR"), "{log}");
    let results = desk.text("job.dat");
    let rows = results.lines().filter_map(|line| {
        line.split_whitespace()
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()
            .ok()
    });
    rows.filter(|row| row.len() == 4)
        .map(|row| row[1 + along])
        .sum::<f64>()
        / tip.len() as f64
}

#[track_caller]
fn assert_bends_as(solid: &Solid, flags: &str, axis: usize, moment: f64) {
    let (found, theory) = (
        tip_moves(solid, flags, [axis; 2]),
        LENGTH.powi(3) / (3.0 * MODULUS * moment),
    );
    assert!(
        (found / theory - 1.0).abs() < 0.03,
        "it deflects {found}, and in theory {theory}"
    );
}

fn bar([y0, y1]: [f64; 2], [z0, z1]: [f64; 2]) -> Solid {
    Solid::block([0.0, y0, z0], [LENGTH, y1, z1])
}

#[test]
fn a_thinned_plate_deflects_as_beam_theory_says() {
    assert_bends_as(
        &bar([0.0, 20.0], [0.0, 2.0]),
        "--size 4",
        2,
        20.0 * 8.0 / 12.0,
    );
}

#[test]
fn a_step_in_thickness_is_offset_to_its_own_side() {
    // The thin half lies 1.5 above the middle of the thick half, so a pull at its end bends the thick half up.
    let stepped =
        bar([0.0, 20.0], [3.0, 4.0]).with(Solid::block([0.0; 3], [LENGTH / 2.0, 20.0, 4.0]));
    let found = tip_moves(&stepped, "--size 4", [0, 2]);
    let theory = -1.5 / (MODULUS * 20.0 * 64.0 / 12.0) * (100.0 * 100.0 / 2.0 + 100.0 * 100.0);
    assert!(
        (found / theory - 1.0).abs() < 0.1,
        "it deflects {found}, and in theory {theory}"
    );
}

#[test]
fn beams_bend_about_each_axis_as_their_sections_say() {
    let tube = bar([0.0, 8.0], [0.0, 12.0]).without(bar([1.0, 7.0], [1.0, 11.0]));
    assert_bends_as(
        &tube,
        "--beams --size 10",
        2,
        (8.0 * 1728.0 - 6.0 * 1000.0) / 12.0,
    );
    assert_bends_as(
        &tube,
        "--beams --size 10",
        1,
        (12.0 * 512.0 - 10.0 * 216.0) / 12.0,
    );
    assert_bends_as(
        &bar([0.0, 4.0], [0.0, 8.0]),
        "--beams --size 10",
        1,
        8.0 * 64.0 / 12.0,
    );
}
