//! What can be wrong with a `.mra` file. Each text continues a message that names the file.

use std::io;

use crate::store::codec::CodecError;
use brepress_product::tree::TreeError;

/// Why a `.mra` file cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    #[error("it is not a .mra file")]
    NotMra,
    #[error("it is damaged: its format version is 0")]
    VersionZero,
    #[error("it has format version {version}, which needs a newer brepress than this one")]
    NewerVersion { version: u32 },
    #[error("it is cut short")]
    CutShort,
    #[error("it is damaged: its chunks do not fit together")]
    Inconsistent,
    #[error("the {} chunk at byte {offset} is damaged: {damage}", tag.escape_ascii())]
    DamagedChunk {
        tag: [u8; 4],
        offset: u64,
        damage: ChunkDamage,
    },
    #[error("a part is larger than 2 GB")]
    PartTooLarge { bytes: usize },
    #[error(transparent)]
    Tree(#[from] TreeError),
    #[error(transparent)]
    Codec(#[from] CodecError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What is wrong with one chunk.
#[derive(Debug, thiserror::Error)]
pub enum ChunkDamage {
    #[error("its checksum is wrong")]
    WrongChecksum,
    #[error("it unpacks to more than {} MB", limit_bytes >> 20)]
    TooLarge { limit_bytes: usize },
    #[error(transparent)]
    Decompression(#[from] io::Error),
    #[error(transparent)]
    Codec(#[from] CodecError),
}
