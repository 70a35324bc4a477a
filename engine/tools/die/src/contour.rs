//! The outlines of the billet and the outlet, as the user names them and as geometry.

use std::path::{Path, PathBuf};

use brepress_base::error::Error;
use brepress_base::units::parse_length;
use brepress_drawing::TidySettings;
use brepress_planar::{Ring, Stroke};
use glam::{DAffine3, DVec2, DVec3};

use crate::error::DesignError;
use crate::{drawn, sections};

/// A micrometre. A die or a perimeter that is shorter counts as having no length.
pub(crate) const MIN_LENGTH: f64 = 1e-3;
/// A contour's polygon follows its curves within this share of its size, which is far closer than
/// the wall is fitted to the polygon.
const SAG_SHARE: f64 = 1e-6;
/// A polygon that turns by more radians than this (17°) has a corner. The chords of a curve turn
/// by much less, unless its radius is tiny.
const MIN_CORNER_TURN: f64 = 0.3;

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
        if let Some(text) = path.to_str()
            && !path.is_file()
        {
            if sections::is_known(text) {
                return Self::Section(text.to_owned(), Vec::new());
            }
            if let Ok(diameter) = parse_length(text) {
                return Self::Round(diameter);
            }
        }
        // Anything else is taken for a file too, so the user hears that it is missing.
        Self::Drawn(path.to_owned())
    }
}

/// One closed, anticlockwise outline in the XY plane.
pub(crate) struct Contour {
    strokes: Vec<Stroke>,
    /// The same as a fine polygon. A *place* on a contour is a distance along this ring.
    pub ring: Ring,
}

/// A point where one contour leaves another, and how far outside it lies.
pub(crate) struct Overhang {
    pub point: DVec2,
    pub distance: f64,
}

impl Contour {
    fn new(strokes: Vec<Stroke>) -> Self {
        // A quarter of the perimeter stands for the size.
        let sag = SAG_SHARE * perimeter(&strokes) / 4.0;
        Self {
            ring: Ring::along(&strokes, sag),
            strokes,
        }
    }

    /// A drawn outline stays where it is drawn, and the others are centred on the origin. Built-in
    /// sections have default dimensions in proportion to `billet_size`.
    pub fn of(outline: &Outline, billet_size: f64, how: &TidySettings) -> Result<Self, Error> {
        let strokes = match outline {
            Outline::Round(diameter) => vec![Stroke::arc(DVec3::ZERO, diameter / 2.0, [0.0; 2])],
            Outline::Section(name, given) => sections::strokes(name, given, billet_size)?,
            Outline::Drawn(path) => return drawn::strokes(path, how).map(Self::new),
        };
        if !strokes.iter().all(Stroke::is_sound) || perimeter(&strokes) < MIN_LENGTH {
            return Err(DesignError::NoSize.into());
        }
        let contour = Self::new(strokes);
        Ok(contour.shifted(-contour.ring.centroid()))
    }

    pub fn shifted(&self, by: DVec2) -> Self {
        let translation = DAffine3::from_translation(by.extend(0.0));
        let strokes = self
            .strokes
            .iter()
            .map(|stroke| stroke.clone().moved(&translation));
        Self::new(strokes.collect())
    }

    /// The places where the contour turns sharply, in rising order.
    pub fn corners(&self) -> Vec<f64> {
        // The ring's last point repeats its first.
        let points = &self.ring.points;
        let count = points.len() - 1;
        let mut places = Vec::new();
        for index in 0..count {
            let arriving = points[index] - points[(index + count - 1) % count];
            let leaving = points[index + 1] - points[index];
            if arriving.angle_to(leaving).abs() > MIN_CORNER_TURN {
                let (place, _) = self.ring.nearest(points[index]);
                places.push(place % self.ring.length());
            }
        }
        places.sort_by(f64::total_cmp);
        places
    }

    /// Where this contour lies farthest outside another. None if it lies wholly within.
    pub fn overhang(&self, outer: &Self) -> Option<Overhang> {
        let outside = self
            .ring
            .points
            .iter()
            .filter(|&&point| !outer.ring.contains(point));
        let overhangs = outside.map(|&point| {
            let (_, distance) = outer.ring.nearest(point);
            Overhang { point, distance }
        });
        let farthest = overhangs.max_by(|a, b| a.distance.total_cmp(&b.distance));
        if farthest.is_some() {
            return farthest;
        }
        // A side may cross a concave part of the outer contour, though both its ends are inside.
        let point = self.ring.crossing(&outer.ring)?;
        Some(Overhang {
            point,
            distance: 0.0,
        })
    }
}

fn perimeter(strokes: &[Stroke]) -> f64 {
    strokes.iter().map(Stroke::length).sum()
}
