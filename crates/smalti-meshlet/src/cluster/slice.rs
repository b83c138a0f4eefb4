//! The fast builder: a k-d tree over the triangles' centres, whose leaves are meshlets.
//!
//! A node is cut in proportion to the meshlets that each side should need, so leaves come out nearly full. Near the
//! leaves that guess is checked by counting vertices.

use glam::Vec3;

use crate::{
    Options,
    bounds::Aabb,
    chunk::{Chunk, Clusters},
};

/// A node that should need this many meshlets, or fewer, is cut into them in one go.
const MAX_DIRECT_PIECES: usize = 4;
/// Points that span fewer steps of the grid than this get a finer grid.
const MIN_SPAN: i16 = 32;

/// A triangle's centre on a grid, and the triangle's number: `[x, y, z, triangle]`.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct GridPoint([i16; 4]);

impl GridPoint {
    fn triangle(self) -> usize {
        self.0[3] as usize
    }

    /// A sort key: the four lanes, rotated so that `axis` is on top. It holds the triangle's number, so it is unique.
    #[inline]
    fn key(self, axis: usize) -> u64 {
        let [x, y, z, triangle] = self.0.map(|lane| u64::from(lane as u16));
        (x | y << 16 | z << 32 | triangle << 48).rotate_right(16 + 16 * axis as u32)
    }
}

struct Slicer<'a> {
    chunk: &'a Chunk,
    options: &'a Options,
    /// The triangles that a meshlet is expected to hold.
    expected: f32,
    /// For each vertex, the value of `stamp` when it was last counted. A new stamp clears all marks at once.
    seen: Vec<u32>,
    stamp: u32,
    clusters: Clusters,
}

pub(super) fn slice(chunk: &Chunk, options: &Options) -> Clusters {
    let count = chunk.triangles.len();
    let mut slicer = Slicer {
        chunk,
        options,
        expected: expected_triangles(chunk, options),
        seen: vec![0; chunk.vertices.len()],
        stamp: 0,
        clusters: Clusters { labels: vec![0; count], count: 0 },
    };
    let mut points: Vec<GridPoint> = (0..count).map(|triangle| GridPoint([0, 0, 0, triangle as i16])).collect();
    place_on_grid(chunk, &mut points);
    slicer.divide(&mut points);
    slicer.clusters
}

/// How many triangles a meshlet should hold before it runs out of vertices.
///
/// A patch of `t` triangles has about `ratio * t` vertices, as the whole chunk does, and `border * sqrt(t)` more that
/// it shares with its neighbours. The border is 0 where no vertex is shared, at a ratio of 3. Setting the sum to
/// `max_vertices` gives a quadratic in `sqrt(t)`.
fn expected_triangles(chunk: &Chunk, options: &Options) -> f32 {
    let ratio = chunk.vertices.len() as f32 / chunk.triangles.len() as f32;
    let border = 0.77 * (3.0 - ratio).max(0.0);
    let root = ((border * border + 4.0 * ratio * options.max_vertices as f32).sqrt() - border) / (2.0 * ratio);
    (root * root).floor().clamp(1.0, options.max_primitives as f32)
}

impl Slicer<'_> {
    fn divide(&mut self, points: &mut [GridPoint]) {
        let pieces = (points.len() as f32 / self.expected).ceil() as usize;
        if pieces <= MAX_DIRECT_PIECES {
            let by_vertices = self.count_vertices(points).div_ceil(self.options.max_vertices);
            let min_pieces = by_vertices.max(points.len().div_ceil(self.options.max_primitives));
            let kept = self.clusters.count;
            let max_pieces = (min_pieces + 1).min(points.len());
            if min_pieces == 1 {
                return self.label(points);
            }
            // Try the fewest meshlets that could hold the node, and then one more. A failed try is undone.
            for pieces in min_pieces..=max_pieces {
                if self.divide_evenly(points, pieces) {
                    return;
                }
                self.clusters.count = kept;
            }
        }
        let (front, back) = self.cut(points, pieces.max(2));
        self.divide(front);
        self.divide(back);
    }

    /// Cuts `points` into `pieces` meshlets of equal size. Returns false as soon as one exceeds the limits.
    fn divide_evenly(&mut self, points: &mut [GridPoint], pieces: usize) -> bool {
        if pieces == 1 {
            self.label(points);
            return self.options.fits(self.count_vertices(points), points.len());
        }
        let (front, back) = self.cut(points, pieces);
        self.divide_evenly(front, pieces / 2) && self.divide_evenly(back, pieces - pieces / 2)
    }

    /// Cuts across the longest side, leaving `pieces / 2` of `pieces` equal shares in front.
    fn cut<'s>(&self, points: &'s mut [GridPoint], pieces: usize) -> (&'s mut [GridPoint], &'s mut [GridPoint]) {
        let (mut axis, span) = longest_side(points);
        if span < MIN_SPAN {
            place_on_grid(self.chunk, points);
            axis = longest_side(points).0;
        }
        let count = points.len() * (pieces / 2) / pieces;
        points.select_nth_unstable_by_key(count, |point| point.key(axis));
        points.split_at_mut(count)
    }

    fn label(&mut self, points: &[GridPoint]) {
        points.iter().for_each(|point| self.clusters.labels[point.triangle()] = self.clusters.count as u16);
        self.clusters.count += 1;
    }

    fn count_vertices(&mut self, points: &[GridPoint]) -> usize {
        self.stamp += 1;
        let seen = &mut self.seen[..];
        let mark = self.stamp;
        let mut total = 0;
        for point in points {
            for vertex in self.chunk.triangles[point.triangle()] {
                total += usize::from(std::mem::replace(&mut seen[usize::from(vertex)], mark) != mark);
            }
        }
        total
    }
}

/// Spreads the points over a grid of 15 bits a side. A triangle's centre is that of its box, which the two halves of an
/// axis-aligned quad share, so they stay together.
fn place_on_grid(chunk: &Chunk, points: &mut [GridPoint]) {
    let centres: Vec<Vec3> = points.iter().map(|s| Aabb::of_triangle(chunk.corners(s.triangle())).centre()).collect();
    let aabb = Aabb::around(centres.iter().copied());
    let scale = 16_383.0 / aabb.half_size().max_element();
    for (point, centre) in points.iter_mut().zip(centres) {
        let [x, y, z] = ((centre - aabb.min) * scale).to_array().map(|steps| steps as i16);
        point.0 = [x, y, z, point.0[3]];
    }
}

/// The axis along which the points spread most, and their span on it.
fn longest_side(points: &[GridPoint]) -> (usize, i16) {
    let (mut low, mut high) = ([i16::MAX; 4], [0; 4]);
    for point in points {
        low = std::array::from_fn(|lane| low[lane].min(point.0[lane]));
        high = std::array::from_fn(|lane| high[lane].max(point.0[lane]));
    }
    (0..3).map(|axis| (axis, high[axis] - low[axis])).fold((0, 0), |a, b| if b.1 > a.1 { b } else { a })
}
