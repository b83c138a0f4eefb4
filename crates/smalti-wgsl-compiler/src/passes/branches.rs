//! If-conversion: drops empty sides of an `if`, and the whole `if` where computing both sides costs less than
//! branching.

use crate::ir::{Code, IrNode, NodeKind};
use crate::program::Op;

/// The most that both sides of a flattened `if` may cost, in units of [`Op::cost`].
const MAX_FLATTENED_COST: u32 = 8;

pub(super) fn simplify(code: &mut Code) {
    let mut done = Vec::<IrNode>::new();
    let mut open = Vec::new();
    for node in std::mem::take(&mut code.body) {
        match (node.kind, done.last_mut().map(|last| &mut last.kind)) {
            (NodeKind::If(_) | NodeKind::Block(_) | NodeKind::Loop, _) => open.push(done.len()),
            (NodeKind::Else, Some(NodeKind::If(wanted))) => {
                *wanted = !*wanted;
                continue;
            }
            (NodeKind::End, _) => {
                let start = open.pop().expect("every end has a start");
                done.pop_if(|last| last.kind == NodeKind::Else);
                if matches!(done[start].kind, NodeKind::If(_)) && is_cheap(&done[start + 1..]) {
                    let inside = done.split_off(start);
                    done.extend(inside.into_iter().filter(|node| matches!(node.kind, NodeKind::Op(_))));
                    continue;
                }
            }
            _ => {}
        }
        done.push(node);
    }
    code.body = done;
}

/// Whether the nodes are cheap and safe for any lane to compute. A select after the `if` takes each lane's own results.
fn is_cheap(nodes: &[IrNode]) -> bool {
    let add = |sum: u32, node: &IrNode| match node.kind {
        NodeKind::Else => Some(sum),
        NodeKind::Op(op) if !op.has_effect() && op.keeps_uniform() && !matches!(op, Op::Load(_)) => {
            Some(sum + op.cost()).filter(|&sum| sum <= MAX_FLATTENED_COST)
        }
        _ => None,
    };
    nodes.iter().try_fold(0, add).is_some()
}
