//! Wireframes: sets of bounded curves and points, and edges that bound no face.

use std::sync::Arc;

use brepress_brep::tolerance::RESOLUTION;
use brepress_brep::{Curve, Domain, Edge, VertexId};
use glam::DVec3;

use super::draft::Draft;
use super::edge::{self, Stretch};
use super::topology::Assembler;
use super::{BuildError, Built};
use crate::geometry::{self, Units, unsupported};
use crate::part21::{Entity, EntityError, Value};

/// Composite curves within composite curves go this deep at most. More is taken for a cycle.
const MAX_NESTING: usize = 3;

/// Consecutive curves whose ends are this close, in millimetres, share a vertex.
const JOINING_GAP: f64 = 1e-5;

pub(super) fn build(item: Entity, units: Units) -> Result<Built, BuildError> {
    let members = item.attributes()?.get(1).entities()?;
    let mut assembler = Assembler::default();
    for member in members {
        match item.kind() {
            "EDGE_BASED_WIREFRAME_MODEL" => {
                for edge in member.attributes()?.get(1).entities()? {
                    assembler.add_edge(edge::read(edge, units)?);
                }
            }
            "SHELL_BASED_WIREFRAME_MODEL" => return Err(unsupported(item).into()),
            _ => add_member(&mut assembler.draft, member, units, 0)?,
        }
    }
    let mut draft = assembler.draft;
    draft.measure();
    draft.widen_vertices()?;
    Ok(draft.finish())
}

fn add_member(
    draft: &mut Draft,
    member: Entity,
    units: Units,
    depth: usize,
) -> Result<(), BuildError> {
    if depth > MAX_NESTING {
        return Err(member.cycle().into());
    }
    if member.is("CARTESIAN_POINT") {
        draft.add_vertex(geometry::point(member, units)?);
    } else if member.kind() == "COMPOSITE_CURVE" {
        for segment in member.attributes()?.get(1).entities()? {
            add_member(
                draft,
                segment.attributes()?.get(2).entity()?,
                units,
                depth + 1,
            )?;
        }
    } else if member.kind().starts_with("AXIS") {
        // A datum among the curves has no extent.
    } else if member
        .kinds()
        .iter()
        .any(|kind| kind.ends_with("SURFACE") || kind.contains("SURFACE_") || kind == "PLANE")
    {
        return Err(unsupported(member).into());
    } else if let Some(stretch) = bounded_curve(member, units)? {
        add_stretch(draft, stretch, member);
    }
    Ok(())
}

/// `None` is a curve without length.
fn bounded_curve(entity: Entity, units: Units) -> Result<Option<Stretch>, BuildError> {
    let curve = geometry::curve(entity, units)?;
    if !entity.is("TRIMMED_CURVE") {
        return match curve.geometry.domain() {
            Domain::Between(range) | Domain::Round(range) => Ok(Some(Stretch {
                curve: curve.geometry,
                range,
                backwards: false,
            })),
            Domain::Endless => Err(unsupported(entity).into()),
        };
    }
    let attributes = entity.attributes()?;
    let basis = attributes.get(1).entity()?;
    let prefers_parameters = attributes.get(5).enumeration() == Ok("PARAMETER");
    let [first, second] = [2, 3].map(|index| {
        trim_point(
            attributes.get(index),
            prefers_parameters,
            basis,
            &curve.geometry,
            units,
        )
    });
    let mut ends = [first?, second?];
    if curve.reversed {
        ends.swap(0, 1);
    }
    let is_closed = ends[0].distance(ends[1]) <= RESOLUTION;
    Ok(edge::stretch(curve.geometry, ends, is_closed))
}

/// One end of a trimmed curve, which is given as a point, as a parameter, or as both.
fn trim_point(
    trim: Value,
    prefers_parameters: bool,
    basis: Entity,
    curve: &Curve,
    units: Units,
) -> Result<DVec3, BuildError> {
    let point = trim.list()?.find(|value| value.id().is_ok());
    let parameter = trim.list()?.find_map(|value| value.number().ok());
    match (point, parameter) {
        (Some(point), _) if !prefers_parameters || parameter.is_none() => {
            Ok(geometry::point(point.entity()?, units)?)
        }
        (_, Some(parameter)) => Ok(curve.point(own_parameter(parameter, basis, curve, units)?)),
        _ => Err(basis
            .malformed("a point or a parameter to trim it at")
            .into()),
    }
}

/// A parameter of the file as one of our curve.
fn own_parameter(
    given: f64,
    basis: Entity,
    curve: &Curve,
    units: Units,
) -> Result<f64, BuildError> {
    let number = |entity: Entity, index: usize| -> Result<f64, EntityError> {
        entity.attributes()?.get(index).number()
    };
    Ok(match (basis.kind(), curve) {
        ("LINE", _) => given * number(basis.attributes()?.get(2).entity()?, 2)? * units.length,
        ("ELLIPSE", _) if number(basis, 2)? < number(basis, 3)? => {
            given * units.angle - std::f64::consts::FRAC_PI_2
        }
        ("CIRCLE" | "ELLIPSE", _) => given * units.angle,
        ("PARABOLA", Curve::Parabola { focal, .. }) => 2.0 * focal * given,
        ("HYPERBOLA", _) | (_, Curve::Spline(_)) => given,
        _ => return Err(unsupported(basis).into()),
    })
}

fn add_stretch(draft: &mut Draft, stretch: Stretch, source: Entity) {
    let [from, to] = stretch.range.map(|t| stretch.curve.point(t));
    let previous = draft
        .body
        .edges
        .values()
        .next_back()
        .map(|edge| [edge.end, edge.start]);
    let start = vertex_at(draft, from, previous.into_iter().flatten());
    let end = vertex_at(draft, to, previous.into_iter().flatten().chain([start]));
    let edge = Edge {
        curve: Some(Arc::new(stretch.curve)),
        range: stretch.range,
        start,
        end,
        tolerance: RESOLUTION,
    };
    draft.add_edge(edge, Some(source.id()));
}

fn vertex_at(
    draft: &mut Draft,
    point: DVec3,
    mut candidates: impl Iterator<Item = VertexId>,
) -> VertexId {
    let near = candidates.find(|&vertex| draft.body[vertex].point.distance(point) <= JOINING_GAP);
    near.unwrap_or_else(|| draft.add_vertex(point))
}
