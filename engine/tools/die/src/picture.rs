//! The field as an SVG picture, seen along the die's axis.

use brepress_pipeline::exchange::Svg;

use crate::field::Field;
use crate::net::Net;
use crate::wall::{INLET, OUTLET, Wall};

pub(crate) fn picture(field: &Field, net: &Net, wall: &Wall) -> String {
    let mut svg = Svg::new(wall.section(INLET).extent());

    let mesh = &field.mesh;
    let elements = (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle).to_vec());
    svg.lines(elements, "#dcdcdc", 0.5, "elements");

    let streamlines = (0..net.streamline_count()).map(|index| net.streamline(index));
    svg.lines(streamlines, "#1565c0", 0.7, "streamlines");

    let isotherms = net.stations().map(|v| wall.section(v).points);
    svg.lines(isotherms, "#d9482b", 0.9, "isotherms");

    let ends = [INLET, OUTLET].into_iter().map(|v| wall.section(v).points);
    svg.lines(ends, "#222", 2.0, "billet and outlet");
    svg.finish()
}
