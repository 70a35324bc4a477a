//! The outlines of the billet and the outlet, checked and placed.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DVec2, DVec3};

use super::sections;
use brepress_base::error::Error;
use brepress_drawing::{Drawing, TidySettings};
use brepress_planar::{Ring, Stroke};

/// A ring follows its contour within this share of its size.
const SAG_SHARE: f64 = 1e-6;

/// The shape of a billet or an outlet. Lengths are in millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outline {
    /// A circle of this diameter.
    Round(f64),
    /// `crank`, `E`, `U`, `T` or `H`, with the dimensions that differ from the defaults.
    Section(String, Vec<(String, f64)>),
    /// The one closed outline of a DXF or IGES file.
    Drawn(PathBuf),
}

impl Outline {
    /// Reads what a user typed: a file that exists, a built-in section's name, or a diameter.
    pub fn parse(text: impl AsRef<Path>) -> Self {
        let path = text.as_ref();
        match path.to_str().filter(|_| !path.is_file()) {
            Some(name) if sections::is_known(name) => Self::Section(name.to_owned(), Vec::new()),
            typed => typed
                .and_then(|text| brepress_base::units::parse_length(text).ok())
                .map_or_else(|| Self::Drawn(path.to_owned()), Self::Round),
        }
    }
}

/// One closed, anticlockwise outline in the XY plane.
pub(super) struct Contour {
    pub strokes: Vec<Stroke>,
    pub ring: Ring,
}

pub(super) fn position(point: DVec2) -> String {
    let [x, y] = point
        .to_array()
        .map(|number| (number * 1e3).round() / 1e3 + 0.0);
    format!("({x}, {y})")
}

impl Contour {
    fn new(strokes: Vec<Stroke>) -> Self {
        let sag = SAG_SHARE * strokes.iter().map(Stroke::length).sum::<f64>() / 4.0;
        Self {
            ring: Ring::along(&strokes, sag),
            strokes,
        }
    }

    /// Built-in sections have default dimensions in proportion to `scale`.
    pub fn of(outline: &Outline, scale: f64, how: &TidySettings) -> Result<Self, Error> {
        let strokes = match outline {
            Outline::Round(diameter) => vec![Stroke::arc(DVec3::ZERO, diameter / 2.0, [0.0; 2])],
            Outline::Section(name, given) => {
                sections::strokes(name, given, scale).map_err(Error::Request)?
            }
            Outline::Drawn(path) => return drawn(path, how).map(Self::new),
        };
        if !strokes.iter().all(Stroke::is_sound)
            || strokes.iter().map(Stroke::length).sum::<f64>() < 1e-3
        {
            return Err(Error::Request(
                "a billet and an outlet need a size above 0".into(),
            ));
        }
        let contour = Self::new(strokes);
        Ok(contour.shifted(-contour.ring.centroid()))
    }

    pub fn shifted(&self, by: DVec2) -> Self {
        let by = DAffine3::from_translation(by.extend(0.0));
        Self::new(
            self.strokes
                .iter()
                .map(|stroke| stroke.clone().moved(&by))
                .collect(),
        )
    }

    /// The places on the ring where it turns sharply.
    pub fn corners(&self) -> Vec<f64> {
        const SHARP: f64 = 0.3;
        let points = &self.ring.points;
        let is_sharp = |&i: &usize| {
            let before = points[if i == 0 { points.len() - 2 } else { i - 1 }];
            (points[i] - before)
                .angle_to(points[i + 1] - points[i])
                .abs()
                > SHARP
        };
        (0..points.len() - 1)
            .filter(is_sharp)
            .map(|i| self.ring.nearest(points[i]).0 % self.ring.length())
            .collect()
    }
}

/// Positions in messages are those of the drawing.
fn drawn(path: &Path, how: &TidySettings) -> Result<Vec<Stroke>, Error> {
    const LAYERS: &str = "if other curves are drawn beside the outline, choose its layer";
    let (sheet, report, millimetres) = Drawing::open(path)?.outlines(how)?;
    let sheet = sheet.ok_or_else(|| Error::read(path, "it has no curves"))?;
    let at = |point: DVec2| {
        position(
            sheet
                .placement
                .transform_point3(point.extend(0.0))
                .truncate(),
        )
    };
    let (faces, ends) = (&sheet.regions.faces, &report.dangling_ends);
    let hole = faces.iter().find_map(|face| face.loops.get(1));
    let fault = if !ends.is_empty() {
        let places: Vec<_> = ends
            .iter()
            .take(4)
            .map(|&end| position(DVec3::from(end).truncate()))
            .collect();
        let more = if ends.len() > 4 {
            format!(" and {} more places", ends.len() - 4)
        } else {
            String::new()
        };
        format!(
            "the profile is open: curves end at {}{more}; {LAYERS}",
            places.join(" and ")
        )
    } else if sheet.strays > 0 {
        format!(
            "the profile is not flat: {} of its curves leave its plane",
            sheet.strays
        )
    } else if let Some(point) = sheet.regions.fork() {
        format!("the profile crosses or touches itself at {}", at(point))
    } else if let Some(hole) = hole {
        format!(
            "the profile is hollow around {}, which needs a mandrel; {LAYERS}",
            at(hole.ring.centroid())
        )
    } else if let [first, second, ..] = &faces[..] {
        let [a, b] = [first, second].map(|face| at(face.loops[0].ring.centroid()));
        format!(
            "the profile is {} separate outlines, around {a} and {b}; {LAYERS}",
            faces.len()
        )
    } else if let [face] = &faces[..] {
        let scale = DAffine3::from_scale(DVec3::splat(millimetres));
        return Ok(sheet
            .regions
            .strokes(&face.loops[0])
            .into_iter()
            .map(|stroke| stroke.moved(&scale))
            .collect());
    } else {
        "its curves enclose nothing".into()
    };
    Err(Error::read(path, fault))
}
