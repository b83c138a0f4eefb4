//! Operations across the active lanes of a row. They combine in one order at every level.

use smalti::{Float, LANES, Lanes, Mask, UInt, shader};
use smalti_wgsl_compiler::program::{Numbers, Op, ReduceOp, Scan};

use super::interpret::OpContext;

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(context: OpContext, op: &Op) {
    let OpContext { operands, registers, rows, state, .. } = context;
    for row in rows {
        let value = registers.word::<S>(operands[0], row);
        let active = state.masks.active.row(row);
        let result = match *op {
            Op::Ballot => u32::from(value.ne(0).bits() & active).into(),
            Op::Collect(fold, scan) => collect(fold, scan, Mask::from_bits(active).select(value, identity(fold))),
            _ => value.lane(active.trailing_zeros() as usize % LANES).into(),
        };
        registers.set(operands[1], row, result);
    }
}

#[inline(always)]
fn collect<S: Lanes>(fold: ReduceOp, scan: Scan, mut value: UInt<S>) -> UInt<S> {
    let lane = UInt::<S>::lane_index();
    // A parallel prefix scan: after the step for n, each lane holds the combination of the 2n lanes that end at it.
    // Inactive lanes hold the identity.
    for step in [1, 2, 4, 8] {
        value = lane.lt(step).select(value, combine(fold, value.shuffle(lane - step), value));
    }
    match scan {
        Scan::Reduce => value.shuffle((LANES as u32 - 1).into()),
        Scan::Inclusive => value,
        Scan::Exclusive => lane.eq(0).select(UInt::from(identity(fold)), value.shuffle(lane - 1)),
    }
}

fn identity(fold: ReduceOp) -> u32 {
    match fold {
        ReduceOp::Add(_) | ReduceOp::Or | ReduceOp::Xor | ReduceOp::Max(Numbers::Uint) => 0,
        ReduceOp::And | ReduceOp::Min(Numbers::Uint) => u32::MAX,
        ReduceOp::Mul(Numbers::Float) => 1f32.to_bits(),
        ReduceOp::Mul(_) => 1,
        ReduceOp::Min(Numbers::Float) => f32::INFINITY.to_bits(),
        ReduceOp::Max(Numbers::Float) => f32::NEG_INFINITY.to_bits(),
        ReduceOp::Min(Numbers::Sint) => i32::MAX as u32,
        ReduceOp::Max(Numbers::Sint) => i32::MIN as u32,
    }
}

#[inline(always)]
fn combine<S: Lanes>(fold: ReduceOp, a: UInt<S>, b: UInt<S>) -> UInt<S> {
    let (x, y) = (Float::from_bits(a), Float::from_bits(b));
    match fold {
        ReduceOp::Add(Numbers::Float) => (x + y).to_bits(),
        ReduceOp::Mul(Numbers::Float) => (x * y).to_bits(),
        ReduceOp::Min(Numbers::Float) => x.min(y).to_bits(),
        ReduceOp::Max(Numbers::Float) => x.max(y).to_bits(),
        ReduceOp::Min(Numbers::Sint) => a.to_int().min(b.to_int()).to_uint(),
        ReduceOp::Max(Numbers::Sint) => a.to_int().max(b.to_int()).to_uint(),
        ReduceOp::Add(_) => a + b,
        ReduceOp::Mul(_) => a * b,
        ReduceOp::Min(_) => a.min(b),
        ReduceOp::Max(_) => a.max(b),
        ReduceOp::And => a & b,
        ReduceOp::Or => a | b,
        ReduceOp::Xor => a ^ b,
    }
}
