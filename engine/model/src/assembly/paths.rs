//! Globs over instance paths, matched one segment at a time while the tree is walked.
//!
//! A segment matches an instance's numbered label (`bolt:2`), its product's name or its own name.
//! `**` spans any depth, and a glob without a slash matches at any depth.

use brepress_base::name_glob::NameGlob;

pub(super) struct PathGlob(Vec<NameGlob>);

impl PathGlob {
    pub fn new(text: &str) -> Self {
        let anywhere = (!text.trim_end_matches('/').contains('/')).then_some("**");
        Self(
            anywhere
                .into_iter()
                .chain(text.split('/').filter(|segment| !segment.is_empty()))
                .map(NameGlob::new)
                .collect(),
        )
    }

    /// Takes one step down the tree. A state is the number of segments matched so far.
    pub fn advance(&self, states: &[usize], names: &[&str]) -> Vec<usize> {
        let mut next = Vec::new();
        for &state in states {
            for (at, segment) in self.0.iter().enumerate().skip(state) {
                if segment.text == "**" {
                    // At the end it stands for everything below; elsewhere it may also span nothing.
                    next.push(if at + 1 == self.0.len() && at > 0 {
                        at + 1
                    } else {
                        at
                    });
                    continue;
                }
                next.extend(
                    names
                        .iter()
                        .any(|name| !name.is_empty() && segment.matches(name))
                        .then_some(at + 1),
                );
                break;
            }
        }
        next.sort_unstable();
        next.dedup();
        next
    }

    pub fn is_matched(&self, states: &[usize]) -> bool {
        states.last() == Some(&self.0.len())
    }
}
