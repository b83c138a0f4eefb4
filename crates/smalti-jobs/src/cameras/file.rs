//! The cameras file that `--cameras` reads. `--metadata` writes the same format, with the names of the ids.

use std::sync::Arc;

use anyhow::{Result, ensure};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize, Serializer};
use smalti_scene::Up;

use super::{CameraEntry, NamedCamera};
use crate::input::text;

const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a cameras file")]
pub struct CamerasFile {
    version: u64,
    pub up: Option<Up>,
    pub cameras: Vec<CameraEntry>,
    #[serde(default, serialize_with = "by_id", deserialize_with = "ignore")]
    ids: Vec<Arc<str>>,
}

impl CamerasFile {
    /// Describes the views of a model, whose instances have these names.
    pub fn describe(cameras: &[NamedCamera], up: Up, names: &[Arc<str>]) -> Self {
        Self {
            version: VERSION,
            up: Some(up),
            cameras: cameras.iter().map(CameraEntry::from).collect(),
            ids: names.to_vec(),
        }
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = text::decode(bytes)?;
        ensure!(
            text.trim_start().starts_with('{'),
            r#"a cameras file is a JSON object: {{"version": {VERSION}, "cameras": [...]}}"#
        );
        let file: Self = text::versioned_json(text.as_bytes(), VERSION).map_err(|error| explain(error, &text))?;
        ensure!(!file.cameras.is_empty(), "it lists no cameras");
        Ok(file)
    }
}

/// Python writes these two words into JSON, which lacks them.
fn explain(error: anyhow::Error, text: &str) -> anyhow::Error {
    let rest = error
        .downcast_ref::<serde_json::Error>()
        .and_then(|error| text.lines().nth(error.line().checked_sub(1)?)?.get(error.column().checked_sub(1)?..));
    if rest.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Infinity")) {
        error.context("JSON has no NaN or Infinity; a plane that is null is fitted")
    } else {
        error
    }
}

fn by_id<S: Serializer>(names: &[Arc<str>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map((1u64..).zip(names.iter().map(|name| &**name)))
}

fn ignore<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<Arc<str>>, D::Error> {
    IgnoredAny::deserialize(deserializer).map(|_| Vec::new())
}
