//! Workgroups, as the compute, task and mesh stages all have them.

use smalti::__private::ComputeRun;
use smalti::{LANES, Lanes, shader};
use smalti_wgsl_compiler::program::Input;

use crate::engine::{Machine, PayloadAccess, fail};
use crate::resources::BoundResources;

pub(super) struct Workgroup {
    pub position: [u32; 3],
    /// The size of the grid. A mesh group that was launched with bounds has none.
    pub grid: Option<[u32; 3]>,
    /// How many threads it has along each axis, if the edge of the grid cuts it.
    pub cut_to: Option<[u32; 3]>,
}

fn position(index: u32, [width, height, _]: [u32; 3]) -> [u32; 3] {
    [index % width, index / width % height, index / width / height]
}

/// Runs a group wave by wave, and gives the first thread's outputs.
#[shader]
#[inline(never)]
pub(super) fn run_group<S: Lanes>(
    machine: &mut Machine,
    bound: &BoundResources,
    group: &Workgroup,
    mut payload: PayloadAccess,
) -> [u32; 3] {
    let program = &machine.executable.program;
    let sides = program.interface.threads;
    let wave = program.wave_rows * LANES as u32;
    let mut outputs = [0; 3];
    let threads: u32 = sides.iter().product();
    machine.state.scratch[..program.workgroup_words as usize].fill(0);
    for first in (0..threads).step_by(wave as usize) {
        let (inputs, registers) = machine.inputs();
        for &(input, register) in inputs {
            let word = match (input, group.grid) {
                (Input::FirstThread, _) => first,
                (Input::Group(axis), _) => group.position[usize::from(axis)],
                (Input::GroupCount(axis), Some(grid)) => grid[usize::from(axis)],
                (Input::GroupCount(_), None) => fail("a mesh group with bounds has no `num_workgroups`".into()),
                _ => continue,
            };
            registers.set::<S>(register, 0, word.into());
        }
        let masks = &mut machine.state.masks;
        let count = wave.min(threads - first);
        masks.start(if group.cut_to.is_some() { 0 } else { count as usize });
        if let Some(cut) = group.cut_to {
            for lane in
                (0..count).filter(|lane| position(first + lane, sides).iter().zip(cut).all(|(&at, end)| at < end))
            {
                masks.active.add(lane as usize / LANES, 1 << (lane as usize % LANES));
            }
        }
        machine.run::<S>(bound, &mut payload);
        if first == 0 {
            let (results, registers) = machine.outputs();
            outputs.iter_mut().zip(results).for_each(|(output, &result)| *output = registers.first(result));
        }
    }
    outputs
}

#[inline(never)]
pub(super) fn compute<S: Lanes>(machine: &mut Machine, bound: &BoundResources, run: ComputeRun) {
    let sides = machine.executable.program.interface.threads;
    for index in run.groups {
        let position = position(index, run.groups_in_grid);
        let left = [0, 1, 2].map(|axis| (run.threads_in_grid[axis] - position[axis] * sides[axis]).min(sides[axis]));
        let group = Workgroup { position, grid: Some(run.groups_in_grid), cut_to: (left != sides).then_some(left) };
        run_group::<S>(machine, bound, &group, PayloadAccess::Read(&[]));
    }
}
