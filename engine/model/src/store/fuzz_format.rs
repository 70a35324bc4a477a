//! A `.mra` file without its compression and checksums, which would stop every change that a fuzzer
//! makes.
//!
//! This *loose* form is the version as one byte, and then each chunk's tag and content, with a mark
//! before each. It has no lengths, so a fuzzer may also insert and delete bytes.

use std::path::Path;

use memchr::memmem;

use crate::store::chunk::{self, HEAD_LENGTH, Head, Tag};
use crate::store::codec;
use crate::store::header::header;
use crate::store::index::IndexEntry;
use crate::store::source::Source;

const MARK: &[u8] = b"\xf0CHUNK";
/// One of zstd's fast levels, since a fuzzer needs many runs and no small files.
const FAST_COMPRESSION: i32 = -5;

/// The loose form of a file. Damaged chunks are left out.
pub fn loosened(file: &[u8]) -> Vec<u8> {
    let source = Source::from_bytes(file.to_vec(), Path::new(""));
    let mut loose = vec![source.version().unwrap_or(0) as u8];
    for location in source.locations() {
        if let Ok(bytes) = source.chunk(location)
            && let Ok(content) = zstd::decode_all(&bytes[HEAD_LENGTH..])
        {
            loose.extend(MARK);
            loose.extend(location.tag);
            loose.extend(content);
        }
    }
    loose
}

/// The file that any bytes stand for when they are read as the loose form. Its checksums are right.
pub fn tightened(loose: &[u8]) -> Vec<u8> {
    let chunks = split_at_marks(loose);
    let mut record_heads = chunks
        .iter()
        .filter(|chunk| chunk.tag == chunk::RECORDS)
        .filter_map(|chunk| Head::parse(&compressed(chunk.tag, chunk.content)));

    let version = loose.first().copied().unwrap_or(0);
    let mut file = header(version.into());
    for &LooseChunk { tag, content } in &chunks {
        if tag == chunk::INDEX
            && let Some(index) = corrected_index(content, &mut record_heads)
        {
            file.extend(compressed(tag, &index));
        } else {
            file.extend(compressed(tag, content));
        }
    }
    file
}

struct LooseChunk<'a> {
    tag: Tag,
    content: &'a [u8],
}

fn split_at_marks(loose: &[u8]) -> Vec<LooseChunk<'_>> {
    let mut bounds: Vec<_> = memmem::find_iter(loose, MARK).collect();
    bounds.push(loose.len());
    let mut chunks = Vec::new();
    for &[mark, end] in bounds.array_windows() {
        if let Some((&tag, content)) = loose[mark + MARK.len()..end].split_first_chunk() {
            chunks.push(LooseChunk { tag, content });
        }
    }
    chunks
}

fn compressed(tag: Tag, content: &[u8]) -> Vec<u8> {
    let payload = zstd::bulk::compress(content, FAST_COMPRESSION).unwrap_or_default();
    chunk::with_head(tag, &payload)
}

/// The index with the lengths and checksums that the records now have, if it can be decoded.
fn corrected_index(content: &[u8], record_heads: impl Iterator<Item = Head>) -> Option<Vec<u8>> {
    let mut index: Vec<IndexEntry> = codec::from_bytes(content).ok()?;
    for (entry, head) in index.iter_mut().zip(record_heads) {
        entry.length = head.length();
        entry.checksum = head.checksum;
    }
    codec::to_bytes(&index).ok()
}
