//! Byte-order marks, UTF-16, UTF-32 and the western code page.

use std::borrow::Cow;

/// Windows-1252 from 0x80 to 0x9f; above that it agrees with Unicode.
const WESTERN: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Text as UTF-8 if it is valid, otherwise as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let western = |&byte: &u8| match byte {
        0x80..0xa0 => WESTERN.chars().nth(usize::from(byte - 0x80)).unwrap_or(char::REPLACEMENT_CHARACTER),
        _ => char::from(byte),
    };
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(western).collect(), Cow::Borrowed)
}

/// What follows any UTF-8 byte-order marks.
pub fn without_mark(mut bytes: &[u8]) -> &[u8] {
    while let Some(rest) = bytes.strip_prefix(b"\xef\xbb\xbf") {
        bytes = rest;
    }
    bytes
}

/// Converts UTF-16 and UTF-32, known by a byte-order mark or by the zeros in ASCII characters; `None` for the rest.
pub fn to_utf8(bytes: &[u8]) -> Option<Vec<u8>> {
    [(4, false), (4, true), (2, false), (2, true)].into_iter().find_map(|(width, big_endian)| {
        let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        let units = bytes
            .chunks_exact(width)
            .map(|unit| if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) });
        // A binary STL may have a wide title, but then come numbers: look well past its 80 bytes.
        let head: Vec<u32> = units.clone().take(256).collect();
        let ascii = head.iter().filter(|unit| matches!(unit, 9..=13 | 32..127)).count();
        let marked = head.first() == Some(&0xfeff);
        let controls = head.iter().any(|unit| matches!(unit, 0..9 | 14..26));
        if controls || head.len() < 2 || !(marked || 10 * ascii >= 8 * head.len()) {
            return None;
        }
        let text: String = if width == 4 {
            let character = |unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER);
            units.skip(usize::from(marked)).map(character).collect()
        } else {
            decode_utf16(&bytes[width * usize::from(marked)..], big_endian)
        };
        Some(text.into_bytes())
    })
}

/// UTF-16 without a byte-order mark. A lone surrogate becomes U+FFFD.
pub fn decode_utf16(bytes: &[u8], big_endian: bool) -> String {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
