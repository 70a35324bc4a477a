//! `die`.

use brepress_kernel::Shape;

use super::drawings::{dxf, polyline};
use super::{Desk, faces, volume};

const ELL: [[f64; 2]; 6] = [
    [100., 100.],
    [140., 100.],
    [140., 110.],
    [110., 110.],
    [110., 130.],
    [100., 130.],
];

#[test]
fn a_drawn_profile_gives_one_surface_in_every_format() {
    let desk = Desk::new();
    desk.write(
        "ell.dxf",
        dxf(
            "",
            &(polyline("0", &ELL, true) + &polyline("0", &ELL[..3], false)),
        ),
    );
    let report = desk.json(
        "die ell.dxf --billet 100 --length 50 --offset -5,3 -o d.step -o d.igs -o d.stl -o d.svg",
    );
    assert!(
        (report["extrusion_ratio"].as_f64().unwrap() - 2500.0 * std::f64::consts::PI / 600.0).abs()
            < 1e-3
    );
    assert!(report["outlet_deviation"].as_f64().unwrap() < 0.04);
    for name in ["d.step", "d.igs"] {
        let document = desk.document(name);
        assert_eq!((faces(&document), volume(&document)), (1.0, 0.0));
    }
    assert_eq!(
        desk.text("d.igs")
            .lines()
            .filter(|line| line.starts_with("128,"))
            .count(),
        1
    );
    assert!(desk.text("d.svg").contains("streamlines") && desk.read("d.stl").len() > 100_000);
}

#[test]
fn the_block_is_a_solid_and_its_mesh_is_closed() {
    let desk = Desk::new();
    desk.write(
        "square.dxf",
        dxf(
            "",
            &polyline("0", &[[0., 0.], [100., 0.], [100., 100.], [0., 100.]], true),
        ),
    );
    desk.run(
        "die u --set radius=1.5 --set r3=0 --billet square.dxf --length 60 --block 200 -o d.step -o d.stl",
    );
    let exact = Shape::from_flat(&desk.document("d.step").products[0].body)
        .unwrap()
        .measure()
        .unwrap()
        .volume;
    let (stl, mut sides, mut meshed) = (desk.read("d.stl"), std::collections::HashSet::new(), 0.0);
    for facet in stl[84..].chunks(50) {
        let corners = [1, 2, 3].map(|corner| &facet[12 * corner..12 * corner + 12]);
        assert!((0..3).all(|i| sides.insert([corners[i], corners[(i + 1) % 3]])));
        let point = |bytes: &[u8]| {
            glam::DVec3::from_array(std::array::from_fn(|i| {
                f32::from_le_bytes(bytes.as_chunks().0[i]).into()
            }))
        };
        meshed += point(corners[0]).dot(point(corners[1]).cross(point(corners[2]))) / 6.0;
    }
    assert!(sides.iter().all(|&[a, b]| sides.contains(&[b, a])));
    assert!(
        (meshed / exact - 1.0).abs() < 2e-3 && volume(&desk.document("d.step")) > 1e6,
        "{meshed} {exact}"
    );
}

#[test]
fn a_bad_profile_is_told_where() {
    let desk = Desk::new();
    let hole = "0\nCIRCLE\n8\nbore\n10\n105\n20\n106\n40\n2\n";
    desk.write("open.dxf", dxf("", &polyline("0", &ELL, false)));
    desk.write(
        "crossed.dxf",
        dxf(
            "",
            &polyline("0", &[[0., 0.], [20., 20.], [20., 0.], [0., 20.]], true),
        ),
    );
    desk.write("hollow.dxf", dxf("", &(polyline("0", &ELL, true) + hole)));
    let refuses = |what: &str, words: &[&str]| {
        desk.refuses(
            &format!("die {what} --billet 100 --length 50 -o d.step"),
            words,
        )
    };
    refuses(
        "open.dxf",
        &["open.dxf", "is open", "(100, 100)", "(100, 130)"],
    );
    refuses("crossed.dxf", &["crosses", "(10, 10)"]);
    refuses("hollow.dxf", &["hollow", "(105, 106)"]);
    refuses(
        "hollow.dxf --layer 0 --offset 30,0",
        &["leaves the billet", "(55, -10)", "(140, 100)"],
    );
    refuses("E --set hight=4", &["'hight'", "did you mean 'height'"]);
    refuses("E --set radius=9", &["does not fit", "corner"]);
    refuses("T --set web=90", &["no side"]);
    refuses("E --inlet-tangent 151", &["three times"]);
    refuses("E --block 90", &["wider than the billet"]);
}
