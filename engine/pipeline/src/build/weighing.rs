//! Mass properties: of solids from the kernel, and of mid-surfaces and beams from their meshes.
//!
//! A body is taken as pieces: its solids, a thin prism for each triangle of a mid-surface, and a
//! straight bar for each segment of a beam. Their moments about the origin add up, and the centre
//! and the tensor of inertia follow from the sum. The density is 1.

use std::ops::AddAssign;

use brepress_base::error::Error;
use brepress_brep::facets::{BodyMesh, Polyline, Quality};
use brepress_brep::{Body, square};
use brepress_features::reduce::Gauges;
use brepress_kernel::KernelBody;
use brepress_model::assembly::Choice;
use brepress_model::store::Archive;
use glam::{DMat3, DVec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::build::gauges::gauges;
use crate::build::job::{Job, JobKind};
use crate::build::pool::Pool;
use crate::settings::Settings;
use crate::summary::assembly::{Mass, MassChange};

/// Sheets and beams are weighed on a mesh whose chords are this many times finer than the
/// display's.
const MESH_REFINEMENT: f64 = 30.0;
/// Points that are spread evenly over a length have a variance of its square over this. Those of a
/// triangle have the sum of the squares of its corners, from its centre, over the same number.
const VARIANCE_DIVISOR: f64 = 12.0;

/// One entry for each variant that has a volume.
pub fn mass_changes(
    archive: &Archive,
    choice: &Choice,
    settings: &Settings,
) -> Result<Vec<MassChange>, Error> {
    let weigher = Weigher {
        archive,
        uses: archive.tree.part_uses(archive.catalogue.parts.len()),
        pool: Pool::new(settings),
        settings,
    };
    let variants = choice.variants.par_iter().zip(gauges(archive, choice)?);
    settings.in_jobs(choice.variants.len(), || {
        variants
            .map(|(&(part, removed), gauges)| weigher.change(part, removed, &gauges))
            .filter_map(Result::transpose)
            .collect()
    })?
}

struct Weigher<'a> {
    archive: &'a Archive,
    /// Each part's name and number of instances.
    uses: Vec<(&'a str, i64)>,
    pool: Pool,
    settings: &'a Settings,
}

impl Weigher<'_> {
    fn change(
        &self,
        part: usize,
        removed: usize,
        gauges: &Gauges,
    ) -> Result<Option<MassChange>, Error> {
        let finest = self.archive.missing(part);
        let original = self.weigh(part, finest, &Gauges::default())?;
        let simplified = if removed == finest {
            original.clone()
        } else {
            self.weigh(part, removed, gauges)?
        };
        let has_volume = original.volume > 0.0;
        if !has_volume {
            return Ok(None);
        }
        let (name, _) = self.uses[part];
        let before = DMat3::from_cols_array_2d(&original.inertia);
        let after = DMat3::from_cols_array_2d(&simplified.inertia);
        Ok(Some(MassChange {
            part: name.to_owned(),
            volume_change: simplified.volume / original.volume - 1.0,
            centre_shift: DVec3::from(original.centre).distance(simplified.centre.into()),
            inertia_change: frobenius_norm(after - before) / frobenius_norm(before),
            original,
            simplified,
        }))
    }

    fn weigh(&self, part: usize, removed: usize, gauges: &Gauges) -> Result<Mass, Error> {
        let body = self.archive.body(part, removed)?;
        let quality = Quality {
            diagonal: self.archive.catalogue.parts[part].quality.diagonal / MESH_REFINEMENT,
        };
        let mut thinned = Moments::ZERO;
        add_sheets(&mut thinned, &body, gauges, quality);
        add_beams(&mut thinned, &body, gauges, quality);

        let (name, _) = self.uses[part];
        let weighed = self.pool.execute(Weigh(body), self.settings.part_timeout);
        let solids = weighed.map_err(|error| {
            error.into_error(|cause| {
                self.archive
                    .fault(format!("'{name}' cannot be weighed: {cause}"))
            })
        })?;
        let mut total = Moments::ZERO;
        for solid in solids {
            let spread = DMat3::IDENTITY * (trace(solid.inertia) / 2.0) - solid.inertia;
            total += Moments::of_piece(solid.volume, solid.centre, spread);
        }
        total += thinned;
        Ok(total.mass())
    }
}

fn add_sheets(total: &mut Moments, body: &Body, gauges: &Gauges, quality: Quality) {
    if gauges.sheets.is_empty() {
        return;
    }
    for (&face, mesh) in &BodyMesh::new(body, quality).faces {
        let Some(shell) = gauges.shell(body, face) else {
            continue;
        };
        for corners in mesh.corners() {
            *total += Moments::of_prism(corners, shell.thickness, shell.offset);
        }
    }
}

fn add_beams(total: &mut Moments, body: &Body, gauges: &Gauges, quality: Quality) {
    for (&edge, section) in &gauges.sections {
        if !body.edges.contains_key(&edge) {
            continue;
        }
        let points = Polyline::of(body, edge, quality).points;
        for &[start, end] in points.array_windows() {
            let length = start.distance(end);
            let along = (end - start).normalize_or(DVec3::X);
            // The section's axis is given where the beam starts, and the beam may bend.
            let axis = section
                .axis
                .reject_from_normalized(along)
                .normalize_or(along.any_orthonormal_vector());
            let [greater, lesser] = section.moments;
            let across = square(along.cross(axis)) * greater + square(axis) * lesser;
            let lengthwise = square(end - start) * (section.area / VARIANCE_DIVISOR);
            let spread = (lengthwise + across) * length;
            *total += Moments::of_piece(length * section.area, start.midpoint(end), spread);
        }
    }
}

/// The integrals of 1, x and x xᵀ over a volume.
#[derive(Clone, Copy)]
struct Moments {
    volume: f64,
    first: DVec3,
    second: DMat3,
}

impl AddAssign for Moments {
    fn add_assign(&mut self, other: Self) {
        self.volume += other.volume;
        self.first += other.first;
        self.second += other.second;
    }
}

impl Moments {
    const ZERO: Self = Self {
        volume: 0.0,
        first: DVec3::ZERO,
        second: DMat3::ZERO,
    };

    /// `spread` is the integral of x xᵀ about the piece's centre.
    fn of_piece(volume: f64, centre: DVec3, spread: DMat3) -> Self {
        Self {
            volume,
            first: centre * volume,
            second: spread + square(centre) * volume,
        }
    }

    /// A triangle with a thickness, whose middle lies `offset` along the triangle's normal.
    fn of_prism(corners: [DVec3; 3], thickness: f64, offset: f64) -> Self {
        let [a, b, c] = corners;
        let centre = (a + b + c) / 3.0;
        let double_area = (b - a).cross(c - a);
        let volume = double_area.length() / 2.0 * thickness;
        let normal = double_area.normalize_or_zero();
        let in_plane: DMat3 = corners.map(|corner| square(corner - centre)).iter().sum();
        let spread = (in_plane + square(normal * thickness)) * (volume / VARIANCE_DIVISOR);
        Self::of_piece(volume, centre + normal * offset, spread)
    }

    fn mass(self) -> Mass {
        let centre = self.first / self.volume;
        let spread = self.second - square(centre) * self.volume;
        Mass {
            volume: self.volume,
            centre: centre.into(),
            inertia: (DMat3::IDENTITY * trace(spread) - spread).to_cols_array_2d(),
        }
    }
}

fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

fn frobenius_norm(matrix: DMat3) -> f64 {
    trace(matrix * matrix.transpose()).sqrt()
}

/// The job that has the kernel weigh each solid of a body.
#[derive(Serialize, Deserialize)]
struct Weigh(Body);

#[derive(Serialize, Deserialize)]
struct WeighedSolid {
    volume: f64,
    centre: DVec3,
    /// The tensor of inertia about the centre.
    inertia: DMat3,
}

inventory::submit!(JobKind::of::<Weigh>());

impl Job for Weigh {
    const TAG: u8 = 6;
    type Output = Vec<WeighedSolid>;
    type Failure = brepress_kernel::Error;

    fn run(self) -> Result<Self::Output, Self::Failure> {
        let Self(body) = self;
        let mut solids = Vec::new();
        for solid in body.to_shape()?.inertias()? {
            solids.push(WeighedSolid {
                volume: solid.volume,
                centre: solid.centre.into(),
                inertia: DMat3::from_cols_array(&solid.tensor),
            });
        }
        Ok(solids)
    }
}
