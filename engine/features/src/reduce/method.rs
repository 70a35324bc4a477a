//! The ways to remove a feature, cheapest first.

use super::defeature::defeature;
use super::heal::{Healing, Loft, Wire};
use super::{Failure, Kept, cap};
use crate::recognize::Kind;
use crate::recognize::{Candidate, Ribbon};
use crate::rules::Wrap;
use brepress_brep::tolerance::Tolerances;
use brepress_brep::{EdgeId, Graph};

/// A ribbon's sharp edge may end this many times its size away. Supports at 20° need about six.
const RIBBON_REACH: f64 = 8.0;

pub(super) enum Method {
    Cap,
    Extend {
        ribbons: Vec<Ribbon>,
        keep_seams: bool,
    },
    /// Extend up to new faces: a wrap across a region, or caps on the blends that stay.
    Loft(Vec<Loft>),
    Kernel,
}

impl Method {
    pub fn all_for(
        graph: &Graph,
        candidate: &Candidate,
        wrap: Wrap,
        tolerances: Tolerances,
    ) -> Vec<Self> {
        let faces = &candidate.faces;
        if candidate.ribbons.is_empty() && cap::rims(graph, faces) != Err(Kept::NoRim) {
            return vec![Self::Cap];
        }
        let extend = |ribbons: &[Ribbon], keep_seams| Self::Extend {
            ribbons: ribbons.to_vec(),
            keep_seams,
        };
        let mut methods = vec![extend(&candidate.ribbons, false)];
        let mut hosts = faces
            .iter()
            .flat_map(|&face| graph.neighbours(face))
            .filter(|(_, host)| !faces.contains(host));
        if hosts
            .any(|(_, host)| graph[host].surface.axis().is_some() && graph.loops_of(host).len() > 2)
        {
            methods.push(extend(&candidate.ribbons, true));
        }
        if candidate.ribbons.is_empty() {
            methods.extend(as_ring(graph, candidate).map(|ring| extend(&[ring], false)));
        }
        if candidate.kind == Kind::Concave {
            let at = if wrap == Wrap::Loft { 0 } else { methods.len() };
            methods.splice(
                at..at,
                Loft::across(graph, faces, tolerances)
                    .into_iter()
                    .map(|loft| Self::Loft(vec![loft])),
            );
        }
        methods
    }

    pub fn apply(
        &self,
        graph: &mut Graph,
        candidate: &Candidate,
        tolerances: Tolerances,
    ) -> Result<Wire, Failure> {
        let reach = candidate.size
            * if candidate.ribbons.is_empty() {
                1.0
            } else {
                RIBBON_REACH
            };
        let plain = Healing {
            faces: &candidate.faces,
            ribbons: &[],
            lofts: &[],
            reach,
            keep_seams: false,
        };
        match self {
            Self::Cap => Ok(cap::cap(graph, &candidate.faces).map(|()| Wire::new())?),
            Self::Kernel => {
                Ok(defeature(graph, &candidate.faces, tolerances).map(|()| Wire::new())?)
            }
            Self::Extend {
                ribbons,
                keep_seams,
            } => Healing {
                ribbons,
                keep_seams: *keep_seams,
                ..plain
            }
            .apply(graph, tolerances),
            Self::Loft(lofts) => Healing {
                lofts,
                ribbons: &candidate.ribbons,
                ..plain
            }
            .apply(graph, tolerances),
        }
    }
}

/// A feature with two rims, such as an undercut at a shoulder, may stand in place of one closed edge.
fn as_ring(graph: &Graph, candidate: &Candidate) -> Option<Ribbon> {
    let faces = &candidate.faces;
    let rim = faces
        .iter()
        .flat_map(|&face| graph.neighbours(face))
        .filter(|(_, host)| !faces.contains(host));
    let mut left: std::collections::BTreeSet<EdgeId> = rim.map(|(edge, _)| edge).collect();
    let mut take_rim = || {
        let (mut rim, mut done) = (vec![left.pop_first()?], 0);
        while let Some(edge) = rim.get(done).map(|&edge| &graph[edge]) {
            let touching = [edge.start, edge.end]
                .into_iter()
                .flat_map(|end| graph.edges_at(end));
            rim.extend(touching.filter(|edge| left.remove(edge)));
            done += 1;
        }
        Some(rim)
    };
    let rails = [take_rim()?, take_rim()?];
    left.is_empty().then(|| Ribbon {
        faces: faces.clone(),
        rails,
        size: candidate.size,
    })
}
