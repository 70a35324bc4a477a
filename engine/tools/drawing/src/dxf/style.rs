//! How an entity is drawn: its layer, line type, colour and the like.

use crate::dxf::code;
use crate::dxf::file::Dxf;
use crate::dxf::tags::{Tag, Tags};
use crate::figure::Appearance;

/// The codes that make up a style, in the order in which they are written.
const STYLE_CODES: [i32; 9] = [
    code::LAYER,
    code::LINE_TYPE,
    code::COLOUR,
    code::TRUE_COLOUR,
    code::COLOUR_NAME,
    code::TRANSPARENCY,
    code::LINE_WEIGHT,
    code::LINE_TYPE_SCALE,
    code::THICKNESS,
];

/// Every file has this layer. In a block it stands for the layer of the insert.
pub(super) const DEFAULT_LAYER: &str = "0";
pub(super) const COLOUR_BY_LAYER: &[u8] = b"256";
const COLOUR_BY_BLOCK: &[u8] = b"0";
const WEIGHT_BY_LAYER: &[u8] = b"-1";
const WEIGHT_BY_BLOCK: &[u8] = b"-2";

/// Codes with their values, in the order of [`STYLE_CODES`]. Defaults are left out, so entities
/// that are drawn alike have equal styles.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Style<'a> {
    pub tags: Vec<(i32, &'a [u8])>,
}

impl<'a> Style<'a> {
    /// The style of a record. In a block, it takes its values "by block" from the insert's style.
    pub fn of(record: Tags<'a>, insert: Option<&Self>) -> Self {
        let mut tags = Vec::new();
        for tag in record.filter(|tag| STYLE_CODES.contains(&tag.code)) {
            if let Some(insert) = insert
                && is_by_block(&tag)
            {
                let inherited = insert
                    .tags
                    .iter()
                    .filter(|&&(code, _)| comes_with(code, tag.code));
                tags.extend(inherited);
            } else if !is_default(&tag) {
                tags.push((tag.code, tag.word()));
            }
        }

        // The first value of each code wins, so this layer holds only if the record names none.
        let insert_layer = insert.and_then(|insert| insert.get(code::LAYER));
        tags.push((
            code::LAYER,
            insert_layer.unwrap_or(DEFAULT_LAYER.as_bytes()),
        ));
        tags.sort_by_key(|(code, _)| STYLE_CODES.iter().position(|known| known == code));
        tags.dedup_by_key(|(code, _)| *code);
        Self { tags }
    }

    fn get(&self, code: i32) -> Option<&'a [u8]> {
        self.tags
            .iter()
            .find(|(own, _)| *own == code)
            .map(|&(_, value)| value)
    }

    pub fn layer(&self) -> &'a [u8] {
        self.get(code::LAYER).unwrap_or_default()
    }

    /// The colour, and whether it is hidden or dashed, with the values "by layer" looked up. The
    /// other fields are left for the caller.
    pub fn appearance(&self, file: &Dxf) -> Appearance {
        let layer = match file.index.layers.get(&self.layer().to_ascii_uppercase()) {
            Some(&record) => file.tags(record),
            None => Tags::of_file(b""),
        };
        let is_off = integer(layer.word(code::COLOUR)) < 0;
        let is_frozen = integer(layer.word(code::FLAGS)) & code::flag::LAYER_FROZEN != 0;

        let colour = integer(self.get(code::COLOUR).unwrap_or(layer.word(code::COLOUR)));
        let line_type = self
            .get(code::LINE_TYPE)
            .unwrap_or(layer.word(code::LINE_TYPE));
        let line_type = line_type.to_ascii_uppercase();
        let is_solid = matches!(&line_type[..], b"" | b"CONTINUOUS" | b"BYBLOCK")
            || file.index.solid_line_types.contains(&line_type);
        Appearance {
            colour: (1..=7).contains(&colour).then_some(colour as u8),
            hidden: is_off || is_frozen,
            dashed: !is_solid,
            ..Appearance::default()
        }
    }
}

/// Whether a tag in a block stands for the value of the insert.
fn is_by_block(tag: &Tag) -> bool {
    match tag.code {
        code::LAYER => tag.word() == DEFAULT_LAYER.as_bytes(),
        code::COLOUR => tag.word() == COLOUR_BY_BLOCK,
        code::LINE_TYPE => tag.word().eq_ignore_ascii_case(b"BYBLOCK"),
        code::LINE_WEIGHT => tag.word() == WEIGHT_BY_BLOCK,
        _ => false,
    }
}

/// Whether a tag says what would hold without it.
fn is_default(tag: &Tag) -> bool {
    match tag.code {
        code::COLOUR => tag.word() == COLOUR_BY_LAYER,
        code::LINE_TYPE => tag.word().eq_ignore_ascii_case(b"BYLAYER"),
        code::LINE_WEIGHT => tag.word() == WEIGHT_BY_LAYER,
        code::LINE_TYPE_SCALE => tag.number() == Some(1.0),
        code::THICKNESS => tag.number() == Some(0.0),
        _ => false,
    }
}

/// Whether inheriting one code brings another along. A colour has three.
fn comes_with(code: i32, inherited: i32) -> bool {
    let is_colour_detail = matches!(code, code::TRUE_COLOUR | code::COLOUR_NAME);
    code == inherited || (inherited == code::COLOUR && is_colour_detail)
}

/// 0 if the word is no integer.
fn integer(word: &[u8]) -> i64 {
    String::from_utf8_lossy(word).parse().unwrap_or(0)
}
