//! The translucent fragments of a pixel, kept in order of depth, whatever order they come in.
//!
//! The nearest [`LAYERS`] are kept apart, each with the samples that it covers. The rest are merged into one layer
//! behind them, which passes the right amount of light but has their mean colour. Ties in depth go by the other words
//! and the merged sums are integers, so the order of arrival never changes a bit.

use smalti::{Float, Lanes, UInt, Vec3, shader};

use crate::look::Veil;

/// The fragments of one pixel that are blended exactly.
pub(super) const LAYERS: usize = 12;

/// Depth; red and green; blue and coverage; what passes.
const LAYER_WORDS: usize = 4;
/// Colour and opacity; what is absorbed.
const TAIL_WORDS: usize = 7;
/// The words of a whole stack: a count, the layers from the nearest, and the tail. All zeros is an empty stack.
pub(super) const WORDS: usize = words_for(LAYERS) + TAIL_WORDS;

/// The first words of a stack, which are all that matter while it has no more than this many layers.
pub(super) const fn words_for(layers: usize) -> usize {
    1 + layers * LAYER_WORDS
}

/// Added to a colour so that 5 bits of exponent reach down to 0.
const COLOR_FLOOR: f32 = 1.0 / 16384.0;
/// 1 in the tail's sums.
const TAIL_UNIT: f32 = 4096.0;

/// One fragment, packed.
#[derive(Clone, Copy)]
pub(super) struct Layer<S: Lanes>([UInt<S>; LAYER_WORDS]);

impl<S: Lanes> Layer<S> {
    /// A greater `depth` is nearer. `coverage` has a bit for each sample.
    #[inline(always)]
    pub fn new(veil: &Veil<S>, depth: Float<S>, coverage: UInt<S>) -> Self {
        // The square root keeps more steps for a layer that passes little.
        let [red, green, blue] = [veil.passed.x.sqrt(), veil.passed.y.sqrt(), veil.passed.z.sqrt()];
        Self([
            depth.max(0.0).to_bits(),
            pack_color(veil.color.x) | (pack_color(veil.color.y) << 16),
            pack_color(veil.color.z) | (coverage << 16),
            to_fixed(red, 1023.0) | (to_fixed(green, 1023.0) << 10) | (to_fixed(blue, 1023.0) << 20),
        ])
    }

    #[inline(always)]
    fn coverage(&self) -> UInt<S> {
        self.0[2] >> 16
    }

    #[inline(always)]
    fn veil(&self) -> Veil<S> {
        let [_, red_green, blue, passed] = self.0;
        let root = Vec3::new(to_float(passed & 1023), to_float((passed >> 10) & 1023), to_float(passed >> 20)) / 1023.0;
        let color = Vec3::new(unpack_color(red_green), unpack_color(red_green >> 16), unpack_color(blue));
        Veil { color, passed: root * root }
    }
}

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

/// Adds a layer to a whole stack, or to the first words of one that has room in them.
#[shader]
#[inline(never)]
pub(super) fn insert<S: Lanes>(stack: &mut [UInt<S>], mut layer: Layer<S>, samples: u32) {
    let is_whole = stack.len() == WORDS;
    let (count, rest) = stack.split_first_mut().expect("a stack starts with its count");
    *count += 1;
    let (layers, tail) = rest.split_at_mut(rest.len().min(LAYERS * LAYER_WORDS));
    for held in layers.as_chunks_mut::<LAYER_WORDS>().0 {
        let mut is_nearer = layer.0[3].gt(held[3]);
        for word in (0..3).rev() {
            is_nearer = layer.0[word].gt(held[word]) | (layer.0[word].eq(held[word]) & is_nearer);
        }
        for (new, old) in layer.0.iter_mut().zip(held) {
            (*new, *old) = (is_nearer.select(*old, *new), is_nearer.select(*new, *old));
        }
    }
    if is_whole && layer.coverage().ne(0).any() {
        merge(tail, &layer, samples);
    }
}

#[inline(always)]
fn merge<S: Lanes>(tail: &mut [UInt<S>], layer: &Layer<S>, samples: u32) {
    let mut covered = UInt::from(0);
    for sample in 0..samples {
        covered += (layer.coverage() >> sample) & 1;
    }
    let share = to_float(covered) / samples as f32;
    let Veil { color, passed } = layer.veil();
    let opacity = 1.0 - passed.dot(1.0 / 3.0);
    let Vec3 { x, y, z } = passed.max(1.0 / 1024.0);
    for (sum, value) in tail.iter_mut().zip([color.x, color.y, color.z, opacity, -x.log2(), -y.log2(), -z.log2()]) {
        *sum = (*sum + to_fixed(value * share, TAIL_UNIT)).min(1 << 30);
    }
}

/// The samples that some layer covers and another sample of its pixel lacks: 0 if one sample stands for all.
#[inline(always)]
pub(super) fn partial_coverage<S: Lanes>(stack: &[UInt<S>], layers: usize, samples: u32) -> UInt<S> {
    let mut partial = UInt::from(0);
    for &words in stack[1..].as_chunks().0.iter().take(layers.min(LAYERS)) {
        let coverage = Layer(words).coverage();
        partial |= coverage.eq((1 << samples) - 1).select(UInt::from(0), coverage);
    }
    partial
}

/// All layers at one sample, as one. No lane has more than `layers`.
#[inline(always)]
pub(super) fn flatten<S: Lanes>(stack: &[UInt<S>], layers: usize, sample: u32) -> Veil<S> {
    let mut all = Veil { color: 0.0.into(), passed: 1.0.into() };
    for &words in stack[1..].as_chunks().0.iter().take(layers.min(LAYERS)) {
        let is_covered = (Layer(words).coverage() & (1 << sample)).ne(0);
        let Veil { color, passed } = Layer(words).veil();
        all.color += is_covered.select(all.passed * color, 0.0);
        all.passed *= is_covered.select(passed, 1.0);
    }
    if layers > LAYERS {
        let tail = &stack[words_for(LAYERS)..];
        let absorbed = Vec3::new(to_float(tail[4]), to_float(tail[5]), to_float(tail[6])) * (-1.0 / TAIL_UNIT);
        let passed = Vec3::new(absorbed.x.exp2(), absorbed.y.exp2(), absorbed.z.exp2());
        let color = Vec3::new(to_float(tail[0]), to_float(tail[1]), to_float(tail[2])) / to_float(tail[3]).max(1.0);
        all.color += all.passed * color * (1.0 - passed.dot(1.0 / 3.0));
        all.passed *= passed;
    }
    all
}
