//! The task stage.

use smalti::__private::ObjectRun;
use smalti::{Float, LANES, Lanes, Mask, ScreenBounds, UInt, Vec3, shader};

use super::groups::{Workgroup, run_group};
use crate::engine::{Machine, PayloadAccess};
use crate::resources::BoundResources;

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(machine: &mut Machine, bound: &BoundResources, mut run: ObjectRun) {
    let (position, grid) = run.position_and_grid();
    machine.state.bounds.clear();
    let group = Workgroup { position, grid: Some(grid), cut_to: None };
    let launched = run_group::<S>(machine, bound, &group, PayloadAccess::Write(run.payload()));

    // Bounds are only a promise, so a grid that does not have them all can do without.
    let given = machine.state.bounds.get(..launched[0] as usize);
    let Some(given) = given.filter(|given| launched[1..] == [1, 1] && given.iter().all(Option::is_some)) else {
        return run.launch(launched);
    };
    for (batch, first) in given.chunks(LANES).zip((0..).step_by(LANES)) {
        let mut rows = [[0.0; LANES]; 6];
        for (lane, corners) in batch.iter().flatten().enumerate() {
            rows.iter_mut().zip(corners).for_each(|(row, &number)| row[lane] = number);
        }
        let corner = |at: usize| {
            Vec3::new(Float::from_array(rows[at]), Float::from_array(rows[at + 1]), Float::from_array(rows[at + 2]))
        };
        run.launch_bounded::<S>(
            Mask::first(batch.len()),
            UInt::lane_index() + first,
            &ScreenBounds { min: corner(0), max: corner(3) },
        );
    }
}
