//! Load and store actions and the MSAA resolve: between the rows of images and the blocks of tile memory.

use super::window::{SharedImage, TileWindow};
use super::{Pixels, Planes};
use crate::lanes::Row;
use crate::render::pass::{CheckedAttachment, PassLayout};
use crate::texture::Numbers;
use crate::texture::codec::{decode, encode, from_floats, to_floats};
use crate::{DepthResolve, LANES, Lanes, Mask, PixelFormat, UInt, Vec4, prefetch, shader};

/// The images of a pass, in the order of its targets.
pub(super) struct PassImages<'a> {
    pass: &'a PassLayout,
    images: Vec<[Option<SharedImage<'a>>; 2]>,
}

/// Where an attachment's rows lie, by block, sample and word.
#[derive(Clone, Copy)]
struct RowLayout {
    shift: u32,
    samples: usize,
    words: usize,
    strides: [usize; 3],
}

#[shader]
impl<'a> PassImages<'a> {
    pub fn new(pass: &'a PassLayout) -> Self {
        let shared = |region: &Option<_>| region.as_ref().map(|region| SharedImage::new(region, pass));
        Self { pass, images: pass.targets().map(|target| [shared(&target.image), shared(&target.resolve)]).collect() }
    }

    /// Starts a tile, with depths times `sign` if that is free. Returns the bytes read.
    #[inline(never)]
    pub fn load<S: Lanes>(&self, tile: usize, planes: &mut Planes, sign: f32) -> usize {
        planes.reset(self.pass, tile);
        let loads_samples = planes.samples > 1 && self.pass.colors.iter().any(|target| target.loads);
        let mut bytes = 0;
        for (index, (target, [image, _])) in self.pass.targets().zip(&self.images).enumerate() {
            if let Some(image) = image.as_ref().filter(|_| target.loads) {
                bytes += planes.pixel_count() * planes.samples * target.format.bytes();
                let (rows, shape) = planes.rows_of(index, target);
                copy::<true>(&mut image.window(tile), rows, shape);
            } else {
                planes.clear(index, target, loads_samples, sign);
            }
        }
        if loads_samples {
            planes.expanded.fill(Row::splat(1));
        }
        bytes
    }

    /// Finishes a tile. Returns the bytes written.
    #[inline(never)]
    pub fn store<S: Lanes>(&self, tile: usize, planes: &mut Planes) -> usize {
        if planes.samples > 1 && self.pass.colors.iter().any(|target| target.stores) {
            for block in 0..planes.used_blocks() {
                let pixels = Pixels::of_block::<S>(block);
                planes.expand::<S>(&pixels, !planes.is_expanded(&pixels));
            }
        }
        let mut bytes = 0;
        for (index, (target, [image, resolve])) in self.pass.targets().zip(&self.images).enumerate() {
            if target.format == PixelFormat::Depth32Float && (target.stores || resolve.is_some()) {
                planes.set_depth_sign::<S>(1.0);
            }
            if let Some(image) = image.as_ref().filter(|_| target.stores) {
                bytes += planes.pixel_count() * planes.samples * target.format.bytes();
                let (rows, shape) = planes.rows_of(index, target);
                copy::<false>(&mut image.window(tile), rows, shape);
            }
            if let Some(image) = resolve {
                bytes += planes.pixel_count() * target.format.bytes();
                planes.resolve::<S>(index, target.format, self.pass.depth_resolve);
                let (rows, shape) = planes.rows_of(index, target);
                copy::<false>(&mut image.window(tile), rows, RowLayout { samples: 1, ..shape });
            }
        }
        bytes
    }
}

impl Planes {
    fn pixel_count(&self) -> usize {
        (self.size[0] * self.size[1]) as usize
    }

    fn rows_of(&mut self, index: usize, target: &CheckedAttachment) -> (&mut [Row], RowLayout) {
        let shift = self.shift;
        let samples = self.samples;
        let words = target.format.words();
        let by_sample = RowLayout { shift, samples, words, strides: [samples, 1, 0] };
        match target.format {
            PixelFormat::Depth32Float => (&mut self.depth, by_sample),
            PixelFormat::Stencil8 => (&mut self.stencil, by_sample),
            _ => {
                let strides = [1, self.stride, samples * self.stride];
                (self.plane_mut(self.attachments[index].1, 0), RowLayout { strides, ..by_sample })
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self, index: usize, target: &CheckedAttachment, every_sample: bool, sign: f32) {
        let blocks = self.used_blocks();
        match target.format {
            PixelFormat::Depth32Float => {
                self.sign = sign;
                self.depth.fill(Row::splat((f32::from_bits(target.clear[0]) * sign).to_bits()));
            }
            PixelFormat::Stencil8 => self.stencil.fill(Row::splat(target.clear[0])),
            format => {
                for word in 0..format.words() {
                    for sample in 0..if every_sample { self.samples } else { 1 } {
                        self.plane_mut(self.attachments[index].1 + word, sample)[..blocks]
                            .fill(Row::splat(target.clear[word]));
                    }
                }
            }
        }
    }

    /// Leaves each pixel's value in its sample 0.
    #[inline(always)]
    fn resolve<S: Lanes>(&mut self, index: usize, format: PixelFormat, filter: DepthResolve) {
        if self.samples == 1 || format.numbers() != Numbers::Float {
            return;
        }
        if format.is_color() {
            self.average_edges::<S>(index);
        } else if filter != DepthResolve::Sample0 {
            for samples in self.depth.chunks_mut(self.samples) {
                let mut kept = samples[0].float::<S>();
                for depth in &samples[1..] {
                    kept = if filter == DepthResolve::Min { kept.min(depth.float()) } else { kept.max(depth.float()) };
                }
                samples[0] = kept.into();
            }
        }
    }

    /// Pixels whose samples agree keep their exact value. The others are few in a block, so they are packed first.
    #[inline(always)]
    fn average_edges<S: Lanes>(&mut self, attachment: usize) {
        let (format, first) = self.attachments[attachment];
        let blocks = self.used_blocks();
        let mut waiting = [0; 2 * LANES];
        let mut count = 0;
        for block in 0..=blocks {
            if block < blocks {
                let pixels = Pixels::of_block::<S>(block);
                let expanded = self.is_expanded::<S>(&pixels);
                if !expanded.any() {
                    continue;
                }
                let differs = (expanded & self.differs(&pixels, first..first + format.words())).bits();
                pixels.index.uint::<S>().write_chosen(differs, &mut waiting[count % LANES..]);
                count += differs.count_ones() as usize;
            }
            if count >= LANES || (block == blocks && count > 0) {
                self.average(attachment, &Pixels::scattered(UInt::<S>::read(&waiting)), Mask::<S>::first(count));
                UInt::<S>::read(&waiting[LANES..]).write(&mut waiting);
                count = count.saturating_sub(LANES);
            }
        }
    }

    #[inline(always)]
    fn average<S: Lanes>(&mut self, attachment: usize, pixels: &Pixels, chosen: Mask<S>) {
        let format = self.attachments[attachment].0;
        let mut sum = Vec4::<S>::from(0.0);
        for sample in 0..self.samples {
            sum += to_floats(decode(format, self.read_texels::<S>(pixels, attachment, sample)));
        }
        let mean = encode(format, from_floats(sum * (1.0 / self.samples as f32)));
        self.write_texels(pixels, attachment, 0, chosen, &mean);
    }
}

#[inline(never)]
fn copy<const LOADS: bool>(
    window: &mut TileWindow<'_>,
    rows: &mut [Row],
    RowLayout { shift, samples, words, strides }: RowLayout,
) {
    // A tile's rows are too short and too far apart for the processor to foresee.
    const ROWS_AHEAD: usize = 4;
    for y in 0..window.height() {
        if y + ROWS_AHEAD < window.height() {
            prefetch(window.row(y + ROWS_AHEAD));
        }
        let mut line = window.row(y);
        let first_block = (y / 4) << shift;
        let first_lane = y % 4 * 4;
        let mut done = 0;
        if samples * words == 1 {
            let (quarters, rest) = line.as_chunks_mut::<4>();
            for (outside, row) in
                quarters.iter_mut().zip(rows[first_block * strides[0]..].iter_mut().step_by(strides[0]))
            {
                let inside = &mut row.0.as_chunks_mut::<4>().0[y % 4];
                if LOADS { *inside = *outside } else { *outside = *inside }
            }
            done = 4 * quarters.len();
            line = rest;
        }
        for (x, pixel) in (done..).zip(line.chunks_exact_mut(samples * words)) {
            for (sample, texel) in pixel.chunks_exact_mut(words).enumerate() {
                let first = (first_block + x / 4) * strides[0] + sample * strides[1];
                for (word, outside) in texel.iter_mut().enumerate() {
                    let inside = &mut rows[first + word * strides[2]].0[first_lane + x % 4];
                    if LOADS { *inside = *outside } else { *outside = *inside }
                }
            }
        }
    }
}
