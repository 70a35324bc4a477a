//! Joins loose trimmed surfaces, as IGES has them, by the boundaries that they share.

use brepress_kernel::KernelBody;
use brepress_pipeline::build::Job;
use glam::DAffine3;

use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_model::assembly::{Content, Instance, Scene};

/// Boundaries this close are one, as shares of the diagonal. The wider gap is for what the narrower leaves.
const GAPS: [f64; 2] = [1e-4, 1e-3];

/// Whether a body is faces that no shell holds, with or without wires.
pub fn is_loose(body: &Body) -> bool {
    let mut shells = std::collections::BTreeSet::new();
    !body.faces.is_empty()
        && body.faces.iter().all(|(&id, face)| {
            body.solid_of(id).is_none() && face.shell.is_none_or(|shell| shells.insert(shell))
        })
}

/// Where an assembly places several loose faces as parts of their own, makes them one part with its name.
/// Only parts that `may_join` are taken, and those that are merged are left empty.
pub fn gather_loose_faces(scene: &mut Scene, may_join: impl Fn(usize) -> bool) {
    let mut placings = vec![0; scene.tree.products.len()];
    scene
        .tree
        .products
        .iter()
        .flat_map(|product| product.instances())
        .for_each(|i| placings[i.product] += 1);
    for index in 0..scene.tree.products.len() {
        let loose = |instance: &Instance| {
            let Content::Part(part) = scene.tree.products[instance.product].content else {
                return None;
            };
            let is_alone =
                placings[instance.product] == 1 && instance.placement == DAffine3::IDENTITY;
            (is_alone
                && may_join(part)
                && scene.bodies[part].0.faces.len() == 1
                && is_loose(&scene.bodies[part].0))
            .then_some((instance.product, part))
        };
        let found: Vec<_> = scene.tree.products[index]
            .instances()
            .iter()
            .filter_map(loose)
            .collect();
        let [(heir_product, heir), others @ ..] = &found[..] else {
            continue;
        };
        for &(product, part) in others {
            let body = std::mem::take(&mut scene.bodies[part].0);
            scene.bodies[*heir].0.absorb(body);
            placings[product] = 0;
        }
        if !others.is_empty() {
            scene.bodies[*heir].1 = Quality::for_body(&scene.bodies[*heir].0);
            scene.tree.products[*heir_product].name = scene.tree.products[index].name.clone();
        }
        if let Content::Assembly(instances) = &mut scene.tree.products[index].content {
            instances.retain(|instance| placings[instance.product] > 0);
        }
    }
}

pub fn sew(body: &Body) -> Result<Body, String> {
    let diagonal = Quality::for_body(body).diagonal;
    let mut faces = body.clone();
    let wires = faces.take_wires();
    let sewn = faces.to_shape().and_then(|shape| {
        GAPS.iter()
            .try_fold(shape, |shape, gap| shape.sewn(gap * diagonal))
    });
    let mut sewn = Body::from_flat(
        &sewn
            .and_then(|shape| shape.to_flat())
            .map_err(|error| error.0)?,
    );
    if sewn.faces.len() != body.faces.len() {
        return Err("faces would be lost".into());
    }
    sewn.absorb(wires);
    Ok(sewn)
}

/// Sews a body in a worker.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Sew(pub Body);

inventory::submit!(brepress_pipeline::build::JobKind::of::<Sew>());

impl Job for Sew {
    const TAG: u8 = 5;
    type Output = Body;
    type Failure = String;

    fn run(self) -> Result<Body, String> {
        sew(&self.0)
    }
}
