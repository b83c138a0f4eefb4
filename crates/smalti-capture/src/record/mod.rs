//! Making a capture: the pipeline's recording is `describe`d as a document, `measure`d by running it again, and given
//! `advice`.

mod advice;
mod describe;
mod measure;
mod rows;
mod stacks;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use smalti_core::__private::capture as core;
use smalti_core::Device;

use crate::Capture;
use crate::error::{Error, Result};
use crate::replay;

/// Records every command buffer that is both begun and committed on a device while it lives, from any thread.
///
/// The frame runs as usual and gives the same results, but each pass also copies the resources that it uses.
#[must_use = "it records only while it lives"]
pub struct Recorder(core::Recorder);

impl Recorder {
    /// Begins to record. A device has one recorder at a time.
    pub fn begin(device: &Device) -> Result<Self, Error> {
        Ok(Self(core::Recorder::new(device)?))
    }

    /// Ends, and waits for the command buffers. Those that failed are part of the recording.
    #[must_use]
    pub fn finish(self) -> Recording {
        Recording(self.0.finish())
    }
}

/// A frame that this program can draw again, whatever its shaders are written in.
///
/// Its methods run the frame on the very buffers and textures that it first used, and then put back what those held.
/// Nothing else may use them meanwhile.
pub struct Recording(pub(crate) core::Recording);

impl Recording {
    /// Draws the frame again. Fails with [`Error::Differs`] unless every pass leaves the same bits.
    pub fn replay(&mut self) -> Result<(), Error> {
        let differences = core::Replayer::new(&self.0)?.differences()?;
        if differences.is_empty() {
            return Ok(());
        }
        let document = describe::document(&self.0, &mut Blobs::default());
        Err(replay::differs(&document, differences))
    }

    /// Draws the frame up to a dozen times more, to find what each draw did to each pixel and what everything cost.
    pub fn capture(&mut self) -> Result<Capture, Error> {
        let mut blobs = Blobs::default();
        let mut document = describe::document(&self.0, &mut blobs);
        measure::measure(&self.0, &mut document, &mut blobs)?;
        document.recipe = replay::recipe(&self.0, &mut blobs);
        let mut capture = Capture { document, blobs: blobs.list };
        capture.document.advice = advice::advise(&capture, &self.0.script);
        Ok(capture)
    }
}

impl fmt::Debug for Recorder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recorder").finish_non_exhaustive()
    }
}

impl fmt::Debug for Recording {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "recording of {} passes", self.0.script.passes.len())
    }
}

/// The blobs of a capture in the making.
#[derive(Default)]
pub(crate) struct Blobs {
    list: Vec<Arc<[u8]>>,
    /// By address: the recording shares what did not change.
    known: HashMap<usize, usize>,
}

impl Blobs {
    pub fn add(&mut self, blob: Arc<[u8]>) -> usize {
        *self.known.entry(Arc::as_ptr(&blob).addr()).or_insert_with(|| {
            self.list.push(blob);
            self.list.len() - 1
        })
    }
}
