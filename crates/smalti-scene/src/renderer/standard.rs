//! The standard renderer: indexed draws through the classic vertex stage, with no culling before the rasteriser.

use rayon::prelude::*;
use smalti::{
    Bindings, Buffer, Device, Lanes, Position, PrimitiveType, RenderEncoder, UInt, VertexShader, Vertices, shader,
};
use smalti_formats::Topology;

use super::view_constants::ViewConstants;
use super::view_instance::ViewInstance;
use crate::scene::block::gather_position;
use crate::scene::indexed::Commands;
use crate::scene::placement::Instance;
use crate::{Error, Scene};

#[derive(Bindings)]
pub(super) struct VertexBindings {
    pub words: Buffer<u32>,
    pub view_instances: Buffer<ViewInstance>,
}

/// Places vertices, and hands on their numbers, by which fragments fetch attributes.
pub(super) struct Vertex<const SECTION: bool> {
    pub has_size: bool,
}

#[shader]
impl<const SECTION: bool> VertexShader for Vertex<SECTION> {
    type Bindings = VertexBindings;
    type Vertex = u32;
    const CLIP_DISTANCES: usize = if SECTION { 3 } else { 0 };

    fn vertex<S: Lanes>(
        &self,
        bound: &VertexBindingsInShader,
        vertices: &Vertices<'_, S, ()>,
    ) -> (Position<S>, UInt<S>) {
        let view_instance = &bound.view_instances[vertices.instance() as usize];
        let point = gather_position(
            &bound.words,
            &view_instance.mesh.format,
            view_instance.mesh.address.into(),
            vertices.index(),
        );
        (view_instance.position(point, self.has_size, SECTION), vertices.index())
    }
}

/// Every instance as the view sees it. There is no object stage to do that.
pub(super) fn place_all(device: &Device, scene: &Scene, view: &ViewConstants) -> Result<Buffer<ViewInstance>, Error> {
    let view_instances: Vec<_> = scene.instances.buffer.read(|instances| {
        scene.geometry.meshes.read(|meshes| {
            let place = |(index, instance): (usize, &Instance)| {
                let view_from_mesh = view.view_from_world() * instance.world_from_mesh();
                ViewInstance::new(view, &view_from_mesh, index as u32, instance, &meshes[instance.mesh as usize])
            };
            device.install(|| instances.par_iter().with_min_len(256).enumerate().map(place).collect())
        })
    })?;
    Ok(device.buffer("view instances", view_instances)?)
}

/// Replays the commands with the encoder's state.
pub(super) fn replay(encoder: &mut RenderEncoder, commands: &Commands, topology: Topology) -> Result<(), Error> {
    encoder.set_primitive_type(match topology {
        Topology::Triangles => PrimitiveType::Triangles,
        Topology::Lines => PrimitiveType::Lines,
        Topology::Points => PrimitiveType::Points,
    });
    encoder.set_index_buffer(&commands.short_indices);
    let short = encoder.save_indexed_state()?;
    encoder.set_index_buffer(&commands.long_indices);
    let long = encoder.save_indexed_state()?;
    Ok(encoder.execute_commands(&[short, long], &commands.commands)?)
}
