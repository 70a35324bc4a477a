//! Group codes. Those from 10 to 79 mean different things in different records, so they stand in a
//! module for each kind of record.
//!
//! The code of a point is that of its x. Its y and z have the codes 10 and 20 higher.

/// Starts a record, and names its kind.
pub const KIND: i32 = 0;
pub const TEXT: i32 = 1;
pub const NAME: i32 = 2;
/// A further name or text, such as a line type's description or a dictionary's key.
pub const OTHER_NAME: i32 = 3;
/// A hexadecimal number that no other record has.
pub const HANDLE: i32 = 5;
pub const LINE_TYPE: i32 = 6;
pub const LAYER: i32 = 8;
/// Names a variable in the header. The next tag is its value.
pub const VARIABLE: i32 = 9;
/// A start, a centre, a vertex, a pole, or the base point of a block or an insert.
pub const POINT: i32 = 10;
pub const THICKNESS: i32 = 39;
pub const LINE_TYPE_SCALE: i32 = 48;
/// 1 hides an entity.
pub const INVISIBLE: i32 = 60;
/// An index into AutoCAD's palette. A layer with a negative one is switched off.
pub const COLOUR: i32 = 62;
/// 1 puts an entity in paper space.
pub const PAPER_SPACE: i32 = 67;
pub const FLAGS: i32 = 70;
pub const SUBCLASS: i32 = 100;
/// Opens an application's group with `{NAME`, and closes it with `}`.
pub const APPLICATION_GROUP: i32 = 102;
/// A dimension style has its handle here, and not under [`HANDLE`].
pub const DIMENSION_STYLE_HANDLE: i32 = 105;
/// The z axis of an entity's own coordinates, which DXF calls its extrusion direction.
pub const NORMAL: i32 = 210;
/// The handle of the block, table or dictionary that holds a record.
pub const OWNER: i32 = 330;
pub const LINE_WEIGHT: i32 = 370;
pub const TRUE_COLOUR: i32 = 420;
pub const COLOUR_NAME: i32 = 430;
pub const TRANSPARENCY: i32 = 440;
pub const COMMENT: i32 = 999;
/// This code and all above it are applications' extended data, at the end of a record.
pub const FIRST_EXTENDED: i32 = 1000;
/// Starts one application's extended data.
pub const APPLICATION_NAME: i32 = 1001;

pub mod line {
    pub const END: i32 = 11;
}

/// ARC and CIRCLE. Angles are in degrees.
pub mod arc {
    pub const RADIUS: i32 = 40;
    pub const START_ANGLE: i32 = 50;
    pub const END_ANGLE: i32 = 51;
}

pub mod ellipse {
    /// From the centre to an end of the major axis.
    pub const MAJOR_AXIS: i32 = 11;
    /// The minor axis over the major.
    pub const RATIO: i32 = 40;
    pub const START_PARAMETER: i32 = 41;
    pub const END_PARAMETER: i32 = 42;
}

pub mod spline {
    pub const FIT_POINT: i32 = 11;
    pub const START_TANGENT: i32 = 12;
    pub const END_TANGENT: i32 = 13;
    pub const KNOT: i32 = 40;
    pub const WEIGHT: i32 = 41;
    pub const DEGREE: i32 = 71;
    pub const KNOT_COUNT: i32 = 72;
    pub const POLE_COUNT: i32 = 73;
    pub const FIT_POINT_COUNT: i32 = 74;
}

/// POLYLINE with its VERTEX records, and LWPOLYLINE.
pub mod polyline {
    /// The height of a POLYLINE, which is the z of its point.
    pub const ELEVATION: i32 = 30;
    /// The height of an LWPOLYLINE.
    pub const LIGHTWEIGHT_ELEVATION: i32 = 38;
    pub const START_WIDTH: i32 = 40;
    pub const END_WIDTH: i32 = 41;
    /// The tangent of a quarter of the angle that a segment sweeps, anticlockwise.
    pub const BULGE: i32 = 42;
    pub const CONSTANT_WIDTH: i32 = 43;
    pub const VERTICES_FOLLOW: i32 = 66;
    pub const VERTEX_COUNT: i32 = 90;
}

/// An insert may show its block in an array of columns and rows.
pub mod insert {
    pub const SCALES: [i32; 3] = [41, 42, 43];
    pub const COLUMN_SPACING: i32 = 44;
    pub const ROW_SPACING: i32 = 45;
    /// In degrees.
    pub const ROTATION: i32 = 50;
    pub const COLUMNS: i32 = 70;
    pub const ROWS: i32 = 71;
}

pub mod table {
    pub const ENTRY_COUNT: i32 = 70;
}

pub mod layer {
    pub const PLOT_STYLE: i32 = 390;
}

pub mod line_type {
    pub const PATTERN_LENGTH: i32 = 40;
    pub const DASH_LENGTH: i32 = 49;
    pub const ALIGNMENT: i32 = 72;
    pub const DASH_COUNT: i32 = 73;
}

pub mod text_style {
    pub const FONT: i32 = 3;
    pub const HEIGHT: i32 = 40;
    pub const WIDTH_FACTOR: i32 = 41;
}

pub mod dictionary {
    pub const KEY: i32 = 3;
    pub const DEFAULT_ENTRY: i32 = 340;
    pub const ENTRY: i32 = 350;
}

/// The bits of [`FLAGS`].
pub mod flag {
    /// Of a polyline or a spline.
    pub const CLOSED: i64 = 1;
    pub const POLYLINE_3D: i64 = 8;
    pub const POLYGON_MESH: i64 = 16;
    pub const POLYFACE_MESH: i64 = 64;
    /// Of a vertex that is a control point of a spline-fitted polyline, and is not drawn.
    pub const VERTEX_OF_FRAME: i64 = 16;
    pub const SPLINE_RATIONAL: usize = 4;
    pub const LAYER_FROZEN: i64 = 1;
    pub const BLOCK_HAS_ATTRIBUTES: usize = 2;
}
