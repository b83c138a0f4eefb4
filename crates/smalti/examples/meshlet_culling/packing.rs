//! A model as meshlets at every level of detail, with eight bytes for each vertex in place of 24.

use bytemuck::{Pod, Zeroable};
use smalti::meshlet::{Builder, Options, lod};
use smalti::*;

use crate::common::{Result, Shape};

/// Positions are whole multiples of this, in sixteen bits.
const STEP: f32 = 1.0 / 16_384.0;

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Meshlet {
    pub min: [f32; 3],
    pub max: [f32; 3],
    pub cone_apex: [f32; 3],
    pub cone_axis: [f32; 3],
    pub cone_cutoff: f32,
    pub own: Deviation,
    pub parent: Deviation,
    pub first_vertex: u32,
    pub vertex_count: u32,
    pub first_triangle: u32,
    pub triangle_count: u32,
}

/// [`lod::Deviation`] for shaders.
#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Deviation {
    pub centre: [f32; 3],
    pub radius: f32,
    pub error: f32,
}

#[derive(Clone, Bindings)]
pub struct Model {
    pub meshlets: Buffer<Meshlet>,
    /// Each meshlet's own vertices, for [`unpack`].
    pub vertices: Buffer<[u32; 2]>,
    /// A byte for each corner, counted from the meshlet's first vertex.
    pub triangles: Buffer<u32>,
    /// The same corners for vertex draws, which cannot unpack indices.
    pub indices: Buffer<u16>,
}

impl Model {
    /// The shape's coordinates lie from -2 to 2.
    pub fn new(device: &Device, shape: &Shape) -> Result<Self> {
        // Rounding comes first, so that boxes and cones hold for the positions that are drawn.
        let positions =
            Vec::from_iter(shape.vertices.iter().map(|vertex| vertex.position.map(|x| (x / STEP).round() * STEP)));
        let mut options = Options::default();
        options.builder = Builder::Best;
        let lod::Hierarchy { meshlets: built, details, .. } =
            lod::build(&positions, &shape.indices, &lod::Attributes::default(), &options);

        let deviation = |lod::Deviation { center: centre, radius, error }| Deviation { centre, radius, error };
        let meshlets = built.meshlets.iter().zip(details).map(|(meshlet, detail)| Meshlet {
            min: meshlet.bounds.min,
            max: meshlet.bounds.max,
            cone_apex: meshlet.bounds.cone.apex,
            cone_axis: meshlet.bounds.cone.axis,
            cone_cutoff: meshlet.bounds.cone.cutoff,
            own: deviation(detail.own),
            parent: deviation(detail.parent),
            first_vertex: meshlet.first_vertex,
            vertex_count: meshlet.vertex_count,
            first_triangle: meshlet.first_triangle,
            triangle_count: meshlet.triangle_count,
        });
        let vertices =
            built.vertices.iter().map(|&at| pack(positions[at as usize], shape.vertices[at as usize].normal));
        let triangles = built.triangles.iter().map(|&[a, b, c]| u32::from_le_bytes([a, b, c, 0]));
        let indices = built.triangles.as_flattened().iter().map(|&corner| u16::from(corner));
        Ok(Self {
            meshlets: device.buffer("meshlets", Vec::from_iter(meshlets))?,
            vertices: device.buffer("vertices", Vec::from_iter(vertices))?,
            triangles: device.buffer("triangles", Vec::from_iter(triangles))?,
            indices: device.buffer("indices", Vec::from_iter(indices))?,
        })
    }
}

/// The normal becomes a point on an octahedron, whose lower half is folded out to fill a square.
fn pack(position: [f32; 3], [x, y, z]: [f32; 3]) -> [u32; 2] {
    let flat = glam::vec2(x, y) / (x.abs() + y.abs() + z.abs());
    let folded = if z < 0.0 { (1.0 - glam::vec2(flat.y, flat.x).abs()).copysign(flat) } else { flat };
    let [u, v] = folded.to_array().map(|part| u32::from((part * 127.0).round() as i8 as u8));
    let [x, y, z] = position.map(|part| u32::from((part / STEP) as i16 as u16));
    [x | y << 16, z | u << 16 | v << 24]
}

/// A position and a normal.
#[inline(always)]
pub fn unpack<S: Lanes>([first, second]: [UInt<S>; 2]) -> (Vec3<S>, Vec3<S>) {
    let position = Vec3::new(field(first, 0, 16), field(first, 16, 16), field(second, 0, 16)) * STEP;
    let (u, v) = (field(second, 16, 8) / 127.0, field(second, 24, 8) / 127.0);
    let z = 1.0 - u.abs() - v.abs();
    let fold = z.min(0.0);
    (position, Vec3::new(u - fold.copysign(u), v - fold.copysign(v), z).normalize())
}

/// The signed number in some bits of a word.
#[inline(always)]
fn field<S: Lanes>(word: UInt<S>, first_bit: u32, bits: u32) -> Float<S> {
    ((word << (32 - bits - first_bit)).to_int() >> (32 - bits)).to_float()
}
