//! A render pass as a script has it.

use std::sync::Arc;

use super::Describer;
use super::script::{self, Work};
use crate::render::{Command, CommandKind, DrawCall, Geometry, RecordedPass, Snapshot};
use crate::{Attachment, DepthStencilDescriptor, Effects};

pub(super) fn describe(pass: &RecordedPass, to: &mut Describer) -> Work {
    let layout = pass.layout();
    let descriptor = &pass.descriptor;
    let options = script::PassOptions {
        size: layout.size,
        samples: layout.samples as u32,
        tile_size: layout.tile_size,
        depth_resolve: layout.depth_resolve,
        imageblock_bytes: descriptor.imageblock_bytes,
        tile_memory_bytes: layout.tile_memory_bytes,
        memory_budget: layout.memory_budget,
        reorder: layout.reorder,
        occlusion_culling: layout.occlusion_culling,
        primitive_culling: layout.primitive_culling,
        rate_map: layout.rate_map.as_ref().map(|map| map.descriptor()),
    };
    let attachments = descriptor.colors.iter().chain(&descriptor.depth).chain(&descriptor.stencil);
    let attachments = attachments.zip(layout.targets()).map(|(from, target)| attachment(from, target.stores, to));
    let attachments = attachments.collect();
    let commands = pass.commands().iter().map(|one| command(one, to)).collect();
    Work::Render(script::RenderPass { options, attachments, commands })
}

fn attachment(from: &Attachment, stores: bool, to: &mut Describer) -> script::Attachment {
    let image = to.image(&from.image);
    let resolve = from.resolve.as_ref().map(|image| to.image(image));
    script::Attachment { image, load: from.load, clear: from.clear, stores, resolve }
}

fn command(Command { site, action, .. }: &Command, to: &mut Describer) -> script::Command {
    let (call, states) = match action {
        CommandKind::Draw(one, DrawCall::Mesh { grid, .. }) => {
            (script::Call::Mesh { groups: grid.0 }, vec![state(one, to)])
        }
        CommandKind::Draw(one, DrawCall::Vertices(call)) => {
            let vertices = call.first..call.first + call.count;
            let instances = call.first_instance..call.first_instance + call.instances;
            (script::Call::Vertices { vertices, base_vertex: call.base_vertex, instances }, vec![state(one, to)])
        }
        CommandKind::MeshIndirect(one, grid) => (script::Call::MeshIndirect(to.bytes(grid)), vec![state(one, to)]),
        CommandKind::Commands(all, commands) => {
            (script::Call::Commands(to.bytes(commands)), all.iter().map(|one| state(one, to)).collect())
        }
        CommandKind::Tile(pipeline, binding) => {
            (script::Call::Tile, vec![to.kernel(&pipeline.name, "tile", &pipeline.stage.bindings, binding)])
        }
    };
    script::Command { site: to.site(site), call, states }
}

fn state(state: &Arc<Snapshot>, to: &mut Describer) -> usize {
    to.once(state, |to| {
        let pipeline = &state.pipeline;
        let fixed = &state.fixed;
        let (geometry, vertex_layout) = match &pipeline.geometry {
            Geometry::Mesh(stage) => (("mesh", &stage.bindings, &state.geometry), None),
            Geometry::Vertex(stage, layout) => (("vertex", &stage.bindings, &state.geometry), Some(layout.clone())),
        };
        let object = pipeline.object.as_ref().map(|stage| ("object", &stage.bindings, &state.object));
        let fragment = pipeline.fragment.as_ref().map(|stage| ("fragment", &stage.bindings, &state.fragment));
        let stages = object.into_iter().chain([geometry]).chain(fragment);
        let (functions, bindings) =
            stages.map(|(stage, kind, bound)| (to.function(stage, kind), to.binding(bound))).unzip();

        let effects = pipeline.fragment.as_ref().map_or(Effects::NONE, |stage| stage.effects);
        let blends = pipeline.colors.iter().any(|color| color.blend.is_some());
        let described = script::Pipeline {
            label: String::new(),
            functions,
            vertex_layout,
            colors: pipeline.colors.clone(),
            alpha_to_coverage: pipeline.alpha_to_coverage,
            effects: EFFECTS.iter().filter(|(one, _)| effects.has_any(*one)).map(|(_, name)| (*name).into()).collect(),
            is_deferred: effects.can_be_deferred() && !blends && !pipeline.alpha_to_coverage,
        };
        let tests = &fixed.depth_stencil;
        let raster = fixed.raster;
        let [front, back] = tests.stencil.unwrap_or_default();
        let depth = DepthStencilDescriptor::default().depth_compare(tests.compare).depth_write(tests.write);
        let fixed = script::Fixed {
            primitive_type: fixed.primitive_type,
            cull_mode: raster.cull_mode,
            front_facing: raster.front_facing,
            fill_mode: raster.fill_mode,
            depth_bias: raster.depth_bias,
            viewport: fixed.viewport,
            scissor: fixed.scissor,
            depth_stencil: depth.depth_tolerance(tests.tolerance).front_stencil(front).back_stencil(back),
            stencil_reference: fixed.stencil_reference,
            blend_color: fixed.blend_color,
        };
        let state = script::State {
            pipeline: to.pipeline(&pipeline.name, described),
            bindings,
            fixed: Some(fixed),
            vertex_buffers: state.vertex_buffers.iter().map(|region| to.bytes(region)).collect(),
            indices: state.indices.as_ref().map(|indices| (to.bytes(&indices.region), indices.index_bytes)),
        };
        to.state(state)
    })
}

const EFFECTS: [(Effects, &str); 7] = [
    (Effects::DISCARD, "discard"),
    (Effects::DEPTH_OUTPUT, "depth output"),
    (Effects::COVERAGE, "coverage"),
    (Effects::FRAMEBUFFER_FETCH, "framebuffer fetch"),
    (Effects::IMAGEBLOCK, "imageblock"),
    (Effects::WRITES, "writes"),
    (Effects::DERIVATIVES, "derivatives"),
];
