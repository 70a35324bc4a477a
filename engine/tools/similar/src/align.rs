//! Lays one part over another: by their principal axes, and by their features where those leave a
//! choice.
//!
//! Centres and scales fix all but a turn, which may include a mirror. Few turns need to be tried:
//!
//! 1. Each axis goes to its counterpart, in either direction. Axes with like spreads may also
//!    change places.
//! 2. A part with an undecided axis is also spun about it: by even steps, and by the angles that
//!    bring one of its features onto a like one.
//! 3. The moments of the surfaces rate each turn. Among those near the best, the distances between
//!    features decide.
//!
//! No turn is refined, so parts of quite different shapes are only roughly aligned.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};

use crate::descriptor::PartPrint;
use crate::landmark::{Landmark, LandmarkTree, SAME_PLACE};
use crate::shape::ShapeDescriptor;

/// For each axis of the first part, the axis of the second that it goes to.
type AxisOrder = [usize; 3];

const SAME_ORDER: AxisOrder = [0, 1, 2];
const ALL_ORDERS: [AxisOrder; 6] = [
    SAME_ORDER,
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];
/// Axes may change places if their spreads then fit at most this much worse.
const MAX_SWAP_COST: f64 = 0.15;
/// The even steps about an undecided axis. They take in the turns of a square and of a hexagon.
const SPIN_STEPS: usize = 12;
/// A spin also brings a feature onto each of this many that are most like it.
const SPIN_PARTNERS: usize = 12;
/// That feature is further than this from the axis, in units of the scale, so that it has an angle.
const MIN_SPIN_RADIUS: f64 = 0.1;
/// Features choose among the turns whose moments fit at most this much worse than the best.
const CONTENDER_MARGIN: f64 = 0.05;
/// At most this many features do so, taken evenly from the largest to the smallest.
const MAX_WITNESSES: usize = 12;
/// A feature counts as lost from this distance on, in units of the scale.
const LOST_DISTANCE: f64 = 0.3;
/// Two faces are alike if the roots of their areas differ by less, in units of the scale.
const SAME_FACE_SIZE: f64 = SAME_PLACE / 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Alignment {
    /// From the first part's coordinates to the second's, with a change of scale.
    pub map: DAffine3,
    /// The misfit of the moments of the whole shapes.
    pub shape_misfit: f64,
    /// What alignments are chosen by. It takes in the base shapes and the features too.
    pub misfit: f64,
}

impl Alignment {
    /// It stands in where no turn could be rated.
    const NONE: Self = Self {
        map: DAffine3::IDENTITY,
        shape_misfit: f64::INFINITY,
        misfit: f64::INFINITY,
    };
}

/// The best way without a mirror, and the best with one.
pub(crate) fn align(
    first: &PartPrint,
    second: &PartPrint,
    second_features: &LandmarkTree,
) -> [Alignment; 2] {
    let base_moments = first.base().moments.along_directions(DMat3::IDENTITY);
    let whole_moments = first.whole().moments.along_directions(DMat3::IDENTITY);
    // The whole shapes must fit in any case. Where the base shapes set the frames, so must they.
    let frames = [
        (first.base(), second.base(), Some(&base_moments)),
        (first.whole(), second.whole(), None),
    ];

    let mut plain = Vec::new();
    let mut mirrored = Vec::new();
    for (from, to, base_moments) in frames {
        for turn in turns(from, to, &first.features, &second.features) {
            let shape_misfit = whole_moments.misfit(&second.whole().moments.along_directions(turn));
            let misfit = match base_moments {
                Some(base) => {
                    shape_misfit.midpoint(base.misfit(&to.moments.along_directions(turn)))
                }
                None => shape_misfit,
            };
            let map = overlay(from, to, turn);
            let alignments = if is_mirror(turn) {
                &mut mirrored
            } else {
                &mut plain
            };
            alignments.push(Alignment {
                map,
                shape_misfit,
                misfit,
            });
        }
    }

    let stride = first.features.len().div_ceil(MAX_WITNESSES).max(1);
    let witnesses: Vec<_> = first.features.iter().copied().step_by(stride).collect();
    [plain, mirrored].map(|alignments| choose(alignments, &witnesses, second_features))
}

/// Of the alignments whose moments fit about best, the one that is best with the features.
fn choose(alignments: Vec<Alignment>, witnesses: &[Landmark], targets: &LandmarkTree) -> Alignment {
    let misfits = alignments.iter().map(|alignment| alignment.misfit);
    let least = misfits.fold(f64::INFINITY, f64::min);
    alignments
        .into_iter()
        .filter(|alignment| alignment.misfit <= least + CONTENDER_MARGIN)
        .map(|alignment| Alignment {
            misfit: alignment.misfit + feature_misfit(witnesses, targets, alignment.map),
            ..alignment
        })
        .min_by(|a, b| a.misfit.total_cmp(&b.misfit))
        .unwrap_or(Alignment::NONE)
}

/// The mean distance from each witness to the nearest target of its kind.
fn feature_misfit(witnesses: &[Landmark], targets: &LandmarkTree, map: DAffine3) -> f64 {
    let mut sum = 0.0;
    for witness in witnesses {
        // A kind that the other part lacks says nothing about any turn.
        if let Some(nearest) = targets.near(witness, map).next() {
            sum += nearest.distance.min(LOST_DISTANCE);
        }
    }
    sum / witnesses.len().max(1) as f64
}

fn is_mirror(turn: DMat3) -> bool {
    turn.determinant() < 0.0
}

/// The map with this turn that takes one shape's centre and scale to the other's.
fn overlay(from: &ShapeDescriptor, to: &ShapeDescriptor, turn: DMat3) -> DAffine3 {
    let linear = turn * (to.scale / from.scale);
    DAffine3::from_mat3_translation(linear, to.centre - linear * from.centre)
}

/// Each face of one part can lie on a face of the other.
pub(crate) struct FaceMatch {
    /// Whether that takes a mirror.
    pub mirrored: bool,
}

/// This does not go by features, since which are recognised can change when a part is turned.
pub(crate) fn match_faces(first: &PartPrint, second: &PartPrint) -> Option<FaceMatch> {
    if first.faces.len() != second.faces.len() {
        return None;
    }
    let from = first.whole();
    let to = second.whole();
    let targets = LandmarkTree::new(&second.faces, to.scale);
    let mut found = None;
    for turn in turns(from, to, &first.faces, &second.faces) {
        let map = overlay(from, to, turn);
        let all_have_twins = first.faces.iter().all(|face| {
            let size = face.relative_size(from.scale);
            targets
                .near(face, map)
                .take_while(|twin| twin.distance < SAME_PLACE)
                .map(|twin| second.faces[twin.index].relative_size(to.scale))
                .any(|twin_size| (twin_size - size).abs() < SAME_FACE_SIZE)
        });
        if all_have_twins {
            // A symmetric part fits both ways, and is then no mirror image.
            if !is_mirror(turn) {
                return Some(FaceMatch { mirrored: false });
            }
            found = Some(FaceMatch { mirrored: true });
        }
    }
    found
}

/// The turns and mirrors that take one shape's frame to the other's.
fn turns(
    from: &ShapeDescriptor,
    to: &ShapeDescriptor,
    own_landmarks: &[Landmark],
    their_landmarks: &[Landmark],
) -> Vec<DMat3> {
    let mut turns = Vec::new();
    let max_misfit = spread_misfit(from, to, SAME_ORDER) + MAX_SWAP_COST;
    for order in ALL_ORDERS {
        if spread_misfit(from, to, order) <= max_misfit {
            turns.extend(all_signs().map(|signs| frame_to_frame(from, to, order, signs)));
        }
    }
    let Some(axis) = to.spin_axis.or(from.spin_axis) else {
        return turns;
    };

    let spindle = to.axes.col(axis);
    // Half turns about the spindle come with the spins, so one of the other two signs is enough.
    for signs in all_signs().filter(|signs| signs[(axis + 1) % 3] > 0.0) {
        let start = frame_to_frame(from, to, SAME_ORDER, signs);
        let spin = Spin {
            from,
            to,
            start,
            spindle,
        };
        let even_angles = (1..SPIN_STEPS).map(|step| TAU * step as f64 / SPIN_STEPS as f64);
        for angle in even_angles.chain(spin.landmark_angles(own_landmarks, their_landmarks)) {
            turns.push(DMat3::from_axis_angle(spindle, angle) * start);
        }
    }
    turns
}

fn spread_misfit(from: &ShapeDescriptor, to: &ShapeDescriptor, order: AxisOrder) -> f64 {
    let reordered = order.map(|axis| to.spreads[axis]);
    from.spreads.distance(reordered.into())
}

/// The eight ways to direct three axes.
fn all_signs() -> impl Iterator<Item = [f64; 3]> {
    (0..8).map(|bits| [1, 2, 4].map(|bit| if bits & bit == 0 { 1.0 } else { -1.0 }))
}

fn frame_to_frame(
    from: &ShapeDescriptor,
    to: &ShapeDescriptor,
    order: AxisOrder,
    signs: [f64; 3],
) -> DMat3 {
    let [x, y, z] = [0, 1, 2].map(|axis| to.axes.col(order[axis]) * signs[axis]);
    DMat3::from_cols(x, y, z) * from.axes.transpose()
}

/// Two shapes that are aligned up to an angle about one axis.
struct Spin<'a> {
    from: &'a ShapeDescriptor,
    to: &'a ShapeDescriptor,
    /// The turn at the angle 0.
    start: DMat3,
    /// The axis, in the second shape's coordinates.
    spindle: DVec3,
}

impl Spin<'_> {
    /// The angles that bring the largest landmark off the axis onto those most like it.
    fn landmark_angles(&self, own: &[Landmark], theirs: &[Landmark]) -> Vec<f64> {
        let min_radius = MIN_SPIN_RADIUS * self.from.scale;
        let Some(anchor) = own
            .iter()
            .find(|each| self.own_arm(each).length() > min_radius)
        else {
            return Vec::new();
        };
        let mut partners: Vec<_> = theirs
            .iter()
            .filter(|partner| partner.kind == anchor.kind)
            .map(|partner| (self.difference(anchor, partner), self.their_arm(partner)))
            .collect();
        partners.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let arm = self.own_arm(anchor);
        partners
            .into_iter()
            .take(SPIN_PARTNERS)
            .map(|(_, goal)| arm.cross(goal).dot(self.spindle).atan2(arm.dot(goal)))
            .collect()
    }

    /// From the axis to a landmark of the first shape, at the angle 0.
    fn own_arm(&self, landmark: &Landmark) -> DVec3 {
        let turned = self.start * (landmark.centre - self.from.centre);
        turned.reject_from_normalized(self.spindle)
    }

    fn their_arm(&self, landmark: &Landmark) -> DVec3 {
        (landmark.centre - self.to.centre).reject_from_normalized(self.spindle)
    }

    /// How two landmarks differ in what no spin changes.
    fn difference(&self, own: &Landmark, theirs: &Landmark) -> f64 {
        let own_radius = self.own_arm(own).length() / self.from.scale;
        let their_radius = self.their_arm(theirs).length() / self.to.scale;
        let in_size = theirs.relative_size(self.to.scale) - own.relative_size(self.from.scale);
        (their_radius - own_radius).abs() + in_size.abs()
    }
}
