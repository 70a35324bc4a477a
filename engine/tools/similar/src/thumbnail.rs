//! A small shaded picture of a part, lying on its widest side.
//!
//! The triangles are drawn into a depth buffer at twice the size, with dark lines where faces meet.
//! Each pixel of the picture is then the mean of four.

use brepress_brep::Bounds;
use brepress_brep::facets::BodyMesh;
use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use crate::shape::ShapeDescriptor;
use crate::triangle::Triangle;

/// The width and height of the picture.
const PIXELS: usize = 160;
/// The width and height at which it is drawn.
const CANVAS: usize = 2 * PIXELS;
/// The share of the picture's width or height that the part fills.
const FILL: f64 = 0.92;
/// The part is turned about its upright by this many radians, so that two of its sides show.
const TURN: f64 = -0.6;
/// It is then tilted away by this many, from being seen straight from above.
const TILT: f64 = -1.0;
/// The light comes from the upper left, in front.
const TO_LIGHT: DVec3 = DVec3::new(-0.35, 0.6, 0.72);
/// The brightness of a face in the shade, where black is 0 and white is 1.
const AMBIENT: f64 = 0.5;
/// What full light adds to it. The sum stays below the white of the background.
const DIFFUSE: f64 = 0.42;
const EDGE_BRIGHTNESS: f64 = 0.15;

#[derive(Clone, Copy)]
struct Pixel {
    /// It grows towards the viewer.
    height: f64,
    brightness: f64,
    face: Option<usize>,
}

const BACKGROUND: Pixel = Pixel {
    height: f64::MIN,
    brightness: 1.0,
    face: None,
};

/// The picture, as a grey PNG file.
pub(crate) fn thumbnail(
    mesh: &BodyMesh,
    shape: &ShapeDescriptor,
) -> Result<Vec<u8>, png::EncodingError> {
    let view = view(mesh, shape);
    let bounds = Bounds::of(points(mesh).map(|point| view * point));
    let middle = bounds.low.midpoint(bounds.high);
    let zoom = FILL * CANVAS as f64 / (bounds.high - bounds.low).xy().max_element();

    let mut canvas = Canvas {
        pixels: vec![BACKGROUND; CANVAS * CANVAS],
    };
    for (face, triangles) in mesh.faces.values().enumerate() {
        for corners in triangles.corners() {
            let placed = corners.map(|point| (view * point - middle) * zoom + CANVAS as f64 / 2.0);
            canvas.draw(placed, face);
        }
    }

    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, PIXELS as u32, PIXELS as u32).write_header()?;
    writer.write_image_data(&canvas.greys())?;
    writer.finish()?;
    Ok(file)
}

fn points(mesh: &BodyMesh) -> impl Iterator<Item = DVec3> {
    mesh.faces.values().flat_map(|face| &face.points).copied()
}

/// The rotation from the part's coordinates to the viewer's.
fn view(mesh: &BodyMesh, shape: &ShapeDescriptor) -> DMat3 {
    let [(_, x), (_, y), _] = shape.extents;
    // The side that reaches further from the centre is the one with something on it, and goes up.
    let heights = points(mesh).map(|point| (point - shape.centre).dot(x.cross(y)));
    let heights = Bounds::of(heights.map(DVec3::splat));
    let y = y * (heights.low.x + heights.high.x).signum();
    let lying_flat = DMat3::from_cols(x, y, x.cross(y)).transpose();
    DMat3::from_rotation_x(TILT) * DMat3::from_rotation_z(TURN) * lying_flat
}

struct Canvas {
    /// Row by row, from the bottom.
    pixels: Vec<Pixel>,
}

impl Canvas {
    fn draw(&mut self, triangle: Triangle, face: usize) {
        let [a, b, c] = triangle;
        let normal = (b - a).cross(c - a);
        // Both sides of a sheet are lit alike.
        let towards_viewer = normal.normalize_or_zero() * normal.z.signum();
        let brightness = AMBIENT + DIFFUSE * towards_viewer.dot(TO_LIGHT).max(0.0);

        let Bounds { low, high } = Bounds::of(triangle);
        for row in pixels_between(low.y, high.y) {
            for column in pixels_between(low.x, high.x) {
                let point = DVec2::new(column as f64, row as f64);
                let areas = [(b, c), (c, a), (a, b)]
                    .map(|(from, to)| (to - from).xy().perp_dot(point - from.xy()));
                let barycentric = DVec3::from(areas) / normal.z;
                let height = barycentric.dot(DVec3::new(a.z, b.z, c.z));
                let pixel = &mut self.pixels[row * CANVAS + column];
                if barycentric.cmpge(DVec3::ZERO).all() && height > pixel.height {
                    *pixel = Pixel {
                        height,
                        brightness,
                        face: Some(face),
                    };
                }
            }
        }
    }

    /// The pixels of the picture, row by row from the top.
    fn greys(&self) -> Vec<u8> {
        let mut greys = Vec::with_capacity(PIXELS * PIXELS);
        for row in 0..PIXELS {
            for column in 0..PIXELS {
                let block = [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .map(|(right, down)| self.brightness(2 * column + right, 2 * row + down));
                greys.push((255.0 * block.iter().sum::<f64>() / 4.0) as u8);
            }
        }
        greys
    }

    /// A pixel is on an edge if the one to its right or above it shows another face.
    fn brightness(&self, column: usize, row_from_top: usize) -> f64 {
        let index = (CANVAS - 1 - row_from_top) * CANVAS + column;
        let pixel = self.pixels[index];
        let is_edge = [index + 1, index + CANVAS]
            .into_iter()
            .filter_map(|next| self.pixels.get(next))
            .any(|next| next.face != pixel.face);
        if is_edge {
            EDGE_BRIGHTNESS
        } else {
            pixel.brightness
        }
    }
}

fn pixels_between(low: f64, high: f64) -> std::ops::Range<usize> {
    low.ceil() as usize..CANVAS.min((high + 1.0) as usize)
}
