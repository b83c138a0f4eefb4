//! Execution masks: which threads of a wave are active, and which wait at the end of a construct.
//!
//! All threads of a wave share one program counter, so where they disagree, each side runs in turn while the others
//! wait. Every divergent construct has a *slot*, a mask of the threads that wait for it. Its number is its depth of
//! nesting, so the slots are a GPU's reconvergence stack, with the places fixed by the compiler.
//!
//! | Instruction | Active threads | Slot |
//! |---|---|---|
//! | `If` | `active & taken` | `active & !taken` |
//! | `Else` | `slot` | `active` |
//! | `Exit` (`break`, `continue`, `return`) | none | `slot` and `active` |
//! | `End` | `slot` and `active` | none |
//!
//! Until it is discarded, a thread is either active or in exactly one slot. When none is active, the program jumps to
//! the next `Else` or `End` of the innermost divergent construct; that is also how a divergent loop ends.

use std::ops::Range;

use smalti::LANES;

const ROWS_IN_WORD: usize = 4;
const WORDS: usize = smalti::limits::GROUP_THREADS / LANES / ROWS_IN_WORD;

/// A bit for each thread. Thread `16 * row + lane` is that bit, counting on from word to word, so a word holds four
/// rows.
#[derive(Clone, Copy, Default)]
pub(crate) struct ThreadMask([u64; WORDS]);

impl ThreadMask {
    #[inline(always)]
    pub fn row(&self, row: usize) -> u16 {
        // The remainder changes no valid index, and saves a bounds check.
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

/// The active threads and the slots. Between runs every slot is empty.
pub(crate) struct ExecutionMasks {
    pub active: ThreadMask,
    waiting: Vec<ThreadMask>,
    /// How many words a wave takes.
    words: usize,
}

impl ExecutionMasks {
    pub fn new(slots: u32, wave_rows: u32) -> Self {
        let words = (wave_rows as usize).div_ceil(ROWS_IN_WORD);
        Self { active: ThreadMask::default(), waiting: vec![ThreadMask::default(); slots as usize], words }
    }

    #[inline(always)]
    fn words<const SINGLE_ROW: bool>(&self) -> usize {
        if SINGLE_ROW { 1 } else { self.words.min(WORDS) }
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

    /// Empties the slots, which a run that failed may have left full.
    pub fn clear_slots(&mut self) {
        self.waiting.fill(ThreadMask::default());
    }

    /// From the first row that has an active thread to the last; `None` if there is none.
    #[inline(always)]
    pub fn rows<const SINGLE_ROW: bool>(&self) -> Option<Range<usize>> {
        let words = &self.active.0[..self.words::<SINGLE_ROW>()];
        let first = words.iter().position(|&word| word != 0)?;
        let last = words.iter().rposition(|&word| word != 0)?;
        let start = words[first].trailing_zeros() as usize / LANES;
        let end = words[last].ilog2() as usize / LANES + 1;
        Some(if SINGLE_ROW { 0..1 } else { first * ROWS_IN_WORD + start..last * ROWS_IN_WORD + end })
    }

    /// Maps the active threads and those in `slot` to new ones, word by word.
    #[inline(always)]
    pub fn change<const SINGLE_ROW: bool>(&mut self, slot: u32, change: impl Fn(u64, u64) -> (u64, u64)) {
        let words = self.words::<SINGLE_ROW>();
        for (active, waiting) in self.active.0[..words].iter_mut().zip(&mut self.waiting[slot as usize].0) {
            (*active, *waiting) = change(*active, *waiting);
        }
    }

    /// Lets only the `taken` lanes of `rows` go on, and parks the others in `slot`. If none is taken, it leaves the
    /// active threads as they were and returns false, so that the caller can skip to the other side.
    #[inline(always)]
    pub fn split<const SINGLE_ROW: bool>(
        &mut self,
        slot: u32,
        rows: Range<usize>,
        taken: impl Fn(usize) -> u16,
    ) -> bool {
        let words = self.words::<SINGLE_ROW>();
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
            self.change::<SINGLE_ROW>(slot, |_, waiting| (waiting, 0));
        }
        any != 0
    }
}
