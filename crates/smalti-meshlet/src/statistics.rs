//! How well a mesh fills its meshlets.

use std::ops::AddAssign;

use crate::{Meshlet, Options};

/// Counts over some meshlets. Those of several meshes add up with `+=`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of meshlets.
    pub meshlets: u64,
    /// Their vertices; one that several meshlets share counts once for each.
    pub vertices: u64,
    /// Their triangles.
    pub triangles: u64,
    /// The vertices that they have room for.
    vertex_capacity: u64,
    /// The triangles that they have room for.
    triangle_capacity: u64,
    /// The meshlets whose cone culls them from some eye.
    pub usable_cones: u64,
}

impl Statistics {
    /// Counts `meshlets`, which were built with `options`.
    pub fn new(meshlets: &[Meshlet], options: &Options) -> Self {
        let total = |count: fn(&Meshlet) -> u32| meshlets.iter().map(|meshlet| u64::from(count(meshlet))).sum();
        let count = meshlets.len() as u64;
        Self {
            meshlets: count,
            vertices: total(|meshlet| meshlet.vertex_count),
            triangles: total(|meshlet| meshlet.triangle_count),
            vertex_capacity: count * options.max_vertices as u64,
            triangle_capacity: count * options.max_primitives as u64,
            usable_cones: total(|meshlet| meshlet.bounds.cone.is_usable().into()),
        }
    }

    /// The share of the room for vertices that is used, from 0 to 1.
    pub fn vertex_utilization(&self) -> f64 {
        share(self.vertices, self.vertex_capacity)
    }

    /// The share of the room for triangles that is used, from 0 to 1.
    pub fn primitive_utilization(&self) -> f64 {
        share(self.triangles, self.triangle_capacity)
    }

    /// The share of meshlets that can be back-face culled as a whole, from 0 to 1.
    pub fn usable_cone_share(&self) -> f64 {
        share(self.usable_cones, self.meshlets)
    }
}

fn share(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

impl AddAssign for Statistics {
    fn add_assign(&mut self, other: Self) {
        self.meshlets += other.meshlets;
        self.vertices += other.vertices;
        self.triangles += other.triangles;
        self.vertex_capacity += other.vertex_capacity;
        self.triangle_capacity += other.triangle_capacity;
        self.usable_cones += other.usable_cones;
    }
}
