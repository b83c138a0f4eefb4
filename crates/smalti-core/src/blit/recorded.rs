//! What a blit tells a capture, and the one blit that only a replay needs.

use super::buffers::JOB_BYTES;
use super::{BlitEncoder, ImageRegion};
use crate::Texture;
use crate::error::Result;
use crate::parallel::for_each_chunk;
use crate::resource::storage::Region;

const PATTERN_BYTES: usize = 4096;

/// The arguments of a blit.
pub(crate) enum RecordedBlit {
    CopyBuffer { source: Region, target: Region },
    FillBuffer { target: Region, value: Vec<u8> },
    CopyTexture { source: ImageRegion, target: ImageRegion },
    CopyBufferToTexture { source: Region, bytes_per_row: usize, target: ImageRegion },
    CopyTextureToBuffer { source: ImageRegion, target: Region, bytes_per_row: usize },
    FillTexture { target: ImageRegion, value: [f64; 4] },
    GenerateMipmaps { texture: Texture },
    MapTiles { target: ImageRegion },
    UnmapTiles { target: ImageRegion },
}

impl BlitEncoder<'_> {
    #[track_caller]
    pub(super) fn note(&mut self, blit: impl FnOnce() -> RecordedBlit) {
        self.commands.note(&self.labels.site(), blit);
    }

    /// [`fill_buffer`](Self::fill_buffer) for an element of which only the bytes are known.
    pub(crate) fn fill_with_bytes(&mut self, target: Region, value: Vec<u8>) -> Result<()> {
        target.storage.name.require(!value.is_empty(), || "the fill value has 0 bytes; it needs at least 1".into())?;
        self.note(|| RecordedBlit::FillBuffer { target: target.clone(), value: value.clone() });
        self.push(None, target.clone(), move |_| {
            // About as fast as filling with the element's own type, since it is timed in its place.
            let pattern = value.repeat(PATTERN_BYTES.div_ceil(value.len()));
            for_each_chunk(&mut target.write::<u8>(), pattern.len(), JOB_BYTES / PATTERN_BYTES, |_, part| {
                part.copy_from_slice(&pattern[..part.len()]);
            });
            Ok(())
        });
        Ok(())
    }
}
