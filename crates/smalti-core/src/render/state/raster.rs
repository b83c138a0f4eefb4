//! The encoder's state for the rasteriser.

use crate::error::{Name, Result};
use crate::limits;

/// The kind of primitive in a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// Squares, as wide as their vertex's point size.
    Points,
    /// Lines, one pixel thick along their minor axis.
    Lines,
    /// Triangles.
    Triangles,
}

impl Topology {
    pub(crate) const fn corners(self) -> usize {
        self as usize + 1
    }
}

/// How a vertex draw joins its vertices. In a strip, the largest index of its type starts a new strip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum PrimitiveType {
    /// A point for each vertex.
    Points,
    /// A line for each two vertices.
    Lines,
    /// A line from each vertex to the next.
    LineStrip,
    /// A triangle for each three vertices.
    #[default]
    Triangles,
    /// A triangle from each vertex and the next two, all wound alike.
    TriangleStrip,
}

impl PrimitiveType {
    pub(crate) fn topology(self) -> Topology {
        match self {
            Self::Points => Topology::Points,
            Self::Lines | Self::LineStrip => Topology::Lines,
            Self::Triangles | Self::TriangleStrip => Topology::Triangles,
        }
    }

    pub(crate) fn is_strip(self) -> bool {
        matches!(self, Self::LineStrip | Self::TriangleStrip)
    }
}

/// Which triangles are not drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum CullMode {
    /// All are drawn.
    #[default]
    None,
    /// Those that face the viewer.
    Front,
    /// Those that face away.
    Back,
}

/// The way that the corners of a triangle turn in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Winding {
    /// Clockwise.
    #[default]
    Clockwise,
    /// Counter-clockwise.
    CounterClockwise,
}

/// How triangles are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum FillMode {
    /// Filled.
    #[default]
    Fill,
    /// As the lines of their edges.
    Lines,
}

/// Where clip space lands: a rectangle in pixels from the top left, and the depths of clip-space 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Viewport {
    /// The left edge.
    pub x: f32,
    /// The top edge.
    pub y: f32,
    /// The width.
    pub width: f32,
    /// The height.
    pub height: f32,
    /// The depth of clip-space 0, from 0 to 1.
    pub near: f32,
    /// The depth of clip-space 1, from 0 to 1.
    pub far: f32,
}

impl Viewport {
    /// A rectangle with depths from 0 to 1.
    pub fn new(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self { x, y, width, height, near: 0.0, far: 1.0 }
    }

    pub(crate) fn check(&self, name: &Name) -> Result<()> {
        let max = limits::TEXTURE_SIZE as f32;
        let fits = |start: f32, size: f32| start.abs() <= max && size > 0.0 && size <= max;
        name.require(fits(self.x, self.width) && fits(self.y, self.height), || {
            let Self { x, y, width, height, .. } = self;
            format!(
                "the viewport is {width} x {height} at {x}, {y}; its width and height must be above 0 and at most \
                 {max}, and its x and y from -{max} to {max}"
            )
        })?;
        name.require([self.near, self.far].iter().all(|depth| (0.0..=1.0).contains(depth)), || {
            format!("the viewport's depths are {} and {}; both must be from 0 to 1", self.near, self.far)
        })
    }

    /// The pixels whose centres lie inside.
    pub(crate) fn pixels(&self) -> PixelRect {
        let edge = |at: f32| (at - 0.5).ceil() as i32;
        PixelRect { start: [self.x, self.y].map(edge), end: [self.x + self.width, self.y + self.height].map(edge) }
    }
}

/// The pixels that draws may touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ScissorRect {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl ScissorRect {
    pub(crate) fn pixels(&self) -> PixelRect {
        let edge = |at: u32| at.min(i32::MAX as u32) as i32;
        let end = [self.x.saturating_add(self.width), self.y.saturating_add(self.height)];
        PixelRect { start: [self.x, self.y].map(edge), end: end.map(edge) }
    }
}

/// What is added to the depth of each triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct DepthBias {
    /// In steps of an `f32` at the triangle's greatest depth.
    pub constant: f32,
    /// Times the triangle's steepest change of depth from one pixel to the next.
    pub slope_scale: f32,
    /// The greatest bias if above 0, and the least if below.
    pub clamp: f32,
}

impl DepthBias {
    pub(crate) fn is_none(&self) -> bool {
        self.constant == 0.0 && self.slope_scale == 0.0
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct RasterState {
    pub cull_mode: CullMode,
    pub front_facing: Winding,
    pub fill_mode: FillMode,
    pub depth_bias: DepthBias,
}

/// The pixels from `start` up to, but without, `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelRect {
    pub start: [i32; 2],
    pub end: [i32; 2],
}

impl PixelRect {
    pub fn of_size(size: [u32; 2]) -> Self {
        Self { start: [0; 2], end: size.map(|side| side as i32) }
    }

    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self {
            start: [self.start[0].max(other.start[0]), self.start[1].max(other.start[1])],
            end: [self.end[0].min(other.end[0]), self.end[1].min(other.end[1])],
        }
    }

    /// A bit for each pixel of a 4 x 4 block that lies inside. The rectangle must not be turned inside out.
    #[inline(always)]
    pub fn pixels_of_block(&self, column: usize, row: usize) -> u16 {
        let before = |edge: i32, block: usize| (edge - 4 * block as i32).clamp(0, 4) as u32;
        let columns = (1u32 << before(self.end[0], column)) - (1 << before(self.start[0], column));
        let rows = (1u32 << (4 * before(self.end[1], row))) - (1 << (4 * before(self.start[1], row)));
        ((columns * 0x1111) & rows) as u16
    }
}
