//! List scheduling: interleaves independent chains of instructions, and puts those of one kind together, which are
//! dispatched only once.
//!
//! A result reaches the next instruction through memory. A wave of several rows hides that latency, but one of a single
//! row would spend most of its time waiting.

use std::collections::HashMap;

use crate::ir::{Code, IrNode, NodeKind};
use crate::program::Op;

/// How many instructions are ordered together. More would only keep more registers alive.
const WINDOW: usize = 384;
/// The latency of store-to-load forwarding, in instructions.
const FORWARDING_LATENCY: u32 = 3;

pub(super) fn interleave(code: &mut Code) {
    let are_ops = |a: &IrNode, b: &IrNode| matches!((a.kind, b.kind), (NodeKind::Op(_), NodeKind::Op(_)));
    for run in code.body.chunk_by_mut(are_ops).flat_map(|run| run.chunks_mut(WINDOW)).filter(|run| run.len() > 2) {
        let ordered: Vec<_> = order(run).into_iter().map(|index| run[index].clone()).collect();
        run.clone_from_slice(&ordered);
    }
}

fn latency(node: &IrNode) -> u32 {
    FORWARDING_LATENCY + if let NodeKind::Op(op) = node.kind { 2 * op.cost().min(8) - 2 } else { 0 }
}

/// For each node, the later ones that must wait for it. Those that touch memory keep their order.
fn successors(run: &[IrNode]) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); run.len()];
    let mut producers = HashMap::new();
    let mut last_access = None;
    for (index, node) in run.iter().enumerate() {
        let accesses =
            matches!(node.kind, NodeKind::Op(op) if op.has_effect() || matches!(op, Op::Load(_) | Op::ReadTexel(..)));
        let earlier_access = if accesses { last_access.replace(index) } else { None };
        for earlier in node.arguments.iter().filter_map(|value| producers.get(value).copied()).chain(earlier_access) {
            successors[earlier].push(index);
        }
        producers.extend(node.results.iter().map(|&result| (result, index)));
    }
    successors
}

/// The order in which to run the nodes. Each time, the ready node that can start soonest goes next, with a penalty for
/// a change of kind. The longer critical path breaks a tie.
fn order(run: &[IrNode]) -> Vec<usize> {
    let successors = successors(run);
    let mut critical_paths = vec![0; run.len()];
    let mut unmet_inputs = vec![0; run.len()];
    let mut ready_at = vec![0; run.len()];
    // Successors come later in the list, so one pass backward finds the critical path from each node.
    for (index, later) in successors.iter().enumerate().rev() {
        critical_paths[index] =
            latency(&run[index]) + later.iter().map(|&later| critical_paths[later]).max().unwrap_or(0);
        later.iter().for_each(|&later| unmet_inputs[later] += 1);
    }
    let mut ready: Vec<_> = (0..run.len()).filter(|&index| unmet_inputs[index] == 0).collect();
    let mut order = Vec::new();
    let mut now = 0;
    loop {
        let last_kind = order.last().map(|&last: &usize| run[last].kind);
        let rank = |index: usize| {
            let differs = Some(run[index].kind) != last_kind;
            (ready_at[index].max(now) + FORWARDING_LATENCY * u32::from(differs), !critical_paths[index])
        };
        let Some(best) = (0..ready.len()).min_by_key(|&at| rank(ready[at])) else { return order };
        let index = ready.remove(best);
        now = now.max(ready_at[index]) + 1;
        for &later in &successors[index] {
            ready_at[later] = ready_at[later].max(now + latency(&run[index]));
            unmet_inputs[later] -= 1;
            if unmet_inputs[later] == 0 {
                ready.push(later);
            }
        }
        order.push(index);
    }
}
