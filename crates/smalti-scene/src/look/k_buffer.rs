//! A k-buffer: the translucent fragments of a pixel, kept in order of depth, whatever order they come in.
//!
//! A fragment adds a colour `c` to the picture and passes a share `t` of each channel behind it. One in front of
//! another acts as a single fragment, `(c1, t1) over (c2, t2) = (c1 + t1 c2, t1 t2)`. That is associative but not
//! commutative, so the nearest [`LAYERS`] are kept sorted and blended exactly. The rest are merged into a tail behind
//! them, by sums that need no order.
//!
//! # Layout
//!
//! A pixel has [`WORDS`] words. All zeros is an empty k-buffer, and an empty layer covers no sample.
//!
//! ```text
//! count     1 word       the fragments that came, merged ones too
//! layers    4 words each, from the nearest
//!               31            16 15             0
//!           0  |    depth, the bits of an f32    |   never negative, so it orders as an integer; greater is nearer
//!           1  |     green      |      red       |
//!           2  | covered samples|      blue      |
//!           3  |00| sqrt t.b | sqrt t.g | sqrt t.r |   10 bits each, from 0 to 1
//! tail      7 words      sums of red, green, blue, opacity, and -log2 t for each channel, in units of 2^-12
//! ```
//!
//! A colour channel is an unsigned float with 5 bits of exponent and 11 of fraction: see [`pack_color`].
//!
//! # Order
//!
//! Layers are compared as four-word numbers, depth first. Two that tie are the same in every bit, so which
//! fragments are kept, and in what order, depends on the set of them alone. The tail's terms are rounded to integers,
//! and then added with saturation, which for terms that are not negative gives the same sum in any order.
//!
//! # The tail
//!
//! The merged fragments pass `T = t1 t2 ... = 2^-(sum of -log2 t)`, which is exact but for rounding. Their colour is
//! not known without their order, so they are taken to have one straight colour `k`, the mean weighted by opacity
//! `a = 1 - t`: `k = (sum of c) / (sum of a)`. Fragments with `c = k a` give `k (a1 + t1 a2 + t1 t2 a3 + ...)`, which
//! telescopes to `k (1 - T)`. So the tail is right for layers of one colour, and has the right opacity for any. Here
//! `a` and `1 - T` are means over the three channels. The tail has no room for samples, so a fragment that covers a
//! share of them counts with that share in each sum.

use smalti::{Float, Lanes, UInt, Vec3, shader};

use crate::look::TranslucentColor;

/// The fragments of one pixel that are blended exactly.
pub(crate) const LAYERS: usize = 12;

/// Depth; red and green; blue and coverage; what passes.
const LAYER_WORDS: usize = 4;
/// Colour and opacity; what is absorbed.
const TAIL_WORDS: usize = 7;
/// The words of a whole k-buffer.
pub(crate) const WORDS: usize = words_for(LAYERS) + TAIL_WORDS;

/// The first words of a k-buffer, which are all that matter while it has no more than this many layers.
pub(crate) const fn words_for(layers: usize) -> usize {
    1 + layers * LAYER_WORDS
}

/// Added to a colour so that 5 bits of exponent reach down to 0.
const COLOR_FLOOR: f32 = 1.0 / 16384.0;
/// 1 in the tail's sums.
const TAIL_UNIT: f32 = 4096.0;

/// One fragment, packed.
#[derive(Clone, Copy)]
pub(crate) struct PackedLayer<S: Lanes>([UInt<S>; LAYER_WORDS]);

impl<S: Lanes> PackedLayer<S> {
    /// A greater `depth` is nearer. `coverage` has a bit for each sample.
    #[inline(always)]
    pub fn new(translucent: &TranslucentColor<S>, depth: Float<S>, coverage: UInt<S>) -> Self {
        // The square root keeps more steps for a layer that passes little.
        let [red, green, blue] = [
            translucent.transmittance.x.sqrt(),
            translucent.transmittance.y.sqrt(),
            translucent.transmittance.z.sqrt(),
        ];
        Self([
            depth.max(0.0).to_bits(),
            pack_color(translucent.color.x) | (pack_color(translucent.color.y) << 16),
            pack_color(translucent.color.z) | (coverage << 16),
            to_fixed(red, 1023.0) | (to_fixed(green, 1023.0) << 10) | (to_fixed(blue, 1023.0) << 20),
        ])
    }

    #[inline(always)]
    fn coverage(&self) -> UInt<S> {
        self.0[2] >> 16
    }

    #[inline(always)]
    fn translucent_color(&self) -> TranslucentColor<S> {
        let [_, red_green, blue, transmittance] = self.0;
        let root = Vec3::new(
            to_float(transmittance & 1023),
            to_float((transmittance >> 10) & 1023),
            to_float(transmittance >> 20),
        ) / 1023.0;
        let color = Vec3::new(unpack_color(red_green), unpack_color(red_green >> 16), unpack_color(blue));
        TranslucentColor { color, transmittance: root * root }
    }
}

/// Adding 2^-14 makes every value a normal float of at least that size. Taking away that number's bits then lowers
/// the exponent to 0 to 31, and 0 stays 0. Of the 23 bits of fraction the top 11 are kept, rounded by adding half of
/// the last one. The 16 bits reach almost 2^18, well above the brightest light, which is the largest half float.
#[inline(always)]
fn pack_color<S: Lanes>(value: Float<S>) -> UInt<S> {
    ((value + COLOR_FLOOR).to_bits() - (COLOR_FLOOR.to_bits() - (1 << 11))) >> 12
}

#[inline(always)]
fn unpack_color<S: Lanes>(bits: UInt<S>) -> Float<S> {
    Float::from_bits(((bits & 0xffff) << 12) + COLOR_FLOOR.to_bits()) - COLOR_FLOOR
}

#[inline(always)]
fn to_fixed<S: Lanes>(value: Float<S>, unit: f32) -> UInt<S> {
    (value * unit + 0.5).to_int().to_uint()
}

#[inline(always)]
fn to_float<S: Lanes>(value: UInt<S>) -> Float<S> {
    value.to_int().to_float()
}

/// Adds a layer to a whole k-buffer, or to the first words of one that has room in them.
#[shader]
#[inline(never)]
pub(crate) fn insert<S: Lanes>(k_buffer: &mut [UInt<S>], mut layer: PackedLayer<S>, samples: u32) {
    let is_whole = k_buffer.len() == WORDS;
    let (count, rest) = k_buffer.split_first_mut().expect("a k-buffer starts with its count");
    *count += 1;
    let (layers, tail) = rest.split_at_mut(rest.len().min(LAYERS * LAYER_WORDS));
    for held in layers.as_chunks_mut::<LAYER_WORDS>().0 {
        // One step of an insertion sort: the nearer layer stays here, and the other is carried on.
        let mut is_nearer = layer.0[3].gt(held[3]);
        for word in (0..3).rev() {
            is_nearer = layer.0[word].gt(held[word]) | (layer.0[word].eq(held[word]) & is_nearer);
        }
        for (new, old) in layer.0.iter_mut().zip(held) {
            (*new, *old) = (is_nearer.select(*old, *new), is_nearer.select(*new, *old));
        }
    }
    // What is still carried is the farthest layer, or an empty one.
    if is_whole && layer.coverage().ne(0).any() {
        merge(tail, &layer, samples);
    }
}

/// Adds a layer to the tail's sums.
#[inline(always)]
fn merge<S: Lanes>(tail: &mut [UInt<S>], layer: &PackedLayer<S>, samples: u32) {
    let mut covered = UInt::from(0);
    for sample in 0..samples {
        covered += (layer.coverage() >> sample) & 1;
    }
    let share = to_float(covered) / samples as f32;
    let TranslucentColor { color, transmittance } = layer.translucent_color();
    let opacity = 1.0 - transmittance.dot(1.0 / 3.0);
    // The floor keeps the logarithm finite.
    let Vec3 { x, y, z } = transmittance.max(1.0 / 1024.0);
    for (sum, value) in tail.iter_mut().zip([color.x, color.y, color.z, opacity, -x.log2(), -y.log2(), -z.log2()]) {
        *sum = (*sum + to_fixed(value * share, TAIL_UNIT)).min(1 << 30);
    }
}

/// The samples that some layer covers and another sample of its pixel lacks: 0 if one sample stands for all.
#[inline(always)]
pub(crate) fn partial_coverage<S: Lanes>(k_buffer: &[UInt<S>], layers: usize, samples: u32) -> UInt<S> {
    let mut partial = UInt::from(0);
    for &words in k_buffer[1..].as_chunks().0.iter().take(layers.min(LAYERS)) {
        let coverage = PackedLayer(words).coverage();
        partial |= coverage.eq((1 << samples) - 1).select(UInt::from(0), coverage);
    }
    partial
}

/// All layers at one sample, as one. No lane has more than `layers`.
#[inline(always)]
pub(crate) fn resolve<S: Lanes>(k_buffer: &[UInt<S>], layers: usize, sample: u32) -> TranslucentColor<S> {
    let mut all = TranslucentColor { color: 0.0.into(), transmittance: 1.0.into() };
    for &words in k_buffer[1..].as_chunks().0.iter().take(layers.min(LAYERS)) {
        let is_covered = (PackedLayer(words).coverage() & (1 << sample)).ne(0);
        let TranslucentColor { color, transmittance } = PackedLayer(words).translucent_color();
        all.color += is_covered.select(all.transmittance * color, 0.0);
        all.transmittance *= is_covered.select(transmittance, 1.0);
    }
    if layers > LAYERS {
        let tail = &k_buffer[words_for(LAYERS)..];
        let absorbed = Vec3::new(to_float(tail[4]), to_float(tail[5]), to_float(tail[6])) * (-1.0 / TAIL_UNIT);
        let transmittance = Vec3::new(absorbed.x.exp2(), absorbed.y.exp2(), absorbed.z.exp2());
        let color = Vec3::new(to_float(tail[0]), to_float(tail[1]), to_float(tail[2])) / to_float(tail[3]).max(1.0);
        all.color += all.transmittance * color * (1.0 - transmittance.dot(1.0 / 3.0));
        all.transmittance *= transmittance;
    }
    all
}
