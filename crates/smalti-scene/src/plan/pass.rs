//! What a plan tells a back end to draw. It is plain data, and names no shader.

use glam::DVec4;
use smalti::{CompareFunction, PixelFormat, StencilTest, Texture};

use crate::{Camera, Settings};

/// The formats of the depth, normal and id maps.
pub(crate) const MAP_FORMATS: [PixelFormat; 3] =
    [PixelFormat::R32Float, PixelFormat::Rgba32Float, PixelFormat::R32Uint];

/// One drawing of the scene, from a view of its own.
#[derive(Clone, Debug)]
pub struct RenderPass {
    /// Its name in captures and messages.
    pub label: &'static str,
    /// It is valid.
    pub camera: Camera,
    /// The frame's settings with this pass's size, samples, background and outputs. The size already includes the
    /// super-resolution, which still scales what is measured in pixels.
    pub settings: Settings,
    /// The clip planes in world space, each positive on the side that is kept.
    pub section: [DVec4; 3],
    /// What the pass leaves in memory.
    pub attachments: Attachments,
    /// They run in this order, and share the pass's depth and stencil buffers.
    pub phases: Vec<Phase>,
}

impl RenderPass {
    /// How often it goes over the whole scene. An opaque and a translucent phase do so together.
    pub(crate) fn traversals(&self) -> usize {
        let count = |content| self.phases.iter().filter(|phase| phase.content == content).count();
        count(Content::Opaque).max(count(Content::Translucent)) + count(Content::Maps) + count(Content::Depth)
    }
}

/// The textures that a pass fills, each of its size and with one sample a pixel. All else stays in tile memory.
#[derive(Clone, Debug, Default)]
pub struct Attachments {
    /// The picture.
    pub color: Option<Texture>,
    /// The depth, normal and id maps of a [`Frame`](crate::Frame). A pass with any of them has one sample a pixel.
    pub maps: [Option<Texture>; 3],
    /// The depth buffer itself, as `Depth32Float`: 1 at the near plane, and 0 at the far one or for a miss.
    pub depth_buffer: Option<Texture>,
}

impl Attachments {
    /// Whether any data map is kept.
    pub fn has_maps(&self) -> bool {
        self.maps.iter().any(Option::is_some)
    }
}

/// Draws that share their depth and stencil state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phase {
    /// What is drawn.
    pub content: Content,
    /// Depth is reversed, so the greater one is nearer.
    pub depth_compare: CompareFunction,
    /// Whether what passes the tests is written to the depth buffer.
    pub writes_depth: bool,
    /// A pass gets a stencil buffer, cleared to 0, if any of its phases has this.
    pub stencil: Option<Stencil>,
}

/// What a phase draws, and into which attachments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// The surfaces that hide what lies behind them, into the picture and into any maps.
    Opaque,
    /// The other surfaces, sorted in each pixel and blended over the picture.
    Translucent,
    /// Every surface, into the maps of a pass without a picture.
    Maps,
    /// Every surface, into the depth and stencil buffers alone. Holes that alpha cuts stay open.
    Depth,
    /// The lines that show meshlets, into the picture.
    Markers,
}

/// A phase's use of the stencil buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stencil {
    /// For the fronts of triangles, and for lines and points.
    pub front: StencilTest,
    /// For the backs of triangles.
    pub back: StencilTest,
    /// The value that both compare with, or write.
    pub reference: u8,
}

impl Phase {
    /// A phase with the depth test that suits its content, in which the first of equal depths stays, and no stencil.
    pub fn new(content: Content) -> Self {
        let writes_depth = matches!(content, Content::Opaque | Content::Maps | Content::Depth);
        Self { content, depth_compare: CompareFunction::Greater, writes_depth, stencil: None }
    }
}
