//! Vertex welding: finds equal values by hashing. Numbers are given in order of first appearance, so the random hash
//! seed changes nothing.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::fast::RandomState;
use hashbrown::{HashTable, hash_table::Entry};
use rayon::prelude::*;

use crate::parallel::CollectVec;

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

    /// The number of `key`, which is the next free one if the key is new.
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
    pub fn push_unhashed(&mut self, key: [u32; N]) -> u32 {
        self.keys.push(key);
        self.keys.len() as u32 - 1
    }
}

#[inline]
fn hash<const N: usize>(state: &RandomState, key: [u32; N]) -> u64 {
    state.hash_one(key.into_iter().fold(0, |all, word| all << 32 | u128::from(word)))
}

/// Welds up to 65,535 keys without a branch. Returns the number of each key, and the key of each number.
///
/// The table is a direct-mapped cache that remembers one key for each hash, so now and then a key gets a second number.
/// [`weld`] removes those, and by then most duplicates are gone.
#[inline]
pub fn weld_approximately(keys: &[[u32; 3]]) -> (Vec<u16>, Vec<[u32; 3]>) {
    const BITS: u32 = 14;
    let len = keys.len();
    assert!(len <= u16::MAX.into());
    // Pass 1: for each key, the index of the last one with the same hash. In a loop of its own, this waits for no
    // comparison.
    let mut recent = vec![0u16; 1 << BITS];
    let last_with_same_hash = |at: usize| {
        let mix = |all: u64, word: u32| (all.rotate_left(23) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        std::mem::replace(&mut recent[(keys[at].into_iter().fold(0, mix) >> (64 - BITS)) as usize], at as u16)
    };
    let mut numbers: Vec<u16> = (0..len).map(last_with_same_hash).collect();

    // Pass 2: a key takes the number of that candidate if the two are equal, or else the next. Entries before `at` hold
    // numbers by now, and the others still hold candidates.
    let mut firsts = vec![0u16; len];
    let mut count = 0u16;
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
/// One large table would miss the cache at every step. So the values are partitioned by hash into shards, each with a
/// small table of its own, and are looked at again only where two hashes are equal.
pub fn first_equal<const N: usize>(values: &[[f32; N]]) -> Vec<u32> {
    const CHUNK: usize = 1 << 16;
    // Adding zero makes -0 and 0 one value.
    let key = |index: u32| values[index as usize].map(|value| (value + 0.0).to_bits());
    let state = RandomState::default();
    let shards = (values.len() >> 14).clamp(1, 512);
    // The upper half of a hash picks the shard, and the lower half is kept for that shard's table.
    let partition = |start: usize| {
        let chunk = start as u32..values.len().min(start + CHUNK) as u32;
        let mut buckets: Vec<Vec<(u32, u32)>> =
            (0..shards).map(|_| Vec::with_capacity(chunk.len() / shards * 9 / 8 + 16)).collect();
        for index in chunk {
            let hash = hash(&state, key(index));
            buckets[(((hash >> 32) * shards as u64) >> 32) as usize].push((hash as u32, index));
        }
        buckets
    };
    let partitioned: Vec<_> =
        (0..values.len().div_ceil(CHUNK)).into_par_iter().map(|chunk| partition(chunk * CHUNK)).collect_vec();

    // Each shard sees its values in ascending order, so the one in its table is the first. No two shards write one
    // entry.
    let first: Vec<AtomicU32> = (0..values.len() as u32).map(AtomicU32::new).collect();
    (0..shards).into_par_iter().for_each(|shard| {
        let mut table = HashTable::<(u32, u32)>::with_capacity(2 * values.len() / shards);
        // The table takes its bucket from a hash's low bits and its tag from the high ones, so both need entropy.
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        for &(hash, index) in partitioned.iter().flat_map(|buckets| &buckets[shard]) {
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

/// Keeps the first of each set of equal positions, and renumbers `indices` to match.
pub fn weld(positions: &mut Vec<[f32; 3]>, indices: &mut [u32]) {
    let mut numbers = first_equal(positions);
    // Compact in place. A first occurrence comes before its duplicates, so its new number is known by then.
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
