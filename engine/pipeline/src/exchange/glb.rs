//! Binary glTF, in metres with Y up. Each part's triangles are stored once, however often it is
//! placed.
//!
//! A face's colour wins over an instance's, the outermost instance's over a part's, and a part's
//! over its assembly's.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::FRAC_PI_2;
use std::io::{self, Write};

use brepress_brep::Colour;
use brepress_model::assembly::{Content, Scene};
use glam::{DAffine3, DQuat, DVec3, Vec3};
use rayon::prelude::*;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use crate::exchange::glb_batch::{Batch, batches};

const PLAIN: Colour = [190, 194, 200, 255];
/// Painted metal or plastic, since STEP says nothing of a finish.
const METALLIC: f64 = 0.1;
const ROUGHNESS: f64 = 0.6;
const METRES_PER_MILLIMETRE: f64 = 0.001;
const FILE_HEAD_BYTES: usize = 12;
const CHUNK_HEAD_BYTES: usize = 8;

// The numbers that glTF takes from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;
const LINES: u32 = 1;
const TRIANGLES: u32 = 4;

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
        let accessor = json!({
            "componentType": FLOAT,
            "type": "VEC3",
            "count": vectors.len(),
            "min": vectors.iter().copied().fold(Vec3::MAX, Vec3::min),
            "max": vectors.iter().copied().fold(Vec3::MIN, Vec3::max),
        });
        self.accessor(size_of_val(vectors), VERTEX_BUFFER, accessor)
    }

    /// Reserves the batch's arrays in the order in which [`Batch::write`] writes them.
    fn primitive(&mut self, batch: &Batch) -> Value {
        let indices =
            json!({"componentType": UNSIGNED_INT, "type": "SCALAR", "count": batch.indices.len()});
        let indices = self.accessor(size_of_val(&batch.indices[..]), INDEX_BUFFER, indices);
        let mut primitive = json!({
            "attributes": {"POSITION": self.vectors(&batch.points)},
            "indices": indices,
            "mode": LINES,
        });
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
        let [r, g, b] = [r, g, b].map(linear_from_srgb);
        let material = json!({
            "pbrMetallicRoughness": {
                "baseColorFactor": [r, g, b, opacity],
                "metallicFactor": METALLIC,
                "roughnessFactor": ROUGHNESS,
            },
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
        let mut primitives = Vec::new();
        for (own_colour, mut primitive) in self.primitives[part].clone() {
            primitive["material"] = self.material(own_colour.unwrap_or(colour)).into();
            primitives.push(primitive);
        }
        let mesh = json!({"name": name, "primitives": primitives});
        let index = self.push("meshes", mesh);
        *self.meshes.entry((part, colour)).or_insert(index)
    }

    /// Adds a product's node after those of all that it places.
    fn node(&mut self, scene: &Scene, product: usize, mut node: Node, above: Inherited) -> usize {
        let product = &scene.tree.products[product];
        let product_colour = product.colour.or(above.assembly_colour);
        match &product.content {
            &Content::Part(part) if self.primitives[part].is_empty() => {}
            &Content::Part(part) => {
                let colour = above.instance_colour.or(product_colour).unwrap_or(PLAIN);
                node.mesh = Some(self.mesh(part, &product.name, colour));
            }
            Content::Assembly(instances) => {
                for (instance, label) in instances.iter().zip(scene.tree.labels(instances)) {
                    let inherited = Inherited {
                        instance_colour: above.instance_colour.or(instance.colour),
                        assembly_colour: product_colour,
                    };
                    let child = placed(&label, instance.placement);
                    node.children
                        .push(self.node(scene, instance.product, child, inherited));
                }
            }
        }
        self.push("nodes", node)
    }
}

/// The colours that reach a node from above.
#[derive(Clone, Copy, Default)]
struct Inherited {
    /// That of the outermost coloured instance.
    instance_colour: Option<Colour>,
    /// That of the innermost coloured assembly.
    assembly_colour: Option<Colour>,
}

/// The transfer function of sRGB, which is a straight line near black and a power above it.
fn linear_from_srgb(channel: f64) -> f64 {
    const STRAIGHT_UP_TO: f64 = 0.04045;
    if channel <= STRAIGHT_UP_TO {
        channel / 12.92
    } else {
        ((channel + 0.055) / 1.055).powf(2.4)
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
        scale: Some(DVec3::splat(METRES_PER_MILLIMETRE)),
        ..Node::default()
    };
    let root = gltf.node(scene, scene.tree.root(), upright, Inherited::default());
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
