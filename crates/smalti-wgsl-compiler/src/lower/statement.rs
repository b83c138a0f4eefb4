//! Statements and calls.

use naga::valid::FunctionInfo;
use naga::{AtomicFunction, Block, Expression, Function, Handle, Statement};

use super::control::ExitKind;
use super::place::PlaceBase;
use super::{CallFrame, Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::{Atomic, Op, ReduceOp};

/// Blocks inside blocks, through calls too.
const MAX_BLOCK_DEPTH: usize = 1_000;

impl<'a> Lowering<'a> {
    pub(super) fn block(&mut self, block: &Block) -> Result {
        self.depth += 1;
        if self.depth > MAX_BLOCK_DEPTH {
            return self.refuse(format!("blocks and calls are nested over {MAX_BLOCK_DEPTH} deep"));
        }
        for (statement, &span) in block.span_iter() {
            if !self.is_reachable {
                break;
            }
            if span.is_defined() {
                self.code.span = span;
            }
            self.charge(1)?;
            self.statement(statement)?;
        }
        self.depth -= 1;
        Ok(())
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Result {
        match *statement {
            Statement::Emit(ref range) => range.clone().try_for_each(|expression| self.emit(expression))?,
            Statement::Block(ref block) => self.block(block)?,
            Statement::If { condition, ref accept, ref reject } => {
                let condition = self.word(condition)?;
                self.lower_if(condition, |this, holds| this.block(if holds { accept } else { reject }))?;
            }
            Statement::Switch { selector, ref cases } => {
                let selector = self.word(selector)?;
                self.switch(selector, cases)?;
            }
            Statement::Loop { ref body, ref continuing, break_if } => self.lower_loop(body, continuing, break_if)?,
            Statement::Break => self.leave(ExitKind::Break)?,
            Statement::Continue => self.leave(ExitKind::Continue)?,
            Statement::Return { value } => {
                if let Some(value) = value {
                    let words = self.words(value)?;
                    let first = self.frame().result;
                    self.variables[first..][..words.len()].copy_from_slice(&words);
                }
                self.leave(ExitKind::Return)?;
            }
            Statement::Kill => {
                self.interface.effects.discards = true;
                self.code.ordered(Op::Demote, &[], 0);
            }
            // A group with a barrier is one wave, whose threads all finish an instruction before any starts the next.
            Statement::ControlBarrier(_) | Statement::MemoryBarrier(_) => {}
            Statement::WorkGroupUniformLoad { pointer, result } => {
                let place = self.pointer(pointer)?;
                let words = self.load(&place)?;
                self.set(result, words.into());
            }
            Statement::Store { pointer, value } => {
                let place = self.pointer(pointer)?;
                let words = self.words(value)?;
                self.store(&place, &words)?;
            }
            Statement::Atomic { pointer, fun, value, result } => {
                let words = self.atomic(pointer, fun, value)?;
                result.into_iter().for_each(|result| self.set(result, words.clone().into()));
            }
            Statement::ImageStore { image, coordinate, array_index, value } => {
                self.write_texel(image, coordinate, array_index, value)?;
            }
            Statement::Call { function, ref arguments, result } => {
                let arguments = arguments.iter().map(|&argument| self.operand(argument)).collect::<Result<Vec<_>>>()?;
                let callee = &self.module.functions[function];
                let info = &self.info[function];
                let words = match self.intrinsic(callee, &arguments)? {
                    Some(words) => words,
                    None => self.call(callee, info, arguments)?,
                };
                result.into_iter().for_each(|result| self.set(result, words.clone().into()));
            }
            _ => self.subgroup_statement(statement)?,
        }
        Ok(())
    }

    pub(super) fn call(
        &mut self,
        function: &'a Function,
        info: &'a FunctionInfo,
        arguments: Vec<Operand>,
    ) -> Result<Vec<Value>> {
        let result = self.variables.len();
        let scratch_top = self.scratch_top;
        let zeros = self.zeros(function.result.as_ref().map_or(0, |result| self.shape(result.ty).words))?;
        self.variables.extend(zeros);
        let expressions = vec![None; function.expressions.len()];
        self.charge(expressions.len() / 16)?;
        self.frames.push(CallFrame { function, info, arguments, locals: Vec::new(), expressions, result });
        self.exitable_block(ExitKind::Return, |this| {
            for (handle, local) in function.local_variables.iter() {
                this.code.span = function.local_variables.get_span(handle);
                let first_value = local.init.map(|init| this.words(init)).transpose()?;
                let place = this.variable(this.shape(local.ty), first_value.as_deref())?;
                this.frames.last_mut().expect("it was pushed above").locals.push(place);
            }
            this.block(&function.body)
        })?;
        self.frames.pop();
        self.scratch_top = scratch_top;
        Ok(self.variables.split_off(result))
    }

    fn atomic(
        &mut self,
        pointer: Handle<Expression>,
        function: AtomicFunction,
        value: Handle<Expression>,
    ) -> Result<Vec<Value>> {
        let place = self.pointer(pointer)?;
        let numbers = self.numbers(value);
        let mut operand = self.word(value)?;
        let PlaceBase::Memory(space) = place.base else { return self.refuse("an atomic must be in shared memory") };
        let mut expected = operand;
        let atomic = match function {
            AtomicFunction::Add => Atomic::Fold(ReduceOp::Add(numbers)),
            AtomicFunction::Subtract => {
                operand = self.code.word_with(0, Op::ISub, operand);
                Atomic::Fold(ReduceOp::Add(numbers))
            }
            AtomicFunction::And => Atomic::Fold(ReduceOp::And),
            AtomicFunction::ExclusiveOr => Atomic::Fold(ReduceOp::Xor),
            AtomicFunction::InclusiveOr => Atomic::Fold(ReduceOp::Or),
            AtomicFunction::Min => Atomic::Fold(ReduceOp::Min(numbers)),
            AtomicFunction::Max => Atomic::Fold(ReduceOp::Max(numbers)),
            AtomicFunction::Exchange { compare: None } => Atomic::Exchange,
            AtomicFunction::Exchange { compare: Some(compare) } => {
                expected = self.word(compare)?;
                Atomic::CompareExchange
            }
        };
        let arguments = [self.address(&place), operand, expected];
        let mut words = self.code.ordered(Op::Atomic(atomic, space, place.offset), &arguments, 1);
        if atomic == Atomic::CompareExchange {
            words.push(self.code.op(Op::IEqual, &[words[0], expected]));
        }
        Ok(words)
    }
}
