//! The meshlets of a prepared model.

use serde::Serialize;
use smalti_scene::Scene;
use smalti_scene::export::Footprint;

/// A mesh counts once, however many instances it has.
#[derive(Default, Serialize)]
pub struct StoredMeshlets {
    pub count: u64,
    /// A vertex counts in each meshlet that has it.
    pub vertices: u64,
    pub primitives: u64,
    pub vertex_utilization: f64,
    pub primitive_utilization: f64,
    pub backface_cullable_share: f64,
    /// Of all their bytes.
    pub padding_share: f64,
    /// Its three parts.
    pub vertex_padding_share: f64,
    pub primitive_padding_share: f64,
    pub meshlet_padding_share: f64,
    #[serde(flatten)]
    pub footprint: Footprint,
}

impl StoredMeshlets {
    /// Runs on rayon's current pool.
    pub fn new(scene: &Scene) -> Self {
        let statistics = scene.meshlet_statistics();
        let footprint = scene.footprint();
        let [vertex_padding_share, primitive_padding_share, meshlet_padding_share] = footprint.wastes();
        Self {
            count: statistics.meshlets,
            vertices: statistics.vertices,
            primitives: statistics.triangles,
            vertex_utilization: statistics.vertex_utilization(),
            primitive_utilization: statistics.primitive_utilization(),
            backface_cullable_share: statistics.usable_cone_share(),
            padding_share: footprint.padding_bytes as f64 / footprint.total_bytes().max(1) as f64,
            vertex_padding_share,
            primitive_padding_share,
            meshlet_padding_share,
            footprint,
        }
    }
}
