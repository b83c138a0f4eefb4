//! Running the fragment stage on one batch.

use super::{Planes, Record, fetch_cells};
use crate::lanes::{Cell, Level, Row};
use crate::render::pass::Plan;
use crate::render::shader::{FragmentBatch, FragmentCall};
use crate::resource::AnyBound;
use crate::{Lanes, UInt, limits};

/// What the groups of one object group, or of one draw without a payload, have in common.
#[derive(Clone, Copy)]
pub(super) struct GroupSource<'a> {
    pub draw: usize,
    pub run: u32,
    pub plan: &'a Plan,
    pub payload: &'a [Row],
    pub fragment: &'a AnyBound,
}

/// Tile memory, and the means to shade into it.
#[derive(Default)]
pub(super) struct FragmentRunner {
    pub planes: Planes,
    pub batch: FragmentBatch,
    pub outputs: [[Row; 4]; limits::COLOR_ATTACHMENTS],
    pub invocations: u64,
    /// The draw whose shader ran last, to blame for a panic.
    pub draw: usize,
    /// The id of the primitive that the batch has in every lane, or 0.
    held: u32,
}

impl FragmentRunner {
    pub fn new(planes: Planes) -> Self {
        Self { planes, ..Self::default() }
    }

    /// Fetches the primitives of a batch. Every lane must have one.
    #[inline(always)]
    pub fn prepare<S: Lanes>(&mut self, cells: &[Cell], ids: UInt<S>) {
        let is_uniform = ids.eq(ids.lane(0)).all();
        self.batch.is_uniform = is_uniform;
        self.batch.is_flat = false;
        let held = std::mem::replace(&mut self.held, if is_uniform { ids.lane(0) } else { 0 });
        if !is_uniform {
            self.fetch(cells, ids, false);
        } else if held != self.held {
            self.fetch(cells, ids, true);
        }
    }

    /// Ids are about to name other primitives.
    #[inline(always)]
    pub fn invalidate(&mut self) {
        self.held = 0;
    }

    #[inline(always)]
    fn fetch<S: Lanes>(&mut self, cells: &[Cell], ids: UInt<S>, is_uniform: bool) {
        let record = Record::fetch(cells, ids, is_uniform);
        self.batch.records = rows(record.0);
        let [a, b, c] = record.vertices(ids);
        self.batch.corners[0] = rows(fetch_cells(cells, a, is_uniform));
        self.batch.corners[1] = rows(fetch_cells(cells, b, is_uniform));
        self.batch.corners[2] = rows(fetch_cells(cells, c, is_uniform));
    }

    #[inline(always)]
    pub fn run<S: Lanes>(&mut self, cells: &[Cell], source: &GroupSource<'_>, coverage: UInt<S>) {
        let stage = source.plan.pipeline().fragment.as_ref().expect("only a pipeline with a fragment stage is shaded");
        self.batch.coverage = coverage.into();
        self.draw = source.draw;
        self.invocations += coverage.to_int().gt(0).count() as u64;
        let batch = &mut self.batch;
        let planes = &mut self.planes;
        let layout = &source.plan.layout;
        let call = &mut FragmentCall { batch, planes, cells, payload: source.payload, layout };
        (stage.run)(Level::of::<S>(), source.fragment, call, &mut self.outputs);
    }

    /// Returns the texels, if they are one word that replaces all the pass's colour.
    #[inline(always)]
    pub fn write<S: Lanes>(&mut self, plan: &Plan, coverage: UInt<S>) -> Option<UInt<S>> {
        let targets = &plan.pipeline().colors;
        let blend_color = &plan.fixed().blend_color;
        self.planes.write_outputs(&self.batch.pixels, coverage, targets, &self.outputs, blend_color)
    }
}

#[inline(always)]
fn rows<S: Lanes>([a, b, c, d]: [UInt<S>; 4]) -> [Row; 4] {
    [a.into(), b.into(), c.into(), d.into()]
}
