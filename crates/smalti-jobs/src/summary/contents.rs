//! What a model file holds.

use serde::Serialize;
use smalti_formats::{Model, Up};

#[derive(Serialize)]
pub struct Contents {
    pub format: Option<&'static str>,
    /// As drawn, with every instance counted.
    pub triangles: u64,
    pub lines: u64,
    pub points: u64,
    pub bbox_min: Option<[f64; 3]>,
    pub bbox_max: Option<[f64; 3]>,
    pub up: Up,
    pub instances: usize,
    pub meshes: usize,
    /// A mesh counts once, however many instances it has.
    pub stored_vertices: usize,
    pub materials: usize,
    pub images: usize,
    pub lights: usize,
    pub cameras: Vec<CameraName>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct CameraName {
    pub name: String,
}

impl Contents {
    /// Runs on rayon's current pool.
    pub fn new(model: &Model) -> Self {
        let counts = model.counts();
        let bounds = model.bounds();
        Self {
            format: model.format.map(|format| format.name()),
            triangles: counts.triangles,
            lines: counts.lines,
            points: counts.points,
            bbox_min: bounds.map(|bounds| bounds.min.into()),
            bbox_max: bounds.map(|bounds| bounds.max.into()),
            up: model.up,
            instances: model.instances.len(),
            meshes: model.meshes.len(),
            stored_vertices: model.meshes.iter().map(|mesh| mesh.positions.len()).sum(),
            materials: model.materials.len(),
            images: model.images.len(),
            lights: model.lights.len(),
            cameras: model.cameras.iter().map(|camera| CameraName { name: camera.name.clone() }).collect(),
            warnings: model.warnings.clone(),
        }
    }

    pub fn has_triangles(&self) -> bool {
        self.triangles > 0 && self.bbox_min.is_some()
    }
}
