//! Which entities a model's products, instances, items and edges came from. A face has its own
//! entities in `Face::sources`.

use std::ops::Range;
use std::sync::Arc;

use brepress_brep::Colour;

use crate::part21::Id;

/// The entities of one product of the tree. Mirrored and scaled copies have the same ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ProductSource {
    /// The file that has these entities, counted in the order in which files were added.
    pub file: usize,
    /// A product definition, or a representation that has no product. The assembly that joins
    /// several roots has none.
    pub entity: Option<Id>,
    /// For each instance, its usage occurrence, or else the mapped item or relationship that
    /// places it. A root has none, and neither has the part that holds an assembly's own solids.
    pub instances: Vec<Option<Id>>,
    /// What a part's body is made of.
    pub items: Arc<[ItemSource]>,
    /// The colours that hold within this assembly only, and that the tree has no place for.
    pub nested_colours: Vec<NestedColour>,
}

/// One solid, sheet model or wireframe within a part's body.
#[derive(Clone, Debug, PartialEq)]
pub struct ItemSource {
    pub entity: Id,
    pub representation: Id,
    /// Its `FaceId`s.
    pub faces: Range<u32>,
    /// Its `EdgeId`s.
    pub edges: Range<u32>,
    /// The entity of each of `edges`. Seams, poles and the edges of a healed item have none.
    pub edge_entities: Vec<Option<Id>>,
}

/// A colour for one occurrence that lies several levels down, or for some of an occurrence.
#[derive(Clone, Debug, PartialEq)]
pub struct NestedColour {
    /// Indices of instances, from the assembly down.
    pub path: Vec<usize>,
    /// The solid, shell or face that is coloured, unless the whole occurrence is.
    pub item: Option<Id>,
    pub colour: Colour,
}
