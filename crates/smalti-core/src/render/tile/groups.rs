//! The groups of one tile, and their order.

use super::shading::GroupSource;
use super::tiles::PartialRender;

const MAX_BUCKETS: usize = 1024;

#[derive(Clone, Copy, Default)]
pub(super) struct TileGroup {
    /// Among the tile's sources.
    pub source: u32,
    pub item: u32,
    /// The segment that its mesh is stored in, or `u32::MAX`.
    pub stored_in: u32,
    /// Its place among the tile's groups of this round, in submission order.
    pub position: u32,
    pub rect: [u8; 4],
    pub nearest: f32,
    /// No later group of its run is nearer than this, nor is it.
    pub nearest_left: f32,
}

impl TileGroup {
    /// Of its bounds within the tile, in pixels.
    #[inline(always)]
    pub fn size(&self) -> [usize; 2] {
        let [left, top, right, bottom] = self.rect.map(usize::from);
        [right + 1 - left, bottom + 1 - top]
    }
}

/// Lists a tile's groups in submission order.
pub(super) fn gather<'a>(
    round: &PartialRender<'a>,
    tile: usize,
    groups: &mut Vec<TileGroup>,
    sources: &mut Vec<GroupSource<'a>>,
) {
    groups.clear();
    sources.clear();
    for (index, entries) in round.bins(tile) {
        let segment = &round.segments[index];
        let mut last = None;
        for entry in entries {
            if last.replace(entry.source) != Some(entry.source) {
                let source = round.source(segment, entry.source.into());
                let is_same = |last: &GroupSource<'_>| last.draw == source.draw && source.payload.is_empty();
                if !sources.last().is_some_and(is_same) {
                    sources.push(source);
                }
            }
            groups.push(TileGroup {
                source: sources.len() as u32 - 1,
                item: entry.item,
                stored_in: if entry.is_stored { index as u32 } else { u32::MAX },
                position: groups.len() as u32,
                rect: entry.rect,
                nearest: entry.nearest,
                nearest_left: f32::INFINITY,
            });
        }
    }
}

/// Sorts roughly front to back, in linear time.
pub(super) fn sort(groups: &[TileGroup], sorted: &mut Vec<TileGroup>) {
    let depth = |group: &TileGroup| if group.nearest < 1.0 { group.nearest } else { 1.0 };
    let (mut min, mut max) = (1.0, -1.0);
    for depth in groups.iter().map(depth) {
        min = if depth < min { depth } else { min };
        max = if depth > max { depth } else { max };
    }
    let buckets = (2 * groups.len()).min(MAX_BUCKETS);
    let scale = (buckets - 1) as f32 / (max - min + f32::MIN_POSITIVE * MAX_BUCKETS as f32);
    let bucket = |group: &TileGroup| (((max - depth(group)) * scale) as u32 as usize).min(MAX_BUCKETS - 1);

    let mut starts = [0u32; MAX_BUCKETS];
    groups.iter().for_each(|group| starts[bucket(group)] += 1);
    let mut start = 0;
    starts[..buckets].iter_mut().for_each(|count| start += std::mem::replace(count, start));
    sorted.resize(groups.len(), TileGroup::default());
    for group in groups {
        let start = &mut starts[bucket(group)];
        sorted[*start as usize] = *group;
        *start += 1;
    }
    let mut nearest_left = f32::NEG_INFINITY;
    for group in sorted.iter_mut().rev() {
        nearest_left = if group.nearest > nearest_left { group.nearest } else { nearest_left };
        group.nearest_left = nearest_left;
    }
}
