//! Loads, stores and atomics. Any address is safe: outside its memory, a load gives zeros and a store does nothing.

use std::cell::Cell;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use smalti::__private::BufferWords;
use smalti::{LANES, Lanes, UInt, gather, gather_four, shader};
use smalti_wgsl_compiler::program::{Atomic, MemoryAccess, Numbers, ReduceOp, Register, Space};

use super::bits_of;
use super::interpret::OpContext;
use super::machine::PayloadAccess;
use super::masks::ThreadMask;
use super::registers::{RegisterRow, Registers};

/// A word of memory that can be written through a shared reference.
trait MemoryWord: Sized {
    fn get(&self) -> u32;
    fn set(&self, word: u32);
    /// Replaces the word by a function of it, and returns the old word.
    fn update(&self, change: impl Fn(u32) -> u32) -> u32;
    fn set_row<S: Lanes>(words: &[Self; LANES], row: UInt<S>);
}

/// Memory that only this CPU thread sees.
impl MemoryWord for Cell<u32> {
    #[inline(always)]
    fn get(&self) -> u32 {
        self.get()
    }

    #[inline(always)]
    fn set(&self, word: u32) {
        self.set(word);
    }

    fn update(&self, change: impl Fn(u32) -> u32) -> u32 {
        self.replace(change(self.get()))
    }

    #[inline(always)]
    fn set_row<S: Lanes>(words: &[Self; LANES], row: UInt<S>) {
        let row = row.to_array();
        for lane in 0..LANES {
            words[lane].set(row[lane]);
        }
    }
}

impl MemoryWord for AtomicU32 {
    #[inline(always)]
    fn get(&self) -> u32 {
        self.load(Relaxed)
    }

    #[inline(always)]
    fn set(&self, word: u32) {
        self.store(word, Relaxed);
    }

    fn update(&self, change: impl Fn(u32) -> u32) -> u32 {
        self.update(Relaxed, Relaxed, change)
    }

    #[inline(always)]
    fn set_row<S: Lanes>(words: &[Self; LANES], row: UInt<S>) {
        words.iter().zip(row.to_array()).for_each(|(to, word)| to.store(word, Relaxed));
    }
}

fn cells(words: &mut [u32]) -> &[Cell<u32>] {
    Cell::from_mut(words).as_slice_of_cells()
}

/// The scratch memory or the payload, which only this group writes. Any other space gives an empty slice.
#[inline(always)]
fn group_memory<'a>(space: Space, scratch: &'a mut [u32], payload: &'a mut PayloadAccess) -> &'a [Cell<u32>] {
    match (space, payload) {
        (Space::Scratch, _) => cells(scratch),
        (Space::Payload, PayloadAccess::Write(words)) => cells(words),
        _ => &[],
    }
}

/// Each word's distance from the address, and its register.
#[inline(always)]
fn words_of<'a>(access: &'a MemoryAccess, operands: &'a [Register]) -> impl Iterator<Item = (u32, Register)> {
    let offsets =
        bits_of(access.words.into()).map(|word| access.offset.wrapping_add(access.stride.wrapping_mul(word as u32)));
    offsets.zip(operands[1..].iter().copied())
}

/// How the addresses of a row's active lanes relate, which decides between a scalar access, a vector one and a gather.
#[derive(Clone, Copy)]
enum AddressPattern {
    Uniform(u32),
    /// One after another, from the address that lane 0 would have.
    Contiguous(u32),
    Scattered,
}

#[inline(always)]
fn pattern<S: Lanes>(addresses: &RegisterRow, active: u16) -> AddressPattern {
    let first = active.trailing_zeros() % LANES as u32;
    let address = addresses.0[first as usize];
    let all = UInt::<S>::from_array(addresses.0);
    let start = address.wrapping_sub(first);
    if active & !all.eq(UInt::lane_index() + start).bits() == 0 {
        AddressPattern::Contiguous(start)
    } else if active & !all.eq(address).bits() == 0 {
        AddressPattern::Uniform(address)
    } else {
        AddressPattern::Scattered
    }
}

#[inline(always)]
fn row_at<T>(words: &[T], start: u32) -> Option<&[T; LANES]> {
    words.get(start as usize..)?.first_chunk()
}

#[shader]
#[inline(never)]
pub(super) fn load<S: Lanes>(context: OpContext, table: &[u32], payload: &PayloadAccess, access: &MemoryAccess) {
    let OpContext { operands, registers, rows, state, bound } = context;
    let words: &[u32] = match (access.space, payload) {
        (Space::Buffer(index), _) => bound.buffer(index),
        (Space::Table, _) => table,
        (Space::Scratch, _) => &state.scratch,
        (Space::Payload, PayloadAccess::Read(words)) => words,
        (Space::Payload, PayloadAccess::Write(words)) => words,
        (Space::Writable(index), _) => {
            let words = BufferWords::shared(&bound.writable[usize::from(index)]);
            return load_shared::<S>(words, access, operands, registers, rows, &state.masks.active);
        }
    };
    let one = |address: u32, offset: u32| words.get(address.wrapping_add(offset) as usize).copied().unwrap_or(0);
    if !operands[0].is_varying {
        let address = registers.first(operands[0]);
        for (offset, result) in words_of(access, operands) {
            registers.set::<S>(result, 0, one(address, offset).into());
        }
        return;
    }
    // Several words of one vector are fetched together, if no lane would read past the end.
    let is_vector = access.stride == 1 && !access.words.is_power_of_two() && words.len() >= 4;
    for row in rows {
        let addresses = registers.cell(operands[0], row).get();
        let active = state.masks.active.row(row);
        let all = UInt::<S>::from_array(addresses.0);
        let pattern = pattern::<S>(&addresses, active);
        let starts = all + access.offset;
        if is_vector
            && !matches!(pattern, AddressPattern::Uniform(_))
            && active & starts.gt(words.len() as u32 - 4).bits() == 0
        {
            let four = gather_four(words, starts);
            let mut results = operands[1..].iter();
            for (word, &value) in four.iter().enumerate() {
                if access.words >> word & 1 != 0
                    && let Some(&result) = results.next()
                {
                    registers.set(result, row, value);
                }
            }
            continue;
        }
        for (offset, result) in words_of(access, operands) {
            let value = match pattern {
                AddressPattern::Uniform(address) => one(address, offset).into(),
                AddressPattern::Contiguous(start) if let Some(run) = row_at(words, start.wrapping_add(offset)) => {
                    UInt::from_array(*run)
                }
                _ => (all + offset).lt(words.len() as u32).select(gather(words, all + offset), 0),
            };
            registers.set(result, row, value);
        }
    }
}

/// Other threads may write these words, so they are read one by one.
#[inline(always)]
fn load_shared<S: Lanes>(
    words: &[AtomicU32],
    access: &MemoryAccess,
    operands: &[Register],
    registers: Registers,
    rows: std::ops::Range<usize>,
    active: &ThreadMask,
) {
    let one = |address: u32, offset: u32| words.get(address.wrapping_add(offset) as usize).map_or(0, MemoryWord::get);
    if !operands[0].is_varying {
        let address = registers.first(operands[0]);
        return words_of(access, operands)
            .for_each(|(offset, result)| registers.set::<S>(result, 0, one(address, offset).into()));
    }
    for row in rows.filter(|&row| active.row(row) != 0) {
        let addresses = registers.cell(operands[0], row).get();
        for (offset, result) in words_of(access, operands) {
            let mut loaded = RegisterRow::default();
            for lane in 0..LANES {
                loaded.0[lane] = one(addresses.0[lane], offset);
            }
            registers.cell(result, row).set(loaded);
        }
    }
}

#[shader]
#[inline(never)]
pub(super) fn store<S: Lanes>(context: OpContext, payload: &mut PayloadAccess, access: &MemoryAccess) {
    let OpContext { operands, registers, rows, state, bound } = context;
    let active = &state.masks.active;
    if let Space::Writable(index) = access.space {
        let words = BufferWords::shared(&bound.writable[usize::from(index)]);
        for row in rows {
            store_row::<S>(words, access, operands, registers, row, active.row(row) & state.alive);
        }
    } else {
        let words = group_memory(access.space, &mut state.scratch, payload);
        for row in rows {
            store_row::<S>(words, access, operands, registers, row, active.row(row));
        }
    }
}

/// Stores the active lanes of one row. Of lanes with one address, the last wins.
#[inline(always)]
fn store_row<S: Lanes>(
    words: &[impl MemoryWord],
    access: &MemoryAccess,
    operands: &[Register],
    registers: Registers,
    row: usize,
    active: u16,
) {
    if active == 0 {
        return;
    }
    let addresses = registers.cell(operands[0], row).get();
    let pattern = pattern::<S>(&addresses, active);
    let active = if let AddressPattern::Uniform(_) = pattern { 1 << active.ilog2() } else { active };
    for (offset, value) in words_of(access, operands) {
        if let (AddressPattern::Contiguous(start), u16::MAX) = (pattern, active)
            && let Some(run) = row_at(words, start.wrapping_add(offset))
        {
            MemoryWord::set_row::<S>(run, registers.word(value, row));
            continue;
        }
        let values = registers.cell(value, row).get();
        let one = |lane: usize| {
            if let Some(word) = words.get(addresses.0[lane].wrapping_add(offset) as usize) {
                word.set(values.0[lane]);
            }
        };
        if active == u16::MAX { (0..LANES).for_each(one) } else { bits_of(active).for_each(one) }
    }
}

#[inline(never)]
pub(super) fn atomic(context: OpContext, payload: &mut PayloadAccess, atomic: Atomic, space: Space, offset: u32) {
    let OpContext { operands, registers, rows, state, bound } = context;
    for row in rows {
        let active = state.masks.active.row(row);
        let arguments = [0, 1, 2].map(|at| registers.cell(operands[at], row).get());
        let old = match space {
            Space::Writable(index) => {
                let words = BufferWords::shared(&bound.writable[usize::from(index)]);
                atomic_row(words, atomic, offset, &arguments, active & state.alive)
            }
            _ => atomic_row(group_memory(space, &mut state.scratch, payload), atomic, offset, &arguments, active),
        };
        registers.cell(operands[3], row).set(old);
    }
}

/// Applies an atomic operation lane by lane, in order, and returns the old words.
fn atomic_row(
    words: &[impl MemoryWord],
    atomic: Atomic,
    offset: u32,
    [addresses, values, expected]: &[RegisterRow; 3],
    active: u16,
) -> RegisterRow {
    let mut olds = RegisterRow::default();
    for lane in bits_of(active) {
        let Some(word) = words.get(addresses.0[lane].wrapping_add(offset) as usize) else { continue };
        let value = values.0[lane];
        olds.0[lane] = word.update(|old| match atomic {
            Atomic::Fold(ReduceOp::Add(_)) => old.wrapping_add(value),
            Atomic::Fold(ReduceOp::Mul(_)) => old.wrapping_mul(value),
            Atomic::Fold(ReduceOp::Min(Numbers::Sint)) => (old as i32).min(value as i32) as u32,
            Atomic::Fold(ReduceOp::Max(Numbers::Sint)) => (old as i32).max(value as i32) as u32,
            Atomic::Fold(ReduceOp::Min(_)) => old.min(value),
            Atomic::Fold(ReduceOp::Max(_)) => old.max(value),
            Atomic::Fold(ReduceOp::And) => old & value,
            Atomic::Fold(ReduceOp::Or) => old | value,
            Atomic::Fold(ReduceOp::Xor) => old ^ value,
            Atomic::CompareExchange if old != expected.0[lane] => old,
            Atomic::Exchange | Atomic::CompareExchange => value,
        });
    }
    olds
}

#[inline(never)]
pub(super) fn length(OpContext { operands, registers, bound, .. }: OpContext, space: Space) {
    let words = match space {
        Space::Buffer(index) => bound.buffer(index).len(),
        Space::Writable(index) => bound.writable[usize::from(index)].len(),
        Space::Table | Space::Scratch | Space::Payload => 0,
    };
    registers.cell(operands[0], 0).set(RegisterRow([words as u32; LANES]));
}
