//! Why a CAD file cannot be read.

use std::io;
use std::path::Path;

use brepress_base::error::Error;
use brepress_model::assembly::TreeError;
use brepress_step::part21::{EntityError, FileError};
use brepress_step::read::ReadError;

use crate::exchange::unpack::{MAX_BYTES, MAX_EXPANSION};

/// Its text continues "cannot read FILE: ".
#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is larger than {} GB", MAX_BYTES >> 30)]
    TooLarge,
    #[error("it unpacks to more than {MAX_EXPANSION} times its size, or {} GB", MAX_BYTES >> 30)]
    UnpacksTooLarge,
    #[error("its compressed data is damaged or cut short ({0})")]
    DamagedStream(io::Error),
    #[error("the archive is damaged or cut short ({0})")]
    DamagedArchive(#[from] zip::result::ZipError),
    #[error("the archive holds no STEP, IGES or BREP file")]
    NoModelInArchive,
    #[error("the archive holds {0} separate models: unpack it and name one")]
    SeveralModelsInArchive(usize),
    #[error("the file is empty")]
    Empty,
    #[error("it is not a STEP, IGES, BREP or .mra file")]
    UnknownFormat,
    #[error("it is cut short")]
    CutShort,
    #[error("it holds no STEP, IGES or BREP data")]
    NoCadData,
    #[error(transparent)]
    Syntax(#[from] FileError),
    #[error(transparent)]
    Entity(EntityError),
    #[error(transparent)]
    Step(#[from] ReadError),
    #[error(transparent)]
    Tree(#[from] TreeError),
    /// The kernel has given up on it.
    #[error("{0}")]
    Kernel(String),
    #[error("cannot make a scratch copy: {0}")]
    Scratch(io::Error),
    #[error("it refers to '{name}': {cause}")]
    Reference { name: String, cause: Box<Self> },
    #[error("that file is missing")]
    Missing,
    #[error("that is outside the model's folder, and outside references are not allowed")]
    Outside,
    #[error("that file refers back to it")]
    RefersBack,
    #[error("that is not a STEP file")]
    NotStep,
    #[error("an internal error")]
    Panicked,
    #[error("{}", Error::Cancelled)]
    Cancelled,
}

impl InputError {
    /// What went wrong in the innermost referenced file.
    pub fn origin(&self) -> &Self {
        match self {
            Self::Reference { cause, .. } => cause.origin(),
            _ => self,
        }
    }

    /// The engine's error for the model at `path`.
    pub fn at(self, path: &Path) -> Error {
        match self.origin() {
            Self::Cancelled | Self::Step(ReadError::Cancelled) => Error::Cancelled,
            _ => Error::read(path, self),
        }
    }
}
