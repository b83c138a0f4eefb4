//! Scenes as plain data, in the state that both renderers have.

use bytemuck::{Pod, Zeroable};
use fastrand::Rng;
use smalti::*;

/// Powers of two, so that a position on the sub-pixel grid is exact in clip space.
pub const SIZE: [u32; 2] = [256, 64];
pub const WHOLE_PICTURE: ScissorRect = ScissorRect { x: 0, y: 0, width: SIZE[0], height: SIZE[1] };
pub const CLEAR_COLOR: [f64; 4] = [0.2, 0.4, 0.6, 0.8];
pub const CLEAR_DEPTH: f32 = 0.5;
pub const CLEAR_STENCIL: u8 = 1;
pub const TEXTURE_SIZE: u32 = 32;
/// The triangles of one mesh, and the meshes of one object group. `shaders.wgsl` has them too.
pub const MESH_TRIANGLES: u32 = 8;
pub const OBJECT_MESHES: u32 = 2;

#[derive(Clone, Copy, Debug, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Vertex {
    pub clip: [f32; 4],
    /// Red and green are the coordinates in a texture, if the draw has a sampler.
    pub color: [f32; 4],
}

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub min_filter: Filter,
    pub mag_filter: Filter,
    pub mip_filter: MipFilter,
    pub address_modes: [AddressMode; 2],
}

pub type Equation = (BlendFactor, BlendOperation, BlendFactor);

#[derive(Clone, Debug)]
pub struct Draw {
    pub vertices: Vec<Vertex>,
    /// Whether the triangles come from object and mesh shaders, which leave out every third.
    pub uses_meshes: bool,
    pub is_strip: bool,
    pub viewport: Viewport,
    pub scissor: ScissorRect,
    pub cull_mode: CullMode,
    pub front_facing: Winding,
    pub depth_compare: CompareFunction,
    pub depth_write: bool,
    pub depth_bias: DepthBias,
    /// The tests for the front and the back, with the same masks.
    pub stencil: [StencilTest; 2],
    pub reference: u8,
    /// The equations for colour and alpha.
    pub blend: Option<[Equation; 2]>,
    pub blend_color: [f32; 4],
    pub write_mask: [bool; 4],
    pub sampling: Option<Sampling>,
}

pub struct Scene {
    pub format: PixelFormat,
    pub samples: u32,
    pub draws: Vec<Draw>,
    /// The mip levels of an `Rgba8Unorm` texture.
    pub texture: Vec<Vec<u8>>,
}

/// Every sample of the attachments, with colour as shaders see it, and the resolved colour of every pixel.
pub struct Picture {
    pub colors: Vec<[f32; 4]>,
    pub depths: Vec<f32>,
    pub stencils: Vec<u8>,
    pub resolved: Vec<[f32; 4]>,
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

pub fn random_color(random: &mut Rng) -> [f32; 4] {
    [(); 4].map(|()| f32::from(random.u8(..)) / 255.0)
}

impl Draw {
    /// Opaque, flat triangles of all sizes inside the view, on the sub-pixel grid. Corners often lie on samples.
    pub fn new(random: &mut Rng) -> Self {
        let mut vertices = Vec::new();
        for _ in 0..random.usize(1..60) {
            let reach = pick(random, &[200, 800, 4000, 20_000]);
            let grid = pick(random, &[1, 32, 128]);
            let centre = SIZE.map(|side| random.i32(0..256 * side as i32));
            let depth = f32::from(random.u16(1..4096)) / 4096.0;
            let color = random_color(random);
            for _ in 0..3 {
                let [x, y] = [0, 1].map(|axis| {
                    let side = 256 * SIZE[axis] as i32;
                    ((centre[axis] + random.i32(-reach..reach)).clamp(0, side) / grid * grid) as f32 / side as f32
                });
                vertices.push(Vertex { clip: [2.0 * x - 1.0, 1.0 - 2.0 * y, depth, 1.0], color });
            }
        }
        Self {
            vertices,
            uses_meshes: false,
            is_strip: false,
            viewport: Viewport::new(0.0, 0.0, SIZE[0] as f32, SIZE[1] as f32),
            scissor: WHOLE_PICTURE,
            cull_mode: CullMode::None,
            front_facing: Winding::Clockwise,
            depth_compare: pick(random, &[CompareFunction::Less, CompareFunction::GreaterEqual]),
            depth_write: true,
            depth_bias: DepthBias::default(),
            stencil: Default::default(),
            reference: 0,
            blend: None,
            blend_color: [0.0; 4],
            write_mask: [true; 4],
            sampling: None,
        }
    }

    /// The viewport keeps the corners on the grid.
    pub fn vary_raster_state(&mut self, random: &mut Rng) {
        self.cull_mode = pick(random, &[CullMode::None, CullMode::Front, CullMode::Back]);
        self.front_facing = pick(random, &[Winding::Clockwise, Winding::CounterClockwise]);
        let [x, y] = SIZE.map(|side| random.u32(..side / 2));
        self.scissor = ScissorRect { x, y, width: random.u32(1..=SIZE[0] - x), height: random.u32(1..=SIZE[1] - y) };
        if random.bool() {
            let [width, height] = SIZE.map(|side| (side * random.u32(1..3)) as f32);
            let [x, y] = [(); 2].map(|()| random.i8(-20..20).into());
            let [near, far] = pick(random, &[[0.0, 1.0], [0.25, 0.75]]);
            self.viewport = Viewport { x, y, width, height, near, far };
        }
    }

    pub fn vary_depth_and_stencil(&mut self, random: &mut Rng) {
        use {CompareFunction::*, StencilOperation::*};
        let compares = [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always];
        let operations = [Keep, Zero, Replace, IncrementClamp, DecrementClamp, Invert, IncrementWrap, DecrementWrap];
        let [read_mask, write_mask] = [(); 2].map(|()| if random.bool() { 255 } else { random.u8(..) });
        self.stencil = [(); 2].map(|()| {
            let [on_stencil_failure, on_depth_failure, on_pass] = [(); 3].map(|()| pick(random, &operations));
            let compare = pick(random, &compares);
            StencilTest { compare, on_stencil_failure, on_depth_failure, on_pass, read_mask, write_mask }
        });
        self.depth_compare = pick(random, &compares);
        self.depth_write = random.bool();
        self.reference = pick(random, &[0, 1, 2, 0x5a, 254, 255]);
    }

    pub fn vary_blend(&mut self, random: &mut Rng) {
        use {BlendFactor::*, BlendOperation::*};
        let factors = [
            [Zero, One, SourceColor, OneMinusSourceColor, SourceAlpha, OneMinusSourceAlpha],
            [
                DestinationColor,
                OneMinusDestinationColor,
                DestinationAlpha,
                OneMinusDestinationAlpha,
                BlendColor,
                OneMinusBlendColor,
            ],
        ];
        self.blend =
            Some([(); 2].map(|()| match pick(random, &[Add, Add, Add, Subtract, ReverseSubtract, Min, Max]) {
                operation @ (Min | Max) => (One, operation, One),
                operation if random.u8(..12) == 0 => {
                    (SourceAlphaSaturated, operation, pick(random, factors.as_flattened()))
                }
                operation => (pick(random, factors.as_flattened()), operation, pick(random, factors.as_flattened())),
            }));
        self.blend_color = random_color(random);
    }

    /// Gives each corner its own colour, depth and w. It stays on the grid, as w is a power of two.
    pub fn vary_corners(&mut self, random: &mut Rng) {
        for vertex in &mut self.vertices {
            let [x, y, ..] = vertex.clip;
            let w = pick(random, &[1.0, 2.0, 4.0]);
            *vertex = Vertex { clip: [x * w, y * w, (0.1 + 0.8 * random.f32()) * w, w], color: random_color(random) };
        }
    }
}

impl Scene {
    pub fn new(samples: u32, draws: impl IntoIterator<Item = Draw>) -> Self {
        let random = &mut Rng::with_seed(0);
        let sides = (0..=TEXTURE_SIZE.ilog2()).map(|level| TEXTURE_SIZE >> level);
        let texture = sides.map(|side| (0..4 * side * side).map(|_| random.u8(..)).collect()).collect();
        Self { format: PixelFormat::Rgba8Unorm, samples, draws: draws.into_iter().collect(), texture }
    }
}
