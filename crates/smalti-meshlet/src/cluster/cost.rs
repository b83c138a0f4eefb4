//! A cost model: what a meshlet is expected to cost in a frame, in units of one vertex or triangle.
//!
//! The view is unknown when meshlets are built, so the cost is a mean over all view directions:
//!
//! ```text
//!   cost = drawn_share * (1 + size_weight * extent) * (OVERHEAD + vertices + triangles)
//!          \---------------- unit cost -----------/
//! ```
//!
//! **Drawn share.** A meshlet costs nothing while its normal cone culls it, which needs every triangle to face away.
//! Each triangle gets a mask of the 128 sampled directions that see its front, and a meshlet's mask is the OR of those.
//! So a merge is priced with an OR and a population count, and no cone need be fitted. Of two opposite directions
//! exactly one counts as the front, so a flat meshlet has 64 bits set and is drawn half the time.
//!
//! **Extent.** A large meshlet meets more tiles and is less often hidden. By Cauchy's formula, the mean projected area
//! of a convex body is a quarter of its surface. For a box of half sides x, y and z that is `2 (xy + yz + zx)`. The
//! cube from -1 to 1, into which the chunk is scaled, has 6, so `extent = sqrt((xy + yz + zx) / 3)` is the box's width
//! on screen as a share of that cube's.
//!
//! The weights are heuristic. The model only chooses between valid clusterings, so a poor estimate costs frame time and
//! nothing else.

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
/// The least that a box as large as the chunk adds to the cost, since the eye may come close to a large mesh.
const MIN_SIZE_WEIGHT: f32 = 1.5;

/// Half of the 128 directions from which facing is sampled; the others are their opposites.
///
/// They form a Fibonacci spiral on the upper hemisphere: equal steps in height cut a sphere into bands of equal area,
/// and each point is turned from the last by the golden angle.
static VIEWS: LazyLock<[Vec3; 64]> = LazyLock::new(|| {
    let golden_turn = glam::Vec2::new(-0.737_368_9, 0.675_490_3);
    let mut around = glam::Vec2::X;
    std::array::from_fn(|i| {
        let height = (i as f32 + 0.5) / 64.0;
        around = around.rotate(golden_turn);
        (around * (1.0 - height * height).sqrt()).extend(height)
    })
});

/// The box and the facing of a set of triangles: all that its unit cost depends on.
#[derive(Clone, Copy)]
pub(super) struct PatchBounds {
    /// The box, with the chunk scaled into the cube from -1 to 1.
    pub aabb: Aabb,
    /// One bit for each direction from which some triangle shows its front. Bit `64 + i` is `VIEWS[i]`, and bit `i` is
    /// its opposite. A triangle without area sets none.
    views: u128,
}

impl PatchBounds {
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

    /// The share of views that a normal cone does not cull.
    ///
    /// Exact culling would leave `count / 128`, which is `0.5 + (count - 64) / 128`. A round cone is looser than the
    /// sampled set, so the part above a half counts 1.3 times.
    #[inline]
    fn drawn_share(self) -> f32 {
        (0.5 + (self.views.count_ones() as f32 - 64.0) * (1.3 / 128.0)).clamp(0.5, 1.0)
    }
}

/// The cost model for one chunk.
pub(super) struct CostModel {
    /// Each triangle's box and facing.
    pub triangle_bounds: Vec<PatchBounds>,
    /// How much a box as large as the chunk adds to the cost.
    size_weight: f32,
}

/// What a clustering of a chunk is expected to cost.
pub(super) struct CostEstimate {
    /// The sum over its meshlets.
    pub cost: f32,
    /// The share of triangles that cones leave, over all views.
    pub drawn_share: f32,
}

impl CostModel {
    pub fn new(chunk: &Chunk, mesh_triangles: usize) -> Self {
        let points = chunk.unit_points();
        let bounds =
            |corners: &[u16; 3]| PatchBounds::of_triangle(corners.map(|vertex| points[usize::from(vertex)].into()));
        // A surface's width grows with the square root of its triangle count.
        let relative_size = (chunk.triangles.len() as f32 / mesh_triangles as f32).sqrt();
        Self {
            triangle_bounds: chunk.triangles.iter().map(bounds).collect(),
            size_weight: (SIZE_WEIGHT * relative_size).max(MIN_SIZE_WEIGHT),
        }
    }

    /// What each unit of work costs in a meshlet with these bounds.
    #[inline]
    pub fn unit_cost(&self, bounds: PatchBounds) -> f32 {
        let size = bounds.aabb.half_size();
        let mean_face = (size.x * size.y + size.y * size.z + size.z * size.x) / 3.0;
        bounds.drawn_share() * (1.0 + self.size_weight * mean_face.sqrt())
    }

    /// Sums the cost of the meshlets that `clusters` would make.
    pub fn estimate(&self, chunk: &Chunk, clusters: &Clusters) -> CostEstimate {
        let (members, starts) = clusters.members();
        let mut last_user = vec![usize::MAX; chunk.vertices.len()];
        let mut cost = 0.0;
        let mut drawn = 0.0;
        for (label, range) in starts.windows(2).enumerate() {
            let triangles = members[range[0]..range[1]].iter().map(|&triangle| usize::from(triangle));
            // A vertex counts when this meshlet first stamps it with its label.
            let corners = triangles.clone().flat_map(|triangle| chunk.triangles[triangle]);
            let vertices = corners.filter(|&v| std::mem::replace(&mut last_user[usize::from(v)], label) != label);
            let work = (vertices.count() + triangles.len()) as f32;
            let count = triangles.len() as f32;
            if let Some(bounds) = triangles.map(|triangle| self.triangle_bounds[triangle]).reduce(PatchBounds::union) {
                cost += self.unit_cost(bounds) * (OVERHEAD + work);
                drawn += bounds.drawn_share() * count;
            }
        }
        CostEstimate { cost, drawn_share: drawn / members.len() as f32 }
    }
}
