//! Mipmaps of an sRGB image's used texels alone, by the pull-push method (Gortler et al., "The Lumigraph", 1996).
//!
//! *Pull*: a texel is the mean of those that it covers in the level before, each weighted by the share of it that is
//! used. *Push*: a texel that covers nothing used is still sampled at the edge of a chart, so it takes the mean of its
//! used neighbours, or else its colour in the next level.

use rayon::prelude::*;
use smalti::Texture;
use smalti_formats::Image;

use super::Coverage;
use crate::Error;
use crate::settings::SrgbTable;

/// Steps of linear light in the table that encodes it. The darkest sRGB codes are five steps apart.
const STEPS: usize = 1 << 14;

type Texel = [u8; 4];

struct Level {
    size: [u32; 2],
    texels: Vec<Texel>,
    /// The share of each texel that is used, out of 65,535. It is 0 only if nothing is.
    shares: Vec<u16>,
}

/// Writes every level but the first. Runs on rayon's current pool.
pub(in super::super) fn write_mipmaps(texture: &Texture, image: &Image, used: &Coverage) -> Result<(), Error> {
    let codec = Codec::new();
    let first_texels: &[Texel] = image.rgba.as_chunks().0;
    let mut levels: Vec<Level> = Vec::new();
    for number in 1..texture.mip_levels() {
        let [width, height, _] = texture.size(number);
        let level = match levels.last() {
            Some(finer) => pull(finer.size, [width, height], &codec, |x, y| finer.get(x, y)),
            None => pull([image.width, image.height], [width, height], &codec, |x, y| {
                (
                    first_texels[y as usize * image.width as usize + x as usize],
                    if used.has(x, y) { u16::MAX } else { 0 },
                )
            }),
        };
        levels.push(level);
    }
    let mut coarser = None;
    while let Some(level) = levels.pop() {
        let level = push(level, coarser.as_ref(), &codec);
        texture.image(levels.len() as u32 + 1, 0).write(&level.texels)?;
        coarser = Some(level);
    }
    Ok(())
}

impl Level {
    #[inline(always)]
    fn get(&self, x: u32, y: u32) -> (Texel, u16) {
        let index = y as usize * self.size[0] as usize + x as usize;
        (self.texels[index], self.shares[index])
    }
}

/// The level after one of the size `from`, whose texels and shares `source` gives.
fn pull(from: [u32; 2], size: [u32; 2], codec: &Codec, source: impl Fn(u32, u32) -> (Texel, u16) + Sync) -> Level {
    let width = size[0] as usize;
    let mut texels = vec![[0; 4]; width * size[1] as usize];
    let mut shares = vec![0; texels.len()];
    let columns: Vec<Footprint> = (0..size[0]).map(|x| Footprint::new(x, from[0], size[0])).collect();
    texels.par_chunks_mut(width).zip(shares.par_chunks_mut(width)).enumerate().for_each(|(row, (texels, shares))| {
        let down = Footprint::new(row as u32, from[1], size[1]);
        for ((texel, share), across) in texels.iter_mut().zip(shares).zip(&columns) {
            let mut mean = Mean::default();
            for (y, height) in down.parts() {
                for (x, width) in across.parts() {
                    let (texel, share) = source(x, y);
                    mean.add(codec, texel, f32::from(share) * width * height);
                }
            }
            if let Some(color) = mean.color(codec) {
                *texel = color;
                *share = (mean.weight as u16).max(1);
            }
        }
    });
    Level { size, texels, shares }
}

/// Fills the texels that have no share. `coarser` has been filled already.
fn push(level: Level, coarser: Option<&Level>, codec: &Codec) -> Level {
    let Some(coarser) = coarser else { return level };
    let [width, height] = level.size;
    let mut texels = level.texels.clone();
    texels.par_chunks_mut(width as usize).enumerate().for_each(|(y, row)| {
        let y = y as u32;
        for (texel, x) in row.iter_mut().zip(0..).filter(|&(_, x)| level.get(x, y).1 == 0) {
            let mut mean = Mean::default();
            for y in y.saturating_sub(1)..height.min(y + 2) {
                for x in x.saturating_sub(1)..width.min(x + 2) {
                    let (texel, share) = level.get(x, y);
                    mean.add(codec, texel, share.into());
                }
            }
            let above = || coarser.get((x / 2).min(coarser.size[0] - 1), (y / 2).min(coarser.size[1] - 1)).0;
            *texel = mean.color(codec).unwrap_or_else(above);
        }
    });
    Level { texels, ..level }
}

/// The texels that one of the next level covers along an axis, and the share of its area that each has.
struct Footprint {
    first: u32,
    count: usize,
    weights: [f32; 3],
}

impl Footprint {
    fn new(texel: u32, from: u32, to: u32) -> Self {
        match from {
            _ if from == to => Self { first: texel, count: 1, weights: [1.0; 3] },
            _ if from == 2 * to => Self { first: 2 * texel, count: 2, weights: [0.5; 3] },
            // Where an odd side is halved, a texel covers parts of three.
            _ => {
                let weights = [to - texel, to, texel + 1].map(|part| part as f32 / from as f32);
                Self { first: 2 * texel, count: 3, weights }
            }
        }
    }

    #[inline(always)]
    fn parts(&self) -> impl Iterator<Item = (u32, f32)> {
        (self.first..).zip(self.weights[..self.count].iter().copied())
    }
}

/// A weighted mean in linear light.
#[derive(Default)]
struct Mean {
    sum: [f32; 4],
    weight: f32,
}

impl Mean {
    #[inline(always)]
    fn add(&mut self, codec: &Codec, [red, green, blue, alpha]: Texel, weight: f32) {
        if weight > 0.0 {
            let linear = [codec.srgb.decode(red), codec.srgb.decode(green), codec.srgb.decode(blue), alpha.into()];
            self.sum = std::array::from_fn(|channel| self.sum[channel] + linear[channel] * weight);
            self.weight += weight;
        }
    }

    #[inline(always)]
    fn color(&self, codec: &Codec) -> Option<Texel> {
        (self.weight > 0.0).then(|| {
            let [red, green, blue, alpha] = self.sum.map(|sum| sum / self.weight);
            [codec.encode(red), codec.encode(green), codec.encode(blue), (alpha + 0.5) as u8]
        })
    }
}

/// The sRGB curve, with a table in place of a search for encoding.
struct Codec {
    srgb: SrgbTable,
    codes: Vec<u8>,
}

impl Codec {
    fn new() -> Self {
        let srgb = SrgbTable::new();
        let codes = (0..=STEPS).map(|step| srgb.encode(step as f32 / STEPS as f32)).collect();
        Self { srgb, codes }
    }

    #[inline(always)]
    fn encode(&self, linear: f32) -> u8 {
        self.codes[((linear * STEPS as f32 + 0.5) as usize).min(STEPS)]
    }
}
