//! The methods of removing a feature, cheapest first.

use std::collections::BTreeSet;

use brepress_brep::tolerance::Tolerances;
use brepress_brep::{EdgeId, FaceId, Graph};

use super::cap;
use super::defeature::defeature;
use super::heal::loft::Loft;
use super::heal::{Healing, Wire};
use super::kept::{Failure, Kept};
use super::site::rim_of;
use crate::recognize::{Candidate, Faces, Kind, Ribbon};
use crate::rules::Wrap;

/// A ribbon's sharp edge may end this many times its size away. Supports at 20° need about six.
const RIBBON_REACH: f64 = 8.0;

pub(super) enum Method {
    /// Drop the feature with the inner loops that it hangs on.
    Cap,
    /// Extend the neighbours until they meet.
    Extend {
        ribbons: Vec<Ribbon>,
        keep_seams: bool,
    },
    /// Extend them up to new faces: a wrap across a region, or caps on the blends that stay.
    Loft(Vec<Loft>),
    /// Ask the kernel's defeaturing.
    Kernel,
}

impl Method {
    /// The methods to try in turn. The last resorts are not among them.
    pub fn all_for(
        graph: &Graph,
        candidate: &Candidate,
        wrap: Wrap,
        tolerances: Tolerances,
    ) -> Vec<Self> {
        let faces = &candidate.faces;
        let ribbons = &candidate.ribbons;
        // If the feature holds another, capping fails with that reason, and nothing else can help.
        if ribbons.is_empty() && cap::rims(graph, faces) != Err(Kept::NoRim) {
            return vec![Self::Cap];
        }

        let mut methods = vec![Self::Extend {
            ribbons: ribbons.clone(),
            keep_seams: false,
        }];
        if rim_of(graph, faces).any(|(_, host)| may_block_new_seam(graph, host)) {
            methods.push(Self::Extend {
                ribbons: ribbons.clone(),
                keep_seams: true,
            });
        }
        if ribbons.is_empty()
            && let Some(ribbon) = as_closed_ribbon(graph, faces, candidate.size)
        {
            methods.push(Self::Extend {
                ribbons: vec![ribbon],
                keep_seams: false,
            });
        }
        if candidate.kind == Kind::Concave {
            let lofts = Loft::across(graph, faces, tolerances);
            let lofts = lofts.into_iter().map(|loft| Self::Loft(vec![loft]));
            if wrap == Wrap::Loft {
                methods = lofts.chain(methods).collect();
            } else {
                methods.extend(lofts);
            }
        }
        methods
    }

    /// Edits the graph. After an error the caller must roll it back.
    pub fn apply(
        &self,
        graph: &mut Graph,
        candidate: &Candidate,
        tolerances: Tolerances,
    ) -> Result<Wire, Failure> {
        let faces = &candidate.faces;
        let reach = if candidate.ribbons.is_empty() {
            candidate.size
        } else {
            candidate.size * RIBBON_REACH
        };
        let healing = match self {
            Self::Cap => {
                cap::cap(graph, faces)?;
                return Ok(Wire::new());
            }
            Self::Kernel => {
                defeature(graph, faces, tolerances)?;
                return Ok(Wire::new());
            }
            Self::Extend {
                ribbons,
                keep_seams,
            } => Healing {
                faces,
                ribbons,
                lofts: &[],
                reach,
                keep_seams: *keep_seams,
            },
            Self::Loft(lofts) => Healing {
                faces,
                ribbons: &candidate.ribbons,
                lofts,
                reach,
                keep_seams: false,
            },
        };
        healing.apply(graph, tolerances)
    }
}

/// Whether a face is round and has several holes, which may leave no straight way for a new seam.
fn may_block_new_seam(graph: &Graph, face: FaceId) -> bool {
    graph[face].surface.axis().is_some() && graph.loops_of(face).len() > 2
}

/// A feature with two rims, such as an undercut at a shoulder, may stand for one closed edge.
fn as_closed_ribbon(graph: &Graph, faces: &Faces, size: f64) -> Option<Ribbon> {
    let mut remaining: BTreeSet<_> = rim_of(graph, faces).map(|(edge, _)| edge).collect();
    let first = take_connected(graph, &mut remaining)?;
    let second = take_connected(graph, &mut remaining)?;
    remaining.is_empty().then(|| Ribbon {
        faces: faces.clone(),
        rails: [first, second],
        size,
    })
}

/// Takes the first edge out of a set, with all of the set that are connected to it.
fn take_connected(graph: &Graph, remaining: &mut BTreeSet<EdgeId>) -> Option<Vec<EdgeId>> {
    let mut connected = vec![remaining.pop_first()?];
    let mut visited = 0;
    while let Some(&edge) = connected.get(visited) {
        for vertex in [graph[edge].start, graph[edge].end] {
            connected.extend(
                graph
                    .edges_at(vertex)
                    .iter()
                    .filter(|edge| remaining.remove(edge)),
            );
        }
        visited += 1;
    }
    Some(connected)
}
