//! A DXF file's records, and where its sections, blocks and tables are.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::binary;
use super::tags::{Fault, Tags};
use crate::figure::Unit;

/// The records of one entity: several for a polyline with its vertices, or an insert with its attributes.
pub(super) type Entity = Range<usize>;

pub(super) struct Block {
    /// Its BLOCK and ENDBLK records.
    pub bounds: [usize; 2],
    pub entities: Vec<Entity>,
}

#[derive(Default)]
pub struct Dxf {
    pub text: Vec<u8>,
    /// Where each record starts, and then where the last ends. A record starts at a tag with code 0.
    pub(super) starts: Vec<usize>,
    pub(super) entities: Vec<Entity>,
    /// By name in upper case, as the next two are.
    pub(super) blocks: HashMap<Vec<u8>, Block>,
    pub(super) layers: HashMap<Vec<u8>, usize>,
    pub(super) solid_line_types: HashSet<Vec<u8>>,
    /// The record that ends each section and table, by name.
    pub(super) ends: HashMap<Vec<u8>, usize>,
    pub(super) header: Option<usize>,
    /// The handles of the inserts that show only a part of their block.
    pub(super) clipped: HashSet<Vec<u8>>,
    pub(super) last_handle: u64,
    /// From R13 on, entities name their classes.
    pub(super) has_classes: bool,
    pub(super) unit: Unit,
    encoding: Option<&'static Encoding>,
}

impl Dxf {
    pub fn is_one(start: &[u8]) -> bool {
        let text = plain_text(start[..start.len().min(1 << 16)].to_vec());
        let mut tags = Tags {
            text: &text,
            range: first_line(&text)..text.len(),
        }
        .filter(|tag| tag.code != 999);
        start.starts_with(binary::SENTINEL)
            || tags
                .next()
                .is_some_and(|tag| tag.code == 0 && tag.word().eq_ignore_ascii_case(b"SECTION"))
    }

    pub fn parse(bytes: Vec<u8>) -> Result<Self, String> {
        const CUT: &str = "it is cut short";
        let is_unicode = Encoding::for_bom(&bytes).is_some();
        let text = match bytes.strip_prefix(binary::SENTINEL) {
            Some(tags) => binary::as_text(tags).ok_or(CUT)?,
            None => plain_text(bytes),
        };
        let mut file = Self {
            text,
            ..Self::default()
        };
        let (mut end, mut starts, mut last_handle) = (file.text.len(), Vec::new(), 0);
        for tag in (Tags {
            text: &file.text,
            range: first_line(&file.text)..end,
        }) {
            match tag.code {
                0 if tag.word().eq_ignore_ascii_case(b"EOF") || tag.word() == b"EOF\x1a" => {
                    end = tag.offset;
                    break;
                }
                0 => starts.push(tag.offset),
                5 | 105 => {
                    let handle = str::from_utf8(tag.word())
                        .ok()
                        .and_then(|hex| u64::from_str_radix(hex, 16).ok());
                    last_handle = last_handle.max(handle.unwrap_or(0));
                }
                -1 if file.text[tag.offset..].trim_ascii().is_empty() => break,
                -1 => {
                    return Err(file.explain(Fault(tag.offset, "a group code is expected".into())));
                }
                _ => {}
            }
        }
        starts.push(end);
        (file.starts, file.last_handle) = (starts, last_handle);
        // Some writers leave out the last record, but all close their sections.
        if file
            .starts
            .len()
            .checked_sub(2)
            .is_none_or(|last| file.kind(last) != b"ENDSEC")
        {
            return Err(CUT.into());
        }
        file.survey();
        file.read_header(is_unicode);
        Ok(file)
    }

    pub(super) fn explain(&self, Fault(offset, cause): Fault) -> String {
        format!(
            "line {}: {cause}",
            memchr::memchr_iter(b'\n', &self.text[..offset]).count() + 1
        )
    }

    pub(super) fn tags(&self, record: usize) -> Tags<'_> {
        Tags {
            text: &self.text,
            range: self.starts[record]..self.starts[record + 1],
        }
    }

    pub(super) fn kind(&self, record: usize) -> &[u8] {
        self.tags(record).word(0)
    }

    pub(super) fn name(&self, record: usize) -> Vec<u8> {
        self.tags(record).word(2).to_ascii_uppercase()
    }

    fn survey(&mut self) {
        let (mut section, mut table, mut block) = (Vec::new(), Vec::new(), None);
        let (mut entities, mut owners, mut filters) =
            (Vec::<Entity>::new(), HashMap::new(), Vec::new());
        for record in 0..self.starts.len() - 1 {
            let owner = || self.tags(record).word(330).to_vec();
            match (&section[..], self.kind(record)) {
                (_, b"SECTION") => {
                    section = self.name(record);
                    self.header = self.header.or((section == b"HEADER").then_some(record));
                }
                (b"ENTITIES", b"ENDSEC") => self.entities.append(&mut entities),
                (_, b"ENDSEC") => _ = self.ends.insert(std::mem::take(&mut section), record),
                (b"TABLES", b"TABLE") => table = self.name(record),
                (b"TABLES", b"ENDTAB") => _ = self.ends.insert(std::mem::take(&mut table), record),
                (b"TABLES", b"LAYER") => _ = self.layers.insert(self.name(record), record),
                (b"TABLES", b"LTYPE") if self.tags(record).word(49).is_empty() => {
                    self.solid_line_types.insert(self.name(record));
                }
                (b"BLOCKS", b"BLOCK") => (block, entities) = (Some(record), Vec::new()),
                (b"BLOCKS", b"ENDBLK") => {
                    let entities = std::mem::take(&mut entities);
                    let found = block.take().map(|first| {
                        (
                            self.name(first),
                            Block {
                                bounds: [first, record],
                                entities,
                            },
                        )
                    });
                    self.blocks.extend(found);
                }
                (b"BLOCKS" | b"ENTITIES", b"VERTEX" | b"ATTRIB" | b"SEQEND")
                    if entities.last().is_some_and(|last| last.end == record) =>
                {
                    entities
                        .last_mut()
                        .into_iter()
                        .for_each(|last| last.end += 1);
                }
                (b"BLOCKS" | b"ENTITIES", _) => entities.push(record..record + 1),
                (b"OBJECTS", b"DICTIONARY") => {
                    _ = owners.insert(self.tags(record).word(5).to_vec(), owner())
                }
                (b"OBJECTS", b"SPATIAL_FILTER") => filters.push(owner()),
                _ => {}
            }
        }
        // A filter stands in a dictionary, within the insert's own.
        self.clipped = filters
            .iter()
            .filter_map(|filter| owners.get(owners.get(filter)?).cloned())
            .collect();
    }

    fn read_header(&mut self, is_unicode: bool) {
        let variable = |name: &[u8]| {
            let mut tags = self
                .tags(self.header?)
                .skip_while(|tag| tag.code != 9 || tag.word() != name);
            tags.nth(1)
                .map(|tag| String::from_utf8_lossy(tag.word()).to_ascii_lowercase())
        };
        let version = variable(b"$ACADVER").unwrap_or_default();
        let code = variable(b"$INSUNITS").and_then(|code| code.parse().ok());
        let page = variable(b"$DWGCODEPAGE").unwrap_or_default();
        let label = match page.trim_start_matches("ansi_").trim_start_matches("dos") {
            "932" => "shift_jis".to_owned(),
            "936" => "gbk".to_owned(),
            "949" => "euc-kr".to_owned(),
            "950" => "big5".to_owned(),
            "866" => "ibm866".to_owned(),
            number if number.starts_with(|c: char| c.is_ascii_digit()) => {
                format!("windows-{number}")
            }
            name => name.to_owned(),
        };
        self.has_classes = version.as_str() > "ac1009";
        self.unit = Unit::ALL
            .into_iter()
            .find(|unit| Some(unit.dxf) == code)
            .unwrap_or_default();
        self.encoding = if is_unicode || version.as_str() >= "ac1021" {
            Some(UTF_8)
        } else {
            Encoding::for_label(label.as_bytes())
        };
    }

    /// A name as people read it.
    pub(super) fn decode(&self, name: &[u8]) -> String {
        let (text, _) = self
            .encoding
            .unwrap_or(WINDOWS_1252)
            .decode_without_bom_handling(name);
        let unescaped = |piece: &str| {
            let unit = piece
                .get(..4)
                .and_then(|hex| u16::from_str_radix(hex, 16).ok());
            match unit {
                Some(unit) => [unit]
                    .into_iter()
                    .chain(piece[4..].encode_utf16())
                    .collect::<Vec<_>>(),
                None => "\\U+".encode_utf16().chain(piece.encode_utf16()).collect(),
            }
        };
        let mut pieces = text.split("\\U+");
        let first = pieces.next().unwrap_or_default().encode_utf16();
        String::from_utf16_lossy(&first.chain(pieces.flat_map(unescaped)).collect::<Vec<_>>())
    }
}

/// Past any empty lines.
fn first_line(text: &[u8]) -> usize {
    text.len() - text.trim_ascii_start().len()
}

/// Without a byte-order mark, one byte to an ASCII character, and with lines that end in a line feed.
fn plain_text(bytes: Vec<u8>) -> Vec<u8> {
    let mut bytes = brepress_pipeline::exchange::without_mark(bytes);
    if !bytes.contains(&b'\n') {
        bytes
            .iter_mut()
            .filter(|byte| **byte == b'\r')
            .for_each(|byte| *byte = b'\n');
    }
    bytes
}
