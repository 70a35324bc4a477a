//! The built-in outlets, from their dimensions.

use std::collections::BTreeMap;

use glam::DVec3;

use brepress_base::error::suggestion;
use brepress_planar::{Stroke, rounded};

/// The default dimensions suit a billet of this size, and scale with it.
pub(super) const BILLET: f64 = 120.0;
const RADIUS: (&str, f64) = ("radius", 2.0);

struct Section {
    name: &'static str,
    dimensions: &'static [(&'static str, f64)],
    /// Anticlockwise, from the dimensions in order. Those that are missing are 0.
    corners: fn([f64; 7]) -> Vec<[f64; 2]>,
}

#[rustfmt::skip]
const SECTIONS: [Section; 5] = [
    Section {
        name: "crank",
        dimensions: &[("l1", 34.0), ("l2", 40.0), ("l3", 44.0), ("t1", 12.0), ("t2", 10.0), ("t3", 14.0)],
        corners: |[l1, l2, l3, t1, t2, t3, _]| {
            let (left, right) = (l1 - t1, l1 + l2 - t1);
            vec![[right, t3], [l1, t3], [l1, l3], [0.0, l3], [0.0, l3 - t2], [left, l3 - t2], [left, 0.0], [right, 0.0]]
        },
    },
    Section {
        name: "E",
        dimensions: &[("height", 56.0), ("bottom", 44.0), ("middle", 30.0), ("top", 38.0), ("web", 12.0), ("arm", 10.0)],
        corners: |[height, bottom, middle, top, web, arm, _]| {
            let (low, high) = ((height - arm) / 2.0, (height + arm) / 2.0);
            vec![
                [0.0, 0.0], [bottom, 0.0], [bottom, arm], [web, arm], [web, low], [middle, low], [middle, high],
                [web, high], [web, height - arm], [top, height - arm], [top, height], [0.0, height],
            ]
        },
    },
    Section {
        name: "U",
        dimensions: &[("width", 40.0), ("height", 40.0), ("wall", 9.0), ("floor", 10.0), ("left", 10.0), ("right", 16.0), ("flange", 8.0)],
        corners: |[width, height, wall, floor, left, right, flange]| {
            let under = height - flange;
            vec![
                [0.0, 0.0], [width, 0.0], [width, under], [width + right, under], [width + right, height],
                [width - wall, height], [width - wall, floor], [wall, floor], [wall, height], [-left, height],
                [-left, under], [0.0, under],
            ]
        },
    },
    Section {
        name: "T",
        dimensions: &[("width", 56.0), ("height", 50.0), ("flange", 12.0), ("web", 12.0)],
        corners: |[width, height, flange, web, ..]| {
            let (x, side, under) = (width / 2.0, web / 2.0, height - flange);
            vec![[-side, 0.0], [side, 0.0], [side, under], [x, under], [x, height], [-x, height], [-x, under], [-side, under]]
        },
    },
    Section {
        name: "H",
        dimensions: &[("width", 52.0), ("height", 48.0), ("flange", 11.0), ("web", 10.0)],
        corners: |[width, height, flange, web, ..]| {
            let (right, low, high) = (width - flange, (height - web) / 2.0, (height + web) / 2.0);
            vec![
                [0.0, 0.0], [flange, 0.0], [flange, low], [right, low], [right, 0.0], [width, 0.0], [width, height],
                [right, height], [right, high], [flange, high], [flange, height], [0.0, height],
            ]
        },
    },
];

pub(super) fn is_known(name: &str) -> bool {
    SECTIONS
        .iter()
        .any(|section| section.name.eq_ignore_ascii_case(name))
}

pub(super) fn strokes(
    name: &str,
    given: &[(String, f64)],
    billet: f64,
) -> Result<Vec<Stroke>, String> {
    let section = SECTIONS
        .iter()
        .find(|section| section.name.eq_ignore_ascii_case(name));
    let section =
        section.ok_or_else(|| format!("'{name}' is none of the sections crank, E, U, T and H"))?;
    let defaults = section.dimensions.iter().chain([&RADIUS]);
    let mut values: BTreeMap<_, _> = defaults
        .clone()
        .map(|(key, value)| ((*key).to_owned(), value * billet / BILLET))
        .collect();
    let corners = |values: &BTreeMap<String, f64>| {
        (section.corners)(std::array::from_fn(|place| {
            section
                .dimensions
                .get(place)
                .map_or(0.0, |(key, _)| values[*key])
        }))
    };
    let (usual, radii) = (
        corners(&values),
        Vec::from_iter((1..=corners(&values).len()).map(|corner| format!("r{corner}"))),
    );
    for (key, value) in given {
        let key = key.trim().to_lowercase();
        if !values.contains_key(&key) && !radii.contains(&key) {
            let known: Vec<_> = defaults.map(|(key, _)| *key).collect();
            let hint = suggestion(&key, known.iter().copied());
            return Err(format!(
                "the section {} has no '{key}', only {} and r1 to r{}{hint}",
                section.name,
                known.join(", "),
                radii.len()
            ));
        }
        values.insert(key, *value);
    }
    let radius = |key: &String| *values.get(key).unwrap_or(&values[RADIUS.0]);
    let corners: Vec<_> = corners(&values)
        .iter()
        .zip(&radii)
        .map(|(&[x, y], key)| (DVec3::new(x, y, 0.0), radius(key)))
        .collect();
    for (from, to) in (0..corners.len()).map(|from| (from, (from + 1) % corners.len())) {
        let along = DVec3::new(
            usual[to][0] - usual[from][0],
            usual[to][1] - usual[from][1],
            0.0,
        );
        if (corners[to].0 - corners[from].0).dot(along) <= 0.0 {
            return Err(format!(
                "these dimensions leave the section {} no side from corner {} to {}",
                section.name,
                from + 1,
                to + 1
            ));
        }
    }
    rounded(&corners, true).map_err(|corner| {
        format!(
            "a radius of {} mm does not fit at corner {} of the section {}",
            corners[corner].1 as f32,
            corner + 1,
            section.name
        )
    })
}
