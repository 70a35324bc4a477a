//! Globs over instance paths, matched one segment at a time while the tree is walked.
//!
//! A segment matches an instance's numbered label (`bolt:2`), its product's name or its own name.
//! `**` spans any depth, and a glob without a slash matches at any depth.

use brepress_base::name_glob::NameGlob;

/// The segment that spans any number of levels.
const ANY_DEPTH: &str = "**";

pub(super) struct PathGlob {
    segments: Vec<NameGlob>,
}

/// How far a glob has got along a path. A `**` can be read in several ways, so this is a set.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct GlobState {
    /// For each reading, the number of segments that it has used up, in rising order.
    consumed: Vec<usize>,
}

impl GlobState {
    /// The state above the root.
    pub fn start() -> Self {
        Self { consumed: vec![0] }
    }
}

impl PathGlob {
    pub fn new(text: &str) -> Self {
        let mut segments = Vec::new();
        let is_anchored = text.trim_end_matches('/').contains('/');
        if !is_anchored {
            segments.push(NameGlob::new(ANY_DEPTH));
        }
        let written = text.split('/').filter(|segment| !segment.is_empty());
        segments.extend(written.map(NameGlob::new));
        Self { segments }
    }

    /// Takes one step down the tree, to an instance that answers to any of `names`.
    pub fn advance(&self, state: &GlobState, names: &[&str]) -> GlobState {
        let mut consumed = Vec::new();
        for &first in &state.consumed {
            for (index, segment) in self.segments.iter().enumerate().skip(first) {
                if segment.text == ANY_DEPTH {
                    // At the end of a glob it stands for everything below. Elsewhere it takes this
                    // instance and stays, or it spans nothing and the next segment is tried.
                    let is_trailing = index + 1 == self.segments.len() && index > 0;
                    consumed.push(if is_trailing { index + 1 } else { index });
                    continue;
                }
                if names
                    .iter()
                    .any(|name| !name.is_empty() && segment.matches(name))
                {
                    consumed.push(index + 1);
                }
                break;
            }
        }
        consumed.sort_unstable();
        consumed.dedup();
        GlobState { consumed }
    }

    pub fn is_matched(&self, state: &GlobState) -> bool {
        state.consumed.last() == Some(&self.segments.len())
    }
}
