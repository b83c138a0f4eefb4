//! What stands behind the debugger's page; `web/src/debug/protocol.ts` is the other end.

mod editing;
mod pictures;
mod pixels;

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::json;
use smalti_capture::Capture;
use smalti_core::Device;

use editing::Editor;

use crate::server::{Api, Refusal, Reply, Route};

/// The most bytes of a buffer in one answer.
const MAX_BUFFER_BYTES: usize = 1 << 20;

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

    /// With the edits.
    fn capture(&self) -> Arc<Capture> {
        self.editor.current().0
    }

    fn document(&self) -> Result<Reply, Refusal> {
        let (capture, status) = self.editor.current();
        let obstacle = self.editor.original.replay_obstacle();
        Reply::json(&Opened { name: &self.name, document: capture.document(), obstacle, status })
    }

    fn bytes(&self, BufferPart { pass, after, resource, start, length }: BufferPart) -> Result<Reply, Refusal> {
        let end = start.checked_add(length).filter(|_| length <= MAX_BUFFER_BYTES);
        let range = start..end.ok_or_else(|| Refusal::bad("that is too many bytes for one answer"))?;
        let bytes = self.capture().bytes(pass, after, resource, range).ok_or_else(not_recorded)?;
        Ok(Reply::bytes("application/octet-stream", bytes))
    }

    fn edit(&self, Edit { shader, source }: Edit) -> Result<Reply, Refusal> {
        Reply::json(&self.editor.edit(shader, source).ok_or_else(not_recorded)?)
    }
}

impl Api for Debugger {
    const ROUTES: &[Route<Self>] = &[
        ("document", |debugger, _| debugger.document()),
        ("picture", |debugger, call| pictures::picture(&debugger.capture(), &call.json()?)),
        ("pixel", |debugger, call| pixels::history(&debugger.capture(), &call.json()?)),
        ("texel", |debugger, call| pixels::texel(&debugger.capture(), &call.json()?)),
        ("totals", |debugger, call| pixels::totals(&debugger.capture(), &call.json()?)),
        ("bytes", |debugger, call| debugger.bytes(call.json()?)),
        ("trace", |debugger, _| Ok(Reply::bytes("application/json", debugger.capture().chrome_trace().into_bytes()))),
        ("replay", |debugger, _| debugger.editor.replay().map_err(Refusal::failure).and(Reply::json(&json!({})))),
        ("edit", |debugger, call| debugger.edit(call.json()?)),
        ("revert", |debugger, _| Reply::json(&debugger.editor.revert())),
        ("status", |debugger, _| Reply::json(&debugger.editor.look_at_files())),
    ];
}

#[derive(serde::Serialize)]
struct Opened<'a> {
    name: &'a str,
    document: &'a smalti_capture::document::Document,
    obstacle: Option<String>,
    status: editing::Status,
}

/// A capture counts nanoseconds.
fn milliseconds(nanoseconds: f64) -> f64 {
    nanoseconds / 1e6
}

fn not_recorded() -> Refusal {
    Refusal::new(404, "The capture does not hold this.")
}
