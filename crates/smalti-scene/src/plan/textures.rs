//! The textures that frames are drawn into, kept from one frame to the next.

use std::sync::Arc;

use smalti::{Device, PixelFormat, Texture, TextureDescriptor};

use crate::{Error, Frame};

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
