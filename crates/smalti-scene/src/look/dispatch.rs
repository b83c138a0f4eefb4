//! A compute pass of one dispatch.

use smalti::{CommandBuffer, ComputePipelineDescriptor, ComputeShader, Device, Grid};

use crate::Error;

/// Appends a pass that runs `shader` on a grid of threads.
pub(super) fn dispatch<C: ComputeShader>(
    device: &Device,
    commands: &mut CommandBuffer,
    shader: C,
    bindings: C::Bindings,
    threads: impl Into<Grid>,
) -> Result<(), Error> {
    let mut pass = commands.compute_pass(std::any::type_name::<C>().rsplit("::").next().unwrap_or_default());
    pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(shader))?);
    pass.set_bindings(bindings);
    Ok(pass.dispatch_threads(threads)?)
}
