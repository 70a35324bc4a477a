//! Designing a die, and saving it.

use std::io::Write;
use std::path::Path;

use brepress_base::error::Error;
use brepress_base::output::{Output, OutputFormat, ending};
use brepress_brep::spaced;
use brepress_model::assembly::Scene;
use brepress_pipeline::build::export_scene;
use brepress_pipeline::exchange::write_triangles;
use brepress_pipeline::settings::Settings;

use crate::error::DesignError;
use crate::field::Field;
use crate::levels::isotherm_levels;
use crate::net::Net;
use crate::picture::picture;
use crate::report::{DieReport, DieSection};
use crate::settings::{Contours, DieSettings};
use crate::solid::{Block, body};
use crate::triangles::triangles;
use crate::wall::{Axis, INLET, OUTLET, Wall, smoothstep};

/// The report warns if the wall misses the outlet by more than this share of the outlet's size.
/// It is about three times the fit that the net aims at.
const PROMISED_FIT: f64 = 1e-3;
/// How often the sections may be doubled, if the wall folds between them.
const MAX_DOUBLINGS: usize = 2;
/// Folds are sought at each section, and at two heights between it and the next.
const FOLD_CHECKS_PER_SPAN: usize = 3;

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
    pub(crate) wall: Wall,
    pub(crate) block: Option<Block>,
    report: DieReport,
}

impl Die {
    /// Fails where a profile is open, crosses itself, is hollow or leaves the billet, and says
    /// where.
    pub fn design(how: &DieSettings) -> Result<Self, Error> {
        how.check()?;
        let contours = how.contours()?;
        let block = how.block_around(&contours.billet)?;
        let field = Field::new(&contours, how.fineness)?;
        let (net, wall) = wall_without_folds(&field, &contours, how)?;
        let report = measure(&field, &net, &wall, &contours, how.axis());
        Ok(Self {
            field,
            net,
            wall,
            block,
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
        let is_picture = ending(path) == "svg";
        let is_geometry = OutputFormat::of(path).is_ok_and(|format| format != OutputFormat::Mra);
        if !is_picture && !is_geometry {
            return Err(Error::write(
                path,
                "its ending must be .step, .iges, .brep, .stl, .glb or .svg",
            ));
        }
        Output::create(path).map(drop)
    }

    /// Writes the wall or the block as STEP, IGES, BREP, STL or GLB, or the field as SVG, by the
    /// path's ending.
    pub fn save(&self, path: impl AsRef<Path>, settings: &Settings) -> Result<(), Error> {
        let path = path.as_ref();
        Self::check_output(path)?;
        match ending(path).as_str() {
            "svg" => Output::write(path, |out| {
                out.write_all(picture(&self.field, &self.net, &self.wall).as_bytes())
            }),
            "stl" => {
                let Some(triangles) = triangles(&self.wall, self.block) else {
                    return Err(Error::write(path, "its ends cannot be meshed"));
                };
                Output::write(path, |out| {
                    write_triangles(triangles.len(), triangles.into_iter(), out)
                })
            }
            _ => {
                let scene = Scene::of_part("die", body(&self.wall, self.block));
                export_scene(scene, path, settings)
            }
        }
    }
}

/// Fits the wall, with more sections than were asked for if it would otherwise cross itself.
fn wall_without_folds(
    field: &Field,
    contours: &Contours,
    how: &DieSettings,
) -> Result<(Net, Wall), DesignError> {
    let mut spans = how.sections - 1;
    let max_spans = spans << MAX_DOUBLINGS;
    loop {
        // Sections change slowly near both ends, so the wall runs along the axis there.
        let shares: Vec<_> = spaced([0.0, 1.0], spans).map(smoothstep).collect();
        let levels = isotherm_levels(field, &contours.outlet.ring, &shares);
        let net = Net::new(field, contours, &levels, how.streamlines);
        let wall = Wall::new(&net, how.axis());
        match wall.fold(FOLD_CHECKS_PER_SPAN * spans) {
            None => return Ok((net, wall)),
            Some(_) if spans < max_spans => spans *= 2,
            Some(at) => return Err(DesignError::Fold { at }),
        }
    }
}

fn measure(field: &Field, net: &Net, wall: &Wall, contours: &Contours, axis: Axis) -> DieReport {
    let outlet = &contours.outlet.ring;
    let billet = &contours.billet.ring;
    let outlet_deviation = wall.deviation(OUTLET, outlet);
    let outlet_size = outlet.size();
    let mut warnings = Vec::new();
    if outlet_deviation > PROMISED_FIT * outlet_size {
        warnings.push(format!(
            "the wall misses the outlet by up to {outlet_deviation:.3} mm"
        ));
    }

    // The net starts at the outlet, and the report at the inlet.
    let levels = net.levels.iter().rev();
    let sections = net.stations().zip(levels).map(|(v, &isotherm)| DieSection {
        z: axis.height(v),
        area: wall.section(v).area(),
        isotherm,
    });
    DieReport {
        extrusion_ratio: billet.area() / outlet.area(),
        inlet_deviation: wall.deviation(INLET, billet),
        outlet_deviation,
        outlet_size,
        sections: sections.collect(),
        streamlines: net.streamline_count(),
        elements: field.mesh.triangles.len(),
        warnings,
    }
}
