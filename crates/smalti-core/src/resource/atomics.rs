//! Atomic operations on writable buffers of integers.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::WritableSlice;
use crate::{Int, LANES, Lanes, Mask, UInt};

/// How an atomic operation combines the stored value with a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Atomic {
    /// Their sum, which wraps.
    Add,
    /// The smaller.
    Min,
    /// The larger.
    Max,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// The new value.
    Exchange,
}

impl Atomic {
    /// Returns the old value. Exclusive or with `sign` turns the order of the integers into that of `u32`.
    #[inline(always)]
    fn apply(self, word: &AtomicU32, new: u32, sign: u32) -> u32 {
        let replace_if = |wins: fn(u32, u32) -> bool| {
            let (Ok(old) | Err(old)) =
                word.try_update(Relaxed, Relaxed, |old| wins(new ^ sign, old ^ sign).then_some(new));
            old
        };
        match self {
            Self::Add => word.fetch_add(new, Relaxed),
            Self::Min => replace_if(|new, old| new < old),
            Self::Max => replace_if(|new, old| new > old),
            Self::And => word.fetch_and(new, Relaxed),
            Self::Or => word.fetch_or(new, Relaxed),
            Self::Xor => word.fetch_xor(new, Relaxed),
            Self::Exchange => word.swap(new, Relaxed),
        }
    }
}

#[inline(always)]
fn exchange_if(word: &AtomicU32, expected: u32, new: u32) -> u32 {
    let (Ok(old) | Err(old)) = word.compare_exchange(expected, new, Relaxed, Relaxed);
    old
}

macro_rules! atomics {
    ($scalar:ident, $lanes:ident) => {
        impl WritableSlice<$scalar> {
            /// Combines element `index` with `value`, and returns what it held before.
            #[inline]
            pub fn atomic(&self, operation: Atomic, index: usize, value: $scalar) -> $scalar {
                let apply = |word| operation.apply(word, value as u32, $scalar::MIN as u32);
                self.words.get(index).map_or(0, apply) as $scalar
            }

            /// Replaces element `index` with `new` if it holds `expected`, and returns what it held before.
            #[inline]
            pub fn compare_exchange(&self, index: usize, expected: $scalar, new: $scalar) -> $scalar {
                self.words.get(index).map_or(0, |word| exchange_if(word, expected as u32, new as u32)) as $scalar
            }

            /// [`atomic`](Self::atomic) for each lane where `mask` is true, in lane order. The others return 0.
            #[inline(always)]
            pub fn atomic_lanes<S: Lanes>(
                &self,
                operation: Atomic,
                index: impl Into<UInt<S>>,
                value: impl Into<$lanes<S>>,
                mask: Mask<S>,
            ) -> $lanes<S> {
                let value = value.into().to_array();
                let mut old = [0; LANES];
                self.places(index.into(), mask).each(0, |lane, word| {
                    old[lane] = operation.apply(word, value[lane] as u32, $scalar::MIN as u32) as $scalar;
                });
                $lanes::from_array(old)
            }

            /// [`compare_exchange`](Self::compare_exchange) for each lane where `mask` is true, in lane order. The
            /// others return 0.
            #[inline(always)]
            pub fn compare_exchange_lanes<S: Lanes>(
                &self,
                index: impl Into<UInt<S>>,
                expected: impl Into<$lanes<S>>,
                new: impl Into<$lanes<S>>,
                mask: Mask<S>,
            ) -> $lanes<S> {
                let expected = expected.into().to_array();
                let new = new.into().to_array();
                let mut old = [0; LANES];
                self.places(index.into(), mask).each(0, |lane, word| {
                    old[lane] = exchange_if(word, expected[lane] as u32, new[lane] as u32) as $scalar;
                });
                $lanes::from_array(old)
            }
        }
    };
}

atomics!(u32, UInt);
atomics!(i32, Int);
