//! A dispatch as a script has it.

use super::Describer;
use super::script::{Call, Work};
use crate::compute::{Dispatch, DispatchSize};

pub(super) fn describe(Dispatch { pipeline, binding, size, .. }: &Dispatch, to: &mut Describer) -> Work {
    let call = match size {
        DispatchSize::Known(launch) => Call::Compute { groups: launch.groups.0, threads: launch.threads },
        DispatchSize::Indirect(groups) => Call::ComputeIndirect(to.bytes(&groups.region)),
    };
    let state = to.kernel(&pipeline.name(), "compute", &pipeline.stage.bindings, binding);
    Work::Compute { call, state }
}
