//! The built-in outlets, from their dimensions.
//!
//! Each is a polygon with rounded corners. `docs/dies.md` lists the dimensions, and says which
//! corner is the first.

use std::collections::BTreeMap;

use brepress_base::error::{Error, suggestion};
use brepress_planar::{Stroke, rounded};
use glam::{DVec2, DVec3};

/// The default dimensions suit a billet of this many millimetres, and scale with the billet.
pub(crate) const REFERENCE_BILLET: f64 = 120.0;
/// The dimension that rounds each corner which has no radius of its own.
const RADIUS: &str = "radius";
const DEFAULT_RADIUS: f64 = 2.0;

/// Why there is no such section. Corners count from 1.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SectionError {
    #[error("'{name}' is none of the sections crank, E, U, T and H")]
    UnknownSection { name: String },
    #[error(
        "the section {section} has no '{key}', only {} and r1 to r{corners}{}",
        known.join(", "),
        suggestion(key, known.iter().copied())
    )]
    UnknownDimension {
        section: &'static str,
        key: String,
        known: Vec<&'static str>,
        corners: usize,
    },
    #[error("these dimensions leave the section {section} no side from corner {from} to {to}")]
    NoSide {
        section: &'static str,
        from: usize,
        to: usize,
    },
    #[error(
        "a radius of {} mm does not fit at corner {corner} of the section {section}",
        *radius as f32
    )]
    RadiusTooLarge {
        section: &'static str,
        corner: usize,
        radius: f64,
    },
}

impl From<SectionError> for Error {
    fn from(error: SectionError) -> Self {
        Self::Request(error.to_string())
    }
}

/// Lengths by name.
type Dimensions = BTreeMap<String, f64>;

struct Section {
    name: &'static str,
    defaults: &'static [(&'static str, f64)],
    /// The corners, anticlockwise. It may read any dimension that has a default.
    corners: fn(&Dimensions) -> Vec<[f64; 2]>,
}

const SECTIONS: [Section; 5] = [
    Section {
        name: "crank",
        defaults: &[
            ("l1", 34.0),
            ("l2", 40.0),
            ("l3", 44.0),
            ("t1", 12.0),
            ("t2", 10.0),
            ("t3", 14.0),
        ],
        corners: crank_corners,
    },
    Section {
        name: "E",
        defaults: &[
            ("height", 56.0),
            ("bottom", 44.0),
            ("middle", 30.0),
            ("top", 38.0),
            ("web", 12.0),
            ("arm", 10.0),
        ],
        corners: e_corners,
    },
    Section {
        name: "U",
        defaults: &[
            ("width", 40.0),
            ("height", 40.0),
            ("wall", 9.0),
            ("floor", 10.0),
            ("left", 10.0),
            ("right", 16.0),
            ("flange", 8.0),
        ],
        corners: u_corners,
    },
    Section {
        name: "T",
        defaults: &[
            ("width", 56.0),
            ("height", 50.0),
            ("flange", 12.0),
            ("web", 12.0),
        ],
        corners: t_corners,
    },
    Section {
        name: "H",
        defaults: &[
            ("width", 52.0),
            ("height", 48.0),
            ("flange", 11.0),
            ("web", 10.0),
        ],
        corners: h_corners,
    },
];

/// An upright web, with one arm to the left at its top and one to the right at its foot.
fn crank_corners(size: &Dimensions) -> Vec<[f64; 2]> {
    let height = size["l3"];
    let web_right = size["l1"];
    let web_left = web_right - size["t1"];
    let right = web_right + size["l2"] - size["t1"];
    let lower_arm_top = size["t3"];
    let upper_arm_bottom = height - size["t2"];
    vec![
        [right, lower_arm_top],
        [web_right, lower_arm_top],
        [web_right, height],
        [0.0, height],
        [0.0, upper_arm_bottom],
        [web_left, upper_arm_bottom],
        [web_left, 0.0],
        [right, 0.0],
    ]
}

fn e_corners(size: &Dimensions) -> Vec<[f64; 2]> {
    let [height, bottom, middle, top, web, arm] =
        ["height", "bottom", "middle", "top", "web", "arm"].map(|name| size[name]);
    let middle_low = (height - arm) / 2.0;
    let middle_high = (height + arm) / 2.0;
    vec![
        [0.0, 0.0],
        [bottom, 0.0],
        [bottom, arm],
        [web, arm],
        [web, middle_low],
        [middle, middle_low],
        [middle, middle_high],
        [web, middle_high],
        [web, height - arm],
        [top, height - arm],
        [top, height],
        [0.0, height],
    ]
}

/// A channel with a flange that points outwards from the top of each wall.
fn u_corners(size: &Dimensions) -> Vec<[f64; 2]> {
    let [width, height, wall, floor, left, right] =
        ["width", "height", "wall", "floor", "left", "right"].map(|name| size[name]);
    let underside = height - size["flange"];
    vec![
        [0.0, 0.0],
        [width, 0.0],
        [width, underside],
        [width + right, underside],
        [width + right, height],
        [width - wall, height],
        [width - wall, floor],
        [wall, floor],
        [wall, height],
        [-left, height],
        [-left, underside],
        [0.0, underside],
    ]
}

fn t_corners(size: &Dimensions) -> Vec<[f64; 2]> {
    let height = size["height"];
    let half_width = size["width"] / 2.0;
    let half_web = size["web"] / 2.0;
    let underside = height - size["flange"];
    vec![
        [-half_web, 0.0],
        [half_web, 0.0],
        [half_web, underside],
        [half_width, underside],
        [half_width, height],
        [-half_width, height],
        [-half_width, underside],
        [-half_web, underside],
    ]
}

fn h_corners(size: &Dimensions) -> Vec<[f64; 2]> {
    let [width, height, flange, web] = ["width", "height", "flange", "web"].map(|name| size[name]);
    let right = width - flange;
    let web_low = (height - web) / 2.0;
    let web_high = (height + web) / 2.0;
    vec![
        [0.0, 0.0],
        [flange, 0.0],
        [flange, web_low],
        [right, web_low],
        [right, 0.0],
        [width, 0.0],
        [width, height],
        [right, height],
        [right, web_high],
        [flange, web_high],
        [flange, height],
        [0.0, height],
    ]
}

impl Section {
    fn named(name: &str) -> Option<&'static Self> {
        SECTIONS
            .iter()
            .find(|section| section.name.eq_ignore_ascii_case(name))
    }

    /// The section's own defaults, and then the radius.
    fn all_defaults(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.defaults
            .iter()
            .copied()
            .chain([(RADIUS, DEFAULT_RADIUS)])
    }

    /// Fails if a side has shrunk to nothing, or runs against its direction in the default shape.
    fn check_sides(&self, corners: &[[f64; 2]], usual: &[[f64; 2]]) -> Result<(), SectionError> {
        for from in 0..corners.len() {
            let to = (from + 1) % corners.len();
            let side = DVec2::from(corners[to]) - DVec2::from(corners[from]);
            let usual_side = DVec2::from(usual[to]) - DVec2::from(usual[from]);
            if side.dot(usual_side) <= 0.0 {
                return Err(SectionError::NoSide {
                    section: self.name,
                    from: from + 1,
                    to: to + 1,
                });
            }
        }
        Ok(())
    }
}

pub(crate) fn is_known(name: &str) -> bool {
    Section::named(name).is_some()
}

/// The outline of a section. Dimensions that are not given are in proportion to the billet.
pub(crate) fn strokes(
    name: &str,
    given: &[(String, f64)],
    billet_size: f64,
) -> Result<Vec<Stroke>, SectionError> {
    let Some(section) = Section::named(name) else {
        return Err(SectionError::UnknownSection {
            name: name.to_owned(),
        });
    };
    let mut dimensions: Dimensions = section
        .all_defaults()
        .map(|(key, value)| (key.to_owned(), value * billet_size / REFERENCE_BILLET))
        .collect();
    let usual_corners = (section.corners)(&dimensions);
    let radius_keys: Vec<_> = (1..=usual_corners.len())
        .map(|number| format!("r{number}"))
        .collect();

    for (key, value) in given {
        let key = key.trim().to_lowercase();
        if !dimensions.contains_key(&key) && !radius_keys.contains(&key) {
            return Err(SectionError::UnknownDimension {
                section: section.name,
                key,
                known: section.all_defaults().map(|(key, _)| key).collect(),
                corners: radius_keys.len(),
            });
        }
        dimensions.insert(key, *value);
    }
    let corners = (section.corners)(&dimensions);
    section.check_sides(&corners, &usual_corners)?;

    let mut with_radii = Vec::new();
    for (&[x, y], key) in corners.iter().zip(&radius_keys) {
        let radius = *dimensions.get(key).unwrap_or(&dimensions[RADIUS]);
        with_radii.push((DVec3::new(x, y, 0.0), radius));
    }
    rounded(&with_radii, true).map_err(|index| {
        let (_, radius) = with_radii[index];
        SectionError::RadiusTooLarge {
            section: section.name,
            corner: index + 1,
            radius,
        }
    })
}
