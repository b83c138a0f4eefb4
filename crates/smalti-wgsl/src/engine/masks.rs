//! Which threads of a wave are active, and which wait at the end of a construct.

use std::ops::Range;

use smalti::LANES;

const ROWS_IN_WORD: usize = 4;
const WORDS: usize = smalti::limits::GROUP_THREADS / LANES / ROWS_IN_WORD;

/// A bit for each thread.
#[derive(Clone, Copy, Default)]
pub(crate) struct Threads([u64; WORDS]);

impl Threads {
    #[inline(always)]
    pub fn row(&self, row: usize) -> u16 {
        (self.0[row / ROWS_IN_WORD % WORDS] >> (row % ROWS_IN_WORD * LANES)) as u16
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, lanes: u16) {
        self.0[row / ROWS_IN_WORD % WORDS] |= u64::from(lanes) << (row % ROWS_IN_WORD * LANES);
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

/// Between runs no thread waits.
pub(crate) struct Masks {
    pub active: Threads,
    waiting: Vec<Threads>,
    /// How many words a wave takes.
    words: usize,
}

impl Masks {
    pub fn new(slots: u32, wave_rows: u32) -> Self {
        let words = (wave_rows as usize).div_ceil(ROWS_IN_WORD);
        Self { active: Threads::default(), waiting: vec![Threads::default(); slots as usize], words }
    }

    #[inline(always)]
    fn words<const NARROW: bool>(&self) -> usize {
        if NARROW { 1 } else { self.words.min(WORDS) }
    }

    /// Makes the first `count` threads the active ones.
    #[inline(always)]
    pub fn start(&mut self, count: usize) {
        for (word, active) in self.active.0.iter_mut().enumerate().take(self.words) {
            *active = !u64::MAX.unbounded_shl(count.saturating_sub(64 * word) as u32);
        }
    }

    /// Makes some lanes of the only row the active ones.
    #[inline(always)]
    pub fn start_row(&mut self, lanes: u16) {
        self.active.0[0] = lanes.into();
    }

    pub fn forget_waiting(&mut self) {
        self.waiting.fill(Threads::default());
    }

    /// From the first row that has an active thread to the last; `None` if there is none.
    #[inline(always)]
    pub fn rows<const NARROW: bool>(&self) -> Option<Range<usize>> {
        let words = &self.active.0[..self.words::<NARROW>()];
        let first = words.iter().position(|&word| word != 0)?;
        let last = words.iter().rposition(|&word| word != 0)?;
        let start = words[first].trailing_zeros() as usize / LANES;
        let end = words[last].ilog2() as usize / LANES + 1;
        Some(if NARROW { 0..1 } else { first * ROWS_IN_WORD + start..last * ROWS_IN_WORD + end })
    }

    /// Gives the active and the waiting threads new values, word by word.
    #[inline(always)]
    pub fn change<const NARROW: bool>(&mut self, slot: u32, change: impl Fn(u64, u64) -> (u64, u64)) {
        let words = self.words::<NARROW>();
        for (active, waiting) in self.active.0[..words].iter_mut().zip(&mut self.waiting[slot as usize].0) {
            (*active, *waiting) = change(*active, *waiting);
        }
    }

    /// Lets only the `taken` lanes of each of `rows` go on, unless there are none. Tells whether there are any.
    #[inline(always)]
    pub fn split<const NARROW: bool>(&mut self, slot: u32, rows: Range<usize>, taken: impl Fn(usize) -> u16) -> bool {
        let words = self.words::<NARROW>();
        let mut any = 0;
        let waiting = &mut self.waiting[slot as usize].0;
        for (word, (active, waiting)) in self.active.0[..words].iter_mut().zip(waiting.iter_mut()).enumerate() {
            let mut bits = 0;
            for row in rows.start.max(word * ROWS_IN_WORD)..rows.end.min((word + 1) * ROWS_IN_WORD) {
                bits |= u64::from(taken(row)) << (row % ROWS_IN_WORD * LANES);
            }
            (*active, *waiting) = (*active & bits, *active & !bits);
            any |= *active;
        }
        if any == 0 {
            self.change::<NARROW>(slot, |_, waiting| (waiting, 0));
        }
        any != 0
    }
}
