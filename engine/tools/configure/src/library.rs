//! A library folder, read into flat tables by dotted key.
//!
//! A file that several parts use is read once for each of them, so each has its own values.
//! Formulas are not evaluated here, since the user may still change what they depend on.

use std::path::{Component, Path, PathBuf};

use brepress_base::error::suggestion;
use brepress_base::output::folder_of;
use indexmap::IndexMap;

use crate::fault::Outcome;
use crate::key::{self, ASSEMBLY_SCOPE};
use crate::node::Node;
use crate::option::{ShapeOption, UnknownChoice};
use crate::parameter::{Parameter, ParameterError};

const MAIN_FILE: &str = "assembly.toml";

/// The keys that both the assembly and a part may have.
const SHARED_KEYS: [&str; 5] = ["about", "parameters", "options", "frames", "shapes"];
const PART_KEYS: [&str; 3] = ["colour", "bodies", "sub_parts"];
const ASSEMBLY_KEYS: [&str; 4] = ["name", "parts", "assemblies", "place"];

/// Files that each use the next several times multiply without end. This limit on parts and
/// sub-parts stops them, and is far above real use.
const MAX_PARTS: usize = 20_000;
/// How deep files may use each other. It bounds the recursion, and is far above real use.
const MAX_FILE_DEPTH: usize = 30;

/// A value, and the scope in which the names in it are looked up.
#[derive(Clone)]
pub(crate) struct Scoped {
    pub node: Node,
    pub scope: String,
}

impl Scoped {
    pub fn new(node: &Node, scope: &str) -> Self {
        Self {
            node: node.clone(),
            scope: scope.to_owned(),
        }
    }
}

/// A part or a sub-part. What it defines stands in the library's other tables, below its key.
pub(crate) struct Part {
    pub colour: Option<Node>,
}

/// Every table is in the order of the files.
pub(crate) struct Library {
    /// The whole of the assembly's file.
    pub root: Node,
    pub name: String,
    pub parameters: IndexMap<String, Parameter>,
    pub options: IndexMap<String, ShapeOption>,
    pub frames: IndexMap<String, Scoped>,
    pub shapes: IndexMap<String, Scoped>,
    pub bodies: IndexMap<String, Scoped>,
    /// The parts and their sub-parts.
    pub parts: IndexMap<String, Part>,
    folder: PathBuf,
}

/// Why an option or a parameter cannot be set.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SetError {
    #[error("there is no option or parameter '{key}'{hint}")]
    UnknownKey { key: String, hint: String },
    /// The file and the line are where the option or the parameter is defined.
    #[error("cannot set {key} ({}, line {line}): {cause}", file.display())]
    BadValue {
        key: String,
        file: PathBuf,
        line: usize,
        cause: Box<ValueError>,
    },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ValueError {
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    #[error(transparent)]
    Option(#[from] UnknownChoice),
}

impl SetError {
    fn bad_value(key: &str, definition: &Node, cause: impl Into<ValueError>) -> Self {
        Self::BadValue {
            key: key.to_owned(),
            file: definition.file.to_path_buf(),
            line: definition.line,
            cause: Box::new(cause.into()),
        }
    }
}

impl Library {
    /// `path` is the library's folder, or its assembly's file.
    pub fn open(path: &Path) -> Outcome<Self> {
        let main_file = if path.is_file() {
            path.to_owned()
        } else {
            path.join(MAIN_FILE)
        };
        let root = Node::read(&main_file)?;
        let mut library = Self {
            root: root.clone(),
            name: root.require("name")?.text()?.to_owned(),
            parameters: IndexMap::new(),
            options: IndexMap::new(),
            frames: IndexMap::new(),
            shapes: IndexMap::new(),
            bodies: IndexMap::new(),
            parts: IndexMap::new(),
            folder: folder_of(&main_file).to_owned(),
        };
        root.check_keys(&[&SHARED_KEYS[..], &ASSEMBLY_KEYS].concat())?;
        library.add_definitions(&root, ASSEMBLY_SCOPE, &mut Vec::new())?;

        // An option may name a body that is defined after it, so options are checked last.
        for (key, option) in &library.options {
            library.check_option(key, option)?;
        }
        Ok(library)
    }

    /// Sets an option or a parameter to what the user has typed.
    pub fn set(&mut self, key: &str, typed: &str) -> Result<(), SetError> {
        if let Some(parameter) = self.parameters.get_mut(key) {
            parameter
                .set(typed)
                .map_err(|cause| SetError::bad_value(key, &parameter.source.node, cause))
        } else if let Some(option) = self.options.get_mut(key) {
            option
                .choose(typed)
                .map_err(|cause| SetError::bad_value(key, &option.node, cause))
        } else {
            Err(self.unknown_key(key))
        }
    }

    /// The frame that a node names, as seen from a scope, with its key.
    pub fn find_frame(&self, name: &Node, scope: &str) -> Outcome<(&String, &Scoped)> {
        look_up(&self.frames, "frame", name, scope)
    }

    /// The shape that a node names, as seen from a scope, with its key.
    pub fn find_shape(&self, name: &Node, scope: &str) -> Outcome<(&String, &Scoped)> {
        look_up(&self.shapes, "shape", name, scope)
    }

    /// The keys of all parameters and options.
    pub fn variable_keys(&self) -> impl Iterator<Item = &String> {
        self.parameters.keys().chain(self.options.keys())
    }

    /// Adds all that the assembly or a part defines. `open_files` are the part files that are
    /// being read, outermost first.
    fn add_definitions(
        &mut self,
        owner: &Node,
        scope: &str,
        open_files: &mut Vec<PathBuf>,
    ) -> Outcome<()> {
        for (key, node) in definitions(owner, "parameters", scope)? {
            self.parameters.insert(key, Parameter::new(node, scope)?);
        }
        for (key, node) in definitions(owner, "options", scope)? {
            self.options.insert(key, ShapeOption::new(node, scope)?);
        }
        for (key, node) in definitions(owner, "frames", scope)? {
            self.frames.insert(key, Scoped::new(node, scope));
        }
        for (key, node) in definitions(owner, "shapes", scope)? {
            self.shapes.insert(key, Scoped::new(node, scope));
        }
        for (key, node) in definitions(owner, "bodies", scope)? {
            self.bodies.insert(key, Scoped::new(node, scope));
        }
        let parts_table = if scope == ASSEMBLY_SCOPE {
            "parts"
        } else {
            "sub_parts"
        };
        for (key, entry) in definitions(owner, parts_table, scope)? {
            self.add_part(entry, &key, scope, open_files)?;
        }
        Ok(())
    }

    /// Adds a part or a sub-part, which is written in one of three ways:
    ///
    /// ```toml
    /// hub = "hub.toml"
    /// rim = { file = "ring.toml", set = { bore = 40 } }
    /// pin = { bodies.pin = [{ sphere = 2 }] }
    /// ```
    fn add_part(
        &mut self,
        entry: &Node,
        key: &str,
        outer_scope: &str,
        open_files: &mut Vec<PathBuf>,
    ) -> Outcome<()> {
        if self.parts.len() >= MAX_PARTS || open_files.len() >= MAX_FILE_DEPTH {
            return Err(entry.fault(format!(
                "a library has at most {MAX_PARTS} parts and sub-parts, \
                 {MAX_FILE_DEPTH} files deep"
            )));
        }
        let colour = entry.get("colour");
        if entry.is_text() {
            self.add_part_file(entry, key, colour, open_files)
        } else if let Some(file_name) = entry.get("file") {
            self.add_part_file(file_name, key, colour, open_files)?;
            entry.check_keys(&["file", "set", "colour"])?;
            match entry.get("set") {
                Some(overrides) => self.override_defaults(overrides, key, outer_scope),
                None => Ok(()),
            }
        } else {
            let colour = colour.cloned();
            self.parts.insert(key.to_owned(), Part { colour });
            // `file` is listed so that it is suggested for a mistyped key.
            entry.check_keys(&[&SHARED_KEYS[..], &PART_KEYS, &["file"]].concat())?;
            self.add_definitions(entry, key, open_files)
        }
    }

    /// Adds the part that a file defines. `colour` wins over the file's own.
    fn add_part_file(
        &mut self,
        file_name: &Node,
        key: &str,
        colour: Option<&Node>,
        open_files: &mut Vec<PathBuf>,
    ) -> Outcome<()> {
        // A library that was written on Windows may have backslashes.
        let relative = PathBuf::from(file_name.text()?.replace('\\', "/"));
        let path = self.folder.join(&relative);
        let canonical = path
            .canonicalize()
            .map_err(|error| file_name.fault(format!("cannot open {}: {error}", path.display())))?;
        if !only_descends(&relative) || !canonical.is_file() {
            return Err(file_name.fault("name a file within the library's folder"));
        }
        if open_files.contains(&canonical) {
            return Err(file_name.fault(format!("{} contains itself", relative.display())));
        }

        let file = Node::read(&path)?;
        let colour = colour.or(file.get("colour")).cloned();
        self.parts.insert(key.to_owned(), Part { colour });
        file.check_keys(&[&SHARED_KEYS[..], &PART_KEYS].concat())?;

        open_files.push(canonical);
        self.add_definitions(&file, key, open_files)?;
        open_files.pop();
        Ok(())
    }

    /// Applies the `set` table of a part. Its formulas are written outside the part, so their
    /// names are looked up in `outer_scope`.
    fn override_defaults(
        &mut self,
        overrides: &Node,
        part: &str,
        outer_scope: &str,
    ) -> Outcome<()> {
        for (name, value) in overrides.leaves()? {
            let key = key::join(part, &name);
            if let Some(parameter) = self.parameters.get_mut(&key) {
                parameter.bind(value, outer_scope);
            } else if let Some(option) = self.options.get_mut(&key) {
                option.choose_as_in(value)?;
            } else {
                return Err(value.fault(self.unknown_key(&key)));
            }
        }
        Ok(())
    }

    fn check_option(&self, key: &str, option: &ShapeOption) -> Outcome<()> {
        for body in option.named_bodies() {
            if !self.bodies.contains_key(body) && !self.parts.contains_key(body) {
                let known = self.bodies.keys().chain(self.parts.keys());
                let hint = suggestion(body, known.map(String::as_str));
                let cause = format!("there is no body or part '{body}'{hint}");
                return Err(option.node.fault(cause));
            }
        }
        if self.parameters.contains_key(key) {
            return Err(option.node.fault("a parameter has this name too"));
        }
        if let Some(symmetry) = &option.symmetry {
            let is_one_part = key::part_of(&symmetry.reference) == key::part_of(&symmetry.target);
            if !is_one_part || key::is_within(&symmetry.reference, &symmetry.target) {
                let cause = "the reference and the target must be different bodies of one part";
                return Err(option.node.fault(cause));
            }
        }
        Ok(())
    }

    fn unknown_key(&self, key: &str) -> SetError {
        // A key that only lacks its part is a better guess than any that is spelt alike.
        let ending = format!(".{key}");
        let hint = match self.variable_keys().find(|known| known.ends_with(&ending)) {
            Some(whole_key) => format!("; did you mean '{whole_key}'?"),
            None => suggestion(key, self.variable_keys().map(String::as_str)),
        };
        SetError::UnknownKey {
            key: key.to_owned(),
            hint,
        }
    }
}

/// The entries of one of the owner's tables, such as `parameters`, each with its whole key.
fn definitions<'a>(owner: &'a Node, table: &str, scope: &str) -> Outcome<Vec<(String, &'a Node)>> {
    let mut definitions = Vec::new();
    for (name, node) in owner.optional_table(table)? {
        if name.is_empty() || name.contains('.') {
            return Err(node.fault("a name cannot be empty or hold a dot"));
        }
        definitions.push((key::join(scope, name), node));
    }
    Ok(definitions)
}

/// Whether a path has neither a root nor a `..`.
fn only_descends(path: &Path) -> bool {
    path.components()
        .all(|component| matches!(component, Component::Normal(_) | Component::CurDir))
}

/// The entry that a node names, from the innermost scope that has it. `what` is the word for such
/// an entry in a message.
fn look_up<'a>(
    table: &'a IndexMap<String, Scoped>,
    what: &str,
    name_node: &Node,
    scope: &str,
) -> Outcome<(&'a String, &'a Scoped)> {
    let name = name_node.text()?;
    for scope in key::scopes_outwards(scope) {
        if let Some(entry) = table.get_key_value(&key::join(scope, name)) {
            return Ok(entry);
        }
    }
    let hint = key::suggest_key(name, scope, table.keys());
    Err(name_node.fault(format!("there is no {what} '{name}'{hint}")))
}
