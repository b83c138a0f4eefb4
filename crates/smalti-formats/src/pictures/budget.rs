//! Chooses the size of each picture, and which pictures are decoded together, so that a model keeps to its limits.
//!
//! A texel takes 4 bytes in an image, and 16/3 in each mipmapped texture that a renderer makes of it; for a while both
//! exist. Until that fits, the largest pictures are halved. The sizes depend on the model and the limit alone, never
//! on the number of threads.

use std::ops::Range;

use super::decode::Header;
use super::encoded::Encoded;
use super::texels::Content;
use crate::context::{Context, size};
use crate::error::Result;
use crate::{Error, ErrorKind, limits};

/// A picture of no more texels than this is not reduced to save memory.
const MIN_TEXELS: u64 = 64 * 64;

/// A picture, and what it is going to take.
pub struct Demand<'a> {
    /// Its number in the loader.
    pub number: usize,
    pub name: &'a str,
    pub encoded: &'a Encoded<'a>,
    pub header: Header,
    pub content: Content,
    /// How many images of its size the loader makes.
    pub images: u64,
    /// How many textures a renderer makes of those.
    pub textures: u64,
    /// The size that it is decoded to.
    pub size: [u32; 2],
    /// The last limit for which it was halved.
    reduced_for: Option<Limit>,
}

#[derive(Clone, Copy)]
enum Limit {
    Side,
    Texels,
    Memory(u64),
}

impl<'a> Demand<'a> {
    pub fn new(
        number: usize,
        name: &'a str,
        encoded: &'a Encoded<'a>,
        header: Header,
        content: Content,
        textures: u64,
    ) -> Self {
        let mut size = header.size;
        for side in &mut size {
            while *side > limits::TEXTURE_SIDE {
                *side = side.div_ceil(2);
            }
        }
        let reduced_for = (size != header.size).then_some(Limit::Side);
        Self { number, name, encoded, header, content, images: 1, textures, size, reduced_for }
    }

    pub fn texels(&self) -> u64 {
        texels(self.size)
    }

    fn scratch_bytes(&self) -> u64 {
        self.header.scratch_bytes(self.size)
    }

    pub fn is_reduced_for_memory(&self) -> bool {
        matches!(self.reduced_for, Some(Limit::Memory(_)))
    }

    pub fn warn_if_reduced(&self, context: &Context) {
        let limit = match self.reduced_for {
            None => return,
            Some(Limit::Side) => format!("the limit of {} texels along a side", limits::TEXTURE_SIDE),
            Some(Limit::Texels) => format!("the limit of {} texels in all textures", limits::TEXELS),
            Some(Limit::Memory(bytes)) => format!("the memory limit of {}", size(bytes)),
        };
        let [from, to] = [self.header.size, self.size].map(|[width, height]| format!("{width} x {height}"));
        context.warn(format_args!("texture {} is reduced from {from} to {to} texels, to keep to {limit}", self.name));
    }
}

pub fn texels([width, height]: [u32; 2]) -> u64 {
    u64::from(width) * u64::from(height)
}

/// Reduces the sizes as far as need be, and reserves the images' memory. Returns batches of demands whose decoders fit
/// in memory together.
pub fn fit(demands: &mut [Demand], context: &Context) -> Result<Vec<Range<usize>>> {
    let in_files = demands.iter().fold(0u64, |sum, demand| sum.saturating_add(texels(demand.header.size)));
    limits::check(in_files, limits::FILE_TEXELS, "texels in its picture files")?;
    let available = context.available_memory();
    while let Some(limit) = passed_limit(demands, available, context) {
        let largest = demands.iter().map(Demand::texels).max().unwrap_or(0);
        if largest <= MIN_TEXELS {
            break;
        }
        for demand in demands.iter_mut().filter(|demand| demand.texels() == largest) {
            demand.size = demand.size.map(|side| side.div_ceil(2));
            demand.reduced_for = Some(limit);
        }
    }
    limits::check(image_texels(demands), limits::TEXELS, "texels in its textures")?;
    context.reserve(4 * image_texels(demands))?;

    let room = context.available_memory();
    let mut batches: Vec<Range<usize>> = Vec::new();
    let mut batch_bytes = 0u64;
    for (index, demand) in demands.iter().enumerate() {
        let bytes = demand.scratch_bytes();
        check_scratch(demand, room)?;
        batch_bytes = batch_bytes.saturating_add(bytes);
        match batches.last_mut() {
            Some(batch) if batch_bytes <= room => batch.end += 1,
            _ => {
                batches.push(index..index + 1);
                batch_bytes = bytes;
            }
        }
    }
    Ok(batches)
}

fn image_texels(demands: &[Demand]) -> u64 {
    demands.iter().map(|demand| demand.images * demand.texels()).sum()
}

fn passed_limit(demands: &[Demand], available: u64, context: &Context) -> Option<Limit> {
    let image_texels = image_texels(demands);
    if image_texels > limits::TEXELS {
        return Some(Limit::Texels);
    }
    let limit = context.options.max_memory?;
    let texture_texels: u64 = demands.iter().map(|demand| demand.textures * demand.texels()).sum();
    let uploading = 4 * image_texels + 16 * texture_texels / 3;
    let decoding = (4 * image_texels).saturating_add(demands.iter().map(Demand::scratch_bytes).max()?);
    // A quarter is left for the prepared geometry and the frame, which also get the images' memory once that is free.
    (uploading > available / 4 * 3 || decoding > available).then_some(Limit::Memory(limit))
}

/// Refuses a picture that cannot be decoded, to any size, in `room` bytes.
fn check_scratch(demand: &Demand, room: u64) -> Result<()> {
    let needed = demand.scratch_bytes();
    let allowed = match needed {
        _ if needed > limits::DECODER_BYTES => format!("the limit is {}", size(limits::DECODER_BYTES)),
        _ if needed > room => format!("the memory limit leaves {}", size(room)),
        _ => return Ok(()),
    };
    let [width, height] = demand.header.size;
    let cause = format_args!("decoding its {width} x {height} texels takes {}; {allowed}", size(needed));
    Err(Error::new(ErrorKind::Limit, cause).at(format_args!("texture {}", demand.name)))
}
