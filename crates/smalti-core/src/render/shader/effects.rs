//! What a fragment shader may do besides returning colours.

/// What a fragment shader may do besides returning colours. The pipeline picks its path from them.
///
/// A shader with no effect but [`DERIVATIVES`](Self::DERIVATIVES) is opaque unless its pipeline blends: it runs only
/// for the fragments that stay visible. Any other runs for every fragment that passes the tests, in the order of the
/// primitives at each pixel. Using an effect that is not declared fails to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects(u32);

impl Effects {
    /// No effect.
    pub const NONE: Self = Self(0);
    /// It discards fragments. Depth and stencil are written after it has run.
    pub const DISCARD: Self = Self(1);
    /// It sets the depth. Depth and stencil are tested after it has run.
    pub const DEPTH_OUTPUT: Self = Self(2);
    /// It reads or narrows the samples that a fragment covers. Depth and stencil are written after it has run.
    pub const COVERAGE: Self = Self(4);
    /// It reads the colour attachments. Where the samples that it covers differ, it runs once for each unique colour.
    pub const FRAMEBUFFER_FETCH: Self = Self(8);
    /// It reads or writes the imageblock.
    pub const IMAGEBLOCK: Self = Self(16);
    /// It writes buffers or textures. Accesses at one pixel keep the primitives' order, like a raster order group.
    pub const WRITES: Self = Self(32);
    /// It takes derivatives, so it runs on whole 2 x 2 quads.
    pub const DERIVATIVES: Self = Self(64);

    /// Both sets of effects.
    #[must_use]
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(crate) const fn has_any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) const fn can_be_deferred(self) -> bool {
        self.0 & !Self::DERIVATIVES.0 == 0
    }
}
