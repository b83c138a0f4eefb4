//! Recording dispatches, and spreading their groups over the device's threads.

use std::sync::Arc;

use super::group::DispatchGrid;
use super::{ComputePipeline, ComputePipelineDescriptor};
use crate::command::{Labels, debug_groups};
use crate::error::{Name, Result};
use crate::parallel::for_each_index;
use crate::probe::Stage;
use crate::resource::Binding;
use crate::resource::hazards::{Mode, Uses};
use crate::{Bindings, Buffer, CommandBuffer, Grid};

/// Enough jobs to even out uneven groups, and few enough that tiny groups do not drown in scheduling.
const JOBS_PER_THREAD: u32 = 64;

/// Appends dispatches to a command buffer. Each sees all that earlier ones wrote, and overlaps those it does not need.
pub struct ComputeEncoder<'a> {
    commands: &'a mut CommandBuffer,
    labels: Labels,
    pipeline: Option<ComputePipeline>,
    bindings: Option<Binding>,
}

impl CommandBuffer {
    /// Begins a compute pass.
    pub fn compute_pass(&mut self, label: &str) -> ComputeEncoder<'_> {
        ComputeEncoder {
            labels: self.labels.inner("compute pass", label),
            commands: self,
            pipeline: None,
            bindings: None,
        }
    }
}

#[derive(Clone)]
pub(crate) enum DispatchSize {
    Known(DispatchGrid),
    Indirect(Buffer<[u32; 3]>),
}

impl ComputeEncoder<'_> {
    debug_groups!(labels);

    /// Sets the pipeline of the dispatches that follow.
    pub fn set_pipeline(&mut self, pipeline: &ComputePipeline) {
        self.pipeline = Some(pipeline.clone());
    }

    /// Sets the resources of the dispatches that follow. Their type is the shader's `Bindings`.
    pub fn set_bindings(&mut self, bindings: impl Bindings) {
        self.bindings = Some(Binding::new(bindings));
    }

    /// Runs a grid of this many groups.
    #[track_caller]
    pub fn dispatch_groups(&mut self, groups: impl Into<Grid>) -> Result<()> {
        self.dispatch(|group, name| DispatchGrid::of_groups(groups.into(), group, name).map(DispatchSize::Known))
    }

    /// Runs as many groups as cover this many threads. Those beyond are not [`active`](crate::ComputeThreads::active).
    #[track_caller]
    pub fn dispatch_threads(&mut self, threads: impl Into<Grid>) -> Result<()> {
        self.dispatch(|group, name| DispatchGrid::of_threads(threads.into(), group, name).map(DispatchSize::Known))
    }

    /// Runs a grid of as many groups as the first element of `groups` says when the dispatch starts.
    #[track_caller]
    pub fn dispatch_indirect(&mut self, groups: &Buffer<[u32; 3]>) -> Result<()> {
        self.dispatch(|_, name| {
            name.require(!groups.is_empty(), || {
                format!("the indirect size, {groups:?}, is empty; it needs one element")
            })?;
            Ok(DispatchSize::Indirect(groups.slice(..1)))
        })
    }

    #[track_caller]
    fn dispatch(&mut self, size: impl FnOnce(Grid, &Name) -> Result<DispatchSize>) -> Result<()> {
        let pass = self.labels.name();
        let ComputePipeline(pipeline) = self.pipeline.clone().ok_or_else(|| pass.invalid("no pipeline is set"))?;
        let name = Arc::new(pass.and(&pipeline.name()));
        let size = size(pipeline.stage.threads, &name)?;
        let binding = pipeline.stage.bindings.select(self.bindings.as_ref(), "compute", &name)?;
        binding.iter().try_for_each(|binding| binding.uses().check(&name))?;
        let dispatch = Dispatch { name, pipeline, binding, size };
        self.commands.note(&self.labels.site(), || dispatch.clone());
        dispatch.encode(self.commands);
        Ok(())
    }
}

/// A checked dispatch.
#[derive(Clone)]
pub(crate) struct Dispatch {
    name: Arc<Name>,
    pub pipeline: Arc<ComputePipelineDescriptor>,
    pub binding: Option<Binding>,
    pub size: DispatchSize,
}

impl Dispatch {
    pub fn encode(self, commands: &mut CommandBuffer) {
        let Self { name, pipeline, binding, size } = self;
        let probe = commands.probe.clone();
        let mut uses = binding.as_ref().map_or_else(Uses::default, |binding| binding.uses().clone());
        if let DispatchSize::Indirect(groups) = &size {
            // It is read before the shader starts, so the shader may overwrite it.
            uses.add(&groups.region, Mode::Read);
        }
        commands.push_step(name.clone(), uses, move |device| {
            let stage = &pipeline.stage;
            let launch = match size {
                DispatchSize::Known(launch) => launch,
                DispatchSize::Indirect(groups) => {
                    DispatchGrid::of_groups(Grid(groups.region.read()[0]), stage.threads, &name)?
                }
            };
            let bound = Binding::bind(binding.as_ref());
            let count = launch.groups.count() as u32;
            let per_job = count.div_ceil(JOBS_PER_THREAD * device.threads() as u32).max(1);
            for_each_index(count.div_ceil(per_job) as usize, &|job| {
                let first = job as u32 * per_job;
                let groups = first..first + per_job.min(count - first);
                probe.span(Stage::Compute, job, || stage.kernel.run(device.level(), launch, groups, &*bound));
            });
            Ok(())
        });
    }
}
