//! Mipmaps: each texel is the mean of the area that it covers in the level before.
//!
//! Where an odd side is halved, a texel covers parts of three. So no texel is skipped, and the mean of a level is kept.

use super::{BlitEncoder, RecordedBlit};
use crate::error::Result;
use crate::lanes::{dispatch, store_cells};
use crate::parallel::for_each_chunk;
use crate::texture::codec::{Words, decode, encode, from_floats, to_floats};
use crate::texture::{Numbers, gather_texels};
use crate::{Float, LANES, Lanes, PixelFormat, Texture, UInt, Vec4};

/// The texels that one thread takes at a time.
const JOB_TEXELS: usize = 4096;

impl BlitEncoder<'_> {
    /// Makes every mip level after the first from the one before it. sRGB colours are averaged as linear ones.
    ///
    /// The format must be normalised, float or depth, and the texture not sparse.
    #[track_caller]
    pub fn generate_mipmaps(&mut self, texture: &Texture) -> Result<()> {
        let format = texture.format();
        let is_filterable = format.numbers() == Numbers::Float;
        self.with_labels(
            texture.name().require(is_filterable, || format!("{format:?} holds integers, which have no mean")),
        )?;
        self.with_labels(texture.image(0, 0).region())?;
        self.note(|| RecordedBlit::GenerateMipmaps { texture: texture.clone() });
        for level in 1..texture.mip_levels() {
            let source = self.with_labels(texture.levels(level - 1..level).region())?;
            let target = self.with_labels(texture.levels(level..level + 1).region())?;
            let downsample = Downsample { format, from: texture.size(level - 1), to: texture.size(level) };
            self.push(Some(source.clone()), target.clone(), move |device| {
                let source = source.read();
                let mut target = target.write::<u32>();
                let width = downsample.to[0] as usize;
                for_each_chunk(&mut target, width * format.words(), JOB_TEXELS.div_ceil(width), |row, words| {
                    dispatch!(device.level(), S => downsample.row::<S>(&source, row as u32, words));
                });
                Ok(())
            });
        }
        Ok(())
    }
}

/// The step from one mip level to the next.
struct Downsample {
    format: PixelFormat,
    from: [u32; 3],
    to: [u32; 3],
}

impl Downsample {
    /// Makes one row, counted through all slices.
    #[inline(always)]
    fn row<S: Lanes>(&self, source: &[u32], row: u32, target: &mut [u32]) {
        let [width, height, _] = self.from;
        let size = self.format.words();
        let down = self.cover::<S>(1, (row % self.to[1]).into());
        let deep = self.cover::<S>(2, (row / self.to[1]).into());
        for (batch, target) in target.chunks_mut(LANES * size).enumerate() {
            let across = self.cover::<S>(0, UInt::lane_index() + (batch * LANES) as u32);
            let mut sum = Vec4::from(0.0);
            for z in 0..deep.count {
                for y in 0..down.count {
                    let start = ((deep.first + z as u32) * height + down.first + y as u32) * width + across.first;
                    let weight = deep.weights[z] * down.weights[y];
                    for x in 0..across.count {
                        let words = gather_texels(source, self.format, (start + x as u32) * size as u32);
                        sum += to_floats(decode(self.format, words)) * (weight * across.weights[x]);
                    }
                }
            }
            write_texels(encode(self.format, from_floats(sum)), size, target);
        }
    }

    #[inline(always)]
    fn cover<S: Lanes>(&self, axis: usize, texel: UInt<S>) -> BoxFilterTaps<S> {
        let (from, to) = (self.from[axis], self.to[axis]);
        if from == to {
            return BoxFilterTaps { first: texel, count: 1, weights: [1.0.into(); 3] };
        }
        if from == 2 * to {
            return BoxFilterTaps { first: texel << 1, count: 2, weights: [0.5.into(); 3] };
        }
        let before = texel.to_int().to_float();
        let share = 1.0 / from as f32;
        let weights = [(to as f32 - before) * share, (to as f32 * share).into(), (before + 1.0) * share];
        BoxFilterTaps { first: texel << 1, count: 3, weights }
    }
}

/// The texels that a smaller one covers along one axis, and the share of each.
struct BoxFilterTaps<S: Lanes> {
    first: UInt<S>,
    count: usize,
    weights: [Float<S>; 3],
}

/// Writes as many texels of `size` words as `target` has room for.
#[inline(always)]
fn write_texels<S: Lanes>(words: Words<S>, size: usize, target: &mut [u32]) {
    if size == 1 && target.len() == LANES {
        return words[0].write(target);
    }
    let mut cells = [[0; 4]; LANES];
    store_cells(words, &mut cells);
    for (texel, cell) in target.chunks_exact_mut(size).zip(cells) {
        texel.iter_mut().zip(cell).for_each(|(to, word)| *to = word);
    }
}
