//! Scenes as plain data. Triangles are flat in colour and depth, so that every value has one right answer.

use fastrand::Rng;
use smalti::CompareFunction::*;
use smalti::*;

use crate::shaders::Route;
use crate::support::*;

pub const COMPARES: [CompareFunction; 8] = [Never, Less, Equal, LessEqual, Greater, NotEqual, GreaterEqual, Always];
pub const CLEAR_COLOR: Rgba = [0.25, 0.5, 0.75, 0.5];
pub const CLEAR_DEPTH: f32 = 0.5;
pub const CLEAR_STENCIL: u8 = 1;

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    /// In 256ths of a pixel.
    pub corners: [[i64; 2]; 3],
    pub depth: f32,
    pub color: Rgba,
    pub id: u32,
}

/// What the fragment stage does. `shaders` and `plain` each spell it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    None,
    NoFragmentStage,
    Derivatives,
    Discard,
    DepthOutput,
    Coverage,
    AlphaToCoverage,
    Fetch,
    Imageblock,
    Writes,
    DiscardFetchAndDerivatives,
}

impl Effect {
    pub const ALL: [Self; 11] = [
        Self::None,
        Self::NoFragmentStage,
        Self::Derivatives,
        Self::Discard,
        Self::DepthOutput,
        Self::Coverage,
        Self::AlphaToCoverage,
        Self::Fetch,
        Self::Imageblock,
        Self::Writes,
        Self::DiscardFetchAndDerivatives,
    ];
}

#[derive(Clone, Debug)]
pub struct Draw {
    pub triangles: Vec<Triangle>,
    pub route: Route,
    pub triangles_in_mesh: u32,
    pub effect: Effect,
    /// Premultiplied, into the first attachment.
    pub blends: bool,
    /// The four channels of the first attachment, and the one of the second.
    pub written: [bool; 5],
    pub depth_compare: CompareFunction,
    pub depth_write: bool,
    /// For the front and the back.
    pub stencil: [StencilTest; 2],
    pub reference: [u8; 2],
    pub cull_mode: CullMode,
    pub front_facing: Winding,
    pub scissor: ScissorRect,
}

#[derive(Clone, Debug)]
pub enum Step {
    Draw(Box<Draw>),
    TileShader,
    /// Stores the attachments, and loads them in a new pass.
    NextPass,
}

impl From<Draw> for Step {
    fn from(draw: Draw) -> Self {
        Self::Draw(draw.into())
    }
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

impl Triangle {
    /// Its corners often lie on samples, and its depth is one of few, so that edges and depths tie.
    pub fn random(random: &mut Rng, pixels: i64) -> Self {
        let centre = SIZE.map(|side| random.i64(0..256 * i64::from(side)));
        let grid = pick(random, &[1, 16, 128]);
        let corners = [(); 3].map(|()| centre.map(|at| (at + random.i64(-256 * pixels..256 * pixels)) / grid * grid));
        let color = [(); 4].map(|()| f32::from(random.u8(..=8)) / 8.0);
        Self { corners, depth: f32::from(random.u8(..=16)) / 16.0, color, id: random.u32(1..1000) }
    }

    pub fn vertices(&self) -> [Vertex; 3] {
        let vertex = |corner: [i64; 2]| Vertex::at(corner.map(|at| at as f32 / 256.0), self.depth, self.color);
        self.corners.map(|corner| Vertex { id: self.id, ..vertex(corner) })
    }
}

impl Draw {
    /// Opaque triangles of all sizes.
    pub fn opaque(random: &mut Rng) -> Self {
        let sizes: &[i64] = pick(random, &[&[1, 3, 3, 8][..], &[2, 8, 25], &[8, 25, 90]]);
        let sizes: Vec<_> = (0..random.usize(1..400 / sizes[2] as usize + 10)).map(|_| pick(random, sizes)).collect();
        Self {
            triangles: sizes.into_iter().map(|pixels| Triangle::random(random, pixels)).collect(),
            route: pick(random, &Route::UNKEYED),
            triangles_in_mesh: pick(random, &[1, 5, 32]),
            effect: Effect::None,
            blends: false,
            written: [true; 5],
            depth_compare: pick(random, &[Less, LessEqual, LessEqual, Greater, GreaterEqual]),
            depth_write: true,
            stencil: Default::default(),
            reference: [0; 2],
            cull_mode: CullMode::None,
            front_facing: Winding::Clockwise,
            scissor: ScissorRect { x: 0, y: 0, width: u32::MAX, height: u32::MAX },
        }
    }

    pub fn with_effect(mut self, effect: Effect) -> Self {
        if effect == Effect::AlphaToCoverage {
            // Which samples a share covers is not specified.
            self.triangles.iter_mut().for_each(|triangle| triangle.color[3] = triangle.color[3].round());
        }
        Self { effect, ..self }
    }

    pub fn with_any_depth_test(self, random: &mut Rng) -> Self {
        Self { depth_compare: pick(random, &COMPARES), depth_write: random.bool(), ..self }
    }

    pub fn with_any_stencil_test(self, random: &mut Rng) -> Self {
        use StencilOperation::*;
        let operations = [Keep, Zero, Replace, IncrementClamp, DecrementClamp, Invert, IncrementWrap, DecrementWrap];
        let stencil = [(); 2].map(|()| {
            let [on_stencil_failure, on_depth_failure, on_pass] = [(); 3].map(|()| pick(random, &operations));
            let [read_mask, write_mask] = [(); 2].map(|()| if random.bool() { 255 } else { random.u8(..) });
            let compare = pick(random, &COMPARES);
            StencilTest { compare, on_stencil_failure, on_depth_failure, on_pass, read_mask, write_mask }
        });
        Self { stencil, reference: [(); 2].map(|()| pick(random, &[0, 1, 2, 0x5a, 254, 255])), ..self }
    }

    pub fn with_any_write_mask(self, random: &mut Rng) -> Self {
        let first = random.bool();
        let any = [(); 5].map(|()| random.bool());
        Self { written: pick(random, &[any, [first, first, first, first, !first], [false; 5]]), ..self }
    }

    pub fn with_any_raster_state(self, random: &mut Rng) -> Self {
        let [x, y, width, height] = [40, 25, 90, 60].map(|most| random.u32(..most));
        Self {
            cull_mode: pick(random, &[CullMode::None, CullMode::Front, CullMode::Back]),
            front_facing: pick(random, &[Winding::Clockwise, Winding::CounterClockwise]),
            scissor: ScissorRect { x, y, width, height },
            ..self
        }
    }

    /// Each part of the state is unusual one time in four.
    pub fn any(random: &mut Rng) -> Self {
        let mut draw = Self { blends: random.u8(..4) == 0, ..Self::opaque(random) };
        let changes = [
            Self::with_any_depth_test,
            Self::with_any_stencil_test,
            Self::with_any_write_mask,
            Self::with_any_raster_state,
        ];
        for change in changes {
            draw = if random.u8(..4) == 0 { change(draw, random) } else { draw };
        }
        if random.bool() { draw.with_effect(pick(random, &Effect::ALL)) } else { draw }
    }
}
