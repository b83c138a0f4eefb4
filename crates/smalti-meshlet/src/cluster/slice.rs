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
const FEW: usize = 4;
/// Sites that span fewer steps of the grid than this get a finer one.
const LEAST_SPAN: i16 = 32;

/// A triangle's centre on a grid, and its number.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Site([i16; 4]);

impl Site {
    fn triangle(self) -> usize {
        self.0[3] as usize
    }

    /// Unique, and ordered by `axis` first.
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
    /// For each vertex, the count that last met it.
    seen: Vec<u32>,
    counts: u32,
    clusters: Clusters,
}

pub(super) fn slice(chunk: &Chunk, options: &Options) -> Clusters {
    let count = chunk.triangles.len();
    let mut slicer = Slicer {
        chunk,
        options,
        expected: expected_triangles(chunk, options),
        seen: vec![0; chunk.vertices.len()],
        counts: 0,
        clusters: Clusters { labels: vec![0; count], count: 0 },
    };
    let mut sites: Vec<Site> = (0..count).map(|triangle| Site([0, 0, 0, triangle as i16])).collect();
    place_on_grid(chunk, &mut sites);
    slicer.divide(&mut sites);
    slicer.clusters
}

/// A patch of `t` triangles has about `ratio * t + border * sqrt(t)` vertices; this solves for `t`.
fn expected_triangles(chunk: &Chunk, options: &Options) -> f32 {
    let ratio = chunk.vertices.len() as f32 / chunk.triangles.len() as f32;
    let border = 0.77 * (3.0 - ratio).max(0.0);
    let root = ((border * border + 4.0 * ratio * options.max_vertices as f32).sqrt() - border) / (2.0 * ratio);
    (root * root).floor().clamp(1.0, options.max_primitives as f32)
}

impl Slicer<'_> {
    fn divide(&mut self, sites: &mut [Site]) {
        let pieces = (sites.len() as f32 / self.expected).ceil() as usize;
        if pieces <= FEW {
            let by_vertices = self.count_vertices(sites).div_ceil(self.options.max_vertices);
            let least = by_vertices.max(sites.len().div_ceil(self.options.max_primitives));
            let kept = self.clusters.count;
            let most = (least + 1).min(sites.len());
            if least == 1 {
                return self.label(sites);
            }
            for pieces in least..=most {
                if self.divide_evenly(sites, pieces) {
                    return;
                }
                self.clusters.count = kept;
            }
        }
        let (front, back) = self.cut(sites, pieces.max(2));
        self.divide(front);
        self.divide(back);
    }

    /// Returns false as soon as a piece does not fit in a meshlet.
    fn divide_evenly(&mut self, sites: &mut [Site], pieces: usize) -> bool {
        if pieces == 1 {
            self.label(sites);
            return self.options.fits(self.count_vertices(sites), sites.len());
        }
        let (front, back) = self.cut(sites, pieces);
        self.divide_evenly(front, pieces / 2) && self.divide_evenly(back, pieces - pieces / 2)
    }

    /// Cuts across the longest side, leaving `pieces / 2` of `pieces` equal shares in front.
    fn cut<'s>(&self, sites: &'s mut [Site], pieces: usize) -> (&'s mut [Site], &'s mut [Site]) {
        let (mut axis, span) = longest_side(sites);
        if span < LEAST_SPAN {
            place_on_grid(self.chunk, sites);
            axis = longest_side(sites).0;
        }
        let count = sites.len() * (pieces / 2) / pieces;
        sites.select_nth_unstable_by_key(count, |site| site.key(axis));
        sites.split_at_mut(count)
    }

    fn label(&mut self, sites: &[Site]) {
        sites.iter().for_each(|site| self.clusters.labels[site.triangle()] = self.clusters.count as u16);
        self.clusters.count += 1;
    }

    fn count_vertices(&mut self, sites: &[Site]) -> usize {
        self.counts += 1;
        let seen = &mut self.seen[..];
        let mark = self.counts;
        let mut total = 0;
        for site in sites {
            for vertex in self.chunk.triangles[site.triangle()] {
                total += usize::from(std::mem::replace(&mut seen[usize::from(vertex)], mark) != mark);
            }
        }
        total
    }
}

/// Spreads the sites over a grid of 15 bits a side. The centre is the box's, which a quad's two halves share.
fn place_on_grid(chunk: &Chunk, sites: &mut [Site]) {
    let centres: Vec<Vec3> = sites.iter().map(|s| Aabb::of_triangle(chunk.corners(s.triangle())).centre()).collect();
    let aabb = Aabb::around(centres.iter().copied());
    let scale = 16_383.0 / aabb.half_size().max_element();
    for (site, centre) in sites.iter_mut().zip(centres) {
        let [x, y, z] = ((centre - aabb.min) * scale).to_array().map(|steps| steps as i16);
        site.0 = [x, y, z, site.0[3]];
    }
}

fn longest_side(sites: &[Site]) -> (usize, i16) {
    let (mut low, mut high) = ([i16::MAX; 4], [0; 4]);
    for site in sites {
        low = std::array::from_fn(|lane| low[lane].min(site.0[lane]));
        high = std::array::from_fn(|lane| high[lane].max(site.0[lane]));
    }
    (0..3).map(|axis| (axis, high[axis] - low[axis])).fold((0, 0), |a, b| if b.1 > a.1 { b } else { a })
}
