//! The geometry of single entities.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};

use super::file::{Dxf, Entity};
use super::tags::{Fault, Tags};
use crate::figure::Holder;
use brepress_brep::{Basis, Curve, Ends, SplineCurve, parameters};
use brepress_planar::Stroke;

/// A record's numbers with their codes, in order.
pub(super) struct Numbers(Vec<(i32, f64)>);

impl Numbers {
    pub fn of(tags: Tags) -> Result<Self, Fault> {
        let numeric =
            tags.filter(|tag| matches!(tag.code, 10..=79 | 210..=230) && !tag.word().is_empty());
        numeric
            .map(|tag| Ok((tag.code, tag.number()?)))
            .collect::<Result<_, _>>()
            .map(Self)
    }

    fn all(&self, code: i32) -> impl Iterator<Item = f64> {
        self.0
            .iter()
            .filter(move |(own, _)| *own == code)
            .map(|(_, number)| *number)
    }

    pub fn or(&self, code: i32, default: f64) -> f64 {
        self.all(code).next().unwrap_or(default)
    }

    pub fn flag(&self, bits: i64) -> bool {
        self.or(70, 0.0) as i64 & bits != 0
    }

    pub fn point(&self, code: i32) -> DVec3 {
        DVec3::from([0, 10, 20].map(|axis| self.or(code + axis, 0.0)))
    }

    /// The numbers from each of this code up to the next.
    fn groups(&self, code: i32) -> impl Iterator<Item = Self> {
        let groups = self.0.chunk_by(move |_, next| next.0 != code);
        groups
            .filter(move |group| group[0].0 == code)
            .map(|group| Self(group.to_vec()))
    }

    pub fn normal(&self) -> DVec3 {
        self.point(210).normalize_or(DVec3::Z)
    }
}

/// The axes that DXF derives from an entity's normal.
pub(super) fn object_axes(normal: DVec3) -> DAffine3 {
    let is_upright = normal.x.abs().max(normal.y.abs()) < 1.0 / 64.0;
    let x = if is_upright { DVec3::Y } else { DVec3::Z }
        .cross(normal)
        .normalize();
    DAffine3::from_mat3(DMat3::from_cols(x, normal.cross(x), normal))
}

pub(super) struct Curves {
    /// Each with its width at both ends.
    pub strokes: Vec<(Stroke, [f64; 2])>,
    pub holder: Holder,
    /// The normal of a flat polyline.
    pub plane: Option<DVec3>,
}

/// None for an entity that is no curve, or is too odd to be taken for one.
pub(super) fn curves(file: &Dxf, entity: &Entity) -> Result<Option<Curves>, Fault> {
    let kind = file.kind(entity.start);
    if !matches!(
        kind,
        b"LINE" | b"ARC" | b"CIRCLE" | b"ELLIPSE" | b"SPLINE" | b"LWPOLYLINE" | b"POLYLINE"
    ) {
        return Ok(None);
    }
    let own = Numbers::of(file.tags(entity.start))?;
    let alone = |stroke| {
        Some(Curves {
            strokes: vec![(stroke, [0.0; 2])],
            holder: Holder::None,
            plane: None,
        })
    };
    let arc = |angles: [f64; 2]| {
        Stroke::arc(own.point(10), own.or(40, 0.0).abs(), angles).moved(&object_axes(own.normal()))
    };
    let found = match kind {
        _ if own.or(60, 0.0) != 0.0 => None,
        b"LINE" => alone(Stroke::line(own.point(10), own.point(11))),
        b"CIRCLE" => alone(arc([0.0, TAU])),
        // Programs disagree on whether such an arc is a circle or nothing.
        b"ARC" if (own.or(50, 0.0) - own.or(51, 360.0)).abs() < 1e-7 => None,
        b"ARC" => alone(arc(
            [own.or(50, 0.0), own.or(51, 360.0)].map(f64::to_radians)
        )),
        b"ELLIPSE" => {
            let arms = [
                own.point(11),
                own.normal().cross(own.point(11)) * own.or(40, 1.0),
            ];
            let range = [own.or(41, 0.0), own.or(42, TAU)];
            // A whole turn is often written as 6.283185.
            let is_whole = (range[1] - range[0] - TAU).abs() < 1e-5;
            alone(Stroke::oval(
                own.point(10),
                arms,
                if is_whole { [range[0]; 2] } else { range },
            ))
        }
        b"SPLINE" => spline(&own).and_then(alone),
        b"LWPOLYLINE" => polyline(
            &own,
            own.groups(10).collect(),
            own.or(38, 0.0),
            [own.or(43, 0.0); 2],
            true,
        ),
        _ if own.flag(16 | 64) => None,
        _ => {
            let records = entity
                .clone()
                .filter(|&record| file.kind(record) == b"VERTEX");
            let mut vertices = records
                .map(|record| Numbers::of(file.tags(record)))
                .collect::<Result<Vec<_>, _>>()?;
            // The frame of a fitted polyline is not drawn.
            vertices.retain(|vertex| !vertex.flag(16));
            polyline(
                &own,
                vertices,
                own.or(30, 0.0),
                [own.or(40, 0.0), own.or(41, 0.0)],
                !own.flag(8),
            )
        }
    };
    Ok(found.filter(|found| {
        !found.strokes.is_empty() && found.strokes.iter().all(|(stroke, _)| stroke.is_sound())
    }))
}

fn polyline(
    own: &Numbers,
    vertices: Vec<Numbers>,
    height: f64,
    width: [f64; 2],
    is_flat: bool,
) -> Option<Curves> {
    let axes = if is_flat {
        object_axes(own.normal())
    } else {
        DAffine3::IDENTITY
    };
    let point = |vertex: &Numbers| {
        if is_flat {
            vertex.point(10).with_z(height)
        } else {
            vertex.point(10)
        }
    };
    let onward = vertices
        .iter()
        .skip(1)
        .chain(vertices.first().filter(|_| own.flag(1)));
    let segments = vertices
        .iter()
        .zip(onward)
        .filter(|(from, to)| point(from) != point(to));
    let stroke = |(from, to): (&Numbers, &Numbers)| {
        let bulge = if is_flat { from.or(42, 0.0) } else { 0.0 };
        let width = [0, 1].map(|end| {
            Some(from.or(40 + end, 0.0))
                .filter(|own| *own > 0.0)
                .unwrap_or(width[end as usize])
        });
        (
            Stroke::bulged(point(from), point(to), bulge).moved(&axes),
            width,
        )
    };
    let strokes: Vec<_> = segments.map(stroke).collect();
    let holder = match strokes.len() {
        1 => Holder::None,
        _ if own.flag(1) || point(vertices.first()?) == point(vertices.last()?) => Holder::Outline,
        _ => Holder::Chain,
    };
    Some(Curves {
        strokes,
        holder,
        plane: is_flat.then(|| own.normal()),
    })
}

fn spline(own: &Numbers) -> Option<Stroke> {
    let weights = own.all(41).chain(std::iter::repeat(1.0));
    let poles: Vec<_> = own
        .groups(10)
        .zip(weights)
        .map(|(pole, weight)| pole.point(10).extend(weight))
        .collect();
    let spline = if poles.is_empty() {
        let mut points: Vec<_> = own.groups(11).map(|point| point.point(11)).collect();
        points.extend(points.first().copied().filter(|_| own.flag(1)));
        points.dedup();
        let tangents = [12, 13].map(|code| own.point(code).try_normalize());
        let ends = if own.flag(1) {
            Ends::Closed
        } else {
            Ends::Open(tangents)
        };
        (points.len() > 1)
            .then(|| SplineCurve::through(&points, &parameters(&points, 1.0), ends))?
    } else {
        let degree = (own.or(71, 3.0) as usize).min(usize::from(u8::MAX));
        SplineCurve {
            basis: Basis {
                degree,
                periodic: false,
                poles: poles.len(),
                knots: own.all(40).collect(),
            },
            poles,
        }
    };
    spline.is_well_formed().then(|| Stroke {
        range: spline.basis.range(),
        curve: Curve::Spline(spline),
    })
}
