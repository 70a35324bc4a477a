//! Names in any script, in the form that every STEP reader takes.

/// Drops the line breaks that some writers put inside a UTF-8 character. STEP gives them no meaning.
pub(super) fn mend_broken_characters(text: &mut Vec<u8>) {
    if !text.is_ascii() {
        let mut before = 0_u8;
        text.retain(|&byte| {
            let breaks = matches!(byte, b'\r' | b'\n') && !before.is_ascii();
            before = if breaks { before } else { byte };
            !breaks
        });
    }
}

/// Rewrites names that are in some local code page, and returns which one they looked like.
pub fn to_utf8(text: &mut Vec<u8>) -> Option<&'static str> {
    use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
    str::from_utf8(text).err()?;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for name in text
        .split(|&byte| byte == b'\'')
        .filter(|piece| !piece.is_ascii())
    {
        detector.feed(name, false);
        detector.feed(b" ", false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);
    *text = encoding
        .decode_without_bom_handling(text)
        .0
        .into_owned()
        .into_bytes();
    Some(encoding.name())
}
