//! Boxes.

use glam::{DVec3, Vec3};

use crate::cone::TrianglePlanes;
use crate::{Cone, Options};

/// What culling needs to know of a meshlet, in the mesh's own space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MeshletBounds {
    /// The least coordinates of its vertices, exactly.
    pub min: [f32; 3],
    /// The greatest coordinates of its vertices, exactly.
    pub max: [f32; 3],
    /// The eyes that see only the backs of its triangles.
    pub cone: Cone,
}

impl MeshletBounds {
    /// Bounds that are already known. Lines and points have [`Cone::NONE`].
    pub fn new(min: [f32; 3], max: [f32; 3], cone: Cone) -> Self {
        Self { min, max, cone }
    }

    /// Measures one meshlet, given its own finite `positions` and the corners of its `triangles` among them. The
    /// result has the same bits as the bounds that [`build`](crate::build) gives that meshlet.
    ///
    /// # Panics
    ///
    /// If either list is longer than [`Options::LIMIT`], or a corner is not among the positions.
    pub fn of_triangles(positions: &[[f32; 3]], triangles: &[[u8; 3]]) -> Self {
        let limit = Options::LIMIT;
        let vertices = positions.len();
        assert!(vertices <= limit, "the meshlet has {vertices} vertices; the limit is {limit}");
        assert!(triangles.len() <= limit, "the meshlet has {} triangles; the limit is {limit}", triangles.len());
        if let Some(&corner) = triangles.as_flattened().iter().max() {
            assert!(usize::from(corner) < vertices, "a triangle uses vertex {corner} of {vertices}");
        }
        let mut points = [DVec3::ZERO; Options::LIMIT];
        for (point, &position) in points.iter_mut().zip(positions) {
            *point = Vec3::from(position).as_dvec3();
        }
        let aabb = Aabb::around(positions.iter().copied().map(Vec3::from));
        Self { min: aabb.min.into(), max: aabb.max.into(), cone: TrianglePlanes::new().cone(&points, triangles, aabb) }
    }

    pub(crate) fn aabb(&self) -> Aabb {
        Aabb { min: self.min.into(), max: self.max.into() }
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy)]
pub(crate) struct Aabb {
    pub min: Vec3,
    pub max: Vec3,
}

impl Aabb {
    const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |aabb, point| aabb.union(Self { min: point, max: point }))
    }

    #[inline]
    pub fn of_triangle([a, b, c]: [Vec3; 3]) -> Self {
        Self { min: a.min(b).min(c), max: a.max(b).max(c) }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Halves first, so that it is finite for any finite box.
    #[inline]
    pub fn centre(self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    #[inline]
    pub fn half_size(self) -> Vec3 {
        self.max * 0.5 - self.min * 0.5
    }
}
