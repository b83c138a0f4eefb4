//! Draws the render passes of a frame's plan through the mesh pipeline.
//!
//! `draws` walks each draw's BVH with the pass's `view_constants`, and `pass` records what is left, phase by phase. The
//! `object` stage composes each `view_instance` and `cull`s its meshlets, the `mesh` stage places their vertices, and
//! the `fragment` stage looks up the `surface` of what stays visible, for its `shading`. `statistics` counts it all.
//! Within a memory budget, a pass is drawn in `regions`.

mod cull;
mod draws;
mod fragment;
mod lit;
mod markers;
mod mesh;
mod object;
mod pass;
mod reads;
mod regions;
mod shading;
mod standard;
mod statistics;
mod surface;
#[cfg(test)]
mod tests;
mod tolerance;
mod translucency;
pub(crate) mod view_constants;
pub(crate) mod view_instance;

use std::time::Instant;

use smalti::Device;

use draws::DrawList;
use regions::Region;
use statistics::Meter;

use crate::plan::{self, Backend, FrameTimes, RenderPass, Submitter, TexturePool};
use crate::{Camera, Error, Frame, Scene, Settings, Stats};

/// Draws scenes. It keeps nothing from frame to frame but memory.
#[derive(Debug)]
pub struct Renderer {
    device: Device,
    textures: TexturePool,
    memory_budget: Option<u64>,
}

impl Renderer {
    /// Makes a renderer.
    pub fn new(device: &Device) -> Result<Self, Error> {
        Ok(Self { device: device.clone(), textures: TexturePool::default(), memory_budget: None })
    }

    /// Makes frames work in about this many bytes, besides their textures. A small budget costs time, and changes no
    /// pixel.
    #[doc(hidden)]
    pub fn set_memory_budget(&mut self, bytes: Option<u64>) {
        self.memory_budget = bytes;
    }

    /// Draws one frame, and waits for it.
    pub fn render(&mut self, scene: &Scene, camera: &Camera, settings: &Settings) -> Result<Frame, Error> {
        let device = &self.device;
        let meter = settings.stats.then(|| Meter::new(device)).transpose()?;
        let backend = CpuBackend { device, scene, meter, memory_budget: self.memory_budget };
        plan::render(device, scene, camera, settings, &mut self.textures, backend)
    }
}

/// Records the render passes of one frame.
struct CpuBackend<'a> {
    device: &'a Device,
    scene: &'a Scene,
    /// If the frame is counted.
    meter: Option<Meter>,
    memory_budget: Option<u64>,
}

impl CpuBackend<'_> {
    fn draw_region(&mut self, pass: &RenderPass, region: &Region, commands: &mut Submitter) -> Result<(), Error> {
        let start = Instant::now();
        let tallies = self.meter.as_ref().map(|meter| &meter.tallies);
        let draws = DrawList::new(self.device, self.scene, pass, region.scissor, tallies)?;
        let (counters, draw_count) = pass::record(&mut commands.buffer, &draws, region)?;
        if let Some(meter) = &mut self.meter {
            meter.traversals += pass.traversals() as u64;
            meter.draws += draw_count as u64;
            meter.recording_time += start.elapsed();
            commands.flush()?;
            meter.passes.extend(counters.get());
        } else if self.memory_budget.is_some() {
            // Otherwise the next pass would fill its bins while this one still holds its own.
            commands.flush()?;
        }
        Ok(())
    }
}

impl Backend for CpuBackend<'_> {
    const CAN_MERGE_MAPS: bool = true;

    fn draw(&mut self, pass: &RenderPass, commands: &mut Submitter) -> Result<(), Error> {
        let regions = regions::split(self.device, self.scene, pass, self.memory_budget)?;
        regions.iter().try_for_each(|region| self.draw_region(pass, region, commands))
    }

    fn finish(self, times: FrameTimes) -> Stats {
        self.meter.map(|meter| meter.report(&self.scene.instances, times)).unwrap_or_default()
    }
}
