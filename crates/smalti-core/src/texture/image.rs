//! One slice of one mip level, and the host's access to it.

use bytemuck::Pod;

use super::{StorageMode, Texture};
use crate::error::Result;
use crate::resource::hazards::Mode;
use crate::resource::storage::Region;

/// One slice of one mip level of a texture: what a pass renders into, and what the host reads and writes.
///
/// A `&Texture` converts to its first slice and level.
#[derive(Clone, Debug)]
pub struct Image {
    pub(crate) texture: Texture,
    pub(crate) level: u32,
    pub(crate) slice: u32,
}

impl From<&Texture> for Image {
    fn from(texture: &Texture) -> Self {
        texture.image(0, 0)
    }
}

impl Texture {
    /// One slice of one mip level. That they exist is checked where the image is used.
    pub fn image(&self, level: u32, slice: u32) -> Image {
        Image { texture: self.clone(), level, slice }
    }

    /// [`Image::to_vec`] for the first slice and level.
    pub fn to_vec<T: Pod>(&self) -> Result<Vec<T>> {
        Image::from(self).to_vec()
    }

    /// [`Image::write`] for the first slice and level.
    pub fn write<T: Pod>(&self, texels: &[T]) -> Result<()> {
        Image::from(self).write(texels)
    }
}

impl Image {
    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.texture.size(self.level);
        [width, height]
    }

    /// Waits for the committed commands that write the image, and returns its texels.
    ///
    /// Rows run from the top with no padding, and the samples of a pixel lie side by side. `T` can be any type that
    /// the bytes divide into, such as `u8`, `[u8; 4]` or `f32`.
    pub fn to_vec<T: Pod>(&self) -> Result<Vec<T>> {
        self.region()?;
        let bytes = self.row_bytes() * self.size()[1] as usize;
        let element = size_of::<T>();
        let divides = element > 0 && bytes.is_multiple_of(element);
        self.texture
            .name()
            .require(divides, || format!("its {bytes} bytes do not divide into elements of {element}"))?;
        let Ok(mut texels) = bytemuck::allocation::try_zeroed_vec(bytes / element) else {
            return Err(self.texture.name().refused(format!("there is no memory for a copy of its {bytes} bytes")));
        };
        self.read_into(&mut texels, self.row_bytes())?;
        Ok(texels)
    }

    /// Like [`to_vec`](Self::to_vec), into the caller's memory, such as a window's, whose rows may be padded.
    pub fn read_into<T: Pod>(&self, target: &mut [T], bytes_per_row: usize) -> Result<()> {
        let region = self.region()?;
        let target = bytemuck::cast_slice_mut::<T, u8>(target);
        self.check_rows(target.len(), bytes_per_row)?;
        let words = region.when_idle(Mode::Read).read::<u32>();
        for (from, to) in words.chunks(self.row_words()).zip(target.chunks_mut(bytes_per_row)) {
            self.pack(from, &mut to[..self.row_bytes()]);
        }
        Ok(())
    }

    /// Waits for the committed commands that use the image, and replaces its texels, laid out as for
    /// [`to_vec`](Self::to_vec).
    pub fn write<T: Pod>(&self, texels: &[T]) -> Result<()> {
        let region = self.region()?;
        let texels = bytemuck::cast_slice::<T, u8>(texels);
        let bytes = self.row_bytes() * self.size()[1] as usize;
        self.texture
            .name()
            .require(texels.len() == bytes, || format!("the image has {bytes} bytes, not {}", texels.len()))?;
        self.unpack(texels, &mut region.when_idle(Mode::Exclusive).write());
        Ok(())
    }

    /// Copies texels from the texture's words to the host's bytes, dropping the padding.
    pub(crate) fn pack(&self, words: &[u32], bytes: &mut [u8]) {
        match self.texture.format().bytes() {
            4.. => bytes.copy_from_slice(bytemuck::cast_slice(words)),
            size => {
                bytes.chunks_mut(size).zip(words).for_each(|(to, word)| to.copy_from_slice(&word.to_le_bytes()[..size]))
            }
        }
    }

    /// The reverse of [`pack`](Self::pack).
    pub(crate) fn unpack(&self, bytes: &[u8], words: &mut [u32]) {
        let padded = |texel: &[u8]| texel.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
        match self.texture.format().bytes() {
            4.. => bytemuck::cast_slice_mut(words).copy_from_slice(bytes),
            size => words.iter_mut().zip(bytes.chunks(size)).for_each(|(word, texel)| *word = padded(texel)),
        }
    }

    pub(crate) fn check_rows(&self, bytes: usize, bytes_per_row: usize) -> Result<()> {
        let name = self.texture.name();
        let row = self.row_bytes();
        name.require(bytes_per_row >= row, || format!("bytes_per_row is {bytes_per_row}; it must be at least {row}"))?;
        let needed = bytes_per_row.saturating_mul(self.size()[1] as usize - 1).saturating_add(row);
        name.require(bytes >= needed, || format!("the data has {bytes} bytes; the image needs {needed}"))
    }

    fn row_samples(&self) -> usize {
        self.size()[0] as usize * self.texture.samples() as usize
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.row_samples() * self.texture.format().bytes()
    }

    pub(crate) fn row_words(&self) -> usize {
        self.row_samples() * self.texture.format().words()
    }

    pub(crate) fn check_exists(&self) -> Result<()> {
        let name = self.texture.name();
        let [_, _, slices] = self.texture.size(self.level);
        name.at_most("the mip level", self.level, self.texture.mip_levels() as usize - 1)?;
        name.at_most("the slice", self.slice, slices as usize - 1)
    }

    /// Its bytes in the texture's storage.
    pub(crate) fn region(&self) -> Result<Region> {
        self.check_exists()?;
        let has_memory = self.texture.storage_mode() != StorageMode::Memoryless;
        self.texture
            .name()
            .require(has_memory, || "it is memoryless, so its texels exist only during a pass".into())?;
        self.texture.name().require(!self.texture.is_sparse(), || {
            "it is sparse, so it can only be read whole by shaders, and copied or filled by blits".into()
        })?;
        let words = self.row_words() * self.size()[1] as usize;
        let start = self.texture.0.level_starts[self.level as usize] as usize + self.slice as usize * words;
        Ok(Region { storage: self.texture.0.storage.clone(), bytes: 4 * start..4 * (start + words) })
    }
}
