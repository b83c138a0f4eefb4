//! A blit as a script has it, and back.

use super::script::{Blit, Rectangle};
use super::{Describer, Memory};
use crate::blit::RecordedBlit;
use crate::error::Result;
use crate::{BlitEncoder, ImageRegion};

pub(super) fn describe(blit: &RecordedBlit, to: &mut Describer) -> Blit {
    match *blit {
        RecordedBlit::CopyBuffer { ref source, ref target } => {
            Blit::CopyBuffer { source: to.bytes(source), target: to.bytes(target) }
        }
        RecordedBlit::FillBuffer { ref target, ref value } => {
            Blit::FillBuffer { target: to.bytes(target), value: value.clone() }
        }
        RecordedBlit::CopyTexture { ref source, ref target } => {
            Blit::CopyTexture { source: rectangle(source, to), target: rectangle(target, to) }
        }
        RecordedBlit::CopyBufferToTexture { ref source, bytes_per_row, ref target } => {
            Blit::CopyBufferToTexture { source: to.bytes(source), bytes_per_row, target: rectangle(target, to) }
        }
        RecordedBlit::CopyTextureToBuffer { ref source, ref target, bytes_per_row } => {
            Blit::CopyTextureToBuffer { source: rectangle(source, to), target: to.bytes(target), bytes_per_row }
        }
        RecordedBlit::FillTexture { ref target, value } => Blit::FillTexture { target: rectangle(target, to), value },
        RecordedBlit::GenerateMipmaps { ref texture } => Blit::GenerateMipmaps { resource: to.texture(texture) },
        RecordedBlit::MapTiles { ref target } => Blit::MapTiles { target: rectangle(target, to) },
        RecordedBlit::UnmapTiles { ref target } => Blit::UnmapTiles { target: rectangle(target, to) },
    }
}

fn rectangle(region: &ImageRegion, to: &mut Describer) -> Rectangle {
    Rectangle { image: to.image(&region.image), origin: region.origin, size: region.size }
}

impl Blit {
    /// Appends it again, on these resources.
    pub fn encode(&self, memory: &[Memory], encoder: &mut BlitEncoder<'_>) -> Result<()> {
        let buffer = |bytes| Memory::buffer::<u8>(memory, bytes);
        let region = |of: Rectangle| Memory::image(memory, of.image).map(|image| image.rectangle(of.origin, of.size));
        match *self {
            Self::CopyBuffer { source, target } => encoder.copy_buffer(&buffer(source)?, &buffer(target)?),
            Self::FillBuffer { target, ref value } => encoder.fill_with_bytes(buffer(target)?.region, value.clone()),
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
