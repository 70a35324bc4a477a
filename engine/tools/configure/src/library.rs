//! A library folder, read into flat tables by dotted key.
//!
//! The assembly, its parts and their sub-parts are scopes. A name is looked up in its own scope, and then
//! in those around it.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;

use super::node::{Node, Outcome, joined};
use super::option::{ShapeOption, is_within};
use super::parameter::Parameter;
use brepress_base::error::suggestion;

pub(super) const MAIN_FILE: &str = "assembly.toml";
const SHARED_KEYS: [&str; 5] = ["about", "parameters", "options", "frames", "shapes"];
const PART_KEYS: [&str; 3] = ["colour", "bodies", "sub_parts"];
const ASSEMBLY_KEYS: [&str; 4] = ["name", "parts", "assemblies", "place"];
/// Limits, far above real use, on files that use each other.
const MAX_SCOPES: usize = 20_000;
const MAX_DEPTH: usize = 30;

/// A value, and the scope of the names in it.
#[derive(Clone)]
pub(super) struct Scoped {
    pub node: Node,
    pub scope: String,
}

pub(super) struct Library {
    pub root: Node,
    pub name: String,
    pub parameters: IndexMap<String, Parameter>,
    pub options: IndexMap<String, ShapeOption>,
    pub frames: IndexMap<String, Scoped>,
    pub shapes: IndexMap<String, Scoped>,
    pub bodies: IndexMap<String, Scoped>,
    /// The parts and sub-parts, each with its colour if it names one.
    pub scopes: IndexMap<String, Option<Node>>,
    folder: PathBuf,
}

impl Library {
    pub fn open(path: &Path) -> Outcome<Self> {
        let main = if path.is_file() {
            path.to_owned()
        } else {
            path.join(MAIN_FILE)
        };
        let root = Node::read(&main)?;
        let (name, folder) = (
            root.need("name")?.text()?.to_owned(),
            brepress_base::output::folder_of(&main).to_owned(),
        );
        let (parameters, options, frames, shapes, bodies, scopes) = Default::default();
        let mut library = Self {
            root: root.clone(),
            name,
            parameters,
            options,
            frames,
            shapes,
            bodies,
            scopes,
            folder,
        };
        library.add(
            root.only(&[&SHARED_KEYS[..], &ASSEMBLY_KEYS].concat())?,
            "",
            &mut Vec::new(),
        )?;
        for (key, option) in &library.options {
            let mirrored = option
                .symmetry
                .iter()
                .flat_map(|symmetry| [&symmetry.reference, &symmetry.target]);
            let known = || {
                library
                    .bodies
                    .keys()
                    .chain(library.scopes.keys())
                    .map(String::as_str)
            };
            let mut named = option
                .choices
                .iter()
                .flat_map(|(_, bodies)| bodies)
                .chain(mirrored);
            if let Some(body) = named.find(|body| !known().any(|known| known == *body)) {
                return Err(option.node.fault(format!(
                    "there is no body or part '{body}'{}",
                    suggestion(body, known())
                )));
            } else if library.parameters.contains_key(key) {
                return Err(option.node.fault("a parameter has this name too"));
            } else if option.symmetry.as_ref().is_some_and(|each| {
                part_of(&each.reference) != part_of(&each.target)
                    || is_within(&each.reference, &each.target)
            }) {
                return Err(option
                    .node
                    .fault("the reference and the target must be different bodies of one part"));
            }
        }
        Ok(library)
    }

    fn add(&mut self, node: &Node, scope: &str, open: &mut Vec<PathBuf>) -> Outcome<()> {
        let entries = |section: &str| {
            let pairs = node.section(section)?;
            match pairs
                .iter()
                .find(|(name, _)| name.is_empty() || name.contains('.'))
            {
                Some((_, dotted)) => Err(dotted.fault("a name cannot be empty or hold a dot")),
                None => Ok(pairs.iter().map(|(name, node)| (joined(scope, name), node))),
            }
        };
        for (key, node) in entries("parameters")? {
            self.parameters.insert(key, Parameter::new(node, scope)?);
        }
        for (key, node) in entries("options")? {
            self.options.insert(key, ShapeOption::new(node, scope)?);
        }
        for (section, table) in [
            ("frames", &mut self.frames),
            ("shapes", &mut self.shapes),
            ("bodies", &mut self.bodies),
        ] {
            table.extend(entries(section)?.map(|(key, node)| {
                (
                    key,
                    Scoped {
                        node: node.clone(),
                        scope: scope.to_owned(),
                    },
                )
            }));
        }
        entries(if scope.is_empty() {
            "parts"
        } else {
            "sub_parts"
        })?
        .try_for_each(|(key, node)| self.add_part(node, &key, scope, open))
    }

    /// A part is a file's name, a table that names a file and sets its values, or a table that is the part.
    fn add_part(
        &mut self,
        entry: &Node,
        key: &str,
        outer: &str,
        open: &mut Vec<PathBuf>,
    ) -> Outcome<()> {
        if self.scopes.len() >= MAX_SCOPES || open.len() >= MAX_DEPTH {
            return Err(entry.fault(format!(
                "a library has at most {MAX_SCOPES} parts and sub-parts, {MAX_DEPTH} files deep"
            )));
        }
        let keys = [&SHARED_KEYS[..], &PART_KEYS].concat();
        let Some(name) = entry.get("file").or(entry.text().is_ok().then_some(entry)) else {
            self.scopes
                .insert(key.to_owned(), entry.get("colour").cloned());
            return self.add(entry.only(&[&keys[..], &["file"]].concat())?, key, open);
        };
        let relative = PathBuf::from(name.text()?.replace('\\', "/"));
        let path = self.folder.join(&relative);
        let real = path
            .canonicalize()
            .map_err(|error| name.fault(format!("cannot open {}: {error}", path.display())))?;
        if !relative
            .components()
            .all(|step| matches!(step, Component::Normal(_) | Component::CurDir))
            || !real.is_file()
        {
            return Err(name.fault("name a file within the library's folder"));
        } else if open.contains(&real) {
            return Err(name.fault(format!("{} contains itself", relative.display())));
        }
        let file = Node::read(&path)?;
        self.scopes.insert(
            key.to_owned(),
            entry.get("colour").or(file.get("colour")).cloned(),
        );
        open.push(real);
        self.add(file.only(&keys)?, key, open)?;
        open.pop();
        if entry.text().is_err() {
            entry.only(&["file", "set", "colour"])?;
        }
        for (name, value) in entry.get("set").map_or(Ok(Vec::new()), leaves)? {
            let inner = joined(key, &name);
            match (
                self.parameters.get_mut(&inner),
                self.options.get_mut(&inner),
            ) {
                (Some(parameter), _) => parameter.bind(value, outer),
                (_, Some(option)) => option
                    .choose(&value.typed()?)
                    .map_err(|cause| value.fault(cause))?,
                _ => return Err(value.fault(self.unknown(&inner))),
            }
        }
        Ok(())
    }

    fn unknown(&self, key: &str) -> String {
        let keys = || {
            self.parameters
                .keys()
                .chain(self.options.keys())
                .map(String::as_str)
        };
        // A key that lacks its part is nearer than any mistyped one.
        let whole = keys()
            .find(|known| known.ends_with(&format!(".{key}")))
            .map(|known| format!("; did you mean '{known}'?"));
        format!(
            "there is no option or parameter '{key}'{}",
            whole.unwrap_or_else(|| suggestion(key, keys()))
        )
    }

    /// A cause says where the value is defined.
    pub fn set(&mut self, key: &str, typed: &str) -> Result<(), String> {
        let (outcome, node) = match (self.parameters.get_mut(key), self.options.get_mut(key)) {
            (Some(parameter), _) => (parameter.set(typed), &parameter.source.0),
            (_, Some(option)) => (option.choose(typed), &option.node),
            _ => return Err(self.unknown(key)),
        };
        outcome.map_err(|cause| {
            format!(
                "cannot set {key} ({}, line {}): {cause}",
                node.file.display(),
                node.line
            )
        })
    }
}

/// The values in nested tables, by dotted key.
pub(super) fn leaves(table: &Node) -> Outcome<Vec<(String, &Node)>> {
    let mut found = Vec::new();
    for (name, node) in table.pairs()? {
        match leaves(node) {
            Ok(below) => found.extend(
                below
                    .into_iter()
                    .map(|(key, leaf)| (joined(name, &key), leaf)),
            ),
            Err(_) => found.push((name.clone(), node)),
        }
    }
    Ok(found)
}

pub(super) fn part_of(key: &str) -> &str {
    key.split('.').next().unwrap_or(key)
}

/// A scope and those around it, from the inside out.
pub(super) fn outwards(scope: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(scope), |scope| {
        (!scope.is_empty()).then(|| scope.rsplit_once('.').map_or("", |(outer, _)| outer))
    })
}

/// The end of a message that offers the key most like a name, as it is written within a scope.
pub(super) fn hint<'a>(name: &str, scope: &str, keys: impl Iterator<Item = &'a String>) -> String {
    let shortest = |key: &'a String| {
        outwards(scope)
            .find_map(|scope| key.strip_prefix(&joined(scope, "")))
            .unwrap_or(key)
    };
    suggestion(name, keys.map(shortest))
}

/// The entry that a node names, as seen from a scope.
pub(super) fn look_up<'a>(
    table: &'a IndexMap<String, Scoped>,
    what: &str,
    name: &Node,
    scope: &str,
) -> Outcome<(&'a String, &'a Scoped)> {
    let text = name.text()?;
    let found = outwards(scope).find_map(|scope| table.get_key_value(&joined(scope, text)));
    found.ok_or_else(|| {
        name.fault(format!(
            "there is no {what} '{text}'{}",
            hint(text, scope, table.keys())
        ))
    })
}
