//! Describing a render pass.

use super::{Attachment, DepthResolve};
use crate::RateMap;
use crate::setters::setters;

/// Describes a render pass.
#[derive(Clone, Debug)]
pub struct RenderPassDescriptor {
    pub(super) label: String,
    pub(crate) colors: Vec<Attachment>,
    pub(crate) depth: Option<Attachment>,
    pub(crate) stencil: Option<Attachment>,
    pub(super) depth_resolve: DepthResolve,
    pub(super) size: Option<[u32; 2]>,
    pub(super) samples: Option<u32>,
    pub(super) tile_size: Option<u32>,
    pub(crate) imageblock_bytes: usize,
    pub(super) tile_memory_bytes: usize,
    pub(super) memory_budget: usize,
    pub(super) reorder: bool,
    pub(super) occlusion_culling: bool,
    pub(super) primitive_culling: bool,
    pub(super) rate_map: Option<RateMap>,
}

impl Default for RenderPassDescriptor {
    fn default() -> Self {
        Self {
            label: String::new(),
            colors: Vec::new(),
            depth: None,
            stencil: None,
            depth_resolve: DepthResolve::default(),
            size: None,
            samples: None,
            tile_size: None,
            imageblock_bytes: 0,
            tile_memory_bytes: 0,
            memory_budget: 256 << 20,
            reorder: true,
            occlusion_culling: true,
            primitive_culling: true,
            rate_map: None,
        }
    }
}

impl RenderPassDescriptor {
    /// The width and height of a tile unless [`tile_size`](Self::tile_size) or a rate map says otherwise.
    ///
    /// A later release may choose another, so a pass whose tile shaders count on a size should set it.
    pub const DEFAULT_TILE_SIZE: u32 = 128;

    /// Adds the next colour attachment.
    #[must_use]
    pub fn color(mut self, attachment: impl Into<Attachment>) -> Self {
        self.colors.push(attachment.into());
        self
    }

    /// Sets the depth attachment.
    #[must_use]
    pub fn depth(self, attachment: impl Into<Attachment>) -> Self {
        Self { depth: Some(attachment.into()), ..self }
    }

    /// Sets the stencil attachment.
    #[must_use]
    pub fn stencil(self, attachment: impl Into<Attachment>) -> Self {
        Self { stencil: Some(attachment.into()), ..self }
    }

    setters! {
        /// Which depth a resolve keeps.
        depth_resolve: DepthResolve,
        /// The width and height of a pass without attachments.
        size: [u32; 2],
        /// The samples for each pixel of a pass without attachments.
        #[doc(alias("MSAA", "sample_count"))]
        samples: u32,
        /// The width and height of a tile: 8, 16, 32, 64 or 128. Only shaders that work on tiles can tell.
        tile_size: u32,
        /// The bytes of imageblock for each pixel. It starts as zeros.
        imageblock_bytes: usize,
        /// The bytes of persistent memory for each tile. It starts as zeros.
        tile_memory_bytes: usize,
        /// The most bytes for bins, payloads and the tiled vertex buffer; 256 MiB by default. When they are spent, a
        /// partial render empties them. It is raised if it cannot hold one mesh for every tile.
        memory_budget: usize,
        /// Whether opaque groups are drawn front to back, as they are by default. It changes no pixel.
        #[doc(alias("depth_sort", "front_to_back"))]
        reorder: bool,
        /// Whether groups that lie behind what a tile holds are skipped, as they are by default. It changes no pixel.
        #[doc(alias("Hi-Z", "HZB"))]
        occlusion_culling: bool,
        /// Whether triangles that lie between samples or outside the tile are dropped before they are set up, as they
        /// are by default. It changes no pixel.
        #[doc(alias("small_primitive_culling"))]
        primitive_culling: bool,
        /// Draws with variable rasterisation rates, in tiles of 32 pixels.
        rate_map: RateMap,
    }
}
