//! What a mesh says about itself. The field names are the JSON keys.

use glam::DVec3;
use serde::Serialize;

use super::Instance;
use super::groups::{GroupKind, MeshedPart};
use super::sizing::Sizing;

/// Counts are over all instances. Lengths are in millimetres.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct MeshReport {
    /// The element size that was used.
    pub size: f64,
    /// Nodes, with those in the middles of sides.
    pub nodes: u64,
    /// Elements on faces.
    pub triangles: u64,
    /// Elements on wires.
    pub segments: u64,
    /// A triangle's quality is 4√3 times its area over the sum of its squared sides: 1 if equilateral.
    pub mean_quality: f64,
    /// That of the worst triangle.
    pub min_quality: f64,
    /// The triangles in each tenth of quality, from the worst.
    pub histogram: [u64; 10],
    /// Sides on the free borders of sheets. Closed solids have none.
    pub border_sides: u64,
    /// Sides with more or fewer triangles than the geometry has faces there. A sound mesh has none.
    pub unmatched_sides: u64,
    /// Elements without a thickness or a section.
    pub without_section: u64,
    /// The faces that the looping method could not mesh.
    pub fallbacks: Vec<FaceNote>,
    /// The placed parts. The files number them from 1, in this order.
    pub instances: Vec<MeshedInstance>,
    /// What else needs a look.
    pub warnings: Vec<String>,
}

/// A face that was meshed in another way.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FaceNote {
    /// The name of its part.
    pub part: String,
    /// Its number in the names of groups.
    pub face: u32,
    /// Its `ADVANCED_FACE` entity numbers in the source file.
    pub step_faces: Vec<u32>,
    /// What happened.
    pub reason: String,
}

/// A placed part in a mesh.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeshedInstance {
    /// Its instance path.
    pub path: String,
    /// Its triangles and segments.
    pub elements: u64,
}

pub(super) fn quality([a, b, c]: [DVec3; 3]) -> f64 {
    let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
    12_f64.sqrt() * (b - a).cross(c - a).length() / squares.max(f64::MIN_POSITIVE)
}

impl MeshReport {
    pub(super) fn new(
        parts: &[MeshedPart],
        uses: &[(&str, i64)],
        instances: &[Instance],
        sizing: Sizing,
    ) -> Self {
        let mut report = Self {
            size: sizing.size,
            min_quality: 1.0,
            ..Self::default()
        };
        for (part, &(name, uses)) in parts.iter().zip(uses).filter(|(_, (_, uses))| *uses > 0) {
            let uses = uses.unsigned_abs();
            report.nodes += uses * part.points.len() as u64;
            report.border_sides += uses * part.border_sides as u64;
            report.unmatched_sides += uses * part.unmatched_sides as u64;
            for group in &part.groups {
                let count = uses * group.elements().len() as u64;
                *if group.is_face() {
                    &mut report.triangles
                } else {
                    &mut report.segments
                } += count;
                report.without_section +=
                    if matches!(group.kind, GroupKind::Face(None) | GroupKind::Wire(None)) {
                        count
                    } else {
                        0
                    };
                for quality in group.triangles(&part.points).map(quality) {
                    report.mean_quality += quality * uses as f64;
                    report.min_quality = report.min_quality.min(quality);
                    report.histogram[((10.0 * quality) as usize).min(9)] += uses;
                }
            }
            for (face, step_faces, reason) in part.fallbacks.iter().cloned() {
                report.fallbacks.push(FaceNote {
                    part: name.to_owned(),
                    face: face.0,
                    step_faces,
                    reason,
                });
            }
            if part.unmatched_sides > 0 {
                report.warnings.push(format!(
                    "{name}: {} sides have more or fewer triangles than faces",
                    part.unmatched_sides
                ));
            }
        }
        report.mean_quality /= report.triangles.max(1) as f64;
        let listed = |instance: &Instance| MeshedInstance {
            path: instance.path.clone(),
            elements: parts[instance.part]
                .groups
                .iter()
                .map(|group| group.elements().len() as u64)
                .sum(),
        };
        Self {
            instances: instances.iter().map(listed).collect(),
            ..report
        }
    }
}
