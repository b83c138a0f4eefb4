//! A scene's geometry as plain arrays.

use std::collections::HashSet;

use smalti::{Device, LANES};
use smalti_formats::Topology;
use smalti_meshlet::MeshletBounds;
use smalti_meshlet::lod::{Detail, Deviation};

use crate::scene::attributes::Offset;
use crate::scene::block::{Block, read_vertex};
use crate::scene::geometry::MeshInfo;
use crate::scene::indexed::Commands;
use crate::scene::patch::{Batch, Deviations, Plane};
use crate::scene::placement::{Jobs, Work};
use crate::{Error, Packing, Scene};

/// Where each attribute starts among the words of a vertex, if the mesh has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layout {
    /// The words of one vertex.
    pub words: u32,
    /// One word: signed x, y and z of 11, 11 and 10 bits from the lowest. Moved to the top, all have one scale.
    pub normal: Option<u32>,
    /// The same, but the lowest bit is set where the bitangent is reversed.
    pub tangent: Option<u32>,
    /// Four channels of 16 bits.
    pub color: Option<u32>,
    /// A pair each.
    pub uvs: [Option<u32>; 2],
    /// The pairs from here to the end of the vertex, all zeros.
    pub extra: Option<u32>,
    /// The words of a pair of numbers: 2 for floats, or 1 for half floats.
    pub pair_words: u32,
}

/// What the parts of a mesh have in common.
#[derive(Clone, Copy, Debug)]
pub struct Mesh {
    /// Of its primitives.
    pub topology: Topology,
    /// Of its attributes.
    pub layout: Layout,
    /// Its place among the [`materials`](super::materials).
    pub material: usize,
    /// As [`Culling::min_meshlets`](crate::Culling::min_meshlets) counts them; 0 for the standard renderer.
    pub meshlets: u32,
}

/// A list of vertices.
#[derive(Clone, Debug, Default)]
pub struct Vertices {
    /// In mesh space.
    pub positions: Vec<[f32; 3]>,
    /// [`Layout::words`] for each position.
    pub attributes: Vec<u32>,
}

/// One meshlet.
#[derive(Clone, Debug)]
pub struct Meshlet {
    /// Its own.
    pub vertices: Vertices,
    /// Lines and points repeat their last corner.
    pub primitives: Vec<[u8; 3]>,
    /// Its box and its cone.
    pub bounds: MeshletBounds,
    /// When it is drawn, if the scene has levels of detail.
    pub detail: Option<Detail>,
    /// What its colour is made from, where each meshlet gets its own.
    pub seed: u32,
}

/// What an [`Item`](super::Item) draws.
#[derive(Clone, Debug)]
pub enum GeometryPart {
    /// Some meshlets of one mesh, for the mesh renderer.
    Meshlets(Vec<Meshlet>),
    /// A whole mesh and its indices, for the standard renderer.
    Indexed(Vertices, Vec<u32>),
}

/// What a scene holds in all its instances together, and how.
#[derive(Clone, Copy, Debug)]
pub struct Totals {
    /// Unsimplified.
    pub primitives: u64,
    /// Unsimplified.
    pub vertices: u64,
    /// Unsimplified.
    pub meshlets: u64,
    /// With the simplified ones.
    pub meshlets_at_all_levels: u64,
    /// As it was prepared.
    pub packing: Packing,
}

/// Counts a scene.
pub fn totals(scene: &Scene) -> Totals {
    let totals = &scene.instances.totals;
    Totals {
        primitives: totals.triangles,
        vertices: totals.vertices,
        meshlets: totals.meshlets,
        meshlets_at_all_levels: scene.instances.meshlets_at_all_levels,
        packing: scene.preparation.packing,
    }
}

/// Visits each part once, with its number. Every meshlet of triangles has its cone, found on the device's threads.
pub fn for_each_part(
    device: &Device,
    scene: &Scene,
    mut visit: impl FnMut(u32, &Mesh, GeometryPart) -> Result<(), Error>,
) -> Result<(), Error> {
    let meshes = scene.geometry.meshes.to_vec();
    let batches = device.install(|| scene.geometry.batches_with_all_cones())?;
    let mut seen = HashSet::new();
    for draw in &scene.instances.draws {
        let topology = draw.kind.topology;
        for (index, item) in super::view::all_items(scene, &draw.work).into_iter().enumerate() {
            if !seen.insert(item.part) {
                continue;
            }
            let info =
                &meshes[scene.instances.buffer.read(|instances| instances[item.instance as usize].mesh) as usize];
            let part = scene.geometry.words.read(|words| match &draw.work {
                Work::Jobs(jobs) => GeometryPart::Meshlets(meshlets(words, info, batches, jobs, item.part as usize)),
                Work::Commands(commands) => indexed(words, info, commands, index),
            });
            let meshlets = match &draw.work {
                Work::Jobs(jobs) => jobs.patches.read(|patches| patches[item.part as usize].meshlets_in_mesh),
                Work::Commands(_) => 0,
            };
            let mesh = Mesh { topology, layout: layout(info), material: info.material as usize, meshlets };
            visit(item.part, &mesh, part)?;
        }
    }
    Ok(())
}

fn layout(MeshInfo { format, .. }: &MeshInfo) -> Layout {
    Layout {
        words: format.stride.into(),
        normal: format.normal.get(),
        tangent: format.tangent.get(),
        color: format.color.get(),
        uvs: format.uvs.map(Offset::get),
        extra: format.extra.get(),
        pair_words: format.pair_words.into(),
    }
}

fn vertices(words: &[u32], info: &MeshInfo, address: u32, count: usize) -> Vertices {
    let positions = Vec::with_capacity(count);
    let stride = usize::from(info.format.stride);
    let mut vertices = Vertices { positions, attributes: Vec::with_capacity(count * stride) };
    for vertex in 0..count {
        let (position, attributes) = read_vertex(words, address, vertex, info.format);
        vertices.positions.push(position);
        vertices.attributes.extend_from_slice(attributes);
    }
    vertices
}

fn meshlets(words: &[u32], info: &MeshInfo, batches: &[Batch], jobs: &Jobs, patch: usize) -> Vec<Meshlet> {
    let patch = jobs.patches.read(|patches| patches[patch]);
    let mut meshlets = Vec::new();
    for index in patch.batches() {
        let batch = &batches[index];
        let details = jobs.details.read(|all| all.get(index).copied());
        for lane in (0..LANES).filter(|lane| patch.lanes(index) >> lane & 1 != 0) {
            let point = |planes: &[Plane; 3]| planes.each_ref().map(|plane| plane[lane]);
            let deviation = |of: &Deviations| Deviation {
                center: point(&of.center),
                radius: of.radius[lane],
                error: of.error[lane],
            };
            let address = batch.address[lane];
            let block = Block::at(words, batch.address[lane]);
            meshlets.push(Meshlet {
                vertices: vertices(words, info, address, block.header.vertices),
                primitives: block.primitives(),
                bounds: MeshletBounds::new(point(&batch.min), point(&batch.max), batch.cone(lane)),
                detail: details.as_ref().map(|of| Detail { own: deviation(&of.own), parent: deviation(&of.parent) }),
                seed: address,
            });
        }
    }
    meshlets
}

fn indexed(words: &[u32], info: &MeshInfo, commands: &Commands, command: usize) -> GeometryPart {
    let command = commands.commands.read(|all| all[command]);
    let range = command.first as usize..command.first as usize + command.count as usize;
    let indices: Vec<u32> = match command.state {
        0 => commands.short_indices.read(|all| all[range].iter().map(|&index| index.into()).collect()),
        _ => commands.long_indices.read(|all| all[range].to_vec()),
    };
    let count = indices.iter().max().map_or(0, |&last| last as usize + 1);
    GeometryPart::Indexed(vertices(words, info, info.address, count), indices)
}
