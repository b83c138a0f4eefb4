//! Dead-code elimination: drops what no effect, branch or output needs, and splits lists of moves into single ones.

use crate::ir::{Code, IrNode, NodeKind, Value};
use crate::program::Op;

pub(super) fn remove(code: &mut Code) {
    code.body = std::mem::take(&mut code.body).into_iter().flat_map(split_moves).collect();
    let is_needed = needed(code);
    for nodes in [&mut code.prologue, &mut code.body] {
        nodes.retain_mut(|node| {
            // A load keeps only the words that are needed.
            if let NodeKind::Op(Op::Load(access)) = &mut node.kind {
                let words = std::mem::take(&mut access.words);
                let mut results = node.results.iter();
                for word in (0..4).filter(|word| words >> word & 1 != 0) {
                    access.words |= u8::from(results.next().is_some_and(|result| is_needed[result.index()])) << word;
                }
                node.results.retain(|result| is_needed[result.index()]);
            }
            is_root(node) || node.results.iter().any(|result| is_needed[result.index()])
        });
    }
}

fn split_moves(node: IrNode) -> Vec<IrNode> {
    let IrNode { kind: kind @ (NodeKind::Leave(_) | NodeKind::Carry), span, .. } = node else { return vec![node] };
    let one = |(from, to)| IrNode { kind, arguments: vec![from], results: vec![to], span };
    node.arguments.into_iter().zip(node.results).map(one).collect()
}

fn is_root(node: &IrNode) -> bool {
    match node.kind {
        NodeKind::Op(op) => op.has_effect(),
        NodeKind::Leave(_) | NodeKind::Carry | NodeKind::Nothing => false,
        NodeKind::If(_) | NodeKind::Else | NodeKind::Block(_) | NodeKind::Loop | NodeKind::End | NodeKind::Exit(_) => {
            true
        }
    }
}

fn needed(code: &Code) -> Vec<bool> {
    let mut sources = vec![Vec::<Value>::new(); code.values.len()];
    let mut open = code.outputs.clone();
    for node in code.prologue.iter().chain(&code.body) {
        node.results.iter().for_each(|result| sources[result.index()].extend(&node.arguments));
        if is_root(node) {
            open.extend(&node.arguments);
        }
    }
    let mut is_needed = vec![false; code.values.len()];
    while let Some(value) = open.pop() {
        is_needed[value.index()] = true;
        open.append(&mut sources[value.index()]);
    }
    is_needed
}
