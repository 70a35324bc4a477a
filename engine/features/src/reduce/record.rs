//! What simplifying a part produces.

use std::collections::BTreeSet;

use brepress_brep::facets::{Facets, Quality};
use brepress_brep::{Body, EdgeId, FaceId, Graph, Patch};
use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::kept::KeptFeature;
use crate::recognize::{Kind, Section};

/// Faces and display triangles: those of a body, or those that a removal saves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    pub faces: i64,
    pub facets: i64,
}

impl Counts {
    pub fn of(graph: &Graph, facets: &Facets) -> Self {
        let loops = graph
            .loops
            .keys()
            .map(|&ring| facets.loop_term(graph, ring));
        let faces = graph
            .faces
            .keys()
            .map(|&face| facets.face_term(graph, face));
        Self {
            faces: graph.faces.len() as i64,
            facets: loops.chain(faces).sum(),
        }
    }

    /// These counts plus `times` the other. Saturating, since files can claim anything.
    pub fn plus(self, other: Self, times: i64) -> Self {
        Self {
            faces: self.faces.saturating_add(other.faces.saturating_mul(times)),
            facets: self
                .facets
                .saturating_add(other.facets.saturating_mul(times)),
        }
    }
}

/// An MR-feature, as far as choosing a resolution needs it. Its geometry is in its [`Record`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Feature {
    pub kind: Kind,
    /// How many equal features of a pattern it stands for.
    pub count: u32,
    /// Of one of them, in mm².
    pub area: f64,
    pub size: f64,
    /// How far the surface is from the original here, once this is removed.
    pub deviation: f64,
    pub saves: Counts,
    /// The earlier features of the part that must be removed before it.
    pub after: Vec<u32>,
}

/// All that is needed to bring a feature back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// Exact recovery: the table edit that restores the finer body.
    pub undo: Patch,
    /// Recovery by geometry, one for each member of the pattern.
    pub recipes: Vec<Recipe>,
}

/// A feature's own geometry, by ids in the finer body unless said otherwise.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Recipe {
    /// The sheet body: the faces that were taken away.
    Sheet { faces: Vec<FaceId> },
    /// A blend also has a wire body: the sharp edges of the coarser body, each with its radius.
    Blend {
        faces: Vec<FaceId>,
        wire: Vec<(EdgeId, f64)>,
    },
    /// A solid, and the sheets that stand for it in the coarser body.
    Wall {
        faces: Vec<FaceId>,
        sheets: Vec<Sheet>,
    },
    /// A solid, and its centre line in the coarser body.
    Beam {
        faces: Vec<FaceId>,
        wire: Vec<EdgeId>,
        section: Section,
    },
}

/// One face of a mid-surface.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub face: FaceId,
    pub thickness: f64,
    /// From the face to the middle of its wall, along its normal.
    pub offset: f64,
    pub area: f64,
    /// A place on it and the normal there, since files that it is written to keep no ids.
    pub point: DVec3,
    pub normal: DVec3,
}

impl Sheet {
    /// Follows a reversal of its face, so that the wall stays where it is.
    pub fn turn_over(&mut self) {
        self.offset = -self.offset;
        self.normal = -self.normal;
    }
}

impl Recipe {
    /// The faces that were taken away.
    pub fn faces(&self) -> &[FaceId] {
        match self {
            Self::Sheet { faces }
            | Self::Blend { faces, .. }
            | Self::Wall { faces, .. }
            | Self::Beam { faces, .. } => faces,
        }
    }
}

impl Record {
    /// The STEP entities of the feature's faces.
    pub fn step_faces(&self) -> Vec<u32> {
        let faces = self
            .recipes
            .iter()
            .flat_map(Recipe::faces)
            .filter_map(|face| self.undo.faces.get(face)?.as_ref());
        let sources: BTreeSet<_> = faces
            .flat_map(|face| face.sources.iter().copied())
            .collect();
        sources.into_iter().collect()
    }
}

/// A part at every resolution.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reduced {
    pub coarsest: Body,
    pub counts: Counts,
    pub quality: Quality,
    /// In an order in which they can be removed.
    pub features: Vec<(Feature, Record)>,
    pub kept: Vec<KeptFeature>,
    pub warnings: Vec<String>,
}

impl Reduced {
    /// A part that stays as it is.
    pub fn untouched(body: Body, warning: Option<String>) -> Self {
        let quality = Quality::for_body(&body);
        let graph = Graph::new(body);
        let counts = Counts::of(&graph, &Facets::new(quality));
        Self {
            coarsest: graph.into_body(),
            counts,
            quality,
            features: Vec::new(),
            kept: Vec::new(),
            warnings: Vec::from_iter(warning),
        }
    }
}
