//! Agglomerative clustering: builds meshlets from the bottom up, by merging the pairs of patches that waste least.
//!
//! Every triangle starts as a patch. By the model in `cost.rs`, a patch with unit cost `p` and `w` vertices and
//! triangles costs `p (OVERHEAD + w)`. So merging patches `a` and `b` into `m` changes the total by `waste - saving`,
//! where
//!
//! ```text
//!   waste  = p_m w_m - p_a w_a - p_b w_b    the wider cone and larger box, less the shared vertices
//!   saving = OVERHEAD (p_a + p_b - p_m)     one meshlet's overhead in place of two
//! ```
//!
//! A pair may merge if `waste < threshold * saving`. The threshold rises from 0 to 1, so the merges that waste nothing
//! fill meshlets first, and at the end any merge that lowers the cost is allowed. Patches need not touch, so the
//! parallel faces of a machined part find each other.

use super::cost::{CostModel, OVERHEAD, PatchBounds};
use crate::{
    Options,
    chunk::{Chunk, Clusters},
    order,
};

/// The waste that successive rounds allow, as a share of the saved overhead.
const WASTE_THRESHOLDS: [f32; 6] = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0];
/// The pairs of nearby patches that a round tries, in all; the fewer patches remain, the farther each one looks.
const NEARBY_PAIRS: usize = 16_384;
/// Around a vertex that many patches share, each is paired with only this many of the next.
const MAX_PAIRS_PER_VERTEX: usize = 6;

/// A meshlet in the making.
struct Patch {
    bounds: PatchBounds,
    unit_cost: f32,
    /// The distinct vertices, ascending.
    vertices: Vec<u16>,
    triangles: Vec<u16>,
}

impl Patch {
    /// The number of vertices and triangles, to which the unit cost applies.
    fn work(&self) -> f32 {
        (self.vertices.len() + self.triangles.len()) as f32
    }

    /// Moves all of `other` into this patch, and leaves `other` empty.
    fn absorb(&mut self, other: &mut Self, model: &CostModel) {
        self.bounds = self.bounds.union(other.bounds);
        self.unit_cost = model.unit_cost(self.bounds);
        self.triangles.append(&mut other.triangles);
        self.vertices.append(&mut other.vertices);
        self.vertices.sort();
        self.vertices.dedup();
    }
}

pub(super) fn merge(chunk: &Chunk, model: &CostModel, options: &Options) -> Clusters {
    let single = |triangle: usize| {
        let bounds = model.triangle_bounds[triangle];
        let mut vertices = chunk.triangles[triangle].to_vec();
        vertices.sort_unstable();
        Patch { bounds, unit_cost: model.unit_cost(bounds), vertices, triangles: vec![triangle as u16] }
    };
    let mut patches: Vec<Patch> =
        order::kd_order(model.triangle_bounds.iter().map(|s| s.aabb.centre())).map(single).collect();
    for threshold in WASTE_THRESHOLDS {
        loop {
            let before = patches.len();
            let mut pairs = touching_pairs(&patches, chunk.vertices.len());
            if threshold > 0.0 {
                pairs.extend(nearby_pairs(before));
            }
            merge_round(&mut patches, pairs, threshold, model, options);
            // Only the last threshold is worth following until no pair merges.
            let enough = if threshold < 1.0 { before / 8 } else { 0 };
            if before - patches.len() <= enough {
                break;
            }
        }
    }
    let mut labels = vec![0; chunk.triangles.len()];
    for (patch, label) in patches.iter().zip(0..) {
        patch.triangles.iter().for_each(|&triangle| labels[usize::from(triangle)] = label);
    }
    Clusters { labels, count: patches.len() }
}

/// Two patches, the earlier first, and how many vertices they are known to share.
type Pair = (u16, u16, u16);

/// The pairs of patches that share vertices. Around a crowded vertex the count may fall short, which is safe: the
/// merged patch then has fewer vertices than was expected.
fn touching_pairs(patches: &[Patch], vertex_count: usize) -> Vec<Pair> {
    const NONE: u16 = u16::MAX;
    // For each vertex, the last few patches that use it, newest first.
    let mut recent_users = vec![[NONE; MAX_PAIRS_PER_VERTEX]; vertex_count];
    let mut shared = vec![0; patches.len()];
    let mut pairs = Vec::new();
    let mut touched = Vec::new();
    for (patch, later) in patches.iter().zip(0..) {
        for &vertex in &patch.vertices {
            let users = &mut recent_users[usize::from(vertex)];
            for &earlier in users.iter().take_while(|&&user| user != NONE) {
                shared[usize::from(earlier)] += 1;
                if shared[usize::from(earlier)] == 1 {
                    touched.push(earlier);
                }
            }
            users.copy_within(..MAX_PAIRS_PER_VERTEX - 1, 1);
            users[0] = later;
        }
        pairs.extend(touched.drain(..).map(|first| (first, later, std::mem::take(&mut shared[usize::from(first)]))));
    }
    pairs
}

/// Pairs each patch with a few before it. The list keeps its k-d order, so those are close in space.
fn nearby_pairs(count: usize) -> impl Iterator<Item = Pair> {
    let reach = (NEARBY_PAIRS / count).max(4);
    (0..count).flat_map(move |b| (b.saturating_sub(reach)..b).map(move |a| (a as u16, b as u16, 0)))
}

/// Merges the least wasteful pairs first, and each patch at most once.
fn merge_round(patches: &mut Vec<Patch>, pairs: Vec<Pair>, threshold: f32, model: &CostModel, options: &Options) {
    // Rank the pairs that fit and pass the threshold. A key holds the score in its upper 32 bits and the two patches in
    // 16 bits each, so one sort of integers orders the pairs and breaks their ties.
    let rank = |(first, second, shared): Pair| {
        let (a, b) = (&patches[usize::from(first)], &patches[usize::from(second)]);
        let vertices = a.vertices.len() + b.vertices.len() - usize::from(shared);
        let triangles = a.triangles.len() + b.triangles.len();
        if !options.fits(vertices, triangles) {
            return None;
        }
        let unit_cost = model.unit_cost(a.bounds.union(b.bounds));
        let waste = unit_cost * (vertices + triangles) as f32 - a.unit_cost * a.work() - b.unit_cost * b.work();
        let saving = OVERHEAD * (a.unit_cost + b.unit_cost - unit_cost);
        let pair = u32::from(first) << 16 | u32::from(second);
        (waste < threshold * saving).then(|| order::key(waste - 0.25 * saving, pair))
    };
    let mut ranked: Vec<u64> = pairs.into_iter().filter_map(rank).collect();
    ranked.sort_unstable();

    // Match greedily. A patch that has merged waits for the next round, since its other scores are stale.
    let mut taken = vec![false; patches.len()];
    for key in ranked {
        let (first, second) = (usize::from((key >> 16) as u16), usize::from(key as u16));
        if !taken[first] && !taken[second] {
            taken[first] = true;
            taken[second] = true;
            let (front, back) = patches.split_at_mut(second);
            front[first].absorb(&mut back[0], model);
        }
    }
    patches.retain(|patch| !patch.triangles.is_empty());
}
