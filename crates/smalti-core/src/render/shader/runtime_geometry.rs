//! The geometry stages of [`RuntimeShader`]s, and what each is called with.

use std::sync::Arc;

use super::mesh::ErasedMeshShader;
use super::*;
use crate::lanes::{Level, Row, WordSink, WordSource};
use crate::render::mesh::{MeshLayout, MeshOutput, pack_corners};
use crate::resource::{AnyBound, BindingType};
use crate::runtime::{Call, Interface, Numbers, RuntimeShader, Simd};
use crate::{Float, LANES, Lanes, Mask, Topology, UInt};

fn layout_of(interface: &Interface) -> MeshLayout {
    let [vertex_words, primitive_words] =
        [&interface.vertex, &interface.primitive].map(|fields| fields.iter().map(|field| field.words).sum());
    MeshLayout { topology: interface.topology, vertex_words, primitive_words, clip_distances: interface.clip_distances }
}

/// `word` gives the position, then the attributes, then the clip distances.
#[inline(always)]
fn push_vertices<S: Lanes>(
    output: &mut MeshOutput,
    layout: &MeshLayout,
    chosen: Mask<S>,
    word: &mut impl WordSource<S>,
) {
    let mut to = output.append_vertices(chosen.bits());
    let planes = MeshLayout::ATTRIBUTES + layout.vertex_words;
    for plane in 0..planes {
        to.put(plane, word.word(plane));
    }
    if layout.topology == Topology::Points {
        to.put(layout.point_size_plane(), Float::<S>::from(1.0).to_bits());
    }
    for distance in 0..layout.clip_distances {
        to.put(layout.clip_plane(distance), word.word(planes + distance));
    }
}

/// One object group.
pub struct ObjectRun<'a>(ObjectCall<'a>);

#[expect(missing_docs, reason = "as in `ObjectGroup`")]
impl ObjectRun<'_> {
    #[inline]
    pub fn position_and_grid(&self) -> ([u32; 3], [u32; 3]) {
        (self.0.id.position(), self.0.id.grid.0)
    }

    #[inline]
    pub fn payload(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(self.0.payload)
    }

    #[inline]
    pub fn launch(&mut self, grid: [u32; 3]) {
        self.0.launches.set_grid(grid.into());
    }

    #[inline(always)]
    pub fn launch_bounded<S: Lanes>(&mut self, chosen: Mask<S>, index: UInt<S>, bounds: &ScreenBounds<S>) {
        self.0.launches.push_bounded(self.0.screen_mapping, chosen, index, bounds);
    }
}

impl ObjectStage {
    pub fn runtime(shader: Arc<dyn RuntimeShader>) -> Self {
        let payload = DataType::runtime_payload(shader.interface());
        let threads = shader.interface().threads.into();
        let bindings = BindingType::Runtime(shader.clone());
        let run = move |level, bound: &AnyBound, call: ObjectCall<'_>| {
            shader.run(Simd(level), bound, Call::Object(ObjectRun(call)));
        };
        Self { bindings, payload, threads, run: Arc::new(run) }
    }
}

/// One mesh group.
pub struct MeshRun<'a> {
    /// The object group's payload.
    pub payload: &'a [u32],
    id: GroupId,
    layout: &'a MeshLayout,
    output: &'a mut MeshOutput,
}

impl MeshRun<'_> {
    /// Its position, and its grid unless it was launched with bounds.
    #[inline]
    pub fn position_and_grid(&self) -> ([u32; 3], Option<[u32; 3]>) {
        (self.id.position(), (self.id.grid != GroupId::bounded(0).grid).then_some(self.id.grid.0))
    }

    /// Appends vertices: a position, attributes and clip distances. The caller keeps to its `max_vertices`.
    #[inline(always)]
    pub fn push_vertices<S: Lanes>(&mut self, chosen: Mask<S>, words: &mut impl WordSource<S>) {
        push_vertices(self.output, self.layout, chosen, words);
    }

    /// Appends primitives. The caller keeps to its `max_primitives`.
    #[inline(always)]
    pub fn push_primitives<S: Lanes>(&mut self, chosen: Mask<S>, corners: [UInt<S>; 3], data: &mut impl WordSource<S>) {
        let mut to = self.output.append_primitives(chosen.bits());
        to.put(0, pack_corners(corners));
        for word in 0..self.layout.primitive_words {
            to.put(1 + word, data.word(word));
        }
    }
}

struct RuntimeMesh(Arc<dyn RuntimeShader>, MeshLayout);

impl ErasedMeshShader for RuntimeMesh {
    fn run(&self, level: Level, bound: &AnyBound, payload: &[Row], id: GroupId, output: &mut MeshOutput) {
        output.begin(&self.1, id.index, 0);
        let run = MeshRun { payload: bytemuck::cast_slice(payload), id, layout: &self.1, output };
        self.0.run(Simd(level), bound, Call::Mesh(run));
    }

    fn order_key(&self, _: &AnyBound, _: &[Row], _: u32, _: u32) -> u64 {
        0
    }

    fn prefetch(&self, _: &AnyBound, _: &[Row], _: u32) {}
}

impl MeshStage {
    pub fn runtime(shader: Arc<dyn RuntimeShader>) -> Self {
        let interface = shader.interface();
        let layout = layout_of(shader.interface());
        Self {
            bindings: BindingType::Runtime(shader.clone()),
            payload: DataType::runtime_payload(interface),
            vertex: DataType::runtime_attributes(interface, &interface.vertex),
            primitive: DataType::runtime_attributes(interface, &interface.primitive),
            layout,
            max_vertices: interface.max_vertices,
            max_primitives: interface.max_primitives,
            has_order_key: false,
            threads: interface.threads.into(),
            shader: Arc::new(RuntimeMesh(shader, layout)),
        }
    }
}

/// The vertices of one mesh of a vertex draw, in batches of sixteen.
pub struct VertexRun<'a> {
    vertices: &'a MeshVertices<'a>,
    layout: MeshLayout,
    output: &'a mut MeshOutput,
}

#[expect(missing_docs, reason = "as in `Vertices`")]
impl VertexRun<'_> {
    #[inline]
    pub fn count(&self) -> usize {
        self.vertices.count
    }

    #[inline]
    pub fn instance(&self) -> u32 {
        self.vertices.instance
    }

    #[inline(always)]
    pub fn index<S: Lanes>(&self, batch: usize) -> UInt<S> {
        UInt::read(&self.vertices.indices[batch * LANES..])
    }

    #[inline(always)]
    pub fn input<S: Lanes>(&self, batch: usize, word: usize) -> UInt<S> {
        self.vertices.input[batch * self.vertices.input_words + word].uint()
    }

    /// Appends a batch: positions, attributes and clip distances.
    #[inline(always)]
    pub fn push_vertices<S: Lanes>(&mut self, chosen: Mask<S>, words: &mut impl WordSource<S>) {
        push_vertices(self.output, &self.layout, chosen, words);
    }
}

impl VertexStage {
    pub fn runtime(shader: Arc<dyn RuntimeShader>) -> Self {
        let interface = shader.interface();
        let layout = layout_of(shader.interface());
        let inputs = interface.external.iter();
        Self {
            bindings: BindingType::Runtime(shader.clone()),
            vertex: DataType::runtime_attributes(interface, &interface.vertex),
            layout,
            integer_inputs: inputs.flat_map(|field| vec![field.numbers != Numbers::Float; field.words]).collect(),
            run: Arc::new(move |level, bound: &AnyBound, vertices: &MeshVertices<'_>, output: &mut MeshOutput| {
                let layout = MeshLayout { topology: vertices.topology, ..layout };
                shader.run(Simd(level), bound, Call::Vertex(VertexRun { vertices, layout, output }));
            }),
        }
    }
}
