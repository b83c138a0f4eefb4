//! One view with its batches and its light, and the recording of a pass over it.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};
use smalti_formats::Topology;
use smalti_scene::export::{Layout, View};
use smalti_scene::{Error, RendererKind, Shading};
use wgpu::{
    Buffer, BufferUsages, IndexFormat, RenderPass, RenderPassColorAttachment, RenderPassDepthStencilAttachment,
    RenderPassDescriptor, ShaderStages, TextureViewDimension,
};

use super::GpuScene;
use super::batches::{Batch, Page, State};
use super::counters::Counted;
use super::item::padded;
use crate::gpu::picture_format;
use crate::pipeline::variant::{Kind, Output, Setup};
use crate::resources::{Bound, Group};
use crate::upload::light::Lighting;
use crate::upload::materials::Reading;

/// `Frame` in `shaders/common.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Uniform {
    panorama_from_view: [[f32; 4]; 3],
    film_scale: [f32; 2],
    film_shift: [f32; 2],
    size: [f32; 2],
    pixel_cull: f32,
    gain: f32,
    forced_alpha: f32,
    switches: [u32; 4],
    padding: [u32; 3],
}

/// A view that is ready to be drawn.
pub(super) struct PreparedView {
    /// That of its first pass.
    pub setup: Setup,
    pub size: [u32; 2],
    pages: Vec<Page>,
    uniform: Buffer,
    lighting: Lighting,
}

/// What one pass draws into.
pub(super) struct Pass<'a> {
    pub output: Output,
    pub colors: &'a [Option<RenderPassColorAttachment<'a>>],
    pub depth: Option<RenderPassDepthStencilAttachment<'a>>,
    /// The corner and the size of what is drawn, if it is not all.
    pub scissor: Option<[u32; 4]>,
    /// What its fragments bind besides the frame and the light.
    pub bound: &'a [(u32, Bound<'a>)],
}

impl PreparedView {
    pub fn has_layers(&self) -> bool {
        self.pages.iter().flat_map(|page| &page.batches).any(|batch| batch.state.is_translucent)
    }
}

impl GpuScene {
    pub(super) fn prepare_view(&mut self, view: &View<'_>, output: Output) -> Result<PreparedView, Error> {
        let settings = view.settings;
        let for_maps = output != Output::Picture;
        self.gpu.admits_size("the picture", settings.size)?;
        let is_pbr = !for_maps && view.shading == Shading::Pbr;
        let lighting = if is_pbr { Lighting::new(&self.gpu, view, &mut self.panorama)? } else { Lighting::default() };
        let lens = view.camera.lens;
        let culling = settings.culling;
        let forces_color = view.recolor.is_forced != 0;
        let intrinsics = lens.intrinsics(settings.size);
        let uniform = Uniform {
            panorama_from_view: padded(lighting.panorama_from_view),
            film_scale: [1.0 / intrinsics.fx, -1.0 / intrinsics.fy].map(|value| value as f32),
            film_shift: [intrinsics.cx + 0.5, intrinsics.cy + 0.5].map(|value| value as f32),
            size: settings.size.map(|side| side as f32),
            pixel_cull: culling.pixel_cull,
            gain: view.gain,
            forced_alpha: if forces_color { view.recolor.color[3] } else { 1.0 },
            switches: [lens.is_orthographic(), culling.frustum, culling.cone, culling.small].map(u32::from),
            padding: [0; 3],
        };
        let setup = Setup {
            output,
            format: picture_format(settings),
            samples: settings.samples,
            uses_masks: settings.samples > 1 && self.gpu.exposes_samples(),
            has_section: view.has_section,
            culls_primitives: culling.primitive,
            counts: settings.stats,
            has_lights: lighting.lights.is_some(),
            panorama_levels: lighting.panorama.as_ref().map_or(0, |panorama| panorama.cube.texture().mip_level_count()),
            forces_color,
            colors_meshlets: settings.markers.color_meshlets,
        };
        let uniform = self.gpu.buffer("frame", &[uniform], BufferUsages::UNIFORM);
        Ok(PreparedView { setup, size: settings.size, pages: self.pages(view, for_maps)?, uniform, lighting })
    }

    /// Draws what belongs in the pass, and waits for it.
    pub(super) fn draw_batches(&mut self, prepared: &PreparedView, pass: Pass<'_>) -> Result<Counted, Error> {
        let setup =
            Setup { output: pass.output, counts: prepared.setup.counts && !pass.output.is_markers(), ..prepared.setup };
        let group = self.pass_group(prepared, &setup, pass.bound);
        let mut encoder = self.gpu.encoder();
        let mut counted = Counted::default();
        let mut recorder = encoder.begin_render_pass(&RenderPassDescriptor {
            color_attachments: pass.colors,
            depth_stencil_attachment: pass.depth,
            ..RenderPassDescriptor::default()
        });
        if let Some([x, y, width, height]) = pass.scissor {
            recorder.set_scissor_rect(x, y, width, height);
        }
        let query = self.meter.query().filter(|_| setup.counts);
        query.iter().for_each(|query| recorder.begin_pipeline_statistics_query(query, 0));
        recorder.set_bind_group(0, &group.group, &[]);
        for page in &prepared.pages {
            self.draw_page(&mut recorder, &setup, &group, page, &mut counted)?;
        }
        query.iter().for_each(|_| recorder.end_pipeline_statistics_query());
        drop(recorder);
        self.run(encoder)?;
        if setup.counts {
            self.meter.collect(&self.gpu, &mut counted)?;
        }
        Ok(counted)
    }

    /// Submits the commands, and waits for them.
    pub(super) fn run(&mut self, encoder: wgpu::CommandEncoder) -> Result<(), Error> {
        let commands = encoder.finish();
        let start = Instant::now();
        self.gpu.queue.submit([commands]);
        self.gpu.wait()?;
        self.meter.sums.rendering_time += start.elapsed();
        Ok(())
    }

    fn pass_group(&self, prepared: &PreparedView, setup: &Setup, more: &[(u32, Bound<'_>)]) -> Group {
        let mut of_fragments = more.to_vec();
        of_fragments.extend(prepared.lighting.lights.iter().map(|lights| (2, Bound::Storage(lights))));
        if let Some(panorama) = &prepared.lighting.panorama {
            let cube = Bound::Filtered(&panorama.cube, TextureViewDimension::Cube);
            of_fragments.extend([(3, cube), (4, Bound::Sampler(&panorama.sampler))]);
        }
        let mut entries = vec![(0, self.stages | ShaderStages::FRAGMENT, Bound::Uniform(&prepared.uniform))];
        if setup.counts && self.totals.packing.renderer == RendererKind::Mesh {
            entries.push((1, self.stages, Bound::Writable(&self.meter.tally)));
        }
        entries.extend(of_fragments.into_iter().map(|(binding, bound)| (binding, ShaderStages::FRAGMENT, bound)));
        self.gpu.group(&entries)
    }

    fn draw_page(
        &mut self,
        recorder: &mut RenderPass<'_>,
        setup: &Setup,
        of_pass: &Group,
        page: &Page,
        counted: &mut Counted,
    ) -> Result<(), Error> {
        let is_markers = setup.output.is_markers();
        let mut last = None;
        let belongs = |batch: &Batch| is_markers || batch.state.is_translucent == (setup.output == Output::Layers);
        let has_meshlets = self.totals.packing.renderer == RendererKind::Mesh;
        if !has_meshlets {
            recorder.set_bind_group(1, &page.group.group, &[]);
        }
        for (index, batch) in (0..).zip(&page.batches).filter(|(_, batch)| belongs(batch)) {
            let state = if is_markers { for_markers(batch.state) } else { batch.state };
            if last.replace(state) != Some(state) {
                let chunk = &self.geometry.chunks[state.chunk];
                let material = self.materials.group(&self.gpu, state.reading)?;
                let groups = [of_pass, &page.group, &chunk.group, &material];
                recorder.set_pipeline(&self.pipelines.of_draw(
                    &self.gpu,
                    (*setup, state.kind),
                    &self.totals,
                    groups,
                )?);
                recorder.set_bind_group(2, &chunk.group.group, &[]);
                recorder.set_bind_group(3, &material.group, &[]);
                if !has_meshlets {
                    recorder.set_index_buffer(chunk.buffer.slice(..), IndexFormat::Uint32);
                }
            }
            let piece = &self.geometry.pieces[batch.piece];
            let items = batch.items.clone();
            counted.draws += 1;
            if has_meshlets {
                recorder.set_bind_group(1, &page.group.group, &[index * self.window_bytes()]);
                recorder.draw_mesh_tasks(items.len() as u32, 1, 1);
                counted.task_groups += items.len() as u64;
                continue;
            }
            let primitives = piece.count / state.kind.topology.corners() as u32;
            counted.listed_primitives += u64::from(primitives) * items.len() as u64;
            match state.kind.topology {
                Topology::Triangles => recorder.draw_indexed(piece.list..piece.list + piece.count, 0, items),
                _ => recorder.draw(0..6 * primitives, items),
            }
        }
        Ok(())
    }
}

/// Markers need only what decides whether a meshlet is culled.
fn for_markers(state: State) -> State {
    let layout = Layout::default();
    let shading = Shading::Unlit;
    let kind = Kind { layout, shading, flags: 0, slots: 0, mirrored: false, has_holes: false, ..state.kind };
    State { kind, reading: Reading::default(), ..state }
}
