//! What the text formats share: their encodings, and their versions.

use std::borrow::Cow;

use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// UTF-8 or UTF-16, without its byte-order mark. If there is none, UTF-16 shows by the zero byte of an ASCII letter.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (unit, bytes): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xff, 0xfe, rest @ ..] | rest @ [_, 0, ..] => (u16::from_le_bytes, rest),
        [0xfe, 0xff, rest @ ..] | rest @ [0, _, ..] => (u16::from_be_bytes, rest),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            let line = |end: usize| 1 + rest[..end].iter().filter(|&&byte| byte == b'\n').count();
            return match str::from_utf8(rest) {
                Ok(text) => Ok(text.into()),
                Err(error) => bail!("line {}: the text is not UTF-8; save it so", line(error.valid_up_to())),
            };
        }
    };
    let text = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok().context("the text is neither UTF-8 nor UTF-16")
}

pub fn check_version(found: u64, known: u64) -> Result<()> {
    match found {
        0 => bail!("its version is 0; the first is 1"),
        _ if found > known => {
            bail!("its version is {found}, which needs a later Smalti; this one reads version {known}")
        }
        _ => Ok(()),
    }
}

/// Reads a JSON object. Its `version` is checked first, for a later one may have other keys.
pub fn versioned_json<T: DeserializeOwned>(bytes: &[u8], known: u64) -> Result<T> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a version")]
    struct Header {
        version: u64,
    }
    check_version(serde_json::from_slice::<Header>(bytes)?.version, known)?;
    Ok(serde_json::from_slice(bytes)?)
}
