//! The compute stage of a [`RuntimeShader`].

use std::ops::Range;
use std::sync::Arc;

use super::group::DispatchGrid;
use super::pipeline::{ComputeStage, ErasedComputeShader};
use crate::lanes::Level;
use crate::resource::{AnyBound, BindingType};
use crate::runtime::{Call, RuntimeShader, Simd};

/// Some groups of a dispatch.
pub struct ComputeRun {
    /// Their numbers in the grid, where x runs fastest.
    pub groups: Range<u32>,
    /// The size of the grid, in groups.
    pub groups_in_grid: [u32; 3],
    /// The size of the grid, in threads.
    pub threads_in_grid: [u32; 3],
}

struct RuntimeKernel(Arc<dyn RuntimeShader>);

impl ErasedComputeShader for RuntimeKernel {
    fn run(&self, level: Level, launch: DispatchGrid, groups: Range<u32>, bound: &AnyBound) {
        let run = ComputeRun { groups, groups_in_grid: launch.groups.0, threads_in_grid: launch.threads };
        self.0.run(Simd(level), bound, Call::Compute(run));
    }
}

impl ComputeStage {
    pub fn runtime(shader: Arc<dyn RuntimeShader>) -> Self {
        let threads = shader.interface().threads.into();
        let bindings = BindingType::Runtime(shader.clone());
        Self { kernel: Arc::new(RuntimeKernel(shader)), threads, bindings }
    }
}
