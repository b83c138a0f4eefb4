//! What a meshlet is expected to cost in a frame, in units of one vertex or triangle.
//!
//! It costs nothing while it faces away. Otherwise it costs its vertices, its triangles and a fixed overhead; and more
//! if its box is large, since it then meets more tiles and is less often hidden.

use std::sync::LazyLock;

use glam::Vec3;

use crate::{
    bounds::Aabb,
    chunk::{Chunk, Clusters},
};

/// The cost of culling, binning and starting a meshlet.
pub(super) const OVERHEAD: f32 = 96.0;
/// How much a box as large as the whole mesh adds to the cost.
const SIZE_WEIGHT: f32 = 4.0;
/// How much one as large as the chunk adds, at least: the eye may come close to a large mesh.
const LEAST_SIZE_WEIGHT: f32 = 1.5;

/// Half of the 128 directions from which facing is sampled; the others are their opposites.
static VIEWS: LazyLock<[Vec3; 64]> = LazyLock::new(|| {
    let golden_turn = glam::Vec2::new(-0.737_368_9, 0.675_490_3);
    let mut around = glam::Vec2::X;
    std::array::from_fn(|i| {
        let height = (i as f32 + 0.5) / 64.0;
        around = around.rotate(golden_turn);
        (around * (1.0 - height * height).sqrt()).extend(height)
    })
});

/// The place and facing of some triangles.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// In the chunk's unit cube.
    pub aabb: Aabb,
    /// One bit for each direction from which some triangle shows its front.
    views: u128,
}

impl Shape {
    fn of_triangle(corners @ [a, b, c]: [Vec3; 3]) -> Self {
        let normal = (b - a).cross(c - a);
        let front = VIEWS.iter().rev().fold(0u64, |bits, view| bits << 1 | u64::from(view.dot(normal) > 0.0));
        let views = if normal == Vec3::ZERO { 0 } else { u128::from(front) << 64 | u128::from(!front) };
        Self { aabb: Aabb::of_triangle(corners), views }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { aabb: self.aabb.union(other.aabb), views: self.views | other.views }
    }

    /// The share of views that a cone does not cull. A round cone is looser than the sampled set, hence the slope.
    #[inline]
    fn drawn_share(self) -> f32 {
        (0.5 + (self.views.count_ones() as f32 - 64.0) * (1.3 / 128.0)).clamp(0.5, 1.0)
    }
}

pub(super) struct Model {
    /// Each triangle's shape.
    pub shapes: Vec<Shape>,
    size_weight: f32,
}

pub(super) struct Verdict {
    pub cost: f32,
    /// The share of triangles that cones leave, over all views.
    pub drawn_share: f32,
}

impl Model {
    pub fn new(chunk: &Chunk, mesh_triangles: usize) -> Self {
        let points = chunk.unit_points();
        let shape = |corners: &[u16; 3]| Shape::of_triangle(corners.map(|vertex| points[usize::from(vertex)].into()));
        let relative_size = (chunk.triangles.len() as f32 / mesh_triangles as f32).sqrt();
        Self {
            shapes: chunk.triangles.iter().map(shape).collect(),
            size_weight: (SIZE_WEIGHT * relative_size).max(LEAST_SIZE_WEIGHT),
        }
    }

    /// What each unit of work costs in a meshlet of this shape.
    #[inline]
    pub fn price(&self, shape: Shape) -> f32 {
        let size = shape.aabb.half_size();
        let mean_face = (size.x * size.y + size.y * size.z + size.z * size.x) / 3.0;
        shape.drawn_share() * (1.0 + self.size_weight * mean_face.sqrt())
    }

    pub fn judge(&self, chunk: &Chunk, clusters: &Clusters) -> Verdict {
        let (members, starts) = clusters.members();
        let mut last_user = vec![usize::MAX; chunk.vertices.len()];
        let mut cost = 0.0;
        let mut drawn = 0.0;
        for (label, range) in starts.windows(2).enumerate() {
            let triangles = members[range[0]..range[1]].iter().map(|&triangle| usize::from(triangle));
            let corners = triangles.clone().flat_map(|triangle| chunk.triangles[triangle]);
            let vertices = corners.filter(|&v| std::mem::replace(&mut last_user[usize::from(v)], label) != label);
            let work = (vertices.count() + triangles.len()) as f32;
            let count = triangles.len() as f32;
            if let Some(shape) = triangles.map(|triangle| self.shapes[triangle]).reduce(Shape::union) {
                cost += self.price(shape) * (OVERHEAD + work);
                drawn += shape.drawn_share() * count;
            }
        }
        Verdict { cost, drawn_share: drawn / members.len() as f32 }
    }
}
