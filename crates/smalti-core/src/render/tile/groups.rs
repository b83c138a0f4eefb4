//! The groups of one tile, and their order.

use super::shading::Source;
use super::tiles::Round;

const MOST_BUCKETS: usize = 1024;

#[derive(Clone, Copy, Default)]
pub(super) struct Group {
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

impl Group {
    /// Of its bounds within the tile, in pixels.
    #[inline(always)]
    pub fn size(&self) -> [usize; 2] {
        let [left, top, right, bottom] = self.rect.map(usize::from);
        [right + 1 - left, bottom + 1 - top]
    }
}

/// Lists a tile's groups in submission order.
pub(super) fn gather<'a>(round: &Round<'a>, tile: usize, groups: &mut Vec<Group>, sources: &mut Vec<Source<'a>>) {
    groups.clear();
    sources.clear();
    for (index, entries) in round.bins(tile) {
        let segment = &round.segments[index];
        let mut last = None;
        for entry in entries {
            if last.replace(entry.source) != Some(entry.source) {
                let source = round.source(segment, entry.source.into());
                let is_same = |last: &Source<'_>| last.draw == source.draw && source.payload.is_empty();
                if !sources.last().is_some_and(is_same) {
                    sources.push(source);
                }
            }
            groups.push(Group {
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
pub(super) fn sort(groups: &[Group], sorted: &mut Vec<Group>) {
    let depth = |group: &Group| if group.nearest < 1.0 { group.nearest } else { 1.0 };
    let (mut least, mut most) = (1.0, -1.0);
    for depth in groups.iter().map(depth) {
        least = if depth < least { depth } else { least };
        most = if depth > most { depth } else { most };
    }
    let buckets = (2 * groups.len()).min(MOST_BUCKETS);
    let scale = (buckets - 1) as f32 / (most - least + f32::MIN_POSITIVE * MOST_BUCKETS as f32);
    let bucket = |group: &Group| (((most - depth(group)) * scale) as u32 as usize).min(MOST_BUCKETS - 1);

    let mut starts = [0u32; MOST_BUCKETS];
    groups.iter().for_each(|group| starts[bucket(group)] += 1);
    let mut start = 0;
    starts[..buckets].iter_mut().for_each(|count| start += std::mem::replace(count, start));
    sorted.resize(groups.len(), Group::default());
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
