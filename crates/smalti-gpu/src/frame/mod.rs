//! The passes of a frame.
//!
//! A view's `plan` puts its `item`s in batches, and each `pass` draws its share of them into the `targets`. The picture
//! is the opaque surfaces, then the translucent `layers`, then the markers. The data maps always have their own pass.

mod counters;
mod item;
mod layers;
mod pass;
mod plan;
mod targets;

use std::time::Instant;

use smalti_core::Texture;
use smalti_scene::export::{self, Passes, Totals, View};
use smalti_scene::{Error, RendererKind, Scene, Stats};
use wgpu::{Color, LoadOp, RenderPassDescriptor, ShaderStages};

use crate::Gpu;
use crate::gpu::DEPTH_FORMAT;
use crate::pipeline::variant::Output;
use crate::pipeline::{MAP_FORMATS, Pipelines};
use crate::resources::Shape;
use crate::upload::geometry::Geometry;
use crate::upload::light::Panorama;
use crate::upload::materials::Materials;
use counters::Meter;
use pass::Pass;
use targets::{Role, Targets, color_attachment, depth_attachment};

/// All that the adapter keeps for a scene.
pub(crate) struct Painter {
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

impl Painter {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self, Error> {
        let totals = export::totals(scene);
        let has_meshlets = totals.packing.renderer == RendererKind::Mesh;
        let stages = if has_meshlets { ShaderStages::TASK | ShaderStages::MESH } else { ShaderStages::VERTEX };
        let geometry = Geometry::new(gpu, scene, stages)?;
        let materials = Materials::new(scene);
        let (panorama, pipelines, targets, lists) = Default::default();
        let meter = Meter::new(gpu, has_meshlets);
        Ok(Self { gpu: gpu.clone(), totals, stages, geometry, materials, panorama, pipelines, targets, lists, meter })
    }

    fn draw_picture(&mut self, view: &View<'_>, target: &Texture) -> Result<(), Error> {
        let shot = self.shot(view, Output::Picture)?;
        self.gpu.require(!shot.has_layers() || shot.setup.samples == 1 || self.gpu.exposes_samples(), || {
            "draws translucent surfaces with one sample only; try --samples 1 --super-resolution 2".into()
        })?;
        let whole = Shape::flat(shot.setup.format, shot.size);
        let shape = Shape { samples: shot.setup.samples, ..whole };
        let mut color = self.targets.get(&self.gpu, Role::Opaque, shape);
        let depth = self.targets.get(&self.gpu, Role::Depth, Shape { format: DEPTH_FORMAT, ..shape });

        let [r, g, b, a] = view.settings.background.premultiplied().map(f64::from);
        let colors = &[color_attachment(&color, LoadOp::Clear(Color { r, g, b, a }))];
        let cleared = depth_attachment(&depth, LoadOp::Clear(0.0));
        let counted =
            self.draw(&shot, Pass { output: Output::Picture, colors, depth: cleared, scissor: None, bound: &[] })?;
        self.meter.sums.add(&counted);

        if shot.has_layers() {
            let flat = self.targets.get(&self.gpu, Role::Flat, shape);
            self.draw_layers(&shot, [&color, &depth], &flat)?;
            color = flat;
        }
        if let Some(output) = Output::of_markers(view.settings.markers) {
            let colors = &[color_attachment(&color, LoadOp::Load)];
            let depth = depth_attachment(&depth, LoadOp::Load);
            self.draw(&shot, Pass { output, colors, depth, scissor: None, bound: &[] })?;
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
        let shot = self.shot(view, output)?;
        let mut attachment = |role, format| self.targets.get(&self.gpu, role, Shape::flat(format, shot.size));
        let maps = [0, 1, 2].map(|map| targets[map].map(|_| attachment(Role::Map(map), MAP_FORMATS[map])));
        let depth = attachment(Role::MapDepth, DEPTH_FORMAT);

        let colors = &maps.each_ref().map(|map| color_attachment(map.as_ref()?, LoadOp::Clear(Color::TRANSPARENT)));
        let depth = depth_attachment(&depth, LoadOp::Clear(0.0));
        let counted = self.draw(&shot, Pass { output, colors, depth, scissor: None, bound: &[] })?;
        self.meter.sums.add(&counted);
        let mut drawn = maps.iter().flatten().zip(targets.into_iter().flatten());
        drawn.try_for_each(|(map, target)| self.read_back(map, target))
    }

    /// Draws the whole scene once.
    fn round(&mut self, draw: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let start = Instant::now();
        let result = self.gpu.clone().guard(|| draw(self));
        self.meter.sums.rounds += 1;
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

impl Passes for Painter {
    fn picture(&mut self, view: &View<'_>, target: &Texture) -> Result<(), Error> {
        self.round(|painter| painter.draw_picture(view, target))
    }

    fn maps(&mut self, view: &View<'_>, targets: [Option<&Texture>; 3]) -> Result<(), Error> {
        self.round(|painter| painter.draw_maps(view, targets))
    }

    fn take_stats(&mut self) -> Stats {
        self.meter.take(&self.totals)
    }
}
