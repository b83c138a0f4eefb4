//! Making textures, and where their texels lie.
//!
//! A texture is its mip levels, largest first. A level is its slices, a slice its rows from the top, a row its
//! pixels, a pixel its samples, and a sample the words of its format.

use std::fmt;
use std::sync::Arc;

use super::PixelFormat;
use super::sparse::Sparse;
use crate::error::{Name, Result};
use crate::resource::storage::Storage;
use crate::setters::setters;
use crate::{Device, limits};

/// The shape of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum TextureKind {
    /// One picture.
    D2,
    /// Pictures of one size.
    D2Array,
    /// Six square slices, facing +x, -x, +y, -y, +z and -z.
    Cube,
    /// A volume. Its slices are halved with each mip level, like its width and height.
    D3,
}

impl TextureKind {
    pub(super) fn level_size(self, first: [u32; 3], level: u32) -> [u32; 3] {
        let [width, height, depth] = first.map(|side| side.checked_shr(level).unwrap_or(0).max(1));
        [width, height, if self == Self::D3 { depth } else { first[2] }]
    }
}

/// Where a texture's texels live.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum StorageMode {
    /// In memory, for commands and the host alike.
    #[default]
    Shared,
    /// Only in tile memory, during a render pass. It cannot be loaded, stored, sampled or read.
    #[doc(alias("transient"))]
    Memoryless,
}

/// Describes a [`Texture`].
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct TextureDescriptor {
    label: String,
    kind: TextureKind,
    pub(super) format: PixelFormat,
    size: [u32; 3],
    mip_levels: u32,
    pub(super) samples: u32,
    pub(super) storage_mode: StorageMode,
}

impl TextureDescriptor {
    fn new(kind: TextureKind, format: PixelFormat, size: [u32; 3]) -> Self {
        Self { label: String::new(), kind, format, size, mip_levels: 1, samples: 1, storage_mode: StorageMode::Shared }
    }

    /// One picture.
    pub fn new_2d(format: PixelFormat, width: u32, height: u32) -> Self {
        Self::new(TextureKind::D2, format, [width, height, 1])
    }

    /// An array of pictures.
    pub fn new_array(format: PixelFormat, width: u32, height: u32, slices: u32) -> Self {
        Self::new(TextureKind::D2Array, format, [width, height, slices])
    }

    /// A cube map.
    pub fn new_cube(format: PixelFormat, size: u32) -> Self {
        Self::new(TextureKind::Cube, format, [size, size, 6])
    }

    /// A volume.
    pub fn new_3d(format: PixelFormat, width: u32, height: u32, depth: u32) -> Self {
        Self::new(TextureKind::D3, format, [width, height, depth])
    }

    setters! {
        /// How many mip levels it has. The default is 1.
        mip_levels: u32,
        /// Samples for each pixel: 1 (the default), 2, 4 or 8.
        #[doc(alias("MSAA", "multisampling", "sample_count"))]
        samples: u32,
        /// Where its texels live.
        storage_mode: StorageMode,
    }

    /// Gives it every mip level, down to one texel.
    #[must_use]
    pub fn mipmapped(self) -> Self {
        let levels = self.max_levels();
        self.mip_levels(levels)
    }

    fn max_levels(&self) -> u32 {
        let [width, height, slices] = self.size;
        width.max(height).max(if self.kind == TextureKind::D3 { slices } else { 1 }).max(1).ilog2() + 1
    }

    /// Where each level starts and the last ends, given how much a slice of some width and height takes.
    pub(super) fn level_starts(&self, slice: impl Fn([u32; 2]) -> u64) -> Vec<u64> {
        let mut starts = vec![0];
        for level in 0..self.mip_levels {
            let [width, height, slices] = self.kind.level_size(self.size, level);
            starts.push(starts[level as usize] + slice([width, height]) * u64::from(slices));
        }
        starts
    }

    /// Returns the texture's name.
    pub(super) fn validate(&self) -> Result<Name> {
        let name = Name::new("texture", &self.label);
        let [width, height, slices] = self.size;
        name.require(!self.size.contains(&0), || format!("its size is {width} x {height} x {slices}; none may be 0"))?;
        name.at_most("the width", width, limits::TEXTURE_SIZE)?;
        name.at_most("the height", height, limits::TEXTURE_SIZE)?;
        name.at_most("the number of slices", slices, limits::TEXTURE_SLICES)?;
        name.require(self.mip_levels > 0, || "the number of mip levels is 0; it needs at least one".into())?;
        name.at_most("the number of mip levels", self.mip_levels, self.max_levels() as usize)?;
        name.require([1, 2, 4, 8].contains(&self.samples), || {
            format!("it has {} samples, not 1, 2, 4 or 8", self.samples)
        })?;
        let is_plain = self.mip_levels == 1 && matches!(self.kind, TextureKind::D2 | TextureKind::D2Array);
        name.require(self.samples == 1 || is_plain, || {
            let Self { kind, mip_levels, .. } = self;
            format!(
                "its kind is {kind:?} and its mip level count {mip_levels}; a multisampled texture needs \
                 D2 or D2Array, and 1"
            )
        })?;
        Ok(name)
    }
}

/// A picture, or several, for attachments and for shaders to read. It starts as all zeros. Clones share the memory.
#[derive(Clone)]
pub struct Texture(pub(crate) Arc<Layout>);

pub(crate) struct Layout {
    pub descriptor: TextureDescriptor,
    /// Empty if the texture is memoryless; the page table if it is sparse.
    pub storage: Arc<Storage>,
    /// The word where each mip level starts, and the end of the last. In a sparse texture, the tile.
    pub level_starts: Vec<u64>,
    pub sparse: Option<Sparse>,
}

impl Device {
    /// Makes a texture.
    pub fn texture(&self, descriptor: &TextureDescriptor) -> Result<Texture> {
        let name = descriptor.validate()?;
        let pixel_words = u64::from(descriptor.samples) * descriptor.format.words() as u64;
        let level_starts =
            descriptor.level_starts(|[width, height]| u64::from(width) * u64::from(height) * pixel_words);
        let words = level_starts[level_starts.len() - 1];
        let bytes = if descriptor.storage_mode == StorageMode::Memoryless { 0 } else { 4 * words };
        let storage = Storage::zeroed(name, bytes)?;
        Ok(Texture(Arc::new(Layout { descriptor: descriptor.clone(), storage, level_starts, sparse: None })))
    }
}

impl Texture {
    /// Its shape.
    pub fn kind(&self) -> TextureKind {
        self.0.descriptor.kind
    }

    /// Its pixel format.
    pub fn format(&self) -> PixelFormat {
        self.0.descriptor.format
    }

    /// The width, height and number of slices of a mip level.
    pub fn size(&self, level: u32) -> [u32; 3] {
        self.kind().level_size(self.0.descriptor.size, level)
    }

    /// How many mip levels it has.
    pub fn mip_levels(&self) -> u32 {
        self.0.descriptor.mip_levels
    }

    /// Samples for each pixel.
    pub fn samples(&self) -> u32 {
        self.0.descriptor.samples
    }

    /// Where its texels live.
    pub fn storage_mode(&self) -> StorageMode {
        self.0.descriptor.storage_mode
    }

    /// The memory that it takes, in bytes. The tiles of a sparse texture count toward its pool instead.
    pub fn allocated_bytes(&self) -> usize {
        // A sparse texture has an access count beside each entry of its page table.
        self.0.storage.len() * if self.is_sparse() { 2 } else { 1 }
    }

    pub(crate) fn name(&self) -> &Name {
        &self.0.storage.name
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Texture").field(&self.0.descriptor).finish()
    }
}
