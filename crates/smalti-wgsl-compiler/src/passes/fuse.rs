//! Superinstructions: joins a product to the sum or product that is its only use. That saves an instruction and a
//! register, and rounds as before.

use std::collections::HashMap;

use crate::ir::{Code, NodeKind, Value};
use crate::program::Op::{self, *};

/// The operation and arguments of each value that has one use, and was made in the present basic block.
type Fusable = HashMap<Value, (Op, Vec<Value>)>;

pub(super) fn products(code: &mut Code) {
    let mut uses = vec![0u32; code.values.len()];
    for value in code.body.iter().flat_map(|node| &node.arguments).chain(&code.outputs) {
        uses[value.index()] += 1;
    }
    let mut fusable = Fusable::new();
    for node in &mut code.body {
        match (node.kind, &node.arguments[..]) {
            (NodeKind::Op(op @ (Add | Sub | Mul)), &[left, right]) => {
                let (op, arguments) = fuse(op, left, right, &fusable);
                node.kind = NodeKind::Op(op);
                node.arguments = arguments.clone();
                if uses[node.results[0].index()] == 1 {
                    fusable.insert(node.results[0], (op, arguments));
                }
            }
            (NodeKind::Op(_), _) => {}
            _ => fusable = Fusable::new(),
        }
    }
}

fn fuse(op: Op, left: Value, right: Value, fusable: &Fusable) -> (Op, Vec<Value>) {
    let [a, b] = [left, right].map(|value| fusable.get(&value).map_or((Copy, &[][..]), |(op, all)| (*op, &all[..])));
    let (op, first, second) = match (op, a.0, b.0) {
        (Add, Dot2, Mul) => (Dot3, a.1, b.1),
        (Add, Mul, Mul) => (Dot2, a.1, b.1),
        (Sub, Mul, Mul) => (Cross2, a.1, b.1),
        (Add, Mul, _) => (MulAdd, a.1, &[right][..]),
        (Add, _, Mul) => (MulAdd, b.1, &[left][..]),
        (Sub, Mul, _) => (MulSub, a.1, &[right][..]),
        (Sub, _, Mul) => (SubMul, b.1, &[left][..]),
        (Mul, Mul, _) => (Mul3, a.1, &[right][..]),
        (Mul, _, Mul) => (Mul3, b.1, &[left][..]),
        (Add, Mul3, _) => (Mul3Add, a.1, &[right][..]),
        (Add, _, Mul3) => (Mul3Add, b.1, &[left][..]),
        _ => (op, &[left][..], &[right][..]),
    };
    (op, [first, second].concat())
}
