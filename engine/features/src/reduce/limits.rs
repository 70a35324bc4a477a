//! What the rules allow the removal of one feature to do.

use brepress_brep::Graph;
use brepress_brep::tolerance::removal::SIZE_LIMIT_EXCESS;

use super::kept::Kept;
use crate::recognize::{Candidate, Kind};
use crate::rules::{Need, Rules, Way, Wrap};

/// The shares of a solid's volume that one removal may add and take away, unless the rules name the
/// feature or give a size. The inside of a bracket or a box exceeds them.
const MAX_FILL_SHARE: f64 = 0.35;
const MAX_CUT_SHARE: f64 = 0.15;

/// Whether a feature of this kind stands out, so that removing it takes material away.
pub(super) fn is_protrusion(kind: Kind) -> bool {
    matches!(kind, Kind::Boss | Kind::Rib)
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub wrap: Wrap,
    /// How far the surface may move.
    pub max_deviation: f64,
    solid_volume: f64,
    /// The share of the solid's volume by which that may change.
    max_volume_share: f64,
}

impl Limits {
    /// The limits for one candidate, or the reason why the rules keep it.
    pub fn for_candidate(
        graph: &Graph,
        rules: &Rules,
        candidate: &Candidate,
        solid_volume: f64,
        max_deviation: f64,
    ) -> Result<Self, Kept> {
        let mut sources = candidate
            .faces
            .iter()
            .flat_map(|&face| &graph[face].sources);
        let asked_way = sources.find_map(|source| rules.ways.get(source));
        let size_limit = rules.max_sizes.get(&candidate.kind).copied();
        // A rule that names the feature overrides all others.
        match asked_way {
            Some(&way) => check_way(candidate, way)?,
            None => {
                check_needs(graph, rules, candidate)?;
                if let Some(limit) = size_limit
                    && candidate.size > limit * (1.0 + SIZE_LIMIT_EXCESS)
                {
                    return Err(Kept::TooLarge { limit });
                }
            }
        }

        let unlimited = Self {
            wrap: rules.wrap,
            max_deviation: f64::INFINITY,
            solid_volume,
            max_volume_share: f64::INFINITY,
        };
        // The default limits only guard features about which the rules say nothing.
        if asked_way.is_some() || size_limit.is_some() {
            return Ok(unlimited);
        }
        let max_volume_share = match candidate.kind {
            Kind::Hole => f64::INFINITY,
            Kind::Concave => MAX_FILL_SHARE,
            kind if is_protrusion(kind) => MAX_CUT_SHARE,
            _ => return Ok(unlimited),
        };
        Ok(Self {
            max_deviation,
            max_volume_share,
            ..unlimited
        })
    }

    pub fn check_volume_change(self, change: f64) -> Result<(), Kept> {
        let share = (change / self.solid_volume).abs();
        if share > self.max_volume_share {
            Err(Kept::MainShape { share })
        } else {
            Ok(())
        }
    }
}

/// Wrapping only fills and smoothing only cuts. A blend or a chamfer goes with either.
fn check_way(candidate: &Candidate, way: Way) -> Result<(), Kept> {
    if way == Way::Keep {
        return Err(Kept::Asked);
    }
    let protrudes = is_protrusion(candidate.kind);
    let asks_to_fill = way == Way::Wrap;
    if candidate.ribbons.is_empty() && asks_to_fill == protrudes {
        return Err(Kept::OtherWay { protrudes });
    }
    Ok(())
}

/// Fails if another part needs one of the candidate's faces.
fn check_needs(graph: &Graph, rules: &Rules, candidate: &Candidate) -> Result<(), Kept> {
    match candidate
        .faces
        .iter()
        .find_map(|&face| rules.need(face, &graph[face].sources))
    {
        Some(Need::Mates) => Err(Kept::Mates),
        Some(Need::Room) => Err(Kept::Interferes),
        None => Ok(()),
    }
}
