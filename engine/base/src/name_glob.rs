//! Globs over the names of parts and instances.

use globset::{GlobBuilder, GlobMatcher};

/// A name pattern. Names that hold glob characters, such as `M5 [steel]`, also match as typed.
pub struct NameGlob {
    pub text: String,
    glob: Option<GlobMatcher>,
}

impl NameGlob {
    pub fn new(text: &str) -> Self {
        let glob = GlobBuilder::new(text.trim())
            .build()
            .ok()
            .map(|glob| glob.compile_matcher());
        Self {
            text: text.trim().to_owned(),
            glob,
        }
    }

    pub fn matches(&self, name: &str) -> bool {
        self.text == name.trim()
            || self
                .glob
                .as_ref()
                .is_some_and(|glob| glob.is_match(name.trim()))
    }
}
