//! Lanes to and from memory. Every index is clamped here, which is what makes the unchecked gathers safe.
#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable};

use super::{Float, Int, LANES, Lanes, UInt, Wide, WordSource};

/// Four words that are fetched together.
pub(crate) type Cell = [u32; 4];

/// Two bytes for each vertex of a mesh.
pub(crate) type ByteTables = [[u8; 256]; 2];

/// One word for each lane, on a cache line of its own.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Row(pub [u32; LANES]);

impl Row {
    pub const fn splat(word: u32) -> Self {
        Self([word; LANES])
    }

    #[inline(always)]
    pub fn uint<S: Lanes>(&self) -> UInt<S> {
        UInt::from_array(self.0)
    }

    #[inline(always)]
    pub fn int<S: Lanes>(&self) -> Int<S> {
        self.uint().to_int()
    }

    #[inline(always)]
    pub fn float<S: Lanes>(&self) -> Float<S> {
        Float::from_bits(self.uint())
    }

    /// One lane's float in every lane.
    #[inline(always)]
    pub fn broadcast<S: Lanes>(&self, lane: usize) -> Float<S> {
        f32::from_bits(self.0[lane % LANES]).into()
    }
}

impl<S: Lanes> From<UInt<S>> for Row {
    #[inline(always)]
    fn from(lanes: UInt<S>) -> Self {
        Self(lanes.to_array())
    }
}

impl<S: Lanes> From<Int<S>> for Row {
    #[inline(always)]
    fn from(lanes: Int<S>) -> Self {
        lanes.to_uint().into()
    }
}

impl<S: Lanes> From<Float<S>> for Row {
    #[inline(always)]
    fn from(lanes: Float<S>) -> Self {
        lanes.to_bits().into()
    }
}

/// The numbers of the set bits, in order.
#[inline(always)]
pub(crate) fn bits_of(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        first
    })
}

/// A bit for each of the first `count` lanes.
#[inline(always)]
pub(crate) fn first_bits(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}

/// The most words that a gather can reach.
const MAX_WORDS: usize = 1 << 31;

/// `data[index]` in each lane. An index past the end reads the last element, and an empty slice reads as zeros.
///
/// The fields of `T` must lie in memory in their declared order, as with `#[repr(C)]`.
#[inline(always)]
pub fn gather<S: Lanes, T: Wide + Pod>(data: &[T], index: UInt<S>) -> T::Lanes<S> {
    const { assert!(T::WORDS > 0 && size_of::<T>() == 4 * T::WORDS, "a gathered type consists of 32-bit words alone") };
    let zero = [T::zeroed()];
    let data = if data.is_empty() { &zero } else { data };
    let last = data.len().min(MAX_WORDS / T::WORDS) - 1;
    let offsets = index.min(last as u32) * T::WORDS as u32;
    T::read(&mut Gatherer { data, offsets, held: [offsets; 4], first_held: usize::MAX }, 0)
}

/// The sixteen elements from `data[first]` on, clamped like [`gather`].
#[inline(always)]
pub fn load<S: Lanes, T: Wide + Pod>(data: &[T], first: usize) -> T::Lanes<S> {
    match data.get(first..).and_then(<[T]>::first_chunk::<LANES>) {
        Some(run) if size_of::<T>() == 4 => {
            T::read(&mut UInt::from_array(bytemuck::pod_read_unaligned(bytemuck::cast_slice(run))), 0)
        }
        _ => gather(data, UInt::lane_index() + first.min(MAX_WORDS) as u32),
    }
}

/// Asks the processor to bring `data` into its cache. It is only a hint, and does nothing on some processors.
#[inline(always)]
pub fn prefetch<T>(data: &[T]) {
    let start = data.as_ptr().cast::<u8>();
    let size = size_of_val(data);
    for line in 0..(size + start.addr() % 64).div_ceil(64) {
        prefetch_line(start.wrapping_add(64 * line));
    }
}

/// The same for the start of one element, which need not exist.
#[inline(always)]
pub(crate) fn prefetch_one<T>(data: &[T], index: usize) {
    prefetch_line(data.as_ptr().wrapping_add(index).cast());
}

#[inline(always)]
fn prefetch_line(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it reads nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

impl<S: Lanes> WordSource<S> for UInt<S> {
    #[inline(always)]
    fn word(&mut self, _: usize) -> Self {
        *self
    }
}

/// Fetches four words at a time where the element has them: that costs little more than one.
struct Gatherer<'a, S: Lanes, T> {
    data: &'a [T],
    /// Where an element of `data` starts, in words.
    offsets: UInt<S>,
    held: [UInt<S>; 4],
    first_held: usize,
}

impl<S: Lanes, T: Pod> WordSource<S> for Gatherer<'_, S, T> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        let words = self.data.as_ptr().cast::<u32>();
        let size = size_of::<T>() / 4;
        assert!(at < size);
        if size < 4 {
            // SAFETY: each offset starts an element, and `at` lies inside it.
            return UInt(unsafe { S::gather(words.add(at), self.offsets.0) });
        }
        let first = (at & !3).min(size - 4);
        if first != self.first_held {
            // SAFETY: each offset starts an element, and the four words from `first` on lie inside it.
            let [a, b, c, d] = unsafe { S::gather4(words.add(first), self.offsets.0) };
            self.held = [UInt(a), UInt(b), UInt(c), UInt(d)];
            self.first_held = first;
        }
        self.held[at - first]
    }
}

/// `cells[index]` in each lane, clamped like [`gather`].
#[inline(always)]
pub(crate) fn gather_cells<S: Lanes>(cells: &[Cell], index: UInt<S>) -> [UInt<S>; 4] {
    assert!(!cells.is_empty() && cells.len() <= MAX_WORDS / 4);
    let offsets = index.min(cells.len() as u32 - 1) << 2;
    // SAFETY: each offset starts a cell.
    let [a, b, c, d] = unsafe { S::gather4(cells.as_ptr().cast(), offsets.0) };
    [UInt(a), UInt(b), UInt(c), UInt(d)]
}

/// The four words from `words[start]` on in each lane. A start that is too late reads the last four.
///
/// Unlike [`gather`], it can start at any word, as the vertices of an interleaved buffer do.
///
/// # Panics
///
/// If there are fewer than four words, or more than a buffer can hold.
#[inline(always)]
pub fn gather_four<S: Lanes>(words: &[u32], start: UInt<S>) -> [UInt<S>; 4] {
    assert!((4..=MAX_WORDS).contains(&words.len()));
    // SAFETY: four words follow each offset.
    let [a, b, c, d] = unsafe { S::gather4(words.as_ptr(), start.min(words.len() as u32 - 4).0) };
    [UInt(a), UInt(b), UInt(c), UInt(d)]
}

/// Writes one cell for each lane to the front of `cells`.
#[inline(always)]
pub(crate) fn store_cells<S: Lanes>([a, b, c, d]: [UInt<S>; 4], cells: &mut [Cell]) {
    S::interleave4([a.0, b.0, c.0, d.0], cells.first_chunk_mut().expect("room for every lane"));
}

impl<S: Lanes> UInt<S> {
    /// The first sixteen words.
    #[inline(always)]
    pub(crate) fn read(words: &[u32]) -> Self {
        Self::from_array(*words.first_chunk().expect("a word for every lane"))
    }

    /// Overwrites the first sixteen words.
    #[inline(always)]
    pub(crate) fn write(self, words: &mut [u32]) {
        *words.first_chunk_mut().expect("room for every lane") = self.to_array();
    }

    /// Writes the chosen lanes to the front of `words`, and anything to the rest of the first sixteen.
    #[inline(always)]
    pub(crate) fn write_chosen(self, chosen: u16, words: &mut [u32]) {
        S::compress(self.0, chosen, words.first_chunk_mut().expect("room for every lane"));
    }

    /// Writes the low bytes of both values to their tables, from a multiple of sixteen on.
    #[inline(always)]
    pub(crate) fn write_byte_tables([a, b]: [Self; 2], [for_a, for_b]: &mut ByteTables, first: usize) {
        [for_a.as_chunks_mut().0[first / LANES], for_b.as_chunks_mut().0[first / LANES]] = S::narrow(a.0, b.0);
    }

    /// The same for one value.
    #[inline(always)]
    pub(crate) fn write_byte_table(self, table: &mut [u8; 256], first: usize) {
        table.as_chunks_mut().0[first / LANES % (256 / LANES)] = S::narrow(self.0, self.0)[0];
    }

    /// `table[index]` for one of the four bytes of each of the first sixteen `indices`.
    #[inline(always)]
    pub(crate) fn look_up_words(table: &[u32; 256], indices: &[u32], byte: usize) -> Self {
        Self(S::look_up_words(table, indices.first_chunk().expect("a word for every lane"), byte))
    }

    /// Looks up each of the four bytes of each lane in each table. From `len` on, the result depends on the level.
    #[inline(always)]
    pub(crate) fn look_up_bytes<const N: usize>(self, tables: &[[u8; 256]; N], len: usize) -> [Self; N] {
        let mut found = [self; N];
        for (found, words) in found.iter_mut().zip(S::look_up_bytes(tables, len, self.0)) {
            *found = Self(words);
        }
        found
    }
}
