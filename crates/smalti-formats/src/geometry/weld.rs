//! Finds equal values. Numbers are given in order of first appearance, so the random hash seed changes nothing.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::fast::RandomState;
use hashbrown::{HashTable, hash_table::Entry};
use rayon::prelude::*;

/// Numbers distinct keys of up to four words.
pub struct Welder<const N: usize> {
    pub keys: Vec<[u32; N]>,
    numbers: HashTable<u32>,
    state: RandomState,
}

impl<const N: usize> Welder<N> {
    pub fn with_capacity(capacity: usize) -> Self {
        let (keys, numbers) = (Vec::with_capacity(capacity), HashTable::with_capacity(capacity));
        Self { keys, numbers, state: RandomState::default() }
    }

    #[inline]
    pub fn number(&mut self, key: [u32; N]) -> u32 {
        let Self { keys, numbers, state } = self;
        match numbers.entry(hash(state, key), |&n| keys[n as usize] == key, |&n| hash(state, keys[n as usize])) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                entry.insert(keys.len() as u32);
                keys.push(key);
                keys.len() as u32 - 1
            }
        }
    }

    /// The keys, with the table's memory given back.
    pub fn into_keys(self) -> Vec<[u32; N]> {
        self.keys
    }

    /// Gives a key a number without entering it in the table, for a caller that remembers it by itself.
    #[inline]
    pub fn number_unlisted(&mut self, key: [u32; N]) -> u32 {
        self.keys.push(key);
        self.keys.len() as u32 - 1
    }
}

#[inline]
fn hash<const N: usize>(state: &RandomState, key: [u32; N]) -> u64 {
    state.hash_one(key.into_iter().fold(0, |all, word| all << 32 | u128::from(word)))
}

/// For each value, the index of the first that equals it.
pub fn first_equal<const N: usize>(values: &[[f32; N]]) -> Vec<u32> {
    // Adding zero makes -0 and 0 one value.
    let key = |index: u32| values[index as usize].map(|value| (value + 0.0).to_bits());
    let state = RandomState::default();
    // Each job owns the values with one share of the hashes, in a table that fits its cache.
    let shares = (values.len() >> 16).clamp(1, 64);
    let share_of = |index: usize| (((hash(&state, key(index as u32)) >> 32 & 0xffff) as usize * shares) >> 16) as u8;
    let owners: Vec<u8> = (0..values.len()).into_par_iter().with_min_len(1 << 14).map(share_of).collect();
    let first: Vec<AtomicU32> = (0..values.len() as u32).map(AtomicU32::new).collect();
    (0..shares).into_par_iter().for_each(|share| {
        let mut table = HashTable::with_capacity(values.len() / shares);
        let rehash = |&other: &u32| hash(&state, key(other));
        for index in memchr::memchr_iter(share as u8, &owners) {
            let wanted = key(index as u32);
            match table.entry(hash(&state, wanted), |&other| key(other) == wanted, rehash) {
                Entry::Occupied(entry) => first[index].store(*entry.get(), Relaxed),
                Entry::Vacant(entry) => drop(entry.insert(index as u32)),
            }
        }
    });
    first.into_iter().map(AtomicU32::into_inner).collect()
}
