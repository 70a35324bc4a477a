//! Panels: face pairs that share a face, and so share one mid-surface.
//!
//! A stepped wall is one panel. Its sheets all lie on the middle of its largest pair, or on the
//! face that its pairs share if that middle misses a thinner one. So a step needs no riser to stay
//! connected.

use std::collections::BTreeMap;
use std::sync::Arc;

use brepress_brep::facets::{Skin, Spot};
use brepress_brep::tolerance::removal::SAME_SIDE_AREA;
use brepress_brep::tolerance::{PARALLEL, Tolerances};
use brepress_brep::{Convexity, Face, FaceId, Frame, Surface};

use crate::recognize::{Faces, Pair, Survey};
use crate::rules::WallSide;

/// A thinner pair moves a panel's sheets only if it has more than this share of the largest's area.
const MIN_STEP_SHARE: f64 = 0.1;

/// A solid and its panels.
pub(super) struct Walls<'a> {
    pub survey: &'a Survey<'a>,
    pub skin: &'a Skin<'a>,
    /// In the order of their largest pairs.
    pub panels: Vec<Panel>,
    pub tolerances: Tolerances,
    /// The index of the panel of each paired face.
    owners: BTreeMap<FaceId, usize>,
}

impl<'a> Walls<'a> {
    pub fn new(
        survey: &'a Survey<'a>,
        skin: &'a Skin<'a>,
        mut pairs: Vec<Pair>,
        side: WallSide,
    ) -> Self {
        sort_largest_first(&mut pairs);
        let mut panels = Vec::new();
        while !pairs.is_empty() {
            let group = Group::take_from(&mut pairs);
            // A blend that is tighter than half its wall has no middle. Strips close the gap.
            if let Some(panel) = group.into_panel(survey, skin, side, &panels) {
                panels.push(panel);
            }
        }
        let mut owners = BTreeMap::new();
        for (index, panel) in panels.iter().enumerate() {
            for face in panel.pairs.iter().flat_map(|pair| pair.faces) {
                owners.insert(face, index);
            }
        }
        let tolerances = Tolerances::for_part(survey.facets.quality.diagonal);
        Self {
            survey,
            skin,
            panels,
            tolerances,
            owners,
        }
    }

    /// The index of the panel that a face is a side of.
    pub fn panel_of(&self, face: FaceId) -> Option<usize> {
        self.owners.get(&face).copied()
    }
}

fn sort_largest_first(pairs: &mut [Pair]) {
    pairs.sort_by(|a, b| b.area.total_cmp(&a.area));
}

/// The pairs of one panel, before it is known which side is the front.
struct Group {
    /// The largest first.
    pairs: Vec<Pair>,
    /// The faces on the side of the largest pair's first face.
    first_side: Faces,
    second_side: Faces,
}

impl Group {
    /// Takes the first pair, and all that are connected to it by shared faces.
    fn take_from(remaining: &mut Vec<Pair>) -> Self {
        let mut group = Self {
            pairs: Vec::new(),
            first_side: Faces::new(),
            second_side: Faces::new(),
        };
        group.add(remaining.remove(0));
        while let Some(index) = remaining.iter().position(|pair| group.shares_face(pair)) {
            group.add(remaining.remove(index));
        }
        sort_largest_first(&mut group.pairs);
        group
    }

    fn shares_face(&self, pair: &Pair) -> bool {
        pair.faces
            .iter()
            .any(|face| self.first_side.contains(face) || self.second_side.contains(face))
    }

    fn add(&mut self, pair: Pair) {
        let [mut first, mut second] = pair.faces;
        if self.second_side.contains(&first) || self.first_side.contains(&second) {
            std::mem::swap(&mut first, &mut second);
        }
        self.first_side.insert(first);
        self.second_side.insert(second);
        self.pairs.push(pair);
    }

    /// `larger` are the panels so far. None if the group has no middle.
    fn into_panel(
        self,
        survey: &Survey,
        skin: &Skin,
        side: WallSide,
        larger: &[Panel],
    ) -> Option<Panel> {
        let across = self.pairs[0].across;
        let [first, second] = across;
        let first_area = total_area(skin, &self.first_side);
        let second_area = total_area(skin, &self.second_side);
        let (front, front_spot, back_spot) = if second_area > first_area * (1.0 + SAME_SIDE_AREA) {
            (self.second_side, second, first)
        } else {
            (self.first_side, first, second)
        };

        let outer = across.into_iter().find(|spot| {
            side == WallSide::Outer && is_outside_of_corner(survey, spot.face, larger)
        });
        let on_face = outer
            .or(shared_face_to_use(&self.pairs))
            .map(|spot| spot.face)
            .filter(|&face| !survey.graph[face].surface.is_free_form());

        let thickness = self.pairs[0].thickness;
        let front_face = &survey.graph[front_spot.face];
        let middle = match on_face {
            Some(face) => {
                let depth = if face == front_spot.face {
                    0.0
                } else {
                    thickness
                };
                front_face.offset(-depth, front_spot.uv)?
            }
            None => middle_between(survey, front_spot, back_spot, thickness)?,
        };
        Some(Panel {
            pairs: self.pairs,
            front,
            middle,
        })
    }
}

fn total_area(skin: &Skin, faces: &Faces) -> f64 {
    faces.iter().map(|&face| skin.area(face)).sum()
}

/// Whether a face meets one of some panels at a convex edge.
fn is_outside_of_corner(survey: &Survey, face: FaceId, panels: &[Panel]) -> bool {
    survey.graph.neighbours(face).any(|(edge, other)| {
        survey.convexity(edge) == Convexity::Convex && panels.iter().any(|panel| panel.has(other))
    })
}

/// The face that all pairs share, if the middle of the largest would lie outside a thinner one.
fn shared_face_to_use(pairs: &[Pair]) -> Option<Spot> {
    let largest = &pairs[0];
    let middle_misses = pairs.iter().any(|pair| {
        pair.thickness < largest.thickness / 2.0 && pair.area > MIN_STEP_SHARE * largest.area
    });
    if !middle_misses {
        return None;
    }
    largest
        .across
        .into_iter()
        .find(|spot| pairs.iter().all(|pair| pair.faces.contains(&spot.face)))
}

/// The surface half-way between the two faces of a pair, facing as the front does.
fn middle_between(survey: &Survey, front: Spot, back: Spot, thickness: f64) -> Option<Face> {
    let front_face = &survey.graph[front.face];
    let are_planes = front_face.surface.is_plane() && survey.graph[back.face].surface.is_plane();
    let is_drafted = front.normal.cross(back.normal).length() > PARALLEL;
    if !(are_planes && is_drafted) {
        return front_face.offset(-thickness / 2.0, front.uv);
    }
    // An offset of either plane would lean with it, so take the plane that bisects them.
    let z = (front.normal - back.normal).normalize();
    let (x, y) = z.any_orthonormal_pair();
    let origin = front.point.midpoint(back.point);
    Some(Face {
        surface: Arc::new(Surface::Plane(Frame { origin, x, y, z })),
        reversed: false,
        ..front_face.clone()
    })
}

pub(super) struct Panel {
    /// The largest first.
    pub pairs: Vec<Pair>,
    /// The side with more area: it has fewer gaps where other walls stand on it.
    pub front: Faces,
    /// The surface of its sheets, facing as the front does.
    pub middle: Face,
}

impl Panel {
    fn has(&self, face: FaceId) -> bool {
        self.pairs.iter().any(|pair| pair.faces.contains(&face))
    }

    pub fn thickness(&self) -> f64 {
        self.pairs[0].thickness
    }

    /// The faces that outline where the wall is thicker or thinner than in most places.
    pub fn steps(&self, skin: &Skin) -> Faces {
        let (usual, odd): (Vec<_>, Vec<_>) = self
            .pairs
            .iter()
            .partition(|pair| pair.is_as_thick(&self.pairs[0]));
        let mut steps = Faces::new();
        for pair in odd {
            let [first, second] = pair.faces;
            let smaller = if skin.area(second) < skin.area(first) {
                second
            } else {
                first
            };
            if !usual.iter().any(|pair| pair.faces.contains(&smaller)) {
                steps.insert(smaller);
            }
        }
        steps
    }

    /// Where one of its faces goes: the same surface as the middle, in that face's own parameters.
    pub fn target(&self, survey: &Survey, id: FaceId) -> Option<Face> {
        let face = &survey.graph[id];
        let pair = self.pairs.iter().find(|pair| pair.faces.contains(&id))?;
        let spot = if pair.faces[1] == id {
            pair.across[1]
        } else {
            pair.across[0]
        };

        // Planes have no pcurves to keep, so they can take the middle's own plane.
        if face.surface.is_plane() && self.middle.surface.is_plane() {
            let faces_as_middle = self.middle.normal(spot.uv).dot(spot.normal) > 0.0;
            return Some(Face {
                surface: self.middle.surface.clone(),
                reversed: self.middle.reversed == faces_as_middle,
                ..face.clone()
            });
        }
        let height = if face.surface.is_free_form() || self.middle.surface.is_free_form() {
            -self.thickness() / 2.0
        } else {
            let (_, foot, _) = self.middle.surface.foot(spot.point, None);
            (foot - spot.point).dot(spot.normal)
        };
        face.offset(height, spot.uv)
    }
}
