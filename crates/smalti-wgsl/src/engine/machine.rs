//! A checked program, and the memory that each thread of the device keeps to run it.

use std::cell::RefCell;
use std::sync::Arc;

use smalti::{LANES, Lanes, limits, shader};
use smalti_wgsl_compiler::program::{Input, Instruction, MAX_ROWS, MAX_SCRATCH_WORDS, Op, Program, Register};

use super::interpret::interpret;
use super::masks::ExecutionMasks;
use super::registers::{DecodedSteps, RegisterRow, Registers};
use crate::profile::{BlockCounter, instrument, line_finder};
use crate::resources::BoundResources;
use crate::{FunctionDescriptor, Source};

/// How many programs a thread keeps its memory for.
const MACHINE_CACHE_SIZE: usize = 16;
const MAX_MASK_SLOTS: u32 = 4_096;

pub(crate) struct Executable {
    pub program: Program,
    pub counters: Vec<BlockCounter>,
    pub(super) budget: u64,
    /// The file and line of each loop, after the number of the step that follows it.
    pub(super) loops: Vec<(usize, String)>,
    prologue: DecodedSteps,
    body: DecodedSteps,
}

/// Whether every jump stays inside the program. Only `Repeat` may jump backward, so that the budget ends every program.
fn jumps_are_valid(instructions: &[Instruction]) -> bool {
    instructions.iter().enumerate().all(|(at, &Instruction { mut op, .. })| {
        let allowed = if matches!(op, Op::Repeat { .. }) { 0..at + 1 } else { at + 1..instructions.len() };
        op.target_mut().is_none_or(|target| allowed.contains(&(*target as usize)))
    })
}

impl Executable {
    /// Checks `program` and prepares it to run. `None` if it could not have come from the compiler.
    pub fn new(program: Program, descriptor: &FunctionDescriptor, source: &Source) -> Option<Self> {
        let is_valid = (1..=limits::GROUP_THREADS / LANES).contains(&(program.wave_rows as usize))
            && program.register_rows <= MAX_ROWS
            && program.scratch_words <= MAX_SCRATCH_WORDS
            && program.mask_slots <= MAX_MASK_SLOTS
            && jumps_are_valid(&program.prologue)
            && jumps_are_valid(&program.body);
        if !is_valid {
            return None;
        }
        let (body, counters) =
            if descriptor.profile { instrument(&program.body) } else { (program.body.clone(), Vec::new()) };
        let line_of = line_finder(&source.text);
        let repeats = body.iter().zip(1..).filter(|(one, _)| matches!(one.op, Op::Repeat { .. }));
        let loops = repeats
            .map(|(one, next)| (next, format!("{}:{}", source.name.escape_debug(), line_of(one.span[0]))))
            .collect();
        let steps = |instructions| DecodedSteps::new(instructions, program.register_rows.max(1), program.wave_rows);
        let prologue = steps(&program.prologue)?;
        let body = steps(&body)?;
        Some(Self { program, counters, budget: descriptor.budget, loops, prologue, body })
    }
}

/// The payload, as a stage may touch it.
pub(crate) enum PayloadAccess<'a> {
    Read(&'a [u32]),
    Write(&'a mut [u32]),
}

/// What instructions change, besides registers.
pub(crate) struct MachineState {
    pub masks: ExecutionMasks,
    /// The lanes of each row that may write to buffers and textures: all, but for fragments that are not drawn.
    pub alive: u16,
    pub scratch: Vec<u32>,
    /// The corners of each mesh group's bounds, where a task has given them.
    pub bounds: Vec<Option<[f32; 6]>>,
}

/// A virtual machine: the registers and memory with which one CPU thread runs one program.
pub(crate) struct Machine {
    pub executable: Arc<Executable>,
    pub state: MachineState,
    pub rows: Vec<RegisterRow>,
    /// A fragment's weights of its corners, for each way of interpolating.
    pub weights: [[RegisterRow; 3]; 6],
    /// The serial number of the bindings that the prologue last ran with.
    prepared_for: u64,
    /// Still set if the last run failed.
    is_running: bool,
}

#[shader]
impl Machine {
    fn new(executable: Arc<Executable>) -> Self {
        let program = &executable.program;
        let mut rows = vec![RegisterRow::default(); program.register_rows.max(1) as usize];
        let registers = Registers::new(&mut rows);
        program
            .constants
            .iter()
            .for_each(|&(register, word)| registers.cell(register, 0).set(RegisterRow([word; LANES])));
        if let Some(&(Input::Lane, register)) = program.inputs.first() {
            for row in 0..program.wave_rows as usize {
                registers.cell(register, row).set(RegisterRow(std::array::from_fn(|lane| (row * LANES + lane) as u32)));
            }
        }
        // A whole row can be read from any word on.
        let scratch = vec![0; program.scratch_words as usize + LANES];
        let state = MachineState {
            masks: ExecutionMasks::new(program.mask_slots, program.wave_rows),
            alive: u16::MAX,
            scratch,
            bounds: Vec::new(),
        };
        Self { executable, state, rows, weights: <_>::default(), prepared_for: 0, is_running: false }
    }

    /// The inputs, and the registers to put them in.
    #[inline(always)]
    pub fn inputs(&mut self) -> (&[(Input, Register)], Registers<'_>) {
        (&self.executable.program.inputs, Registers::new(&mut self.rows))
    }

    #[inline(always)]
    pub fn outputs(&mut self) -> (&[Register], Registers<'_>) {
        (&self.executable.program.outputs, Registers::new(&mut self.rows))
    }

    /// Runs the prologue, unless its results still hold.
    #[inline(always)]
    pub fn prepare<S: Lanes>(&mut self, bound: &BoundResources) {
        if self.is_running || self.prepared_for != bound.serial {
            self.state.masks.clear_slots();
            self.state.masks.start(self.executable.program.wave_rows as usize * LANES);
            self.execute::<S>(false, bound, &mut PayloadAccess::Read(&[]));
            self.prepared_for = bound.serial;
        }
    }

    /// Runs the body on the active threads.
    #[inline(always)]
    pub fn run<S: Lanes>(&mut self, bound: &BoundResources, payload: &mut PayloadAccess) {
        self.execute::<S>(true, bound, payload);
    }

    #[inline(always)]
    fn execute<S: Lanes>(&mut self, is_body: bool, bound: &BoundResources, payload: &mut PayloadAccess) {
        let executable = &*self.executable;
        let registers = Registers::new(&mut self.rows);
        let steps = if is_body { &executable.body } else { &executable.prologue };
        self.is_running = true;
        if executable.program.wave_rows == 1 {
            interpret::<S, true>(executable, steps, registers, &mut self.state, bound, payload);
        } else {
            interpret::<S, false>(executable, steps, registers, &mut self.state, bound, payload);
        }
        self.is_running = false;
    }
}

/// Lends this thread's machine for a program.
#[inline]
pub(crate) fn with_machine(executable: &Arc<Executable>, work: impl FnOnce(&mut Machine)) {
    thread_local!(static MACHINES: RefCell<Vec<Machine>> = const { RefCell::new(Vec::new()) });
    MACHINES.with_borrow_mut(|machines| {
        let kept = machines.iter().rposition(|machine| Arc::ptr_eq(&machine.executable, executable));
        let index = kept.unwrap_or_else(|| add_machine(machines, executable));
        work(&mut machines[index]);
    });
}

#[cold]
fn add_machine(machines: &mut Vec<Machine>, executable: &Arc<Executable>) -> usize {
    if machines.len() == MACHINE_CACHE_SIZE {
        machines.remove(0);
    }
    machines.push(Machine::new(executable.clone()));
    machines.len() - 1
}
