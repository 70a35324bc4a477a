//! Entity type numbers, and the form numbers that divide some of them.

pub const NULL: i64 = 0;
pub const CIRCULAR_ARC: i64 = 100;
pub const COMPOSITE_CURVE: i64 = 102;
pub const CONIC_ARC: i64 = 104;
/// A list of points. Some of its forms are polylines.
pub const COPIOUS_DATA: i64 = 106;
pub const PLANE: i64 = 108;
pub const LINE: i64 = 110;
pub const PARAMETRIC_SPLINE_CURVE: i64 = 112;
pub const PARAMETRIC_SPLINE_SURFACE: i64 = 114;
pub const POINT: i64 = 116;
pub const RULED_SURFACE: i64 = 118;
pub const SURFACE_OF_REVOLUTION: i64 = 120;
pub const TABULATED_CYLINDER: i64 = 122;
pub const TRANSFORMATION_MATRIX: i64 = 124;
pub const B_SPLINE_CURVE: i64 = 126;
pub const B_SPLINE_SURFACE: i64 = 128;
pub const OFFSET_SURFACE: i64 = 140;
pub const BOUNDED_SURFACE: i64 = 143;
pub const TRIMMED_SURFACE: i64 = 144;
pub const MANIFOLD_SOLID: i64 = 186;
pub const TOROIDAL_SURFACE: i64 = 198;
pub const SECTIONED_AREA: i64 = 230;
pub const SUBFIGURE_DEFINITION: i64 = 308;
pub const COLOUR_DEFINITION: i64 = 314;
pub const ASSOCIATIVITY: i64 = 402;
pub const DRAWING: i64 = 404;
pub const PROPERTY: i64 = 406;
pub const SUBFIGURE_INSTANCE: i64 = 408;
pub const VIEW: i64 = 410;

pub mod form {
    /// Of most kinds. A line of another form has no end.
    pub const DEFAULT: i64 = 0;
    /// Of a conic arc.
    pub const ELLIPSE: i64 = 1;
    /// Of a property that gives a level its name.
    pub const LEVEL_FUNCTION: i64 = 3;
    /// These three are of copious data.
    pub const PLANAR_PATH: i64 = 11;
    pub const SPATIAL_PATH: i64 = 12;
    pub const CLOSED_PLANAR_PATH: i64 = 63;
}

/// Whether a kind is a surface or a solid, or serves to bound one. A plane is none, since drawings
/// use planes to clip their views.
pub fn is_surface_or_solid(kind: i64) -> bool {
    is_basic_surface(kind) || (OFFSET_SURFACE..=TOROIDAL_SURFACE).contains(&kind)
}

fn is_basic_surface(kind: i64) -> bool {
    matches!(
        kind,
        PARAMETRIC_SPLINE_SURFACE
            | RULED_SURFACE
            | SURFACE_OF_REVOLUTION
            | TABULATED_CYLINDER
            | B_SPLINE_SURFACE
    )
}

/// Whether a kind shows nothing by itself, and only serves other entities.
pub fn is_auxiliary(kind: i64) -> bool {
    matches!(
        kind,
        NULL | TRANSFORMATION_MATRIX | SUBFIGURE_DEFINITION | COLOUR_DEFINITION | PROPERTY
    )
}

/// What the report calls a kind that is no curve.
pub fn name(kind: i64) -> String {
    let name = match kind {
        POINT => "point",
        COPIOUS_DATA => "point list",
        // Angular, curve, diameter, linear, ordinate, point and radius dimensions.
        202 | 204 | 206 | 216 | 218 | 220 | 222 => "dimension",
        // Flag notes, labels, general notes, leaders and symbols.
        208..=214 | 228 => "note",
        SECTIONED_AREA => "hatch",
        PLANE | OFFSET_SURFACE | BOUNDED_SURFACE | TRIMMED_SURFACE => "surface",
        _ if is_basic_surface(kind) => "surface",
        MANIFOLD_SOLID => "solid",
        ASSOCIATIVITY => "group",
        DRAWING | VIEW => "view",
        _ => "entity",
    };
    format!("{name} ({kind})")
}
