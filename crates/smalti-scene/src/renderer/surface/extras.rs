//! The extra attributes, which are there to be measured: all zeros, but fetched and interpolated like real ones.

use smalti::{Float, Lanes, UInt, Vec2, gather_four, shader};

use super::Surface;
use crate::scene::attributes::unpack_halves;
use crate::scene::block::attribute_address;

#[shader]
impl<S: Lanes> Surface<'_, S> {
    /// `first` is where they start among the words of a vertex.
    #[inline(never)]
    pub(super) fn sum_of_extras(&self, first: u32) -> Float<S> {
        let words = &*self.bound.words;
        let format = &self.view_instance.mesh.format;
        let mut sum = Vec2::from(0.0);
        let mut starts = self.corners;
        let mut is_alike = true;
        for start in &mut starts {
            *start = attribute_address(self.address, *start, format.stride);
            is_alike &= start.eq(start.lane(0)).all();
        }
        let end = u32::from(format.stride);
        for offset in (first..end).step_by(4) {
            let a = four_words(words, starts[0] + offset, is_alike);
            let b = four_words(words, starts[1] + offset, is_alike);
            let c = four_words(words, starts[2] + offset, is_alike);
            if format.has_halves() {
                for at in 0..(end - offset).min(4) as usize {
                    sum += self.mix2([unpack_halves(a[at]), unpack_halves(b[at]), unpack_halves(c[at])]);
                }
            } else {
                for at in [0, 2] {
                    sum += self.mix2([pair(&a, at), pair(&b, at), pair(&c, at)]);
                }
            }
        }
        sum.x + sum.y
    }
}

/// A block's header and positions follow its attributes, so there are always four.
#[inline(always)]
fn four_words<S: Lanes>(words: &[u32], start: UInt<S>, is_alike: bool) -> [UInt<S>; 4] {
    match words.get(start.lane(0) as usize..) {
        Some(&[a, b, c, d, ..]) if is_alike => [a.into(), b.into(), c.into(), d.into()],
        _ => gather_four(words, start),
    }
}

#[inline(always)]
fn pair<S: Lanes>(words: &[UInt<S>; 4], at: usize) -> Vec2<S> {
    Vec2::new(Float::from_bits(words[at]), Float::from_bits(words[at + 1]))
}
