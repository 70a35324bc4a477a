//! Fits rules to the parts of one model. A glob or a face number that finds nothing is an error.

use std::collections::{BTreeMap, BTreeSet};

use brepress_base::error::{Error, suggestion};
use brepress_base::name_glob::NameGlob;
use brepress_brep::{Body, FaceId};

use crate::recognize::Kind;
use crate::rules::Rules;
use crate::rules::choices::{Interference, Need, Order, WallSide, Way};
use crate::rules::error::ScopeError;
use crate::rules::setting::{Entry, Setting};

/// An option that acts only through features of one kind.
struct KindOption {
    name: &'static str,
    kind: Kind,
    is_set: fn(&Rules) -> bool,
}

const KIND_OPTIONS: [KindOption; 4] = [
    KindOption {
        name: "envelope-error",
        kind: Kind::Envelope,
        is_set: |rules| rules.envelope_error.is_some(),
    },
    KindOption {
        name: "max-thickness",
        kind: Kind::Wall,
        is_set: |rules| rules.max_thickness.is_some(),
    },
    KindOption {
        name: "wall-side",
        kind: Kind::Wall,
        is_set: |rules| rules.wall_side != WallSide::default(),
    },
    KindOption {
        name: "beams",
        kind: Kind::Wall,
        is_set: |rules| rules.beams,
    },
];

impl Rules {
    /// Keeps every feature that has this face. An envelope would take it along with the rest.
    pub fn require(&mut self, face: FaceId, sources: &[u32], need: Need) {
        self.needed.insert(face, need);
        for &source in sources {
            self.needed_sources.insert(source, need);
        }
        self.kinds.retain(|&kind| kind != Kind::Envelope);
    }

    /// Why the assembly needs a face with this id and these STEP entities, if it does.
    pub fn need(&self, face: FaceId, sources: &[u32]) -> Option<Need> {
        if let Some(&need) = self.needed.get(&face) {
            return Some(need);
        }
        sources
            .iter()
            .find_map(|source| self.needed_sources.get(source).copied())
    }

    /// What simplifying one part depends on, with its STEP faces renumbered. Options that only the
    /// whole assembly needs are reset, so that equal parts make equal jobs.
    pub fn for_job(&self, renumbered: impl Fn(u32) -> Option<u32>) -> Self {
        Self {
            ways: renumber(&self.ways, &renumbered),
            needed_sources: renumber(&self.needed_sources, &renumbered),
            order: Order::default(),
            keep_mating: false,
            interference: Interference::default(),
            drop_hidden: false,
            drop_smaller_than: None,
            element_size: None,
            ..self.clone()
        }
    }

    /// The rules of each named part. `usual_size` is the element size, unless they give one.
    pub fn for_parts(&self, parts: &[(&str, &Body)], usual_size: f64) -> Result<Vec<Self>, Error> {
        let names: Vec<_> = parts.iter().map(|(name, _)| name.trim()).collect();
        let faces: Vec<_> = parts.iter().map(|(_, body)| step_faces(body)).collect();
        let common = Self {
            entries: Vec::new(),
            ways: BTreeMap::new(),
            element_size: Some(self.element_size.unwrap_or(usual_size)),
            ..self.clone()
        };
        let mut all = vec![common; parts.len()];

        for entry in &self.entries {
            // The last size is the one that a preset goes by, wherever that stands.
            if matches!(entry.setting, Setting::ElementSize(_)) {
                continue;
            }
            let covered = covered_parts(entry, &names, &faces)
                .map_err(|cause| Error::Request(format!("{}{cause}", entry.origin)))?;
            for part in covered {
                entry.setting.apply(&mut all[part]);
            }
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
        let mut warnings = Vec::new();
        for KindOption { name, kind, is_set } in KIND_OPTIONS {
            let has_effect = all
                .iter()
                .any(|rules| is_set(rules) && rules.kinds.contains(&kind));
            if all.iter().any(is_set) && !has_effect {
                warnings.push(format!(
                    "{name} does nothing: '{kind}' is not among the kinds to remove"
                ));
            }
        }
        warnings
    }
}

/// Faces that get no new number are left out.
fn renumber<T: Copy>(
    by_face: &BTreeMap<u32, T>,
    renumbered: impl Fn(u32) -> Option<u32>,
) -> BTreeMap<u32, T> {
    by_face
        .iter()
        .filter_map(|(&face, &value)| Some((renumbered(face)?, value)))
        .collect()
}

/// The numbers of the STEP entities that a body's faces came from.
fn step_faces(body: &Body) -> BTreeSet<u32> {
    let faces = body.faces.values();
    faces.flat_map(|face| &face.sources).copied().collect()
}

/// The parts that an entry changes, from the name and the STEP faces of each part.
fn covered_parts(
    entry: &Entry,
    names: &[&str],
    faces: &[BTreeSet<u32>],
) -> Result<Vec<usize>, ScopeError> {
    let mut covered = match &entry.parts {
        Some(glob) => matching_parts(glob.trim(), names)?,
        None => (0..names.len()).collect(),
    };
    let Setting::Feature(face, _) = entry.setting else {
        return Ok(covered);
    };
    covered.retain(|&part| faces[part].contains(&face));
    if !covered.is_empty() {
        return Ok(covered);
    }
    let glob = entry.parts.clone();
    if faces.iter().all(BTreeSet::is_empty) {
        Err(ScopeError::NoFaceNumbers { face, glob })
    } else {
        Err(ScopeError::UnknownFace { face, glob })
    }
}

fn matching_parts(pattern: &str, names: &[&str]) -> Result<Vec<usize>, ScopeError> {
    let glob = NameGlob::new(pattern);
    let mut found = Vec::new();
    for (part, name) in names.iter().enumerate() {
        // A name also matches as `info` prints it, with underscores for its slashes.
        if glob.matches(name) || glob.matches(&name.replace('/', "_")) {
            found.push(part);
        }
    }
    if found.is_empty() {
        return Err(ScopeError::UnknownPart {
            glob: pattern.to_owned(),
            suggestion: suggestion(pattern, names.iter().copied()),
        });
    }
    Ok(found)
}
