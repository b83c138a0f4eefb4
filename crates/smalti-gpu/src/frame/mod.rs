//! The render passes of a frame's plan.
//!
//! A view's `item`s are put in `batches`. Each phase of the plan is a `pass` of wgpu, which draws its share of them
//! into the `targets`; translucent surfaces go through `layers`.

mod batches;
mod counters;
mod item;
mod layers;
mod pass;
mod targets;

use std::time::Instant;

use smalti_core::{Device, Texture};
use smalti_scene::export::{self, Backend, Content, FrameTimes, Phase, RenderPass, Totals, View};
use smalti_scene::{Error, RendererKind, Scene, Stats};
use wgpu::{Color, LoadOp, RenderPassDescriptor, ShaderStages};

use crate::gpu::DEPTH_FORMAT;
use crate::pipeline::variant::Output;
use crate::pipeline::{MAP_FORMATS, Pipelines};
use crate::resources::Shape;
use crate::upload::geometry::Geometry;
use crate::upload::light::Panorama;
use crate::upload::materials::Materials;
use crate::{Gpu, supported};
use counters::Meter;
use pass::Pass;
use targets::{Role, Targets, color_attachment, depth_attachment};

/// All that the adapter keeps for a scene.
pub(crate) struct GpuScene {
    pub gpu: Gpu,
    pub totals: Totals,
    /// Those before the rasteriser.
    stages: ShaderStages,
    geometry: Geometry,
    materials: Materials,
    panorama: Option<Panorama>,
    pipelines: Pipelines,
    targets: Targets,
    lists: layers::Lists,
    meter: Meter,
}

impl GpuScene {
    pub fn new(gpu: &Gpu, device: &Device, scene: &Scene) -> Result<Self, Error> {
        let totals = export::totals(scene);
        let has_meshlets = totals.packing.renderer == RendererKind::Mesh;
        let stages = if has_meshlets { ShaderStages::TASK | ShaderStages::MESH } else { ShaderStages::VERTEX };
        let geometry = Geometry::new(gpu, device, scene, stages)?;
        let materials = Materials::new(scene);
        let meter = Meter::new(gpu, has_meshlets);
        Ok(Self {
            gpu: gpu.clone(),
            totals,
            stages,
            geometry,
            materials,
            panorama: None,
            pipelines: Pipelines::default(),
            targets: Targets::default(),
            lists: layers::Lists::default(),
            meter,
        })
    }

    fn draw_picture(&mut self, view: &View<'_>, phases: &[Phase], target: &Texture) -> Result<(), Error> {
        let prepared = self.prepare_view(view, Output::Picture)?;
        self.gpu
            .require(!prepared.has_layers() || prepared.setup.samples == 1 || self.gpu.exposes_samples(), || {
                "draws translucent surfaces with one sample only; try --samples 1 --super-resolution 2".into()
            })?;
        let whole = Shape::flat(prepared.setup.format, prepared.size);
        let shape = Shape { samples: prepared.setup.samples, ..whole };
        let mut color = self.targets.get(&self.gpu, Role::Opaque, shape);
        let depth = self.targets.get(&self.gpu, Role::Depth, Shape { format: DEPTH_FORMAT, ..shape });

        let [r, g, b, a] = view.settings.background.premultiplied().map(f64::from);
        let mut clear = Some(Color { r, g, b, a });
        for phase in phases {
            let output = match phase.content {
                Content::Opaque => Some(Output::Picture),
                Content::Markers => Output::of_markers(view.settings.markers),
                Content::Translucent if prepared.has_layers() => {
                    let flat = self.targets.get(&self.gpu, Role::Flat, shape);
                    self.draw_layers(&prepared, [&color, &depth], &flat)?;
                    color = flat;
                    None
                }
                // `check_pass` has refused the last two in a picture.
                Content::Translucent | Content::Maps | Content::Depth => None,
            };
            let Some(output) = output else { continue };
            let (color_load, depth_load) = match clear.take() {
                Some(background) => (LoadOp::Clear(background), LoadOp::Clear(0.0)),
                None => (LoadOp::Load, LoadOp::Load),
            };
            let colors = &[color_attachment(&color, color_load)];
            let depth = depth_attachment(&depth, depth_load);
            let counted = self.draw_batches(&prepared, Pass { output, colors, depth, scissor: None, bound: &[] })?;
            if !output.is_markers() {
                self.meter.sums.add(&counted);
            }
        }
        if shape.samples > 1 {
            let resolved = self.targets.get(&self.gpu, Role::Resolved, whole);
            let mut encoder = self.gpu.encoder();
            let mut colors = [color_attachment(&color, LoadOp::Load)];
            colors.iter_mut().flatten().for_each(|color| color.resolve_target = Some(&resolved));
            encoder.begin_render_pass(&RenderPassDescriptor { color_attachments: &colors, ..Default::default() });
            self.run(encoder)?;
            color = resolved;
        }
        self.read_back(&color, target)
    }

    fn draw_maps(&mut self, view: &View<'_>, targets: [Option<&Texture>; 3]) -> Result<(), Error> {
        let output = Output::Maps(targets.map(|target| target.is_some()));
        let prepared = self.prepare_view(view, output)?;
        let mut attachment = |role, format| self.targets.get(&self.gpu, role, Shape::flat(format, prepared.size));
        let maps = [0, 1, 2].map(|map| targets[map].map(|_| attachment(Role::Map(map), MAP_FORMATS[map])));
        let depth = attachment(Role::MapDepth, DEPTH_FORMAT);

        let colors = &maps.each_ref().map(|map| color_attachment(map.as_ref()?, LoadOp::Clear(Color::TRANSPARENT)));
        let depth = depth_attachment(&depth, LoadOp::Clear(0.0));
        let counted = self.draw_batches(&prepared, Pass { output, colors, depth, scissor: None, bound: &[] })?;
        self.meter.sums.add(&counted);
        let mut drawn = maps.iter().flatten().zip(targets.into_iter().flatten());
        drawn.try_for_each(|(map, target)| self.read_back(map, target))
    }

    /// Times one pass of the plan, and cleans up if it fails.
    fn guard_pass(&mut self, draw: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let start = Instant::now();
        let result = self.gpu.clone().guard(|| draw(self));
        self.meter.sums.passes += 1;
        self.meter.sums.whole_time += start.elapsed();
        if result.is_err() {
            // wgpu hands out what it failed to make, which would spoil later frames; so would this one's counts.
            (self.panorama, self.pipelines, self.targets, self.lists) = Default::default();
            self.materials.forget_uploads();
            // A device that is lost refuses this too, and has been reported.
            let _ = self.gpu.guard(|| {
                self.meter.reset(&self.gpu);
                Ok(())
            });
        }
        result
    }
}

impl Backend for GpuScene {
    fn draw(&mut self, pass: &RenderPass, view: &View<'_>) -> Result<(), Error> {
        self.guard_pass(|gpu_scene| {
            supported::check_pass(pass)?;
            match &pass.attachments.color {
                Some(picture) => gpu_scene.draw_picture(view, &pass.phases, picture),
                None => gpu_scene.draw_maps(view, pass.attachments.maps.each_ref().map(Option::as_ref)),
            }
        })
    }

    fn take_stats(&mut self, times: FrameTimes) -> Stats {
        self.meter.take(&self.totals, times)
    }
}
