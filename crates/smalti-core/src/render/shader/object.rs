//! The object stage.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::{DataType, ScreenBounds, view_as_mut};
use crate::lanes::{Level, Row, dispatch};
use crate::render::tiling::{Launches, ScreenMapping};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::{Bindings, Grid, InShader, Lanes, Mask, Threads, UInt};

/// Decides which mesh groups run, and fills a payload for them. It runs once for each group of a draw's grid.
#[doc(alias("task_shader", "amplification_shader"))]
pub trait ObjectShader: Send + Sync + 'static {
    /// Its resources.
    type Bindings: Bindings;
    /// What it hands to its mesh groups and their fragments.
    type Payload: Pod;
    /// The threads in a group.
    const THREADS: [u32; 3] = [16, 1, 1];

    /// Runs one group.
    fn object<S: Lanes>(&self, bound: &InShader<Self::Bindings>, group: &mut ObjectGroup<'_, S, Self::Payload>);

    crate::lanes::stage_entry_point!();
}

/// Which group of which grid.
#[derive(Clone, Copy)]
pub(crate) struct GroupId {
    pub index: u32,
    pub grid: Grid,
    /// The position of the grid's first group.
    pub first: [u32; 2],
}

impl GroupId {
    /// A mesh group that was launched with bounds.
    #[inline(always)]
    pub fn bounded(index: u32) -> Self {
        Self { index, grid: u32::MAX.into(), first: [0; 2] }
    }

    #[inline(always)]
    pub fn position(&self) -> [u32; 3] {
        let [x, y, z] = self.grid.position(self.index);
        [x.wrapping_add(self.first[0]), y.wrapping_add(self.first[1]), z]
    }
}

/// One object group.
pub struct ObjectGroup<'a, S: Lanes, P> {
    /// The payload. It starts as zeros.
    pub payload: &'a mut P,
    id: GroupId,
    threads: Grid,
    screen_mapping: &'a ScreenMapping,
    launches: &'a mut Launches,
    lanes: PhantomData<S>,
}

impl<S: Lanes, P> ObjectGroup<'_, S, P> {
    /// Its number in the draw's grid, where x runs fastest.
    #[inline(always)]
    pub fn index(&self) -> u32 {
        self.id.index
    }

    /// Its position in the draw's grid.
    #[inline(always)]
    pub fn position(&self) -> [u32; 3] {
        self.id.position()
    }

    /// Its threads, sixteen at a time.
    #[inline(always)]
    pub fn threads(&self) -> impl Iterator<Item = Threads<S>> + use<S, P> {
        self.threads.threads()
    }

    /// Launches a grid of mesh groups, in place of any grid launched before. Each runs exactly once, and its primitives
    /// are kept until their tiles are drawn. They are submitted before those launched with bounds.
    ///
    /// Launching over [`limits::MESH_GROUPS`](crate::limits::MESH_GROUPS) in all fails the command buffer.
    #[inline(always)]
    pub fn launch(&mut self, grid: impl Into<Grid>) {
        self.launches.set_grid(grid.into());
    }

    /// Launches a mesh group for each chosen lane, with any `index`, and promises that its primitives (with the size of
    /// its points) stay inside `bounds`.
    ///
    /// Such a group runs in each tile where it may be seen, and so perhaps never, and its primitives are not kept. If
    /// the mesh stage has writable bindings, it runs exactly once instead.
    #[inline(always)]
    pub fn launch_bounded(&mut self, chosen: Mask<S>, index: UInt<S>, bounds: &ScreenBounds<S>) {
        self.launches.push_bounded(self.screen_mapping, chosen, index, bounds);
    }
}

pub(crate) struct ObjectCall<'a> {
    pub id: GroupId,
    pub payload: &'a mut [Row],
    pub screen_mapping: &'a ScreenMapping,
    pub launches: &'a mut Launches,
}

type ObjectFn = dyn Fn(Level, &AnyBound, ObjectCall<'_>) + Send + Sync;

#[derive(Clone)]
pub(crate) struct ObjectStage {
    pub bindings: BindingType,
    pub payload: DataType,
    pub threads: Grid,
    pub run: Arc<ObjectFn>,
}

impl ObjectStage {
    pub fn new<O: ObjectShader>(shader: O) -> Self {
        let run = move |level, bound: &AnyBound, call: ObjectCall<'_>| {
            let ObjectCall { id, payload, screen_mapping, launches } = call;
            let bound = Binding::typed::<O::Bindings>(bound);
            let payload = view_as_mut(payload);
            dispatch!(level, S for O => {
                let threads = O::THREADS.into();
                let lanes = PhantomData;
                shader.object::<S>(bound, &mut ObjectGroup { payload, id, threads, screen_mapping, launches, lanes });
            });
        };
        let bindings = BindingType::of::<O::Bindings, O>();
        let payload = DataType::of::<O::Payload>();
        Self { bindings, payload, threads: O::THREADS.into(), run: Arc::new(run) }
    }
}
