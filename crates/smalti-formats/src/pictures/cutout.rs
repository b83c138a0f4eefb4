//! Joins a colour map and a separate opacity map into one RGBA image.

use super::budget::texels;
use super::texels::{Texel, allocate};
use super::{Channels, Picture};
use crate::Image;
use crate::error::Result;

/// Pictures by their numbers in the loader.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cutout {
    /// White if there is none.
    pub color: Option<usize>,
    pub opacity: usize,
    pub channel: OpacityChannel,
}

/// Where an opacity map has its values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum OpacityChannel {
    /// In alpha, unless that is opaque everywhere; then in the brightness.
    Any,
    /// Red, green or blue, from 0 to 2.
    One(usize),
}

impl Cutout {
    /// The image, at the size of the larger source. A source that failed is left out.
    pub(super) fn make(&self, pictures: &[Option<Picture>]) -> Result<Option<Picture>> {
        let color = self.color.and_then(|number| pictures[number].as_ref());
        let opacity = pictures[self.opacity].as_ref();
        let sizes = color.iter().chain(&opacity).map(|source| [source.image.width, source.image.height]);
        let (Some([width, height]), Some(first)) = (sizes.max_by_key(|&size| texels(size)), color.or(opacity)) else {
            return Ok(None);
        };
        let mut rgba: Vec<u8> = allocate(4 * texels([width, height]))?;
        rgba.fill(u8::MAX);
        let mut image = Image { name: first.image.name.clone(), width, height, rgba };
        if let Some(color) = color {
            overlay(&mut image, &color.image, |target, source| *target = source);
        }
        if let Some(Picture { image: map, channels }) = opacity {
            let has_alpha = || channels.alpha && map.rgba.as_chunks::<4>().0.iter().any(|texel| texel[3] < u8::MAX);
            match self.channel {
                OpacityChannel::One(channel) => overlay(&mut image, map, |target, source| target[3] = source[channel]),
                OpacityChannel::Any if has_alpha() => overlay(&mut image, map, |target, source| target[3] = source[3]),
                OpacityChannel::Any => overlay(&mut image, map, |target, source| target[3] = luma(source)),
            }
        }
        let channels = Channels { color: color.is_some(), alpha: opacity.is_some() || first.channels.alpha };
        Ok(Some(Picture { image, channels }))
    }
}

/// Calls `join` with each texel of `target` and the texel of `source` at its centre.
fn overlay(target: &mut Image, source: &Image, join: impl Fn(&mut Texel, Texel)) {
    if source.rgba.is_empty() {
        return;
    }
    let nearest = |index: u32, to: u32, from: u32| (2 * index as usize + 1) * from as usize / (2 * to as usize);
    let columns: Vec<usize> = (0..target.width).map(|column| nearest(column, target.width, source.width)).collect();
    let source_texels: &[Texel] = source.rgba.as_chunks().0;
    for (row, y) in target.rgba.as_chunks_mut().0.chunks_exact_mut(columns.len()).zip(0..) {
        let source_row = &source_texels[nearest(y, target.height, source.height) * source.width as usize..];
        row.iter_mut().zip(&columns).for_each(|(texel, &column)| join(texel, source_row[column]));
    }
}

/// The weights are those of Rec. 709, out of 256.
fn luma([red, green, blue, _]: Texel) -> u8 {
    ((54 * u32::from(red) + 183 * u32::from(green) + 19 * u32::from(blue) + 128) >> 8) as u8
}
