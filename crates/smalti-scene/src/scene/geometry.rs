//! A scene's meshes, wherever they stand, and the packing of their meshlets into a few buffers.

use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rayon::prelude::*;
use smalti::{Buffer, Device, DrawCommand, LANES};
use smalti_formats::{Material, Mesh};
use smalti_meshlet::{Meshlet, Statistics};

use super::Footprint;
use super::attributes::VertexFormat;
use super::block::{Header, plane_words, transpose, write_positions};
use super::cut::{self, Cut};
use super::patch::{Batch, Details, PATCH_MESHLETS, Patch};
use super::placement::{Instance, Kind, Opacity};
use crate::error::check_limit;
use crate::{Error, Preparation};

/// At 256 meshlets each, this is over a trillion triangles.
const MAX_JOBS: u64 = 1 << 26;

/// The meshes of a scene, for either renderer. It never changes.
#[derive(Debug)]
pub(crate) struct Geometry {
    /// The [`Block`](super::block::Block)s.
    pub words: Buffer<u32>,
    pub meshes: Buffer<MeshInfo>,
    /// For each mesh.
    pub(super) summaries: Vec<MeshSummary>,
    pub(super) storage: MeshStorage,
    pub(super) footprint: Footprint,
    /// See [`batches_with_all_cones`](Self::batches_with_all_cones).
    pub(super) all_cones: OnceLock<Vec<Batch>>,
}

/// What draws are made from. The lists have an entry for each mesh.
#[derive(Debug)]
pub(super) enum MeshStorage {
    Meshlets { ranges: Vec<Range<usize>>, patches: Buffer<Patch>, batches: Buffer<Batch>, details: Buffer<Details> },
    Indexed { commands: Vec<DrawCommand>, short_indices: Buffer<u16>, long_indices: Buffer<u32> },
}

/// What the host knows of a whole mesh.
#[derive(Debug)]
pub(super) struct MeshSummary {
    /// That of an instance which is not mirrored.
    pub kind: Kind,
    /// Of the finest level.
    pub statistics: Statistics,
    /// At all levels.
    pub meshlets: u64,
    /// Its first meshlet's place in the batches, which have sixteen slots each.
    pub first_slot: usize,
    /// The tight box around the finite vertices of its primitives, if there are any.
    pub vertex_box: Option<(Vec3, Vec3)>,
    /// The finite vertices of the primitives that no meshlet holds. They count in the model's box all the same.
    pub dropped_vertices: Vec<[f32; 3]>,
}

impl MeshSummary {
    pub fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.meshlets as usize
    }

    /// The meshlets that are not simplified come first.
    pub fn finest_slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.statistics.meshlets as usize
    }
}

/// The box around some boxes, each given by its least and greatest corner.
pub(super) fn box_around(boxes: impl Iterator<Item = (Vec3, Vec3)>) -> Option<(Vec3, Vec3)> {
    boxes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// What the shaders know of a whole mesh.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MeshInfo {
    pub format: VertexFormat,
    pub material: u32,
    /// Of each primitive.
    pub corners: u32,
    /// About one over its size: it keeps products of edges inside the range of floats, whatever the unit.
    pub per_size: f32,
    /// How far apart its points are, if it is a point cloud.
    pub point_spacing: f32,
    /// Its block, if it is not cut into meshlets.
    pub address: u32,
}

impl MeshInfo {
    /// `drawn_box` holds what is drawn of the mesh.
    pub(super) fn new(mesh: &Mesh, format: VertexFormat, drawn_box: Option<(Vec3, Vec3)>, point_spacing: f32) -> Self {
        let (min, max) = drawn_box.unwrap_or_default();
        let size = (max * 0.5 - min * 0.5).max_element().clamp(1e-37, 1e37);
        // A power of two scales without rounding.
        let per_size = 1.0 / f32::from_bits(size.to_bits() & f32::INFINITY.to_bits());
        Self {
            format,
            material: mesh.material as u32,
            corners: mesh.topology.corners() as u32,
            per_size,
            point_spacing,
            address: 0,
        }
    }
}

/// A mesh between cutting and packing.
struct CutMesh {
    mesh: Mesh,
    cut: Cut,
    format: VertexFormat,
    index_bytes: u64,
    dropped_vertices: Vec<[f32; 3]>,
}

impl CutMesh {
    fn new(mut mesh: Mesh, materials: &[Material], preparation: &Preparation) -> Self {
        let mut options = preparation.meshlet_options();
        options.cones = !materials[mesh.material].double_sided;
        if Opacity::of(&materials[mesh.material]) != Opacity::Opaque {
            // Order keys hide the order of opaque primitives only.
            options.builder = Default::default();
        }
        let cut = Cut::new(&mesh, &options, preparation.levels_of_detail);
        let dropped_vertices = cut.dropped_vertices(&mesh);
        let index_bytes =
            std::mem::take(&mut mesh.indices).len() as u64 * if mesh.positions.len() <= 1 << 16 { 2 } else { 4 };
        Self { format: VertexFormat::new(&mesh, &preparation.packing), mesh, cut, index_bytes, dropped_vertices }
    }

    fn meshlets(&self) -> &[Meshlet] {
        &self.cut.meshlets.meshlets
    }

    fn attribute_words(&self, meshlet: &Meshlet) -> usize {
        meshlet.vertex_count as usize * usize::from(self.format.stride)
    }

    fn words(&self, meshlets: &[Meshlet]) -> usize {
        meshlets.iter().map(|meshlet| self.attribute_words(meshlet) + self.header(meshlet).words()).sum()
    }

    /// Fills its own words, and frees itself.
    fn pack(self, mut words: &mut [u32]) {
        let runs = self.meshlets().chunks(PATCH_MESHLETS);
        let jobs: Vec<_> = runs.map(|run| (run, take(&mut words, self.words(run)))).collect();
        jobs.into_par_iter().for_each(|(run, mut words)| {
            for meshlet in run {
                let attributes = take(&mut words, self.attribute_words(meshlet));
                self.pack_meshlet(meshlet, attributes, take(&mut words, self.header(meshlet).words()));
            }
        });
    }

    fn pack_meshlet(&self, meshlet: &Meshlet, attributes: &mut [u32], block: &mut [u32]) {
        let all = &self.cut.meshlets;
        let (positions, corners, sources) = self.header(meshlet).write(block);
        let vertices = &all.vertices[meshlet.vertex_range()];
        let has_halves = self.format.has_halves();
        for (planes, vertices) in positions.chunks_exact_mut(plane_words(has_halves)).zip(vertices.chunks(LANES)) {
            write_positions(vertices.iter().map(|&vertex| self.mesh.positions[vertex as usize]), planes, has_halves);
        }
        for (planes, primitives) in corners.iter_mut().zip(all.triangles[meshlet.triangle_range()].chunks(LANES)) {
            transpose(primitives.iter().copied(), planes);
        }
        sources.copy_from_slice(&all.source_triangles[meshlet.triangle_range()]);
        self.format.pack_backward(&self.mesh, vertices, attributes);
    }

    fn header(&self, meshlet: &Meshlet) -> Header {
        let vertices = meshlet.vertex_count as usize;
        let primitives = meshlet.triangle_count as usize;
        Header { vertices, primitives, has_halves: self.format.has_halves() }
    }
}

/// Splits off the first words.
pub(super) fn take<'a>(words: &mut &'a mut [u32], count: usize) -> &'a mut [u32] {
    words.split_off_mut(..count).expect("the words were counted")
}

/// Runs on rayon's current pool.
pub(super) fn prepare(
    device: &Device,
    meshes: Vec<Mesh>,
    instances: &[Instance],
    materials: &[Material],
    preparation: &Preparation,
) -> Result<Geometry, Error> {
    let cut_meshes: Vec<_> = meshes.into_par_iter().map(|mesh| CutMesh::new(mesh, materials, preparation)).collect();
    let sizes: Vec<usize> = cut_meshes.par_iter().map(|cut_mesh| cut_mesh.words(cut_mesh.meshlets())).collect();
    // The limit on a buffer's size keeps every address inside 31 bits.
    let words = device.zeroed_buffer::<u32>("meshlets", sizes.iter().sum())?;
    let mut tables = Tables::default();
    let (ranges, summaries): (Vec<_>, Vec<_>) =
        cut_meshes.iter().map(|cut_mesh| tables.add(cut_mesh, materials, preparation)).unzip();
    words.write(|mut words| {
        let jobs: Vec<_> =
            cut_meshes.into_iter().zip(sizes).map(|(cut_mesh, size)| (cut_mesh, take(&mut words, size))).collect();
        jobs.into_par_iter().for_each(|(cut_mesh, words)| cut_mesh.pack(words));
    });

    let Tables { batches, details, patches, meshes, mut footprint, .. } = tables;
    let meshlets = summaries.iter().map(|summary: &MeshSummary| summary.meshlets).sum();
    footprint.add_bounds(size_of_val(&*batches) + size_of_val(&*details), batches.len() * LANES, meshlets);
    footprint.meshlet_bytes += size_of_val(&*patches) as u64;
    let count: u64 = instances.iter().map(|instance| ranges[instance.mesh as usize].len() as u64).sum();
    check_limit(count <= MAX_JOBS, format_args!("its instances make {count} object groups; the limit is {MAX_JOBS}"))?;
    let batches = device.buffer("meshlet bounds", batches)?;
    let details = device.buffer("meshlet details", details)?;
    let storage = MeshStorage::Meshlets { ranges, patches: device.buffer("patches", patches)?, batches, details };
    let meshes = device.buffer("meshes", meshes)?;
    Ok(Geometry { words, meshes, summaries, storage, footprint, all_cones: OnceLock::new() })
}

#[derive(Default)]
struct Tables {
    batches: Vec<Batch>,
    details: Vec<Details>,
    patches: Vec<Patch>,
    meshes: Vec<MeshInfo>,
    footprint: Footprint,
    next_word: usize,
    next_slot: usize,
}

impl Tables {
    /// Returns the mesh's patches, and its summary.
    fn add(
        &mut self,
        cut_mesh: &CutMesh,
        materials: &[Material],
        preparation: &Preparation,
    ) -> (Range<usize>, MeshSummary) {
        let meshlets = cut_mesh.meshlets();
        let details = &cut_mesh.cut.details;
        if self.next_slot % LANES + meshlets.len() > LANES {
            self.next_slot = self.next_slot.next_multiple_of(LANES);
        }
        let first_slot = self.next_slot;
        let first_patch = self.patches.len();
        self.next_slot += meshlets.len();
        self.batches.resize(self.next_slot.div_ceil(LANES), Batch::zeroed());
        self.details.resize(if preparation.levels_of_detail { self.batches.len() } else { 0 }, Details::zeroed());
        for (at, meshlet) in meshlets.iter().enumerate() {
            let batch = (first_slot + at) / LANES;
            let lane = (first_slot + at) % LANES;
            let address = self.next_word + cut_mesh.attribute_words(meshlet);
            self.next_word = address + cut_mesh.header(meshlet).words();
            self.batches[batch].set(lane, meshlet, address as u32);
            if let Some(to) = self.details.get_mut(batch) {
                to.set(lane, details.get(at));
            }
            self.footprint.add(cut_mesh.header(meshlet), cut_mesh.format);
        }
        self.footprint.index_bytes += cut_mesh.index_bytes;
        for (index, run) in meshlets.chunks(PATCH_MESHLETS).enumerate() {
            let at = index * PATCH_MESHLETS;
            let details = details.get(at..at + run.len()).unwrap_or_default();
            self.patches.push(Patch::new(first_slot + at, run, details, cut_mesh.cut.finest));
        }

        let boxes = meshlets.iter().map(|meshlet| (meshlet.bounds.min.into(), meshlet.bounds.max.into()));
        let drawn_box = box_around(boxes);
        let point_spacing = cut::point_spacing(&cut_mesh.mesh, Some(&cut_mesh.cut));
        self.meshes.push(MeshInfo::new(&cut_mesh.mesh, cut_mesh.format, drawn_box, point_spacing));
        let dropped = cut_mesh.dropped_vertices.iter().map(|&point| (point.into(), point.into()));
        let summary = MeshSummary {
            kind: Kind::new(cut_mesh.mesh.topology, &materials[cut_mesh.mesh.material]),
            statistics: Statistics::new(&meshlets[..cut_mesh.cut.finest], &preparation.meshlet_options()),
            meshlets: meshlets.len() as u64,
            first_slot,
            vertex_box: box_around(drawn_box.into_iter().chain(dropped)),
            dropped_vertices: cut_mesh.dropped_vertices.clone(),
        };
        (first_patch..self.patches.len(), summary)
    }
}
