//! Divergence analysis: finds the values that may differ between the active lanes of a wave, and the blocks that its
//! lanes may leave at different times. All else runs once for the wave, and needs no mask.
//!
//! Everything starts as uniform but the varying inputs. A result varies if an argument does; a block diverges if it is
//! left from inside a divergent construct; and then its phis vary. Loops feed these back, so the pass repeats until
//! nothing changes. It ends, because nothing ever becomes uniform again.

use crate::ir::{Code, Definition, IrNode, Label, NodeKind, Value};

pub(super) struct Divergence {
    values: Vec<bool>,
    blocks: Vec<bool>,
}

impl Divergence {
    pub fn varies(&self, value: Value) -> bool {
        self.values[value.index()]
    }

    /// Whether lanes may wait at the end of the construct that this node starts.
    pub fn diverges(&self, start: &IrNode) -> bool {
        match start.kind {
            NodeKind::If(_) => self.varies(start.arguments[0]),
            NodeKind::Block(label) => self.blocks[label as usize],
            _ => false,
        }
    }

    /// Whether a divergent construct lies between the innermost of `open` and the block `label`.
    fn crosses_divergence(&self, open: &[&IrNode], label: Label) -> bool {
        open.iter().rev().take_while(|start| start.kind != NodeKind::Block(label)).any(|start| self.diverges(start))
    }
}

pub(super) fn analyse(code: &Code) -> Divergence {
    let values = code
        .values
        .iter()
        .map(|value_info| matches!(value_info.definition, Definition::Input(input) if input.is_varying()));
    let mut found = Divergence { values: values.collect(), blocks: vec![false; code.labels as usize] };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        let mut open = Vec::new();
        for node in code.prologue.iter().chain(&code.body) {
            let mut varies = node.arguments.iter().any(|&argument| found.varies(argument));
            match node.kind {
                NodeKind::Op(op) => varies |= !op.keeps_uniform(),
                NodeKind::Leave(label) => varies |= found.blocks[label as usize],
                NodeKind::If(_) | NodeKind::Block(_) | NodeKind::Loop => open.push(node),
                NodeKind::End => _ = open.pop(),
                NodeKind::Exit(label) if found.crosses_divergence(&open, label) => {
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
