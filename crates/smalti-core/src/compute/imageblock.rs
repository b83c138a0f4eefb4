//! A block of pixels in threadgroup memory.

use std::marker::PhantomData;

use crate::lanes::{Row, WordSink, WordSource};
use crate::{Grid, LANES, Lanes, Mask, UInt, Vec4, Wide, WritableView, gather, limits, scatter, shader};

/// `WIDTH` by `HEIGHT` pixels of any layout `T`, 64 by 64 at most, that a compute group works on and then writes to a
/// texture at once. Its size need not be the group's, so it can hold the margin that a filter reads.
pub struct ComputeImageblock<T, const WIDTH: u32, const HEIGHT: u32> {
    /// One plane for each word of `T`.
    rows: Vec<Row>,
    layout: PhantomData<T>,
}

/// All bits are zero.
impl<T: Wide, const WIDTH: u32, const HEIGHT: u32> Default for ComputeImageblock<T, WIDTH, HEIGHT> {
    fn default() -> Self {
        const { assert!(WIDTH > 0 && WIDTH <= 64 && HEIGHT > 0 && HEIGHT <= 64, "each side is from 1 to 64 pixels") };
        const { assert!(4 * T::WORDS <= limits::IMAGEBLOCK_BYTES, "the layout is larger than an imageblock's limit") };
        Self { rows: vec![Row::default(); T::WORDS * Self::PLANE_ROWS], layout: PhantomData }
    }
}

#[shader]
impl<T: Wide, const WIDTH: u32, const HEIGHT: u32> ComputeImageblock<T, WIDTH, HEIGHT> {
    const SIZE: Grid = Grid([WIDTH, HEIGHT, 1]);
    const PLANE_ROWS: usize = ((WIDTH * HEIGHT) as usize).div_ceil(LANES);

    /// Makes a block from a function of each pixel's position in it.
    pub fn from_fn<S: Lanes>(mut pixel: impl FnMut([UInt<S>; 2]) -> T::Lanes<S>) -> Self {
        let mut block = Self::default();
        for (row, pixels) in Self::SIZE.threads::<S>().enumerate() {
            let [x, y, _] = pixels.position();
            T::write(&pixel([x, y]), &mut ImageblockWords::new(&mut block.rows[..], Self::PLANE_ROWS, row), 0);
        }
        block
    }

    /// The pixel at this position in each lane. Past the right or bottom edge, the nearest one.
    #[inline(always)]
    pub fn get<S: Lanes>(&self, [x, y]: [UInt<S>; 2]) -> T::Lanes<S> {
        T::read(
            &mut ImageblockWords::new(&self.rows[..], Self::PLANE_ROWS, y.min(HEIGHT - 1) * WIDTH + x.min(WIDTH - 1)),
            0,
        )
    }

    /// Replaces the pixel at this position, in the lanes where `mask` is true and it lies in the block.
    #[inline(always)]
    pub fn set<S: Lanes>(&mut self, [x, y]: [UInt<S>; 2], pixel: T::Lanes<S>, mask: Mask<S>) {
        let place = (y * WIDTH + x, mask & x.lt(WIDTH) & y.lt(HEIGHT));
        T::write(&pixel, &mut ImageblockWords::new(&mut self.rows[..], Self::PLANE_ROWS, place), 0);
    }

    /// Writes the `color` of every pixel to a normalised or float texture, with the top left one at `origin`: x, y and
    /// slice. What reaches past the texture is left out.
    pub fn write_to<S: Lanes>(
        &self,
        target: &WritableView,
        origin: [u32; 3],
        mut color: impl FnMut(T::Lanes<S>) -> Vec4<S>,
    ) {
        let [left, top, slice] = origin.map(|start| start.min(limits::TEXTURE_SIZE as u32));
        for (row, pixels) in Self::SIZE.threads::<S>().enumerate() {
            let [x, y, _] = pixels.position();
            let pixel = T::read(&mut ImageblockWords::new(&self.rows[..], Self::PLANE_ROWS, row), 0);
            target.write([x + left, y + top, slice.into()], color(pixel), pixels.active());
        }
    }
}

/// The same place in each plane: a whole row, or a pixel for each lane.
struct ImageblockWords<R, P> {
    rows: R,
    plane_rows: usize,
    place: P,
}

impl<R, P> ImageblockWords<R, P> {
    #[inline(always)]
    fn new(rows: R, plane_rows: usize, place: P) -> Self {
        Self { rows, plane_rows, place }
    }
}

impl<S: Lanes> WordSource<S> for ImageblockWords<&[Row], usize> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.rows[at * self.plane_rows + self.place].uint()
    }
}

impl<S: Lanes> WordSink<S> for ImageblockWords<&mut [Row], usize> {
    #[inline(always)]
    fn put(&mut self, at: usize, word: UInt<S>) {
        self.rows[at * self.plane_rows + self.place] = word.into();
    }
}

impl<S: Lanes> WordSource<S> for ImageblockWords<&[Row], UInt<S>> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        gather::<S, u32>(bytemuck::cast_slice(&self.rows[at * self.plane_rows..]), self.place)
    }
}

impl<S: Lanes> WordSink<S> for ImageblockWords<&mut [Row], (UInt<S>, Mask<S>)> {
    #[inline(always)]
    fn put(&mut self, at: usize, word: UInt<S>) {
        let (index, mask) = self.place;
        scatter::<S, u32>(bytemuck::cast_slice_mut(&mut self.rows[at * self.plane_rows..]), index, word, mask);
    }
}
