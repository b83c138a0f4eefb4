//! Skin from a file.

use std::path::Path;

use glam::{DQuat, Vec3};
use smalti::formats::{self, Topology, Up};

use crate::common::{Result, Shape, Vertex};

/// The triangles of any model file, upright, and scaled to a diagonal of 3.
pub fn load(path: &Path) -> Result<Shape> {
    let model = formats::load(path, &formats::LoadOptions::default())?;
    let nothing = || format!("{path:?} has no triangles to grow hair on");
    let formats::Bounds { min, max } = model.bounds().ok_or_else(nothing)?;
    let upright = DQuat::from_rotation_x(if model.up == Up::Z { -std::f64::consts::FRAC_PI_2 } else { 0.0 });
    let mut shape = Shape::default();
    for instance in &model.instances {
        let mesh = &model.meshes[instance.mesh];
        let place = instance.world_from_mesh;
        let fit = |index: u32| {
            let world = place.transform_point3(Vec3::from(mesh.positions[index as usize]).as_dvec3());
            (upright * (world - min.midpoint(max)) * (3.0 / min.distance(max))).as_vec3()
        };
        let triangles = if mesh.topology == Topology::Triangles { mesh.indices.as_chunks::<3>().0 } else { &[] };
        for [a, b, c] in triangles.iter().map(|corners| corners.map(fit)) {
            // A mirrored instance turns its triangles over.
            let side = place.matrix3.determinant().signum() as f32;
            let Some(normal) = ((b - a).cross(c - a) * side).try_normalize() else { continue };
            let vertices = [a, b, c].map(|at| Vertex { position: at.into(), normal: normal.into(), color: [1.0; 3] });
            shape.add(Shape { vertices: vertices.into(), indices: vec![0, 1, 2] });
        }
    }
    if shape.indices.is_empty() { Err(nothing().into()) } else { Ok(shape) }
}
