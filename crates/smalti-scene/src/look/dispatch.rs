//! A compute pass of one dispatch.

use smalti::{CommandBuffer, ComputeEncoder, ComputePipelineDescriptor, ComputeShader, Device, Grid};

use crate::Error;

type Bind = Box<dyn FnOnce(&mut ComputeEncoder<'_>)>;

/// A compute shader with its bindings and its threads, ready to be recorded.
pub(crate) struct Dispatch {
    label: &'static str,
    pipeline: ComputePipelineDescriptor,
    bind: Bind,
    threads: Grid,
}

impl Dispatch {
    pub(super) fn new<C: ComputeShader>(
        label: &'static str,
        shader: C,
        bindings: C::Bindings,
        threads: impl Into<Grid>,
    ) -> Self {
        let bind: Bind = Box::new(|encoder| encoder.set_bindings(bindings));
        Self { label, pipeline: ComputePipelineDescriptor::new(shader), bind, threads: threads.into() }
    }

    /// Appends the pass.
    pub fn record(self, device: &Device, commands: &mut CommandBuffer) -> Result<(), Error> {
        let mut encoder = commands.compute_pass(self.label);
        encoder.set_pipeline(&device.compute_pipeline(&self.pipeline)?);
        (self.bind)(&mut encoder);
        Ok(encoder.dispatch_threads(self.threads)?)
    }
}
