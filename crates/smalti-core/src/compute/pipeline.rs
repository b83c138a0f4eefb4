//! Compute shaders, and the pipelines that hold them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::ComputeGroup;
use super::group::DispatchGrid;
use crate::error::{Name, Result};
use crate::lanes::{Level, dispatch};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::setters::setters;
use crate::{Bindings, ComputeFunction, Device, Grid, InShader, Lanes};

/// A kernel. It is called once for each group of a grid, in any order and on any thread.
///
/// Its local variables are the threadgroup memory, and the end of a loop over the group's threads is a barrier.
///
/// ```
/// # extern crate smalti_core as smalti;
/// use smalti::*;
///
/// struct Double;
///
/// #[shader]
/// impl ComputeShader for Double {
///     type Bindings = WritableBuffer<f32>;
///     const THREADS: [u32; 3] = [64, 1, 1];
///
///     fn compute<S: Lanes>(&self, values: &WritableSlice<f32>, group: &ComputeGroup<S>) {
///         for threads in group.threads() {
///             let [index, _, _] = threads.position_in_grid();
///             values.scatter(index, values.gather(index) * 2.0, threads.active());
///         }
///     }
/// }
///
/// # fn main() -> Result<(), Error> {
/// let device = Device::new(&DeviceDescriptor::default())?;
/// let values = device.buffer("values", [1.0, 2.0, 3.0])?;
/// let mut commands = device.queue().command_buffer("doubling");
/// let mut pass = commands.compute_pass("double");
/// pass.set_pipeline(&device.compute_pipeline(&ComputePipelineDescriptor::new(Double))?);
/// pass.set_bindings(values.writable());
/// pass.dispatch_threads(3)?;
/// commands.commit().wait()?;
/// assert_eq!(values.to_vec(), [2.0, 4.0, 6.0]);
/// # Ok(())
/// # }
/// ```
pub trait ComputeShader: Send + Sync + 'static {
    /// The resources that it uses.
    type Bindings: Bindings;
    /// The size of a group, in threads.
    const THREADS: [u32; 3];

    /// Runs one group.
    fn compute<S: Lanes>(&self, bound: &InShader<Self::Bindings>, group: &ComputeGroup<S>);

    crate::lanes::stage_entry_point!();
}

/// A compute shader of any type.
pub(super) trait ErasedComputeShader: Send + Sync {
    fn run(&self, simd: Level, launch: DispatchGrid, groups: Range<u32>, bindings: &AnyBound);
}

impl<C: ComputeShader> ErasedComputeShader for C {
    fn run(&self, simd: Level, launch: DispatchGrid, groups: Range<u32>, bindings: &AnyBound) {
        let bindings = Binding::typed::<C::Bindings>(bindings);
        dispatch!(simd, S for C => for index in groups {
            self.compute::<S>(bindings, &ComputeGroup::new(launch, C::THREADS, index));
        });
    }
}

#[derive(Clone)]
pub(crate) struct ComputeStage {
    pub(super) kernel: Arc<dyn ErasedComputeShader>,
    pub(super) threads: Grid,
    pub(crate) bindings: BindingType,
}

impl ComputeStage {
    pub fn new<C: ComputeShader>(shader: C) -> Self {
        Self { kernel: Arc::new(shader), threads: C::THREADS.into(), bindings: BindingType::of::<C::Bindings, C>() }
    }
}

/// Describes a [`ComputePipeline`].
#[derive(Clone)]
pub struct ComputePipelineDescriptor {
    label: String,
    pub(crate) stage: ComputeStage,
}

impl ComputePipelineDescriptor {
    /// A pipeline that runs `shader`.
    pub fn new(shader: impl ComputeFunction) -> Self {
        Self { label: String::new(), stage: shader.into_source().0.stage(ComputeStage::runtime) }
    }

    setters! {}

    pub(crate) fn name(&self) -> Name {
        Name::new("compute pipeline", &self.label)
    }
}

impl fmt::Debug for ComputePipelineDescriptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} with groups of {:?}", self.name().0, self.stage.threads.0)
    }
}

/// A checked [`ComputePipelineDescriptor`].
#[derive(Clone, Debug)]
pub struct ComputePipeline(pub(super) Arc<ComputePipelineDescriptor>);

impl Device {
    /// Makes a compute pipeline.
    pub fn compute_pipeline(&self, descriptor: &ComputePipelineDescriptor) -> Result<ComputePipeline> {
        descriptor.stage.bindings.check("compute", &descriptor.name())?;
        descriptor.stage.threads.check_as_threads(&descriptor.name())?;
        Ok(ComputePipeline(Arc::new(descriptor.clone())))
    }
}
