//! The mesh stage.

use std::marker::PhantomData;
use std::sync::Arc;

use bytemuck::Pod;

use super::{DataType, GroupId, Position, view_as};
use crate::error::{Name, Result};
use crate::lanes::{Level, Row, WordSink, dispatch};
use crate::render::mesh::{MeshLayout, MeshOutput, pack_corners};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::{Bindings, Grid, InShader, Lanes, Mask, Threads, Topology, UInt, Wide, limits};

/// Makes one small mesh for each group.
pub trait MeshShader: Send + Sync + Sized + 'static {
    /// Its resources.
    type Bindings: Bindings;
    /// The object stage's payload, or `()`.
    type Payload: Pod;
    /// The data of each vertex, besides its position.
    type Vertex: Wide;
    /// The data of each primitive.
    type Primitive: Wide;
    /// The most vertices in a mesh. Making more fails the command buffer.
    const MAX_VERTICES: usize;
    /// The most primitives in a mesh. Making more fails the command buffer.
    const MAX_PRIMITIVES: usize;
    /// The kind of its primitives.
    const TOPOLOGY: Topology = Topology::Triangles;
    /// How many clip distances its vertices have.
    const CLIP_DISTANCES: usize = 0;
    /// The threads in a group.
    const THREADS: [u32; 3] = [16, 1, 1];
    /// Whether [`order_key`](Self::order_key) counts.
    const HAS_ORDER_KEY: bool = false;

    /// Runs one group.
    fn mesh<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        payload: &Self::Payload,
        mesh: &mut MeshGroup<'_, S, Self>,
    );

    /// Where opaque primitives have the same depth, they count as submitted in the order of their keys. That holds
    /// across neighbouring draws that have keys and write the same attachments. It is asked only for such ties, and
    /// for surfaces within a [`DepthTolerance`](crate::DepthTolerance).
    #[expect(unused_variables)]
    fn order_key(&self, bound: &InShader<Self::Bindings>, payload: &Self::Payload, group: u32, primitive: u32) -> u64 {
        0
    }

    /// Tells that a group with bounds is likely to run next, so that its data can be [`prefetch`](crate::prefetch)ed.
    #[expect(unused_variables)]
    fn prefetch(&self, bound: &InShader<Self::Bindings>, payload: &Self::Payload, group: u32) {}

    crate::lanes::stage_entry_point!();
}

const fn layout_of<M: MeshShader>() -> MeshLayout {
    let vertex_words = M::Vertex::WORDS;
    let primitive_words = M::Primitive::WORDS;
    MeshLayout { topology: M::TOPOLOGY, vertex_words, primitive_words, clip_distances: M::CLIP_DISTANCES }
}

/// One mesh group, and the mesh that it makes. Vertices and primitives are numbered as they are pushed.
///
/// A primitive is dropped if it names a vertex that is never pushed, or one that is not finite.
pub struct MeshGroup<'a, S: Lanes, M> {
    id: GroupId,
    output: &'a mut MeshOutput,
    types: PhantomData<(S, M)>,
}

impl<S: Lanes, M: MeshShader> MeshGroup<'_, S, M> {
    /// Its number in its grid, where x runs fastest; or the index that it was launched with.
    #[inline(always)]
    pub fn index(&self) -> u32 {
        self.id.index
    }

    /// Its position in its grid.
    #[inline(always)]
    pub fn position(&self) -> [u32; 3] {
        self.id.position()
    }

    /// Its threads, sixteen at a time.
    #[inline(always)]
    pub fn threads(&self) -> impl Iterator<Item = Threads<S>> + use<S, M> {
        Grid::from(M::THREADS).threads()
    }

    /// How many vertices have been pushed: the number of the next.
    #[inline(always)]
    pub fn vertex_count(&self) -> u32 {
        self.output.vertex_count as u32
    }

    /// Appends a vertex for each chosen lane.
    #[inline(always)]
    pub fn push_vertices(
        &mut self,
        chosen: Mask<S>,
        position: impl Into<Position<S>>,
        data: <M::Vertex as Wide>::Lanes<S>,
    ) {
        // With all lanes known to be chosen, the next batch need not wait for their count.
        if chosen.all() {
            return self.push_vertex_lanes(u16::MAX, position.into(), &data);
        }
        self.push_vertex_lanes(chosen.bits(), position.into(), &data);
    }

    #[inline(always)]
    fn push_vertex_lanes(&mut self, chosen: u16, position: Position<S>, data: &<M::Vertex as Wide>::Lanes<S>) {
        check_capacity(self.output.vertex_count + chosen.count_ones() as usize, M::MAX_VERTICES, "vertices");
        position.write::<M::Vertex>(data, &layout_of::<M>(), &mut self.output.append_vertices(chosen));
    }

    /// Appends a primitive for each chosen lane: the numbers of its one, two or three vertices, and its data. To cull
    /// a primitive, leave its lane out.
    #[inline(always)]
    pub fn push_primitives<const N: usize>(
        &mut self,
        chosen: Mask<S>,
        corners: [UInt<S>; N],
        data: <M::Primitive as Wide>::Lanes<S>,
    ) {
        const { assert!(N == M::TOPOLOGY.corners(), "the number of corners does not fit the shader's TOPOLOGY") };
        let packed = pack_corners([corners[0], corners[N / 2], corners[N - 1]]);
        if chosen.all() {
            return self.push_primitive_lanes(u16::MAX, packed, &data);
        }
        self.push_primitive_lanes(chosen.bits(), packed, &data);
    }

    #[inline(always)]
    fn push_primitive_lanes(&mut self, chosen: u16, corners: UInt<S>, data: &<M::Primitive as Wide>::Lanes<S>) {
        check_capacity(self.output.primitive_count + chosen.count_ones() as usize, M::MAX_PRIMITIVES, "primitives");
        let mut to = self.output.append_primitives(chosen);
        to.put(0, corners);
        M::Primitive::write(data, &mut to, 1);
    }
}

#[inline(always)]
fn check_capacity(count: usize, max: usize, what: &str) {
    #[cold]
    fn fail(count: usize, max: usize, what: &str) -> ! {
        panic!("a mesh has {count} {what} or more; its shader's limit is {max}")
    }
    if count > max {
        fail(count, max, what);
    }
}

pub(crate) trait ErasedMeshShader: Send + Sync {
    fn run(&self, level: Level, bound: &AnyBound, payload: &[Row], id: GroupId, output: &mut MeshOutput);
    fn order_key(&self, bound: &AnyBound, payload: &[Row], group: u32, primitive: u32) -> u64;
    fn prefetch(&self, bound: &AnyBound, payload: &[Row], group: u32);
}

impl<M: MeshShader> ErasedMeshShader for M {
    fn run(&self, level: Level, bound: &AnyBound, payload: &[Row], id: GroupId, output: &mut MeshOutput) {
        let bound = Binding::typed::<M::Bindings>(bound);
        let payload = view_as(payload);
        output.begin(&layout_of::<M>(), id.index, 0);
        dispatch!(level, S for M => self.mesh::<S>(bound, payload, &mut MeshGroup { id, output, types: PhantomData }));
    }

    fn order_key(&self, bound: &AnyBound, payload: &[Row], group: u32, primitive: u32) -> u64 {
        MeshShader::order_key(self, Binding::typed::<M::Bindings>(bound), view_as(payload), group, primitive)
    }

    fn prefetch(&self, bound: &AnyBound, payload: &[Row], group: u32) {
        MeshShader::prefetch(self, Binding::typed::<M::Bindings>(bound), view_as(payload), group);
    }
}

#[derive(Clone)]
pub(crate) struct MeshStage {
    pub bindings: BindingType,
    pub payload: DataType,
    pub vertex: DataType,
    pub primitive: DataType,
    pub layout: MeshLayout,
    pub max_vertices: usize,
    pub max_primitives: usize,
    pub has_order_key: bool,
    pub(super) threads: Grid,
    pub shader: Arc<dyn ErasedMeshShader>,
}

impl MeshStage {
    pub fn new<M: MeshShader>(shader: M) -> Self {
        Self {
            bindings: BindingType::of::<M::Bindings, M>(),
            payload: DataType::of::<M::Payload>(),
            vertex: DataType::attributes::<M::Vertex>(),
            primitive: DataType::attributes::<M::Primitive>(),
            layout: layout_of::<M>(),
            max_vertices: M::MAX_VERTICES,
            max_primitives: M::MAX_PRIMITIVES,
            has_order_key: M::HAS_ORDER_KEY,
            threads: M::THREADS.into(),
            shader: Arc::new(shader),
        }
    }

    pub fn check(&self, name: &Name) -> Result<()> {
        self.threads.check_as_threads(name)?;
        name.at_most("the number of vertices in a mesh", self.max_vertices, limits::MESH_VERTICES)?;
        name.at_most("the number of primitives in a mesh", self.max_primitives, limits::MESH_PRIMITIVES)?;
        name.at_most("the number of clip distances", self.layout.clip_distances, limits::CLIP_DISTANCES)?;
        let primitive_bytes = self.layout.topology.corners() + 4 * self.layout.primitive_words;
        let bytes = self.max_vertices * 4 * self.layout.vertex_planes() + self.max_primitives * primitive_bytes;
        name.bytes_at_most("the largest mesh", bytes, limits::MESH_BYTES)
    }
}
