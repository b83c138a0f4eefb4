//! What a thread learns from its neighbours: subgroup operations and derivatives.

use naga::{CollectiveOperation, DerivativeAxis, Direction, GatherMode, Statement, SubgroupOperation};

use super::{Lowering, Result};
use crate::ir::{Definition, Value};
use crate::program::{Input, LANES, Op, ReduceOp, Scan, Weights};

/// The cost up to which a value is computed again for a neighbouring pixel. Beyond it, quads are cheaper.
const MAX_RECOMPUTED_COST: u32 = 24;

impl Lowering<'_> {
    pub(super) fn subgroup_statement(&mut self, statement: &Statement) -> Result {
        let (result, words): (_, Vec<_>) = match *statement {
            Statement::SubgroupBallot { result, predicate } => {
                let zero = self.code.word(0);
                let holds = match predicate {
                    Some(predicate) => self.word(predicate)?,
                    None => self.code.not(zero),
                };
                (result, vec![self.code.ordered(Op::Ballot, &[holds], 1)[0], zero, zero, zero])
            }
            Statement::SubgroupGather { mode, argument, result } => {
                let words = self.words(argument)?;
                let lane = self.lane_to_read(mode)?;
                let read = |&word| match lane {
                    Some(lane) => self.code.ordered(Op::Shuffle, &[word, lane], 1)[0],
                    None => self.code.ordered(Op::First, &[word], 1)[0],
                };
                (result, words.iter().map(read).collect())
            }
            Statement::SubgroupCollectiveOperation { op, collective_op, argument, result } => {
                let words = self.words(argument)?;
                let numbers = self.numbers(argument);
                let fold = match op {
                    SubgroupOperation::All | SubgroupOperation::And => ReduceOp::And,
                    SubgroupOperation::Any | SubgroupOperation::Or => ReduceOp::Or,
                    SubgroupOperation::Xor => ReduceOp::Xor,
                    SubgroupOperation::Add => ReduceOp::Add(numbers),
                    SubgroupOperation::Mul => ReduceOp::Mul(numbers),
                    SubgroupOperation::Min => ReduceOp::Min(numbers),
                    SubgroupOperation::Max => ReduceOp::Max(numbers),
                };
                let scan = match collective_op {
                    CollectiveOperation::Reduce => Scan::Reduce,
                    CollectiveOperation::InclusiveScan => Scan::Inclusive,
                    CollectiveOperation::ExclusiveScan => Scan::Exclusive,
                };
                (result, words.iter().map(|&word| self.code.ordered(Op::Collect(fold, scan), &[word], 1)[0]).collect())
            }
            _ => return self.refuse("this kind of statement is not supported"),
        };
        self.set(result, words.into());
        Ok(())
    }

    pub(super) fn subgroup_lane(&mut self) -> Value {
        let lane = self.code.input(Input::Lane);
        self.code.with_word(Op::And, lane, LANES - 1)
    }

    /// The lane that a gather reads; `None` for the first active one.
    fn lane_to_read(&mut self, mode: GatherMode) -> Result<Option<Value>> {
        let own = self.subgroup_lane();
        self.interface.effects.needs_quads |= matches!(mode, GatherMode::QuadBroadcast(_) | GatherMode::QuadSwap(_));
        let (op, from, by) = match mode {
            GatherMode::BroadcastFirst => return Ok(None),
            GatherMode::Broadcast(lane) | GatherMode::Shuffle(lane) => return self.word(lane).map(Some),
            GatherMode::ShuffleDown(by) => (Op::IAdd, own, self.word(by)?),
            GatherMode::ShuffleUp(by) => (Op::ISub, own, self.word(by)?),
            GatherMode::ShuffleXor(by) => (Op::Xor, own, self.word(by)?),
            GatherMode::QuadBroadcast(lane) => (Op::Or, self.code.with_word(Op::And, own, !3), self.word(lane)?),
            GatherMode::QuadSwap(Direction::X) => (Op::Xor, own, self.code.word(1)),
            GatherMode::QuadSwap(Direction::Y) => (Op::Xor, own, self.code.word(2)),
            GatherMode::QuadSwap(Direction::Diagonal) => (Op::Xor, own, self.code.word(3)),
        };
        Ok(Some(self.code.op(op, &[from, by])))
    }

    pub(super) fn derivative(&mut self, axis: DerivativeAxis, word: Value) -> Value {
        if axis == DerivativeAxis::Width {
            let both = [0, 1].map(|axis| {
                let (change, _) = self.change(axis, word);
                self.code.abs(change)
            });
            return self.code.op(Op::Add, &both);
        }
        let axis = u8::from(axis == DerivativeAxis::Y);
        let (change, is_signed) = self.change(axis, word);
        let side = if is_signed { self.code.float(1.0) } else { self.code.input(Input::Side(axis)) };
        self.code.op(Op::Mul, &[change, side])
    }

    /// The changes of some words across or down their quad, all forward or all backward.
    pub(super) fn changes(&mut self, axis: u8, words: &[Value]) -> Vec<Value> {
        let others: Option<Vec<_>> =
            words.iter().map(|&word| self.at_neighbour(axis, word, &mut { MAX_RECOMPUTED_COST })).collect();
        match others {
            Some(others) => self.code.each(Op::Sub, &others, words),
            None => words.iter().map(|&word| self.in_quad(axis, word)).collect(),
        }
    }

    /// The change across or down the quad, and whether it has the derivative's sign.
    fn change(&mut self, axis: u8, word: Value) -> (Value, bool) {
        match self.at_neighbour(axis, word, &mut { MAX_RECOMPUTED_COST }) {
            Some(other) => (self.code.op(Op::Sub, &[other, word]), false),
            None => (self.in_quad(axis, word), true),
        }
    }

    fn in_quad(&mut self, axis: u8, word: Value) -> Value {
        self.interface.effects.needs_quads = true;
        self.code.ordered(Op::Derivative(axis), &[word], 1)[0]
    }

    /// Computes a value again from the attributes at the neighbouring pixel, if it is a short formula of them. Then
    /// fragments need no quads, in which small triangles waste most lanes.
    fn at_neighbour(&mut self, axis: u8, word: Value, budget: &mut u32) -> Option<Value> {
        let weights = [Weights::Across, Weights::Down][usize::from(axis)];
        match self.code.value_info(word).definition.clone() {
            Definition::Input(Input::Interpolated(at, Weights::Centre)) => {
                Some(self.code.input(Input::Interpolated(at, weights)))
            }
            Definition::Input(Input::Weight(at, Weights::Centre)) => Some(self.code.input(Input::Weight(at, weights))),
            Definition::Input(Input::Flat(_) | Input::Primitive(_) | Input::FrontFacing | Input::PrimitiveIndex) => {
                Some(word)
            }
            Definition::Input(_) => None,
            _ if self.code.value_info(word).is_hoisted => Some(word),
            Definition::Pure(op, arguments) if !matches!(op, Op::Load(_)) => {
                *budget = budget.checked_sub(op.cost())?;
                let others = arguments.iter().map(|&argument| self.at_neighbour(axis, argument, budget));
                let others: Vec<_> = others.collect::<Option<_>>()?;
                Some(self.code.op(op, &others))
            }
            _ => None,
        }
    }
}
