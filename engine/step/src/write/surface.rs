//! Surfaces. STEP has only right-handed axes and cones that widen along their axis, so a surface
//! may be written with a parameter that runs the other way, which turns its normal round.

use brepress_brep::{Curve, Frame, SplineSurface, Surface, mean};
use glam::{DVec2, DVec3};

use super::clamp;
use super::geometry::{Geometry, UNKNOWN, UNSPECIFIED, is_closed, normal_of};
use super::profile::{self, Region};
use super::records::{Attribute, NO_NAME, Reference, Typed};

/// For u and for v, 1 if the written parameter runs as ours does, and -1 if it runs the other way.
fn parameter_signs(surface: &Surface, region: Region) -> DVec2 {
    let handedness = |frame: &Frame| frame.x.cross(frame.y).dot(frame.z).signum();
    match surface {
        Surface::Torus { .. } if is_inner_sheet(surface, region) => DVec2::ONE,
        Surface::Cylinder { frame, .. }
        | Surface::Sphere { frame, .. }
        | Surface::Torus { frame, .. } => DVec2::new(handedness(frame), 1.0),
        Surface::Cone { frame, angle, .. } => DVec2::new(handedness(frame), 1.0) * angle.signum(),
        Surface::Offset { basis, .. } => parameter_signs(basis, region),
        _ => DVec2::ONE,
    }
}

/// Whether the written surface's normal is against ours.
pub(super) fn is_turned_round(surface: &Surface, region: Region) -> bool {
    parameter_signs(surface, region).element_product() < 0.0
}

/// Whether a face lies on the part of a torus's tube that has passed through the axis.
fn is_inner_sheet(surface: &Surface, region: Region) -> bool {
    match surface {
        Surface::Torus { major, minor, .. } => {
            major < minor && major + minor * mean(region.reach().range).cos() < 0.0
        }
        _ => false,
    }
}

impl Geometry {
    pub fn surface(&mut self, surface: &Surface, region: Region) -> Reference {
        match surface {
            Surface::Plane(frame) => {
                let z = frame.z * frame.x.cross(frame.y).dot(frame.z).signum();
                self.elementary("PLANE", &Frame { z, ..*frame }, &[])
            }
            Surface::Cylinder { frame, radius } => {
                self.elementary("CYLINDRICAL_SURFACE", frame, &[radius])
            }
            Surface::Cone {
                frame,
                radius,
                angle,
            } => {
                let z = frame.z * angle.signum();
                let widening = Frame { z, ..*frame };
                self.elementary("CONICAL_SURFACE", &widening, &[radius, &angle.abs()])
            }
            Surface::Sphere { frame, radius } => {
                self.elementary("SPHERICAL_SURFACE", frame, &[radius])
            }
            Surface::Torus {
                frame,
                major,
                minor,
            } => {
                if major >= minor {
                    self.elementary("TOROIDAL_SURFACE", frame, &[major, minor])
                } else if is_inner_sheet(surface, region) {
                    let arc = profile::inner_arc(frame, *major, *minor);
                    self.revolution(frame.origin, normal_of(frame.x, frame.y), &arc)
                } else {
                    self.elementary("DEGENERATE_TOROIDAL_SURFACE", frame, &[major, minor, &true])
                }
            }
            Surface::Spline(spline) => self.spline_surface(&clamp::whole_surface(spline)),
            Surface::Extrusion { direction, profile } => {
                let profile = self.curve(profile, None);
                let vector = self.unit_vector(*direction);
                self.records.add(
                    "SURFACE_OF_LINEAR_EXTRUSION",
                    &[&NO_NAME, &profile, &vector],
                )
            }
            Surface::Revolution {
                origin,
                axis,
                profile,
            } => {
                let stretch = profile::stretch(profile, region);
                self.revolution(*origin, *axis, stretch.as_ref().unwrap_or(profile))
            }
            Surface::Offset { distance, basis } => {
                let distance = distance * parameter_signs(basis, region).element_product();
                let basis = self.surface(basis, region);
                self.records
                    .add("OFFSET_SURFACE", &[&NO_NAME, &basis, &distance, &UNKNOWN])
            }
        }
    }

    fn elementary(&mut self, kind: &str, frame: &Frame, sizes: &[&dyn Attribute]) -> Reference {
        let position = self.placement(frame.origin, frame.z, frame.x);
        let head: [&dyn Attribute; 2] = [&NO_NAME, &position];
        self.records.add(kind, &[&head, sizes].concat())
    }

    fn revolution(&mut self, origin: DVec3, axis: DVec3, profile: &Curve) -> Reference {
        let profile = self.curve(profile, None);
        let origin = self.point(origin);
        let direction = self.direction(axis);
        let axis = self
            .records
            .add("AXIS1_PLACEMENT", &[&NO_NAME, &origin, &direction]);
        self.records
            .add("SURFACE_OF_REVOLUTION", &[&NO_NAME, &profile, &axis])
    }

    fn spline_surface(&mut self, spline: &SplineSurface) -> Reference {
        let rows: Vec<_> = spline.poles.chunks(spline.v.poles).collect();
        let poles: Vec<_> = rows.iter().map(|row| self.poles(row)).collect();
        let mut across = rows[0].iter().zip(rows[rows.len() - 1]);
        let closed_in_u = across.all(|(first, last)| is_closed(*first, *last));
        let closed_in_v = rows.iter().all(|row| is_closed(row[0], row[row.len() - 1]));
        let shape: [&dyn Attribute; 7] = [
            &spline.u.degree,
            &spline.v.degree,
            &poles,
            &UNSPECIFIED,
            &closed_in_u,
            &closed_in_v,
            &false,
        ];
        let (u_repeats, u_values) = clamp::distinct_knots(&spline.u);
        let (v_repeats, v_values) = clamp::distinct_knots(&spline.v);
        let knots: [&dyn Attribute; 5] =
            [&u_repeats, &v_repeats, &u_values, &v_values, &UNSPECIFIED];
        let name: [&dyn Attribute; 1] = [&NO_NAME];
        if !clamp::is_rational(&spline.poles) {
            let attributes = [&name[..], &shape, &knots].concat();
            return self.records.add("B_SPLINE_SURFACE_WITH_KNOTS", &attributes);
        }
        let weights: Vec<Vec<f64>> = rows
            .iter()
            .map(|row| row.iter().map(|pole| pole.w).collect())
            .collect();
        self.records.add_complex(&[
            Typed("BOUNDED_SURFACE", &[]),
            Typed("B_SPLINE_SURFACE", &shape),
            Typed("B_SPLINE_SURFACE_WITH_KNOTS", &knots),
            Typed("GEOMETRIC_REPRESENTATION_ITEM", &[]),
            Typed("RATIONAL_B_SPLINE_SURFACE", &[&weights]),
            Typed("REPRESENTATION_ITEM", &name),
            Typed("SURFACE", &[]),
        ])
    }
}
