//! Decides which triangles of a chunk share a meshlet.

mod cost;
mod grow;
mod merge;
pub(crate) mod sequence;
mod slice;

use crate::{
    Builder, Options,
    chunk::{Chunk, Clusters},
};

/// Assigns the triangles of `chunk` to meshlets. The whole mesh has `mesh_triangles` triangles.
pub(crate) fn cluster(chunk: &Chunk, options: &Options, mesh_triangles: usize) -> Clusters {
    if chunk.triangles.is_empty() {
        return Clusters { labels: Vec::new(), count: 0 };
    }
    match options.builder {
        Builder::Fast => slice::slice(chunk, options),
        Builder::Best => best(chunk, options, mesh_triangles),
    }
}

/// Tries each way, and keeps what should be cheapest to draw.
///
/// Growing fills meshlets best, and suits smooth surfaces. Slicing needs no shared vertices. Merging respects creases,
/// and suits machined parts.
fn best(chunk: &Chunk, options: &Options, mesh_triangles: usize) -> Clusters {
    /// Merging is slow and leaves meshlets emptier; it is tried only if cones leave more than this share to draw.
    const MERGE_THRESHOLD: f32 = 0.6;
    let model = cost::CostModel::new(chunk, mesh_triangles);
    let with_estimate = |clusters| (model.estimate(chunk, &clusters), clusters);
    let cheaper =
        |a: (cost::CostEstimate, Clusters), b: (cost::CostEstimate, Clusters)| if b.0.cost < a.0.cost { b } else { a };
    let mut best = cheaper(with_estimate(slice::slice(chunk, options)), with_estimate(grow::grow(chunk, options)));
    if best.0.drawn_share > MERGE_THRESHOLD {
        best = cheaper(best, with_estimate(merge::merge(chunk, &model, options)));
    }
    best.1
}
