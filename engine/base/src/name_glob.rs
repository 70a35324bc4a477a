//! Globs over the names of parts and instances.

use globset::{Glob, GlobMatcher};

/// A name pattern. Names that hold glob characters, such as `M5 [steel]`, also match as typed.
pub struct NameGlob {
    pub text: String,
    /// There is none if the text is not a valid glob.
    glob: Option<GlobMatcher>,
}

impl NameGlob {
    pub fn new(text: &str) -> Self {
        let text = text.trim();
        Self {
            text: text.to_owned(),
            glob: Glob::new(text).ok().map(|glob| glob.compile_matcher()),
        }
    }

    /// Spaces around the name do not count.
    pub fn matches(&self, name: &str) -> bool {
        let name = name.trim();
        self.text == name || self.glob.as_ref().is_some_and(|glob| glob.is_match(name))
    }
}
