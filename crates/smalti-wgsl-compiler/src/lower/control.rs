//! Control flow, and what it does to the values of variables.
//!
//! After an `if`, a variable is a select between its two values. A block is left from many places, so each of those
//! moves the variables into phis.

use std::ops::Range;

use naga::proc::any_statement;
use naga::{Block, Expression, Handle, Statement, SwitchCase, SwitchValue};

use super::place::PlaceBase;
use super::{Lowering, Operand, Result};
use crate::ir::{Label, NodeKind, Value};
use crate::program::Op;

/// The statement that leaves a block.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExitKind {
    Break,
    Continue,
    Return,
}

/// An open block.
pub(super) struct ExitTarget {
    exit_kind: ExitKind,
    label: Label,
    /// How many variables outlive it.
    variables: usize,
    /// The node for the moves of each way out, and the variables' values there.
    exits: Vec<(usize, Vec<Value>)>,
}

impl Lowering<'_> {
    /// Lowers an `if`. `branch` lowers the side for which the condition has the given value.
    pub(super) fn lower_if(&mut self, condition: Value, mut branch: impl FnMut(&mut Self, bool) -> Result) -> Result {
        if let Some(holds) = self.code.constant(condition) {
            return branch(self, holds != 0);
        }
        let (tested, wanted) = self.code.negation_of(condition).map_or((condition, true), |opposite| (opposite, false));
        let before = self.variables.clone();
        let scope = self.code.scope();
        let span = self.code.span;
        self.charge(before.len() / 64)?;
        self.code.mark(NodeKind::If(wanted), &[tested]);
        branch(self, true)?;
        self.code.end_scope(scope);
        let accepted = std::mem::replace(&mut self.variables, before);
        let accepted = std::mem::replace(&mut self.is_reachable, true).then_some(accepted);
        self.code.span = span;
        self.code.mark(NodeKind::Else, &[]);
        branch(self, false)?;
        self.code.end_scope(scope);
        self.code.span = span;
        self.code.mark(NodeKind::End, &[]);
        match accepted {
            Some(accepted) if self.is_reachable => {
                for (variable, accepted) in self.variables.iter_mut().zip(accepted) {
                    if *variable != accepted {
                        *variable = self.code.op(Op::Select, &[condition, accepted, *variable]);
                    }
                }
            }
            Some(accepted) => {
                self.variables = accepted;
                self.is_reachable = true;
            }
            None => {}
        }
        Ok(())
    }

    /// Lowers a block that `exit_kind` leaves. The variables that `body` adds end with it.
    pub(super) fn exitable_block(&mut self, exit_kind: ExitKind, body: impl FnOnce(&mut Self) -> Result) -> Result {
        let label = self.code.label();
        let scope = self.code.scope();
        let span = self.code.span;
        let start = self.code.mark(NodeKind::Block(label), &[]);
        self.targets.push(ExitTarget { exit_kind, label, variables: self.variables.len(), exits: Vec::new() });
        body(self)?;
        self.code.span = span;
        if self.is_reachable {
            self.leave(exit_kind)?;
        }
        let ExitTarget { variables, exits, .. } = self.targets.pop().expect("it was pushed above");
        self.variables.truncate(variables);
        self.is_reachable = !exits.is_empty();

        // The lanes that get to the end need not jump there.
        let falls_out = self.code.code.body.pop_if(|last| last.kind == NodeKind::Exit(label)).is_some();
        if exits.len() == usize::from(falls_out) {
            self.code.code.body[start].kind = NodeKind::Nothing;
        } else {
            self.code.end_scope(scope);
            self.code.mark(NodeKind::End, &[]);
        }
        // A variable needs a phi if the exits disagree on it, or if its value was made inside a loop that ends here.
        let Some((_, first)) = exits.first() else { return Ok(()) };
        for (index, &value) in first.iter().enumerate() {
            self.variables[index] = value;
            if self.code.value_info(value).loops > self.code.loops || exits.iter().any(|(_, all)| all[index] != value) {
                let phi = self.code.phi();
                exits.iter().for_each(|(moves, all)| self.code.add_move(*moves, all[index], phi));
                self.variables[index] = phi;
            }
        }
        Ok(())
    }

    /// Lowers a `break`, `continue` or `return`.
    pub(super) fn leave(&mut self, exit_kind: ExitKind) -> Result {
        let target = self.targets.iter_mut().rfind(|target| target.exit_kind == exit_kind).expect("it is validated");
        let moves = self.code.mark(NodeKind::Leave(target.label), &[]);
        target.exits.push((moves, self.variables[..target.variables].to_vec()));
        self.code.mark(NodeKind::Exit(target.label), &[]);
        self.is_reachable = false;
        self.charge(self.variables.len() / 16)
    }

    pub(super) fn switch(&mut self, selector: Value, cases: &[SwitchCase]) -> Result {
        self.exitable_block(ExitKind::Break, |this| {
            let mut default = None;
            // In WGSL only an empty case falls through: it is one of several values for the next body.
            for clause in cases.split_inclusive(|case| !case.fall_through) {
                let body = &clause[clause.len() - 1].body;
                let mut matches = Vec::new();
                for case in clause {
                    match case.value {
                        SwitchValue::I32(value) => {
                            matches.push(this.code.with_word(Op::IEqual, selector, value as u32))
                        }
                        SwitchValue::U32(value) => matches.push(this.code.with_word(Op::IEqual, selector, value)),
                        SwitchValue::Default => default = Some(body),
                    }
                }
                if matches.len() == clause.len() && this.is_reachable {
                    let is_chosen = this.code.fold(Op::Or, &matches);
                    this.lower_if(is_chosen, |this, is_chosen| if is_chosen { this.last_block(body) } else { Ok(()) })?;
                }
            }
            default.map_or(Ok(()), |body| this.block(body))
        })
    }

    /// A block, and then a `break`.
    fn last_block(&mut self, body: &Block) -> Result {
        self.block(body)?;
        if self.is_reachable { self.leave(ExitKind::Break) } else { Ok(()) }
    }

    /// Lowers a loop, as a block for `break` around the loop itself, whose body is a block for `continue`.
    pub(super) fn lower_loop(
        &mut self,
        body: &Block,
        continuing: &Block,
        break_if: Option<Handle<Expression>>,
    ) -> Result {
        let carried = self.written_variables([body, continuing]);
        let span = self.code.span;
        let iteration = |this: &mut Self| -> Result {
            this.exitable_block(ExitKind::Continue, |this| this.block(body))?;
            this.block(continuing)?;
            if let Some(condition) = break_if.filter(|_| this.is_reachable) {
                let condition = this.word(condition)?;
                this.lower_if(condition, |this, holds| if holds { this.leave(ExitKind::Break) } else { Ok(()) })?;
            }
            Ok(())
        };
        self.exitable_block(ExitKind::Break, |this| {
            this.unroll(body, continuing, iteration)?;
            if !this.is_reachable {
                return Ok(());
            }
            this.code.span = span;
            // Each variable that the loop may write enters it through a phi.
            let entry = this.code.mark(NodeKind::Carry, &[]);
            let scope = this.code.scope();
            this.code.loops += 1;
            let phis: Vec<_> = carried.iter().map(|_| this.code.phi()).collect();
            for (&variable, &phi) in carried.iter().zip(&phis) {
                this.code.add_move(entry, std::mem::replace(&mut this.variables[variable], phi), phi);
            }
            this.code.mark(NodeKind::Loop, &[]);
            iteration(this)?;
            this.code.span = span;
            if this.is_reachable {
                this.carry(&carried, &phis);
            }
            this.code.mark(NodeKind::End, &[]);
            this.code.end_scope(scope);
            this.code.loops -= 1;
            this.is_reachable = false;
            Ok(())
        })
    }

    /// Moves the variables into their phis for the next iteration. The moves happen one by one, so a phi that feeds
    /// another is saved first.
    fn carry(&mut self, variables: &[usize], phis: &[Value]) {
        let mut moves = Vec::new();
        for (&variable, &phi) in variables.iter().zip(phis) {
            match self.variables[variable] {
                value if value == phi => {}
                value if phis.contains(&value) => moves.push((self.code.ordered(Op::Copy, &[value], 1)[0], phi)),
                value => moves.push((value, phi)),
            }
        }
        let node = self.code.mark(NodeKind::Carry, &[]);
        moves.into_iter().for_each(|(value, phi)| self.code.add_move(node, value, phi));
    }

    /// Every word of the variables that these blocks may write.
    fn written_variables(&self, blocks: [&Block; 2]) -> Vec<usize> {
        let mut is_written = vec![false; self.variables.len()];
        let mut note = |range: Option<Range<usize>>| is_written[range.unwrap_or(0..0)].fill(true);
        let mut visit = |statement: &Statement| {
            match statement {
                Statement::Store { pointer, .. } => note(self.variable_behind(*pointer)),
                Statement::Call { function, arguments, .. } => {
                    arguments.iter().for_each(|&argument| note(self.variable_behind(argument)));
                    for (global, _) in self.module.global_variables.iter() {
                        if self.may_write(self.info[*function][global]) {
                            note(self.globals[global.index()].as_ref().and_then(variables_of));
                        }
                    }
                }
                _ => {}
            }
            false
        };
        for block in blocks {
            any_statement(block, &mut visit);
        }
        (0..is_written.len()).filter(|&word| is_written[word]).collect()
    }

    fn variable_behind(&self, mut pointer: Handle<Expression>) -> Option<Range<usize>> {
        let frame = self.frame();
        loop {
            return match frame.function.expressions[pointer] {
                Expression::Access { base, .. } | Expression::AccessIndex { base, .. } => {
                    pointer = base;
                    continue;
                }
                Expression::LocalVariable(local) => {
                    variables_of(&Operand::Pointer(frame.locals[local.index()].clone()))
                }
                Expression::GlobalVariable(global) => self.globals[global.index()].as_ref().and_then(variables_of),
                Expression::FunctionArgument(index) => variables_of(&frame.arguments[index as usize]),
                _ => None,
            };
        }
    }
}

fn variables_of(operand: &Operand) -> Option<Range<usize>> {
    let Operand::Pointer(place) = operand else { return None };
    if let PlaceBase::Variables(range) = &place.base { Some(range.clone()) } else { None }
}
