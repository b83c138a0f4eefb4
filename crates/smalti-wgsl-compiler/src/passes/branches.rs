//! Drops empty sides of an `if`, and the whole `if` where computing both sides costs less than choosing.

use crate::ir::{Code, Kind, Node};
use crate::program::Op;

/// In units of [`Op::cost`].
const MOST_FLATTENED: u32 = 8;

pub(super) fn simplify(code: &mut Code) {
    let mut done = Vec::<Node>::new();
    let mut open = Vec::new();
    for node in std::mem::take(&mut code.body) {
        match (node.kind, done.last_mut().map(|last| &mut last.kind)) {
            (Kind::If(_) | Kind::Block(_) | Kind::Loop, _) => open.push(done.len()),
            (Kind::Else, Some(Kind::If(wanted))) => {
                *wanted = !*wanted;
                continue;
            }
            (Kind::End, _) => {
                let start = open.pop().expect("every end has a start");
                done.pop_if(|last| last.kind == Kind::Else);
                if matches!(done[start].kind, Kind::If(_)) && is_cheap(&done[start + 1..]) {
                    let inside = done.split_off(start);
                    done.extend(inside.into_iter().filter(|node| matches!(node.kind, Kind::Op(_))));
                    continue;
                }
            }
            _ => {}
        }
        done.push(node);
    }
    code.body = done;
}

/// Any lane may compute these, since a select after the `if` takes its own side's results.
fn is_cheap(nodes: &[Node]) -> bool {
    let add = |sum: u32, node: &Node| match node.kind {
        Kind::Else => Some(sum),
        Kind::Op(op) if !op.has_effect() && op.keeps_uniform() && !matches!(op, Op::Load(_)) => {
            Some(sum + op.cost()).filter(|&sum| sum <= MOST_FLATTENED)
        }
        _ => None,
    };
    nodes.iter().try_fold(0, add).is_some()
}
