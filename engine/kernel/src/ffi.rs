//! The declarations that Rust and C++ share. Every call returns `Result`, so a kernel exception
//! never crosses into Rust.
//!
//! Indices point into the lists of the same body, and -1 means none. Geometry is an offset into
//! `FlatBody::numbers`, laid out as `cpp/geometry.cpp` describes. Colours are sRGB `0xRRGGBBAA`.

#![allow(unsafe_code, missing_docs)]

pub use bridge::*;

#[cxx::bridge(namespace = "brepress")]
mod bridge {
    #[derive(Clone, Copy, Debug)]
    struct FlatVertex {
        point: [f64; 3],
        tolerance: f64,
    }

    #[derive(Clone, Copy, Debug)]
    struct FlatEdge {
        /// None for an edge that has shrunk to a point, as at a pole.
        curve: i32,
        range: [f64; 2],
        start: u32,
        end: u32,
        tolerance: f64,
    }

    #[derive(Clone, Copy, Debug)]
    struct FlatCoedge {
        edge: u32,
        /// Seen from outside the face, with the material on the left.
        forward: bool,
        pcurve: i32,
    }

    #[derive(Clone, Debug)]
    struct FlatLoop {
        coedges: Vec<FlatCoedge>,
    }

    #[derive(Clone, Debug)]
    struct FlatFace {
        surface: i32,
        reversed: bool,
        tolerance: f64,
        loops: Vec<FlatLoop>,
        shell: i32,
        colour: i64,
        /// The STEP entity that the face came from, or 0.
        source: u32,
    }

    #[derive(Clone, Debug, Default)]
    struct FlatBody {
        numbers: Vec<f64>,
        vertices: Vec<FlatVertex>,
        edges: Vec<FlatEdge>,
        faces: Vec<FlatFace>,
        /// The solid of each shell.
        shells: Vec<i32>,
    }

    #[derive(Clone, Debug)]
    struct FlatInstance {
        name: String,
        product: u32,
        /// Three rows of a rigid placement, with the translation last in each.
        placement: [f64; 12],
        colour: i64,
    }

    /// An assembly if it has instances, and otherwise a part.
    #[derive(Clone, Debug)]
    struct FlatProduct {
        name: String,
        colour: i64,
        body: FlatBody,
        instances: Vec<FlatInstance>,
    }

    /// Products come after the products that they place.
    #[derive(Clone, Debug, Default)]
    struct FlatDocument {
        products: Vec<FlatProduct>,
        roots: Vec<FlatInstance>,
        warnings: Vec<String>,
    }

    #[derive(Debug)]
    enum Format {
        Step,
        Iges,
        Brep,
    }

    #[derive(Debug)]
    enum Boolean {
        Unite,
        Subtract,
        Intersect,
    }

    #[derive(Clone, Copy, Debug)]
    struct Measures {
        volume: f64,
        area: f64,
    }

    /// Of one solid with a density of 1. The tensor is about the centre.
    #[derive(Clone, Copy, Debug)]
    struct Inertia {
        volume: f64,
        centre: [f64; 3],
        tensor: [f64; 9],
    }

    #[namespace = ""]
    unsafe extern "C++" {
        type TopoDS_Shape = opencascade_sys::topo_ds::TopoDS_Shape;
    }

    unsafe extern "C++" {
        include!("brepress-kernel/cpp/bridge.h");

        fn take_standard_streams() -> Result<i32>;

        fn flatten(shape: &TopoDS_Shape) -> Result<FlatBody>;
        fn assemble(body: &FlatBody) -> Result<UniquePtr<TopoDS_Shape>>;

        fn read(path: &[u8], format: Format, is_staged: bool) -> Result<FlatDocument>;
        fn heal(step_text: &[u8]) -> Result<FlatBody>;
        fn write(document: &FlatDocument, path: &[u8], format: Format) -> Result<()>;

        fn defect(shape: &TopoDS_Shape) -> Result<String>;
        fn measure(shape: &TopoDS_Shape) -> Result<Measures>;
        fn inertias(shape: &TopoDS_Shape) -> Result<Vec<Inertia>>;

        fn outline(corners: &[f64]) -> Result<UniquePtr<TopoDS_Shape>>;
        fn disc(radius: f64) -> Result<UniquePtr<TopoDS_Shape>>;
        fn ball(radius: f64) -> Result<UniquePtr<TopoDS_Shape>>;
        fn extrude(shape: &TopoDS_Shape, by: &[f64; 3]) -> Result<UniquePtr<TopoDS_Shape>>;
        fn revolve(shape: &TopoDS_Shape, angle: f64) -> Result<UniquePtr<TopoDS_Shape>>;
        fn transform(shape: &TopoDS_Shape, rows: &[f64; 12]) -> Result<UniquePtr<TopoDS_Shape>>;
        fn to_splines(shape: &TopoDS_Shape) -> Result<UniquePtr<TopoDS_Shape>>;
        fn combine(
            a: &TopoDS_Shape,
            b: &TopoDS_Shape,
            how: Boolean,
            gap: f64,
        ) -> Result<UniquePtr<TopoDS_Shape>>;
        fn combine_all(
            a: &TopoDS_Shape,
            tools: &TopoDS_Shape,
            how: Boolean,
        ) -> Result<UniquePtr<TopoDS_Shape>>;
        fn compound() -> Result<UniquePtr<TopoDS_Shape>>;
        fn add(compound: Pin<&mut TopoDS_Shape>, shape: &TopoDS_Shape) -> Result<()>;
        fn defeature(body: &FlatBody, faces: &[u32]) -> Result<UniquePtr<TopoDS_Shape>>;
        fn edge_middles(shape: &TopoDS_Shape) -> Result<Vec<f64>>;
        fn blend(
            shape: &TopoDS_Shape,
            edges: &[u32],
            size: f64,
            flat: bool,
        ) -> Result<UniquePtr<TopoDS_Shape>>;

        fn sew(shape: &TopoDS_Shape, gap: f64) -> Result<UniquePtr<TopoDS_Shape>>;
        fn enclose(faces: &TopoDS_Shape, gap: f64) -> Result<UniquePtr<TopoDS_Shape>>;
        fn split(
            shape: &TopoDS_Shape,
            more: &TopoDS_Shape,
            gap: f64,
        ) -> Result<UniquePtr<TopoDS_Shape>>;
        fn cells(
            shape: &TopoDS_Shape,
            more: &TopoDS_Shape,
            gap: f64,
        ) -> Result<UniquePtr<TopoDS_Shape>>;
        fn merge(shape: &TopoDS_Shape) -> Result<UniquePtr<TopoDS_Shape>>;
        fn thicken(face: &TopoDS_Shape, thickness: f64) -> Result<UniquePtr<TopoDS_Shape>>;
    }
}

/// See [`crate::take_standard_streams`].
pub fn private_output() -> Result<std::fs::File, cxx::Exception> {
    use std::os::fd::FromRawFd;
    let descriptor = take_standard_streams()?;
    // SAFETY: the descriptor is a fresh duplicate that nothing else owns.
    Ok(unsafe { std::fs::File::from_raw_fd(descriptor) })
}
