//! A DXF file's records, and where its sections, blocks and tables are.
//!
//! Parsing only divides the text into records and indexes them. Their values are read when they are
//! needed, so a record that is never looked at cannot be at fault.

use std::collections::{HashMap, HashSet};
use std::mem::take;
use std::ops::Range;

use brepress_pipeline::exchange::without_mark;
use encoding_rs::Encoding;

use crate::dxf::header::Header;
use crate::dxf::tags::{INVALID_CODE, Tag, Tags};
use crate::dxf::{binary, code};
use crate::error::ReadError;

/// A file is recognised by this many of its first bytes, which leaves room for long comments.
const SNIFFED_BYTES: usize = 1 << 16;

/// The records of one entity.
pub(super) type Entity = Range<usize>;

pub(super) struct Block {
    /// Its BLOCK record.
    pub begin: usize,
    /// Its ENDBLK record.
    pub end: usize,
    pub entities: Vec<Entity>,
}

pub(crate) struct Dxf {
    /// The whole file, as text even if it was binary.
    pub text: Vec<u8>,
    /// Where each record starts in the text, and then where the last ends.
    pub(super) offsets: Vec<usize>,
    /// The highest handle in use, or 0 if there are none.
    pub(super) last_handle: u64,
    pub(super) index: Index,
    pub(super) header: Header,
}

/// Where things are, by the numbers of their records. All names are in upper case.
#[derive(Default)]
pub(super) struct Index {
    /// The record that opens the HEADER section, and holds all its variables.
    pub header: Option<usize>,
    /// Those of the ENTITIES section.
    pub entities: Vec<Entity>,
    pub blocks: HashMap<Vec<u8>, Block>,
    pub layers: HashMap<Vec<u8>, usize>,
    pub solid_line_types: HashSet<Vec<u8>>,
    /// The record that ends each table, and each section other than ENTITIES.
    pub ends: HashMap<Vec<u8>, usize>,
    /// The handles of the inserts that show only a part of their block.
    pub clipped_inserts: HashSet<Vec<u8>>,
}

impl Dxf {
    pub fn is_one(bytes: &[u8]) -> bool {
        if bytes.starts_with(binary::SENTINEL) {
            return true;
        }
        let start = plain_text(bytes[..bytes.len().min(SNIFFED_BYTES)].to_vec());
        let first = Tags::of_file(&start).find(|tag| tag.code != code::COMMENT);
        first.is_some_and(|tag| {
            tag.code == code::KIND && tag.word().eq_ignore_ascii_case(b"SECTION")
        })
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self, ReadError> {
        let has_byte_order_mark = Encoding::for_bom(&bytes).is_some();
        let text = match bytes.strip_prefix(binary::SENTINEL) {
            Some(tags) => binary::as_text(tags).ok_or(ReadError::CutShort)?,
            None => plain_text(bytes),
        };
        let mut file = Self {
            text,
            offsets: Vec::new(),
            last_handle: 0,
            index: Index::default(),
            header: Header::default(),
        };
        file.find_records()?;

        // Some writers leave out the EOF record, but all close their sections.
        let last_record = file.records().next_back();
        if last_record.is_none_or(|record| file.kind(record) != b"ENDSEC") {
            return Err(ReadError::CutShort);
        }
        file.index = Index::of(&file);
        let variables = match file.index.header {
            Some(record) => file.tags(record),
            None => Tags::of_file(b""),
        };
        file.header = Header::read(&variables, has_byte_order_mark);
        Ok(file)
    }

    /// Fills in `offsets` and `last_handle`.
    fn find_records(&mut self) -> Result<(), ReadError> {
        let mut end = self.text.len();
        for tag in Tags::of_file(&self.text) {
            match tag.code {
                code::KIND if is_end_of_file(tag.word()) => {
                    end = tag.offset;
                    break;
                }
                code::KIND => self.offsets.push(tag.offset),
                code::HANDLE | code::DIMENSION_STYLE_HANDLE => {
                    let handle = parse_handle(tag.word()).unwrap_or(0);
                    self.last_handle = self.last_handle.max(handle);
                }
                INVALID_CODE if self.text[tag.offset..].trim_ascii().is_empty() => break,
                INVALID_CODE => {
                    return Err(ReadError::NoGroupCode {
                        line: self.line_of(&tag),
                    });
                }
                _ => {}
            }
        }
        self.offsets.push(end);
        Ok(())
    }

    fn records(&self) -> Range<usize> {
        0..self.offsets.len() - 1
    }

    /// The line of a tag's group code, counted from 1.
    pub(super) fn line_of(&self, tag: &Tag) -> usize {
        memchr::memchr_iter(b'\n', &self.text[..tag.offset]).count() + 1
    }

    pub(super) fn tags(&self, record: usize) -> Tags<'_> {
        Tags::new(&self.text, self.offsets[record]..self.offsets[record + 1])
    }

    pub(super) fn kind(&self, record: usize) -> &[u8] {
        self.tags(record).word(code::KIND)
    }

    /// A record's name in upper case, as the index has it.
    pub(super) fn name(&self, record: usize) -> Vec<u8> {
        self.tags(record).word(code::NAME).to_ascii_uppercase()
    }

    /// The block that an entity shows, if it is a visible insert that shows all of its block.
    pub(super) fn inserted_block(&self, entity: &Entity) -> Option<&Block> {
        let tags = self.tags(entity.start);
        if tags.word(code::KIND) != b"INSERT"
            || tags.word(code::INVISIBLE) == b"1"
            || self.index.clipped_inserts.contains(tags.word(code::HANDLE))
        {
            return None;
        }
        let block = self.index.blocks.get(&self.name(entity.start))?;
        // An empty block refers to another file.
        (!block.entities.is_empty()).then_some(block)
    }
}

impl Index {
    fn of(file: &Dxf) -> Self {
        let mut index = Self::default();
        // The section, table and block that are open, and the entities that are gathered so far.
        let mut section = Vec::new();
        let mut table = Vec::new();
        let mut block_begin = None;
        let mut entities: Vec<Entity> = Vec::new();
        // These hold handles.
        let mut dictionary_owners = HashMap::new();
        let mut filter_owners = Vec::new();

        for record in file.records() {
            let tags = file.tags(record);
            match (&section[..], file.kind(record)) {
                (_, b"SECTION") => {
                    section = file.name(record);
                    if section == b"HEADER" && index.header.is_none() {
                        index.header = Some(record);
                    }
                }
                (b"ENTITIES", b"ENDSEC") => index.entities.append(&mut entities),
                (_, b"ENDSEC") => {
                    index.ends.insert(take(&mut section), record);
                }
                (b"TABLES", b"TABLE") => table = file.name(record),
                (b"TABLES", b"ENDTAB") => {
                    index.ends.insert(take(&mut table), record);
                }
                (b"TABLES", b"LAYER") => {
                    index.layers.insert(file.name(record), record);
                }
                (b"TABLES", b"LTYPE") if tags.word(code::line_type::DASH_LENGTH).is_empty() => {
                    index.solid_line_types.insert(file.name(record));
                }
                (b"BLOCKS", b"BLOCK") => {
                    block_begin = Some(record);
                    entities.clear();
                }
                (b"BLOCKS", b"ENDBLK") => {
                    let entities = take(&mut entities);
                    if let Some(begin) = block_begin.take() {
                        index.blocks.insert(
                            file.name(begin),
                            Block {
                                begin,
                                end: record,
                                entities,
                            },
                        );
                    }
                }
                (b"BLOCKS" | b"ENTITIES", kind) => {
                    let is_follower = matches!(kind, b"VERTEX" | b"ATTRIB" | b"SEQEND");
                    match entities.last_mut() {
                        Some(last) if is_follower && last.end == record => last.end += 1,
                        _ => entities.push(record..record + 1),
                    }
                }
                (b"OBJECTS", b"DICTIONARY") => {
                    dictionary_owners.insert(tags.word(code::HANDLE), tags.word(code::OWNER));
                }
                (b"OBJECTS", b"SPATIAL_FILTER") => filter_owners.push(tags.word(code::OWNER)),
                _ => {}
            }
        }

        // The filter that clips an insert stands in a dictionary, within the insert's dictionary.
        for inner in filter_owners {
            if let Some(outer) = dictionary_owners.get(inner)
                && let Some(insert) = dictionary_owners.get(outer)
            {
                index.clipped_inserts.insert(insert.to_vec());
            }
        }
        index
    }
}

/// DOS programs put their own end-of-file byte straight after the word.
fn is_end_of_file(kind: &[u8]) -> bool {
    kind.eq_ignore_ascii_case(b"EOF") || kind == b"EOF\x1a"
}

fn parse_handle(word: &[u8]) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(word).ok()?, 16).ok()
}

/// The text without a byte-order mark, with one byte to an ASCII character, and with lines that end
/// in a line feed.
fn plain_text(bytes: Vec<u8>) -> Vec<u8> {
    let mut text = without_mark(bytes);
    // Classic Mac OS ended lines with a carriage return alone.
    if !text.contains(&b'\n') {
        for byte in &mut text {
            if *byte == b'\r' {
                *byte = b'\n';
            }
        }
    }
    text
}
