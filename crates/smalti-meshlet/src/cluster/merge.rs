//! Builds meshlets from the bottom up, by merging the pairs of patches that waste least.
//!
//! Every triangle starts as a patch. A merge saves one meshlet's overhead and the shared vertices, and wastes whatever
//! the wider cone and larger box cost. Rounds allow more and more waste, until it equals the saving. Patches need not
//! touch, so the parallel faces of a machined part find each other.

use super::cost::{Model, OVERHEAD, Shape};
use crate::{
    Options,
    chunk::{Chunk, Clusters},
    order,
};

/// The waste that successive rounds allow, as a share of the saved overhead.
const ALLOWANCES: [f32; 6] = [0.0, 0.03, 0.1, 0.25, 0.5, 1.0];
/// The pairs of nearby patches that a round tries, in all; the fewer patches remain, the farther each one looks.
const NEARBY_PAIRS: usize = 16_384;
/// Around a vertex that many patches share, each is paired with only this many of the next.
const FAN: usize = 6;

struct Patch {
    shape: Shape,
    price: f32,
    /// Ascending.
    vertices: Vec<u16>,
    triangles: Vec<u16>,
}

impl Patch {
    fn work(&self) -> f32 {
        (self.vertices.len() + self.triangles.len()) as f32
    }

    fn absorb(&mut self, other: &mut Self, model: &Model) {
        self.shape = self.shape.union(other.shape);
        self.price = model.price(self.shape);
        self.triangles.append(&mut other.triangles);
        self.vertices.append(&mut other.vertices);
        self.vertices.sort();
        self.vertices.dedup();
    }
}

pub(super) fn merge(chunk: &Chunk, model: &Model, options: &Options) -> Clusters {
    let single = |triangle: usize| {
        let shape = model.shapes[triangle];
        let mut vertices = chunk.triangles[triangle].to_vec();
        vertices.sort_unstable();
        Patch { shape, price: model.price(shape), vertices, triangles: vec![triangle as u16] }
    };
    let mut patches: Vec<Patch> = order::coherent(model.shapes.iter().map(|s| s.aabb.centre())).map(single).collect();
    for allowance in ALLOWANCES {
        loop {
            let before = patches.len();
            let mut pairs = touching_pairs(&patches, chunk.vertices.len());
            if allowance > 0.0 {
                pairs.extend(nearby_pairs(before));
            }
            merge_round(&mut patches, pairs, allowance, model, options);
            // Only the last allowance is worth following to its end.
            let enough = if allowance < 1.0 { before / 8 } else { 0 };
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

/// The pairs that share vertices. Around a crowded vertex the count may fall short, which is safe.
fn touching_pairs(patches: &[Patch], vertex_count: usize) -> Vec<Pair> {
    const NONE: u16 = u16::MAX;
    let mut recent_users = vec![[NONE; FAN]; vertex_count];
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
            users.copy_within(..FAN - 1, 1);
            users[0] = later;
        }
        pairs.extend(touched.drain(..).map(|first| (first, later, std::mem::take(&mut shared[usize::from(first)]))));
    }
    pairs
}

/// Patches stay in a spatially coherent order, so those close in the list are close in space.
fn nearby_pairs(count: usize) -> impl Iterator<Item = Pair> {
    let reach = (NEARBY_PAIRS / count).max(4);
    (0..count).flat_map(move |b| (b.saturating_sub(reach)..b).map(move |a| (a as u16, b as u16, 0)))
}

/// Merges the least wasteful pairs first, and each patch at most once.
fn merge_round(patches: &mut Vec<Patch>, pairs: Vec<Pair>, allowance: f32, model: &Model, options: &Options) {
    let rank = |(first, second, shared): Pair| {
        let (a, b) = (&patches[usize::from(first)], &patches[usize::from(second)]);
        let vertices = a.vertices.len() + b.vertices.len() - usize::from(shared);
        let triangles = a.triangles.len() + b.triangles.len();
        if !options.fits(vertices, triangles) {
            return None;
        }
        let price = model.price(a.shape.union(b.shape));
        let waste = price * (vertices + triangles) as f32 - a.price * a.work() - b.price * b.work();
        let saving = OVERHEAD * (a.price + b.price - price);
        let pair = u32::from(first) << 16 | u32::from(second);
        (waste < allowance * saving).then(|| order::key(waste - 0.25 * saving, pair))
    };
    let mut ranked: Vec<u64> = pairs.into_iter().filter_map(rank).collect();
    ranked.sort_unstable();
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
