//! Reads the shells, faces, loops, edges and vertices of an item.
//!
//! Each orientation flag is applied once, here: those of the shell, the face, the bound, the
//! oriented edge and the edge itself. Afterwards a coedge has its face on the left, seen from outside.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{
    Coedge, Curve, Edge, EdgeId, Face, FaceId, Frame, Shell, ShellId, Surface, VertexId,
};
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::draft::{Draft, LEAST_TASK, Ring, reverse};
use super::edge::{self, End, ReadEdge};
use super::{BuildError, Defect, ItemKind};
use crate::geometry::{self, Directed, Units, unsupported};
use crate::part21::{Entity, EntityError, Id};

/// A shell, a face or an edge as something else uses it.
#[derive(Clone, Copy)]
struct Oriented<'a> {
    entity: Entity<'a>,
    forward: bool,
}

enum Boundary<'a> {
    Edges(Vec<Oriented<'a>>),
    Polygon(Vec<DVec3>),
}

struct Bound<'a> {
    boundary: Boundary<'a>,
    forward: bool,
}

struct ReadFace<'a> {
    id: Id,
    surface: Directed<Surface>,
    bounds: Vec<Bound<'a>>,
}

pub(super) fn read(item: Entity, units: Units) -> Result<Draft, BuildError> {
    let mut assembler = Assembler::default();
    let solid = (ItemKind::of(item) == Some(ItemKind::Solid)).then_some(0);
    let mut uses = Vec::new();
    for shell in shells(item)? {
        let id = ShellId(assembler.draft.shell_sources.len() as u32);
        assembler.draft.body.shells.insert(id, Shell { solid });
        assembler.draft.shell_sources.push(shell.entity.id());
        uses.extend(faces(shell)?.into_iter().map(|face| (id, face)));
    }
    let faces = in_parallel(&uses, |&(_, face)| read_face(face, units))?;
    let edges = in_parallel(&distinct_edges(&faces), |&edge| edge::read(edge, units))?;
    for edge in edges {
        assembler.add_edge(edge);
    }
    for (face, (shell, _)) in faces.into_iter().zip(uses) {
        assembler.add_face(face, shell)?;
    }
    assembler.draft.measure();
    Ok(assembler.draft)
}

/// Gives the same error however the work is shared. A broken entity comes before any defect, since
/// the kernel would silently leave out what is broken.
fn in_parallel<T: Sync, R: Send>(
    inputs: &[T],
    work: impl Fn(&T) -> Result<R, BuildError> + Sync + Send,
) -> Result<Vec<R>, BuildError> {
    let outcomes: Vec<_> = inputs
        .par_iter()
        .with_min_len(LEAST_TASK)
        .map(work)
        .collect();
    let mut errors = outcomes.iter().filter_map(|outcome| outcome.as_ref().err());
    if let Some(broken) = errors.find(|error| matches!(error, BuildError::Broken(_))) {
        return Err(broken.clone());
    }
    outcomes.into_iter().collect()
}

/// Takes off the `ORIENTED_` wrappers, whose last two attributes are what they wrap and a flag.
fn unwrapped(entity: Entity<'_>) -> Result<Oriented<'_>, EntityError> {
    /// The standard allows one, and some programs write two.
    const MAX_WRAPPERS: usize = 4;
    let mut oriented = Oriented {
        entity,
        forward: true,
    };
    for _ in 0..MAX_WRAPPERS {
        let wrapped_at = match oriented.entity.kind() {
            "ORIENTED_EDGE" => 3,
            "ORIENTED_FACE" | "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" => 2,
            _ => return Ok(oriented),
        };
        let attributes = oriented.entity.attributes()?;
        oriented.entity = attributes.get(wrapped_at).entity()?;
        oriented.forward ^= !attributes.get(wrapped_at + 1).boolean()?;
    }
    Err(entity.cycle())
}

/// A solid's outer shell comes first.
fn shells(item: Entity<'_>) -> Result<Vec<Oriented<'_>>, EntityError> {
    let mut shells = Vec::new();
    if ItemKind::of(item) == Some(ItemKind::Solid) {
        shells.push(
            item.own_attributes("MANIFOLD_SOLID_BREP", 1)?
                .get(0)
                .entity()?,
        );
        if item.is("BREP_WITH_VOIDS") {
            shells.extend(
                item.own_attributes("BREP_WITH_VOIDS", 2)?
                    .get(0)
                    .entities()?,
            );
        }
    } else if item.kind().ends_with("_SURFACE_MODEL") {
        shells = item.attributes()?.get(1).entities()?;
    } else {
        shells.push(item);
    }
    shells.into_iter().map(unwrapped).collect()
}

fn faces(shell: Oriented<'_>) -> Result<Vec<Oriented<'_>>, EntityError> {
    let entities = match shell.entity.kind() {
        "ADVANCED_FACE" | "FACE_SURFACE" => vec![shell.entity],
        "CLOSED_SHELL" | "OPEN_SHELL" | "CONNECTED_FACE_SET" | "CONNECTED_FACE_SUB_SET" => {
            shell.entity.attributes()?.get(1).entities()?
        }
        _ => return Err(shell.entity.wrong_type("a shell")),
    };
    if entities.is_empty() {
        return Err(shell.entity.malformed("some faces"));
    }
    let mut faces = entities
        .into_iter()
        .map(unwrapped)
        .collect::<Result<Vec<_>, _>>()?;
    for face in &mut faces {
        face.forward ^= !shell.forward;
    }
    Ok(faces)
}

fn read_face(face: Oriented<'_>, units: Units) -> Result<ReadFace<'_>, BuildError> {
    let entity = face.entity;
    if entity.is("SUBFACE") || entity.is_complex() {
        return Err(unsupported(entity).into());
    }
    let attributes = entity.attributes()?;
    let mut bounds = Vec::new();
    for bound in attributes.get(1).list()? {
        bounds.extend(read_bound(bound.entity()?, units)?);
    }
    let mut surface = match entity.kind() {
        "ADVANCED_FACE" | "FACE_SURFACE" => {
            let mut surface = geometry::surface(attributes.get(2).entity()?, units)?;
            surface.reversed ^= !attributes.get(3).boolean()?;
            surface
        }
        "FACE" => {
            let plane = plane_of_polygons(&bounds).ok_or_else(|| unsupported(entity))?;
            Directed {
                geometry: Surface::Plane(plane),
                reversed: false,
            }
        }
        _ => return Err(entity.wrong_type("a face").into()),
    };
    if !face.forward {
        surface.reversed ^= true;
        bounds.iter_mut().for_each(|bound| bound.forward ^= true);
    }
    Ok(ReadFace {
        id: entity.id(),
        surface,
        bounds,
    })
}

/// A vertex loop bounds nothing. It marks a pole or a whole closed surface, and both are found from
/// the surface itself, since the vertex's point is often wrong.
fn read_bound(bound: Entity<'_>, units: Units) -> Result<Option<Bound<'_>>, EntityError> {
    let attributes = bound.own_attributes("FACE_BOUND", 1)?;
    let ring = attributes.get(0).entity()?;
    let boundary = if ring.is("EDGE_LOOP") {
        let uses = ring.own_attributes("PATH", 1)?.get(0).list()?;
        Boundary::Edges(
            uses.map(|edge| unwrapped(edge.entity()?))
                .collect::<Result<_, _>>()?,
        )
    } else if ring.is("POLY_LOOP") {
        let corners = ring.own_attributes("POLY_LOOP", 1)?.get(0).list()?;
        Boundary::Polygon(
            corners
                .map(|corner| geometry::point(corner.entity()?, units))
                .collect::<Result<_, _>>()?,
        )
    } else if ring.is("VERTEX_LOOP") {
        return Ok(None);
    } else {
        return Err(ring.wrong_type("a loop"));
    };
    Ok(Some(Bound {
        boundary,
        forward: attributes.get(1).boolean()?,
    }))
}

/// The plane of a faceted face that names none. The areas of its polygons sum to its normal.
fn plane_of_polygons(bounds: &[Bound]) -> Option<Frame> {
    let mut origin = None;
    let mut normal = DVec3::ZERO;
    for bound in bounds {
        let Boundary::Polygon(corners) = &bound.boundary else {
            return None;
        };
        let first = *origin.insert(*corners.first()?);
        let area: DVec3 = corners
            .windows(2)
            .map(|side| (side[0] - first).cross(side[1] - first))
            .sum();
        normal += if bound.forward { area } else { -area };
    }
    let z = normal.try_normalize()?;
    let x = z.any_orthonormal_vector();
    Some(Frame {
        origin: origin?,
        x,
        y: z.cross(x),
        z,
    })
}

/// In the order of their first use.
fn distinct_edges<'a>(faces: &[ReadFace<'a>]) -> Vec<Entity<'a>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut edges = Vec::new();
    for bound in faces.iter().flat_map(|face| &face.bounds) {
        if let Boundary::Edges(uses) = &bound.boundary {
            edges.extend(
                uses.iter()
                    .map(|used| used.entity)
                    .filter(|edge| seen.insert(edge.id())),
            );
        }
    }
    edges
}

/// Gives ids to what has been read.
#[derive(Default)]
pub(super) struct Assembler {
    pub draft: Draft,
    vertices: FxHashMap<Id, VertexId>,
    /// With whether the edge runs as its entity does.
    edges: FxHashMap<Id, (EdgeId, bool)>,
    /// Polygons share corners by their coordinates, and sides by their corners.
    corners: FxHashMap<[u64; 3], VertexId>,
    sides: FxHashMap<[VertexId; 2], EdgeId>,
}

impl Assembler {
    fn vertex(&mut self, end: End) -> VertexId {
        *self
            .vertices
            .entry(end.id)
            .or_insert_with(|| self.draft.add_vertex(end.point))
    }

    pub fn add_edge(&mut self, read: ReadEdge) {
        let [start, end] = read.ends.map(|end| self.vertex(end));
        let edge = Edge {
            curve: Some(Arc::new(read.curve)),
            range: read.range,
            start,
            end,
            tolerance: RESOLUTION,
        };
        let id = self.draft.add_edge(edge, Some(read.id));
        self.edges.insert(read.id, (id, read.forward));
    }

    fn add_face(&mut self, read: ReadFace, shell: ShellId) -> Result<(), Defect> {
        let id = FaceId(self.draft.rings.len() as u32);
        let mut rings = Vec::new();
        for bound in read.bounds {
            let mut ring = match bound.boundary {
                Boundary::Edges(uses) => uses.iter().map(|used| self.coedge(*used)).collect(),
                Boundary::Polygon(corners) => self.polygon(&corners),
            };
            if !bound.forward {
                reverse(&mut ring);
            }
            if !self.put_head_to_tail(&mut ring) {
                return Err(Defect::OpenLoop { face: read.id });
            }
            ring.iter()
                .for_each(|coedge| self.draft.add_user(coedge.edge, id));
            rings.push(ring);
        }
        let face = Face {
            surface: Arc::new(read.surface.geometry),
            reversed: read.surface.reversed,
            tolerance: RESOLUTION,
            shell: Some(shell),
            colour: None,
            sources: Vec::from_iter(u32::try_from(read.id)),
        };
        self.draft.body.faces.insert(id, face);
        self.draft.face_sources.push(read.id);
        self.draft.rings.push(rings);
        Ok(())
    }

    fn coedge(&self, used: Oriented) -> Coedge {
        let (edge, runs_as_entity) = self.edges[&used.entity.id()];
        Coedge {
            edge,
            forward: used.forward == runs_as_entity,
            pcurve: None,
        }
    }

    fn corner(&mut self, point: DVec3) -> VertexId {
        // Adding zero makes -0 into 0.
        let key = (point + 0.0).to_array().map(f64::to_bits);
        *self
            .corners
            .entry(key)
            .or_insert_with(|| self.draft.add_vertex(point))
    }

    fn polygon(&mut self, points: &[DVec3]) -> Ring {
        let corners: Vec<_> = points.iter().map(|&point| self.corner(point)).collect();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        sides
            .filter(|(from, to)| from != to)
            .map(|(&from, &to)| self.side(from, to))
            .collect()
    }

    fn side(&mut self, from: VertexId, to: VertexId) -> Coedge {
        let ends @ [start, end] = [from.min(to), from.max(to)];
        let edge = match self.sides.entry(ends) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(slot) => {
                let (line, range) =
                    Curve::segment(ends.map(|vertex| self.draft.body[vertex].point));
                let edge = Edge {
                    curve: Some(Arc::new(line)),
                    range,
                    start,
                    end,
                    tolerance: RESOLUTION,
                };
                *slot.insert(self.draft.add_edge(edge, None))
            }
        };
        Coedge {
            edge,
            forward: from == start,
            pcurve: None,
        }
    }

    /// Some programs list a loop's edges in any order. Returns whether they close.
    fn put_head_to_tail(&self, ring: &mut Ring) -> bool {
        let body = &self.draft.body;
        let Some([first, mut tip]) = ring.first().map(|coedge| body.ends(coedge)) else {
            return false;
        };
        for placed in 1..ring.len() {
            let Some(next) = (placed..ring.len()).find(|&next| body.ends(&ring[next])[0] == tip)
            else {
                return false;
            };
            ring[placed..=next].rotate_right(1);
            tip = body.ends(&ring[placed])[1];
        }
        tip == first
    }
}
