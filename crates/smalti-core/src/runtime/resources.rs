//! Resources as plain words.

use std::sync::atomic::AtomicU32;

use bytemuck::Pod;

use super::Numbers;
use crate::lanes::store_cells;
use crate::{Buffer, LANES, Lanes, PixelFormat, Texture, TextureKind, UInt, WritableSlice};

/// Views of buffers.
pub struct BufferWords;

impl BufferWords {
    /// The whole words of a buffer; `None` if it does not start at one.
    pub fn of<T: Pod>(buffer: &Buffer<T>) -> Option<Buffer<u32>> {
        buffer.region.starts_at_word().then(|| Buffer::new(buffer.region.clone()))
    }

    /// The memory of a writable buffer.
    #[inline]
    pub fn shared(slice: &WritableSlice<u32>) -> &[AtomicU32] {
        &slice.words
    }
}

/// What a shader must know of a texture that it is given.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs)]
pub struct ImageTraits {
    pub kind: TextureKind,
    pub format: PixelFormat,
    pub numbers: Numbers,
    pub samples: u32,
}

impl ImageTraits {
    pub(crate) fn of(texture: &Texture, is_one_slice: bool) -> Self {
        let kind = if is_one_slice { TextureKind::D2 } else { texture.kind() };
        let format = texture.format();
        Self { kind, format, numbers: format.numbers(), samples: texture.samples() }
    }
}

/// Each lane's four words side by side.
#[inline(always)]
pub fn interleave_four<S: Lanes>(words: [UInt<S>; 4]) -> [[u32; 4]; LANES] {
    let mut cells = [[0; 4]; LANES];
    store_cells(words, &mut cells);
    cells
}
