//! Reading profiles and lists of corners, with their formulas worked out to plain numbers.

use glam::{DVec2, DVec3};

use crate::evaluator::Evaluator;
use crate::fault::Outcome;
use crate::node::Node;
use crate::shape::profile::{Corner, Outline, Profile};

#[derive(Clone, Copy)]
enum OutlineKind {
    Circle,
    Ellipse,
    Rectangle,
    Regular,
    Polygon,
}

impl OutlineKind {
    /// The keys that it takes beside those of every outline.
    fn own_keys(self) -> &'static [&'static str] {
        match self {
            Self::Circle | Self::Ellipse => &[],
            Self::Rectangle | Self::Regular => &["radius"],
            Self::Polygon => &["radius", "repeat"],
        }
    }
}

/// An outline has exactly one of these keys. Its value gives the dimensions.
const OUTLINES: [(&str, OutlineKind); 5] = [
    ("circle", OutlineKind::Circle),
    ("ellipse", OutlineKind::Ellipse),
    ("rectangle", OutlineKind::Rectangle),
    ("regular", OutlineKind::Regular),
    ("polygon", OutlineKind::Polygon),
];

/// The corners of a square with sides of 1 around the origin, anticlockwise.
const UNIT_SQUARE: [DVec2; 4] = [
    DVec2::new(-0.5, -0.5),
    DVec2::new(0.5, -0.5),
    DVec2::new(0.5, 0.5),
    DVec2::new(-0.5, 0.5),
];

/// Where a list of corners lies: a polygon's are in the plane, and a path's are in space.
#[derive(Clone, Copy)]
pub(crate) enum Space {
    TwoD,
    ThreeD,
}

impl Space {
    fn dimensions(self) -> usize {
        match self {
            Self::TwoD => 2,
            Self::ThreeD => 3,
        }
    }
}

impl Evaluator<'_> {
    /// An outline with its holes. `other_keys` are those of the table that the caller will read.
    pub fn profile(&mut self, table: &Node, scope: &str, other_keys: &[&str]) -> Outcome<Profile> {
        let outer = self.outline(table, scope, &[other_keys, &["holes"]].concat())?;
        let mut outlines = vec![outer];
        for hole in table.zero_or_more("holes") {
            outlines.push(self.outline(hole, scope, &[])?);
        }
        Ok(Profile { outlines })
    }

    fn outline(&mut self, table: &Node, scope: &str, other_keys: &[&str]) -> Outcome<Outline> {
        let (key, kind) = table.sole_key(&OUTLINES)?;
        table.check_keys(&[&[key, "centre"], kind.own_keys(), other_keys].concat())?;
        let dimensions = table.require(key)?;
        let centre = self.vector2_or_zero(table.get("centre"), scope)?;
        let radius = self.number_or(table.get("radius"), scope, 0.0)?;

        Ok(match kind {
            OutlineKind::Circle => Outline::Oval {
                centre,
                radii: DVec2::splat(self.positive(dimensions, scope)?),
            },
            OutlineKind::Ellipse => Outline::Oval {
                centre,
                radii: self.positive_pair(dimensions, scope)?,
            },
            OutlineKind::Rectangle => {
                let size = self.positive_pair(dimensions, scope)?;
                let corners = UNIT_SQUARE.map(|unit_corner| Corner {
                    point: (size * unit_corner).extend(0.0),
                    radius,
                });
                Outline::Polygon {
                    centre,
                    corners: corners.to_vec(),
                    repeat: 1,
                }
            }
            OutlineKind::Regular => {
                // A regular polygon is one corner, repeated around the centre.
                let [corner_count, circumradius] = pair(dimensions)?;
                let point = DVec3::X * self.positive(circumradius, scope)?;
                Outline::Polygon {
                    centre,
                    corners: vec![Corner { point, radius }],
                    repeat: self.count(corner_count, scope)?,
                }
            }
            OutlineKind::Polygon => Outline::Polygon {
                centre,
                corners: self.corners(dimensions, scope, Space::TwoD, radius)?,
                repeat: match table.get("repeat") {
                    Some(repeat) => self.count(repeat, scope)?,
                    None => 1,
                },
            },
        })
    }

    fn positive_pair(&mut self, list: &Node, scope: &str) -> Outcome<DVec2> {
        let [x, y] = pair(list)?;
        Ok(DVec2 {
            x: self.positive(x, scope)?,
            y: self.positive(y, scope)?,
        })
    }

    /// A list of points. A number after a point's coordinates is its own radius.
    pub fn corners(
        &mut self,
        list: &Node,
        scope: &str,
        space: Space,
        default_radius: f64,
    ) -> Outcome<Vec<Corner>> {
        let dimensions = space.dimensions();
        let mut corners = Vec::new();
        for node in list.list()? {
            let numbers = self.number_list(node, scope)?;
            let radius = match numbers.get(dimensions..) {
                Some([]) => default_radius,
                Some([own_radius]) => *own_radius,
                _ => {
                    return Err(node.fault(format!(
                        "write a list of {dimensions} coordinates, \
                         and then a radius if the corner has its own"
                    )));
                }
            };
            let point = match space {
                Space::TwoD => DVec2::from_slice(&numbers).extend(0.0),
                Space::ThreeD => DVec3::from_slice(&numbers),
            };
            corners.push(Corner { point, radius });
        }
        Ok(corners)
    }
}

fn pair(list: &Node) -> Outcome<[&Node; 2]> {
    match list.list() {
        Ok([first, second]) => Ok([first, second]),
        _ => Err(list.fault("write a list of 2 numbers")),
    }
}
