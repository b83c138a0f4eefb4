//! Turns markers into jumps and mask instructions.
//!
//! When no lane is left active, a program goes on where the innermost divergent construct lets its waiting lanes in.

use super::uniform::Divergence;
use crate::ir::{IrNode, NodeKind, Value};
use crate::program::{Instruction, Jump, Op, Register};

/// A construct that has begun.
struct OpenConstruct {
    kind: NodeKind,
    /// Where its lanes wait, if it diverges.
    slot: Option<u32>,
    /// Its first instruction.
    start: usize,
    /// The jumps to its next `Else` or `End`.
    resuming: Vec<usize>,
    /// The jumps to just after that.
    skipping: Vec<usize>,
}

struct Emitter {
    instructions: Vec<Instruction>,
    /// The constructs that have begun, outermost first. The first stands for the whole program.
    open: Vec<OpenConstruct>,
    span: [u32; 2],
    slots: u32,
}

impl Emitter {
    fn push(&mut self, op: Op, operands: Vec<Register>) -> usize {
        self.instructions.push(Instruction { op, operands, span: self.span });
        self.instructions.len() - 1
    }

    /// Adds an instruction that may leave no lane active.
    fn push_narrowing(&mut self, op: Op) {
        let at = self.push(op, Vec::new());
        let holder = self.open.iter().rposition(|open| open.slot.is_some()).unwrap_or(0);
        self.open[holder].resuming.push(at);
    }

    /// Points forward jumps at the next instruction.
    fn patch_jumps(&mut self, jumps: Vec<usize>) {
        let here = self.instructions.len() as u32;
        jumps.into_iter().for_each(|jump| *self.instructions[jump].op.target_mut().expect("it is a jump") = here);
    }

    fn begin(&mut self, kind: NodeKind, diverges: bool, operands: Vec<Register>) {
        let slot = diverges.then(|| self.open.iter().filter(|open| open.slot.is_some()).count() as u32);
        self.slots = self.slots.max(slot.map_or(0, |slot| slot + 1));
        let skipping = match (kind, slot) {
            (NodeKind::If(wanted), Some(slot)) => {
                vec![self.push(Op::If { wanted, to: Jump { slot, target: 0 } }, operands)]
            }
            (NodeKind::If(wanted), None) => vec![self.push(Op::Branch { wanted, target: 0 }, operands)],
            _ => Vec::new(),
        };
        self.open.push(OpenConstruct { kind, slot, start: self.instructions.len(), resuming: Vec::new(), skipping });
    }

    fn begin_else(&mut self) {
        let OpenConstruct { kind, slot, start, resuming, skipping } = self.open.pop().expect("an `if` is open");
        self.patch_jumps(resuming);
        let jump =
            self.push(slot.map_or(Op::Goto { target: 0 }, |slot| Op::Else(Jump { slot, target: 0 })), Vec::new());
        self.patch_jumps(skipping);
        let (resuming, skipping) = if slot.is_some() { (vec![jump], Vec::new()) } else { (Vec::new(), vec![jump]) };
        self.open.push(OpenConstruct { kind, slot, start, resuming, skipping });
    }

    fn end(&mut self) {
        let OpenConstruct { kind, slot, start, resuming, skipping } = self.open.pop().expect("a construct is open");
        self.patch_jumps(resuming);
        match slot {
            Some(slot) => self.push_narrowing(Op::End(Jump { slot, target: 0 })),
            None if kind == NodeKind::Loop => _ = self.push(Op::Repeat { target: start as u32 }, Vec::new()),
            None => {}
        }
        self.patch_jumps(skipping);
    }

    fn exit(&mut self, block: NodeKind) {
        let index = self.open.iter().rposition(|open| open.kind == block).expect("an exit is inside its block");
        if let Some(slot) = self.open[index].slot {
            return self.push_narrowing(Op::Exit(Jump { slot, target: 0 }));
        }
        let jump = self.push(Op::Goto { target: 0 }, Vec::new());
        self.open[index].skipping.push(jump);
    }
}

/// The instructions, and how many slots they use. Only quads need discarded lanes to go on.
pub(super) fn instructions(
    nodes: &[IrNode],
    register: &impl Fn(Value) -> Register,
    divergence: &Divergence,
    needs_quads: bool,
) -> (Vec<Instruction>, u32) {
    let mut emitter = Emitter { instructions: Vec::new(), open: Vec::new(), span: [0; 2], slots: 0 };
    emitter.begin(NodeKind::Nothing, false, Vec::new());
    for node in nodes {
        emitter.span = node.span.to_range().map_or([0; 2], |bytes| [bytes.start as u32, bytes.end as u32]);
        let operands: Vec<_> = node.arguments.iter().chain(&node.results).copied().map(register).collect();
        match node.kind {
            NodeKind::Op(Op::Demote) if !needs_quads => emitter.push_narrowing(Op::Discard { target: 0 }),
            NodeKind::Op(op) => _ = emitter.push(op, operands),
            NodeKind::Leave(_) | NodeKind::Carry if operands[0] == operands[1] => {}
            // Lanes that left earlier keep their own values in the phi, so this copy is masked.
            NodeKind::Leave(_) if operands[1].is_varying => _ = emitter.push(Op::Move, operands),
            NodeKind::Leave(_) | NodeKind::Carry => _ = emitter.push(Op::Copy, operands),
            NodeKind::If(_) | NodeKind::Block(_) | NodeKind::Loop => {
                emitter.begin(node.kind, divergence.diverges(node), operands)
            }
            NodeKind::Else => emitter.begin_else(),
            NodeKind::End => emitter.end(),
            NodeKind::Exit(label) => emitter.exit(NodeKind::Block(label)),
            NodeKind::Nothing => {}
        }
    }
    emitter.end();
    emitter.span = [0; 2];
    emitter.push(Op::Stop, Vec::new());
    (emitter.instructions, emitter.slots)
}
