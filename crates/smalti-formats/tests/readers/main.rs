//! The readers, on files that the tests write themselves.

mod clouds;
mod companions;
mod csf;
mod detection;
mod downloads;
mod gltf;
mod gltf_posing;
mod mutation;
mod normals;
mod obj;
mod obj_materials;
mod obj_smoothing;
mod off;
mod ply;
mod polygons;
mod samples;
mod stl;
mod strangers;
mod support;
mod textures;
mod threemf;
mod threemf_layers;
mod threemf_slicers;
mod torture;
mod writers;

/// The value, after a change.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}
