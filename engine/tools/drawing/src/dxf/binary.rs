//! Binary DXF as text.

use super::tags::Text;

pub(super) const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// None if it is cut short.
pub(super) fn as_text(mut rest: &[u8]) -> Option<Vec<u8>> {
    // Up to R12 a code is one byte, so the first value follows it at once.
    let short_codes = *rest.get(1)? != 0;
    let mut text = Text::default();
    loop {
        let [first] = take(&mut rest)?;
        let code = match (short_codes, first) {
            (true, 255) => u16::from_le_bytes(take(&mut rest)?),
            (true, _) => first.into(),
            (false, _) => u16::from_le_bytes([first, take::<1>(&mut rest)?[0]]),
        };
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                format!("{:?}", f64::from_le_bytes(take(&mut rest)?)).into_bytes()
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                i16::from_le_bytes(take(&mut rest)?)
                    .to_string()
                    .into_bytes()
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(take(&mut rest)?)
                .to_string()
                .into_bytes(),
            160..=169 => i64::from_le_bytes(take(&mut rest)?)
                .to_string()
                .into_bytes(),
            290..=299 => take::<1>(&mut rest)?[0].to_string().into_bytes(),
            310..=319 | 1004 => {
                let [length] = take(&mut rest)?;
                rest.split_off(..usize::from(length))?
                    .iter()
                    .flat_map(|byte| format!("{byte:02X}").into_bytes())
                    .collect()
            }
            _ => {
                let string = rest.split_off(..=rest.iter().position(|&byte| byte == 0)?)?;
                string
                    .iter()
                    .filter(|byte| !b"\0\r\n".contains(byte))
                    .copied()
                    .collect()
            }
        };
        text.tag(code.into(), &value);
        if code == 0 && value == b"EOF" {
            return Some(text.bytes);
        }
    }
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}
