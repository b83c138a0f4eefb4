//! What a capture keeps of a render pass, and running that again under a probe.

use std::sync::Arc;

use super::draw_state::Snapshot;
use super::program::{Command, CommandKind};
use super::{PassCounters, PassLayout, RenderEncoder, RenderPassDescriptor, run};
use crate::command::Pass;
use crate::probe::{Measure, Probe};
use crate::render::shader::{FragmentCall, FragmentStage};
use crate::render::state::Pipeline;
use crate::resource::storage::Region;
use crate::{Effects, FragmentOutput, FragmentShader, Fragments, InShader, Lanes};

pub(crate) struct RecordedPass {
    encoder: RenderEncoder,
    pub descriptor: RenderPassDescriptor,
    pub counters: PassCounters,
}

impl RecordedPass {
    pub(super) fn new(encoder: &RenderEncoder, descriptor: &RenderPassDescriptor, counters: &PassCounters) -> Self {
        Self { encoder: copy(encoder), descriptor: descriptor.clone(), counters: counters.clone() }
    }

    pub fn layout(&self) -> &PassLayout {
        &self.encoder.layout
    }

    pub fn commands(&self) -> &[Command] {
        &self.encoder.commands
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
                    CommandKind::Draw(state, _) | CommandKind::MeshIndirect(state, _) => std::slice::from_mut(state),
                    CommandKind::Commands(states, _) => states,
                    CommandKind::Tile(..) => &mut [],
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
    let mut state = state.clone();
    let mut pipeline = Pipeline::clone(&state.pipeline);
    if probe.measure() == Some(Measure::Coverage) {
        pipeline.fragment = Some(FragmentStage::new(EveryFragment));
        pipeline.colors = Vec::new();
        pipeline.alpha_to_coverage = false;
        state.fragment = None;
        state.fixed.depth_stencil = Default::default();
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
