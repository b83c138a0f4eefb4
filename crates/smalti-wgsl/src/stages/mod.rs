//! Between the pipeline's stages and the engine: each puts inputs into registers, and takes outputs out.

mod fragment;
mod groups;
mod mesh;
mod task;
mod vertex;

use smalti::__private::{AtLevel, Call, Field, Interface, Numbers};
use smalti::{Effects, Lanes, Topology};
use smalti_wgsl_compiler::program::{self, BindingKind};

use crate::engine::Machine;
use crate::resources::BoundResources;

pub(crate) struct StageCall<'a, 'b> {
    pub machine: &'a mut Machine,
    pub bound: &'a BoundResources,
    pub call: Call<'b>,
}

impl AtLevel for StageCall<'_, '_> {
    #[inline(always)]
    fn run<S: Lanes>(self) {
        let Self { machine, bound, call } = self;
        machine.prepare::<S>(bound);
        match call {
            Call::Object(run) => task::run::<S>(machine, bound, run),
            Call::Mesh(run) => mesh::run::<S>(machine, bound, run),
            Call::Vertex(run) => vertex::run::<S>(machine, bound, run),
            Call::Fragment(run) => fragment::run::<S>(machine, bound, run.open()),
            Call::Compute(run) => groups::compute::<S>(machine, bound, run),
        }
    }
}

pub(crate) fn numbers(numbers: program::Numbers) -> Numbers {
    match numbers {
        program::Numbers::Float => Numbers::Float,
        program::Numbers::Uint => Numbers::Uint,
        program::Numbers::Sint => Numbers::Sint,
    }
}

fn fields(fields: &[program::Field]) -> Vec<Field> {
    const { assert!(Field::PRIMITIVE_INDEX == program::PRIMITIVE_INDEX) };
    let field = |one: &program::Field| Field {
        location: one.location,
        numbers: numbers(one.numbers),
        words: one.words as usize,
    };
    fields.iter().map(field).collect()
}

fn effects(program::Interface { effects, bindings, .. }: &program::Interface) -> Effects {
    let is_writable = |kind: &BindingKind| {
        matches!(kind, BindingKind::Buffer { is_writable: true, .. } | BindingKind::StorageTexture { .. })
    };
    let all = [
        (effects.discards, Effects::DISCARD),
        (effects.writes_depth, Effects::DEPTH_OUTPUT),
        (effects.reads_samples || effects.writes_samples, Effects::COVERAGE),
        (effects.fetches_color, Effects::FRAMEBUFFER_FETCH),
        (effects.needs_quads, Effects::DERIVATIVES),
        (bindings.iter().any(|binding| is_writable(&binding.kind)), Effects::WRITES),
    ];
    all.into_iter().filter(|&(has, _)| has).fold(Effects::NONE, |all, (_, effect)| all.and(effect))
}

/// What the pipeline must know of a function.
pub(crate) fn interface(of: &program::Interface) -> Interface {
    let mesh = of.mesh.clone().unwrap_or_default();
    Interface {
        name: of.name.clone(),
        stage: of.stage.in_pipeline(),
        threads: of.threads,
        payload_bytes: 4 * of.payload_words as usize,
        external: fields(&of.external),
        vertex: fields(&of.vertex),
        primitive: fields(&of.primitive),
        topology: match mesh.corners.len() {
            1 => Topology::Points,
            2 => Topology::Lines,
            _ => Topology::Triangles,
        },
        max_vertices: mesh.max_vertices as usize,
        max_primitives: mesh.max_primitives as usize,
        clip_distances: of.clip_distances as usize,
        effects: effects(of),
    }
}
