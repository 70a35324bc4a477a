//! A part's triangles and wires as the arrays of a GLB file.

use std::collections::BTreeMap;
use std::io::{self, Write};

use brepress_brep::facets::{BodyMesh, FaceMesh, Polyline, Quality};
use brepress_brep::{Body, Colour, Face};
use glam::Vec3;

/// The binary chunk is written in pieces of this many numbers.
const WORDS_PER_WRITE: usize = 1 << 14;

/// Triangles of one colour, or wires, which have no normals.
#[derive(Default)]
pub(super) struct Batch {
    pub points: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub indices: Vec<u32>,
}

impl Batch {
    fn add_face(&mut self, face: &Face, mesh: &FaceMesh) {
        let first = self.points.len() as u32;
        let corners = mesh.triangles.as_flattened().iter();
        self.indices.extend(corners.map(|corner| first + corner));
        self.points
            .extend(mesh.points.iter().map(|point| point.as_vec3()));
        let normals = mesh.uvs.iter().map(|&uv| face.normal(uv).as_vec3());
        self.normals
            .extend(normals.map(|normal| normal.normalize_or(Vec3::Z)));
    }

    fn add_wire(&mut self, wire: &Polyline) {
        let first = self.points.len() as u32;
        for end in 1..wire.points.len() as u32 {
            self.indices.extend([first + end - 1, first + end]);
        }
        self.points
            .extend(wire.points.iter().map(|point| point.as_vec3()));
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        write_words(self.indices.iter().copied(), out)?;
        let vectors = self.points.iter().chain(&self.normals);
        write_words(vectors.flat_map(Vec3::to_array).map(f32::to_bits), out)
    }

    /// All batches are held at once, and growing has left each up to twice its size.
    fn shrunk(mut self) -> Self {
        self.points.shrink_to_fit();
        self.normals.shrink_to_fit();
        self.indices.shrink_to_fit();
        self
    }
}

fn write_words(mut words: impl Iterator<Item = u32>, out: &mut impl Write) -> io::Result<()> {
    let mut piece = Vec::new();
    loop {
        piece.clear();
        piece.extend(words.by_ref().take(WORDS_PER_WRITE).map(u32::to_le_bytes));
        if piece.is_empty() {
            return Ok(());
        }
        out.write_all(piece.as_flattened())?;
    }
}

/// One batch for each colour of the faces, and then one for the wires. None is empty.
pub(super) fn batches(body: &Body, quality: Quality) -> Vec<(Option<Colour>, Batch)> {
    let mesh = BodyMesh::new(body, quality);
    let mut by_colour: BTreeMap<_, Batch> = BTreeMap::new();
    for (&id, triangles) in &mesh.faces {
        let face = &body[id];
        by_colour
            .entry(face.colour)
            .or_default()
            .add_face(face, triangles);
    }
    let mut wires = Batch::default();
    for wire in &mesh.wires {
        wires.add_wire(wire);
    }
    by_colour
        .into_iter()
        .chain([(None, wires)])
        .filter(|(_, batch)| !batch.indices.is_empty())
        .map(|(colour, batch)| (colour, batch.shrunk()))
        .collect()
}
