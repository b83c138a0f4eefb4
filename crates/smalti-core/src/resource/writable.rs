//! Buffers that shaders write. Every word is a relaxed atomic, so racing shaders can garble values but not memory.

use std::marker::PhantomData;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

use super::hazards::{Access, Mode, Uses};
use super::notes::Note;
use super::storage::AtomicGuard;
use super::{Bindings, Buffer};
use crate::lanes::{WordSink, WordSource, bits_of};
use crate::{LANES, Lanes, Mask, UInt, Wide};

/// A [`Buffer`] bound for writing. The shader sees a [`WritableSlice`].
#[derive(Clone, Debug)]
#[doc(alias("storage_buffer", "UAV"))]
pub struct WritableBuffer<T>(Buffer<T>);

impl<T: Wide + Pod> Buffer<T> {
    /// Binds this range for shaders to write. One pass cannot also bind it read-only.
    ///
    /// The fields of `T` must lie in memory in their declared order, as with `#[repr(C)]`.
    pub fn writable(&self) -> WritableBuffer<T> {
        const { assert!(size_of::<T>() == 4 * T::WORDS && align_of::<T>() >= 4, "a writable type consists of 32-bit words") };
        WritableBuffer(self.clone())
    }
}

impl<T: Wide + Pod + Send + Sync> Bindings for WritableBuffer<T> {
    type InShader = WritableSlice<T>;

    fn declare(&self, uses: &mut Uses) {
        uses.add(&self.0.region, Mode::Atomic);
        uses.note(|| Note::buffer::<T>(&self.0.region, true));
    }

    fn bind(&self, _: &Access) -> WritableSlice<T> {
        WritableSlice { words: self.0.region.share(), element: PhantomData }
    }
}

/// A [`WritableBuffer`] as a shader sees it. Past its end, reads give zeros and writes do nothing.
///
/// A group sees its own writes at once. Other groups are sure to see them only in a later pass.
pub struct WritableSlice<T> {
    pub(crate) words: AtomicGuard,
    element: PhantomData<T>,
}

impl<T: Wide + Pod> WritableSlice<T> {
    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.words.len() / T::WORDS
    }

    /// Whether it has no elements.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// One element.
    #[inline]
    pub fn get(&self, index: usize) -> T {
        let mut value = [T::zeroed()];
        let words = bytemuck::cast_slice_mut::<T, u32>(&mut value).iter_mut();
        words.zip(self.element(index)).for_each(|(to, from)| *to = from.load(Relaxed));
        value[0]
    }

    /// Replaces one element.
    #[inline]
    pub fn set(&self, index: usize, value: T) {
        let words = bytemuck::cast_slice::<T, u32>(std::slice::from_ref(&value)).iter();
        words.zip(self.element(index)).for_each(|(from, to)| to.store(*from, Relaxed));
    }

    /// The sixteen elements from `first` on.
    #[inline(always)]
    pub fn load<S: Lanes>(&self, first: usize) -> T::Lanes<S> {
        self.gather(Self::run::<S>(first))
    }

    /// Element `index` in each lane.
    #[inline(always)]
    pub fn gather<S: Lanes>(&self, index: UInt<S>) -> T::Lanes<S> {
        T::read(&mut self.places(index, true.into()), 0)
    }

    /// Writes lane `i` to element `first + i`, where `mask` is true.
    #[inline(always)]
    pub fn store<S: Lanes>(&self, first: usize, value: T::Lanes<S>, mask: Mask<S>) {
        self.scatter(Self::run(first), value, mask);
    }

    /// Writes each lane to element `index`, where `mask` is true. Of lanes with one index, the last wins.
    #[inline(always)]
    pub fn scatter<S: Lanes>(&self, index: UInt<S>, value: T::Lanes<S>, mask: Mask<S>) {
        T::write(&value, &mut self.places(index, mask), 0);
    }

    /// No buffer has more than 2^31 elements.
    #[inline(always)]
    fn run<S: Lanes>(first: usize) -> UInt<S> {
        UInt::lane_index() + first.min(1 << 31) as u32
    }

    #[inline(always)]
    pub(super) fn places<S: Lanes>(&self, index: UInt<S>, mask: Mask<S>) -> LaneAddresses<'_> {
        LaneAddresses::new(&self.words, index * T::WORDS as u32, mask & index.lt(self.len() as u32))
    }

    #[inline]
    fn element(&self, index: usize) -> &[AtomicU32] {
        if index < self.len() { &self.words[index * T::WORDS..][..T::WORDS] } else { &[] }
    }
}

/// Where a value starts for each of some lanes. The other lanes read zeros and write nothing.
pub(crate) struct LaneAddresses<'a> {
    words: &'a [AtomicU32],
    starts: [u32; LANES],
    lanes: u16,
}

impl<'a> LaneAddresses<'a> {
    #[inline(always)]
    pub fn new<S: Lanes>(words: &'a [AtomicU32], starts: UInt<S>, lanes: Mask<S>) -> Self {
        Self { words, starts: starts.to_array(), lanes: lanes.bits() }
    }

    /// Visits word `at` of each lane's value, in lane order.
    #[inline(always)]
    pub fn each(&self, at: usize, mut visit: impl FnMut(usize, &AtomicU32)) {
        let mut one = |lane: usize| visit(lane, &self.words[self.starts[lane] as usize + at]);
        if self.lanes == u16::MAX { (0..LANES).for_each(&mut one) } else { bits_of(self.lanes.into()).for_each(one) }
    }
}

impl<S: Lanes> WordSource<S> for LaneAddresses<'_> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        let mut words = [0; LANES];
        self.each(at, |lane, word| words[lane] = word.load(Relaxed));
        UInt::from_array(words)
    }
}

impl<S: Lanes> WordSink<S> for LaneAddresses<'_> {
    #[inline(always)]
    fn put(&mut self, at: usize, words: UInt<S>) {
        let words = words.to_array();
        self.each(at, |lane, word| word.store(words[lane], Relaxed));
    }
}
