//! Chunks: tagged, compressed and checksummed runs of bytes.
//!
//! ```text
//! | tag: 4 | payload's length: 4 | checksum: 16 | payload: one zstd frame |
//! |<---------------- the head ----------------->|
//! ```

use std::io::Read;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::codec;
use crate::store::error::{ChunkDamage, StoreError};

pub(super) type Tag = [u8; 4];
/// The first bytes of the BLAKE3 hash of the tag and the payload.
pub(super) type Checksum = [u8; 16];

pub(super) const TREE: Tag = *b"TREE";
pub(super) const BODIES: Tag = *b"BODY";
pub(super) const FIRST_SOURCES: Tag = *b"FROM";
pub(super) const CATALOGUE: Tag = *b"CATL";
pub(super) const WITHHELD: Tag = *b"HELD";
pub(super) const SCHEMA: Tag = *b"SCHM";
pub(super) const NOTES: Tag = *b"NOTE";
pub(super) const INDEX: Tag = *b"INDX";
pub(super) const RECORDS: Tag = *b"RECS";

pub(super) const HEAD_LENGTH: usize = size_of::<Tag>() + size_of::<u32>() + size_of::<Checksum>();

/// The zstd level for records. Higher levels take several times as long, for files about 3%
/// smaller.
const RECORD_COMPRESSION: i32 = 12;
/// The zstd level for the chunks before the records. They are few, and everyone waits for them.
const BASE_COMPRESSION: i32 = 19;

/// How many times its size a chunk may unpack to. The records of version 1 repeat themselves, and
/// reach several hundred times.
const MAX_EXPANSION: usize = 5000;
/// Any chunk may unpack to this many bytes, however small it is.
const ALWAYS_ALLOWED_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub tag: Tag,
    payload_length: u32,
    pub checksum: Checksum,
}

impl Head {
    /// `None` if there are too few bytes.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (tag, rest) = bytes.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let checksum = rest.first_chunk()?;
        Some(Self {
            tag: *tag,
            payload_length: u32::from_le_bytes(*length),
            checksum: *checksum,
        })
    }

    /// The length of the whole chunk, with its head.
    pub fn length(&self) -> u64 {
        HEAD_LENGTH as u64 + u64::from(self.payload_length)
    }
}

/// Where a chunk stands in a file, and what it must be.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub tag: Tag,
    pub offset: u64,
    /// The length of the whole chunk, with its head.
    pub length: u64,
    pub checksum: Checksum,
}

/// Identifies a chunk's bytes, in whichever file. The length is a part of it, since an index may
/// claim any length for a checksum.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ContentKey {
    pub checksum: Checksum,
    pub length: u64,
}

impl Location {
    pub fn new(head: Head, offset: u64) -> Self {
        Self {
            tag: head.tag,
            offset,
            length: head.length(),
            checksum: head.checksum,
        }
    }

    pub fn end(&self) -> u64 {
        self.offset + self.length
    }

    pub fn content_key(&self) -> ContentKey {
        ContentKey {
            checksum: self.checksum,
            length: self.length,
        }
    }

    /// The error for damage to this chunk.
    pub fn damaged(&self, damage: ChunkDamage) -> StoreError {
        StoreError::DamagedChunk {
            tag: self.tag,
            offset: self.offset,
            damage,
        }
    }

    /// Checks that these bytes are this chunk, whole and undamaged.
    pub fn verify(&self, chunk: &[u8]) -> Result<(), StoreError> {
        let has_expected_head = Head::parse(chunk).is_some_and(|head| {
            head.tag == self.tag
                && head.checksum == self.checksum
                && head.length() == chunk.len() as u64
        });
        if has_expected_head && checksum(self.tag, &chunk[HEAD_LENGTH..]) == self.checksum {
            Ok(())
        } else {
            Err(self.damaged(ChunkDamage::WrongChecksum))
        }
    }
}

fn checksum(tag: Tag, payload: &[u8]) -> Checksum {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&tag);
    hasher.update(payload);
    let mut checksum = Checksum::default();
    hasher.finalize_xof().fill(&mut checksum);
    checksum
}

/// A whole chunk that holds a value.
pub(super) fn encode(tag: Tag, value: &impl Serialize) -> Result<Vec<u8>, StoreError> {
    let bytes = codec::to_bytes(value)?;
    if bytes.len() > codec::MAX_BYTES {
        // No reader would accept it.
        return Err(StoreError::PartTooLarge { bytes: bytes.len() });
    }
    let level = if tag == RECORDS {
        RECORD_COMPRESSION
    } else {
        BASE_COMPRESSION
    };
    let payload = zstd::bulk::compress(&bytes, level)?;
    Ok(with_head(tag, &payload))
}

/// A whole chunk around a payload that is compressed already.
pub(super) fn with_head(tag: Tag, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u32).to_le_bytes();
    [&tag[..], &length, &checksum(tag, payload), payload].concat()
}

/// The value in a chunk's payload.
pub(super) fn decode<T: DeserializeOwned>(payload: &[u8]) -> Result<T, ChunkDamage> {
    let limit_bytes = payload
        .len()
        .saturating_mul(MAX_EXPANSION)
        .clamp(ALWAYS_ALLOWED_BYTES, codec::MAX_BYTES);
    let decoder = zstd::Decoder::with_buffer(payload)?;
    let mut bytes = Vec::new();
    // One byte more tells a chunk that passes the limit from one that just reaches it.
    decoder
        .take(limit_bytes as u64 + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() > limit_bytes {
        return Err(ChunkDamage::TooLarge { limit_bytes });
    }
    Ok(codec::from_bytes(&bytes)?)
}
