//! What stands behind the debugger's page; `web/src/debug/protocol.ts` in `smalti-viewer` is the other end.

mod editing;
mod pictures;
mod pixels;

use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use smalti_capture::Capture;
use smalti_core::Device;

use editing::Editor;
use smalti_viewer::server::{Api, Call, Refusal, Reply};

/// The most bytes of a buffer in one answer.
const MOST_BUFFER_BYTES: usize = 1 << 20;

/// One capture, and the edits of its shaders.
pub struct Debugger {
    name: String,
    editor: Editor,
}

#[derive(Deserialize)]
struct BufferPart {
    pass: usize,
    after: bool,
    resource: usize,
    start: usize,
    length: usize,
}

#[derive(Deserialize)]
struct Edit {
    shader: usize,
    source: String,
}

impl Debugger {
    /// Each of `shaders` is a file that stands in for the capture's WGSL module of that name, whenever it changes. The
    /// paths that a capture names itself are never read.
    pub fn new(name: String, capture: Capture, device: Device, shaders: &[PathBuf]) -> anyhow::Result<Self> {
        Ok(Self { name, editor: Editor::new(capture, device, shaders)? })
    }
}

impl Api for Debugger {
    fn call(&self, call: &Call<'_>) -> Result<Reply, Refusal> {
        let (capture, status) = self.editor.current();
        match call.name {
            "document" => Reply::json(&Opened {
                name: &self.name,
                document: capture.document(),
                obstacle: self.editor.original.replay_obstacle(),
                status,
            }),
            "picture" => pictures::picture(&capture, &call.json()?),
            "pixel" => pixels::history(&capture, &call.json()?),
            "texel" => pixels::texel(&capture, &call.json()?),
            "totals" => pixels::totals(&capture, &call.json()?),
            "bytes" => {
                let BufferPart { pass, after, resource, start, length } = call.json()?;
                let end = start.checked_add(length).filter(|_| length <= MOST_BUFFER_BYTES);
                let range = start..end.ok_or_else(|| Refusal::bad("that is too many bytes for one answer"))?;
                let bytes = capture.bytes(pass, after, resource, range).ok_or_else(not_recorded)?;
                Ok(Reply::bytes("application/octet-stream", bytes))
            }
            "trace" => Ok(Reply::bytes("application/json", capture.chrome_trace().into_bytes())),
            "replay" => self.editor.replay().map_err(Refusal::failure).and_then(|()| Reply::json(&json!({}))),
            "edit" => {
                let Edit { shader, source } = call.json()?;
                Reply::json(&self.editor.edit(shader, source).ok_or_else(Refusal::not_found)?)
            }
            "revert" => Reply::json(&self.editor.revert()),
            "status" => Reply::json(&self.editor.look_at_files()),
            _ => Err(Refusal::not_found()),
        }
    }
}

#[derive(serde::Serialize)]
struct Opened<'a> {
    name: &'a str,
    document: &'a smalti_capture::document::Document,
    obstacle: Option<String>,
    status: editing::Status,
}

fn not_recorded() -> Refusal {
    Refusal::new(404, "The capture does not hold this.")
}
