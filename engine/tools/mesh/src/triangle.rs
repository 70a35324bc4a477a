//! Triangles and their sides, by the numbers of their nodes.

/// Its corners run anticlockwise, as seen from outside.
pub(crate) type Triangle = [u32; 3];

/// A segment between two nodes. An edge is a curve of the body, and is divided into many of these.
pub(crate) type Side = [u32; 2];

/// A side with its lower node first, so that both of its triangles name it alike.
pub(crate) fn unordered(a: u32, b: u32) -> Side {
    [a.min(b), a.max(b)]
}

/// The sides of a triangle, each with its lower node first.
pub(crate) fn sides([a, b, c]: Triangle) -> [Side; 3] {
    [unordered(a, b), unordered(b, c), unordered(c, a)]
}
