//! What is remembered of the bins that partial renders have freed, for the further sweeps over a split run.

use std::ops::Range;

use super::segment::Segment;

/// Bounds of one or more bins of a tile.
pub(crate) struct BinBounds {
    /// Among the groups of the pass, a range that holds those that they come from.
    pub groups: Range<u64>,
    pub tile: u32,
    /// Around those of their entries.
    pub rect: [u8; 4],
    pub nearest: f32,
}

/// The list keeps to a limit by merging neighbours. Coarser bounds make more groups run again, and change no pixel.
pub(crate) struct FreedBins {
    bins: Vec<BinBounds>,
    max_bins: usize,
}

impl FreedBins {
    /// For a pass with this memory budget, of which it takes about an eighth.
    pub fn new(memory_budget: usize) -> Self {
        Self { bins: Vec::new(), max_bins: memory_budget / 8 / size_of::<BinBounds>() }
    }

    pub fn add(&mut self, segment: &Segment) {
        for bin in &segment.bins {
            let rect = [u8::MAX, u8::MAX, 0, 0];
            let mut bounds =
                BinBounds { groups: segment.groups.clone(), tile: bin.tile, rect, nearest: f32::NEG_INFINITY };
            for entry in &segment.entries[bin.entries.start as usize..bin.entries.end as usize] {
                bounds.include(entry.rect, entry.nearest);
            }
            self.bins.push(bounds);
        }
        if self.bins.len() > self.max_bins {
            self.merge_pairs();
        }
    }

    /// Halves the bins of each tile.
    fn merge_pairs(&mut self) {
        self.bins.sort_unstable_by_key(|bin| (bin.tile, bin.groups.start));
        // A tile keeps one bin at least, and the limit must leave room for more.
        self.max_bins = self.max_bins.max(4 * self.bins.chunk_by(|a, b| a.tile == b.tile).count());
        let mut has_merged = false;
        self.bins.dedup_by(|next, kept| {
            has_merged = !has_merged && next.tile == kept.tile;
            if has_merged {
                kept.groups.end = kept.groups.end.max(next.groups.end);
                kept.include(next.rect, next.nearest);
            }
            has_merged
        });
    }

    /// Empties the list. Returns the groups of the bins that pass a test, as ranges that rise and do not overlap.
    pub fn take_groups(&mut self, is_wanted: impl Fn(&BinBounds) -> bool) -> Vec<Range<u64>> {
        let mut ranges: Vec<_> = self.bins.drain(..).filter(is_wanted).map(|bin| bin.groups).collect();
        ranges.sort_unstable_by_key(|range| range.start);
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        ranges
    }
}

impl BinBounds {
    fn include(&mut self, [left, top, right, bottom]: [u8; 4], nearest: f32) {
        let [own_left, own_top, own_right, own_bottom] = self.rect;
        self.rect = [own_left.min(left), own_top.min(top), own_right.max(right), own_bottom.max(bottom)];
        self.nearest = self.nearest.max(nearest);
    }
}
