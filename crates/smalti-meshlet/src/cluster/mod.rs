//! Decides which triangles of a chunk share a meshlet.

mod cost;
mod grow;
mod merge;
mod slice;

use crate::{
    Builder, Options,
    chunk::{Chunk, Clusters},
};

pub(crate) fn cluster(chunk: &Chunk, options: &Options) -> Clusters {
    if chunk.triangles.is_empty() {
        return Clusters { labels: Vec::new(), count: 0 };
    }
    match options.builder {
        Builder::Fast => slice::slice(chunk, options),
        Builder::Best => best(chunk, options),
    }
}

/// Growing fills meshlets best, and suits smooth surfaces. Merging respects creases, and suits machined parts.
fn best(chunk: &Chunk, options: &Options) -> Clusters {
    /// Merging leaves meshlets emptier, so it cannot win unless cones have this much to gain.
    const WORTH_MERGING: f32 = 0.66;
    let model = cost::Model::new(chunk);
    let grown = grow::grow(chunk, options);
    let verdict = model.judge(chunk, &grown);
    if verdict.drawn_share < WORTH_MERGING {
        return grown;
    }
    let merged = merge::merge(chunk, &model, options);
    if model.judge(chunk, &merged).cost < verdict.cost { merged } else { grown }
}
