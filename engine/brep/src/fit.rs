//! Making curves: lines and conics where they fit, and otherwise cubic splines.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::tolerance::{PARALLEL, TANGENT, Tolerances};
use super::{Basis, Conic, Curve, Projector, SplineCurve, Surface, meet, spaced};

/// Each round halves the spans that are not close enough yet.
const ROUNDS: usize = 9;
/// Keeps a curve that will not settle from asking for endless work.
const MAX_NODES: usize = 400;

/// A point that a spline passes at parameter `t`, with its derivative there.
#[derive(Clone, Copy)]
struct Node {
    t: f64,
    point: DVec3,
    slope: DVec3,
}

impl Node {
    fn halfway_to(self, next: Self) -> DVec3 {
        self.point.midpoint(next.point) + (self.slope - next.slope) * (next.t - self.t) / 8.0
    }
}

/// Double knots make it smooth to the first derivative, and leave two poles to each node.
fn hermite(nodes: &[Node]) -> Curve {
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let inner = nodes.windows(2).flat_map(|pair| {
        let third = (pair[1].t - pair[0].t) / 3.0;
        [
            pair[0].point + pair[0].slope * third,
            pair[1].point - pair[1].slope * third,
        ]
    });
    let poles: Vec<_> = [first.point]
        .into_iter()
        .chain(inner)
        .chain([last.point])
        .collect();
    let knots = [&first]
        .into_iter()
        .chain(nodes)
        .chain([&last])
        .flat_map(|node| [node.t; 2])
        .collect();
    Curve::Spline(SplineCurve {
        basis: Basis {
            degree: 3,
            periodic: false,
            poles: poles.len(),
            knots,
        },
        poles: poles.into_iter().map(|pole| pole.extend(1.0)).collect(),
    })
}

/// A spline over 0 to 1 that passes three or more points at an even pace.
pub fn through_points(points: &[DVec3]) -> Curve {
    let last = points.len() - 1;
    let node = |(i, t): (usize, f64)| {
        let middle = i.clamp(1, last - 1);
        let [before, at, after] = [middle - 1, middle, middle + 1].map(|i| points[i]);
        let slope =
            (after - before) / 2.0 + (after - 2.0 * at + before) * (i as f64 - middle as f64);
        Node {
            t,
            point: points[i],
            slope: slope * last as f64,
        }
    };
    hermite(
        &spaced([0.0, 1.0], last)
            .enumerate()
            .map(node)
            .collect::<Vec<_>>(),
    )
}

/// A curve that passes the same points as `path` at the same parameters.
pub fn follow(path: impl Fn(f64) -> DVec3, range: [f64; 2], tolerances: Tolerances) -> Curve {
    let ([from, to], step) = (range, 1e-5 * (range[1] - range[0]));
    let direction = (path(to) - path(from)).normalize_or_zero();
    let line = Curve::Line {
        origin: path(from) - direction * from,
        direction,
    };
    let circle = circle_through([0.0, 0.3, 0.6].map(|share| path(from + share * (to - from)))).map(
        |(plane, radius)| {
            let (sin, cos) = from.sin_cos();
            Curve::Circle {
                plane: Conic {
                    x: plane.x * cos - plane.y * sin,
                    y: plane.x * sin + plane.y * cos,
                    ..plane
                },
                radius,
            }
        },
    );
    let fits = |curve: &Curve| {
        spaced(range, 11).all(|t| curve.point(t).distance(path(t)) < tolerances.fine)
    };
    if let Some(exact) = [line].into_iter().chain(circle).find(fits) {
        return exact;
    }
    let node = |t: f64| {
        let [before, after] = [(t - step).max(from), (t + step).min(to)];
        Node {
            t,
            point: path(t),
            slope: (path(after) - path(before)) / (after - before),
        }
    };
    let mut nodes: Vec<_> = spaced(range, 4).map(node).collect();
    for _ in 0..ROUNDS {
        let mut finer = vec![nodes[0]];
        for pair in nodes.windows(2) {
            let t = pair[0].t + 0.4 * (pair[1].t - pair[0].t);
            finer.extend(
                (hermite(pair).point(t).distance(path(t)) > tolerances.fine).then(|| node(t)),
            );
            finer.push(pair[1]);
        }
        if finer.len() == nodes.len() || finer.len() > MAX_NODES {
            break;
        }
        nodes = finer;
    }
    hermite(&nodes)
}

/// The circle from the first point through the second to the third.
pub fn circle_through([a, b, c]: [DVec3; 3]) -> Option<(Conic, f64)> {
    let (to_b, to_c) = (b - a, c - a);
    let normal = to_b.cross(to_c);
    let offset = (to_c * to_b.length_squared() - to_b * to_c.length_squared()).cross(normal)
        / (2.0 * normal.length_squared());
    let x = -offset.try_normalize()?;
    Some((
        Conic {
            centre: a + offset,
            x,
            y: normal.try_normalize()?.cross(x),
        },
        offset.length(),
    ))
}

/// The curve in which two surfaces meet, with its range. `via` holds rough points along it, from end to end.
pub fn intersection(
    sides: [&Projector; 2],
    via: &[DVec3],
    tolerances: Tolerances,
) -> Option<(Curve, [f64; 2])> {
    let snap = |guess: DVec3| {
        Some(meet(&sides, guess))
            .filter(|met| met.1 < tolerances.loose)
            .map(|met| met.0)
    };
    let mut points = via
        .iter()
        .map(|&point| snap(point))
        .collect::<Option<Vec<_>>>()?;
    points.dedup_by(|later, earlier| later.distance(*earlier) < tolerances.fine);
    if points.len() < 2 {
        return None;
    }
    for round in 0..ROUNDS {
        let nodes = nodes_along(sides, &points);
        let mut finer = vec![points[0]];
        for pair in nodes.windows(2) {
            let guess = pair[0].halfway_to(pair[1]);
            let middle = snap(guess)?;
            let length = pair[1].t - pair[0].t;
            if middle.distance(guess) > length {
                return None;
            }
            let rough = middle.distance(guess) > tolerances.fine && length > tolerances.loose;
            finer.extend((rough || points.len() < 7).then_some(middle));
            finer.push(pair[1].point);
        }
        let exact = (points.len() >= 7 && round < 4)
            .then(|| conic_through(&points, sides, tolerances))
            .flatten();
        if exact.is_some() {
            return exact;
        } else if finer.len() == points.len() || finer.len() > MAX_NODES {
            break;
        }
        points = finer;
    }
    let nodes = nodes_along(sides, &points);
    let sound = nodes
        .windows(2)
        .all(|pair| pair[0].t < pair[1].t && pair[0].slope.dot(pair[1].slope) > 0.0);
    sound.then(|| (hermite(&nodes), [0.0, nodes[nodes.len() - 1].t]))
}

/// Parametrised by arc length, nearly.
fn nodes_along(sides: [&Projector; 2], points: &[DVec3]) -> Vec<Node> {
    let chords: Vec<_> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let from_neighbours = |i: usize| {
        let next = i.clamp(1, chords.len().max(2) - 1);
        let (before, after) = (chords[next - 1], *chords.get(next).unwrap_or(&chords[0]));
        let middle = before.normalize() * after.length() + after.normalize() * before.length();
        let chord = if i == 0 { before } else { after }.normalize();
        let middle = middle.normalize_or(chord);
        if i == next {
            middle
        } else {
            -middle.reflect(chord)
        }
    };
    let mut nodes: Vec<Node> = Vec::new();
    for (i, &point) in points.iter().enumerate() {
        let (rough, across) = (
            from_neighbours(i),
            sides[0]
                .foot(point)
                .normal
                .cross(sides[1].foot(point).normal),
        );
        let slope = if across.length() > TANGENT {
            across.normalize() * across.dot(rough).signum()
        } else {
            rough
        };
        let t = nodes.last().map_or(0.0, |last| {
            last.t + last.point.distance(point) * (1.0 + last.slope.distance_squared(slope) / 24.0)
        });
        nodes.push(Node { t, point, slope });
    }
    nodes
}

fn conic_through(
    points: &[DVec3],
    sides: [&Projector; 2],
    tolerances: Tolerances,
) -> Option<(Curve, [f64; 2])> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let line = (last - first).try_normalize().map(|direction| Curve::Line {
        origin: first,
        direction,
    });
    let circle = circle_through([0, 1, 2].map(|third| points[third * points.len() / 3]));
    let ellipses = sides
        .iter()
        .filter_map(|side| section(side.surface(), &circle?.0));
    let circle = circle.map(|(plane, radius)| Curve::Circle { plane, radius });
    line.into_iter()
        .chain(circle)
        .chain(ellipses)
        .find_map(|curve| {
            let start = curve.project(first, Some(0.0));
            let end = points[1..].iter().try_fold(start, |before, &point| {
                let t = curve.project(point, Some(before));
                (t > before && curve.point(t).distance(point) < tolerances.fine).then_some(t)
            })?;
            let end = if curve.domain().period().is_some() {
                end.min(start + TAU)
            } else {
                end
            };
            Some((curve, [start, end]))
        })
}

/// The ellipse that a plane cuts from a cylinder.
fn section(surface: &Surface, plane: &Conic) -> Option<Curve> {
    let Surface::Cylinder { frame, radius } = surface else {
        return None;
    };
    let normal = plane.x.cross(plane.y);
    let rise = Some(normal.dot(frame.z)).filter(|rise| rise.abs() > 100.0 * PARALLEL)?;
    let centre = frame.origin + frame.z * (plane.centre - frame.origin).dot(normal) / rise;
    let y = normal.cross(frame.z).try_normalize()?;
    let plane = Conic {
        centre,
        x: y.cross(normal),
        y,
    };
    Some(Curve::Ellipse {
        plane,
        major: (radius / rise.abs()).max(*radius),
        minor: *radius,
    })
}

/// A curve that lies on a surface, in that surface's parameters. `hint` is about where its middle is.
pub fn pcurve(
    surface: &Surface,
    curve: &Curve,
    range: [f64; 2],
    hint: Option<DVec2>,
    tolerances: Tolerances,
) -> Option<Curve> {
    const HALF: usize = 4;
    let node = |t: f64, near: Option<DVec3>| {
        let (point, tangent) = curve.jet(t);
        let uv = surface.project(point, near.map(DVec3::truncate));
        // Differences stay finite at a pole, where the surface's derivatives give no answer.
        let step = (super::mean(range) - t).signum() * 1e-4 * (range[1] - range[0]);
        let slope = surface.uv_slope(uv, tangent).unwrap_or_else(|| {
            let [near, far] =
                [1.0, 2.0].map(|n| surface.project(curve.point(t + n * step), Some(uv)));
            (far - near) / step
        });
        Node {
            t,
            point: uv.extend(0.0),
            slope: slope.extend(0.0),
        }
    };
    let at: Vec<_> = spaced(range, 2 * HALF).collect();
    let mut nodes = vec![node(at[HALF], hint.map(|uv| uv.extend(0.0))); at.len()];
    for offset in 1..=HALF {
        nodes[HALF + offset] = node(at[HALF + offset], Some(nodes[HALF + offset - 1].point));
        nodes[HALF - offset] = node(at[HALF - offset], Some(nodes[HALF - offset + 1].point));
    }
    let apart = |a: DVec3, b: DVec3| {
        surface
            .point(a.truncate())
            .distance(surface.point(b.truncate()))
    };
    let (first, last) = (nodes[0], nodes[2 * HALF]);
    let slope = (last.point - first.point) / (last.t - first.t);
    if nodes
        .iter()
        .all(|node| apart(first.point + slope * (node.t - first.t), node.point) < tolerances.fine)
    {
        return slope
            .is_finite()
            .then(|| straight(first.point.truncate(), last.point.truncate(), range));
    }
    for _ in 0..ROUNDS {
        let mut finer = vec![first];
        for pair in nodes.windows(2) {
            // Not halfway, where the errors of a symmetric span cancel.
            let t = pair[0].t + 0.4 * (pair[1].t - pair[0].t);
            let guess = hermite(pair).point(t);
            let middle = node(t, Some(guess));
            finer.extend((apart(guess, middle.point) > tolerances.fine).then_some(middle));
            finer.push(pair[1]);
        }
        if finer.len() == nodes.len() || finer.len() > MAX_NODES {
            break;
        }
        nodes = finer;
    }
    let sound = nodes
        .iter()
        .all(|node| node.point.is_finite() && node.slope.is_finite());
    (sound && nodes.is_sorted_by(|a, b| a.t < b.t)).then(|| hermite(&nodes))
}

/// The straight way between two points of parameter space, passed at an even pace over `range`.
pub fn straight(from: DVec2, to: DVec2, range: [f64; 2]) -> Curve {
    let slope = (to - from) / (range[1] - range[0]);
    if (slope.length() - 1.0).abs() < 1e-9 {
        // Rounding must not tilt a line off the grid of the parameters.
        let direction = if slope.abs().min_element() < 1e-9 {
            slope.round()
        } else {
            slope.normalize()
        };
        return Curve::Line {
            origin: (from - direction * range[0]).extend(0.0),
            direction: direction.extend(0.0),
        };
    }
    let basis = Basis {
        degree: 1,
        periodic: false,
        poles: 2,
        knots: range.map(|t| [t; 2]).concat(),
    };
    Curve::Spline(SplineCurve {
        basis,
        poles: [from, to].map(|uv| uv.extend(0.0).extend(1.0)).into(),
    })
}
