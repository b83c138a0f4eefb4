//! Parallel loops on the current thread pool.
//!
//! Rayon compiles its splitting and joining anew for each type of closure. These loops hand it a `dyn Fn`, so that it
//! is compiled once, and in this crate. Each call does a whole job or row, beside which the indirection costs nothing.

use bytemuck::{Pod, cast_slice_mut};
use rayon::prelude::*;

/// Calls `job` for each index below `count`, each as a task of its own.
pub(crate) fn for_each_index(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(job);
}

/// Calls `job` with each chunk of `chunk_len` elements and its index. A task takes at least `min_chunks` of them.
pub(crate) fn for_each_chunk<T: Pod>(
    data: &mut [T],
    chunk_len: usize,
    min_chunks: usize,
    job: impl Fn(usize, &mut [T]) + Sync,
) {
    let on_bytes = |index, bytes: &mut [u8]| job(index, cast_slice_mut(bytes));
    for_each_byte_chunk(cast_slice_mut(data), chunk_len * size_of::<T>(), min_chunks, &on_bytes);
}

type ChunkFn<'a> = dyn Fn(usize, &mut [u8]) + Sync + 'a;

fn for_each_byte_chunk(bytes: &mut [u8], chunk_len: usize, min_chunks: usize, job: &ChunkFn<'_>) {
    bytes.par_chunks_mut(chunk_len).with_min_len(min_chunks).enumerate().for_each(|(index, chunk)| job(index, chunk));
}
