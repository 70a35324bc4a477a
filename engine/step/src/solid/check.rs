//! Decides whether a draft is sound, without the kernel.
//!
//! A face is sound if its loops bound one region of its parameters: one outer loop, holes that lie
//! in it and not in each other, and no edges that cross. A shell is sound if it is in one piece and
//! neighbouring faces run along their edge in opposite directions. A solid's shells must also be
//! closed, and enclose a volume of the right sign.
//!
//! Like the kernel's checker, this does not look for faces that pass through each other.

use brepress_brep::{Domain, FaceId, ShellId, Surface, VertexId};
use glam::{DVec2, DVec3};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::draft::{Draft, LEAST_TASK, Ring, reverse};
use super::outline::{Arc, Chart, Rectangle, area};
use super::{Defect, cusp, volume};

/// A thread's face may go round this often before one of its holes is found.
const MAX_TURNS: i32 = 64;

/// A face whose rings are in their places.
struct Checked {
    /// The outer one is first.
    rings: Vec<Ring>,
    reversed: bool,
    /// What the face adds to the volume of its shell.
    volume: f64,
    /// Tolerances that cover the crossings beside sharp corners.
    wider_vertices: Vec<(VertexId, f64)>,
}

pub(super) fn orient_and_check(draft: &mut Draft) -> Result<(), Defect> {
    check_shells(draft)?;
    let faces = draft.faces();
    let outcomes: Vec<_> = faces
        .par_iter()
        .with_min_len(LEAST_TASK)
        .map(|&face| check_face(draft, face))
        .collect();
    let mut volumes = vec![0.0; draft.shell_sources.len()];
    for ((face, rings), outcome) in draft
        .body
        .faces
        .values_mut()
        .zip(&mut draft.rings)
        .zip(outcomes)
    {
        let checked = outcome?;
        for (id, tolerance) in checked.wider_vertices {
            if let Some(vertex) = draft.body.vertices.get_mut(&id) {
                vertex.tolerance = vertex.tolerance.max(tolerance);
            }
        }
        *rings = checked.rings;
        face.reversed = checked.reversed;
        volumes[face.shell.map_or(0, |shell| shell.0 as usize)] += checked.volume;
    }
    for (shell, volume) in (0..).map(ShellId).zip(volumes) {
        let is_outer = shell == ShellId(0);
        let encloses = volume > 0.0;
        if draft.body[shell].solid.is_none() || encloses == is_outer {
            continue;
        }
        if is_outer {
            return Err(Defect::InsideOut {
                shell: draft.shell_sources[0],
            });
        }
        // Programs disagree on what the flag of a void's shell means.
        turn_inside_out(draft, shell);
    }
    Ok(())
}

fn turn_inside_out(draft: &mut Draft, shell: ShellId) {
    for (face, rings) in draft.body.faces.values_mut().zip(&mut draft.rings) {
        if face.shell == Some(shell) {
            face.reversed = !face.reversed;
            rings.iter_mut().for_each(reverse);
        }
    }
}

fn check_shells(draft: &Draft) -> Result<(), Defect> {
    let body = &draft.body;
    let shell_of = |face: FaceId| body[face].shell.unwrap_or(ShellId(0));
    let source_of = |face: FaceId| draft.shell_sources[shell_of(face).0 as usize];
    // For each edge, the face that runs along it backwards and the one that runs forwards.
    let mut sides = vec![[None; 2]; body.edges.len()];
    for &face in body.faces.keys() {
        for coedge in draft.rings_of(face).iter().flatten() {
            if sides[coedge.edge.0 as usize][usize::from(coedge.forward)]
                .replace(face)
                .is_some()
            {
                return Err(Defect::MixedOrientation {
                    shell: source_of(face),
                });
            }
        }
    }
    let mut pieces = UnionFind::new(body.faces.len());
    for (edge, sides) in body.edges.values().zip(sides) {
        match sides {
            [Some(left), Some(right)] if shell_of(left) == shell_of(right) => {
                _ = pieces.union(left.0, right.0)
            }
            [Some(face), _] | [_, Some(face)]
                if edge.curve.is_some() && body.solid_of(face).is_some() =>
            {
                return Err(Defect::OpenShell {
                    shell: source_of(face),
                });
            }
            _ => {}
        }
    }
    // The faces of a shell have consecutive ids.
    for pair in draft.faces().windows(2) {
        if shell_of(pair[0]) == shell_of(pair[1]) && !pieces.equiv(pair[0].0, pair[1].0) {
            return Err(Defect::SplitShell {
                shell: source_of(pair[0]),
            });
        }
    }
    Ok(())
}

fn check_face(draft: &Draft, id: FaceId) -> Result<Checked, Defect> {
    let face = &draft.body[id];
    let not_one_region = Defect::NotOneRegion {
        face: draft.source_of(id),
    };
    let mut rings = draft.rings_of(id).to_vec();
    let chart = Chart::new(
        &draft.body,
        &face.surface,
        rings.first().ok_or(not_one_region.clone())?,
    );
    let reversed = arrange(&chart, &mut rings).ok_or(not_one_region.clone())?;
    // Where both parameters close, a loop the other way round bounds the rest of the surface.
    if reversed != face.reversed && is_closed_surface(&face.surface) {
        return Err(not_one_region);
    }
    let arcs: Vec<_> = rings.iter().map(|ring| chart.arcs(ring)).collect();
    if rings.iter().any(|ring| is_pinched(&chart, ring)) {
        return Err(Defect::PinchedLoop {
            face: draft.source_of(id),
        });
    }
    let wider_vertices: Vec<_> = arcs
        .iter()
        .flat_map(|arcs| cusp::needed_tolerances(&chart, arcs))
        .collect();
    let crosses_far_away = wider_vertices
        .iter()
        .any(|&(_, tolerance)| draft.check_gap(tolerance).is_err());
    if crosses_far_away || chart.has_crossing(&arcs) {
        return Err(Defect::CrossingEdges {
            face: draft.source_of(id),
        });
    }
    if has_nested_holes(&chart, &arcs[1..]) {
        return Err(not_one_region);
    }
    let mut volume = 0.0;
    if draft.body.solid_of(id).is_some() {
        let centre = draft
            .bounds
            .map_or(DVec3::ZERO, |bounds| bounds.low.midpoint(bounds.high));
        let first_u = Rectangle::around(&arcs[0]).centre().x / chart.scale.x;
        volume = arcs
            .iter()
            .map(|arcs| volume::within(&chart, arcs, first_u, centre))
            .sum();
    }
    Ok(Checked {
        rings,
        reversed,
        volume,
        wider_vertices,
    })
}

/// Whether a loop passes one vertex twice, other than on the two sides of a seam or a pole.
fn is_pinched(chart: &Chart, ring: &Ring) -> bool {
    let body = chart.body;
    let mut visits: Vec<_> = ring
        .iter()
        .map(|coedge| (body.ends(coedge)[0], coedge))
        .collect();
    visits.sort_by_key(|(vertex, _)| *vertex);
    visits.chunk_by(|a, b| a.0 == b.0).any(|visits| {
        let has_pole = visits
            .iter()
            .any(|(_, coedge)| body[coedge.edge].curve.is_none());
        let uv = |coedge| body.uv_on(coedge, chart.surface, body.span(coedge)[0]);
        let mut pairs = visits.windows(2).map(|pair| uv(pair[1].1) - uv(pair[0].1));
        !has_pole && pairs.any(|step| chart.surface.whole_periods(step) == DVec2::ZERO)
    })
}

/// A torus whose tube passes through its axis is left out. Programs disagree on where its normal
/// points, so there the loops decide.
fn is_closed_surface(surface: &Surface) -> bool {
    match surface {
        Surface::Sphere { .. } => true,
        Surface::Torus { major, minor, .. } => major > minor,
        _ => surface
            .domains()
            .iter()
            .all(|domain| domain.period().is_some()),
    }
}

/// Puts the outer ring first, and all rings into one turn of the surface. Returns whether the outer
/// ring runs clockwise, which means that the outside is against the surface's normal.
fn arrange(chart: &Chart, rings: &mut [Ring]) -> Option<bool> {
    let areas: Vec<f64> = rings.iter().map(|ring| area(&chart.arcs(ring))).collect();
    let outer = (0..areas.len()).max_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()))?;
    let is_hole = |ring: usize| areas[ring] * areas[outer] < 0.0;
    if !areas[outer].is_normal() || !(0..areas.len()).all(|ring| ring == outer || is_hole(ring)) {
        return None;
    }
    rings[..=outer].rotate_right(1);
    let (outer_ring, holes) = rings.split_first_mut()?;
    if !chart.surface.is_plane() {
        let centre = Rectangle::around(&chart.arcs(outer_ring)).centre() / chart.scale;
        shift(outer_ring, into_first_turn(chart.surface, centre));
    }
    if !holes.is_empty() {
        let outline = chart.arcs(outer_ring);
        let centre = Rectangle::around(&outline).centre() / chart.scale;
        for hole in holes {
            let by = shift_into(chart, &outline, centre, hole)?;
            shift(hole, by);
        }
    }
    Some(areas[outer] < 0.0)
}

fn shift(ring: &mut Ring, by: DVec2) {
    if by != DVec2::ZERO {
        *ring = ring.iter().map(|coedge| coedge.shifted(by)).collect();
    }
}

/// The whole periods that bring a point into the surface's own range.
fn into_first_turn(surface: &Surface, point: DVec2) -> DVec2 {
    let middles = surface.domains().map(|domain| match domain {
        Domain::Round([low, high]) => low.midpoint(high),
        _ => 0.0,
    });
    surface.whole_periods(DVec2::from(middles) - point)
}

/// The whole periods that bring a hole inside the outer loop, whose middle is `centre`.
fn shift_into(chart: &Chart, outline: &[Arc], centre: DVec2, hole: &Ring) -> Option<DVec2> {
    let point = chart.arcs(&hole[..1])[0].middle;
    let nearest = chart.surface.whole_periods(centre - point / chart.scale);
    let [u_period, v_period] = chart.surface.domains().map(Domain::period);
    let periods = [
        u_period.map(|period| DVec2::X * period),
        v_period.map(|period| DVec2::Y * period),
    ];
    let turns = (1..MAX_TURNS)
        .flat_map(|turns| [turns, -turns])
        .map(f64::from);
    let farther = turns.flat_map(|turns| {
        periods
            .into_iter()
            .flatten()
            .map(move |period| nearest + period * turns)
    });
    [nearest]
        .into_iter()
        .chain(farther)
        .find(|&by| chart.encloses(outline, point + by * chart.scale))
}

fn has_nested_holes(chart: &Chart, holes: &[Vec<Arc>]) -> bool {
    let mut points: Vec<_> = holes
        .iter()
        .enumerate()
        .map(|(hole, arcs)| (arcs[0].middle, hole))
        .collect();
    points.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
    holes.iter().enumerate().any(|(hole, arcs)| {
        let rectangle = Rectangle::around(arcs);
        let first = points.partition_point(|(point, _)| point.x < rectangle.low.x);
        let mut near = points[first..]
            .iter()
            .take_while(|(point, _)| point.x <= rectangle.high.x);
        near.any(|&(point, other)| {
            other != hole && rectangle.contains(point) && chart.encloses(arcs, point)
        })
    })
}
