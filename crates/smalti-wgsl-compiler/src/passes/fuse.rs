//! Joins a product to the sum that is its only use. That saves an instruction and a register, and rounds as before.

use std::collections::HashMap;

use crate::ir::{Code, Kind, Value};
use crate::program::Op;

pub(super) fn products(code: &mut Code) {
    let mut uses = vec![0u32; code.values.len()];
    for value in code.body.iter().flat_map(|node| &node.arguments).chain(&code.outputs) {
        uses[value.index()] += 1;
    }
    // The factors of such products since control last flowed.
    let mut factors = HashMap::<Value, [Value; 2]>::new();
    for node in &mut code.body {
        match (node.kind, &node.arguments[..]) {
            (Kind::Op(Op::Mul), &[a, b]) if uses[node.results[0].index()] == 1 => {
                factors.insert(node.results[0], [a, b]);
            }
            (Kind::Op(op @ (Op::Add | Op::Sub)), &[left, right]) => {
                let (ops, arguments) = match (factors.get(&left), factors.get(&right)) {
                    (Some(&[a, b]), Some(&[c, d])) => ([Op::Dot2, Op::Cross2], vec![a, b, c, d]),
                    (Some(&[a, b]), None) => ([Op::MulAdd, Op::MulSub], vec![a, b, right]),
                    (None, Some(&[a, b])) => ([Op::MulAdd, Op::SubMul], vec![a, b, left]),
                    (None, None) => continue,
                };
                (node.kind, node.arguments) = (Kind::Op(ops[usize::from(op == Op::Sub)]), arguments);
            }
            (Kind::Op(_), _) => {}
            _ => factors = HashMap::new(),
        }
    }
}
