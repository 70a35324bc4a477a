//! A small shaded picture of a part, lying on its widest side.

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::form::Form;
use brepress_brep::Bounds;
use brepress_brep::facets::BodyMesh;

/// It is drawn at twice this size, and averaged.
const PIXELS: usize = 160;
const DRAWN: usize = 2 * PIXELS;

#[derive(Clone, Copy)]
struct Pixel {
    height: f64,
    light: f64,
    face: Option<usize>,
}

pub(super) fn thumbnail(mesh: &BodyMesh, form: &Form) -> Result<Vec<u8>, String> {
    let [(_, x), (_, y), _] = form.extents;
    // The side that reaches further from the centre is the one with something on it.
    let heights = Bounds::of(
        mesh.faces
            .values()
            .flat_map(|face| &face.points)
            .map(|point| DVec3::splat((point - form.centre).dot(x.cross(y)))),
    );
    let y = y * (heights.low.x + heights.high.x).signum();
    let view = DMat3::from_rotation_x(-1.0)
        * DMat3::from_rotation_z(-0.6)
        * DMat3::from_cols(x, y, x.cross(y)).transpose();
    let bounds = Bounds::of(
        mesh.faces
            .values()
            .flat_map(|face| &face.points)
            .map(|&point| view * point),
    );
    let zoom = 0.92 * DRAWN as f64 / (bounds.high - bounds.low).xy().max_element();
    let placed = |point: DVec3| {
        (view * point - bounds.low.midpoint(bounds.high)) * zoom + DRAWN as f64 / 2.0
    };
    let mut pixels = vec![
        Pixel {
            height: f64::MIN,
            light: 1.0,
            face: None
        };
        DRAWN * DRAWN
    ];
    for (face, triangles) in mesh.faces.values().enumerate() {
        triangles
            .corners()
            .for_each(|corners| fill(&mut pixels, corners.map(placed), face));
    }
    let shade = |column: usize, row: usize| {
        let at = (DRAWN - 1 - row) * DRAWN + column;
        let is_edge = [1, DRAWN].iter().any(|step| {
            pixels
                .get(at + step)
                .is_some_and(|next| next.face != pixels[at].face)
        });
        if is_edge { 0.15 } else { pixels[at].light }
    };
    let grey = |at: usize| {
        let corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
            .map(|(right, down)| shade(2 * (at % PIXELS) + right, 2 * (at / PIXELS) + down));
        (255.0 * corners.iter().sum::<f64>() / 4.0) as u8
    };
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, PIXELS as u32, PIXELS as u32)
        .write_header()
        .map_err(|error| error.to_string())?;
    writer
        .write_image_data(&Vec::from_iter((0..PIXELS * PIXELS).map(grey)))
        .and_then(|()| writer.finish())
        .map_err(|error| error.to_string())?;
    Ok(file)
}

fn fill(pixels: &mut [Pixel], corners @ [a, b, c]: [DVec3; 3], face: usize) {
    let normal = (b - a).cross(c - a);
    let light = 0.5
        + 0.42
            * (normal.normalize_or_zero() * normal.z.signum())
                .dot(DVec3::new(-0.35, 0.6, 0.72))
                .max(0.0);
    let Bounds { low, high } = Bounds::of(corners);
    let span = |axis: usize| low[axis].ceil() as usize..DRAWN.min((high[axis] + 1.0) as usize);
    for (row, column) in span(1).flat_map(|row| span(0).map(move |column| (row, column))) {
        let at = DVec2::new(column as f64, row as f64);
        let shares = DVec3::from(
            [(b, c), (c, a), (a, b)].map(|(from, to)| (to - from).xy().perp_dot(at - from.xy())),
        ) / normal.z;
        let (height, pixel) = (
            shares.dot(DVec3::new(a.z, b.z, c.z)),
            &mut pixels[row * DRAWN + column],
        );
        if shares.cmpge(DVec3::ZERO).all() && height > pixel.height {
            *pixel = Pixel {
                height,
                light,
                face: Some(face),
            };
        }
    }
}
