//! What the text formats share: their encodings, and their versions.

use std::borrow::Cow;

use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// UTF-8 or UTF-16, without its byte-order mark. If there is none, UTF-16 shows by the zero byte of an ASCII letter.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let is_big_endian = matches!(bytes, [0xfe, 0xff, ..] | [0, 1..=0xff, ..]);
    match bytes {
        [0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..] | rest @ ([_, 0, ..] | [0, _, ..]) => {
            Ok(smalti_formats::decode_utf16(rest, is_big_endian).into())
        }
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => {
            let line = |end: usize| 1 + rest[..end].iter().filter(|&&byte| byte == b'\n').count();
            match str::from_utf8(rest) {
                Ok(text) => Ok(text.into()),
                Err(error) => bail!("line {}: the text is not UTF-8; save it so", line(error.valid_up_to())),
            }
        }
    }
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
