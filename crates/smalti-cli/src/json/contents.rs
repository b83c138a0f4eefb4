//! What a model file holds.

use serde::Serialize;
use smalti_formats::{Model, Up};

use crate::terminal::{Row, row};

#[derive(Serialize)]
pub struct Contents {
    format: Option<&'static str>,
    /// As drawn, with every instance counted.
    triangles: u64,
    lines: u64,
    points: u64,
    bbox_min: Option<[f64; 3]>,
    bbox_max: Option<[f64; 3]>,
    up: Up,
    instances: usize,
    meshes: usize,
    /// A mesh counts once, however many instances it has.
    stored_vertices: usize,
    materials: usize,
    images: usize,
    lights: usize,
    cameras: Vec<Camera>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Camera {
    name: String,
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
            cameras: model.cameras.iter().map(|camera| Camera { name: camera.name.clone() }).collect(),
            warnings: model.warnings.clone(),
        }
    }

    pub fn has_triangles(&self) -> bool {
        self.triangles > 0 && self.bbox_min.is_some()
    }

    pub fn rows(&self) -> Vec<Row> {
        let mut rows = vec![
            row("format", self.format.unwrap_or_default()),
            row("triangles", self.triangles),
            row("lines", self.lines),
            row("points", self.points),
        ];
        if let Some((min, max)) = self.bbox_min.zip(self.bbox_max) {
            let size = [0, 1, 2].map(|axis| max[axis] - min[axis]);
            // Six digits of the model's size, however far from the origin it lies.
            let largest = size.into_iter().fold(0.0, f64::max);
            let decimals = if largest > 0.0 { (5.0 - largest.log10().floor()).max(0.0) as usize } else { 6 };
            let numbers = |point: [f64; 3]| point.map(|value| format!("{value:.decimals$}")).join("  ");
            rows.extend([("lowest", min), ("highest", max), ("size", size)].map(|(name, at)| row(name, numbers(at))));
        }
        rows.extend([
            row("up", self.up),
            row("instances", self.instances),
            row("meshes", self.meshes),
            row("stored vertices", self.stored_vertices),
            row("materials", self.materials),
            row("images", self.images),
            row("lights", self.lights),
            row("cameras", self.cameras.len()),
        ]);
        let named = self.cameras.iter().enumerate().filter(|(_, camera)| !camera.name.is_empty());
        rows.extend(named.map(|(index, camera)| row(&format!("  camera {index}"), &camera.name)));
        rows
    }
}
