//! The meshlets of a prepared model.

use serde::Serialize;
use smalti_scene::Scene;
use smalti_scene::export::Footprint;

use crate::terminal::{Row, row};

/// A mesh counts once, however many instances it has.
#[derive(Default, Serialize)]
pub struct StoredMeshlets {
    count: u64,
    /// A vertex counts in each meshlet that has it.
    vertices: u64,
    primitives: u64,
    vertex_utilization: f64,
    primitive_utilization: f64,
    backface_cullable_share: f64,
    /// Of all their bytes.
    padding_share: f64,
    /// Its three parts.
    vertex_padding_share: f64,
    primitive_padding_share: f64,
    meshlet_padding_share: f64,
    #[serde(flatten)]
    footprint: Footprint,
}

impl StoredMeshlets {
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

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = vec![
            row("stored meshlets", self.count),
            row("  their vertices", self.vertices),
            row("  their primitives", self.primitives),
        ];
        let shares = [
            ("  vertex utilization", self.vertex_utilization),
            ("  primitive utilization", self.primitive_utilization),
            ("  back-face cullable", self.backface_cullable_share),
            ("  padding waste", self.padding_share),
            ("    of vertices", self.vertex_padding_share),
            ("    of primitives", self.primitive_padding_share),
            ("    of meshlets", self.meshlet_padding_share),
        ];
        rows.extend(shares.map(|(name, share)| row(name, format_args!("{:.1}%", 100.0 * share))));
        let sizes = serde_json::json!(self.footprint);
        rows.extend(sizes.as_object().into_iter().flatten().map(|(name, bytes)| row(&format!("  {name}"), bytes)));
        rows
    }
}
