//! From texels and counts to colours on a screen.

use serde::Deserialize;
use smalti_core::__private::capture::decode_texels;

use super::{Grid, Texels};

/// Which channels a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(missing_docs)]
pub enum Channels {
    #[default]
    Rgb,
    Rgba,
    R,
    G,
    B,
    A,
}

/// How texels become colours.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Look {
    /// One channel alone is grey.
    pub channels: Channels,
    /// Without it, samples are averaged as in a resolve.
    pub sample: Option<usize>,
    /// Which word of an imageblock.
    pub word: usize,
    /// Whether black and white are the least and the greatest value, as they always are for depth, and not 0 and 1.
    pub stretch: bool,
}

/// What a page shows.
pub struct Picture {
    /// Its width and height.
    pub size: [u32; 2],
    /// sRGB, with straight alpha.
    pub pixels: Vec<[u8; 4]>,
    /// The values at the two ends of its scale, if it has one of its own.
    pub range: Option<[f64; 2]>,
}

impl Texels {
    /// Integers get a colour each, so that neighbouring ids and stencil values can be told apart.
    pub fn picture(&self, look: Look) -> Picture {
        let name = format!("{:?}", self.format);
        let is_depth = name.starts_with("Depth");
        let is_stencil = name.starts_with("Stencil");
        let is_integer = is_stencil || name.ends_with("int");
        let has_one_channel = !name.starts_with("Rg") && !name.starts_with("Bg");
        let values = self.pixel_values(look.sample.or((is_integer || is_depth).then_some(0)));
        let [red, green, blue] = match look.channels {
            _ if has_one_channel => [0; 3],
            Channels::Rgb | Channels::Rgba => [0, 1, 2],
            one => [one as usize - Channels::R as usize; 3],
        };
        let shown = |value: &[f64; 4]| [value[red], value[green], value[blue]];
        // A cleared background would flatten all other depths.
        let counts = |value: &f64| value.is_finite() && !(is_depth && (*value == 0.0 || *value == 1.0));
        let range =
            (look.stretch || is_depth).then(|| extremes(values.iter().flat_map(shown).filter(counts))).flatten();
        let is_linear_light = range.is_none() && red != 3 && (name.ends_with("Srgb") || name.ends_with("Float"));
        let [low, high] = range.unwrap_or([0.0, 1.0]);
        // The ends of the depths stay apart from the background's black or white.
        let (floor, span) = if is_depth && range.is_some() { (0.15, 0.75) } else { (0.0, 1.0) };
        let byte = |value: f64| (value.clamp(0.0, 1.0) * 255.0).round() as u8;
        let tone = |value: f64| match value {
            _ if is_depth && !counts(&value) => byte(value),
            _ if is_linear_light && value > 0.003_130_8 => byte(1.055 * value.powf(1.0 / 2.4) - 0.055),
            _ if is_linear_light => byte(12.92 * value),
            _ => byte(floor + span * (value - low) / (high - low).max(f64::MIN_POSITIVE)),
        };
        let color = |value: &[f64; 4]| {
            let [r, g, b] = if is_integer && !look.stretch { id_color(shown(value)) } else { shown(value).map(tone) };
            [r, g, b, if look.channels == Channels::Rgba && !is_integer { byte(value[3]) } else { u8::MAX }]
        };
        let mut pixels = Vec::with_capacity(values.len());
        values.chunk_by(|a, b| a == b).for_each(|alike| pixels.resize(pixels.len() + alike.len(), color(&alike[0])));
        Picture { size: self.grid.size, pixels, range }
    }

    fn pixel_values(&self, sample: Option<usize>) -> Vec<[f64; 4]> {
        let size = self.texel_words;
        let mut values = Vec::with_capacity(self.grid.cells());
        let chosen = sample.map_or(0..self.samples, |sample| sample % self.samples..sample % self.samples + 1);
        for row in self.words.chunks(self.grid.size[0] as usize * self.samples * size) {
            // Most texels equal the one before, and are not decoded again.
            let mut distinct = Vec::new();
            let mut numbers = Vec::new();
            let pixels = row.chunks(self.samples * size);
            for texel in pixels.flat_map(|pixel| pixel[chosen.start * size..chosen.end * size].chunks(size)) {
                if !distinct.ends_with(texel) {
                    distinct.extend_from_slice(texel);
                }
                numbers.push(distinct.len() / size - 1);
            }
            let decoded = decode_texels(self.format, &distinct);
            values.extend(numbers.chunks(chosen.len()).map(|samples| match samples {
                [first, .., last] if first != last => [0, 1, 2, 3].map(|channel| {
                    samples.iter().map(|&number| decoded[number][channel]).sum::<f64>() / samples.len() as f64
                }),
                _ => decoded[samples[0]],
            }));
        }
        values
    }
}

fn extremes(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Black for zero.
fn id_color(value: [f64; 3]) -> [u8; 3] {
    let mix = |hash: u32, channel: &f64| (hash.rotate_left(11) ^ *channel as i64 as u32).wrapping_mul(0x9e37_79b1);
    let [_, r, g, b] = value.iter().fold(0, mix).to_le_bytes();
    if value == [0.0; 3] { [0; 3] } else { [r, g, b].map(|byte| 64 + byte / 4 * 3) }
}

/// From near black through purple and orange to pale yellow, for shares from 0 to 1. Lightness rises all the way.
pub fn heat_color(share: f64) -> [u8; 4] {
    const STOPS: [[f64; 3]; 6] = [
        [8.0, 8.0, 20.0],
        [62.0, 24.0, 118.0],
        [146.0, 40.0, 116.0],
        [220.0, 80.0, 62.0],
        [248.0, 164.0, 30.0],
        [252.0, 250.0, 176.0],
    ];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let stop = (place as usize).min(STOPS.len() - 2);
    let channel = |at: usize| STOPS[stop][at] + (STOPS[stop + 1][at] - STOPS[stop][at]) * (place - stop as f64);
    [channel(0) as u8, channel(1) as u8, channel(2) as u8, u8::MAX]
}

impl Picture {
    /// A heat map from 0 to the greatest value.
    pub fn heat(grid: Grid, values: &[f64]) -> Self {
        let most = values.iter().copied().fold(0.0, f64::max);
        let pixels = values.iter().map(|value| heat_color(value / most.max(1.0))).collect();
        Self { size: grid.size, pixels, range: Some([0.0, most]) }
    }
}
