//! Tile shaders: compute on tile memory, between the draws of a pass.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::ColorValue;
use crate::lanes::{Level, dispatch};
use crate::render::tile::{EqualSamples, Pixels, Planes};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::{Bindings, Float, InShader, Lanes, Mask, UInt, Vec2, Wide};

/// Runs once for each tile, after the draws before its dispatch and before those after it.
pub trait TileShader: Send + Sync + 'static {
    /// Its resources.
    type Bindings: Bindings;

    /// Runs one tile.
    fn tile<S: Lanes>(&self, bound: &InShader<Self::Bindings>, tile: &mut Tile<'_, S>);

    crate::lanes::stage_entry_point!();
}

/// Four by four pixels of a tile, row by row in the lanes.
#[derive(Clone, Copy)]
pub struct Block<S: Lanes> {
    index: usize,
    pixel: [UInt<S>; 2],
    active: Mask<S>,
}

impl<S: Lanes> Block<S> {
    /// Each pixel's column and row in the attachments.
    #[inline(always)]
    pub fn pixel(&self) -> [UInt<S>; 2] {
        self.pixel
    }

    /// Each pixel's centre.
    #[inline(always)]
    pub fn position(&self) -> Vec2<S> {
        Vec2::new(self.pixel[0].to_int().to_float(), self.pixel[1].to_int().to_float()) + 0.5
    }

    /// The lanes that lie inside the attachments.
    #[inline(always)]
    pub fn active(&self) -> Mask<S> {
        self.active
    }

    #[inline(always)]
    fn pixels(&self) -> Pixels {
        Pixels::of_block::<S>(self.index)
    }
}

/// In each pixel of a [`Block`], the samples that agree in every colour attachment. See [`Tile::unique_colors`].
#[derive(Clone, Copy)]
pub struct UniqueColor<S: Lanes> {
    block: usize,
    equal_samples: EqualSamples<S>,
}

impl<S: Lanes> UniqueColor<S> {
    /// A bit for each of its samples, as [`Tile::set_samples`] takes them; 0 in a pixel that has fewer colours.
    #[inline(always)]
    pub fn coverage(&self) -> UInt<S> {
        self.equal_samples.coverage
    }

    /// How many samples it has: its weight in a resolve.
    #[inline(always)]
    pub fn samples(&self) -> UInt<S> {
        let pairs = self.equal_samples.coverage - (self.equal_samples.coverage >> 1 & 0x55);
        let halves = (pairs & 0x33) + (pairs >> 2 & 0x33);
        (halves + (halves >> 4)) & 0x0f
    }
}

/// One tile's memory. Naming an attachment, sample or amount of memory that the pass lacks fails the command buffer.
pub struct Tile<'a, S: Lanes> {
    planes: &'a mut Planes,
    lanes: PhantomData<S>,
}

impl<S: Lanes> Tile<'_, S> {
    /// The column and row of its top left pixel.
    #[inline(always)]
    pub fn origin(&self) -> [u32; 2] {
        self.planes.origin
    }

    /// Its width and height: the pass's tile size, or less at the attachments' edges.
    #[inline(always)]
    pub fn size(&self) -> [u32; 2] {
        self.planes.size
    }

    /// The pass's samples for each pixel.
    #[inline(always)]
    pub fn samples(&self) -> usize {
        self.planes.samples
    }

    /// Its blocks, row by row.
    #[inline(always)]
    pub fn blocks(&self) -> impl Iterator<Item = Block<S>> + use<S> {
        Blocks { origin: self.origin(), size: self.size(), shift: self.planes.shift, at: [0; 2], lanes: PhantomData }
    }

    /// The pixels whose samples differ in some colour attachment. In the others, sample 0 stands for all.
    #[inline(always)]
    pub fn is_edge(&self, block: &Block<S>) -> Mask<S> {
        self.planes.is_expanded(&block.pixels())
    }

    /// One sample of a colour attachment.
    #[inline(always)]
    pub fn color<C: ColorValue<S>>(&self, block: &Block<S>, attachment: usize, sample: usize) -> C {
        self.planes.color(&block.pixels(), attachment, sample)
    }

    /// The unique colours that a block's pixels hold now, in the order of their lowest samples. There are as many as
    /// its busiest pixel has: one away from edges, and seldom more than three.
    #[inline(always)]
    pub fn unique_colors(&self, block: &Block<S>) -> impl Iterator<Item = UniqueColor<S>> + use<S> {
        let pixels = block.pixels();
        let is_edge = self.is_edge(block);
        let mut left = UInt::<S>::from((1 << self.samples()) - 1);
        let whole =
            UniqueColor { block: block.index, equal_samples: EqualSamples { coverage: left, sample: 0.into() } };
        let mut colors = [whole; 8];
        let mut count = usize::from(!is_edge.any());
        while is_edge.any() && left.ne(0).any() {
            colors[count].equal_samples = self.planes.equal_samples(&pixels, is_edge, left);
            left &= !colors[count].equal_samples.coverage;
            count += 1;
        }
        colors.into_iter().take(count)
    }

    /// What a colour attachment holds at the lowest sample of a unique colour, or at sample 0 if that has none.
    #[inline(always)]
    pub fn color_of<C: ColorValue<S>>(&self, unique: &UniqueColor<S>, attachment: usize) -> C {
        // A write since it was found may have left the pixel with one colour.
        let pixels = Pixels::of_block::<S>(unique.block);
        let sample = self.planes.is_expanded::<S>(&pixels).select(unique.equal_samples.sample, 0);
        self.planes.color(&self.planes.at_samples(&pixels, sample), attachment, 0)
    }

    /// Writes every sample of a colour attachment.
    #[inline(always)]
    pub fn set_color(&mut self, block: &Block<S>, attachment: usize, color: impl ColorValue<S>) {
        self.set_samples(block, attachment, UInt::from(u32::MAX), color);
    }

    /// Writes the samples of a colour attachment whose bits are set in `coverage`.
    #[inline(always)]
    pub fn set_samples(&mut self, block: &Block<S>, attachment: usize, coverage: UInt<S>, color: impl ColorValue<S>) {
        self.planes.set_color(&block.pixels(), attachment, coverage, color);
    }

    /// One sample of the depth attachment.
    #[inline(always)]
    pub fn depth(&self, block: &Block<S>, sample: usize) -> Float<S> {
        self.planes.depth_of_block(block.index, sample)
    }

    /// The imageblock.
    #[inline(always)]
    pub fn imageblock<T: Wide>(&self, block: &Block<S>) -> T::Lanes<S> {
        self.planes.imageblock::<S, T>(&block.pixels())
    }

    /// Writes the imageblock.
    #[inline(always)]
    pub fn set_imageblock<T: Wide>(&mut self, block: &Block<S>, value: &T::Lanes<S>) {
        self.planes.set_imageblock::<S, T>(&block.pixels(), true.into(), value);
    }

    /// Memory that lasts through the pass, for later tile shaders and fragments. It starts as zeros.
    #[inline(always)]
    pub fn memory<T: Pod>(&mut self) -> &mut T {
        self.planes.memory_mut()
    }
}

/// Not made of closures, which would not be compiled for the level.
struct Blocks<S> {
    origin: [u32; 2],
    size: [u32; 2],
    shift: u32,
    at: [u32; 2],
    lanes: PhantomData<S>,
}

impl<S: Lanes> Iterator for Blocks<S> {
    type Item = Block<S>;

    #[inline(always)]
    fn next(&mut self) -> Option<Block<S>> {
        let [left, top] = self.at;
        if top >= self.size[1] {
            return None;
        }
        self.at = if left + 4 < self.size[0] { [left + 4, top] } else { [0, top + 4] };
        let x = (UInt::<S>::lane_index() & 3) + left;
        let y = (UInt::<S>::lane_index() >> 2) + top;
        Some(Block {
            index: (((top / 4) << self.shift) + left / 4) as usize,
            pixel: [x + self.origin[0], y + self.origin[1]],
            active: x.lt(self.size[0]) & y.lt(self.size[1]),
        })
    }
}

type TileFn = dyn Fn(Level, &AnyBound, &mut Planes) + Send + Sync;

#[derive(Clone)]
pub(crate) struct TileStage {
    pub bindings: BindingType,
    pub run: Arc<TileFn>,
}

impl TileStage {
    pub fn new<T: TileShader>(shader: T) -> Self {
        let run = move |level, bound: &AnyBound, planes: &mut Planes| {
            let bound = Binding::typed::<T::Bindings>(bound);
            dispatch!(level, S for T => shader.tile::<S>(bound, &mut Tile { planes, lanes: PhantomData }));
        };
        Self { bindings: BindingType::of::<T::Bindings, T>(), run: Arc::new(run) }
    }
}
