//! Groups a body's faces into solids and sheets, and tells a solid's outer shell from its voids.

use std::collections::BTreeMap;

use brepress_brep::{Body, FaceId, LoopId, ShellId, spaced};
use glam::{DVec2, DVec3};

/// Steps along a coedge and across a face. A void is smaller than what holds it, and its volume has
/// the other sign, so a rough figure is enough.
const VOLUME_STEPS: usize = 8;

/// The faces of one shell.
pub(super) type Faces = Vec<FaceId>;

pub(super) struct Solid {
    pub outer: Faces,
    pub voids: Vec<Faces>,
}

#[derive(Default)]
pub(super) struct Shells {
    pub solids: Vec<Solid>,
    /// A face that has no shell is a sheet of its own.
    pub sheets: Vec<Faces>,
}

impl Shells {
    pub fn of(body: &Body, loops: &BTreeMap<FaceId, Vec<LoopId>>) -> Self {
        let mut shells = Self::default();
        let mut by_shell: BTreeMap<ShellId, Faces> = BTreeMap::new();
        for (&id, face) in &body.faces {
            match face.shell {
                Some(shell) => by_shell.entry(shell).or_default().push(id),
                None => shells.sheets.push(vec![id]),
            }
        }
        let mut by_solid: BTreeMap<u32, Vec<Faces>> = BTreeMap::new();
        for (shell, faces) in by_shell {
            match body[shell].solid {
                Some(solid) => by_solid.entry(solid).or_default().push(faces),
                None => shells.sheets.push(faces),
            }
        }
        for mut voids in by_solid.into_values() {
            let outer = voids.remove(outermost(body, loops, &voids));
            shells.solids.push(Solid { outer, voids });
        }
        shells
    }
}

fn outermost(body: &Body, loops: &BTreeMap<FaceId, Vec<LoopId>>, shells: &[Faces]) -> usize {
    if shells.len() == 1 {
        return 0;
    }
    let volumes = shells.iter().map(|faces| {
        let rings: Vec<LoopId> = faces
            .iter()
            .flat_map(|face| &loops[face])
            .copied()
            .collect();
        rough_volume(body, &rings)
    });
    let largest = volumes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    largest.map_or(0, |(index, _)| index)
}

/// The divergence theorem makes the volume an integral over the faces. Green's theorem makes that
/// an integral round their loops, of the same integrand summed along u.
fn rough_volume(body: &Body, rings: &[LoopId]) -> f64 {
    let mut centre: Option<DVec3> = None;
    let mut volume = 0.0;
    for &ring in rings {
        let surface = &body[body[ring].face].surface;
        let mut first_u = None;
        for coedge in &body[ring].coedges {
            let parameters = spaced(body.span(coedge), VOLUME_STEPS);
            let path: Vec<DVec2> = parameters.map(|t| body.uv_on(coedge, surface, t)).collect();
            let centre = *centre.get_or_insert_with(|| surface.point(path[0]));
            let first_u = *first_u.get_or_insert(path[0].x);
            for step in path.windows(2) {
                let middle = step[0].midpoint(step[1]);
                let width = (middle.x - first_u) / VOLUME_STEPS as f64;
                for strip in 0..VOLUME_STEPS {
                    let u = first_u + width * (strip as f64 + 0.5);
                    let [point, du, dv] = surface.jet(middle.with_x(u));
                    volume += (point - centre).dot(du.cross(dv)) * width * (step[1].y - step[0].y);
                }
            }
        }
    }
    volume / 3.0
}
