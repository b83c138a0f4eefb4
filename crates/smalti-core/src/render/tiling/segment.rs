//! Segments: what tiling leaves for the tiles, in pieces that are small enough to keep a budget with.

use std::ops::Range;

use crate::lanes::Row;
use crate::render::mesh::{Mesh, MeshLayout};
use crate::render::pass::PassLayout;
use crate::{LANES, limits};

/// The pixels and the nearest depth of a group.
#[derive(Clone, Copy)]
pub(super) struct GroupExtent {
    pub first: [u32; 2],
    pub last: [u32; 2],
    pub nearest: f32,
}

/// One group in one tile.
#[derive(Clone, Copy, Default)]
pub(crate) struct BinEntry {
    /// Its [`BinSource`] in the segment.
    pub source: u16,
    /// Whether its mesh is in the tiled vertex buffer.
    pub is_stored: bool,
    /// The first column and row, and the last, within the tile.
    pub rect: [u8; 4],
    /// Where its mesh is stored, or else the index to run the mesh stage with.
    pub item: u32,
    pub nearest: f32,
}

/// What the groups of one object group, or of one draw without a payload, have in common.
#[derive(Clone, Copy)]
pub(crate) struct BinSource {
    pub draw: u32,
    /// The first row of its payload.
    pub payload: u32,
}

pub(crate) struct Bin {
    pub tile: u32,
    pub entries: Range<u32>,
}

/// Neighbouring groups in submission order.
pub(crate) struct Segment {
    /// Among the groups of the pass, a range that holds those that it comes from.
    pub groups: Range<u64>,
    /// By tile, and then in submission order.
    pub entries: Vec<BinEntry>,
    pub bins: Vec<Bin>,
    pub sources: Vec<BinSource>,
    pub payloads: Vec<Row>,
    /// The tiled vertex buffer.
    pub meshes: Vec<u32>,
}

impl Segment {
    pub fn bytes(&self) -> usize {
        let lists = size_of_val(&self.entries[..]) + size_of_val(&self.bins[..]) + size_of_val(&self.sources[..]);
        size_of::<Self>() + lists + size_of_val(&self.payloads[..]) + size_of_val(&self.meshes[..])
    }
}

/// An entry may open a bin.
const ENTRY_BYTES: usize = size_of::<BinEntry>() + size_of::<Bin>();

/// Fills one segment after another.
pub(super) struct SegmentWriter {
    tile_shift: u32,
    columns: u32,
    entries: Vec<(u32, BinEntry)>,
    /// How many entries each tile has, and the tiles that have any.
    counts: Vec<u32>,
    touched: Vec<u32>,
    sources: Vec<BinSource>,
    payloads: Vec<Row>,
    meshes: Vec<u32>,
    /// Whether the last source is the one that new groups have.
    pub has_source: bool,
}

impl SegmentWriter {
    pub fn new(pass: &PassLayout) -> Self {
        let (entries, touched, sources, payloads, meshes) = Default::default();
        let tile_shift = pass.tile_size.ilog2();
        let columns = pass.tiles()[0];
        let counts = vec![0; pass.tile_count()];
        Self { tile_shift, columns, entries, counts, touched, sources, payloads, meshes, has_source: false }
    }

    /// The most that one group can add to a segment, with the segment's own overhead.
    pub fn max_group_bytes(pass: &PassLayout) -> usize {
        let mesh = limits::MESH_BYTES + 4 * limits::MESH_PRIMITIVES;
        let vertex_mesh = limits::MESH_VERTICES * (limits::ATTRIBUTE_BYTES + 4 * (5 + limits::CLIP_DISTANCES));
        1024 + (mesh + limits::PAYLOAD_BYTES).max(vertex_mesh) + pass.tile_count() * ENTRY_BYTES
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        let entries = self.entries.len() * size_of::<BinEntry>() + self.touched.len() * size_of::<Bin>();
        entries + size_of_val(&self.sources[..]) + size_of_val(&self.payloads[..]) + size_of_val(&self.meshes[..])
    }

    /// Makes sure that the groups which follow have this draw and payload.
    #[inline]
    pub fn use_source(&mut self, draw: usize, payload: &[Row]) {
        if !std::mem::replace(&mut self.has_source, true) {
            self.sources.push(BinSource { draw: draw as u32, payload: self.payloads.len() as u32 });
            self.payloads.extend_from_slice(payload);
        }
    }

    /// Returns the item of the mesh's entries.
    pub fn store(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout) -> u32 {
        let item = self.meshes.len() as u32;
        mesh.store(layout, &mut self.meshes);
        item
    }

    /// The first and last column and row of the tiles that some pixels touch.
    #[inline(always)]
    pub fn tiles_of(&self, first: [u32; 2], last: [u32; 2]) -> [u32; 4] {
        [first[0], first[1], last[0], last[1]].map(|pixel| pixel >> self.tile_shift)
    }

    #[inline(always)]
    pub fn bin(&mut self, extent: &GroupExtent, item: u32, is_stored: bool) {
        let [left, top, right, bottom] = self.tiles_of(extent.first, extent.last);
        for row in top..bottom + 1 {
            for column in left..right + 1 {
                self.bin_in([column, row], extent, item, is_stored);
            }
        }
    }

    #[inline(always)]
    pub fn bin_in(&mut self, [column, row]: [u32; 2], extent: &GroupExtent, item: u32, is_stored: bool) {
        let inside =
            |pixel: u32, tile: u32| pixel.saturating_sub(tile << self.tile_shift).min((1 << self.tile_shift) - 1) as u8;
        let GroupExtent { first, last, nearest } = *extent;
        let rect = [inside(first[0], column), inside(first[1], row), inside(last[0], column), inside(last[1], row)];
        let tile = row * self.columns + column;
        let source = self.sources.len() as u16 - 1;
        self.entries.push((tile, BinEntry { source, is_stored, rect, item, nearest }));
        let count = &mut self.counts[tile as usize];
        if *count == 0 {
            self.touched.push(tile);
        }
        *count += 1;
    }

    /// Sorts what has been written by tile, and starts anew.
    pub fn seal(&mut self, groups: Range<u64>) -> Option<Segment> {
        self.has_source = false;
        if self.entries.is_empty() {
            return None;
        }
        let mut bins = Vec::with_capacity(self.touched.len());
        let mut start = 0;
        for tile in self.touched.drain(..) {
            let end = start + std::mem::replace(&mut self.counts[tile as usize], start);
            bins.push(Bin { tile, entries: start..end });
            start = end;
        }
        let mut entries = vec![BinEntry::default(); self.entries.len()];
        for (tile, entry) in self.entries.drain(..) {
            entries[self.counts[tile as usize] as usize] = entry;
            self.counts[tile as usize] += 1;
        }
        bins.iter().for_each(|bin| self.counts[bin.tile as usize] = 0);
        if !self.meshes.is_empty() {
            self.meshes.extend([0; LANES]);
        }
        let sources = self.sources.drain(..).collect();
        let payloads = self.payloads.drain(..).collect();
        Some(Segment { groups, entries, bins, sources, payloads, meshes: self.meshes.drain(..).collect() })
    }
}
