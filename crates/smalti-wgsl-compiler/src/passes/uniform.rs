//! Finds the values that may differ between the active lanes of a wave, and the blocks that its lanes may leave at
//! different times. All else runs once for the wave, and needs no mask.

use crate::ir::{Code, Definition, Kind, Label, Node, Value};

pub(super) struct Divergence {
    values: Vec<bool>,
    blocks: Vec<bool>,
}

impl Divergence {
    pub fn varies(&self, value: Value) -> bool {
        self.values[value.index()]
    }

    /// Whether lanes may wait at the end of the construct that this node starts.
    pub fn diverges(&self, start: &Node) -> bool {
        match start.kind {
            Kind::If(_) => self.varies(start.arguments[0]),
            Kind::Block(label) => self.blocks[label as usize],
            _ => false,
        }
    }

    /// Whether the way from here out of a block passes lanes that wait.
    fn passes_waiting(&self, open: &[&Node], label: Label) -> bool {
        open.iter().rev().take_while(|start| start.kind != Kind::Block(label)).any(|start| self.diverges(start))
    }
}

pub(super) fn analyse(code: &Code) -> Divergence {
    let values =
        code.values.iter().map(|facts| matches!(facts.definition, Definition::Input(input) if input.is_varying()));
    let mut found = Divergence { values: values.collect(), blocks: vec![false; code.labels as usize] };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut open = Vec::new();
        for node in code.prologue.iter().chain(&code.body) {
            let mut varies = node.arguments.iter().any(|&argument| found.varies(argument));
            match node.kind {
                Kind::Op(op) => varies |= !op.keeps_uniform(),
                Kind::Leave(label) => varies |= found.blocks[label as usize],
                Kind::If(_) | Kind::Block(_) | Kind::Loop => open.push(node),
                Kind::End => _ = open.pop(),
                Kind::Exit(label) if found.passes_waiting(&open, label) => {
                    has_changed |= !std::mem::replace(&mut found.blocks[label as usize], true);
                }
                _ => {}
            }
            for result in node.results.iter().filter(|_| varies) {
                has_changed |= !std::mem::replace(&mut found.values[result.index()], true);
            }
        }
    }
    found
}
