//! A `.mra` file without its compression and checksums, which would stop every change that a fuzzer makes.
//!
//! It is the version as one byte, and then each chunk's tag and content, with a mark before each.

use memchr::memmem;

use super::chunk::{self, HEAD_LENGTH, Head};
use super::index::IndexEntry;
use super::source::Source;
use super::{codec, header};

const MARK: &[u8] = b"\xf0CHUNK";

pub fn loosened(file: &[u8]) -> Vec<u8> {
    let source = Source::from_bytes(file.to_vec(), "".as_ref());
    let pieces = source.places().filter_map(|place| {
        Some(
            [
                MARK,
                &place.tag,
                &zstd::decode_all(&source.chunk(place).ok()?[HEAD_LENGTH..]).ok()?,
            ]
            .concat(),
        )
    });
    [vec![source.version().unwrap_or(0) as u8]]
        .into_iter()
        .chain(pieces)
        .collect::<Vec<_>>()
        .concat()
}

pub fn tightened(loose: &[u8]) -> Vec<u8> {
    let marks: Vec<_> = memmem::find_iter(loose, MARK)
        .chain([loose.len()])
        .collect();
    let pieces: Vec<_> = marks
        .array_windows()
        .filter_map(|&[from, to]| loose[from + MARK.len()..to].split_first_chunk::<4>())
        .collect();
    let pack = |tag: &[u8; 4], content: &[u8]| {
        chunk::framed(*tag, &zstd::bulk::compress(content, -5).unwrap_or_default())
    };
    let mut heads = pieces
        .iter()
        .filter(|(tag, _)| **tag == chunk::RECORDS)
        .filter_map(|(tag, content)| Head::parse(&pack(tag, content)));
    let mut file = header(loose.first().copied().unwrap_or(0).into());
    for &(tag, content) in &pieces {
        let index = (*tag == chunk::INDEX)
            .then(|| codec::decode::<Vec<IndexEntry>>(content).ok())
            .flatten();
        let mended = index.and_then(|mut index| {
            index.iter_mut().zip(&mut heads).for_each(|(entry, head)| {
                (entry.length, entry.checksum) = (head.length(), head.checksum)
            });
            codec::encode(&index).ok()
        });
        file.extend(pack(tag, mended.as_deref().unwrap_or(content)));
    }
    file
}
