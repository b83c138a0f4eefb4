//! The interpreter's loop. `masks.rs` explains the control flow.

use std::ops::Range;

use smalti::{Float, LANES, Lanes, Mask, UInt, shader};
use smalti_wgsl_compiler::program::{Jump, Op, Register};

use super::machine::{Executable, MachineState, PayloadAccess};
use super::registers::{DecodedSteps, RegisterRow, Registers, StepCursor};
use super::{bounds, fail, memory, subgroups, textures};
use crate::resources::BoundResources;

/// The largest float that fits an `i32`, where WGSL's conversion saturates.
const MAX_I32_FLOAT: f32 = 2_147_483_520.0;
/// The largest float that fits a `u32`.
const MAX_U32_FLOAT: f32 = 4_294_967_040.0;

/// One instruction that is not arithmetic, and all that it may touch.
pub(super) struct OpContext<'a> {
    pub operands: &'a [Register],
    pub registers: Registers<'a>,
    /// The rows that have an active thread, and any between them.
    pub rows: Range<usize>,
    pub state: &'a mut MachineState,
    pub bound: &'a BoundResources,
}

/// The result of an arithmetic instruction, as the bits that go into a register.
trait IntoWord<S: Lanes> {
    fn word(self) -> UInt<S>;
}

macro_rules! words {
    ($($lanes:ty: $value:ident => $word:expr;)*) => {$(
        impl<S: Lanes> IntoWord<S> for $lanes {
            #[inline(always)]
            fn word(self) -> UInt<S> {
                let $value = self;
                $word
            }
        }
    )*};
}

words! {
    UInt<S>: word => word;
    smalti::Int<S>: int => int.to_uint();
    Float<S>: float => float.to_bits();
    Mask<S>: mask => mask.select(UInt::from(u32::MAX), 0);
    [u32; LANES]: words => UInt::from_array(words);
}

/// Applies an operation that not every SIMD level has an instruction for. The optimiser vectorises it where it can.
#[inline(always)]
fn lane_by_lane<S: Lanes>(a: UInt<S>, b: UInt<S>, function: impl Fn(u32, u32) -> u32) -> [u32; LANES] {
    let mut a = a.to_array();
    let b = b.to_array();
    for lane in 0..LANES {
        a[lane] = function(a[lane], b[lane]);
    }
    a
}

/// Runs `steps` on the active threads.
#[shader]
#[inline(never)]
pub(super) fn interpret<S: Lanes, const SINGLE_ROW: bool>(
    executable: &Executable,
    steps: &DecodedSteps,
    registers: Registers,
    state: &mut MachineState,
    bound: &BoundResources,
    payload: &mut PayloadAccess,
) {
    let mut cursor = StepCursor::<SINGLE_ROW>::new(steps, registers);
    let Some(rows) = state.masks.rows::<SINGLE_ROW>() else { return };
    cursor.set_rows(rows);
    let mut budget = if bound.overrun_at.get().is_some() { 0 } else { executable.budget };

    macro_rules! compute {
        ($convert:path, |$($name:ident),*| $value:expr) => {
            cursor.compute(#[inline(always)] |[$($name),*]: [UInt<S>; _]| {
                $(let $name = $convert($name);)*
                IntoWord::<S>::word($value)
            })
        };
    }
    macro_rules! floats { ($($rest:tt)*) => { compute!(Float::from_bits, $($rest)*) } }
    macro_rules! uints { ($($rest:tt)*) => { compute!(std::convert::identity, $($rest)*) } }
    macro_rules! ints { ($($rest:tt)*) => { compute!(UInt::to_int, $($rest)*) } }
    macro_rules! context {
        () => {
            OpContext { operands: cursor.operands(), registers, rows: cursor.rows(), state, bound }
        };
    }
    // After the active threads have changed: narrows the rows to those that have one, or jumps if none has.
    macro_rules! resume_or_jump {
        ($target:expr) => {
            match state.masks.rows::<SINGLE_ROW>() {
                Some(_) if SINGLE_ROW => {}
                Some(rows) => cursor.set_rows(rows),
                None => cursor.jump($target),
            }
        };
    }

    loop {
        match *cursor.advance() {
            Op::Add => floats!(|a, b| a + b),
            Op::Sub => floats!(|a, b| a - b),
            Op::Mul => floats!(|a, b| a * b),
            Op::Div => floats!(|a, b| a / b),
            Op::MulAdd => floats!(|a, b, c| a * b + c),
            Op::MulSub => floats!(|a, b, c| a * b - c),
            Op::SubMul => floats!(|a, b, c| c - a * b),
            Op::Dot2 => floats!(|a, b, c, d| a * b + c * d),
            Op::Cross2 => floats!(|a, b, c, d| a * b - c * d),
            Op::Dot3 => floats!(|a, b, c, d, e, f| a * b + c * d + e * f),
            Op::Mul3 => floats!(|a, b, c| a * b * c),
            Op::Mul3Add => floats!(|a, b, c, d| a * b * c + d),
            Op::Min => floats!(|a, b| a.min(b)),
            Op::Max => floats!(|a, b| a.max(b)),
            Op::Clamp => floats!(|a, low, high| a.clamp(low, high)),
            Op::Sqrt => floats!(|a| a.sqrt()),
            Op::InverseSqrt => floats!(|a| 1.0 / a.sqrt()),
            Op::Floor => floats!(|a| a.floor()),
            Op::Ceil => floats!(|a| a.ceil()),
            Op::Round => floats!(|a| a.round()),
            Op::Exp2 => floats!(|a| a.exp2()),
            Op::Log2 => floats!(|a| a.log2()),
            Op::Pow => floats!(|a, b| a.pow(b)),
            Op::Sin => floats!(|a| a.sin()),
            Op::Cos => floats!(|a| a.cos()),
            Op::Atan2 => floats!(|a, b| a.atan2(b)),
            Op::Equal => floats!(|a, b| a.eq(b)),
            Op::Less => floats!(|a, b| a.lt(b)),
            Op::LessEqual => floats!(|a, b| a.le(b)),
            Op::ToInt => floats!(|a| Float::from(MAX_I32_FLOAT).min(a).to_int()),
            Op::ToUint => floats!(|a| Float::from(MAX_U32_FLOAT).min(a).to_uint()),
            Op::ToHalf => floats!(|a| a.to_half()),
            Op::FromInt => ints!(|a| a.to_float()),
            Op::FromUint => uints!(|a| a.to_float()),
            Op::FromHalf => uints!(|a| Float::from_half(a)),
            Op::IAdd => uints!(|a, b| a + b),
            Op::ISub => uints!(|a, b| a - b),
            Op::IMul => uints!(|a, b| a * b),
            Op::MulHigh => uints!(|a, b| lane_by_lane(a, b, |a, b| ((u64::from(a) * u64::from(b)) >> 32) as u32)),
            Op::UDiv => uints!(|a, b| a / b),
            Op::SDiv => ints!(|a, b| a / b),
            Op::And => uints!(|a, b| a & b),
            Op::Or => uints!(|a, b| a | b),
            Op::Xor => uints!(|a, b| a ^ b),
            Op::Shl => uints!(|a, b| a.shl_each(b)),
            Op::UShr => uints!(|a, b| a.shr_each(b)),
            Op::SShr => ints!(|a, b| a.shr_each(b)),
            Op::UMin => uints!(|a, b| a.min(b)),
            Op::UMax => uints!(|a, b| a.max(b)),
            Op::SMin => ints!(|a, b| a.min(b)),
            Op::SMax => ints!(|a, b| a.max(b)),
            Op::IEqual => uints!(|a, b| a.eq(b)),
            Op::ULess => uints!(|a, b| a.lt(b)),
            Op::SLess => ints!(|a, b| a.lt(b)),
            Op::CountOnes => uints!(|a| lane_by_lane(a, a, |a, _| a.count_ones())),
            Op::LeadingZeros => uints!(|a| lane_by_lane(a, a, |a, _| a.leading_zeros())),
            Op::ReverseBits => uints!(|a| lane_by_lane(a, a, |a, _| a.reverse_bits())),
            Op::Select => uints!(|condition, yes, no| (condition & yes) | (!condition & no)),
            Op::Copy => uints!(|a| a),
            Op::Move => {
                for row in cursor.rows() {
                    let from = UInt::<S>::from_array(cursor.cell(0, row).get().0);
                    let to = cursor.cell(1, row);
                    let active = Mask::from_bits(state.masks.active.row(row));
                    to.set(RegisterRow(active.select(from, UInt::from_array(to.get().0)).to_array()));
                }
            }

            Op::Load(ref access) => memory::load::<S>(context!(), &executable.program.table, payload, access),
            Op::Store(ref access) => memory::store::<S>(context!(), payload, access),
            Op::Atomic(atomic, space, offset) => memory::atomic(context!(), payload, atomic, space, offset),
            Op::Length(space) => memory::length(context!(), space),
            Op::Clear { first, words } => {
                // Counted as one instruction, a large array in a loop would stretch the budget to days.
                budget = budget.saturating_sub(u64::from(words) / LANES as u64);
                state.scratch[first as usize..][..words as usize].fill(0);
            }
            Op::Sample(ref sampling) => textures::sample::<S>(context!(), sampling),
            Op::ReadTexel(image, numbers) => textures::read::<S>(context!(), image, numbers),
            Op::WriteTexel(image, numbers) => textures::write::<S>(context!(), image, numbers),
            Op::Extent(image) => textures::extent(context!(), image),
            Op::Derivative(axis) => {
                // A quad is four consecutive lanes, in which bit 0 of the lane is x and bit 1 is y.
                let lane = UInt::<S>::lane_index();
                let bit = 1 << (axis & 1);
                floats!(|a| a.shuffle(lane | bit) - a.shuffle(lane & !bit));
            }
            Op::Shuffle => uints!(|a, lane| a.shuffle(lane)),
            ref op @ (Op::Ballot | Op::First | Op::Collect(..)) => subgroups::run::<S>(context!(), op),
            Op::ProjectBox => bounds::project::<S>(context!()),
            Op::Bound => bounds::record(context!()),
            Op::Demote => state.alive &= !state.masks.active.row(0),

            Op::If { wanted, to: Jump { slot, target } } => {
                let flip = if wanted { 0 } else { u16::MAX };
                let taken = |row| UInt::<S>::from_array(cursor.cell(0, row).get().0).to_int().lt(0).bits() ^ flip;
                if state.masks.split::<SINGLE_ROW>(slot, cursor.rows(), taken) {
                    resume_or_jump!(target);
                } else {
                    cursor.jump(target);
                }
            }
            Op::Else(Jump { slot, target }) => {
                state.masks.change::<SINGLE_ROW>(slot, swap);
                resume_or_jump!(target);
            }
            Op::End(Jump { slot, target }) => {
                state.masks.change::<SINGLE_ROW>(slot, reconverge);
                resume_or_jump!(target);
            }
            Op::Exit(Jump { slot, target }) => {
                state.masks.change::<SINGLE_ROW>(slot, park);
                cursor.jump(target);
            }
            Op::Discard { target } => {
                state.alive &= !state.masks.active.row(0);
                state.masks.start_row(0);
                cursor.jump(target);
            }
            Op::Branch { wanted, target } => {
                if (cursor.cell(0, 0).get().0[0] != 0) != wanted {
                    cursor.jump(target);
                }
            }
            Op::Goto { target } => cursor.jump(target),
            Op::Repeat { target } => {
                // Charge the loop's whole length for each row, whichever branches ran.
                let iteration_cost = (cursor.place() - target as usize) * cursor.rows().len();
                let Some(left) = budget.checked_sub(iteration_cost as u64) else {
                    overrun(executable, bound, cursor.place());
                };
                budget = left;
                cursor.jump(target);
            }
            Op::Count(counter) => {
                executable.counters[counter as usize].count(cursor.rows().len(), state.masks.active.count())
            }
            Op::Stop => return,
        }
    }
}

#[inline(always)]
fn swap(active: u64, waiting: u64) -> (u64, u64) {
    (waiting, active)
}

#[inline(always)]
fn reconverge(active: u64, waiting: u64) -> (u64, u64) {
    (active | waiting, 0)
}

#[inline(always)]
fn park(active: u64, waiting: u64) -> (u64, u64) {
    (0, active | waiting)
}

#[cold]
fn overrun(Executable { program, budget, loops, .. }: &Executable, bound: &BoundResources, place: usize) -> ! {
    let place = *bound.overrun_at.get_or_init(|| place);
    let line = loops.iter().find(|(after, _)| *after == place).map_or("", |(_, line)| line);
    fail(format!("`{}` has spent its budget of {budget} instructions, in the loop at {line}", program.interface.name))
}
