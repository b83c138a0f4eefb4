//! Blits in a capture.

use rayon::prelude::*;

use super::buffers::JOB_BYTES;
use super::{BlitEncoder, ImageRegion};
use crate::capture::script::{Blit, Rectangle, Work};
use crate::capture::{Describer, Memory, Rerun};
use crate::error::Result;

const PATTERN_BYTES: usize = 4096;

impl BlitEncoder<'_> {
    #[track_caller]
    pub(super) fn note(&mut self, describe: impl FnOnce(&mut Describer) -> Blit) {
        self.commands.note(&self.labels.site(), |to| (Work::Blit(describe(to)), Rerun::Blit));
    }
}

impl ImageRegion {
    pub(super) fn describe(&self, to: &mut Describer) -> Rectangle {
        Rectangle { image: to.image(&self.image), origin: self.origin, size: self.size }
    }
}

impl Blit {
    /// Appends it again, on these resources.
    pub fn encode(&self, memory: &[Memory], encoder: &mut BlitEncoder<'_>) -> Result<()> {
        let buffer = |bytes| Memory::buffer::<u8>(memory, bytes);
        let region = |of: Rectangle| Memory::image(memory, of.image).map(|image| image.rectangle(of.origin, of.size));
        match *self {
            Self::CopyBuffer { source, target } => encoder.copy_buffer(&buffer(source)?, &buffer(target)?),
            Self::FillBuffer { target, ref value } => {
                let region = buffer(target)?.region;
                let value = value.clone();
                region.storage.name.require(!value.is_empty(), || "it is filled with a value of no bytes".into())?;
                encoder.note(|to| Self::FillBuffer { target: to.bytes(&region), value: value.clone() });
                encoder.push(None, region.clone(), move |_| {
                    // About as fast as filling with the element's own type, since it is timed in its place.
                    let pattern = value.repeat(PATTERN_BYTES.div_ceil(value.len()));
                    let mut bytes = region.write::<u8>();
                    let parts = bytes.par_chunks_mut(pattern.len()).with_min_len(JOB_BYTES / PATTERN_BYTES);
                    parts.for_each(|part| part.copy_from_slice(&pattern[..part.len()]));
                    Ok(())
                });
                Ok(())
            }
            Self::CopyTexture { source, target } => encoder.copy_texture(region(source)?, region(target)?),
            Self::CopyBufferToTexture { source, bytes_per_row, target } => {
                encoder.copy_buffer_to_texture(&buffer(source)?, bytes_per_row, region(target)?)
            }
            Self::CopyTextureToBuffer { source, target, bytes_per_row } => {
                encoder.copy_texture_to_buffer(region(source)?, &buffer(target)?, bytes_per_row)
            }
            Self::FillTexture { target, value } => encoder.fill_texture(region(target)?, value),
            Self::GenerateMipmaps { resource } => encoder.generate_mipmaps(Memory::texture(memory, resource)?),
            Self::MapTiles { target } => encoder.map_tiles(region(target)?),
            Self::UnmapTiles { target } => encoder.unmap_tiles(region(target)?),
        }
    }
}
