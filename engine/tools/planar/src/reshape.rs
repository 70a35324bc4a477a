//! Changed copies of a stroke: shortened, reversed, moved, or bent to new ends.

use std::f64::consts::TAU;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{Conic, Curve, circle_through, follow};
use glam::{DAffine3, DVec3};

use crate::stroke::Stroke;

impl Stroke {
    #[must_use]
    pub fn between(&self, range: [f64; 2]) -> Self {
        Self {
            curve: self.curve.clone(),
            range,
        }
    }

    /// The same points the other way round. What was at the parameter t is then at -t.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let mut curve = self.curve.clone();
        match &mut curve {
            Curve::Line { direction, .. } => *direction *= -1.0,
            Curve::Circle { plane, .. } | Curve::Ellipse { plane, .. } => plane.y *= -1.0,
            Curve::Spline(spline) => {
                spline.poles.reverse();
                spline.basis.knots = spline.basis.knots.iter().rev().map(|knot| -knot).collect();
            }
            _ => {}
        }
        let [from, to] = self.range;
        Self {
            curve,
            range: [-to, -from],
        }
    }

    /// Under any affine map, which may turn a circle into an ellipse.
    #[must_use]
    pub fn moved(self, by: &DAffine3) -> Self {
        if *by == DAffine3::IDENTITY {
            return self;
        }
        let range = self.range;
        match self.curve {
            Curve::Circle { plane, radius } => moved_oval(&plane, [radius; 2], range, by),
            Curve::Ellipse {
                plane,
                major,
                minor,
            } => moved_oval(&plane, [major, minor], range, by),
            Curve::Spline(mut spline) => {
                for pole in &mut spline.poles {
                    *pole = by.transform_point3(pole.truncate()).extend(pole.w);
                }
                Self {
                    curve: Curve::Spline(spline),
                    range,
                }
            }
            _ => Self::line(
                by.transform_point3(self.at(0.0)),
                by.transform_point3(self.at(1.0)),
            ),
        }
    }

    /// Bent a little, so that it ends at these points. An ellipse becomes a spline.
    #[must_use]
    pub fn with_ends(&self, [start, end]: [DVec3; 2]) -> Self {
        let [old_start, old_end] = self.ends();
        let start_shift = start - old_start;
        let end_shift = end - old_end;
        match &self.curve {
            Curve::Line { .. } => return Self::line(start, end),
            Curve::Circle { .. } if start == end => {
                return self.between([self.range[0], self.range[0] + TAU]);
            }
            Curve::Circle { .. } => {
                let middle = self.at(0.5) + start_shift.midpoint(end_shift);
                if let Some((plane, radius)) = circle_through([start, middle, end]) {
                    let curve = Curve::Circle { plane, radius };
                    let range = [0.0, curve.project(end, None)];
                    return Self { curve, range };
                }
            }
            Curve::Spline(spline) => {
                // A trimmed spline ends at its first and last poles, so only those need to move.
                let mut spline = spline.trimmed(self.range);
                let last = spline.poles.len() - 1;
                spline.poles[0] = start.extend(spline.poles[0].w);
                spline.poles[last] = end.extend(spline.poles[last].w);
                return Self {
                    range: spline.basis.range(),
                    curve: Curve::Spline(spline),
                };
            }
            _ => {}
        }
        let range = [0.0, 1.0];
        let tolerances = Tolerances::for_part(self.length());
        let curve = follow(
            |share| self.at(share) + start_shift.lerp(end_shift, share),
            range,
            tolerances,
        );
        Self { curve, range }
    }
}

fn moved_oval(
    plane: &Conic,
    [along_x, along_y]: [f64; 2],
    range: [f64; 2],
    by: &DAffine3,
) -> Stroke {
    let arms = [plane.x * along_x, plane.y * along_y].map(|arm| by.transform_vector3(arm));
    Stroke::oval(by.transform_point3(plane.centre), arms, range)
}
