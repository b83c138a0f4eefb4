//! Textures as shaders read them.

use std::ops::Range;

use super::codec::{Words, decode};
use super::sparse::SparseView;
use super::texel::{expect_numbers, typed_reads};
use super::{Image, Numbers, PixelFormat, Texel, Texture, TextureKind};
use crate::error::Result;
use crate::lanes::{Level, Row, dispatch, gather_cells};
use crate::resource::hazards::{Access, Mode, Uses};
use crate::resource::notes::Note;
use crate::resource::storage::{ReadGuard, Region};
use crate::runtime::ImageTraits;
use crate::{Bindings, Lanes, Mask, UInt, gather};

/// Some mip levels of a texture, bound for reading. The shader sees a [`TextureView`] whose level 0 is the first.
#[derive(Clone, Debug)]
pub struct TextureLevels {
    texture: Texture,
    levels: Range<u32>,
    /// If only one slice of one level is bound.
    slice: Option<u32>,
}

impl Texture {
    /// Binds only these mip levels, so that the same pass can write others.
    pub fn levels(&self, levels: Range<u32>) -> TextureLevels {
        TextureLevels { texture: self.clone(), levels, slice: None }
    }
}

impl TextureLevels {
    #[doc(hidden)]
    pub fn traits(&self) -> ImageTraits {
        ImageTraits::of(&self.texture, self.slice.is_some())
    }

    /// The memory that holds the texels: for a sparse texture, its pool.
    pub(crate) fn region(&self) -> Result<Region> {
        let texture = &self.texture;
        let Range { start, end } = self.levels.clone();
        let first = texture.image(start, self.slice.unwrap_or(0));
        if self.slice.is_some() {
            return first.region();
        }
        texture
            .name()
            .require(start < end, || format!("the range of mip levels is {start}..{end}; it must hold at least one"))?;
        let last = texture.image(end - 1, texture.size(end - 1)[2] - 1);
        last.check_exists()?;
        match &texture.0.sparse {
            Some(sparse) => Ok(sparse.pool.memory()),
            None => {
                let Region { storage, bytes } = first.region()?;
                Ok(Region { storage, bytes: bytes.start..last.region()?.bytes.end })
            }
        }
    }
}

/// The part of a texture that a binding names, as a capture is told it.
pub(crate) struct BoundTexture {
    pub texture: Texture,
    pub levels: Range<u32>,
    pub slice: Option<u32>,
    pub is_writable: bool,
}

impl Bindings for TextureLevels {
    type InShader = TextureView;

    fn declare(&self, uses: &mut Uses) {
        uses.add_checked(self.region(), Mode::Read);
        uses.note(|| {
            Note::object(BoundTexture {
                texture: self.texture.clone(),
                levels: self.levels.clone(),
                slice: self.slice,
                is_writable: false,
            })
        });
    }

    fn bind(&self, _: &Access) -> TextureView {
        let texture = self.texture.clone();
        let levels = self.levels.clone();
        let words = self.region().expect("the encoder refuses a texture that cannot be read").read();
        let sparse = texture.0.sparse.as_ref().map(|sparse| SparseView::new(&texture, sparse));
        let level_starts = &texture.0.level_starts[levels.start as usize..levels.end as usize];
        let origin = if sparse.is_some() { 0 } else { level_starts[0] };
        let mut starts = Row::default();
        starts.0.iter_mut().zip(level_starts).for_each(|(to, start)| *to = (start - origin) as u32);
        let [width, height, slices] = texture.size(levels.start);
        let format = texture.format();
        let (kind, slices) = if self.slice.is_some() { (TextureKind::D2, 1) } else { (texture.kind(), slices) };
        let size = [width, height, slices];
        let levels = levels.end - levels.start;
        TextureView { words, sparse, starts, size, levels, kind, format, texture }
    }
}

macro_rules! bound_as_levels {
    ($($resource:ty: $this:ident => $levels:expr;)*) => {$(
        impl From<&$resource> for TextureLevels {
            fn from($this: &$resource) -> Self {
                $levels
            }
        }

        impl Bindings for $resource {
            type InShader = TextureView;

            fn declare(&self, uses: &mut Uses) {
                TextureLevels::from(self).declare(uses);
            }

            fn bind(&self, access: &Access) -> TextureView {
                TextureLevels::from(self).bind(access)
            }
        }
    )*};
}

bound_as_levels! {
    Texture: texture => texture.levels(0..texture.mip_levels());
    Image: image => TextureLevels {
        slice: Some(image.slice),
        ..image.texture.levels(image.level..image.level.saturating_add(1))
    };
}

/// A [`Texture`], some [`TextureLevels`] or one [`Image`] as a shader reads it.
///
/// Any position and any coordinate is safe. Using the wrong type of number for its format, or the wrong coordinates
/// for its kind, fails the command buffer.
pub struct TextureView {
    pub(super) words: ReadGuard<u32>,
    pub(super) sparse: Option<SparseView>,
    /// The word where each level starts; for a sparse texture, the tile.
    pub(super) starts: Row,
    pub(super) size: [u32; 3],
    pub(super) levels: u32,
    pub(super) kind: TextureKind,
    pub(super) format: PixelFormat,
    pub(super) texture: Texture,
}

/// A mip level for each lane.
#[derive(Clone, Copy)]
pub(super) struct Mip<S: Lanes> {
    pub start: UInt<S>,
    pub size: [UInt<S>; 3],
}

impl TextureView {
    /// The width, height and number of slices of a mip level.
    pub fn size(&self, level: u32) -> [u32; 3] {
        self.kind.level_size(self.size, level)
    }

    /// How many mip levels are bound.
    pub fn mip_levels(&self) -> u32 {
        self.levels
    }

    /// Samples for each pixel.
    pub fn samples(&self) -> u32 {
        self.texture.samples()
    }

    typed_reads!();

    #[inline(always)]
    fn channels<S: Lanes>(&self, texel: &Texel<S>, numbers: Numbers) -> Words<S> {
        let [x, y, slice] = texel.position;
        let rows = [x.into(), y.into(), slice.into(), texel.level.into(), texel.sample.into()];
        let [r, g, b, a] = self.read_rows(Level::of::<S>(), &rows, numbers);
        [r.uint(), g.uint(), b.uint(), a.uint()]
    }

    /// Not generic, so that it is compiled here and not in every shader.
    #[inline(never)]
    fn read_rows(&self, simd: Level, [x, y, slice, level, sample]: &[Row; 5], numbers: Numbers) -> [Row; 4] {
        expect_numbers(self.texture.name(), self.format, numbers);
        dispatch!(simd, S => {
            let texel = Texel::from([x.uint::<S>(), y.uint(), slice.uint()]).sample(sample.uint());
            let mip = self.mip(level.uint());
            let exists = level.uint().lt(self.levels);
            let (start, present, _) = self.locate(&mip, &texel, exists);
            let [r, g, b, a] = self.fetch(start, present);
            [r.into(), g.into(), b.into(), a.into()]
        })
    }

    #[inline(always)]
    pub(super) fn mip<S: Lanes>(&self, level: UInt<S>) -> Mip<S> {
        let [width, height, slices] = self.size;
        let slices = if self.kind == TextureKind::D3 { halved(slices, level) } else { slices.into() };
        Mip { start: self.starts.uint().shuffle(level), size: [halved(width, level), halved(height, level), slices] }
    }

    /// The first word of each texel, which of the `wanted` lanes have one, and for a sparse texture its tile.
    #[inline(always)]
    pub(super) fn locate<S: Lanes>(
        &self,
        mip: &Mip<S>,
        texel: &Texel<S>,
        wanted: Mask<S>,
    ) -> (UInt<S>, Mask<S>, UInt<S>) {
        let (index, inside) = texel.index_in(mip.size, self.samples());
        match &self.sparse {
            Some(sparse) => sparse.locate(mip, texel.position, wanted & inside),
            None => (mip.start + index * self.format.words() as u32, wanted & inside, 0.into()),
        }
    }

    #[inline(always)]
    pub(super) fn fetch<S: Lanes>(&self, start: UInt<S>, present: Mask<S>) -> Words<S> {
        let mut words = gather_texels(&self.words, self.format, start);
        for word in &mut words {
            *word = present.select(*word, 0);
        }
        decode(self.format, words)
    }
}

#[inline(always)]
fn halved<S: Lanes>(side: u32, times: UInt<S>) -> UInt<S> {
    UInt::from(side).shr_each(times).max(1)
}

/// The words of the texels that begin at `start`. Any index is safe.
#[inline(always)]
pub(crate) fn gather_texels<S: Lanes>(words: &[u32], format: PixelFormat, start: UInt<S>) -> Words<S> {
    let zero = UInt::from(0);
    match format.words() {
        1 => [gather(words, start), zero, zero, zero],
        2 => [gather(words, start), gather(words, start + 1), zero, zero],
        _ => gather_cells(words.as_chunks().0, start >> 2),
    }
}
