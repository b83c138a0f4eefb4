//! The registers, and a cursor over instructions whose operands are known to lie among them.
//!
//! Arithmetic is two loads and a store for each vector instruction, so it skips the bounds checks that all else makes.
//! [`DecodedSteps::new`] makes them once instead; with them, the benchmark's kernel takes 45% longer.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ops::Range;

use smalti::{Float, LANES, Lanes, UInt};
use smalti_wgsl_compiler::program::{Instruction, Op, Register};

/// The most operands of an arithmetic instruction.
const INLINE_OPERANDS: usize = 7;
const ROW_BYTES: usize = size_of::<RegisterRow>();

/// One word for each lane.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct RegisterRow(pub [u32; LANES]);

#[derive(Clone, Copy)]
pub(crate) struct Registers<'a>(&'a [Cell<RegisterRow>]);

impl<'a> Registers<'a> {
    #[inline(always)]
    pub fn new(rows: &'a mut [RegisterRow]) -> Self {
        Self(Cell::from_mut(rows).as_slice_of_cells())
    }

    #[inline(always)]
    pub fn cell(self, register: Register, row: usize) -> &'a Cell<RegisterRow> {
        &self.0[register.row as usize + if register.is_varying { row } else { 0 }]
    }

    #[inline(always)]
    pub fn word<S: Lanes>(self, register: Register, row: usize) -> UInt<S> {
        UInt::from_array(self.cell(register, row).get().0)
    }

    #[inline(always)]
    pub fn float<S: Lanes>(self, register: Register, row: usize) -> Float<S> {
        Float::from_bits(self.word(register, row))
    }

    #[inline(always)]
    pub fn set<S: Lanes>(self, register: Register, row: usize, word: UInt<S>) {
        self.cell(register, row).set(RegisterRow(word.to_array()));
    }

    /// The first lane.
    #[inline(always)]
    pub fn first(self, register: Register) -> u32 {
        self.cell(register, 0).get().0[0]
    }
}

#[repr(align(64))]
struct DecodedStep {
    op: Op,
    /// Where the first operands start, in bytes.
    offsets: [u32; INLINE_OPERANDS],
    /// All ones for each operand that varies, and zero for a uniform one. ANDed with a row's offset, it keeps a uniform
    /// operand on its only row without a branch.
    varying: [i8; INLINE_OPERANDS],
    /// Where its operands start in [`DecodedSteps::operands`].
    first_operand: u32,
    operands: u8,
    /// Whether the next step has the same operation, and so can run without being dispatched again.
    is_repeated: bool,
}

/// Instructions whose operands all lie in `register_rows`, for every row of the wave.
pub(crate) struct DecodedSteps {
    steps: Vec<DecodedStep>,
    operands: Vec<Register>,
    register_rows: usize,
    wave_rows: usize,
}

impl DecodedSteps {
    pub fn new(instructions: &[Instruction], register_rows: u32, wave_rows: u32) -> Option<Self> {
        let mut steps = Vec::<DecodedStep>::new();
        let mut operands = Vec::new();
        let fits = |register: &Register| {
            register.row.saturating_add(if register.is_varying { wave_rows } else { 1 }) <= register_rows
        };
        for Instruction { op, operands: own, .. } in instructions {
            let mut offsets = [0; INLINE_OPERANDS];
            let mut varying = [0; INLINE_OPERANDS];
            for (at, register) in own.iter().take(INLINE_OPERANDS).enumerate() {
                offsets[at] = register.row.checked_mul(ROW_BYTES as u32)?;
                varying[at] = -i8::from(register.is_varying);
            }
            let first_operand = operands.len().try_into().ok()?;
            let count = own.len().try_into().ok()?;
            if let Some(last) = steps.last_mut() {
                last.is_repeated = last.op == *op;
            }
            steps.push(DecodedStep { op: *op, offsets, varying, first_operand, operands: count, is_repeated: false });
            operands.extend(own);
        }
        let is_valid = register_rows > 0 && wave_rows > 0 && operands.iter().all(fits) && !steps.is_empty();
        is_valid.then_some(Self {
            steps,
            operands,
            register_rows: register_rows as usize,
            wave_rows: wave_rows as usize,
        })
    }
}

/// A place in some steps. With `SINGLE_ROW`, only the first row of a wave is worked on.
pub(crate) struct StepCursor<'a, const SINGLE_ROW: bool> {
    all: &'a DecodedSteps,
    registers: Registers<'a>,
    step: &'a DecodedStep,
    rest: std::slice::Iter<'a, DecodedStep>,
    /// The rows that arithmetic works on, in bytes: at least one, and all inside the wave.
    start: usize,
    end: usize,
}

impl<'a, const SINGLE_ROW: bool> StepCursor<'a, SINGLE_ROW> {
    #[inline(always)]
    pub fn new(all: &'a DecodedSteps, registers: Registers<'a>) -> Self {
        assert!(registers.0.len() >= all.register_rows);
        Self { all, registers, step: &all.steps[0], rest: all.steps.iter(), start: 0, end: ROW_BYTES }
    }

    #[inline(always)]
    pub fn advance(&mut self) -> &'a Op {
        self.step = self.rest.next().expect("a program ends with a stop");
        &self.step.op
    }

    /// The number of the next step.
    #[inline(always)]
    pub fn place(&self) -> usize {
        self.all.steps.len() - self.rest.len()
    }

    #[inline(always)]
    pub fn jump(&mut self, target: u32) {
        self.rest = self.all.steps[target as usize..].iter();
    }

    #[inline(always)]
    pub fn operands(&self) -> &'a [Register] {
        &self.all.operands[self.step.first_operand as usize..][..self.step.operands.into()]
    }

    #[inline(always)]
    pub fn rows(&self) -> Range<usize> {
        if SINGLE_ROW { 0..1 } else { self.start / ROW_BYTES..self.end / ROW_BYTES }
    }

    #[inline(always)]
    pub fn set_rows(&mut self, rows: Range<usize>) {
        assert!(rows.start < rows.end && rows.end <= self.all.wave_rows);
        self.start = rows.start * ROW_BYTES;
        self.end = rows.end * ROW_BYTES;
    }

    /// A row of one of the first operands. One past the wave means the last.
    #[inline(always)]
    pub fn cell(&self, operand: usize, row: usize) -> &'a Cell<RegisterRow> {
        // SAFETY: the row lies in the wave.
        unsafe {
            self.cell_unchecked(operand, if SINGLE_ROW { 0 } else { row.min(self.all.wave_rows - 1) * ROW_BYTES })
        }
    }

    /// # Safety
    /// `row_bytes` is where a row of the wave starts.
    #[inline(always)]
    unsafe fn cell_unchecked(&self, operand: usize, row_bytes: usize) -> &'a Cell<RegisterRow> {
        let offset = self.step.offsets[operand] as usize;
        let varying = self.step.varying[operand] as usize;
        // SAFETY: `DecodedSteps::new` found every row of every operand, and row 0 for those that the step lacks, inside
        // `register_rows`; `new` found that many registers.
        unsafe { &*self.registers.0.as_ptr().byte_add(offset).byte_add(row_bytes & varying) }
    }

    /// Sets the operand after the first `N` to a function of those, in this step and in all like it that follow.
    #[inline(always)]
    pub fn compute<S: Lanes, const N: usize>(&mut self, function: impl Fn([UInt<S>; N]) -> UInt<S> + Copy) {
        loop {
            let is_repeated = self.step.is_repeated;
            self.compute_one(function);
            if !is_repeated {
                return;
            }
            self.advance();
        }
    }

    /// Computes this step for each row, or only once if its result is uniform.
    #[inline(always)]
    fn compute_one<S: Lanes, const N: usize>(&self, function: impl Fn([UInt<S>; N]) -> UInt<S>) {
        // A copy, which the compiler knows that no store changes.
        let step = DecodedStep { op: Op::Stop, ..*self.step };
        let this = StepCursor::<SINGLE_ROW> { step: &step, rest: self.rest.clone(), ..*self };
        let (mut at, end) = if SINGLE_ROW { (0, 0) } else { (self.start, self.end & step.varying[N] as usize) };
        loop {
            let mut arguments = [UInt::from(0); N];
            for (operand, argument) in arguments.iter_mut().enumerate() {
                // SAFETY: `at` is 0, `start`, or a row between that and `end`.
                *argument = UInt::from_array(unsafe { this.cell_unchecked(operand, at) }.get().0);
            }
            // SAFETY: as above.
            unsafe { this.cell_unchecked(N, at) }.set(RegisterRow(function(arguments).to_array()));
            at += ROW_BYTES;
            if at >= end {
                return;
            }
        }
    }
}
