//! What a look needs to know about the places that it shades.

use smalti::{Float, Gradient, Lanes, Vec2, Vec3, Vec4};

/// Texture coordinates, and their change from pixel to pixel.
#[derive(Clone, Copy)]
pub(crate) struct Uv<S: Lanes> {
    pub at: Vec2<S>,
    pub gradient: Gradient<Vec2<S>>,
}

impl<S: Lanes> Uv<S> {
    /// What a mesh without the set has.
    #[inline(always)]
    pub fn zero() -> Self {
        let zero = Vec2::from(0.0);
        Self { at: zero, gradient: Gradient { dx: zero, dy: zero } }
    }
}

/// The shape of the surface, in view space.
#[derive(Clone, Copy)]
pub(crate) struct Shape<S: Lanes> {
    pub position: Vec3<S>,
    /// Needed only for a normal map on a mesh without tangents.
    pub position_gradient: Gradient<Vec3<S>>,
    /// The unit direction to the viewer.
    pub to_eye: Vec3<S>,
    /// The unit normal of the side that is seen.
    pub normal: Vec3<S>,
    /// 1, or -1 where `normal` is the reverse of the mesh's own.
    pub side: Float<S>,
    /// The mesh's tangent, with the sign of its bitangent in `w`; zeros if it has none.
    pub tangent: Vec4<S>,
    /// The length in the world of one unit of mesh space.
    pub scale: f32,
}
