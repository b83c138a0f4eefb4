//! The textures that frames are drawn into, kept from one frame to the next, and what they take.

use std::sync::Arc;

use smalti::{Device, PixelFormat, Texture, TextureDescriptor};

use super::MAP_FORMATS;
use crate::look::effects;
use crate::{Error, Frame, Scene, Settings};

#[derive(Debug, Default)]
pub(crate) struct TexturePool {
    /// Those of the frame before, while the next is recorded.
    free: Vec<Texture>,
    used: Vec<Texture>,
    /// Shared with the frame that `used` belongs to.
    lease: Arc<()>,
}

impl TexturePool {
    /// Starts a frame. The last one's textures serve again if it is gone.
    pub fn begin(&mut self, device: &Device) -> Frame {
        let frame = Frame::new(device);
        let used = std::mem::take(&mut self.used);
        let is_gone = Arc::into_inner(std::mem::replace(&mut self.lease, frame.lease.clone())).is_some();
        self.free = if is_gone { used } else { Vec::new() };
        frame
    }

    /// A texture in memory. It may hold anything.
    pub fn stored(
        &mut self,
        device: &Device,
        format: PixelFormat,
        [width, height]: [u32; 2],
    ) -> Result<Texture, Error> {
        let fits = |texture: &Texture| texture.format() == format && texture.size(0) == [width, height, 1];
        let texture = match self.free.iter().position(fits) {
            Some(index) => self.free.swap_remove(index),
            None => device.texture(&TextureDescriptor::new_2d(format, width, height).label("frame"))?,
        };
        self.used.push(texture.clone());
        Ok(texture)
    }

    /// Frees the textures that this frame had no use for.
    pub fn end(&mut self) {
        self.free.clear();
    }
}

/// The bytes of the textures that a frame with these settings is drawn into.
#[derive(Clone, Copy, Debug)]
pub struct FrameTextures {
    /// Those that the [`Frame`] holds.
    pub outputs: u64,
    /// The picture before super-resolution averages it down.
    pub enlarged: u64,
    /// The maps that effects read, their occlusion, and the picture that they start from. The ground's shadow, which
    /// belongs to the scene, is not among them.
    pub effects: u64,
}

impl FrameTextures {
    /// What a plan would take, for valid settings.
    pub fn new(settings: &Settings) -> Self {
        let Settings { size: [width, height], outputs, super_resolution, edges, ambient_occlusion, .. } = *settings;
        let bytes = |is_drawn: bool, format: PixelFormat| {
            u64::from(is_drawn) * u64::from(width) * u64::from(height) * format.bytes() as u64
        };
        let maps = |is_drawn: [bool; 3]| (0..3).map(|map| bytes(is_drawn[map], MAP_FORMATS[map])).sum::<u64>();
        let picture = bytes(outputs.color, picture_format(settings));
        let effects = || {
            let maps = maps([edges || ambient_occlusion; 3]) * u64::from(effects::map_scale(settings)).pow(2);
            picture + maps + bytes(ambient_occlusion, PixelFormat::R32Float)
        };
        Self {
            outputs: picture + maps([outputs.depth, outputs.normals, outputs.ids]),
            enlarged: if super_resolution > 1 { picture * u64::from(super_resolution).pow(2) } else { 0 },
            effects: if settings.has_effects() { effects() } else { 0 },
        }
    }

    /// What a frame of this size takes besides, if the scene has points that these settings shade by their depth.
    pub fn depth_shading_bytes(scene: &Scene, settings: &Settings, [width, height]: [u32; 2]) -> u64 {
        if scene.depth_shaded_ids(settings).is_none() {
            return 0;
        }
        // Other effects share the picture that they start from, and the maps.
        let picture = (!settings.has_effects()).then(|| picture_format(settings));
        let maps = MAP_FORMATS.into_iter().filter(|_| !settings.edges && !settings.ambient_occlusion);
        maps.chain(picture).map(|format| format.bytes() as u64).sum::<u64>() * u64::from(width) * u64::from(height)
    }

    /// All of them.
    pub fn total(&self) -> u64 {
        self.outputs + self.enlarged + self.effects
    }
}

pub(super) fn picture_format(settings: &Settings) -> PixelFormat {
    if settings.hdr { PixelFormat::Rgba16Float } else { PixelFormat::Rgba8UnormSrgb }
}
