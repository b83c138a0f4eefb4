//! The vertex stage.

use smalti::__private::{VertexRun, WordSource};
use smalti::{LANES, Lanes, Mask, UInt, shader};
use smalti_wgsl_compiler::program::Input;

use crate::engine::{Machine, PayloadAccess};
use crate::resources::BoundResources;

struct VertexOutputs<F>(F);

impl<S: Lanes, F: Fn(usize) -> UInt<S>> WordSource<S> for VertexOutputs<F> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.0(at)
    }
}

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(machine: &mut Machine, bound: &BoundResources, mut run: VertexRun) {
    let wave = machine.executable.program.wave_rows as usize * LANES;
    for first in (0..run.count()).step_by(wave) {
        let count = wave.min(run.count() - first);
        let (inputs, registers) = machine.inputs();
        for &(input, register) in inputs {
            for row in 0..count.div_ceil(LANES) {
                let word = match input {
                    Input::VertexIndex => run.index::<S>(first / LANES + row),
                    Input::Fetched(word) => run.input(first / LANES + row, word as usize),
                    Input::InstanceIndex => run.instance().into(),
                    _ => break,
                };
                registers.set(register, row, word);
            }
        }
        machine.state.masks.start(count);
        machine.run::<S>(bound, &mut PayloadAccess::Read(&[]));
        let (outputs, registers) = machine.outputs();
        for row in 0..count.div_ceil(LANES) {
            let mut words = VertexOutputs(|at: usize| registers.word::<S>(outputs[at], row));
            run.push_vertices(Mask::first(count - row * LANES), &mut words);
        }
    }
}
