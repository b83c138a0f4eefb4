//! Who wins a sample when depths are equal, whatever order the groups are drawn in. For draws with a depth
//! tolerance, [`coincidence`](super::coincidence) decides instead.
//!
//! In submission order, the later primitive wins just if its test passes ties. That is a total order: those that pass
//! ties by rising order, above what the sample held before the run, above the others by falling order. So ties can be
//! broken pair by pair.

use super::arena::SLOT_SHIFT;
use super::record::OneRecord;
use super::shading::GroupSource;
use crate::lanes::{Cell, Row};

#[derive(Clone, Copy)]
pub(super) struct TieRank {
    run: u32,
    passes_ties: bool,
    /// The order key, the group's position and the primitive.
    order: (u64, u64, u32),
}

/// The ranks of the samples that were shaded in the middle of a run, and so lost their ids. Usually empty.
pub(super) type Ranks = Vec<Option<TieRank>>;

pub(super) struct TieBreaker<'a> {
    slots: &'a [GroupSource<'a>],
    shaded: &'a Ranks,
    /// Coplanar primitives meet at many samples in a row.
    last: Option<([u32; 2], bool)>,
}

impl<'a> TieBreaker<'a> {
    #[inline(always)]
    pub fn new(slots: &'a [GroupSource<'a>], shaded: &'a Ranks) -> Self {
        Self { slots, shaded, last: None }
    }

    /// Gives the sample at `index`, which `holder` has, to `new` if that wins.
    #[cold]
    #[inline(never)]
    pub fn break_tie(&mut self, cells: &[Cell], index: usize, holder: &mut u32, new: u32) -> bool {
        let wins = match self.last {
            Some((pair, wins)) if pair == [new, *holder] => wins,
            _ => self.wins(cells, index, *holder, new),
        };
        if *holder != 0 {
            self.last = Some(([new, *holder], wins));
        }
        if wins {
            *holder = new;
        }
        wins
    }

    fn wins(&self, cells: &[Cell], index: usize, holder: u32, new: u32) -> bool {
        let old =
            if holder == 0 { self.shaded.get(index).copied().flatten() } else { Some(rank(self.slots, cells, holder)) };
        let new = rank(self.slots, cells, new);
        match old {
            Some(old) if old.run == new.run && old.order > new.order => !old.passes_ties,
            _ => new.passes_ties,
        }
    }
}

fn rank(slots: &[GroupSource<'_>], cells: &[Cell], id: u32) -> TieRank {
    let source = &slots[(id >> SLOT_SHIFT) as usize];
    let OneRecord { primitive, group, position, .. } = OneRecord::of(cells, id);
    let order = (order_key(source, group, primitive), position, primitive);
    TieRank { run: source.run, passes_ties: source.plan.fixed().depth_stencil.passes_ties(), order }
}

/// The mesh shader's key. With a depth tolerance, that of a vertex draw is its instance. Otherwise it is 0.
pub(super) fn order_key(&GroupSource { plan, payload, .. }: &GroupSource<'_>, group: u32, primitive: u32) -> u64 {
    match plan.pipeline().mesh_stage() {
        Some(stage) if stage.has_order_key => stage.shader.order_key(&*plan.geometry, payload, group, primitive),
        None if plan.tolerance.is_some() => group.into(),
        _ => 0,
    }
}

/// Notes the rank of every sample that has an id.
pub(super) fn save_ranks(ranks: &mut Ranks, ids: &[Row], slots: &[GroupSource<'_>], cells: &[Cell]) {
    let ids: &[u32] = bytemuck::cast_slice(ids);
    ranks.resize(ids.len(), None);
    for (remembered, &id) in ranks.iter_mut().zip(ids).filter(|(_, id)| **id != 0) {
        *remembered = Some(rank(slots, cells, id));
    }
}
