//! Joins the items of a product into one coloured body.
//!
//! A face's colour wins over its shell's, that over its item's, and that over its representation's.
//! What all items or all faces have in common becomes the part's colour, which lets an instance
//! override it.

use std::sync::Arc;

use brepress_brep::{Body, Colour};
use rustc_hash::FxHashMap;

use super::items::{Member, Outcome, faces_of, shells_of};
use super::sources::ItemSource;
use super::structure::{Item, Node};
use super::style::Styles;
use crate::part21::Id;

/// Taking in a body looks at all the shells that are there already. So thousands of bodies are
/// joined in groups of this size, and then the groups.
const GROUP: usize = 256;

pub(super) struct Part {
    pub body: Body,
    pub colour: Option<Colour>,
    pub items: Vec<ItemSource>,
}

pub(super) fn is_empty(body: &Body) -> bool {
    body.vertices.is_empty() && body.faces.is_empty()
}

/// What a copy of a body costs of the allowance.
pub(super) fn cost(body: &Body) -> usize {
    body.faces.len() + body.edges.len() + body.vertices.len()
}

/// The colour of a node's own representation, which holds for all that is chained to it.
pub(super) fn shape_colour(node: &Node, styles: &Styles) -> Option<Colour> {
    let first = node.representations.first()?;
    styles.colour(*first)
}

/// One part for each representation that has geometry, such as a product's solids and its datum
/// curves. The kernel's reader divides a product in the same way, so both readers give the same
/// instance paths. `outcomes` has one for each of the node's items.
pub(super) fn parts_of(node: &Node, outcomes: Vec<Arc<Outcome>>, styles: &Styles) -> Vec<Part> {
    let mut outcomes = outcomes.into_iter();
    let mut parts = Vec::new();
    for items in node
        .items
        .chunk_by(|a, b| a.representation == b.representation)
    {
        let own = outcomes.by_ref().take(items.len()).collect();
        parts.push(join(node, items, own, styles));
    }
    parts.retain(|part| !is_empty(&part.body));
    parts
}

fn join(node: &Node, own_items: &[Item], outcomes: Vec<Arc<Outcome>>, styles: &Styles) -> Part {
    let item_colour = |item: &Item| {
        let own = styles.colour(item.entity.id());
        own.or_else(|| styles.colour(item.representation))
    };
    let with_faces = own_items.iter().zip(&outcomes);
    let with_faces = with_faces.filter(|(_, outcome)| !outcome.body.faces.is_empty());
    let shared_colour = common(with_faces.map(|(item, _)| item_colour(item)));

    let mut bodies = Vec::new();
    let mut items: Vec<ItemSource> = Vec::new();
    for (item, outcome) in own_items.iter().zip(outcomes) {
        let mut outcome = Arc::unwrap_or_clone(outcome);
        if is_empty(&outcome.body) {
            continue;
        }
        if !styles.is_empty() {
            let base = item_colour(item).filter(|_| shared_colour.is_none());
            paint(&mut outcome.body, item, base, styles);
        }
        items.push(source(
            item,
            &outcome.body,
            outcome.edge_sources,
            items.last(),
        ));
        bodies.push(outcome.body);
    }

    let mut body = join_bodies(bodies);
    let face_colour = common(body.faces.values().map(|face| face.colour));
    if face_colour.is_some() {
        body.faces.values_mut().for_each(|face| face.colour = None);
    }
    Part {
        body,
        colour: face_colour.or(shared_colour).or(shape_colour(node, styles)),
        items,
    }
}

fn common(mut colours: impl Iterator<Item = Option<Colour>>) -> Option<Colour> {
    let first = colours.next()?;
    first.filter(|_| colours.all(|colour| colour == first))
}

/// Colours faces by their sources, which a healed body has too.
fn paint(body: &mut Body, item: &Item, base: Option<Colour>, styles: &Styles) {
    let colour_of = |member: Member| {
        let listed = styles.colour(member.listed_as);
        listed.or_else(|| styles.colour(member.entity.id()))
    };
    let mut colours: FxHashMap<Id, Colour> = FxHashMap::default();
    for shell in shells_of(item.entity) {
        let shell_colour = colour_of(shell);
        for face in faces_of(shell.entity) {
            let colour = colour_of(face).or(shell_colour);
            colours.extend(colour.map(|colour| (face.entity.id(), colour)));
        }
    }
    for face in body.faces.values_mut() {
        let mut sources = face.sources.iter();
        let own = sources.find_map(|&source| colours.get(&Id::from(source)));
        face.colour = own.copied().or(base);
    }
}

/// Where an item's faces and edges will be, once it has been joined to those before it.
fn source(
    item: &Item,
    body: &Body,
    mut edge_entities: Vec<Option<Id>>,
    previous: Option<&ItemSource>,
) -> ItemSource {
    let first_face = previous.map_or(0, |previous| previous.faces.end);
    let first_edge = previous.map_or(0, |previous| previous.edges.end);
    let faces = body.faces.keys().next_back().map_or(0, |last| last.0 + 1);
    let edges = body.edges.keys().next_back().map_or(0, |last| last.0 + 1);
    edge_entities.resize(edges as usize, None);
    ItemSource {
        entity: item.entity.id(),
        representation: item.representation,
        faces: first_face..first_face + faces,
        edges: first_edge..first_edge + edges,
        edge_entities,
    }
}

fn join_bodies(mut bodies: Vec<Body>) -> Body {
    while bodies.len() > 1 {
        let mut rest = std::mem::take(&mut bodies).into_iter();
        while let Some(mut group) = rest.next() {
            for body in rest.by_ref().take(GROUP - 1) {
                group.absorb(body);
            }
            bodies.push(group);
        }
    }
    bodies.pop().unwrap_or_default()
}
