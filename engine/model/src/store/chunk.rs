//! Chunks: tagged, compressed and checksummed runs of bytes.

use std::io::Read;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::codec;

pub(super) type Tag = [u8; 4];
pub(super) type Checksum = [u8; 16];

pub(super) const TREE: Tag = *b"TREE";
pub(super) const BODIES: Tag = *b"BODY";
pub(super) const FIRST_SOURCES: Tag = *b"FROM";
pub(super) const CATALOGUE: Tag = *b"CATL";
pub(super) const WITHHELD: Tag = *b"HELD";
pub(super) const NOTES: Tag = *b"NOTE";
pub(super) const INDEX: Tag = *b"INDX";
pub(super) const RECORDS: Tag = *b"RECS";

pub(super) const HEAD_LENGTH: usize = 24;
/// Higher levels take several times as long, for files about 3% smaller.
const RECORD_COMPRESSION: i32 = 12;
/// The chunks before the records are few, and everyone waits for them.
const BASE_COMPRESSION: i32 = 19;

/// How many times its size a chunk may unpack to, past a size that any may. The records of version 1 repeat
/// themselves, and reach several hundred times.
const MAX_EXPANSION: usize = 5000;
const ALWAYS_ALLOWED: usize = 256 << 20;

#[derive(Clone, Copy, Debug)]
pub(super) struct Head {
    pub tag: Tag,
    payload_length: u32,
    pub checksum: Checksum,
}

impl Head {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (tag, rest) = bytes.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        Some(Self {
            tag: *tag,
            payload_length: u32::from_le_bytes(*length),
            checksum: *rest.first_chunk()?,
        })
    }

    /// Of the whole chunk.
    pub fn length(&self) -> u64 {
        HEAD_LENGTH as u64 + u64::from(self.payload_length)
    }
}

fn checksum(tag: Tag, payload: &[u8]) -> Checksum {
    let mut checksum = Checksum::default();
    blake3::Hasher::new()
        .update(&tag)
        .update(payload)
        .finalize_xof()
        .fill(&mut checksum);
    checksum
}

pub(super) fn pack(tag: Tag, value: &impl Serialize) -> Result<Vec<u8>, String> {
    let bytes = codec::encode(value)?;
    if bytes.len() > codec::MAX_BYTES {
        return Err("a part is larger than 2 GB".into());
    }
    let level = if tag == RECORDS {
        RECORD_COMPRESSION
    } else {
        BASE_COMPRESSION
    };
    Ok(framed(
        tag,
        &zstd::bulk::compress(&bytes, level).map_err(|error| error.to_string())?,
    ))
}

pub(super) fn framed(tag: Tag, payload: &[u8]) -> Vec<u8> {
    [
        &tag[..],
        &(payload.len() as u32).to_le_bytes(),
        &checksum(tag, payload),
        payload,
    ]
    .concat()
}

/// The payload of a whole chunk, if it is the expected one and undamaged.
pub(super) fn verify<'a>(
    chunk: &'a [u8],
    tag: Tag,
    expected: &Checksum,
) -> Result<&'a [u8], String> {
    let (head, payload) = (
        Head::parse(chunk),
        chunk.get(HEAD_LENGTH..).unwrap_or_default(),
    );
    let announced = head.is_some_and(|head| {
        (head.tag, &head.checksum, head.length()) == (tag, expected, chunk.len() as u64)
    });
    if announced && checksum(tag, payload) == *expected {
        Ok(payload)
    } else {
        Err("its checksum is wrong".into())
    }
}

pub(super) fn unpack<T: DeserializeOwned>(payload: &[u8]) -> Result<T, String> {
    let mut bytes = Vec::new();
    let decoder = zstd::Decoder::with_buffer(payload).map_err(|error| error.to_string())?;
    let limit = payload
        .len()
        .saturating_mul(MAX_EXPANSION)
        .clamp(ALWAYS_ALLOWED, codec::MAX_BYTES);
    if decoder
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| error.to_string())?
        > limit
    {
        return Err(format!("it unpacks to more than {} MB", limit >> 20));
    }
    codec::decode(&bytes)
}
