//! Rasterises triangles in texture space, to find the texels that they use.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::Vec2;
use rayon::prelude::*;
use smalti_formats::{Mesh, Texture, Topology, Wrap};

/// How far a chart may reach outside the image, as a share of a side, before the image counts as tiled.
const OVERHANG: f32 = 0.01;
/// Triangles in one job.
const JOB_SIZE: usize = 1 << 12;
/// The charts of an atlas overlap little. Triangles that take more words of the map than this many for each of its
/// texels, and for each of themselves, are no atlas; that bounds the work.
const MAX_WORDS: u64 = 16;

/// A mesh's use of an image.
#[derive(Clone, Copy)]
pub(in super::super) struct Mapping<'a> {
    pub mesh: &'a Mesh,
    pub texture: Texture,
}

/// A bit for each texel, set if it is used. Bits are only ever set, so the order of the threads changes nothing.
pub(in super::super) struct Coverage {
    size: [u32; 2],
    row_words: usize,
    words: Vec<AtomicU64>,
}

impl Coverage {
    /// The texels whose centres lie in a triangle. `None` if the meshes do not use the image as an atlas.
    pub fn of_centers(size: [u32; 2], mappings: &[Mapping]) -> Option<Self> {
        Self::new(size, mappings, false)
    }

    /// The same, and the texel under each triangle that is too small to hold a centre.
    pub fn of_triangles(size: [u32; 2], mappings: &[Mapping]) -> Option<Self> {
        Self::new(size, mappings, true)
    }

    fn new(size: [u32; 2], mappings: &[Mapping], marks_small: bool) -> Option<Self> {
        let row_words = size[0].div_ceil(64) as usize;
        let words = (0..row_words * size[1] as usize).map(|_| AtomicU64::new(0)).collect();
        let coverage = Self { size, row_words, words };
        let triangles: usize = mappings.iter().map(|mapping| mapping.mesh.primitive_count()).sum();
        let max_words = MAX_WORDS * (u64::from(size[0]) * u64::from(size[1]) + triangles as u64);
        let written = AtomicU64::new(0);
        let add_mesh = |&Mapping { mesh, texture }: &Mapping| {
            let Some(uvs) = &mesh.uvs[texture.uv_set % 2] else { return Some(()) };
            (mesh.topology == Topology::Triangles).then_some(())?;
            mesh.indices.as_chunks::<3>().0.par_chunks(JOB_SIZE).try_for_each(|triangles| {
                let mut words = 0;
                for triangle in triangles {
                    let corners =
                        triangle.map(|vertex| texture.transform.transform_point2(uvs[vertex as usize].into()));
                    words += coverage.add(into_image(corners, texture.sampler.wrap)?, marks_small);
                }
                (written.fetch_add(words, Relaxed) + words <= max_words).then_some(())
            })
        };
        mappings.par_iter().try_for_each(add_mesh)?;
        Some(coverage)
    }

    #[inline]
    pub fn has(&self, x: u32, y: u32) -> bool {
        self.words[y as usize * self.row_words + x as usize / 64].load(Relaxed) >> (x % 64) & 1 != 0
    }

    /// Marks a triangle, and returns a measure of the work: its rows and the words that it wrote.
    fn add(&self, corners: [Vec2; 3], marks_small: bool) -> u64 {
        let size = Vec2::from(self.size.map(|side| side as f32));
        let [a, b, c] = corners.map(|corner| corner * size);
        let mut rows = 0;
        let mut words = 0;
        for y in centers_between(a.y.min(b.y).min(c.y), a.y.max(b.y).max(c.y), self.size[1]) {
            // The row's line of centres lies inside the triangle between the edges that it crosses.
            let height = y as f32 + 0.5;
            let crossings = [(a, b), (b, c), (c, a)]
                .into_iter()
                .filter(|(from, to)| from.y != to.y && (from.y.min(to.y)..=from.y.max(to.y)).contains(&height))
                .map(|(from, to)| from.x + (to.x - from.x) * ((height - from.y) / (to.y - from.y)));
            let (left, right) = crossings.fold((f32::MAX, f32::MIN), |(left, right), x| (left.min(x), right.max(x)));
            words += self.set(centers_between(left, right, self.size[0]), y);
            rows += 1;
        }
        // A triangle without area is one that the writer could not texture, and it often points at the filler.
        if words == 0 && marks_small && (b - a).perp_dot(c - a) != 0.0 {
            let middle = ((a + b + c) / 3.0).min(size - 1.0).as_uvec2();
            self.set(middle.x..middle.x + 1, middle.y);
        }
        rows + words
    }

    /// Returns the number of words that the columns touch.
    fn set(&self, columns: Range<u32>, y: u32) -> u64 {
        let mut count = 0;
        let mut x = columns.start;
        while x < columns.end {
            let bits = (64 - x % 64).min(columns.end - x);
            let mask = u64::MAX >> (64 - bits) << (x % 64);
            self.words[y as usize * self.row_words + x as usize / 64].fetch_or(mask, Relaxed);
            x += bits;
            count += 1;
        }
        count
    }
}

/// The texels, of `count`, whose centres lie from `low` up to `high`.
fn centers_between(low: f32, high: f32, count: u32) -> Range<u32> {
    // Rounds up. A negative number becomes 0.
    let first_from = |place: f32| {
        let whole = (place - 0.5) as u32;
        whole.saturating_add(u32::from((whole as f32) < place - 0.5)).min(count)
    };
    first_from(low)..first_from(high)
}

/// Moves a triangle by whole repeats to lie from 0 to 1. `None` if it then does not.
fn into_image(corners: [Vec2; 3], wrap: [Wrap; 2]) -> Option<[Vec2; 3]> {
    let is_inside =
        |corners: &[Vec2; 3]| corners.iter().all(|at| (*at - 0.5).abs().cmple(Vec2::splat(0.5 + OVERHANG)).all());
    if is_inside(&corners) {
        return Some(corners);
    }
    let repeat = ((corners[0] + corners[1] + corners[2]) / 3.0).floor();
    Some(corners.map(|corner| corner - repeat)).filter(|moved| wrap == [Wrap::Repeat; 2] && is_inside(moved))
}
