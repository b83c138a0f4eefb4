//! Operations across the active lanes of a row. They combine in one order at every level.

use smalti::{Float, LANES, Lanes, Mask, UInt, shader};
use smalti_wgsl_compiler::program::{Fold, Numbers, Op, Scan};

use super::interpret::Context;

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(context: Context, op: &Op) {
    let Context { operands, registers, rows, state, .. } = context;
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
fn collect<S: Lanes>(fold: Fold, scan: Scan, mut value: UInt<S>) -> UInt<S> {
    let lane = UInt::<S>::lane_index();
    for step in [1, 2, 4, 8] {
        value = lane.lt(step).select(value, combine(fold, value.shuffle(lane - step), value));
    }
    match scan {
        Scan::Reduce => value.shuffle((LANES as u32 - 1).into()),
        Scan::Inclusive => value,
        Scan::Exclusive => lane.eq(0).select(UInt::from(identity(fold)), value.shuffle(lane - 1)),
    }
}

fn identity(fold: Fold) -> u32 {
    match fold {
        Fold::Add(_) | Fold::Or | Fold::Xor | Fold::Max(Numbers::Uint) => 0,
        Fold::And | Fold::Min(Numbers::Uint) => u32::MAX,
        Fold::Mul(Numbers::Float) => 1f32.to_bits(),
        Fold::Mul(_) => 1,
        Fold::Min(Numbers::Float) => f32::INFINITY.to_bits(),
        Fold::Max(Numbers::Float) => f32::NEG_INFINITY.to_bits(),
        Fold::Min(Numbers::Sint) => i32::MAX as u32,
        Fold::Max(Numbers::Sint) => i32::MIN as u32,
    }
}

#[inline(always)]
fn combine<S: Lanes>(fold: Fold, a: UInt<S>, b: UInt<S>) -> UInt<S> {
    let (x, y) = (Float::from_bits(a), Float::from_bits(b));
    match fold {
        Fold::Add(Numbers::Float) => (x + y).to_bits(),
        Fold::Mul(Numbers::Float) => (x * y).to_bits(),
        Fold::Min(Numbers::Float) => x.min(y).to_bits(),
        Fold::Max(Numbers::Float) => x.max(y).to_bits(),
        Fold::Min(Numbers::Sint) => a.to_int().min(b.to_int()).to_uint(),
        Fold::Max(Numbers::Sint) => a.to_int().max(b.to_int()).to_uint(),
        Fold::Add(_) => a + b,
        Fold::Mul(_) => a * b,
        Fold::Min(_) => a.min(b),
        Fold::Max(_) => a.max(b),
        Fold::And => a & b,
        Fold::Or => a | b,
        Fold::Xor => a ^ b,
    }
}
