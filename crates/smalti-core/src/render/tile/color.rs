//! Reading, writing and blending colour in tile memory, with MSAA colour compression.
//!
//! A pixel keeps one colour until a write covers only some of its samples. So away from edges, multisampling costs
//! neither memory traffic nor blending.

use super::{Pixels, Planes};
use crate::lanes::Row;
use crate::render::shader::Channels;
use crate::texture::Encoding;
use crate::texture::codec::{Words, channel_bits, decode, encode, from_floats, to_floats};
use crate::{Blend, ColorTarget, Lanes, Mask, PixelFormat, UInt, Vec4, shader};

#[shader]
impl Planes {
    #[inline(always)]
    pub(super) fn plane(&self, word: usize, sample: usize) -> &[Row] {
        &self.colors[(word * self.samples + sample) * self.stride..]
    }

    #[inline(always)]
    pub(super) fn plane_mut(&mut self, word: usize, sample: usize) -> &mut [Row] {
        &mut self.colors[(word * self.samples + sample) * self.stride..]
    }

    #[inline(always)]
    pub(super) fn all_samples(&self) -> u32 {
        (1 << self.samples) - 1
    }

    #[inline(always)]
    pub fn is_expanded<S: Lanes>(&self, pixels: &Pixels) -> Mask<S> {
        if self.samples == 1 { false.into() } else { pixels.read::<S>(&self.expanded).ne(0) }
    }

    /// Gives each sample of the chosen pixels its own copy of the colours. They must not be expanded yet.
    #[inline(never)]
    pub(super) fn expand<S: Lanes>(&mut self, pixels: &Pixels, chosen: Mask<S>) {
        for word in 0..self.color_words {
            let value = pixels.read(self.plane(word, 0));
            for sample in 1..self.samples {
                pixels.write(self.plane_mut(word, sample), chosen, value);
            }
        }
        pixels.write(&mut self.expanded, chosen, 1.into());
    }

    /// Makes the chosen pixels expanded just if their samples differ, and returns those. Shaders can see which are, so
    /// it must not depend on what was overdrawn.
    #[inline(never)]
    pub(super) fn collapse<S: Lanes>(&mut self, pixels: &Pixels, chosen: Mask<S>) -> Mask<S> {
        let expanded = chosen & self.is_expanded(pixels);
        if !expanded.any() {
            return expanded;
        }
        let differs = self.differs(pixels, 0..self.color_words);
        pixels.write(&mut self.expanded, expanded & !differs, 0.into());
        expanded & differs
    }

    /// Only true of expanded pixels.
    #[inline(always)]
    pub(super) fn differs<S: Lanes>(&self, pixels: &Pixels, words: std::ops::Range<usize>) -> Mask<S> {
        let mut difference = UInt::<S>::from(0);
        for word in words {
            let first = pixels.read::<S>(self.plane(word, 0));
            for sample in 1..self.samples {
                difference |= first ^ pixels.read(self.plane(word, sample));
            }
        }
        difference.ne(0)
    }

    /// Expands the pixels that are partly covered, and returns the samples that must be written.
    #[inline(always)]
    pub(super) fn samples_to_write<S: Lanes>(&mut self, pixels: &Pixels, coverage: UInt<S>) -> UInt<S> {
        if self.samples == 1 {
            return coverage;
        }
        let expanded = self.is_expanded(pixels);
        let is_partial = coverage.ne(0) & coverage.ne(self.all_samples());
        if (is_partial & !expanded).any() {
            self.expand(pixels, is_partial & !expanded);
        }
        (is_partial | expanded).select(coverage, coverage & 1)
    }

    #[inline(always)]
    pub(super) fn read_texels<S: Lanes>(&self, pixels: &Pixels, attachment: usize, sample: usize) -> Words<S> {
        let (format, first) = self.attachments[attachment];
        let mut words = [UInt::from(0); 4];
        for (at, word) in words.iter_mut().enumerate().take(format.words()) {
            *word = pixels.read(self.plane(first + at, sample));
        }
        words
    }

    #[inline(always)]
    pub(super) fn write_texels<S: Lanes>(
        &mut self,
        pixels: &Pixels,
        attachment: usize,
        sample: usize,
        chosen: Mask<S>,
        words: &Words<S>,
    ) {
        let (format, first) = self.attachments[attachment];
        for (at, &word) in words.iter().enumerate().take(format.words()) {
            pixels.write(self.plane_mut(first + at, sample), chosen, word);
        }
    }

    #[inline(always)]
    fn checked_format<S: Lanes, C: Channels<S>>(&self, attachment: usize) -> PixelFormat {
        let count = self.attachments.len();
        assert!(attachment < count, "colour attachment {attachment} is asked for, and the pass has {count}");
        let format = self.attachments[attachment].0;
        assert!(
            format.numbers() == C::NUMBERS,
            "colour attachment {attachment} is {format:?}, not of the shader's type"
        );
        format
    }

    #[inline(always)]
    pub fn color<S: Lanes, C: Channels<S>>(&self, pixels: &Pixels, attachment: usize, sample: usize) -> C {
        let format = self.checked_format::<S, C>(attachment);
        self.check_sample(sample);
        let mut words = self.read_texels::<S>(pixels, attachment, sample);
        if sample > 0 {
            let expanded = self.is_expanded(pixels);
            let shared = self.read_texels::<S>(pixels, attachment, 0);
            for (word, shared) in words.iter_mut().zip(shared) {
                *word = expanded.select(*word, shared);
            }
        }
        C::from_channels(decode(format, words))
    }

    #[inline(always)]
    pub fn set_color<S: Lanes, C: Channels<S>>(
        &mut self,
        pixels: &Pixels,
        attachment: usize,
        coverage: UInt<S>,
        color: C,
    ) {
        let words = encode(self.checked_format::<S, C>(attachment), color.to_channels());
        let samples = self.samples_to_write(pixels, coverage & self.all_samples());
        self.replace(pixels, attachment, samples, &words);
        if self.samples > 1 {
            self.collapse::<S>(pixels, true.into());
        }
    }

    #[inline(always)]
    fn replace<S: Lanes>(&mut self, pixels: &Pixels, attachment: usize, samples: UInt<S>, words: &Words<S>) {
        for sample in 0..self.samples {
            let chosen = has_sample(samples, sample);
            if sample == 0 || chosen.any() {
                self.write_texels(pixels, attachment, sample, chosen, words);
            }
        }
    }

    /// Writes what a fragment shader returned.
    #[inline(always)]
    pub(super) fn write_outputs<S: Lanes>(
        &mut self,
        pixels: &Pixels,
        coverage: UInt<S>,
        targets: &[ColorTarget],
        outputs: &[[Row; 4]],
        blend_color: &[f32; 4],
    ) -> Option<UInt<S>> {
        if let ([target], [[r, g, b, a], ..]) = (targets, outputs)
            && target.replaces
            && self.color_words == 1
        {
            let [word, ..] = encode(target.format, [r.uint(), g.uint(), b.uint(), a.uint()]);
            let samples = self.samples_to_write(pixels, coverage);
            if self.samples > 1 && samples.to_int().gt(1).any() {
                pixels.write_samples(&mut self.colors, self.stride, self.samples, samples, word);
            } else {
                pixels.write(&mut self.colors, samples.to_int().gt(0), word);
            }
            return Some(word);
        }
        self.write_any_outputs(pixels, coverage, targets, outputs, blend_color);
        None
    }

    /// Gives every sample of a block one texel, in a pass whose colour is one word.
    #[inline(always)]
    pub(super) fn fill_block(&mut self, block: usize, word: u32) {
        self.colors[block] = Row::splat(word);
        if let Some(expanded) = self.expanded.get_mut(block) {
            *expanded = Row::default();
        }
    }

    #[inline(never)]
    fn write_any_outputs<S: Lanes>(
        &mut self,
        pixels: &Pixels,
        coverage: UInt<S>,
        targets: &[ColorTarget],
        outputs: &[[Row; 4]],
        blend_color: &[f32; 4],
    ) {
        let samples = self.samples_to_write(pixels, coverage);
        for (attachment, (target, [r, g, b, a])) in targets.iter().zip(outputs).enumerate() {
            let source = [r.uint(), g.uint(), b.uint(), a.uint()];
            if target.replaces {
                self.replace(pixels, attachment, samples, &encode(target.format, source));
            } else if target.channels != 0 {
                self.merge(pixels, attachment, samples, target, &source, blend_color);
            }
        }
    }

    /// Blends, and keeps the channels that are not written.
    #[inline(never)]
    fn merge<S: Lanes>(
        &mut self,
        pixels: &Pixels,
        attachment: usize,
        samples: UInt<S>,
        target: &ColorTarget,
        source: &Words<S>,
        constant: &[f32; 4],
    ) {
        let format = target.format;
        for sample in 0..self.samples {
            let chosen = has_sample(samples, sample);
            if !chosen.any() {
                continue;
            }
            let old = self.read_texels::<S>(pixels, attachment, sample);
            let color = match &target.blend {
                Some(blend) => {
                    from_floats(blended(blend, format, to_floats(*source), to_floats(decode(format, old)), *constant))
                }
                None => *source,
            };
            let mut new = encode(format, color);
            if target.channels != format.channels() {
                for ((new, old), written) in new.iter_mut().zip(old).zip(channel_bits(format, target.channels)) {
                    *new = old ^ ((old ^ *new) & written);
                }
            }
            self.write_texels(pixels, attachment, sample, chosen, &new);
        }
    }
}

#[inline(always)]
pub(crate) fn has_sample<S: Lanes>(coverage: UInt<S>, sample: usize) -> Mask<S> {
    (coverage << (31 - sample as u32)).to_int().lt(0)
}

/// A normalised format clamps what is blended into it.
#[inline(always)]
fn blended<S: Lanes>(
    blend: &Blend,
    format: PixelFormat,
    source: Vec4<S>,
    destination: Vec4<S>,
    constant: [f32; 4],
) -> Vec4<S> {
    let (source, constant) = match format.layout().0 {
        Encoding::Float => (source, constant),
        encoding => {
            let min = if encoding == Encoding::Snorm { -1.0 } else { 0.0 };
            (source.max(min).min(1.0), constant.map(|channel| channel.clamp(min, 1.0)))
        }
    };
    blend.apply(source, destination, constant)
}
