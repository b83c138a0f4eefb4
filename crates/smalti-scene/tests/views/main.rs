//! Cameras, framing, settings and frames, against their formulas.

mod bulk;
mod frames;
mod framing;
mod layers;
mod projection;
mod settings;

use glam::{DAffine3, DVec3};
use smalti_formats::{Instance, Mesh, Model, Topology};
use smalti_scene::Camera;

/// One cloud of points, placed once for each transform.
fn cloud(positions: Vec<[f32; 3]>, placements: impl IntoIterator<Item = DAffine3>) -> Model {
    let indices = (0..positions.len() as u32).collect();
    let mesh = Mesh::new(Topology::Points, positions, indices);
    let instances = placements.into_iter().map(|world_from_mesh| Instance::new(0, world_from_mesh));
    Model::new(vec![mesh], instances.collect(), Vec::new())
}

/// Normalised device coordinates.
fn project(camera: &Camera, size: [u32; 2], point: DVec3) -> DVec3 {
    camera.clip_from_view(size).project_point3(camera.view_from_world().transform_point3(point))
}
