//! Lays one part over another: by their principal axes, and by their features where those leave a choice.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::form::Form;
use super::moments::misfit;
use super::print::{Mark, PartPrint};

/// Axes may change places if their spreads fit this much worse than in order.
const SWAP: f64 = 0.15;
/// Turns about an undecided axis. They take in those of a square and a hexagon.
const SPINS: usize = 12;
/// So many features choose among the turns whose moments fit within `CONTENDS` of the best.
const ANCHORS: usize = 12;
const CONTENDS: f64 = 0.05;
/// A feature counts as lost from this distance on, in units of the scale.
const LOST: f64 = 0.3;
/// And as in the same place within this one.
pub(super) const SAME_PLACE: f64 = 0.003;

/// From the first part's coordinates to the second's, with a change of scale.
#[derive(Clone, Copy)]
pub(super) struct Alignment {
    pub map: DAffine3,
    /// Of the moments of the parts as they are.
    pub shape_misfit: f64,
    /// With the features' misfit added.
    pub misfit: f64,
}

/// The second part's features, by place. A fourth coordinate keeps the kinds apart.
pub(super) struct MarkIndex {
    tree: RTree<GeomWithData<[f64; 4], usize>>,
    scale: f64,
}

impl MarkIndex {
    pub fn new(marks: &[Mark], scale: f64) -> Self {
        let entries = marks
            .iter()
            .enumerate()
            .map(|(index, mark)| GeomWithData::new(Self::place(mark, mark.centre, scale), index));
        Self {
            tree: RTree::bulk_load(entries.collect()),
            scale,
        }
    }

    fn place(mark: &Mark, centre: DVec3, scale: f64) -> [f64; 4] {
        (centre / scale)
            .extend(100.0 * f64::from(mark.kind as u8))
            .into()
    }

    /// Features of the same kind with their distances in units of the scale, nearest first.
    pub fn near(&self, mark: &Mark, map: DAffine3) -> impl Iterator<Item = (usize, f64)> {
        let place = Self::place(mark, map.transform_point3(mark.centre), self.scale);
        let found = place
            .iter()
            .all(|number| number.is_finite())
            .then(|| self.tree.nearest_neighbor_iter_with_distance_2(&place));
        found
            .into_iter()
            .flatten()
            .map(|(entry, square)| (entry.data, square.sqrt()))
            .take_while(|&(_, distance)| distance < 50.0)
    }
}

/// The best way without a mirror, and the best with one.
pub(super) fn align(a: &PartPrint, b: &PartPrint, index: &MarkIndex) -> [Alignment; 2] {
    let own = [0, 1].map(|form| a.forms[form].moments.seen_by(DMat3::IDENTITY));
    let mut options = [Vec::new(), Vec::new()];
    for (form, (from, to)) in a.forms.iter().zip(&b.forms).enumerate() {
        for turn in turns([from, to], [&a.marks, &b.marks]) {
            let map = laid_over(from, to, turn);
            let shape_misfit = misfit(&own[1], &b.forms[1].moments.seen_by(turn));
            let base_misfit = if form == 0 {
                misfit(&own[0], &to.moments.seen_by(turn))
            } else {
                shape_misfit
            };
            options[usize::from(turn.determinant() < 0.0)].push(Alignment {
                map,
                shape_misfit,
                misfit: shape_misfit.midpoint(base_misfit),
            });
        }
    }
    let anchors = Vec::from_iter(
        a.marks
            .iter()
            .step_by(a.marks.len().div_ceil(ANCHORS).max(1)),
    );
    options.map(|options| {
        let best = options
            .iter()
            .map(|option| option.misfit)
            .fold(f64::INFINITY, f64::min);
        let with_features = |option: Alignment| {
            let lost = anchors.iter().map(|mark| {
                index
                    .near(mark, option.map)
                    .next()
                    .map_or(0.0, |(_, distance)| distance.min(LOST))
            });
            Alignment {
                misfit: option.misfit + lost.sum::<f64>() / anchors.len().max(1) as f64,
                ..option
            }
        };
        let rated = options
            .into_iter()
            .filter(|option| option.misfit <= best + CONTENDS)
            .map(with_features);
        let none = Alignment {
            map: DAffine3::IDENTITY,
            shape_misfit: f64::INFINITY,
            misfit: f64::INFINITY,
        };
        rated
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit))
            .unwrap_or(none)
    })
}

fn laid_over(from: &Form, to: &Form, turn: DMat3) -> DAffine3 {
    let linear = turn * (to.scale / from.scale);
    DAffine3::from_mat3_translation(linear, to.centre - linear * from.centre)
}

/// If each face of one part can lie on a face of the other, whether that takes a mirror. This does not go
/// by features, since which are recognised can change when a part is turned.
pub(super) fn face_for_face(a: &PartPrint, b: &PartPrint) -> Option<bool> {
    let (from, to) = (&a.forms[1], &b.forms[1]);
    let index = (a.faces.len() == b.faces.len()).then(|| MarkIndex::new(&b.faces, to.scale))?;
    let has_twin = |face: &Mark, map| {
        let mut near = index
            .near(face, map)
            .take_while(|&(_, distance)| distance < SAME_PLACE);
        near.any(|(twin, _)| {
            (b.faces[twin].area.sqrt() / to.scale - face.area.sqrt() / from.scale).abs()
                < SAME_PLACE / 2.0
        })
    };
    let fits = |turn: &DMat3| {
        a.faces
            .iter()
            .all(|face| has_twin(face, laid_over(from, to, *turn)))
    };
    turns([from, to], [&a.faces, &b.faces])
        .into_iter()
        .filter(fits)
        .map(|turn| turn.determinant() < 0.0)
        .min()
}

/// The turns and mirrors that take one frame to the other.
fn turns([from, to]: [&Form; 2], marks: [&[Mark]; 2]) -> Vec<DMat3> {
    const ORDERS: [[usize; 3]; 6] = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let gap = |order: [usize; 3]| {
        from.spreads
            .distance(order.map(|axis| to.spreads[axis]).into())
    };
    let signed = |order: [usize; 3], signs: usize| {
        let [x, y, z] = [0, 1, 2]
            .map(|axis| to.axes.col(order[axis]) * if signs >> axis & 1 == 0 { 1.0 } else { -1.0 });
        DMat3::from_cols(x, y, z) * from.axes.transpose()
    };
    let orders = ORDERS
        .into_iter()
        .filter(|&order| gap(order) <= gap(ORDERS[0]) + SWAP);
    let mut turns: Vec<_> = orders
        .flat_map(|order| (0..8).map(move |signs| signed(order, signs)))
        .collect();
    let Some(axis) = to.spin_axis.or(from.spin_axis) else {
        return turns;
    };

    let spindle = to.axes.col(axis);
    let across = |arm: DVec3| arm.reject_from_normalized(spindle);
    // Half turns about the spindle come with the spins, so one of the other two signs is enough.
    for start in (0..8)
        .filter(|signs| signs >> ((axis + 1) % 3) & 1 == 0)
        .map(|signs| signed(ORDERS[0], signs))
    {
        let arm = |mark: &Mark| across(start * (mark.centre - from.centre));
        let anchor = marks[0]
            .iter()
            .find(|mark| arm(mark).length() > 0.1 * from.scale);
        let onto_features = anchor.into_iter().flat_map(|anchor| {
            let mut partners: Vec<_> = marks[1]
                .iter()
                .filter(|mark| mark.kind == anchor.kind)
                .collect();
            let unlike = |mark: &Mark| {
                let reach = across(mark.centre - to.centre).length() / to.scale
                    - arm(anchor).length() / from.scale;
                reach.abs() + (mark.area.sqrt() / to.scale - anchor.area.sqrt() / from.scale).abs()
            };
            partners.sort_by(|a, b| unlike(a).total_cmp(&unlike(b)));
            let angle = move |mark: &Mark| {
                let goal = across(mark.centre - to.centre);
                arm(anchor)
                    .cross(goal)
                    .dot(spindle)
                    .atan2(arm(anchor).dot(goal))
            };
            partners.into_iter().take(SPINS).map(angle)
        });
        let angles = (1..SPINS)
            .map(|step| TAU * step as f64 / SPINS as f64)
            .chain(onto_features);
        turns.extend(angles.map(|angle| DMat3::from_axis_angle(spindle, angle) * start));
    }
    turns
}
