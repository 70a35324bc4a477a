//! Why a drawing cannot be read. Each message follows "cannot read FILE: ".

use crate::figure::{MAX_ENTITIES, MAX_NESTING};

/// Lines count from 1, and an IGES entity is named by its pointer.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("the file is empty")]
    Empty,
    #[error("it is a DWG file: save it as DXF")]
    Dwg,
    #[error("it is not a DXF or IGES file")]
    UnknownFormat,
    #[error("it is cut short")]
    CutShort,
    #[error("it expands to more than {MAX_ENTITIES} entities")]
    TooManyEntities,

    // DXF.
    #[error("line {line}: a group code is expected")]
    NoGroupCode { line: usize },
    #[error("line {line}: '{text}' is not a number")]
    NotANumber { line: usize, text: String },
    #[error("the block '{name}' contains itself")]
    BlockContainsItself { name: String },
    #[error("its blocks nest more than {MAX_NESTING} deep")]
    BlocksTooDeep,
    #[error("a block is inserted too large, too small or too far away")]
    UnsoundInsert,

    // IGES.
    #[error("it is cut short, or line {line} is")]
    ShortLine { line: usize },
    #[error("line {line}: column 73 names no section")]
    UnknownSection { line: usize },
    #[error("the parameters of entity {entity} are missing")]
    MissingParameters { entity: usize },
    #[error("entity {entity} contains itself")]
    EntityContainsItself { entity: usize },
    #[error("its subfigures nest more than {MAX_NESTING} deep")]
    SubfiguresTooDeep,
    #[error("the matrix of entity {entity} is not sound")]
    UnsoundMatrix { entity: usize },
}
