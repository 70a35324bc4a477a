//! Binary glTF, in metres with Y up. Each part's triangles are stored once, however often it is placed.
//!
//! A face's colour wins over an instance's, the outermost instance's over a part's, and a part's
//! over its assembly's.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::FRAC_PI_2;
use std::io::{self, Write};

use glam::{DAffine3, DQuat, DVec3, Vec3};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use brepress_brep::facets::{BodyMesh, Quality};
use brepress_brep::{Body, Colour};
use brepress_model::assembly::{Content, Scene};

const PLAIN: Colour = [190, 194, 200, 255];
const FILE_HEAD_BYTES: usize = 12;
const CHUNK_HEAD_BYTES: usize = 8;
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;
/// The binary chunk is written in pieces of this many numbers.
const WORDS_PER_WRITE: usize = 1 << 14;
const LINES: u32 = 1;
const TRIANGLES: u32 = 4;

/// Triangles of one colour, or wires, which have no normals.
#[derive(Default)]
struct Batch {
    points: Vec<Vec3>,
    normals: Vec<Vec3>,
    indices: Vec<u32>,
}

impl Batch {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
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

fn batches(body: &Body, quality: Quality) -> Vec<(Option<Colour>, Batch)> {
    let mesh = BodyMesh::new(body, quality);
    let mut by_colour: BTreeMap<_, Batch> = BTreeMap::new();
    for (&id, face) in &mesh.faces {
        let batch = by_colour.entry(body[id].colour).or_default();
        batch.indices.extend(
            face.triangles
                .as_flattened()
                .iter()
                .map(|i| i + batch.points.len() as u32),
        );
        batch
            .points
            .extend(face.points.iter().map(|point| point.as_vec3()));
        batch.normals.extend(
            face.uvs
                .iter()
                .map(|&uv| body[id].normal(uv).as_vec3().normalize_or(Vec3::Z)),
        );
    }
    let mut wires = Batch::default();
    for wire in &mesh.wires {
        let first = wires.points.len() as u32;
        wires
            .indices
            .extend((1..wire.points.len() as u32).flat_map(|i| [first + i - 1, first + i]));
        wires
            .points
            .extend(wire.points.iter().map(|point| point.as_vec3()));
    }
    by_colour
        .into_iter()
        .chain([(None, wires)])
        .filter(|(_, batch)| !batch.indices.is_empty())
        .map(|(colour, batch)| (colour, batch.shrunk()))
        .collect()
}

#[derive(Default, Serialize)]
struct Node<'a> {
    name: &'a str,
    translation: DVec3,
    rotation: DQuat,
    #[serde(skip_serializing_if = "Option::is_none")]
    scale: Option<DVec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mesh: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    children: Vec<usize>,
}

#[derive(Serialize)]
struct Document {
    asset: Value,
    scene: usize,
    #[serde(flatten)]
    lists: BTreeMap<&'static str, Vec<Box<RawValue>>>,
}

#[derive(Default)]
struct Gltf {
    /// The length of the binary chunk, which is written straight from the batches at the end.
    buffer_length: usize,
    /// Already as text, since a tree of values for 100,000 nodes is slow to make and to drop.
    lists: BTreeMap<&'static str, Vec<Box<RawValue>>>,
    /// For each part, its primitives without their materials.
    primitives: Vec<Vec<(Option<Colour>, Value)>>,
    materials: HashMap<Colour, usize>,
    meshes: HashMap<(usize, Colour), usize>,
}

impl Gltf {
    fn push(&mut self, list: &'static str, item: impl Serialize) -> usize {
        let list = self.lists.entry(list).or_default();
        // Only a map whose keys are not strings could fail.
        list.push(to_raw_value(&item).unwrap_or_default());
        list.len() - 1
    }

    fn accessor(&mut self, length: usize, target: u32, mut accessor: Value) -> usize {
        let view = json!({
            "buffer": 0,
            "byteOffset": self.buffer_length,
            "byteLength": length,
            "target": target,
        });
        self.buffer_length += length;
        accessor["bufferView"] = self.push("bufferViews", view).into();
        self.push("accessors", accessor)
    }

    fn vectors(&mut self, vectors: &[Vec3]) -> usize {
        let (low, high) = vectors
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(low, high), &v| {
                (low.min(v), high.max(v))
            });
        let accessor = json!({"componentType": FLOAT, "type": "VEC3", "count": vectors.len(), "min": low, "max": high});
        self.accessor(size_of_val(vectors), VERTEX_BUFFER, accessor)
    }

    /// Reserves the batch's arrays in the order in which [`Batch::write`] writes them.
    fn primitive(&mut self, batch: &Batch) -> Value {
        let indices =
            json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": batch.indices.len()});
        let indices = self.accessor(size_of_val(&batch.indices[..]), INDEX_BUFFER, indices);
        let mut primitive = json!({"attributes": {"POSITION": self.vectors(&batch.points)}, "indices": indices, "mode": LINES});
        if !batch.normals.is_empty() {
            primitive["attributes"]["NORMAL"] = self.vectors(&batch.normals).into();
            primitive["mode"] = TRIANGLES.into();
        }
        primitive
    }

    fn material(&mut self, colour: Colour) -> usize {
        if let Some(&known) = self.materials.get(&colour) {
            return known;
        }
        let [r, g, b, opacity] = colour.map(|channel| f64::from(channel) / 255.0);
        let [r, g, b] = [r, g, b].map(|c| {
            if c <= 0.04045 {
                c / 12.92
            } else {
                ((c + 0.055) / 1.055).powf(2.4)
            }
        });
        let material = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [r, g, b, opacity], "metallicFactor": 0.1, "roughnessFactor": 0.6},
            "alphaMode": if opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            "doubleSided": true,
        });
        let index = self.push("materials", material);
        *self.materials.entry(colour).or_insert(index)
    }

    fn mesh(&mut self, part: usize, name: &str, colour: Colour) -> usize {
        if let Some(&known) = self.meshes.get(&(part, colour)) {
            return known;
        }
        let painted = self.primitives[part]
            .clone()
            .into_iter()
            .map(|(own, mut primitive)| {
                primitive["material"] = self.material(own.unwrap_or(colour)).into();
                primitive
            });
        let mesh = json!({"name": name, "primitives": painted.collect::<Vec<_>>()});
        let index = self.push("meshes", mesh);
        *self.meshes.entry((part, colour)).or_insert(index)
    }

    /// `colours` are that of the outermost coloured instance, and that of the innermost coloured assembly.
    fn node(
        &mut self,
        scene: &Scene,
        product: usize,
        mut node: Node,
        colours: [Option<Colour>; 2],
    ) -> usize {
        let product = &scene.tree.products[product];
        let fallback = product.colour.or(colours[1]);
        match &product.content {
            &Content::Part(part) if self.primitives[part].is_empty() => {}
            &Content::Part(part) => {
                node.mesh = self
                    .mesh(
                        part,
                        &product.name,
                        colours[0].or(fallback).unwrap_or(PLAIN),
                    )
                    .into()
            }
            Content::Assembly(instances) => {
                let children =
                    instances
                        .iter()
                        .zip(scene.tree.labels(instances))
                        .map(|(instance, label)| {
                            self.node(
                                scene,
                                instance.product,
                                placed(&label, instance.placement),
                                [colours[0].or(instance.colour), fallback],
                            )
                        });
                node.children = children.collect();
            }
        }
        self.push("nodes", node)
    }
}

fn placed(name: &str, placement: DAffine3) -> Node<'_> {
    let rotation = DQuat::from_mat3(&placement.matrix3).normalize();
    Node {
        name,
        translation: placement.translation,
        rotation,
        ..Node::default()
    }
}

pub fn write_glb(scene: &Scene, out: &mut impl Write) -> io::Result<()> {
    let mut gltf = Gltf::default();
    let bodies = scene.bodies.par_iter().with_max_len(1);
    let parts: Vec<_> = bodies
        .map(|(body, quality)| batches(body, *quality))
        .collect();
    for part in &parts {
        let primitives = part
            .iter()
            .map(|(colour, batch)| (*colour, gltf.primitive(batch)))
            .collect();
        gltf.primitives.push(primitives);
    }
    let name = scene.tree.label(scene.tree.root());
    let upright = Node {
        name: &name,
        rotation: DQuat::from_rotation_x(-FRAC_PI_2),
        scale: Some(DVec3::splat(0.001)),
        ..Node::default()
    };
    let root = gltf.node(scene, scene.tree.root(), upright, [None; 2]);
    gltf.push("scenes", json!({"nodes": [root]}));
    if gltf.buffer_length > 0 {
        gltf.push("buffers", json!({"byteLength": gltf.buffer_length}));
    }
    let asset = json!({"version": "2.0", "generator": "brepress"});
    let mut text = serde_json::to_vec(&Document {
        asset,
        scene: 0,
        lists: gltf.lists,
    })?;
    text.resize(text.len().next_multiple_of(4), b' ');

    let mut length = FILE_HEAD_BYTES + CHUNK_HEAD_BYTES + text.len();
    if gltf.buffer_length > 0 {
        length += CHUNK_HEAD_BYTES + gltf.buffer_length;
    }
    let length =
        u32::try_from(length).map_err(|_| io::Error::other("GLB cannot hold more than 4 GB"))?;
    out.write_all([*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
    out.write_all([(text.len() as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
    out.write_all(&text)?;
    if gltf.buffer_length > 0 {
        out.write_all([(gltf.buffer_length as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
    }
    for (_, batch) in parts.iter().flatten() {
        batch.write(out)?;
    }
    Ok(())
}
