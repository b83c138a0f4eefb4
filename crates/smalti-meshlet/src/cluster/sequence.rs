//! Meshlets along the list of triangles, for meshes whose order already keeps neighbours together.

use glam::Vec3;

use crate::{
    Options,
    bounds::Aabb,
    chunk::{Chunk, Clusters},
};

/// The limit on how stretched meshlets are: the squares of their boxes' longest sides, over the area of their
/// triangles. Slicing gives about 2, and a scanner's patches 5 to 10, which over a few pictures costs less than slicing
/// would. Rows of a grid give over 40.
const MAX_ELONGATION: f32 = 12.0;

/// Starts a new meshlet where one is full, or the list jumps.
pub(crate) fn in_sequence(chunk: &Chunk, options: &Options) -> Clusters {
    let mut seen = vec![u16::MAX; chunk.vertices.len()];
    let mut labels = Vec::with_capacity(chunk.triangles.len());
    let mut label = 0;
    let mut first = 0;
    let mut vertices = 0;
    for (at, triangle) in chunk.triangles.iter().enumerate() {
        let [a, b, c] = triangle.map(usize::from);
        let new = usize::from(seen[a] != label) + usize::from(seen[b] != label) + usize::from(seen[c] != label);
        vertices += new;
        if !options.fits(vertices, at + 1 - first) || (new == 3 && at > first && jumps(chunk, first, at)) {
            label += 1;
            first = at;
            vertices = 3;
        }
        seen[a] = label;
        seen[b] = label;
        seen[c] = label;
        labels.push(label);
    }
    Clusters { count: labels.last().map_or(0, |&last| usize::from(last) + 1), labels }
}

/// Whether a triangle lies farther from the start of its meshlet than a compact meshlet is wide.
fn jumps(chunk: &Chunk, first: usize, at: usize) -> bool {
    const EDGES_ACROSS: f32 = 12.0;
    let [a, b, c] = chunk.corners(first);
    let [next, ..] = chunk.corners(at);
    let edge = a.distance_squared(b).max(a.distance_squared(c));
    a.distance_squared(next) > EDGES_ACROSS * EDGES_ACROSS * edge
}

/// Whether meshlets along the list are about as compact, and at least half as full, as sliced ones.
pub(crate) fn is_good(chunk: &Chunk, options: &Options) -> bool {
    let clusters = in_sequence(chunk, options);
    let (members, starts) = clusters.members();
    let mut squares = 0.0;
    let mut area = 0.0;
    for range in starts.windows(2) {
        let triangles = members[range[0]..range[1]].iter().map(|&triangle| chunk.corners(triangle.into()));
        let side = 2.0 * Aabb::around(triangles.clone().flatten()).half_size().max_element();
        squares += side * side;
        area += triangles.map(|[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).length() / 2.0).sum::<f32>();
    }
    squares < MAX_ELONGATION * area && clusters.count <= 2 * super::slice::slice(chunk, options).count
}
