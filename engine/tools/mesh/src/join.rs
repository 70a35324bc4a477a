//! Joins loose trimmed surfaces, as IGES has them, by the boundaries that they share.

use std::collections::BTreeSet;
use std::fmt::Display;

use brepress_brep::Body;
use brepress_brep::facets::Quality;
use brepress_kernel::KernelBody;
use brepress_model::assembly::{Content, Instance, Scene};
use brepress_pipeline::build::{Job, JobKind};
use glam::DAffine3;
use serde::{Deserialize, Serialize};

/// Boundaries this close are one, as shares of the diagonal. The wider gap is for what the narrower
/// leaves.
const SEWING_GAP_SHARES: [f64; 2] = [1e-4, 1e-3];

/// Whether a body is faces that no shell joins, with or without wires.
pub(crate) fn is_loose(body: &Body) -> bool {
    let mut shells = BTreeSet::new();
    for (&id, face) in &body.faces {
        let shares_a_shell = face.shell.is_some_and(|shell| !shells.insert(shell));
        if shares_a_shell || body.solid_of(id).is_some() {
            return false;
        }
    }
    !body.faces.is_empty()
}

/// A product that is a single loose face.
struct LooseFace {
    product: usize,
    part: usize,
}

/// Where an assembly places several loose faces as parts of their own, makes them one part with its
/// name. Only parts that `may_join` are taken, and those that are merged are left empty.
pub(crate) fn gather_loose_faces(scene: &mut Scene, may_join: impl Fn(usize) -> bool) {
    let mut placement_counts = vec![0_usize; scene.tree.products.len()];
    for product in &scene.tree.products {
        for instance in product.instances() {
            placement_counts[instance.product] += 1;
        }
    }

    for assembly in 0..scene.tree.products.len() {
        let faces: Vec<_> = scene.tree.products[assembly]
            .instances()
            .iter()
            .filter(|instance| placement_counts[instance.product] == 1)
            .filter_map(|instance| loose_face(scene, instance))
            .filter(|face| may_join(face.part))
            .collect();
        let [first, others @ ..] = &faces[..] else {
            continue;
        };
        if others.is_empty() {
            continue;
        }

        merge_bodies(scene, first, others);
        scene.tree.products[first.product].name = scene.tree.products[assembly].name.clone();
        for merged in others {
            placement_counts[merged.product] = 0;
        }
        if let Content::Assembly(instances) = &mut scene.tree.products[assembly].content {
            instances.retain(|instance| placement_counts[instance.product] > 0);
        }
    }
}

/// The face that an instance places, if it is a single loose one and is not moved.
fn loose_face(scene: &Scene, instance: &Instance) -> Option<LooseFace> {
    let product = instance.product;
    let Content::Part(part) = scene.tree.products[product].content else {
        return None;
    };
    let (body, _) = &scene.bodies[part];
    let qualifies =
        instance.placement == DAffine3::IDENTITY && body.faces.len() == 1 && is_loose(body);
    qualifies.then_some(LooseFace { product, part })
}

/// Moves the bodies of `others` into that of `target`.
fn merge_bodies(scene: &mut Scene, target: &LooseFace, others: &[LooseFace]) {
    for other in others {
        let (body, _) = &mut scene.bodies[other.part];
        let face = std::mem::take(body);
        let (merged, _) = &mut scene.bodies[target.part];
        merged.absorb(face);
    }
    let (merged, quality) = &mut scene.bodies[target.part];
    *quality = Quality::for_body(merged);
}

/// Why loose faces could not be sewn.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SewError {
    #[error("{message}")]
    Kernel { message: String },
    #[error("faces would be lost")]
    FacesLost { before: usize, after: usize },
}

impl SewError {
    fn kernel(cause: impl Display) -> Self {
        Self::Kernel {
            message: cause.to_string(),
        }
    }
}

/// Sews a body in a worker, since the kernel may crash or hang.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sew(pub Body);

inventory::submit!(JobKind::of::<Sew>());

impl Job for Sew {
    const TAG: u8 = 5;
    type Output = Body;
    type Failure = SewError;

    fn run(self) -> Result<Body, SewError> {
        let Self(mut body) = self;
        let diagonal = Quality::for_body(&body).diagonal;
        let before = body.faces.len();
        // Only the faces are sewn, and the wires are put back afterwards.
        let wires = body.take_wires();

        let mut shape = body.to_shape().map_err(SewError::kernel)?;
        for share in SEWING_GAP_SHARES {
            shape = shape.sewn(share * diagonal).map_err(SewError::kernel)?;
        }
        let mut sewn = Body::from_flat(&shape.to_flat().map_err(SewError::kernel)?);
        let after = sewn.faces.len();
        if after != before {
            return Err(SewError::FacesLost { before, after });
        }
        sewn.absorb(wires);
        Ok(sewn)
    }
}
