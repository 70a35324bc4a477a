//! Finds a model's main file, and follows its references to other STEP files.
//!
//! A referenced file must exist, lie inside the model's folder, and not lead back to a file that
//! refers to it. Both readers get their files from here, so these rules hold for both.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use brepress_model::assembly::{MAX_DEPTH, TreeError};
use brepress_step::part21::File;
use brepress_step::read::referenced_files;

use crate::exchange::error::InputError;
use crate::exchange::files::{Contents, Files, normalise};
use crate::settings::Settings;

/// Takes a file, and what it has returned for each file that this one refers to, by the name as it
/// is written.
pub(super) type Visit<'a, T> = dyn FnMut(File, &BTreeMap<String, T>) -> Result<T, InputError> + 'a;

/// The files of one model.
pub struct Source {
    files: Files,
    main: PathBuf,
    /// References must stay inside this folder, unless there is none.
    fence: Option<PathBuf>,
}

impl Source {
    pub fn open(path: &Path, settings: &Settings) -> Result<Self, InputError> {
        let path = path.canonicalize()?;
        let mut files = Files::open(&path, &settings.cancel)?;
        let (main, folder) = match files.archived() {
            Some(archived) => (main_file(&mut files, archived)?, path),
            None => (path.clone(), folder_of(&path).to_owned()),
        };
        Ok(Self {
            files,
            main,
            fence: (!settings.allow_outside_references).then_some(folder),
        })
    }

    /// Starts to read the model, afresh if it has been read before.
    pub fn read_main(&mut self) -> Result<Contents, InputError> {
        self.files.rewind();
        self.files.read(&self.main)
    }

    /// Visits each file that `main` refers to once, before those that refer to it, and `main` last.
    pub(super) fn visit_files<T: Clone>(
        &mut self,
        main: File,
        visit: &mut Visit<T>,
    ) -> Result<T, InputError> {
        let place = Place {
            file: self.main.clone(),
            folder: folder_of(&self.main).to_owned(),
        };
        let mut walk = Walk {
            source: self,
            visit,
            open: Vec::new(),
            done: BTreeMap::new(),
        };
        walk.add(main, &place)
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.files.warnings)
    }

    fn locate(&self, folder: &Path, name: &str) -> Result<Place, InputError> {
        let wanted = resolve(folder, name);
        // This comes first, so that messages do not tell which files exist outside.
        self.check_inside(&wanted)?;
        let file = self.files.find(&wanted).ok_or(InputError::Missing)?;
        self.check_inside(&file)?;
        Ok(Place {
            file,
            folder: folder_of(&wanted).to_owned(),
        })
    }

    fn check_inside(&self, path: &Path) -> Result<(), InputError> {
        match &self.fence {
            Some(fence) if !path.starts_with(fence) => Err(InputError::Outside),
            _ => Ok(()),
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// It is canonical.
    file: PathBuf,
    /// Where the file's own references start. For a symbolic link, that is the link's folder.
    folder: PathBuf,
}

struct Walk<'a, 'v, T> {
    source: &'a mut Source,
    visit: &'a mut Visit<'v, T>,
    /// The files whose references are being followed, outermost first.
    open: Vec<PathBuf>,
    done: BTreeMap<Place, T>,
}

impl<T: Clone> Walk<'_, '_, T> {
    fn add(&mut self, file: File, place: &Place) -> Result<T, InputError> {
        let depth = self.open.len() + 1;
        if depth > MAX_DEPTH {
            return Err(TreeError::TooDeep { depth }.into());
        }
        self.open.push(place.file.clone());
        let mut referenced = BTreeMap::new();
        for name in references_of(&file) {
            match self.follow(&place.folder, &name) {
                Ok(Some(result)) => _ = referenced.insert(name, result),
                Ok(None) => {}
                // The names of all the files on the way would only bury this message.
                Err(error @ InputError::Tree(TreeError::TooDeep { .. })) => return Err(error),
                Err(cause) => {
                    let cause = Box::new(cause);
                    return Err(InputError::Reference { name, cause });
                }
            }
        }
        self.open.pop();
        (self.visit)(file, &referenced)
    }

    /// `None` is the file itself, which some systems list among its documents.
    fn follow(&mut self, folder: &Path, name: &str) -> Result<Option<T>, InputError> {
        let place = self.source.locate(folder, name)?;
        if self.open.last() == Some(&place.file) {
            return Ok(None);
        }
        if self.open.contains(&place.file) {
            return Err(InputError::RefersBack);
        }
        if let Some(result) = self.done.get(&place) {
            return Ok(Some(result.clone()));
        }
        let Contents::Step(file) = self.source.files.read(&place.file)? else {
            return Err(InputError::NotStep);
        };
        let result = self.add(file, &place)?;
        self.done.insert(place, result.clone());
        Ok(Some(result))
    }
}

/// The STEP files that hold a file's parts. The kernel reads files with short entity names, which
/// `referenced_files` does not know, so there the documents' endings decide.
fn references_of(file: &File) -> Vec<String> {
    let mut names = referenced_files(file);
    for document in file.entities_of(&["DCMFL", "APEIA"]) {
        let Ok(attributes) = document.attributes() else {
            continue;
        };
        let name = attributes.get(0).name();
        let ending = Path::new(&name).extension().unwrap_or_default();
        if ending.eq_ignore_ascii_case("step") || ending.eq_ignore_ascii_case("stp") {
            names.push(name);
        }
    }
    names
}

fn resolve(folder: &Path, name: &str) -> PathBuf {
    normalise(&folder.join(name.replace('\\', "/")))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// The one file of an archive that no other refers to.
fn main_file(files: &mut Files, archived: Vec<PathBuf>) -> Result<PathBuf, InputError> {
    if let [only] = &archived[..] {
        return Ok(only.clone());
    }
    let mut candidates: BTreeSet<_> = archived.iter().cloned().collect();
    for path in &archived {
        let file = match files.read(path) {
            Ok(Contents::Step(file)) => file,
            Err(error @ (InputError::UnpacksTooLarge | InputError::Cancelled)) => {
                return Err(error);
            }
            // Any other fault is reported when the file is read for its parts.
            _ => continue,
        };
        for name in references_of(&file) {
            if let Some(target) = files.find(&resolve(folder_of(path), &name))
                && target != *path
            {
                candidates.remove(&target);
            }
        }
    }
    if candidates.len() > 1 {
        return Err(InputError::SeveralModelsInArchive(candidates.len()));
    }
    // Where each file is referred to there is a cycle, and reading one of them will name it.
    let main = candidates.pop_first().or(archived.into_iter().next());
    main.ok_or(InputError::NoModelInArchive)
}
