//! The units of length that both formats know.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub name: &'static str,
    pub millimetres: f64,
    /// The value of the header variable `$INSUNITS`.
    pub dxf_code: i64,
    /// The units flag of the global section.
    pub iges_code: i64,
}

impl Unit {
    const MILLIMETRE: Self = Self::new("mm", 1.0, 4, 2);
    pub const INCH: Self = Self::new("in", 25.4, 1, 1);

    pub const ALL: [Self; 10] = [
        Self::MILLIMETRE,
        Self::INCH,
        Self::new("ft", 304.8, 2, 4),
        Self::new("mi", 1_609_344.0, 3, 5),
        Self::new("cm", 10.0, 5, 10),
        Self::new("m", 1e3, 6, 6),
        Self::new("km", 1e6, 7, 7),
        Self::new("uin", 25.4e-6, 8, 11),
        Self::new("mil", 25.4e-3, 9, 8),
        Self::new("um", 1e-3, 13, 9),
    ];

    const fn new(name: &'static str, millimetres: f64, dxf_code: i64, iges_code: i64) -> Self {
        Self {
            name,
            millimetres,
            dxf_code,
            iges_code,
        }
    }
}

impl Default for Unit {
    fn default() -> Self {
        Self::MILLIMETRE
    }
}
