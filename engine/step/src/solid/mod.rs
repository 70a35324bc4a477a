//! Builds a [`Body`] from one item of a shape representation: a solid, sheets, or wires.
//!
//! A STEP file gives faces, edges and vertices with their geometry in space. A `Body` needs more:
//! each edge's range on its curve, each edge in the parameters of its faces, loops that are closed
//! in those parameters, and tolerances that cover the real gaps. The steps are:
//!
//! 1. `topology` reads the entities, and `edge` finds the ranges.
//! 2. `pole` splits the edges that run through a pole of one of their faces.
//! 3. `pcurve` lays each edge into its faces' parameters, and measures how far it is from them.
//! 4. `ring` joins each loop's pcurves, and bridges poles with edges that have no length.
//! 5. `seam` cuts open the faces that go all the way round their surface.
//! 6. `check` orients and sorts the loops, and makes sure that the result is sound.
//!
//! Geometry is never moved to close a gap. What these steps cannot make sound is a [`Defect`], and
//! the caller then asks the kernel to heal that one item.

mod check;
mod cusp;
mod draft;
mod edge;
mod iso_curve;
mod outline;
mod pcurve;
mod pole;
mod projector;
mod ring;
mod seam;
#[cfg(test)]
mod tests;
mod topology;
mod volume;
mod wire;

use brepress_brep::Body;

use crate::geometry::{GeometryError, Units};
use crate::part21::{Entity, EntityError, Id};

/// The body of an item. Its faces name their entities in `sources`, and have no colours.
pub struct Built {
    pub body: Body,
    /// By `EdgeId`. The pieces of a split edge share an entity, and new seams and poles have none.
    pub edge_sources: Vec<Option<Id>>,
    /// By `ShellId`.
    pub shell_sources: Vec<Id>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BuildError {
    /// An entity is missing or makes no sense, so the item is lost.
    #[error(transparent)]
    Broken(#[from] EntityError),
    /// The kernel may be able to convert or heal the item.
    #[error(transparent)]
    Unsound(#[from] Defect),
}

/// Why an item needs the kernel. The numbers are those of entities.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Defect {
    #[error("the entity #{id} ({kind}) has no exact form here")]
    Unsupported { id: Id, kind: String },
    #[error("the edge #{edge} has no length")]
    EdgeWithoutLength { edge: Id },
    #[error("an edge is {gap:.3} mm from its vertex or its face")]
    WideGap { gap: f64 },
    #[error("a loop of the face #{face} is not closed")]
    OpenLoop { face: Id },
    #[error("an edge of the face #{face} cannot be laid onto its surface")]
    NoPcurve { face: Id },
    #[error("a loop of the face #{face} is not closed in its parameters")]
    OpenInParameters { face: Id },
    #[error("the face #{face} goes round its surface, and has no place for a seam")]
    NoSeam { face: Id },
    #[error("the loops of the face #{face} do not bound one region")]
    NotOneRegion { face: Id },
    #[error("the edges of the face #{face} cross")]
    CrossingEdges { face: Id },
    #[error("a loop of the face #{face} touches itself")]
    PinchedLoop { face: Id },
    #[error("the shell #{shell} is not closed")]
    OpenShell { shell: Id },
    #[error("the faces of the shell #{shell} disagree about its outside, or three meet in an edge")]
    MixedOrientation { shell: Id },
    #[error("the shell #{shell} is in several pieces")]
    SplitShell { shell: Id },
    #[error("the shell #{shell} is inside out")]
    InsideOut { shell: Id },
}

impl From<GeometryError> for BuildError {
    fn from(error: GeometryError) -> Self {
        match error {
            GeometryError::Broken(error) => Self::Broken(error),
            GeometryError::Unsupported { id, kind } => Defect::Unsupported { id, kind }.into(),
        }
    }
}

/// What an item of a shape representation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Solid,
    Sheets,
    Wires,
}

impl ItemKind {
    /// `None` is an item without exact geometry of its own, such as a placement or a tessellation.
    pub fn of(item: Entity) -> Option<Self> {
        let is_any = |kinds: &[&str]| kinds.iter().any(|kind| item.is(kind));
        if is_any(&["MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP"]) {
            Some(Self::Solid)
        } else if is_any(&[
            "SHELL_BASED_SURFACE_MODEL",
            "FACE_BASED_SURFACE_MODEL",
            "OPEN_SHELL",
            "CLOSED_SHELL",
            "ADVANCED_FACE",
            "FACE_SURFACE",
        ]) {
            Some(Self::Sheets)
        } else if is_any(&[
            "GEOMETRIC_CURVE_SET",
            "GEOMETRIC_SET",
            "EDGE_BASED_WIREFRAME_MODEL",
            "SHELL_BASED_WIREFRAME_MODEL",
        ]) {
            Some(Self::Wires)
        } else {
            None
        }
    }
}

/// Builds an item in millimetres. The faces of a large item are shared among rayon's threads.
pub fn build(item: Entity, units: Units) -> Result<Built, BuildError> {
    let kind = ItemKind::of(item).ok_or_else(|| item.wrong_type("a solid, a sheet or a wire"))?;
    if kind == ItemKind::Wires {
        return wire::build(item, units);
    }
    let mut draft = topology::read(item, units)?;
    pole::split_edges_through_poles(&mut draft);
    pcurve::add_pcurves(&mut draft)?;
    for face in draft.curved_faces() {
        let windings = ring::close_rings(&mut draft, face)?;
        seam::cut_open(&mut draft, face, &windings)?;
    }
    draft.widen_vertices()?;
    check::orient_and_check(&mut draft)?;
    Ok(draft.finish())
}
