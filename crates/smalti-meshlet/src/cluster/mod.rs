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

/// The chunk is part of a mesh of `mesh_triangles`.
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
    const WORTH_MERGING: f32 = 0.6;
    let model = cost::Model::new(chunk, mesh_triangles);
    let judged = |clusters| (model.judge(chunk, &clusters), clusters);
    let cheaper = |a: (cost::Verdict, Clusters), b: (cost::Verdict, Clusters)| if b.0.cost < a.0.cost { b } else { a };
    let mut best = cheaper(judged(slice::slice(chunk, options)), judged(grow::grow(chunk, options)));
    if best.0.drawn_share > WORTH_MERGING {
        best = cheaper(best, judged(merge::merge(chunk, &model, options)));
    }
    best.1
}
