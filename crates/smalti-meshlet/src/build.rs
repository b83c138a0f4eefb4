//! The steps of a build: cells, then meshlets within each cell, then one order over them all.

use rayon::prelude::*;

use crate::{Builder, Meshlets, Options, chunk::Chunk, cluster, cluster::sequence, order, partition::Partition};

/// Cuts a triangle list into meshlets.
///
/// `indices` holds three vertex numbers for each triangle. Every triangle lands in exactly one meshlet, except those
/// that cannot be drawn, which are dropped: with a corner that is not finite or not in `positions`, or with two corners
/// in one place. Vertices are never merged, so a mesh that shares none fits a third of `max_vertices` triangles in a
/// meshlet.
///
/// # Panics
///
/// If a limit in `options` is out of its range, or the meshlets hold 2^32 vertices or more.
pub fn build(positions: &[[f32; 3]], indices: &[u32], options: &Options) -> Meshlets {
    options.assert_valid();
    let triangles = indices.as_chunks::<3>().0;
    let pieces = build_in_sequence(positions, triangles, options);
    let pieces = pieces.unwrap_or_else(|| build_pieces(positions, triangles, options));
    let unordered: Vec<_> = pieces.iter().flat_map(Meshlets::borrowed).collect();
    let centres = unordered.iter().map(|(_, meshlet)| meshlet.bounds.aabb().centre());
    Meshlets::gather(&order::kd_order(centres).map(|at| unordered[at]).collect::<Vec<_>>())
}

/// Builds meshlets in the input's own order, if samples of a large mesh show that to be compact enough. This saves the
/// fast builder its sorting.
fn build_in_sequence(positions: &[[f32; 3]], triangles: &[[u32; 3]], options: &Options) -> Option<Vec<Meshlets>> {
    const CHUNK_TRIANGLES: usize = 4_096;
    const SAMPLES: usize = 16;
    let chunk_count = triangles.len().div_ceil(CHUNK_TRIANGLES);
    if options.builder != Builder::Fast || chunk_count < 2 * SAMPLES {
        return None;
    }
    let chunk = |chunk_index: usize| {
        let sources: Vec<u32> = (chunk_index * CHUNK_TRIANGLES
            ..triangles.len().min((chunk_index + 1) * CHUNK_TRIANGLES))
            .map(|at| at as u32)
            .collect();
        Chunk::new(positions, triangles, &sources)
    };
    let is_good = |sample: &usize| sequence::is_good(&chunk(sample * chunk_count / SAMPLES), options);
    let is_coherent = (0..SAMPLES).into_par_iter().filter(is_good).count() >= SAMPLES - 2;
    let build = |chunk: Chunk| chunk.meshlets(&sequence::in_sequence(&chunk, options), options);
    is_coherent.then(|| (0..chunk_count).into_par_iter().map(chunk).map(build).collect())
}

/// Partitions the mesh into cells, and clusters each in parallel.
fn build_pieces(positions: &[[f32; 3]], triangles: &[[u32; 3]], options: &Options) -> Vec<Meshlets> {
    // Small cells stay in cache; large ones have less border, where meshlets come out ragged.
    let cell_size = match options.builder {
        Builder::Fast => 5_000,
        Builder::Best => 12_000,
    };
    let partition = Partition::new(positions, triangles, cell_size);
    let build_cell = |cell| {
        let build_chunk = |sources| {
            let chunk = Chunk::new(positions, triangles, sources);
            chunk.meshlets(&cluster::cluster(&chunk, options, triangles.len()), options)
        };
        partition.cell(cell).chunks(Chunk::MAX_TRIANGLES).map(build_chunk).collect::<Vec<_>>()
    };
    (0..partition.cell_count()).into_par_iter().flat_map_iter(build_cell).collect()
}
