//! Primitive assembly: cutting a vertex draw into meshes, so that the rest of the pipeline knows one kind of geometry.

use crate::lanes::{Level, Row, dispatch};
use crate::render::mesh::{MeshOutput, VERTEX_CAPACITY};
use crate::render::pass::{Indices, Plan, VertexCall};
use crate::render::shader::MeshVertices;
use crate::render::state::Geometry;
use crate::{LANES, Lanes, UInt, VertexLayout, VertexStep, gather, limits};

/// How one instance of a vertex draw is cut. A window is a run of indices that may make a primitive.
#[derive(Default)]
pub(crate) struct DrawSplit {
    pub meshes: u32,
    windows: u32,
    windows_in_mesh: u32,
    /// For each mesh of indexed strips: where the strip that it begins in starts, and how many primitives came before.
    strips: Vec<(u32, u32)>,
}

impl DrawSplit {
    pub fn new(plan: &Plan, call: &VertexCall) -> Self {
        let corners = plan.layout.topology.corners() as u32;
        let is_strip = plan.fixed().primitive_type.is_strip();
        let windows = if is_strip { call.count.saturating_sub(corners - 1) } else { call.count / corners };
        let windows_in_mesh = limits::MESH_VERTICES as u32 / corners.max(2);
        let mut strips = Vec::new();
        if is_strip && !matches!(plan.indices, Indices::None) {
            let mut start = 0;
            let mut primitives = 0;
            for window in 0..windows {
                if window % windows_in_mesh == 0 {
                    strips.push((start, primitives));
                }
                let restarts = |at| plan.indices.restarts(call.first + window + at);
                start = if restarts(0) { window + 1 } else { start };
                primitives += u32::from(!(0..corners).any(restarts));
            }
        }
        Self { meshes: windows.div_ceil(windows_in_mesh), windows, windows_in_mesh, strips }
    }
}

impl Indices {
    #[inline(always)]
    fn restarts(&self, at: u32) -> bool {
        match self {
            Self::None => false,
            Self::Short(indices) => indices[at as usize] == u16::MAX,
            Self::Long(indices) => indices[at as usize] == u32::MAX,
        }
    }

    #[inline(always)]
    fn vertex(&self, at: u32, base: i32) -> u32 {
        match self {
            Self::None => at,
            Self::Short(indices) => u32::from(indices[at as usize]).wrapping_add_signed(base),
            Self::Long(indices) => indices[at as usize].wrapping_add_signed(base),
        }
    }
}

const CACHE_SIZE: usize = 1024;

pub(super) struct Assembler {
    vertices: [u32; VERTEX_CAPACITY],
    count: usize,
    /// Where in `vertices` the last vertex with each hash went. Stale entries name another vertex, and so miss.
    cache: [u8; CACHE_SIZE],
    input: Vec<Row>,
}

impl Default for Assembler {
    fn default() -> Self {
        Self { vertices: [0; _], count: 0, cache: [0; _], input: Vec::new() }
    }
}

impl Assembler {
    /// Makes one of the draw's meshes; they count through the instances.
    pub fn run(
        &mut self,
        level: Level,
        plan: &Plan,
        call: &VertexCall,
        split: &DrawSplit,
        group: u32,
        output: &mut MeshOutput,
    ) {
        let Geometry::Vertex(stage, layout) = &plan.pipeline().geometry else {
            unreachable!("a vertex draw has a vertex pipeline")
        };
        let instance = group / split.meshes;
        let mesh = group % split.meshes;
        let first_window = mesh * split.windows_in_mesh;
        let (strip_start, first_primitive) = split.strips.get(mesh as usize).copied().unwrap_or((0, first_window));
        output.begin(&plan.layout, call.first_instance.wrapping_add(instance), first_primitive);
        let windows = first_window..first_window + split.windows_in_mesh.min(split.windows - first_window);
        self.connect(plan, call, windows, strip_start, output);

        let count = self.count;
        let input_words = layout.components.len();
        let padded = count.next_multiple_of(LANES);
        let first_vertex = self.vertices[0];
        self.vertices[count..padded].fill(first_vertex);
        self.input.resize(input_words * padded / LANES, Row::default());
        dispatch!(level, S => for batch in 0..padded / LANES {
            self.fetch::<S>(plan, layout, batch, call.first_instance, instance);
        });
        let indices = &self.vertices[..padded];
        let instance = output.group;
        let topology = plan.layout.topology;
        let vertices = MeshVertices { indices, count, instance, input: &self.input, input_words, topology };
        (stage.run)(level, &*plan.geometry, &vertices, output);
    }

    /// Lists the vertices of some windows, and gives the mesh their primitives.
    fn connect(
        &mut self,
        plan: &Plan,
        call: &VertexCall,
        windows: std::ops::Range<u32>,
        mut strip_start: u32,
        output: &mut MeshOutput,
    ) {
        let corners = plan.layout.topology.corners() as u32;
        let is_strip = plan.fixed().primitive_type.is_strip();
        self.count = 0;
        for window in windows {
            let first = call.first.wrapping_add(if is_strip { window } else { window * corners });
            if is_strip && (0..corners).any(|at| plan.indices.restarts(first.wrapping_add(at))) {
                strip_start = if plan.indices.restarts(first) { window + 1 } else { strip_start };
                continue;
            }
            let mut place = |at: u32| self.place(plan.indices.vertex(first.wrapping_add(at), call.base_vertex));
            let a = place(0);
            let b = if corners > 1 { place(1) } else { a };
            let c = if corners > 2 { place(2) } else { b };
            let is_turned = is_strip && corners == 3 && (window - strip_start) % 2 == 1;
            output.push_corners(if is_turned { a | c << 8 | b << 16 } else { a | b << 8 | c << 16 });
        }
    }

    /// The vertex's number in the mesh.
    #[inline(always)]
    fn place(&mut self, vertex: u32) -> u32 {
        let cached = &mut self.cache[(vertex.wrapping_mul(0x9e37_79b1) >> (32 - CACHE_SIZE.ilog2())) as usize];
        let at = usize::from(*cached);
        // Without a branch, which would be mispredicted often.
        let is_known = (at < self.count) & (self.vertices[at] == vertex);
        self.vertices[self.count] = vertex;
        *cached = if is_known { at } else { self.count } as u8;
        self.count += usize::from(!is_known);
        u32::from(*cached)
    }

    #[inline(always)]
    fn fetch<S: Lanes>(
        &mut self,
        plan: &Plan,
        layout: &VertexLayout,
        batch: usize,
        first_instance: u32,
        instance: u32,
    ) {
        let vertex = UInt::<S>::read(&self.vertices[batch * LANES..]);
        for (input, component) in self.input[batch * layout.components.len()..].iter_mut().zip(&layout.components) {
            let (stride, step) = layout.buffers[component.buffer];
            let words = &*plan.vertex_buffers[component.buffer];
            let element = match step {
                VertexStep::Vertex => vertex,
                VertexStep::Instances(rate) => first_instance.wrapping_add(instance / rate).into(),
            };
            let stride = stride / 4;
            let word = component.offset / 4;
            let exists = element.lt(words.len().saturating_sub(word).div_ceil(stride) as u32);
            let bits = gather(words, element * stride as u32 + word as u32) >> (component.offset % 4 * 8) as u32;
            *input = exists.select(component.format.decode(bits), 0).into();
        }
    }
}
