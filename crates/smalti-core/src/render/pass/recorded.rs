//! A render pass in a capture: describing it, and running it again under a probe.

use std::sync::Arc;

use super::draw_state::Snapshot;
use super::program::{Action, Command};
use super::{Attachment, Call, PassCounters, PassLayout, RenderEncoder, RenderPassDescriptor, run};
use crate::capture::script::{self, Work};
use crate::capture::{Describer, Measure, Probe, Rerun};
use crate::command::Pass;
use crate::render::shader::{FragmentCall, FragmentStage};
use crate::render::state::{Geometry, Pipeline};
use crate::resource::storage::Region;
use crate::{DepthStencilDescriptor, Effects, FragmentOutput, FragmentShader, Fragments, InShader, Lanes};

pub(crate) struct RecordedPass {
    encoder: RenderEncoder,
    pub counters: PassCounters,
}

impl RecordedPass {
    pub(super) fn describe(
        encoder: &RenderEncoder,
        descriptor: &RenderPassDescriptor,
        counters: &PassCounters,
        to: &mut Describer,
    ) -> (Work, Rerun) {
        let layout = &encoder.layout;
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
        let commands = encoder.commands.iter().map(|one| command(one, to)).collect();
        let recorded = Self { encoder: copy(encoder), counters: counters.clone() };
        (Work::Render(script::RenderPass { options, attachments, commands }), Rerun::Render(Box::new(recorded)))
    }

    /// The images that it writes whole without reading them.
    pub fn overwritten(&self) -> Vec<Region> {
        let targets = self.encoder.layout.targets();
        targets
            .flat_map(|target| target.image.iter().filter(|_| !target.loads).chain(&target.resolve))
            .cloned()
            .collect()
    }

    pub fn schedule(&self, probe: &Probe) -> Pass {
        let mut encoder = copy(&self.encoder);
        encoder.layout = Arc::new(PassLayout { probe: probe.clone(), ..(*encoder.layout).clone() });
        if probe.measure().is_some_and(|measure| measure != Measure::Timeline) {
            for (number, Command { action, .. }) in encoder.commands.iter_mut().enumerate() {
                let states = match action {
                    Action::Draw(state, _) | Action::MeshIndirect(state, _) => std::slice::from_mut(state),
                    Action::Commands(states, _) => states,
                    Action::Tile(..) => &mut [],
                };
                states.iter_mut().for_each(|state| *state = Arc::new(instrumented(state, number, probe)));
            }
        }
        run::schedule(encoder, PassCounters::default())
    }
}

fn copy(encoder: &RenderEncoder) -> RenderEncoder {
    let mut copy = encoder.sub_encoder();
    copy.commands = encoder.commands.clone();
    copy.uses = encoder.uses.clone();
    copy.geometry_uses = encoder.geometry_uses.clone();
    copy
}

/// Runs for every fragment, since it claims an effect.
struct EveryFragment;

impl FragmentShader for EveryFragment {
    type Bindings = ();
    type Payload = ();
    type Vertex = ();
    type Primitive = ();
    const EFFECTS: Effects = Effects::WRITES;

    fn fragment<S: Lanes>(&self, (): &InShader<()>, _: &mut Fragments<'_, S, Self>) -> impl FragmentOutput<S> {}
}

/// The same state with a fragment stage that reports to the probe, so that no other pass pays for each batch.
fn instrumented(state: &Snapshot, command: usize, probe: &Probe) -> Snapshot {
    let (mut state, mut pipeline) = (state.clone(), Pipeline::clone(&state.pipeline));
    if probe.measure() == Some(Measure::Coverage) {
        pipeline.fragment = Some(FragmentStage::new(EveryFragment));
        pipeline.colors = Vec::new();
        pipeline.alpha_to_coverage = false;
        (state.fragment, state.fixed.depth_stencil) = Default::default();
    }
    if let Some(stage) = &mut pipeline.fragment {
        let shader = stage.run.clone();
        let probe = probe.clone();
        stage.run = Arc::new(move |level, bound, call, colors| {
            let FragmentCall { batch, planes, cells, payload, layout } = call;
            let pixels = batch.pixels.index;
            let coverage = batch.coverage;
            let run = || shader(level, bound, &mut FragmentCall { batch, planes, cells, payload, layout }, colors);
            probe.shade(command, &pixels.0, &coverage.0, run);
            // The rest of a flat primitive would be filled in without coming here to be counted.
            batch.is_flat &= probe.measure() == Some(Measure::Stages);
        });
    }
    Snapshot { pipeline: Arc::new(pipeline), ..state }
}

fn attachment(from: &Attachment, stores: bool, to: &mut Describer) -> script::Attachment {
    let (image, resolve) = (to.image(&from.image), from.resolve.as_ref().map(|image| to.image(image)));
    script::Attachment { image, load: from.load, clear: from.clear, stores, resolve }
}

fn command(Command { site, action, .. }: &Command, to: &mut Describer) -> script::Command {
    let (call, states) = match action {
        Action::Draw(one, Call::Mesh { grid, .. }) => (script::Call::Mesh { groups: grid.0 }, vec![state(one, to)]),
        Action::Draw(one, Call::Vertices(call)) => {
            let vertices = call.first..call.first + call.count;
            let instances = call.first_instance..call.first_instance + call.instances;
            (script::Call::Vertices { vertices, base_vertex: call.base_vertex, instances }, vec![state(one, to)])
        }
        Action::MeshIndirect(one, grid) => (script::Call::MeshIndirect(to.bytes(grid)), vec![state(one, to)]),
        Action::Commands(all, commands) => {
            (script::Call::Commands(to.bytes(commands)), all.iter().map(|one| state(one, to)).collect())
        }
        Action::Tile(pipeline, binding) => {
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
            depth_stencil: depth.front_stencil(front).back_stencil(back),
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
