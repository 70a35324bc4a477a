use std::f64::consts::PI;

use brepress_base::error::Error;
use brepress_kernel::{Inertia, KernelBody};
use brepress_pipeline::settings::Settings;

use crate::Configuration;
use crate::formula::Formula;

/// A library of one part, whose file starts with this text.
fn library(part: &str) -> Result<Configuration, Error> {
    let folder = tempfile::tempdir().unwrap();
    let main = "name = 'all'
        place = [{ use = 'part' }]
        parts.part = 'part.toml'
        parameters.size = 10";
    std::fs::write(folder.path().join("assembly.toml"), main).unwrap();
    std::fs::write(folder.path().join("part.toml"), part).unwrap();
    Configuration::open(&folder)
}

/// The solids that such a library makes with these choices, which must be valid.
fn solids(part: &str, choices: &[(&str, &str)]) -> Result<Vec<Inertia>, Error> {
    let mut configuration = library(part)?;
    for (key, value) in choices {
        configuration.set(key, value)?;
    }
    let scene = configuration.scene(&Settings::default())?;
    let (body, _) = &scene.bodies[0];
    let shape = body.to_shape().unwrap();
    assert_eq!(shape.defect().unwrap(), None);
    Ok(shape.inertias().unwrap())
}

/// Checks the volume of the body that these steps make.
#[track_caller]
fn assert_volume(steps: &[&str], expected: f64) {
    let steps = steps.join(", ");
    let solids = solids(&format!("bodies.one = [{steps}]"), &[]).unwrap();
    let volume: f64 = solids.iter().map(|solid| solid.volume).sum();
    assert!(
        (volume / expected - 1.0).abs() < 1e-5,
        "{steps}: {volume}, not {expected}"
    );
}

#[test]
fn formulas_know_precedence_units_degrees_and_choices() {
    let cases = [
        ("2 - 3 - 4 + 12 / 3 * 2", 3.0),
        ("-a.b^2 + 2 * -3 - -8 / -2^2 * 2^-1", -11.0),
        ("2^3^2 - (-2)^2", 508.0),
        ("1in + 2 cm + 1e-3 + 5m", 5045.401),
        (
            "max(1, min(a.b, 7), sin(30)) + atan2(1, 1) + cos(60deg)",
            47.5,
        ),
        ("if(a.b > 1 and not (a.b == 3), 5, 6)", 5.0),
    ];
    for (text, expected) in cases {
        let formula = Formula::parse(text).unwrap();
        assert!(
            (formula.value(&vec![2.0; formula.names.len()]) - expected).abs() < 1e-9,
            "{text}"
        );
    }
    for text in [
        "",
        "1 +",
        "2 3",
        "a b",
        "1,5",
        "print(1)",
        "sin(1, 2)",
        "(1",
        "1..2",
        "a = 1",
        "\"a\"",
    ] {
        assert!(Formula::parse(text).is_err(), "{text}");
    }
}

#[test]
fn booleans_and_blends_give_their_volumes() {
    let block = "{ extrude = { rectangle = ['size', 10] }, z = [0, 10] }";
    let holes = "{ extrude = { circle = 1, centre = [3, 0] }, z = [0, 10], \
                 pattern = { count = 4, around = 'z' }, boolean = 'subtract' }";
    let fillet = "{ fillet = 2, edges = 'z == 5 and x > 0' }";
    let chamfer = "{ chamfer = 1, edges = 'z == size and y == 5' }";
    let within_ball = "{ sphere = 5, boolean = 'intersect' }";
    assert_volume(&[block, holes], 1000.0 - 40.0 * PI);
    assert_volume(&[block, fillet], 1000.0 - 20.0 * (4.0 - PI));
    assert_volume(&[block, chamfer], 995.0);
    assert_volume(&[block, within_ball], 250.0 * PI / 3.0);
}

#[test]
fn extrusions_and_revolutions_give_their_volumes() {
    let prisms = "{ extrude = { regular = [6, 2] }, z = [3, 0], at = [1, 0, 1], mirror = 'z' }";
    let elbow = "{ revolve = { circle = 2, centre = [10, 0] }, angle = 90 }";
    assert_volume(&[prisms], 36.0 * 3_f64.sqrt());
    assert_volume(&[elbow], 20.0 * PI * PI);
}

#[test]
fn sweeps_give_their_volumes() {
    let bent_tube = "{ sweep = { circle = 3, holes = [{ circle = 2 }] }, \
                     path = [[0, 0, 0], [50, 0, 0], [50, 40, 0], [50, 40, 30]], radius = 10 }";
    let tapered_tube = "{ sweep = { circle = 3, holes = [{ circle = 2 }] }, \
                        path = [[0, 0, 0], [0, 0, 30]], scale = [1, 2] }";
    let along_spline = "{ sweep = { ellipse = [2, 1] }, \
                        path = [[0, 0, 0], [10, 0, 0], [30, 0, 0]], smooth = true }";
    assert_volume(&[bent_tube], 5.0 * PI * (80.0 + 10.0 * PI));
    assert_volume(&[tapered_tube], 350.0 * PI);
    assert_volume(&[along_spline], 60.0 * PI);
}

#[test]
fn lofts_give_their_volumes() {
    let slender = "{ loft = [{ ellipse = [5, 40] }, { ellipse = [40, 5], at = [0, 0, -3] }, \
                   { ellipse = [5, 40], at = [0, 0, -6] }] }";
    let frustum = "{ loft = [{ rectangle = [4, 4] }, { rectangle = [2, 2], at = [0, 0, 3] }] }";
    assert_volume(&[slender], PI * (200.0 + 4.0 * 22.5 * 22.5 + 200.0));
    assert_volume(&[frustum], 28.0);
}

#[test]
fn each_type_of_option_switches_its_bodies() {
    let body = |(name, y): (char, i32)| {
        format!("bodies.{name} = [{{ sphere = 0.4, at = [0, {y}, 0] }}]\n")
    };
    let part = ('a'..='j').zip(1..).map(body).collect::<String>()
        + "[options]
        one = { type = 'one_of', value = 'first', choices = { first = 'a', second = 'b' } }
        num = { type = 'num_of', value = 1, bodies = ['c', 'd'] }
        case = { type = 'case_of', value = [], choices = { p = 'e', q = ['f', 'g'] } }
        on = { type = 'on_off', value = false, bodies = ['h'] }
        even = { type = 'symmetry_of', value = false, reference = 'i', target = 'j', \
                 mirror = 'y' }";
    let places = |choices| {
        Vec::from_iter(
            solids(&part, choices)
                .unwrap()
                .iter()
                .map(|solid| solid.centre[1].round() as i32),
        )
    };
    assert_eq!(places(&[]), [1, 3, 9, 10]);
    let all = [
        ("part.one", "second"),
        ("part.num", "2"),
        ("part.case", "q, p"),
        ("part.on", "yes"),
        ("part.even", "on"),
    ];
    assert_eq!(places(&all), [2, 3, 4, 5, 6, 7, 8, 9, -9]);
    assert_eq!(
        library(&part).unwrap().listing().unwrap().configurations,
        96.0
    );
}

#[test]
fn faults_name_the_file_the_line_and_the_parameter() {
    let step = |step: &str| {
        format!("bodies.one = [\n{{ extrude = {{ rectangle = [20, 20] }}, z = [0, 20] }},\n{step}]")
    };
    let cases: [(String, &[&str]); 13] = [
        (
            "[parameters]\na = 'b + 1'\nb = '2 * a'".into(),
            &["line 2", "cycle", "part.a -> part.b -> part.a"],
        ),
        (
            "\n[parameter]\na = 1".into(),
            &["line 2", "did you mean 'parameters'"],
        ),
        (
            "\n\nparameters.a = 'sqrt(5 - size)'".into(),
            &["line 3", "parameters.a", "size = 30 mm"],
        ),
        (
            "sub_parts.again = 'part.toml'".into(),
            &["line 1", "contains itself"],
        ),
        (
            "options.a = { type = 'on_off', value = true, bodies = ['two'] }".into(),
            &["line 1", "no body or part 'part.two'"],
        ),
        (
            step("{ when = false, sphere = 'sise' }"),
            &["line 3", "did you mean 'size'"],
        ),
        (
            step("{ extrud = { circle = 1 } }"),
            &["line 3", "did you mean 'extrude'"],
        ),
        (
            step("{ fillet = 'size' }"),
            &["line 3", "bodies.one.fillet", "impossible", "size = 30 mm"],
        ),
        (
            step("{ fillet = 1, edges = 'z > size' }"),
            &["line 3", "no edge"],
        ),
        (
            step("{ sphere = 'size', boolean = 'subtract' }"),
            &["line 3", "nothing is left", "size = 30 mm"],
        ),
        (
            step("{ extrude = { polygon = [[0, 0], [2, 2], [2, 0], [0, 2]] }, z = [0, 1] }"),
            &["line 3", "crosses itself at (1.000, 1.000)"],
        ),
        (
            step(
                "{ sweep = { circle = 'size' }, \
                 path = [[0, 0, 0], [99, 0, 0], [99, 99, 0]], radius = 20 }",
            ),
            &["line 3", "bends more tightly"],
        ),
        (
            step("{ use = 'a' }") + "\nshapes.a = { use = 'a' }",
            &["line 4", "cycle"],
        ),
    ];
    for (part, words) in cases {
        let message = solids(&part, &[("size", "3cm")]).unwrap_err().to_string();
        assert!(
            message.contains("part.toml") && words.iter().all(|word| message.contains(word)),
            "{part}\n{message}"
        );
    }
}
