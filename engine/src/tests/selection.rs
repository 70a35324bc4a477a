use std::path::Path;

use brepress_assemblies::{Document, Solid};

use super::*;
use crate::{Detail, Model, Resolution, Settings};

/// `rig` places `left` and `right`, which each place the plate twice. The plate has three holes.
pub(super) fn write_rig(path: &Path) {
    let drill = |part: Solid, (x, radius)| part.without(Solid::rod([x, 30.0], radius, [0.0, 10.0]));
    let mut document = Document::default();
    let part = document.part(
        "plate [v2]",
        0x336699,
        &[(20.0, 2.0), (50.0, 4.0), (80.0, 8.0)]
            .into_iter()
            .fold(plate(), drill),
    );
    let at = |z: f64| DAffine3::from_translation(DVec3::Z * z);
    let sides =
        ["left", "right"].map(|name| document.assembly(name, [(part, at(0.0)), (part, at(20.0))]));
    document.assembly("rig", [(sides[0], at(0.0)), (sides[1], at(50.0))]);
    document.write(path).unwrap();
}

pub(super) fn rig() -> Model {
    let folder = tempfile::tempdir().unwrap();
    write_rig(&folder.path().join("rig.step"));
    let mut settings = Settings::default();
    settings.rules = Rules::default().only(&[Kind::Hole]);
    Model::build(folder.path().join("rig.step"), &settings).unwrap()
}

/// The holes left in each placed plate.
pub(super) fn holes(model: &Model, resolution: Resolution) -> Result<Vec<usize>, crate::Error> {
    let scene = model.select(&resolution)?.scene()?;
    Ok(scene
        .tree
        .placed_parts()
        .iter()
        .map(|placed| scene.bodies[placed.part].0.faces.len() - 6)
        .collect())
}

#[test]
fn levels_errors_and_budgets_choose_by_area() {
    let model = rig();
    let left = |detail| holes(&model, Resolution::new(detail)).unwrap()[0];
    assert_eq!(
        [0, 1, 2, 3].map(|level| left(Detail::Level(level))),
        [3, 2, 1, 0]
    );
    assert_eq!(
        [0.0, 2.1, 4.1, 9.0].map(|error| left(Detail::Error(error))),
        [3, 2, 1, 0]
    );
    assert_eq!(
        [1.0, 0.5, 0.0].map(|share| left(Detail::FacetShare(share))),
        [3, 1, 0]
    );
    let sizes: Vec<_> = model
        .features()
        .unwrap()
        .features
        .iter()
        .map(|feature| feature.size.round())
        .collect();
    assert_eq!(sizes, [4.0, 8.0, 16.0]);
    let fits = |facets| {
        model
            .select(&Resolution::new(Detail::Facets(facets)))
            .unwrap()
            .is_within_budget()
    };
    assert_eq!([fits(48), fits(47)], [true, false]);
    assert!(
        holes(&model, Resolution::new(Detail::Level(4)))
            .unwrap_err()
            .to_string()
            .contains("coarsest level")
    );
}

#[test]
fn instances_of_one_part_can_differ() {
    let model = rig();
    let middle = || Resolution::new(Detail::Level(2));
    let cases = [
        (middle().full("rig/left"), [3, 3, 1, 1]),
        (middle().full("right/"), [1, 1, 3, 3]),
        (middle().full("rig/*/plate [v2]:2"), [1, 3, 1, 3]),
        (
            middle().coarse("rig/**").full("rig/**/right/plate*:1"),
            [0, 0, 3, 0],
        ),
        (middle().full("rig").coarse("left"), [0, 0, 3, 3]),
        (
            middle().single(vec![1], true).single(vec![1, 0], false),
            [1, 1, 0, 3],
        ),
        (middle().coarse("left").full("l*t"), [3, 3, 1, 1]),
    ];
    for (resolution, expected) in cases {
        assert_eq!(
            holes(&model, resolution.clone()).unwrap(),
            expected,
            "{resolution:?}"
        );
    }
    let shared = model
        .select(&middle().full("rig/left"))
        .unwrap()
        .scene()
        .unwrap();
    assert_eq!(shared.bodies.len(), 2);
    let error = holes(&model, middle().full("rig/lefft"))
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("'rig/lefft'") && error.contains("did you mean 'left'"),
        "{error}"
    );
}
