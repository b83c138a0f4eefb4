//! A way to collect parallel results that is quicker to compile.

use rayon::iter::IndexedParallelIterator;

pub trait CollectVec: IndexedParallelIterator {
    /// The same as `collect`, which instantiates rayon's code twice: for a known length and for an unknown one.
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items = Vec::new();
        self.collect_into_vec(&mut items);
        items
    }
}

impl<I: IndexedParallelIterator> CollectVec for I {}
