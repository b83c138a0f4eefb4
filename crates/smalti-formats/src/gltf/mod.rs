//! glTF 2.0. The scene is walked first, which says what to read and what that costs; then primitives and pictures are
//! decoded in parallel.

mod accessor;
mod animation;
mod buffers;
mod container;
mod deform;
mod hierarchy;
mod json;
mod materials;
mod meshopt;
mod primitive;
mod scene;
mod splats;
mod views;

use buffers::BufferTable;
use materials::MaterialTable;
use rayon::prelude::*;

use crate::Model;
use crate::context::Context;
use crate::error::Result;
use crate::input::ByteSource;
use crate::parallel::CollectVec;

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let bytes = source.whole(context)?;
    let (mut document, binary) = container::open(&bytes, context)?;
    let mut nodes = std::mem::take(&mut document.nodes);
    if nodes.is_empty() {
        nodes.extend((0..document.meshes.len()).map(|mesh| json::Node { mesh: Some(mesh), ..json::Node::default() }));
    }
    let buffers = BufferTable::load(&document, binary, context)?;
    animation::pose(&mut nodes, &buffers, context)?;

    let mut model = Model::default();
    let mut materials = MaterialTable::new(&buffers, context);
    let jobs = scene::walk(&nodes, &buffers, &mut materials, &mut model, context)?;
    let read_meshes = || jobs.par_iter().map(|job| job.run(&buffers, context)).collect_vec();
    let read_materials = || materials.finish(&mut model);
    // Under a memory limit, pictures get what the meshes have left.
    let (meshes, textured) = match context.options.max_memory {
        Some(_) => (read_meshes(), read_materials()),
        None => rayon::join(read_meshes, read_materials),
    };
    model.meshes = meshes.into_iter().collect::<Result<_>>()?;
    textured?;
    splats::mask_faint_ones(&mut model, jobs.iter().map(|job| job.primitive));
    Ok(model)
}
