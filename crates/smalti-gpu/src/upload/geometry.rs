//! A scene's geometry as words, in as many buffers as the adapter's limits ask for.
//!
//! A part is cut into pieces, and a piece lies in one chunk. For the mesh renderer it is a list of records, then each
//! meshlet's vertices and a word for each of its primitives. For the standard one it is indices, then vertices. A vertex
//! is a position and the scene's own attribute words.

use std::ops::Range;

use smalti_formats::Topology;
use smalti_meshlet::lod::Deviation;
use smalti_scene::export::{self, GeometryPart, Mesh, Meshlet, Vertices};
use smalti_scene::{Error, Packing, Scene};
use wgpu::{Buffer, BufferUsages, ShaderStages};

use super::split::split;
use crate::Gpu;
use crate::resources::{Bound, Group};

pub(crate) const RECORD_WORDS: usize = 27;
/// The most meshlets of one task group.
pub(crate) const TASK_MESHLETS: usize = 256;
/// The lines or points of one mesh group.
pub(crate) const GROUP_QUADS: usize = 24;
/// Larger chunks would save few draws, and take as much memory again while they are copied. In one of this
/// size, indices stay below 2^24, which is all that some adapters take.
const MAX_CHUNK_BYTES: u64 = 64 << 20;

pub(crate) struct Geometry {
    pub chunks: Vec<Chunk>,
    pub pieces: Vec<Piece>,
    /// The pieces of each part, by its number.
    parts: Vec<Range<usize>>,
}

pub(crate) struct Chunk {
    pub buffer: Buffer,
    pub group: Group,
}

/// What one task group or one indexed draw takes.
pub(crate) struct Piece {
    pub mesh: Mesh,
    pub chunk: usize,
    /// Where its records or indices start among the chunk's words, and how many there are.
    pub list: u32,
    pub count: u32,
    /// Where its vertices start.
    pub address: u32,
}

impl Geometry {
    /// `stages` are those that read it.
    pub fn new(gpu: &Gpu, device: &smalti_core::Device, scene: &Scene, stages: ShaderStages) -> Result<Self, Error> {
        let geometry = Self { chunks: Vec::new(), pieces: Vec::new(), parts: Vec::new() };
        let max_words = (gpu.max_storage_bytes().min(MAX_CHUNK_BYTES) / 4) as usize;
        let packing = export::totals(scene).packing;
        let mut packer = Packer { gpu, stages, packing, max_words, words: Vec::new(), geometry };
        export::for_each_part(device, scene, |number, mesh, part| packer.add_part(number as usize, mesh, &part))?;
        packer.close_chunk()?;
        Ok(packer.geometry)
    }

    pub fn pieces_of(&self, part: u32) -> Range<usize> {
        self.parts.get(part as usize).cloned().unwrap_or_default()
    }
}

/// The mesh groups that one meshlet takes.
pub(crate) fn groups_per_meshlet(topology: Topology, packing: &Packing) -> usize {
    if topology == Topology::Triangles { 1 } else { packing.meshlet_primitives.div_ceil(GROUP_QUADS) }
}

struct Packer<'a> {
    gpu: &'a Gpu,
    stages: ShaderStages,
    packing: Packing,
    max_words: usize,
    /// Of the chunk that is being filled.
    words: Vec<u32>,
    geometry: Geometry,
}

impl Packer<'_> {
    fn add_part(&mut self, number: usize, mesh: &Mesh, part: &GeometryPart) -> Result<(), Error> {
        let first = self.geometry.pieces.len();
        match part {
            GeometryPart::Meshlets(meshlets) => self.add_meshlets(mesh, meshlets)?,
            GeometryPart::Indexed(vertices, indices) => self.add_indexed(mesh, vertices, indices)?,
        }
        let Geometry { parts, pieces, .. } = &mut self.geometry;
        parts.resize(parts.len().max(number + 1), 0..0);
        parts[number] = first..pieces.len();
        Ok(())
    }

    fn add_meshlets(&mut self, mesh: &Mesh, mut meshlets: &[Meshlet]) -> Result<(), Error> {
        let limits = &self.gpu.limits;
        let max_groups = limits.max_mesh_workgroup_total_count.min(limits.max_mesh_workgroups_per_dimension) as usize;
        let most = (max_groups / groups_per_meshlet(mesh.topology, &self.packing)).clamp(1, TASK_MESHLETS);
        let words_of = |meshlet: &Meshlet| vertex_words(&meshlet.vertices) + meshlet.primitives.len();
        while !meshlets.is_empty() {
            let mut count = 0;
            let mut total = 0;
            for words in meshlets.iter().take(most).map(|meshlet| RECORD_WORDS + words_of(meshlet)) {
                if count > 0 && total + words > self.max_words {
                    break;
                }
                count += 1;
                total += words;
            }
            let piece = &meshlets[..count];
            let mut start = 0;
            self.open_piece(mesh, count, count * RECORD_WORDS, total)?;
            for meshlet in piece {
                self.words.extend(record(meshlet, start));
                start += words_of(meshlet) as u32;
            }
            for meshlet in piece {
                self.push_vertices(&meshlet.vertices, 0..meshlet.vertices.positions.len());
                self.words.extend(meshlet.primitives.iter().map(|&[a, b, c]| u32::from_le_bytes([a, b, c, 0])));
            }
            meshlets = &meshlets[count..];
        }
        Ok(())
    }

    fn add_indexed(&mut self, mesh: &Mesh, vertices: &Vertices, indices: &[u32]) -> Result<(), Error> {
        let stride = 3 + mesh.layout.words as usize;
        let count = vertices.positions.len();
        for part in split(indices, mesh.topology.corners(), count, stride, self.max_words) {
            let listed = part.indices.len();
            self.open_piece(mesh, listed, listed, listed + part.vertices.len() * stride)?;
            self.words.extend_from_slice(&part.indices);
            self.push_vertices(vertices, part.vertices.iter().map(|&vertex| vertex as usize));
        }
        Ok(())
    }

    fn push_vertices(&mut self, vertices: &Vertices, chosen: impl Iterator<Item = usize>) {
        let words = vertices.attributes.len() / vertices.positions.len().max(1);
        for vertex in chosen {
            self.words.extend(vertices.positions[vertex].map(f32::to_bits));
            self.words.extend_from_slice(&vertices.attributes[vertex * words..][..words]);
        }
    }

    fn open_piece(&mut self, mesh: &Mesh, count: usize, list_words: usize, words: usize) -> Result<(), Error> {
        self.gpu.require(words <= self.max_words, || {
            format!("has buffers of {} bytes, and one meshlet or primitive takes {}", 4 * self.max_words, 4 * words)
        })?;
        if self.words.len() + words > self.max_words {
            self.close_chunk()?;
        }
        let list = self.words.len() as u32;
        let chunk = self.geometry.chunks.len();
        let piece = Piece { mesh: *mesh, chunk, list, count: count as u32, address: list + list_words as u32 };
        self.geometry.pieces.push(piece);
        Ok(())
    }

    fn close_chunk(&mut self) -> Result<(), Error> {
        if self.words.is_empty() {
            return Ok(());
        }
        let buffer = self.gpu.buffer("geometry", &self.words, BufferUsages::STORAGE | BufferUsages::INDEX);
        let group = self.gpu.group(&[(0, self.stages, Bound::Storage(&buffer))]);
        self.geometry.chunks.push(Chunk { buffer, group });
        self.words.clear();
        // This frees the copy on its way to the adapter.
        self.gpu.queue.submit([]);
        self.gpu.wait()
    }
}

fn vertex_words(vertices: &Vertices) -> usize {
    3 * vertices.positions.len() + vertices.attributes.len()
}

/// As `shaders/geometry/cull.wgsl` reads it. `start` counts from the piece's first vertex.
fn record(meshlet: &Meshlet, start: u32) -> impl Iterator<Item = u32> {
    let bounds = meshlet.bounds;
    let cone = meshlet.bounds.cone;
    // A meshlet without a detail is always drawn. Shaders need not have an infinity.
    let none = Deviation { center: [0.0; 3], radius: 0.0, error: 0.0 };
    let deviations = meshlet.detail.map_or([none, Deviation { error: f32::MAX, ..none }], |of| [of.own, of.parent]);
    let deviations =
        deviations.map(|Deviation { center: [x, y, z], radius, error }| [x, y, z, radius, error.min(f32::MAX)]);
    let floats = [bounds.min, bounds.max, cone.apex, cone.axis].into_iter().flatten().chain([cone.cutoff]);
    let counts = [meshlet.vertices.positions.len(), meshlet.primitives.len()].map(|count| count as u32);
    floats.chain(deviations.into_iter().flatten()).map(f32::to_bits).chain([start, counts[0], counts[1], meshlet.seed])
}
