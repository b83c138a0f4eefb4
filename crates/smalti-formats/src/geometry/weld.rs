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
        let keys = Vec::with_capacity(capacity);
        let numbers = HashTable::with_capacity(capacity);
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

/// Numbers up to 65,535 keys without a branch, and returns them with the key of each number. It remembers only one key
/// for each hash, so now and then a key gets a second number.
#[inline]
pub fn number_roughly(keys: &[[u32; 3]]) -> (Vec<u16>, Vec<[u32; 3]>) {
    const BITS: u32 = 14;
    let len = keys.len();
    assert!(len <= u16::MAX.into());
    // Looking for the last key of the same hash does not wait for comparisons if it has a loop of its own.
    let mut recent = vec![0u16; 1 << BITS];
    let last_alike = |at: usize| {
        let mix = |all: u64, word: u32| (all.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        std::mem::replace(&mut recent[(keys[at].into_iter().fold(0, mix) >> (64 - BITS)) as usize], at as u16)
    };
    let (mut numbers, mut firsts, mut count): (Vec<u16>, _, u16) =
        ((0..len).map(last_alike).collect(), vec![0u16; len], 0);
    for at in 0..len {
        let earlier = usize::from(numbers[at]);
        let difference = keys[earlier].into_iter().zip(keys[at]).fold(0, |all, (known, word)| all | (known ^ word));
        let is_known = (difference == 0) & (earlier < at);
        numbers[at] = std::hint::select_unpredictable(is_known, numbers[earlier], count);
        firsts[usize::from(count)] = at as u16;
        count += u16::from(!is_known);
    }
    (numbers, firsts[..count.into()].iter().map(|&at| keys[usize::from(at)]).collect())
}

/// For each value, the index of the first that equals it.
///
/// One large table would miss the cache at every step. So the hashes are dealt into shares, each with a small table of
/// its own, and the values are looked at again only where two hashes are equal.
pub fn first_equal<const N: usize>(values: &[[f32; N]]) -> Vec<u32> {
    const RUN: usize = 1 << 16;
    // Adding zero makes -0 and 0 one value.
    let key = |index: u32| values[index as usize].map(|value| (value + 0.0).to_bits());
    let state = RandomState::default();
    let shares = (values.len() >> 14).clamp(1, 512);
    let deal = |start: usize| {
        let run = start as u32..values.len().min(start + RUN) as u32;
        let mut hands: Vec<Vec<(u32, u32)>> =
            (0..shares).map(|_| Vec::with_capacity(run.len() / shares * 9 / 8 + 16)).collect();
        for index in run {
            let hash = hash(&state, key(index));
            hands[(((hash >> 32) * shares as u64) >> 32) as usize].push((hash as u32, index));
        }
        hands
    };
    let dealt: Vec<_> = (0..values.len().div_ceil(RUN)).into_par_iter().map(|run| deal(run * RUN)).collect();
    let first: Vec<AtomicU32> = (0..values.len() as u32).map(AtomicU32::new).collect();
    (0..shares).into_par_iter().for_each(|share| {
        let mut table = HashTable::<(u32, u32)>::with_capacity(2 * values.len() / shares);
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        for &(hash, index) in dealt.iter().flat_map(|hands| &hands[share]) {
            match table.entry(
                widen(hash),
                |other| other.0 == hash && key(other.1) == key(index),
                |other| widen(other.0),
            ) {
                Entry::Occupied(entry) => first[index as usize].store(entry.get().1, Relaxed),
                Entry::Vacant(entry) => drop(entry.insert((hash, index))),
            }
        }
    });
    first.into_iter().map(AtomicU32::into_inner).collect()
}

/// Keeps the first of each set of equal positions.
pub fn weld(positions: &mut Vec<[f32; 3]>, indices: &mut [u32]) {
    let mut numbers = first_equal(positions);
    let mut count = 0;
    for index in 0..numbers.len() {
        let first = numbers[index] as usize;
        positions[count] = positions[index];
        numbers[index] = if first == index { count as u32 } else { numbers[first] };
        count += usize::from(first == index);
    }
    positions.truncate(count);
    indices
        .par_chunks_mut(1 << 16)
        .for_each(|indices| indices.iter_mut().for_each(|index| *index = numbers[*index as usize]));
}
