//! From one mesh to the samples that it covers in one tile.
//!
//! Each stage works on sixteen things at once, and packs its survivors for the next. Triangles then take one of four
//! paths by their size: `micro_triangles`, `small`, `slivers` or `large`. All evaluate the same integer edge functions
//! and the same depth formula, so the path never shows.

mod block_list;
mod clip;
mod cull;
mod depth_test;
mod edges;
mod hi_z;
mod large;
mod micro_triangles;
mod primitives;
mod projection;
mod slivers;
mod slow_path;
mod small;
mod tolerance;
mod triangles;
mod vertices;

pub(crate) use clip::Polygon;
pub(crate) use depth_test::{DepthTest, NewDepths, TieHandler, TiedRow};
pub(crate) use projection::Projection;
pub(crate) use small::Hits;
pub(crate) use tolerance::ToleranceTerms;

use std::ops::Range;

use super::mesh::{Mesh, MeshLayout};
use super::tile::Arena;
use crate::lanes::{Cell, Row};
use crate::{Float, Lanes, Mask};

/// Steps of a snapped position in one pixel.
pub(crate) const SUBPIXELS: f32 = 256.0;
/// How far from the viewport's centre a position may lie. It keeps the edge functions of a tile inside an `i32`.
pub(crate) const GUARD_PIXELS: f32 = 16_000.0;
/// Primitives are clipped where w falls below this, so that 1/w is finite.
pub(crate) const MIN_W: f32 = 1e-30;

/// Takes covered samples with their depths. An id names a primitive's record among the `cells`.
pub(crate) trait Sink {
    /// Whether it needs the primitives in order, each with [`end_row`](Self::end_row) calls, and no single samples.
    const IS_ORDERED: bool;

    /// Comes before the calls of [`block`](Self::block) for a triangle, or for each piece of a clipped one. `steepest`
    /// is the greater change of its depth for each sub-pixel across or down.
    fn begin_triangle(&mut self, _tolerance: f32, _steepest: f32) {}

    /// A bit for each block, of this row of blocks, in which fragments can matter. The others may be left out.
    #[inline(always)]
    fn wanted_columns(&self, _row: usize) -> u32 {
        u32::MAX
    }

    /// Takes one sample of each pixel of a block.
    fn block<S: Lanes>(&mut self, cells: &[Cell], at: BlockSample, covered: Mask<S>, depth: Float<S>, id: u32);

    /// Follows the calls of [`block`](Self::block) for every sample of a primitive in one row of blocks.
    fn end_row<S: Lanes>(&mut self, _cells: &[Cell], _blocks: Range<usize>, _id: u32) {}

    /// Takes single samples.
    fn hits(&mut self, _cells: &[Cell], _hits: &Hits) {
        unreachable!("an ordered sink gets only blocks")
    }

    /// Lends its planes, for a depth test straight on them.
    fn samples(&mut self) -> VisibilityRows<'_> {
        unreachable!("an ordered sink gets only blocks")
    }
}

/// A row for each sample of each block.
pub(crate) struct VisibilityRows<'a> {
    pub depths: &'a mut [Row],
    pub ids: &'a mut [Row],
    /// Must be set if the group takes a sample, and may be if not.
    pub has_won: &'a mut bool,
    pub ties: &'a mut dyn TieHandler,
}

#[derive(Clone, Copy)]
pub(crate) struct BlockSample {
    pub block: usize,
    pub sample: usize,
}

/// The lists between the stages.
#[derive(Default)]
pub(crate) struct RasterMemory {
    codes: vertices::VertexCodes,
    kept: cull::Survivors,
    micro_triangles: micro_triangles::MicroTriangles,
    hits: Hits,
    waiting: triangles::TriangleQueue,
    slivers: slivers::Slivers,
    hi_z: hi_z::HiZ,
    polygon: Polygon,
}

impl RasterMemory {
    /// How many primitives of the last mesh passed the first test.
    pub fn kept_count(&self) -> usize {
        self.kept.count
    }

    /// Whether triangles of earlier groups wait for [`Rasterizer::draw_backlog`].
    pub fn has_backlog(&self) -> bool {
        !self.micro_triangles.is_empty()
    }

    /// Must come before each run of opaque draws. A row of the tile has `1 << shift` blocks.
    #[inline(always)]
    pub fn begin_run(&mut self, shift: u32) {
        self.hi_z.clear(1 << shift);
    }
}

/// The rasteriser at work on the arena's open group.
pub(crate) struct Rasterizer<'a, K> {
    pub memory: &'a mut RasterMemory,
    pub projection: &'a Projection,
    pub arena: &'a mut Arena,
    pub sink: K,
    /// How many primitives were not culled.
    pub rasterized: usize,
}

impl<K: Sink> Rasterizer<'_, K> {
    /// `size` is that of the mesh's bounds within the tile, in pixels. Returns whether it added to the backlog.
    #[inline(always)]
    pub fn draw<S: Lanes>(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, size: [usize; 2]) -> bool {
        let RasterMemory { codes, kept, .. } = &mut *self.memory;
        // With several samples nearly every triangle passes the first test, so only the bounds tell how small they are.
        let has_one_sample = self.projection.sample_offsets.len() == 1;
        let min_primitives = size[0] * size[1] * if has_one_sample { 1 } else { 2 };
        let is_dense =
            !K::IS_ORDERED && self.projection.draws_micro_triangles && min_primitives <= mesh.primitive_count;
        if is_dense {
            self.arena.borrow_vertices();
        }
        codes.project::<S>(mesh, layout, self.projection, size, self.arena.vertices_mut());
        kept.cull::<S>(mesh, codes, self.projection);
        let mut next = 0;
        let count = kept.count;
        // The larger the triangles, the more of them pass.
        if is_dense && !codes.has_outcodes && (!has_one_sample || 2 * count <= mesh.primitive_count) {
            return self.draw_micro_triangles::<S>(mesh);
        }
        if is_dense {
            self.arena.keep_vertices();
        }
        while next < count {
            let slow = self.memory.kept.next_slow(next);
            self.draw_unclipped::<S>(mesh, layout, next..slow);
            if slow < count {
                self.draw_slow_path::<S>(mesh, layout, self.memory.kept.number(slow));
            }
            next = slow + 1;
        }
        self.flush::<S>();
        false
    }

    #[inline(always)]
    fn flush<S: Lanes>(&mut self) {
        self.flush_hits();
        if self.memory.waiting.count > 0 {
            self.flush_waiting::<S>();
        }
    }
}
