//! The cameras file that `--cameras` reads. `--metadata` writes the same format, with the names of the ids.

use std::borrow::Cow;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize, Serializer};
use smalti_scene::Up;

use super::{Entry, Shot};

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a cameras file")]
pub struct CamerasFile {
    version: u64,
    pub up: Option<Up>,
    pub cameras: Vec<Entry>,
    #[serde(default, serialize_with = "by_id", deserialize_with = "ignore")]
    ids: Vec<Arc<str>>,
}

impl CamerasFile {
    /// Describes the shots of a model, whose instances have these names.
    pub fn describe(shots: &[Shot], up: Up, names: &[Arc<str>]) -> Self {
        Self { version: VERSION, up: Some(up), cameras: shots.iter().map(Entry::from).collect(), ids: names.to_vec() }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes).context("the text is neither UTF-8 nor UTF-16")?;
        let text = text.trim_start_matches('\u{feff}');
        ensure!(
            text.trim_start().starts_with('{'),
            r#"a cameras file is a JSON object: {{"version": {VERSION}, "cameras": [...]}}"#
        );
        // The version comes first, for a later one may have keys that are unknown here.
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }
        let Header { version } = serde_json::from_str(text)?;
        ensure!(version == VERSION, "its version is {version}; this release reads version {VERSION}");
        let file: Self = serde_json::from_str(text)?;
        ensure!(!file.cameras.is_empty(), "it lists no cameras");
        for (index, entry) in file.cameras.iter().enumerate() {
            entry.check_size().with_context(|| format!("camera {index}"))?;
        }
        Ok(file)
    }
}

/// JSON and TOML start with an ASCII character, so UTF-16 shows by its byte-order mark or by a zero byte.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => return str::from_utf8(bytes).ok().map(Cow::from),
    };
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn by_id<S: Serializer>(names: &[Arc<str>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map((1u64..).zip(names.iter().map(|name| &**name)))
}

fn ignore<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<Arc<str>>, D::Error> {
    IgnoredAny::deserialize(deserializer).map(|_| Vec::new())
}
