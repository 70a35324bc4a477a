//! Removal by healing: take faces away, and extend their neighbours until the solid closes again.
//!
//! One operator serves blends, chamfers, steps, slots and ribs. Here it removes a fillet between
//! the faces A and B, seen from the face C on which the fillet ends:
//!
//! ```text
//!        A                      A                       A
//!   ---------._            ---------o   x          -------------+
//!              `.  fillet                                       |
//!        C       |              C       o               C       |
//!                | B                    | B                     | B
//!
//!   before                 cut out: the edges      closed: all three
//!                          end loose at o, and     edges end where
//!                          the sharp edge at x     A, B and C meet
//! ```
//!
//! # Steps
//!
//! 1. A ribbon, such as a fillet, is known to become the edge between its two supports. That sharp
//!    edge is made first, and takes the place of the ribbon's two rails.
//! 2. The loops around the feature are loaded as linked half-edges, with the feature's rim cut out
//!    of them ([`half_edge`]). Any new faces are added ([`loft`]).
//! 3. What is left open are junctions, where edges end loose. A search finds the cheapest way to
//!    close each on its own ([`junction`], [`loose_end`]), and the edges are moved ([`close`]).
//! 4. The loops are written back with their pcurves and poles ([`rebuild`]) and seams ([`seam`]).
//! 5. The tolerances of the changed edges and vertices are measured ([`gaps`]).
//!
//! # Guarantees and limits
//!
//! After a success every loop is closed, every face around the feature has one outer loop, and the
//! changed edges lie close to their faces. Only unbounded surfaces are ever intersected, and the
//! kernel takes no part, so the cost follows the feature and not the part.
//!
//! Healing sees only the faces at the feature's rim. The caller must check that the result does not
//! cross itself or run into distant faces. Healing fails where a neighbour would be used up.

mod anchor;
mod close;
mod gaps;
mod half_edge;
mod junction;
pub(super) mod loft;
mod loose_end;
mod rail;
mod rebuild;
mod seam;
mod uv;

use std::collections::BTreeMap;
use std::sync::Arc;

use brepress_brep::tolerance::{RESOLUTION, Tolerances};
use brepress_brep::{Edge, EdgeId, Graph, Projector, intersection};

use crate::recognize::{Faces, Ribbon};
use crate::reduce::kept::{Failure, Kept};
use half_edge::{Cut, HalfEdge, LinkedLoops};
use loft::Loft;
use rail::Rail;

/// One attempt to remove some faces.
pub(super) struct Healing<'a> {
    pub faces: &'a Faces,
    pub ribbons: &'a [Ribbon],
    /// New faces for the neighbours to close against.
    pub lofts: &'a [Loft],
    /// How far the end of an edge may move, beyond the size of its own junction.
    pub reach: f64,
    /// Treat seams as edges. That helps where holes leave no straight way for a new one.
    pub keep_seams: bool,
}

/// The sharp edges that replace ribbons, each with its ribbon's size.
pub(super) type Wire = Vec<(EdgeId, f64)>;

impl Healing<'_> {
    /// Edits the graph. After an error the caller must roll it back.
    pub fn apply(&self, graph: &mut Graph, tolerances: Tolerances) -> Result<Wire, Failure> {
        let tolerances = tolerances.allowing(self.largest_vertex_tolerance(graph));

        let mut replacements = BTreeMap::new();
        let mut wire = Wire::new();
        for ribbon in self.ribbons {
            // A ribbon without rails of its own is healed as part of a junction.
            let Some([first, second]) = Rail::pair(graph, ribbon, self.faces) else {
                continue;
            };
            let sharp = HalfEdge::forward(add_sharp_edge(graph, [first, second], tolerances)?);
            replacements.insert(first.half, sharp);
            replacements.insert(second.half, sharp.twin());
            wire.push((sharp.edge, ribbon.size));
        }
        // The edges that a loft stands on stay, although they are on the rim.
        for half in self.lofts.iter().flat_map(Loft::half_edges) {
            replacements.insert(half, half);
        }

        let cut = Cut {
            faces: self.faces,
            replacements,
            keep_seams: self.keep_seams,
            tolerance: tolerances.loose,
        };
        let mut loops = LinkedLoops::load(graph, &cut)?;
        for loft in self.lofts {
            loft.insert(graph, &mut loops);
        }
        close::close_junctions(graph, &mut loops, self.reach, tolerances)?;

        for &face in self.faces {
            graph.delete_face(face);
        }
        let refitted = rebuild::write_loops(graph, &loops, tolerances)?;
        graph.sweep();
        gaps::update_tolerances(graph, &refitted, tolerances)?;

        // Closing may have shrunk a sharp edge to a point, or merged it into the next.
        wire.retain(|(edge, _)| graph.edges.contains_key(edge));
        Ok(wire)
    }

    /// How inexact the file already is at the feature.
    fn largest_vertex_tolerance(&self, graph: &Graph) -> f64 {
        self.faces
            .iter()
            .flat_map(|&face| graph.coedges(face))
            .map(|coedge| graph[graph[coedge.edge].start].tolerance)
            .fold(0.0, f64::max)
    }
}

/// Adds the edge in which two supports meet, beside the first rail. Its ends are placed later.
fn add_sharp_edge(
    graph: &mut Graph,
    rails: [Rail; 2],
    tolerances: Tolerances,
) -> Result<EdgeId, Failure> {
    /// The intersection is guided by this many chords of the rail.
    const CHORDS: usize = 8;
    /// The second try leaves out this many chords at each end.
    const TRIMMED: usize = 2;

    let [first, second] = rails.map(|rail| Projector::new(&graph[rail.host], tolerances));
    let supports = [&first, &second];
    let guide = rails[0].points(graph, CHORDS);
    // A rail may run out to where the supports touch or part, which spoils the first try.
    let (curve, range) = intersection(supports, &guide, tolerances)
        .or_else(|| intersection(supports, &guide[TRIMMED..=CHORDS - TRIMMED], tolerances))
        .ok_or_else(|| Kept::SupportsDoNotMeet.at([guide[CHORDS / 2]]))?;
    let placeholder = rails[0].half.head(graph);
    Ok(graph.add_edge(Edge {
        curve: Some(Arc::new(curve)),
        range,
        start: placeholder,
        end: placeholder,
        tolerance: RESOLUTION,
    }))
}
