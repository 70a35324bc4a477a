//! Streamlined extrusion dies, from the isotherms and streamlines of a Laplace field. `docs/dies.md`
//! describes the method.
//!
//! This crate is internal to brepress and may change in any release. Use `brepress-engine`.

mod contour;
mod field;
mod net;
mod sections;
mod solid;
#[cfg(test)]
mod tests;
mod triangles;
mod wall;

use std::io::Write;
use std::path::Path;

use glam::DVec2;
use serde::Serialize;

pub use self::contour::Outline;
use self::contour::{Contour, position};
use self::field::Field;
use self::net::Net;
use self::wall::{Axis, Wall, eased};
use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat, ending};
use brepress_brep::spaced;
use brepress_drawing::TidySettings;
use brepress_model::assembly::Scene;
use brepress_pipeline::build::export_scene;
use brepress_pipeline::exchange::{Svg, write_triangles};
use brepress_pipeline::settings::Settings;

/// The share of the outlet's size within which the wall should meet it.
const PROMISED_FIT: f64 = 1e-3;
/// How often the sections are doubled, if the wall folds between them.
const RETRIES: usize = 2;
/// The default block is this much wider than the billet.
const BLOCK_SHARE: f64 = 1.5;

/// What die to design. Start from [`DieSettings::new`]. Lengths are in millimetres.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DieSettings {
    /// The product's section.
    pub outlet: Outline,
    /// The billet's section.
    pub billet: Outline,
    /// From the inlet to the outlet.
    pub length: f64,
    /// Moves the outlet away from the middle of the billet.
    pub offset: [f64; 2],
    /// Whether drawn outlines stay where they are drawn, instead of being centred.
    pub in_place: bool,
    /// The lengths of the tangents at the inlet and the outlet, up to three die lengths. A longer one keeps
    /// the wall along the axis for longer. The default is the die's length.
    pub tangents: [Option<f64>; 2],
    /// How many isotherms the surface passes, with both ends.
    pub sections: usize,
    /// The least number of streamlines. More are added where the profile needs them.
    pub streamlines: usize,
    /// Divides the sizes of the field's elements.
    pub fineness: f64,
    /// Whether to make the solid block around the wall.
    pub block: bool,
    /// The default is one and a half times the billet's.
    pub block_diameter: Option<f64>,
    /// How drawn outlines are tidied.
    pub drawing: TidySettings,
}

impl DieSettings {
    /// A die with the paper's 33 sections and 80 streamlines.
    pub fn new(outlet: Outline, billet: Outline, length: f64) -> Self {
        let (offset, in_place, tangents, block, block_diameter, drawing) = Default::default();
        Self {
            outlet,
            billet,
            length,
            offset,
            in_place,
            tangents,
            sections: 33,
            streamlines: 80,
            fineness: 1.0,
            block,
            block_diameter,
            drawing,
        }
    }

    fn axis(&self) -> Result<Axis, Error> {
        let axis = Axis {
            length: self.length,
            tangents: self.tangents.map(|tangent| tangent.unwrap_or(self.length)),
        };
        let needs = [
            ((1e-3..1e9).contains(&self.length), "a length above 0"),
            (
                axis.tangents
                    .iter()
                    .all(|&t| t > 0.0 && t <= 3.0 * self.length),
                "tangents above 0, and no longer than three times its length",
            ),
            ((5..=257).contains(&self.sections), "from 5 to 257 sections"),
            (
                (8..=2000).contains(&self.streamlines),
                "from 8 to 2000 streamlines",
            ),
            (
                (0.1..=8.0).contains(&self.fineness),
                "a fineness from 0.1 to 8",
            ),
            (
                self.offset.iter().all(|offset| offset.abs() < 1e9),
                "an offset that is a length",
            ),
        ];
        needs
            .iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(axis), |(_, need)| {
                Err(Error::Request(format!("a die needs {need}")))
            })
    }

    /// The outlet and the billet, in their places.
    fn contours(&self) -> Result<[Contour; 2], Error> {
        let placed = |outline, scale, offset: DVec2| {
            let contour = Contour::of(outline, scale, &self.drawing)?;
            let shift = if self.in_place {
                offset
            } else {
                offset - contour.ring.centroid()
            };
            Ok::<_, Error>((contour.shifted(shift), shift))
        };
        let (billet, _) = placed(&self.billet, sections::BILLET, DVec2::ZERO)?;
        let (outlet, shift) = placed(&self.outlet, billet.ring.size(), self.offset.into())?;
        let outside = outlet
            .ring
            .points
            .iter()
            .copied()
            .filter(|&point| !billet.ring.contains(point));
        let farthest = outside
            .map(|point| (billet.ring.nearest(point).1, point))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((by, point)) =
            farthest.or_else(|| Some((0.0, outlet.ring.crossing(&billet.ring)?)))
        else {
            return Ok([outlet, billet]);
        };
        let drawn = matches!(self.outlet, Outline::Drawn(_))
            .then(|| format!(", which is drawn at {} mm", position(point - shift)));
        Err(Error::Request(format!(
            "the outlet leaves the billet by {by:.3} mm at {}{}",
            position(point),
            drawn.unwrap_or_default()
        )))
    }
}

/// A die's figures. Lengths are in millimetres, and the field names are the JSON keys.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DieReport {
    /// The billet's area over the outlet's.
    pub extrusion_ratio: f64,
    /// The greatest distance between the wall and the billet's outline.
    pub inlet_deviation: f64,
    /// The same at the outlet.
    pub outlet_deviation: f64,
    /// The longer side of the outlet's box.
    pub outlet_size: f64,
    /// From the inlet to the outlet.
    pub sections: Vec<DieSection>,
    /// How many streamlines the surface passes.
    pub streamlines: usize,
    /// The field's triangles.
    pub elements: usize,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// The wall at one place along the die.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DieSection {
    /// From the inlet.
    pub z: f64,
    /// Of the passage.
    pub area: f64,
    /// The field's value: 1 at the billet, and 0 at the outlet.
    pub isotherm: f64,
}

/// The wall of an extrusion die.
///
/// ```
/// use brepress_engine::{Die, DieSettings, Outline};
///
/// let die = Die::design(&DieSettings::new(Outline::Round(40.0), Outline::Round(120.0), 60.0))?;
/// assert_eq!(die.report().extrusion_ratio.round(), 9.0);
/// # Ok::<(), brepress_engine::Error>(())
/// ```
pub struct Die {
    field: Field,
    net: Net,
    wall: Wall,
    block: Option<solid::Block>,
    report: DieReport,
}

impl Die {
    /// Fails where a profile is open, crosses itself, is hollow or leaves the billet, and says where.
    pub fn design(how: &DieSettings) -> Result<Self, Error> {
        let (axis, [outlet, billet]) = (how.axis()?, how.contours()?);
        let centre = billet.ring.centroid();
        let reach = billet
            .ring
            .points
            .iter()
            .map(|point| point.distance(centre))
            .fold(0.0, f64::max);
        let radius = how
            .block_diameter
            .map_or(BLOCK_SHARE * reach, |diameter| diameter / 2.0);
        if !(1.001 * reach..1e9).contains(&radius) {
            return Err(Error::Request(format!(
                "the block must be wider than the billet's {} mm",
                (2.0 * reach) as f32
            )));
        }
        let field = Field::new(&outlet, &billet, how.fineness).map_err(Error::Request)?;
        let mut spans = how.sections - 1;
        let (net, wall, levels) = loop {
            let levels = net::levels(
                &field,
                &outlet.ring,
                &spaced([0.0, 1.0], spans).map(eased).collect::<Vec<_>>(),
            );
            let net = Net::new(&field, [&outlet, &billet], &levels, how.streamlines);
            let wall = Wall::new(&net, axis);
            match wall.fold(3 * spans) {
                None => break (net, wall, levels),
                Some(_) if spans < (how.sections - 1) << RETRIES => spans *= 2,
                Some(at) => {
                    let place =
                        format!("{}, {:.3} mm from the inlet", position(at.truncate()), at.z);
                    return Err(Error::Request(format!(
                        "the wall would cross itself at {place}; round the profile's corners there"
                    )));
                }
            }
        };
        let section = |(v, &isotherm): (f64, &f64)| DieSection {
            z: axis.height(v),
            area: wall.section(v).area(),
            isotherm,
        };
        let (outlet_deviation, outlet_size) =
            (wall.deviation(1.0, &outlet.ring), outlet.ring.size());
        let missed = (outlet_deviation > PROMISED_FIT * outlet_size)
            .then(|| format!("the wall misses the outlet by up to {outlet_deviation:.3} mm"));
        let report = DieReport {
            extrusion_ratio: billet.ring.area() / outlet.ring.area(),
            inlet_deviation: wall.deviation(0.0, &billet.ring),
            outlet_deviation,
            outlet_size,
            sections: spaced([0.0, 1.0], spans)
                .zip(levels.iter().rev())
                .map(section)
                .collect(),
            streamlines: wall.streamlines.len() - 1,
            elements: field.triangles.len(),
            warnings: missed.into_iter().collect(),
        };
        Ok(Self {
            field,
            net,
            wall,
            block: (how.block || how.block_diameter.is_some()).then_some((centre, radius)),
            report,
        })
    }

    /// The extrusion ratio, the area along the die, and how well the ends are met.
    pub fn report(&self) -> &DieReport {
        &self.report
    }

    /// Fails now if the die could not be saved there later.
    pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if ending(path) != "svg"
            && !OutputFormat::of(path).is_ok_and(|format| format != OutputFormat::Mra)
        {
            return Err(Error::write(
                path,
                "its ending must be .step, .iges, .brep, .stl, .glb or .svg",
            ));
        }
        Output::create(path).map(drop)
    }

    /// Writes the wall or the block as STEP, IGES, BREP, STL or GLB, or the field as SVG, by the path's ending.
    pub fn save(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        let path = path.as_ref();
        Self::check_output(path)?;
        match ending(path).as_str() {
            "svg" => Output::write(path, |out| out.write_all(self.picture().as_bytes())),
            "stl" => {
                let triangles = triangles::triangles(&self.wall, self.block)
                    .ok_or_else(|| Error::write(path, "its ends cannot be meshed"))?;
                Output::write(path, |out| {
                    write_triangles(triangles.len(), triangles.into_iter(), out)
                })
            }
            _ => export_scene(
                Scene::of_part("die", solid::body(&self.wall, self.block)),
                path,
                settings,
            ),
        }
    }

    fn picture(&self) -> String {
        let (spans, mut svg) = (
            self.report.sections.len() - 1,
            Svg::new(self.wall.section(0.0).extent()),
        );
        let outline =
            |nodes: &[usize; 3]| nodes.iter().map(|&node| self.field.points[node]).collect();
        svg.lines(
            self.field.triangles.iter().map(outline),
            "#dcdcdc",
            0.5,
            "elements",
        );
        svg.lines(
            (0..self.report.streamlines).map(|index| self.net.streamline(index)),
            "#1565c0",
            0.7,
            "streamlines",
        );
        svg.lines(
            spaced([0.0, 1.0], spans).map(|v| self.wall.section(v).points),
            "#d9482b",
            0.9,
            "isotherms",
        );
        svg.lines(
            [0.0, 1.0].into_iter().map(|v| self.wall.section(v).points),
            "#222",
            2.0,
            "billet and outlet",
        );
        svg.finish()
    }
}
