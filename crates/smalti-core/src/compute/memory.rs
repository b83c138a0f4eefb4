//! From lanes to plain slices, such as threadgroup memory. [`load`](crate::load) and [`gather`](crate::gather) go the
//! other way.

use bytemuck::Pod;

use crate::lanes::WordSink;
use crate::{LANES, Lanes, Mask, UInt, Wide};

/// Writes each lane to `data[index]`, where `mask` is true and the index exists. Of lanes with one index, the last wins.
///
/// The fields of `T` must lie in memory in their declared order, as with `#[repr(C)]`.
#[inline(always)]
pub fn scatter<S: Lanes, T: Wide + Pod>(data: &mut [T], index: UInt<S>, value: T::Lanes<S>, mask: Mask<S>) {
    let lanes = mask & index.lt(u32::try_from(data.len()).unwrap_or(u32::MAX));
    T::write(&value, &mut Scatterer { words: words(data), size: T::WORDS, index: index.to_array(), lanes }, 0);
}

/// Writes lane `i` to `data[first + i]`, where `mask` is true and that element exists.
#[inline(always)]
pub fn store<S: Lanes, T: Wide + Pod>(data: &mut [T], first: usize, value: T::Lanes<S>, mask: Mask<S>) {
    let data = data.get_mut(first..).unwrap_or_default();
    if T::WORDS == 1 && data.len() >= LANES {
        T::write(&value, &mut Blender { words: words(data), mask }, 0);
    } else {
        scatter(data, UInt::lane_index(), value, mask);
    }
}

/// Writes the lanes where `mask` is true side by side, in order, from `data[first]` on, as far as there is room.
///
/// Returns the index after the last one written: the `first` of the next call.
#[inline(always)]
#[must_use]
pub fn compact<S: Lanes, T: Wide + Pod>(data: &mut [T], first: usize, value: T::Lanes<S>, mask: Mask<S>) -> usize {
    let data = data.get_mut(first..).unwrap_or_default();
    let count = mask.count().min(data.len());
    T::write(&value, &mut Compactor { words: words(&mut data[..count]), size: T::WORDS, chosen: mask.bits() }, 0);
    first + count
}

#[inline(always)]
fn words<T: Wide + Pod>(data: &mut [T]) -> &mut [u32] {
    const { assert!(T::WORDS > 0 && size_of::<T>() == 4 * T::WORDS, "a stored type consists of 32-bit words alone") };
    bytemuck::cast_slice_mut(data)
}

struct Scatterer<'a, S: Lanes> {
    words: &'a mut [u32],
    size: usize,
    index: [u32; LANES],
    lanes: Mask<S>,
}

impl<S: Lanes> WordSink<S> for Scatterer<'_, S> {
    #[inline(always)]
    fn put(&mut self, at: usize, word: UInt<S>) {
        let word = word.to_array();
        for lane in self.lanes.lanes() {
            self.words[self.index[lane] as usize * self.size + at] = word[lane];
        }
    }
}

struct Blender<'a, S: Lanes> {
    words: &'a mut [u32],
    mask: Mask<S>,
}

impl<S: Lanes> WordSink<S> for Blender<'_, S> {
    #[inline(always)]
    fn put(&mut self, _: usize, word: UInt<S>) {
        self.mask.select(word, UInt::read(self.words)).write(self.words);
    }
}

struct Compactor<'a> {
    words: &'a mut [u32],
    size: usize,
    chosen: u16,
}

impl<S: Lanes> WordSink<S> for Compactor<'_> {
    #[inline(always)]
    fn put(&mut self, at: usize, word: UInt<S>) {
        let mut packed = [0; LANES];
        word.write_chosen(self.chosen, &mut packed);
        self.words.chunks_exact_mut(self.size).zip(packed).for_each(|(element, word)| element[at] = word);
    }
}
