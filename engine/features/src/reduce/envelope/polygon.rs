//! Simplifying outlines without letting them cross.

use glam::DVec2;

pub(super) type Ring = Vec<DVec2>;

/// An outline with more corners is no simple shape.
const MAX_CORNERS: usize = 96;
/// How far a simplified outline's area may be from the true one. It keeps thin limbs from withering.
const AREA_SHARE: f64 = 0.25;

/// A simplified side: the corners of the full outline from one index to another.
#[derive(Clone, Copy)]
struct Span {
    ring: usize,
    from: usize,
    to: usize,
}

pub(super) fn area(ring: &[DVec2]) -> f64 {
    sides(ring)
        .map(|[a, b]| (a - ring[0]).perp_dot(b - ring[0]))
        .sum::<f64>()
        / 2.0
}

fn sides(ring: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> + Clone {
    ring.iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(&a, &b)| [a, b])
}

fn distance(point: DVec2, [a, b]: [DVec2; 2]) -> f64 {
    let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    point.distance(a.lerp(b, share.clamp(0.0, 1.0)))
}

pub(super) fn contains(ring: &[DVec2], point: DVec2) -> bool {
    let crosses = |&[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

/// The index of the point between two others that lies furthest from their chord, and how far.
pub(super) fn furthest(points: &[DVec2], from: usize, to: usize) -> Option<(usize, f64)> {
    let at = |i: usize| points[i % points.len()];
    (from + 1..to)
        .map(|i| (i, distance(at(i), [at(from), at(to)])))
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Islands, each an outer ring followed by its holes. Sides are split where they are worst, until
/// all lie within the tolerance and none comes near another.
pub(super) fn simplified(rings: &[Ring], tolerance: f64) -> Option<Vec<Vec<Ring>>> {
    let rings: Vec<_> = rings.iter().map(|ring| from_extreme(ring)).collect();
    let full_area: f64 = rings.iter().map(|ring| area(ring)).sum();
    let mut spans: Vec<_> = (0..rings.len())
        .map(|ring| Span {
            ring,
            from: 0,
            to: rings[ring].len(),
        })
        .collect();
    while spans.len() <= MAX_CORNERS {
        let error = |i: usize| {
            Some((
                i,
                furthest(&rings[spans[i].ring], spans[i].from, spans[i].to)?,
            ))
        };
        let worst = |among: Vec<usize>| {
            among
                .into_iter()
                .filter_map(error)
                .max_by(|a, b| a.1.1.total_cmp(&b.1.1))
        };
        let mut next = worst((0..spans.len()).collect());
        if next.is_none_or(|(_, (_, error))| error <= tolerance) {
            let by_ring = || spans.chunk_by(|a, b| a.ring == b.ring).zip(&rings);
            let plain: Vec<Ring> = by_ring()
                .map(|(spans, ring)| spans.iter().map(|s| ring[s.from]).collect())
                .collect();
            let square: Vec<_> = by_ring()
                .map(|(spans, ring)| squared(spans, ring, tolerance))
                .collect();
            for tried in [&square, &plain] {
                let misfit = tried.iter().map(|ring| area(ring)).sum::<f64>() - full_area;
                if misfit.abs() <= AREA_SHARE * full_area
                    && faults(tried, &rings, tolerance).is_empty()
                {
                    return islands(tried);
                }
            }
            next = worst(faults(&plain, &rings, tolerance)).or(next);
        }
        let (index, (at, _)) = next?;
        spans.insert(
            index + 1,
            Span {
                from: at,
                ..spans[index]
            },
        );
        spans[index].to = at;
    }
    None
}

/// The same ring, started at a point that any simplification would keep.
fn from_extreme(ring: &[DVec2]) -> Ring {
    let mut ring = ring.to_vec();
    let first =
        (0..ring.len()).min_by(|&a, &b| ring[a].element_sum().total_cmp(&ring[b].element_sum()));
    ring.rotate_left(first.unwrap_or(0));
    ring
}

/// Lays each side on the straight stretch that makes up most of it, so that rounded corners do not skew it.
fn squared(spans: &[Span], ring: &[DVec2], tolerance: f64) -> Ring {
    let at = |i: usize| ring[i % ring.len()];
    let length = |[a, b]: [DVec2; 2]| a.distance(b);
    let line = |span: &Span| {
        let chord = [at(span.from), at(span.to)];
        let stretches = (span.from..span.to).map(|i| [at(i), at(i + 1)]);
        let longest = stretches.max_by(|&a, &b| length(a).total_cmp(&length(b)));
        longest
            .filter(|&stretch| 2.0 * length(stretch) > length(chord))
            .unwrap_or(chord)
    };
    let corner = |(span, before): (&Span, &Span)| {
        let ([a, b], [c, d]) = (line(before), line(span));
        let meeting = a.lerp(b, (c - a).perp_dot(d - c) / (b - a).perp_dot(d - c));
        if meeting.distance(at(span.from)) <= 1.5 * tolerance {
            meeting
        } else {
            at(span.from)
        }
    };
    spans
        .iter()
        .zip(spans.iter().cycle().skip(spans.len() - 1))
        .map(corner)
        .collect()
}

/// The sides, counted over all rings, that cross or touch another, or whose ring has collapsed.
fn faults(rings: &[Ring], full: &[Ring], tolerance: f64) -> Vec<usize> {
    let clearance = 1e-3 * tolerance;
    let all: Vec<_> = rings
        .iter()
        .enumerate()
        .flat_map(|(r, ring)| sides(ring).enumerate().map(move |(i, s)| (r, i, s)))
        .collect();
    let straddles = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let is_faulty = |&index: &usize| {
        let (ring, i, side) = all[index];
        let count = rings[ring].len();
        let meets = |&(other_ring, j, other): &(usize, usize, [DVec2; 2])| {
            let follows = |a: usize, b: usize| other_ring == ring && (a + 1) % count == b;
            let near = |point, side, shared: bool| !shared && distance(point, side) < clearance;
            (other_ring, j) != (ring, i)
                && (straddles(side, other) && straddles(other, side)
                    || near(other[0], side, follows(i, j))
                    || near(side[0], other, follows(j, i)))
        };
        count < 3 || area(&rings[ring]) * area(&full[ring]) <= 0.0 || all.iter().any(meets)
    };
    (0..all.len()).filter(is_faulty).collect()
}

/// None if simplifying has left a hole outside its island, or in another hole.
fn islands(rings: &[Ring]) -> Option<Vec<Vec<Ring>>> {
    let is_outer = |i: usize| area(&rings[i]) > 0.0;
    let mut islands = vec![Vec::new(); rings.len()];
    for (index, ring) in rings.iter().enumerate() {
        let around =
            (0..rings.len()).filter(|&other| other != index && contains(&rings[other], ring[0]));
        let nearest =
            around.min_by(|&a, &b| area(&rings[a]).abs().total_cmp(&area(&rings[b]).abs()));
        if is_outer(index) {
            islands[index].insert(0, ring.clone());
        } else {
            islands[nearest.filter(|&host| is_outer(host))?].push(ring.clone());
        }
    }
    islands.retain(|island| !island.is_empty());
    Some(islands)
}
