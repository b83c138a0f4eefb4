//! Work for each line of the source. It is counted, not timed, so it is the same from run to run.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use smalti_wgsl_compiler::program::{Instruction, LANES, Op};

/// What one line has cost. Work that depends only on the bindings is done once beforehand, and is not counted; a value
/// that several lines compute belongs to the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineCost {
    /// The line's number, from 1.
    pub line: u32,
    /// How many instructions ran, each on sixteen lanes.
    pub instructions: u64,
    /// Those instructions, weighted by a rough table of their time, in which an addition is 1.
    pub cost: u64,
    /// How many lanes of those instructions were idle, because their threads had taken another way.
    pub idle_lanes: u64,
}

/// Counts the passes through some instructions that always run together.
#[derive(Default)]
pub(crate) struct BlockCounter {
    instructions: Range<usize>,
    passes: AtomicU64,
    rows: AtomicU64,
    lanes: AtomicU64,
}

impl BlockCounter {
    pub fn count(&self, rows: usize, lanes: u32) {
        self.passes.fetch_add(1, Relaxed);
        self.rows.fetch_add(rows as u64, Relaxed);
        self.lanes.fetch_add(lanes.into(), Relaxed);
    }
}

/// The body with a count before each straight run, and the counters. Its jumps must have been checked.
pub(crate) fn instrument(body: &[Instruction]) -> (Vec<Instruction>, Vec<BlockCounter>) {
    let mut starts_run = vec![false; body.len() + 1];
    starts_run[0] = true;
    for (index, instruction) in body.iter().enumerate() {
        if let Some(&mut target) = { instruction.op }.target_mut() {
            starts_run[target as usize] = true;
            starts_run[index + 1] = true;
        }
    }
    let mut counted = Vec::new();
    let mut counters = Vec::<BlockCounter>::new();
    let mut places = Vec::new();
    for (index, instruction) in body.iter().enumerate() {
        places.push(counted.len() as u32);
        if starts_run[index] {
            counted.push(Instruction { op: Op::Count(counters.len() as u32), operands: Vec::new(), span: [0; 2] });
            counters.push(BlockCounter { instructions: index..index, ..BlockCounter::default() });
        }
        counters.last_mut().expect("the first starts a run").instructions.end += 1;
        counted.push(instruction.clone());
    }
    counted.iter_mut().filter_map(|one| one.op.target_mut()).for_each(|target| *target = places[*target as usize]);
    (counted, counters)
}

/// Gives the line, from 1, of each byte of a text.
pub(crate) fn line_finder(text: &str) -> impl Fn(u32) -> u32 {
    let ends: Vec<_> = text.match_indices('\n').map(|(at, _)| at as u32).collect();
    move |byte| ends.partition_point(|&end| end < byte) as u32 + 1
}

pub(crate) fn take(counters: &[BlockCounter], body: &[Instruction], text: &str) -> Vec<LineCost> {
    let line_of = line_finder(text);
    let mut lines = BTreeMap::new();
    for counter in counters {
        let [passes, rows, lanes] = [&counter.passes, &counter.rows, &counter.lanes].map(|sum| sum.swap(0, Relaxed));
        for instruction in body[counter.instructions.clone()].iter().filter(|one| passes > 0 && one.span != [0; 2]) {
            let line = line_of(instruction.span[0]);
            let total = lines.entry(line).or_insert(LineCost { line, ..LineCost::default() });
            let varies = instruction.operands.iter().any(|operand| operand.is_varying);
            let times = if varies { rows } else { passes };
            total.instructions += times;
            total.cost += times * u64::from(instruction.op.cost());
            total.idle_lanes += if varies { (rows * u64::from(LANES)).saturating_sub(lanes) } else { 0 };
        }
    }
    lines.into_values().collect()
}
