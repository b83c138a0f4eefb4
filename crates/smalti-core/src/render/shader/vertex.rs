//! The classic vertex stage.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{DataType, Position};
use crate::lanes::{Level, Row, Scalar, WordSource, dispatch};
use crate::render::mesh::{MeshLayout, MeshOutput};
use crate::resource::{AnyBound, Binding, BindingType};
use crate::{Bindings, Bound, Float, Lanes, Mask, Topology, UInt, Wide};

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
        bound: &Bound<Self::Bindings>,
        vertices: &Vertices<'_, S, Self::Input>,
    ) -> (impl Into<Position<S>>, <Self::Vertex as Wide>::Lanes<S>);
}

pub(crate) struct VertexBatch<'a> {
    pub indices: Row,
    pub count: usize,
    pub instance: u32,
    pub input: &'a [Row],
    pub topology: Topology,
}

/// Up to sixteen vertices of one instance.
pub struct Vertices<'a, S: Lanes, I> {
    batch: &'a VertexBatch<'a>,
    types: PhantomData<(S, I)>,
}

impl<S: Lanes, I: Wide> Vertices<'_, S, I> {
    /// Each vertex's number, with the draw's first or base vertex added.
    #[inline(always)]
    pub fn index(&self) -> UInt<S> {
        self.batch.indices.uint()
    }

    /// The instance's number, with the draw's first instance added.
    #[inline(always)]
    pub fn instance(&self) -> u32 {
        self.batch.instance
    }

    /// The lanes that hold a vertex.
    #[inline(always)]
    pub fn active(&self) -> Mask<S> {
        Mask::first(self.batch.count)
    }

    /// What the vertex buffers hold for each vertex. Beyond their ends, that is zeros.
    #[inline(always)]
    pub fn input(&self) -> I::Lanes<S> {
        I::read(&mut Rows(self.batch.input), 0)
    }
}

struct Rows<'a>(&'a [Row]);

impl<S: Lanes> WordSource<S> for Rows<'_> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.0[at].uint()
    }
}

/// Notes of each word that is read whether it is an integer.
struct Integers(Vec<bool>);

impl WordSource<Scalar> for Integers {
    fn word(&mut self, _: usize) -> UInt<Scalar> {
        self.0.push(true);
        0.into()
    }

    fn float(&mut self, _: usize) -> Float<Scalar> {
        self.0.push(false);
        0.0.into()
    }
}

type Run = dyn Fn(Level, &AnyBound, &VertexBatch<'_>, &mut MeshOutput) + Send + Sync;

#[derive(Clone)]
pub(crate) struct VertexStage {
    pub bindings: BindingType,
    pub vertex: DataType,
    /// Each draw has its own topology.
    pub layout: MeshLayout,
    pub integer_inputs: Vec<bool>,
    pub run: Arc<Run>,
}

const fn layout_of<V: VertexShader>(topology: Topology) -> MeshLayout {
    MeshLayout { topology, vertex_words: V::Vertex::WORDS, primitive_words: 0, clip_distances: V::CLIP_DISTANCES }
}

impl VertexStage {
    pub fn new<V: VertexShader>(shader: V) -> Self {
        let run = move |level, bound: &AnyBound, batch: &VertexBatch<'_>, output: &mut MeshOutput| {
            let bound = Binding::typed::<V::Bindings>(bound);
            dispatch!(level, S => {
                let vertices = Vertices { batch, types: PhantomData };
                let (position, data) = shader.vertex::<S>(bound, &vertices);
                let mut to = output.append_vertices(vertices.active());
                position.into().write::<V::Vertex>(&data, &layout_of::<V>(batch.topology), &mut to);
            });
        };
        let mut integers = Integers(Vec::new());
        V::Input::read(&mut integers, 0);
        Self {
            bindings: BindingType::of::<V::Bindings>(),
            vertex: DataType::of::<V::Vertex>(),
            layout: layout_of::<V>(Topology::Triangles),
            integer_inputs: integers.0,
            run: Arc::new(run),
        }
    }
}
