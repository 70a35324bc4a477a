//! Makes one edge of those that sheets have in the same place. STEP and IGES cannot hold three faces on
//! one edge, so a mid-surface comes back from them cut apart at its junctions.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Body, EdgeId, VertexId, mean, pcurve};

pub fn weld_junctions(body: &mut Body, slack: Tolerances) {
    let twins = twins(body, slack.loose);
    if twins.is_empty() {
        return;
    }
    let mut vertices = UnionFind::new(
        body.vertices
            .keys()
            .next_back()
            .map_or(0, |last| last.0 as usize + 1),
    );
    let mut loops = body.loops.clone();
    for ring in loops.values_mut() {
        let surface = &body[ring.face].surface;
        for coedge in &mut ring.coedges {
            let Some(&(twin, same_way)) = twins.get(&coedge.edge) else {
                continue;
            };
            let near = body.uv_on(coedge, surface, mean(body[coedge.edge].range));
            let fitted = body[twin]
                .curve
                .as_ref()
                .and_then(|curve| pcurve(surface, curve, body[twin].range, Some(near), slack));
            let Some(fitted) = fitted else { continue };
            let old_ends = body.ends(coedge);
            coedge.pcurve = coedge.pcurve.as_ref().map(|_| fitted.into());
            (coedge.edge, coedge.forward) = (twin, coedge.forward == same_way);
            old_ends
                .iter()
                .zip(body.ends(coedge))
                .for_each(|(old, new)| _ = vertices.union(old.0, new.0));
        }
    }
    let used: std::collections::BTreeSet<_> = loops
        .values()
        .flat_map(|ring| &ring.coedges)
        .map(|coedge| coedge.edge)
        .collect();
    body.loops = loops;
    body.edges
        .retain(|id, _| used.contains(id) || !twins.contains_key(id));
    for edge in body.edges.values_mut() {
        [edge.start, edge.end] =
            [edge.start, edge.end].map(|end| VertexId(vertices.find_mut(end.0)));
    }
}

/// For each edge of a sheet, the first of another face in the same place, and whether both run the same way.
fn twins(body: &Body, gap: f64) -> BTreeMap<EdgeId, (EdgeId, bool)> {
    let sheets = body
        .loops
        .values()
        .filter(|ring| body.solid_of(ring.face).is_none());
    let faces: BTreeMap<_, _> = sheets
        .flat_map(|ring| ring.coedges.iter().map(|coedge| (coedge.edge, ring.face)))
        .collect();
    let ends = |edge: EdgeId| [body[edge].start, body[edge].end].map(|end| body[end].point);
    let between = |edge: EdgeId| ends(edge)[0].midpoint(ends(edge)[1]).to_array();
    let finite = faces
        .keys()
        .filter(|&&edge| between(edge).iter().all(|number| number.is_finite()));
    let index = RTree::bulk_load(
        finite
            .map(|&edge| GeomWithData::new(between(edge), edge))
            .collect(),
    );
    let same_way = |edge: EdgeId, other: EdgeId| {
        let (middle, tangent) = body[edge].curve.as_ref()?.jet(mean(body[edge].range));
        let (curve, [from, to]) = (body[other].curve.as_ref()?, body[other].range);
        let (foot, along) = curve.jet(
            curve
                .project(middle, Some(from.midpoint(to)))
                .max(from)
                .min(to),
        );
        let same_way = tangent.dot(along) > 0.0;
        let meets = ends(edge)[0].distance(ends(other)[usize::from(!same_way)]) < gap
            && foot.distance(middle) < gap;
        (meets && faces[&edge] != faces[&other]).then_some((other, same_way))
    };
    let twin = |entry: &GeomWithData<[f64; 3], EdgeId>| {
        let earlier = index
            .locate_within_distance(*entry.geom(), gap * gap)
            .filter(|other| other.data < entry.data);
        Some((
            entry.data,
            earlier
                .filter_map(|other| same_way(entry.data, other.data))
                .min()?,
        ))
    };
    index.iter().filter_map(twin).collect()
}
