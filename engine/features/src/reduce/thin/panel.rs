//! Panels: face pairs that share a face, and so share one mid-surface.
//!
//! A stepped wall is one panel. Its sheets all lie on the middle of its largest pair, or on the face
//! that its pairs share if that middle misses a thinner one. So a step needs no riser to stay connected.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::recognize::{Faces, Pair, Survey};
use crate::rules::WallSide;
use brepress_brep::facets::{Skin, Spot};
use brepress_brep::tolerance::PARALLEL;
use brepress_brep::{Convexity, Face, FaceId, Frame, Surface};

pub(super) struct Panel {
    /// The largest first.
    pub pairs: Vec<Pair>,
    /// The side with more area: it has fewer gaps where other walls stand on it.
    pub front: Faces,
    /// The surface of its sheets, facing as the front does.
    pub middle: Face,
}

impl Panel {
    pub fn all(survey: &Survey, skin: &Skin, mut pairs: Vec<Pair>, side: WallSide) -> Vec<Self> {
        pairs.sort_by(|a, b| b.area.total_cmp(&a.area));
        let mut panels = Vec::<Self>::new();
        while !pairs.is_empty() {
            let mut members = vec![pairs.remove(0)];
            let mut sides = members[0].faces.map(|face| Faces::from([face]));
            while let Some(at) = pairs.iter().position(|pair| {
                pair.faces
                    .iter()
                    .any(|f| sides.iter().any(|side| side.contains(f)))
            }) {
                let [a, b] = pairs[at].faces;
                let turned = usize::from(sides[1].contains(&a) || sides[0].contains(&b));
                sides[turned].insert(a);
                sides[1 - turned].insert(b);
                members.push(pairs.remove(at));
            }
            members.sort_by(|a, b| b.area.total_cmp(&a.area));
            let area = |side: &Faces| side.iter().map(|&face| skin.area(face)).sum::<f64>();
            let front = usize::from(area(&sides[1]) > area(&sides[0]) * (1.0 + 1e-6));
            let on_base = |spot: &&Spot| {
                let mut convex = survey
                    .graph
                    .neighbours(spot.face)
                    .filter(|&(edge, _)| survey.convexity(edge) == Convexity::Convex);
                side == WallSide::Outer
                    && convex.any(|(_, other)| panels.iter().any(|larger| larger.has(other)))
            };
            let outer = members[0].across.iter().find(on_base).copied();
            // A blend that is tighter than half its wall has no middle. Strips close the gap.
            let Some(middle) = middle(survey, &members, front, outer) else {
                continue;
            };
            panels.push(Self {
                pairs: members,
                front: std::mem::take(&mut sides[front]),
                middle,
            });
        }
        panels
    }

    pub fn has(&self, face: FaceId) -> bool {
        self.pairs.iter().any(|pair| pair.faces.contains(&face))
    }

    pub fn thickness(&self) -> f64 {
        self.pairs[0].thickness
    }

    /// The faces that outline where the wall is thicker or thinner than in most places.
    pub fn steps(&self, skin: &Skin) -> Faces {
        let (usual, other): (Vec<_>, Vec<_>) = self
            .pairs
            .iter()
            .partition(|pair| pair.is_as_thick(&self.pairs[0]));
        let smaller = |pair: &&Pair| {
            pair.faces[usize::from(skin.area(pair.faces[1]) < skin.area(pair.faces[0]))]
        };
        other
            .iter()
            .map(smaller)
            .filter(|face| !usual.iter().any(|pair| pair.faces.contains(face)))
            .collect()
    }

    /// Where one of its faces goes: the same surface as the middle, in that face's own parameters.
    pub fn target(&self, survey: &Survey, face: FaceId) -> Option<Face> {
        let data = &survey.graph[face];
        let pair = self.pairs.iter().find(|pair| pair.faces.contains(&face))?;
        let spot = pair.across[usize::from(pair.faces[1] == face)];
        if data.surface.is_plane() && self.middle.surface.is_plane() {
            let reversed =
                self.middle.reversed == (self.middle.normal(spot.uv).dot(spot.normal) > 0.0);
            return Some(Face {
                surface: self.middle.surface.clone(),
                reversed,
                ..data.clone()
            });
        }
        let height = if data.surface.is_free_form() || self.middle.surface.is_free_form() {
            -self.thickness() / 2.0
        } else {
            (self.middle.surface.foot(spot.point, None).1 - spot.point).dot(spot.normal)
        };
        data.offset(height, spot.uv)
    }
}

/// `front` says which face of the largest pair is on the front. `outer` is a face to use instead.
fn middle(survey: &Survey, pairs: &[Pair], front: usize, outer: Option<Spot>) -> Option<Face> {
    let (graph, main) = (survey.graph, &pairs[0]);
    let [near, far] = [main.across[front], main.across[1 - front]];
    let misses = pairs
        .iter()
        .any(|pair| pair.thickness < main.thickness / 2.0 && pair.area > 0.1 * main.area);
    let shared = main
        .across
        .into_iter()
        .find(|spot| misses && pairs.iter().all(|pair| pair.faces.contains(&spot.face)));
    let on_face = outer
        .or(shared)
        .filter(|spot| !graph[spot.face].surface.is_free_form());
    let depth = on_face.map_or(0.5, |spot| f64::from(spot.face != near.face)) * main.thickness;
    let is_drafted = near.normal.cross(far.normal).length() > PARALLEL;
    if is_drafted
        && on_face.is_none()
        && main
            .faces
            .iter()
            .all(|&face| graph[face].surface.is_plane())
    {
        let z = (near.normal - far.normal).normalize();
        let (x, y) = z.any_orthonormal_pair();
        let surface = Arc::new(Surface::Plane(Frame {
            origin: near.point.midpoint(far.point),
            x,
            y,
            z,
        }));
        return Some(Face {
            surface,
            reversed: false,
            ..graph[near.face].clone()
        });
    }
    graph[near.face].offset(-depth, near.uv)
}

/// The panel of each paired face.
pub(super) fn owners(panels: &[Panel]) -> BTreeMap<FaceId, usize> {
    let faces = |(index, panel): (usize, &Panel)| {
        panel
            .pairs
            .iter()
            .flat_map(|pair| pair.faces)
            .map(|face| (face, index))
            .collect::<Vec<_>>()
    };
    panels.iter().enumerate().flat_map(faces).collect()
}
