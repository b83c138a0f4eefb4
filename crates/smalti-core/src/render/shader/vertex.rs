//! The classic vertex stage.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{DataType, Position};
use crate::lanes::{Level, Row, WordSource, dispatch};
use crate::render::mesh::{MeshLayout, MeshOutput};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::{Bindings, InShader, LANES, Lanes, Mask, Topology, UInt, Wide};

/// Places the vertices of a vertex draw. A vertex that several primitives share may run more than once.
pub trait VertexShader: Send + Sync + 'static {
    /// Its resources.
    type Bindings: Bindings;
    /// What the pipeline's [`VertexLayout`](crate::VertexLayout) fetches for each vertex.
    type Input: Wide;
    /// The data of each vertex, besides its position.
    type Vertex: Wide;
    /// How many clip distances its vertices have.
    const CLIP_DISTANCES: usize = 0;

    /// Runs up to sixteen vertices of one instance, and returns their positions and data.
    fn vertex<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        vertices: &Vertices<'_, S, Self::Input>,
    ) -> (impl Into<Position<S>>, <Self::Vertex as Wide>::Lanes<S>);

    crate::lanes::stage_entry_point!();
}

/// The vertices of one mesh.
pub(crate) struct MeshVertices<'a> {
    /// Padded to whole batches.
    pub indices: &'a [u32],
    pub count: usize,
    pub instance: u32,
    /// `input_words` rows for each batch.
    pub input: &'a [Row],
    pub input_words: usize,
    pub topology: Topology,
}

/// Up to sixteen vertices of one instance.
pub struct Vertices<'a, S: Lanes, I> {
    all: &'a MeshVertices<'a>,
    first: usize,
    types: PhantomData<(S, I)>,
}

impl<S: Lanes, I: Wide> Vertices<'_, S, I> {
    /// Each vertex's number, with the draw's first or base vertex added.
    #[inline(always)]
    pub fn index(&self) -> UInt<S> {
        UInt::read(&self.all.indices[self.first..])
    }

    /// The instance's number, with the draw's first instance added.
    #[inline(always)]
    pub fn instance(&self) -> u32 {
        self.all.instance
    }

    /// The lanes that hold a vertex.
    #[inline(always)]
    pub fn active(&self) -> Mask<S> {
        Mask::first(self.all.count - self.first)
    }

    /// What the vertex buffers hold for each vertex. Beyond their ends, that is zeros.
    #[inline(always)]
    pub fn input(&self) -> I::Lanes<S> {
        I::read(&mut InputWords(&self.all.input[self.first / LANES * I::WORDS..]), 0)
    }
}

struct InputWords<'a>(&'a [Row]);

impl<S: Lanes> WordSource<S> for InputWords<'_> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.0[at].uint()
    }
}

type VertexFn = dyn Fn(Level, &AnyBound, &MeshVertices<'_>, &mut MeshOutput) + Send + Sync;

#[derive(Clone)]
pub(crate) struct VertexStage {
    pub bindings: BindingType,
    pub vertex: DataType,
    /// Each draw has its own topology.
    pub layout: MeshLayout,
    pub integer_inputs: Vec<bool>,
    pub run: Arc<VertexFn>,
}

const fn layout_of<V: VertexShader>(topology: Topology) -> MeshLayout {
    MeshLayout { topology, vertex_words: V::Vertex::WORDS, primitive_words: 0, clip_distances: V::CLIP_DISTANCES }
}

impl VertexStage {
    pub fn new<V: VertexShader>(shader: V) -> Self {
        let run = move |level, bound: &AnyBound, all: &MeshVertices<'_>, output: &mut MeshOutput| {
            let bound = Binding::typed::<V::Bindings>(bound);
            dispatch!(level, S for V => for first in (0..all.count).step_by(LANES) {
                let vertices = Vertices { all, first, types: PhantomData };
                let (position, data) = shader.vertex::<S>(bound, &vertices);
                let mut to = output.append_vertices(vertices.active().bits());
                position.into().write::<V::Vertex>(&data, &layout_of::<V>(all.topology), &mut to);
            });
        };
        Self {
            bindings: BindingType::of::<V::Bindings, V>(),
            vertex: DataType::attributes::<V::Vertex>(),
            layout: layout_of::<V>(Topology::Triangles),
            integer_inputs: DataType::attributes::<V::Input>().integers,
            run: Arc::new(run),
        }
    }
}
