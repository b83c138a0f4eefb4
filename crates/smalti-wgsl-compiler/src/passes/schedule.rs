//! Interleaves independent chains of instructions, and puts those of one kind together, which are chosen only once.
//!
//! A result reaches the next instruction through memory. A wave of several rows hides that delay, but one of a single
//! row would spend most of its time in it.

use std::collections::HashMap;

use crate::ir::{Code, Kind, Node};
use crate::program::Op;

/// How many instructions are ordered together. More would only keep more registers alive.
const WINDOW: usize = 384;
/// How many instructions fit into the way of a result through memory.
const FORWARDING: u32 = 3;

pub(super) fn interleave(code: &mut Code) {
    let are_ops = |a: &Node, b: &Node| matches!((a.kind, b.kind), (Kind::Op(_), Kind::Op(_)));
    for run in code.body.chunk_by_mut(are_ops).flat_map(|run| run.chunks_mut(WINDOW)).filter(|run| run.len() > 2) {
        let ordered: Vec<_> = order(run).into_iter().map(|index| run[index].clone()).collect();
        run.clone_from_slice(&ordered);
    }
}

fn delay(node: &Node) -> u32 {
    FORWARDING + if let Kind::Op(op) = node.kind { 2 * op.cost().min(8) - 2 } else { 0 }
}

/// For each node, the later ones that must wait for it. Those that touch memory keep their order.
fn followers(run: &[Node]) -> Vec<Vec<usize>> {
    let mut followers = vec![Vec::new(); run.len()];
    let mut makers = HashMap::new();
    let mut last_access = None;
    for (index, node) in run.iter().enumerate() {
        let accesses =
            matches!(node.kind, Kind::Op(op) if op.has_effect() || matches!(op, Op::Load(_) | Op::ReadTexel(..)));
        let earlier_access = if accesses { last_access.replace(index) } else { None };
        for earlier in node.arguments.iter().filter_map(|value| makers.get(value).copied()).chain(earlier_access) {
            followers[earlier].push(index);
        }
        makers.extend(node.results.iter().map(|&result| (result, index)));
    }
    followers
}

/// Of the nodes whose arguments have arrived, one of the last one's kind goes next, or else the one with the longest
/// chain after it.
fn order(run: &[Node]) -> Vec<usize> {
    let followers = followers(run);
    let mut chains = vec![0; run.len()];
    let mut missing = vec![0; run.len()];
    let mut arrivals = vec![0; run.len()];
    for (index, later) in followers.iter().enumerate().rev() {
        chains[index] = delay(&run[index]) + later.iter().map(|&later| chains[later]).max().unwrap_or(0);
        later.iter().for_each(|&later| missing[later] += 1);
    }
    let mut ready: Vec<_> = (0..run.len()).filter(|&index| missing[index] == 0).collect();
    let mut order = Vec::new();
    let mut now = 0;
    loop {
        let last_kind = order.last().map(|&last: &usize| run[last].kind);
        let rank = |index: usize| {
            let differs = Some(run[index].kind) != last_kind;
            (arrivals[index].max(now) + FORWARDING * u32::from(differs), !chains[index])
        };
        let Some(best) = (0..ready.len()).min_by_key(|&at| rank(ready[at])) else { return order };
        let index = ready.remove(best);
        now = now.max(arrivals[index]) + 1;
        for &later in &followers[index] {
            arrivals[later] = arrivals[later].max(now + delay(&run[index]));
            missing[later] -= 1;
            if missing[later] == 0 {
                ready.push(later);
            }
        }
        order.push(index);
    }
}
