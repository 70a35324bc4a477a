//! Mass properties: of solids from the kernel, and of mid-surfaces and beams from their meshes.

use std::iter::Sum;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::job::Weigh;
use super::{Pool, Settings, gauges};
use crate::summary::{Mass, MassChange};
use brepress_base::error::Error;
use brepress_brep::facets::{BodyMesh, Polyline, Quality};
use brepress_brep::{Body, square};
use brepress_features::reduce::Gauges;
use brepress_model::assembly::Choice;
use brepress_model::store::Archive;

/// Sheets are weighed on a mesh this many times finer than the display.
const FINER: f64 = 30.0;

/// The integrals of 1, x and x xᵀ, which add up.
#[derive(Clone, Copy)]
struct Moments(f64, DVec3, DMat3);

fn trace(matrix: DMat3) -> f64 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}

impl Sum for Moments {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self(0.0, DVec3::ZERO, DMat3::ZERO), |a, b| {
            Self(a.0 + b.0, a.1 + b.1, a.2 + b.2)
        })
    }
}

impl Moments {
    /// `spread` is the integral of x xᵀ about the centre.
    fn at(volume: f64, centre: DVec3, spread: DMat3) -> Self {
        Self(volume, centre * volume, spread + square(centre) * volume)
    }

    fn mass(self) -> Mass {
        let centre = self.1 / self.0;
        let spread = self.2 - square(centre) * self.0;
        Mass {
            volume: self.0,
            centre: centre.into(),
            inertia: (DMat3::IDENTITY * trace(spread) - spread).to_cols_array_2d(),
        }
    }
}

fn stand_ins(body: &Body, gauges: &Gauges, quality: Quality) -> Moments {
    let quality = Quality {
        diagonal: quality.diagonal / FINER,
    };
    let faces = if gauges.sheets.is_empty() {
        Default::default()
    } else {
        BodyMesh::new(body, quality).faces
    };
    let sheets = faces
        .iter()
        .filter_map(|(&face, mesh)| Some((gauges.shell(body, face)?, mesh)))
        .flat_map(|(shell, mesh)| {
            mesh.corners().map(move |corners @ [a, b, c]| {
                let (centre, across) = ((a + b + c) / 3.0, (b - a).cross(c - a));
                let (volume, normal) = (
                    across.length() / 2.0 * shell.thickness,
                    across.normalize_or_zero(),
                );
                let spread = corners
                    .map(|corner| square(corner - centre))
                    .iter()
                    .sum::<DMat3>()
                    + square(normal * shell.thickness);
                Moments::at(
                    volume,
                    centre + normal * shell.offset,
                    spread * (volume / 12.0),
                )
            })
        });
    let beams = gauges
        .sections
        .iter()
        .filter(|(edge, _)| body.edges.contains_key(edge))
        .flat_map(|(&edge, section)| {
            let points = Polyline::of(body, edge, quality).points;
            Vec::from_iter(points.array_windows().map(|&[a, b]| {
                let (length, along) = (a.distance(b), (b - a).normalize_or(DVec3::X));
                let axis = section
                    .axis
                    .reject_from_normalized(along)
                    .normalize_or(along.any_orthonormal_vector());
                let across = square(along.cross(axis)) * section.moments[0]
                    + square(axis) * section.moments[1];
                Moments::at(
                    length * section.area,
                    a.midpoint(b),
                    (square(b - a) * (section.area / 12.0) + across) * length,
                )
            }))
        });
    sheets.chain(beams).sum()
}

/// One entry for each variant that has a volume.
pub fn mass_changes(
    archive: &Archive,
    choice: &Choice,
    settings: &Settings,
) -> Result<Vec<MassChange>, Error> {
    let (pool, names) = (
        Pool::new(settings),
        archive.tree.part_uses(archive.catalogue.parts.len()),
    );
    let change = |(&(part, removed), gauges): (&(usize, usize), Gauges)| {
        let weigh = |removed: usize, gauges: &Gauges| {
            let body = archive.body(part, removed)?;
            let thinned = stand_ins(&body, gauges, archive.catalogue.parts[part].quality);
            let solids = pool.run(Weigh(body), settings.part_timeout);
            let solids = solids.map_err(|cause| {
                archive.fault(format!("'{}' cannot be weighed: {cause}", names[part].0))
            })?;
            let solids = solids.into_iter().map(|(volume, centre, inertia)| {
                Moments::at(
                    volume,
                    centre,
                    DMat3::IDENTITY * (trace(inertia) / 2.0) - inertia,
                )
            });
            Ok::<_, Error>(solids.chain([thinned]).sum::<Moments>().mass())
        };
        let original = weigh(archive.missing(part), &Gauges::default())?;
        let simplified = if removed == archive.missing(part) {
            original.clone()
        } else {
            weigh(removed, &gauges)?
        };
        let norm = |matrix: DMat3| trace(matrix * matrix.transpose()).sqrt();
        let [before, after] =
            [&original, &simplified].map(|mass| DMat3::from_cols_array_2d(&mass.inertia));
        Ok((original.volume > 0.0).then(|| MassChange {
            part: names[part].0.to_owned(),
            volume_change: simplified.volume / original.volume - 1.0,
            centre_shift: DVec3::from(original.centre).distance(simplified.centre.into()),
            inertia_change: norm(after - before) / norm(before),
            original,
            simplified,
        }))
    };
    let variants = choice.variants.par_iter().zip(gauges(archive, choice)?);
    settings.in_jobs(choice.variants.len(), || {
        variants.map(change).filter_map(Result::transpose).collect()
    })?
}
