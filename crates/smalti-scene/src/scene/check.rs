//! What a reader guarantees, checked for models that were made in memory.

use rayon::prelude::*;
use smalti_formats::{Image, Mesh, Model};

use crate::Error;
use crate::error::check_model;

/// Runs on rayon's current pool.
pub(super) fn check(model: &Model) -> Result<(), Error> {
    let meshes = model.meshes.len();
    for (index, instance) in model.instances.iter().enumerate() {
        check_model(
            instance.mesh < meshes,
            format_args!("instance {index} places mesh {} of {meshes}", instance.mesh),
        )?;
        check_model(
            instance.world_from_mesh.is_finite(),
            format_args!("the placement of instance {index} is not finite"),
        )?;
    }
    for (index, Image { width, height, rgba, .. }) in model.images.iter().enumerate() {
        let fits = rgba.is_empty() || u128::from(*width) * u128::from(*height) * 4 == rgba.len() as u128;
        check_model(fits, format_args!("image {index} has {} bytes for {width} x {height} texels", rgba.len()))?;
    }
    let fault = |(index, mesh)| {
        check_mesh(mesh, model.materials.len())
            .err()
            .map(|error| Error::Model { reason: format!("mesh {index} {error}") })
    };
    model.meshes.par_iter().enumerate().find_map_first(fault).map_or(Ok(()), Err)
}

fn check_mesh(mesh: &Mesh, materials: usize) -> Result<(), Error> {
    let vertices = mesh.positions.len();
    check_model(mesh.material < materials, format_args!("has material {} of {materials}", mesh.material))?;
    let attributes = [
        ("normals", mesh.normals.as_ref().map(Vec::len)),
        ("tangents", mesh.tangents.as_ref().map(Vec::len)),
        ("colours", mesh.colors.as_ref().map(Vec::len)),
        ("texture coordinates", mesh.uvs[0].as_ref().map(Vec::len)),
        ("second texture coordinates", mesh.uvs[1].as_ref().map(Vec::len)),
    ];
    for (name, count) in attributes {
        let count = count.unwrap_or(vertices);
        check_model(count == vertices, format_args!("has {count} {name} for {vertices} positions"))?;
    }
    let indices = mesh.indices.len();
    check_model(u32::try_from(indices).is_ok(), format_args!("has {indices} indices; the limit is {}", u32::MAX))?;
    match mesh.indices.par_chunks(1 << 16).map(|job| job.iter().fold(0, |most, &index| index.max(most))).max() {
        Some(most) => check_model((most as usize) < vertices, format_args!("uses vertex {most} of {vertices}")),
        None => Ok(()),
    }
}
