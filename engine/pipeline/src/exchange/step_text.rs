//! Brings the text of a STEP file into UTF-8.
//!
//! A file may be gigabytes of ASCII with a few names in another script, so only those are touched.

use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use memchr::{memchr, memchr2_iter, memrchr};

/// Drops the line breaks that some writers put inside a UTF-8 character. STEP gives them no
/// meaning.
pub(super) fn mend_broken_characters(text: &mut Vec<u8>) {
    let is_broken = !text.is_ascii()
        && memchr2_iter(b'\r', b'\n', text).any(|at| at > 0 && !text[at - 1].is_ascii());
    if !is_broken {
        return;
    }
    let mut last_kept = 0_u8;
    text.retain(|&byte| {
        let is_kept = last_kept.is_ascii() || !matches!(byte, b'\r' | b'\n');
        if is_kept {
            last_kept = byte;
        }
        is_kept
    });
}

/// Rewrites names that are in some local code page, and returns which one they looked like.
pub fn to_utf8(text: &mut Vec<u8>) -> Option<&'static str> {
    str::from_utf8(text).err()?;
    let pieces = non_ascii_pieces(text);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for piece in &pieces {
        detector.feed(&text[piece.clone()], false);
        detector.feed(b" ", false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);

    let mut replacements = Vec::new();
    let mut length = text.len();
    for piece in pieces {
        let (decoded, _) = encoding.decode_without_bom_handling(&text[piece.clone()]);
        length = length - piece.len() + decoded.len();
        replacements.push((piece, decoded));
    }
    let mut converted = Vec::with_capacity(length);
    let mut copied = 0;
    for (piece, decoded) in replacements {
        converted.extend(&text[copied..piece.start]);
        converted.extend(decoded.as_bytes());
        copied = piece.end;
    }
    converted.extend(&text[copied..]);
    *text = converted;
    Some(encoding.name())
}

/// The stretches between apostrophes that are not all ASCII. No code page has an apostrophe as part
/// of another character, so each can be decoded on its own.
fn non_ascii_pieces(text: &[u8]) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut found = Encoding::ascii_valid_up_to(text);
    while found < text.len() {
        let start = memrchr(b'\'', &text[..found]).map_or(0, |quote| quote + 1);
        let end = memchr(b'\'', &text[found..]).map_or(text.len(), |offset| found + offset);
        pieces.push(start..end);
        found = end + Encoding::ascii_valid_up_to(&text[end..]);
    }
    pieces
}
