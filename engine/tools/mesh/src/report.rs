//! What a mesh says about itself. The field names are the JSON keys.

use glam::DVec3;
use serde::Serialize;

use crate::groups::{Group, GroupedPart};
use crate::mesh::Instance;
use crate::sizing::Sizing;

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
    /// A triangle's quality is 4√3 times its area over the sum of its squared sides: 1 if
    /// equilateral.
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

fn quality([a, b, c]: [DVec3; 3]) -> f64 {
    let squares = a.distance_squared(b) + b.distance_squared(c) + c.distance_squared(a);
    let double_area = (b - a).cross(c - a).length();
    12_f64.sqrt() * double_area / squares.max(f64::MIN_POSITIVE)
}

impl MeshReport {
    /// `uses` has each part's name, and how often it is placed.
    pub(crate) fn new(
        parts: &[GroupedPart],
        uses: &[(&str, i64)],
        instances: &[Instance],
        sizing: Sizing,
    ) -> Self {
        let mut report = Self {
            size: sizing.size,
            min_quality: 1.0,
            ..Self::default()
        };
        for (part, &(name, uses)) in parts.iter().zip(uses) {
            if uses > 0 {
                report.add_part(part, name, uses.unsigned_abs());
            }
        }
        // Up to here it has held the sum.
        report.mean_quality /= report.triangles.max(1) as f64;
        for instance in instances {
            report.instances.push(MeshedInstance {
                path: instance.path.clone(),
                elements: parts[instance.part].element_count() as u64,
            });
        }
        report
    }

    fn add_part(&mut self, part: &GroupedPart, name: &str, uses: u64) {
        self.nodes += uses * part.points.len() as u64;
        self.border_sides += uses * part.border_sides as u64;
        self.unmatched_sides += uses * part.unmatched_sides as u64;
        for group in &part.groups {
            self.add_group(group, &part.points, uses);
        }
        for fallback in &part.fallbacks {
            self.fallbacks.push(FaceNote {
                part: name.to_owned(),
                face: fallback.face.0,
                step_faces: fallback.step_faces.clone(),
                reason: fallback.reason.to_string(),
            });
        }
        let unmatched = part.unmatched_sides;
        if unmatched > 0 {
            self.warnings.push(format!(
                "{name}: {unmatched} sides have more or fewer triangles than faces"
            ));
        }
    }

    fn add_group(&mut self, group: &Group, points: &[DVec3], uses: u64) {
        let elements = uses * group.elements().len() as u64;
        if group.is_face() {
            self.triangles += elements;
        } else {
            self.segments += elements;
        }
        if group.shell_section().is_none() && group.beam_section().is_none() {
            self.without_section += elements;
        }

        let bins = self.histogram.len();
        for quality in group.triangles(points).map(quality) {
            self.mean_quality += quality * uses as f64;
            self.min_quality = self.min_quality.min(quality);
            // A quality of exactly 1 belongs to the last bin.
            let bin = ((bins as f64 * quality) as usize).min(bins - 1);
            self.histogram[bin] += uses;
        }
    }
}
