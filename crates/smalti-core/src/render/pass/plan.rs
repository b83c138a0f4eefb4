//! A draw's state when the pass runs: its resources, and the path that its fragments take.

use std::collections::HashMap;
use std::sync::Arc;

use super::PassLayout;
use super::draw_state::{FixedState, Snapshot};
use crate::render::mesh::MeshLayout;
use crate::render::state::Pipeline;
use crate::render::tiling::ScreenMapping;
use crate::resource::storage::ReadGuard;
use crate::resource::{AnyBound, Binding};
use crate::{DepthTolerance, Effects, FillMode, Topology};

pub(crate) enum Indices {
    None,
    Short(ReadGuard<u16>),
    Long(ReadGuard<u32>),
}

/// Takes the resources of each binding once, however many draws share it.
#[derive(Default)]
pub(super) struct Binder(HashMap<Option<usize>, Arc<AnyBound>>);

impl Binder {
    pub fn bind(&mut self, binding: &Option<Binding>) -> Arc<AnyBound> {
        let bound = self.0.entry(binding.as_ref().map(Binding::identity));
        bound.or_insert_with(|| Binding::bind(binding.as_ref())).clone()
    }
}

pub(crate) struct Plan {
    pub(super) state: Arc<Snapshot>,
    pub object: Arc<AnyBound>,
    pub geometry: Arc<AnyBound>,
    pub vertex_buffers: Vec<ReadGuard<u32>>,
    pub indices: Indices,
    pub layout: MeshLayout,
    pub screen_mapping: ScreenMapping,
    pub effects: Effects,
    /// Four bits for each colour attachment: the channels that it writes.
    pub written: u32,
    /// 1 if greater depths win, and -1 if lesser ones do.
    pub sign: Option<f32>,
    pub reads_color: bool,
    /// Whether depth and stencil are written only after the shader has run.
    pub tests_late: bool,
    /// Whether its fragments only replace what is there, so that shading can wait until they prove visible.
    pub is_deferred: bool,
    /// Whether it is deferred and depth alone decides what is visible, so that its groups may be drawn in any order.
    pub is_opaque: bool,
    /// Whether a group that fails the depth test everywhere has no effect.
    pub can_be_occluded: bool,
    pub has_order_key: bool,
    /// That of its depth test, if it makes a difference to this draw.
    pub tolerance: Option<DepthTolerance>,
}

impl Plan {
    pub(super) fn new(state: Arc<Snapshot>, pass: &PassLayout, binder: &mut Binder) -> Self {
        let pipeline = &state.pipeline;
        let tests = &state.fixed.depth_stencil;
        let layout = pipeline.mesh_layout(state.fixed.primitive_type);
        let effects = pipeline.fragment.as_ref().map_or(Effects::NONE, |fragment| fragment.effects);
        let blends = pipeline.colors.iter().any(|color| color.blend.is_some());
        let is_deferred = effects.can_be_deferred() && !blends && !pipeline.alpha_to_coverage;
        let changes_tests = Effects::DISCARD.and(Effects::COVERAGE).and(Effects::DEPTH_OUTPUT);
        let sign = tests.nearer_sign();
        let is_plain = sign.is_some() && tests.stencil.is_none() && !effects.has_any(Effects::DEPTH_OUTPUT);
        let is_opaque = is_deferred && is_plain && tests.write;
        let written = pipeline.colors.iter().rev().fold(0, |bits, color| bits << 4 | u32::from(color.channels));
        let can_coincide = match layout.topology {
            Topology::Triangles => state.fixed.raster.fill_mode == FillMode::Fill,
            Topology::Lines => true,
            Topology::Points => false,
        };
        // An opaque draw without colour leaves the nearest depth, whichever surface shows.
        let tolerance = tests.tolerance.filter(|_| can_coincide && sign.is_some() && (written != 0 || !is_opaque));
        Self {
            object: binder.bind(&state.object),
            geometry: binder.bind(&state.geometry),
            vertex_buffers: state.vertex_buffers.iter().map(|region| region.read()).collect(),
            indices: match &state.indices {
                None => Indices::None,
                Some(indices) if indices.index_bytes == 2 => Indices::Short(indices.region.read()),
                Some(indices) => Indices::Long(indices.region.read()),
            },
            layout,
            screen_mapping: ScreenMapping::new(&state.fixed, layout.topology, tolerance, pass),
            effects,
            written,
            sign,
            reads_color: blends || effects.has_any(Effects::FRAMEBUFFER_FETCH),
            tests_late: effects.has_any(changes_tests) || pipeline.alpha_to_coverage,
            is_deferred,
            is_opaque,
            can_be_occluded: is_plain && pass.occlusion_culling,
            has_order_key: pipeline.mesh_stage().is_some_and(|mesh| mesh.has_order_key),
            tolerance,
            state,
        }
    }

    #[inline(always)]
    pub fn pipeline(&self) -> &Pipeline {
        &self.state.pipeline
    }

    #[inline(always)]
    pub fn fixed(&self) -> &FixedState {
        &self.state.fixed
    }

    /// A mesh stage with side effects must run once for each group, whatever its bounds.
    pub fn mesh_writes(&self) -> bool {
        self.state.geometry.as_ref().is_some_and(|binding| binding.uses().writes())
    }

    /// Its tolerance, if the samples where its surfaces coincide are settled by further sweeps over its run.
    #[inline(always)]
    pub fn swept_tolerance(&self) -> Option<DepthTolerance> {
        self.tolerance.filter(|_| self.is_opaque)
    }

    /// Whether its ties are broken one by one, for which shaded samples must keep their ranks.
    #[inline(always)]
    pub fn breaks_ties(&self) -> bool {
        self.is_opaque && self.tolerance.is_none()
    }

    /// Whether the groups of both can be sorted together.
    pub fn shares_run_with(&self, other: &Self) -> bool {
        let kind = |plan: &Self| (plan.is_opaque, plan.sign, plan.written, plan.has_order_key, plan.tolerance);
        self.is_opaque && kind(self) == kind(other)
    }
}
