//! Fits rules to the parts of one model. A glob or a face number that finds nothing is an error.

use std::collections::BTreeSet;

use super::setting::Setting;
use super::{Entry, Need, Rules, Way};
use crate::recognize::Kind;
use brepress_base::error::Error;
use brepress_base::error::suggestion;
use brepress_base::name_glob::NameGlob;
use brepress_brep::{Body, FaceId};

impl Rules {
    /// Keeps every feature that has this face. An envelope would take it along with the rest.
    pub fn require(&mut self, face: FaceId, sources: &[u32], need: Need) {
        self.needed.insert(face, need);
        self.needed_sources
            .extend(sources.iter().map(|&source| (source, need)));
        self.kinds.retain(|&kind| kind != Kind::Envelope);
    }

    /// What simplifying one part depends on, with its faces renumbered, and without what only the whole needs.
    pub fn for_job(&self, renumbered: impl Fn(u32) -> Option<u32>) -> Self {
        let (order, keep_mating, interference, drop_hidden, drop_smaller_than, element_size) =
            Default::default();
        Self {
            ways: self
                .ways
                .iter()
                .filter_map(|(&face, &way)| Some((renumbered(face)?, way)))
                .collect(),
            needed_sources: self
                .needed_sources
                .iter()
                .filter_map(|(&face, &need)| Some((renumbered(face)?, need)))
                .collect(),
            order,
            keep_mating,
            interference,
            drop_hidden,
            drop_smaller_than,
            element_size,
            ..self.clone()
        }
    }

    pub fn need(&self, face: FaceId, sources: &[u32]) -> Option<Need> {
        self.needed
            .get(&face)
            .or_else(|| {
                sources
                    .iter()
                    .find_map(|source| self.needed_sources.get(source))
            })
            .copied()
    }

    /// The rules of each named part. `usual_size` is the element size, unless they give one.
    pub fn for_parts(&self, parts: &[(&str, &Body)], usual_size: f64) -> Result<Vec<Self>, Error> {
        let names: Vec<_> = parts.iter().map(|(name, _)| name.trim()).collect();
        let sources = |body: &Body| {
            body.faces
                .values()
                .flat_map(|face| &face.sources)
                .copied()
                .collect()
        };
        let faces: Vec<BTreeSet<u32>> = parts.iter().map(|(_, body)| sources(body)).collect();
        let element_size = self.element_size.or(Some(usual_size));
        let mut all = vec![
            Self {
                entries: Vec::new(),
                ways: Default::default(),
                element_size,
                ..self.clone()
            };
            parts.len()
        ];
        // The last size is the one that a preset goes by, wherever that stands.
        for entry in self
            .entries
            .iter()
            .filter(|entry| !matches!(entry.setting, Setting::ElementSize(_)))
        {
            let covered = entry.covered(&names, &faces);
            let covered =
                covered.map_err(|cause| Error::Request(format!("{}{cause}", entry.origin)))?;
            covered
                .into_iter()
                .for_each(|part| entry.setting.apply(&mut all[part]));
        }
        for rules in &mut all {
            // An envelope or a mid-surface would take a kept feature along with the rest.
            if rules.ways.values().any(|&way| way == Way::Keep) {
                rules.kinds.retain(|&kind| !kind.replaces_solid());
            }
        }
        Ok(all)
    }

    /// A warning for each option that is set only for parts whose kinds leave it nothing to do.
    pub fn idle_options(all: &[Self]) -> Vec<String> {
        let idle = |option: &str, kind: Kind, is_set: fn(&Self) -> bool| {
            let mut setting = all.iter().filter(|rules| is_set(rules)).peekable();
            (setting.peek().is_some() && !setting.any(|rules| rules.kinds.contains(&kind))).then(
                || format!("{option} does nothing: '{kind}' is not among the kinds to remove"),
            )
        };
        let warnings = [
            idle("envelope-error", Kind::Envelope, |rules| {
                rules.envelope_error.is_some()
            }),
            idle("max-thickness", Kind::Wall, |rules| {
                rules.max_thickness.is_some()
            }),
            idle("wall-side", Kind::Wall, |rules| {
                rules.wall_side != Default::default()
            }),
            idle("beams", Kind::Wall, |rules| rules.beams),
        ];
        warnings.into_iter().flatten().collect()
    }
}

impl Entry {
    /// The parts that it changes, from the name and the STEP faces of each.
    fn covered(&self, names: &[&str], faces: &[BTreeSet<u32>]) -> Result<Vec<usize>, String> {
        let mut covered = match &self.parts {
            Some(glob) => matching(glob.trim(), names)?,
            None => (0..names.len()).collect(),
        };
        let Setting::Feature(face, _) = self.setting else {
            return Ok(covered);
        };
        covered.retain(|&part| faces[part].contains(&face));
        if !covered.is_empty() {
            return Ok(covered);
        }
        let which = self
            .parts
            .as_ref()
            .map(|glob| format!(" that matches '{glob}'"))
            .unwrap_or_default();
        let hint = if faces.iter().all(BTreeSet::is_empty) {
            "only a model that comes from STEP has face numbers"
        } else {
            "'brepress features' lists the faces"
        };
        Err(format!("no part{which} has the STEP face #{face}: {hint}"))
    }
}

/// A name also matches as `info` prints it.
fn matching(text: &str, names: &[&str]) -> Result<Vec<usize>, String> {
    let glob = NameGlob::new(text);
    let found = (0..names.len())
        .filter(|&part| glob.matches(names[part]) || glob.matches(&names[part].replace('/', "_")));
    Some(found.collect::<Vec<_>>())
        .filter(|found| !found.is_empty())
        .ok_or_else(|| {
            format!(
                "no part's name matches '{text}'{}",
                suggestion(text, names.iter().copied())
            )
        })
}
