//! Whole meshes and their index lists, for the standard renderer.
//!
//! A mesh lies in the scene's words like one large meshlet without corners, so the same fragment stage serves both.

use std::sync::OnceLock;

use glam::Vec3;
use rayon::prelude::*;
use smalti::{Buffer, Device, DrawCommand, LANES};
use smalti_formats::{Material, Mesh};
use smalti_meshlet::Statistics;

use super::attributes::VertexFormat;
use super::block;
use super::geometry::{Geometry, MeshInfo, MeshStorage, MeshSummary, box_around, take};
use super::placement::Kind;
use super::{Footprint, cut};
use crate::error::check_limit;
use crate::{Error, Packing};

/// Vertices in one parallel job.
const JOB: usize = 256 * LANES;

/// The draws of one kind, recorded once. A command's state is 0 for short indices, and 1 for long ones.
#[derive(Debug)]
pub(crate) struct Commands {
    pub commands: Buffer<DrawCommand>,
    pub short_indices: Buffer<u16>,
    pub long_indices: Buffer<u32>,
}

/// Runs on rayon's current pool.
pub(super) fn prepare(
    device: &Device,
    meshes: Vec<Mesh>,
    materials: &[Material],
    packing: &Packing,
) -> Result<Geometry, Error> {
    let (mut infos, summaries): (Vec<_>, Vec<_>) =
        meshes.par_iter().map(|mesh| describe(mesh, materials, packing)).unzip();
    let mut short = Vec::new();
    let mut long = Vec::new();
    let mut commands = Vec::new();
    let mut total = 0;
    for (mesh, info) in meshes.iter().zip(&mut infos) {
        info.address = (total + attribute_words(mesh, info)) as u32;
        total += attribute_words(mesh, info) + block::position_words(mesh.positions.len(), packing.half_attributes);
        let is_long = mesh.positions.len() > 1 << 16;
        let first = if is_long { long.len() } else { short.len() };
        let count = mesh.indices.len();
        check_limit(
            u32::try_from(first + count).is_ok(),
            format_args!(
                "its meshes have at least {} indices; the standard renderer takes {}",
                first + count,
                u32::MAX
            ),
        )?;
        if is_long {
            long.extend_from_slice(&mesh.indices);
        } else {
            short.extend(mesh.indices.iter().map(|&index| index as u16));
        }
        let state = is_long.into();
        let first = first as u32;
        let count = count as u32;
        commands.push(DrawCommand { state, first, count, instances: 1, ..DrawCommand::default() });
    }
    let words = device.zeroed_buffer::<u32>("vertices", total)?;
    words.write(|mut words| {
        let mut share = |mesh: &Mesh, info| {
            (
                take(&mut words, attribute_words(mesh, info)),
                take(&mut words, block::position_words(mesh.positions.len(), packing.half_attributes)),
            )
        };
        let jobs: Vec<_> = meshes.iter().zip(&infos).map(|(mesh, info)| (mesh, info, share(mesh, info))).collect();
        jobs.into_par_iter()
            .for_each(|(mesh, info, (attributes, positions))| pack(mesh, &info.format, attributes, positions));
    });

    let index_bytes = (size_of_val(&*short) + size_of_val(&*long)) as u64;
    let short_indices = device.buffer("short indices", short)?;
    let long_indices = device.buffer("long indices", long)?;
    let storage = MeshStorage::Indexed { commands, short_indices, long_indices };
    let footprint = Footprint { index_bytes, vertex_bytes: 4 * total as u64, ..Footprint::default() };
    let meshes = device.buffer("meshes", infos)?;
    Ok(Geometry { words, meshes, summaries, storage, footprint, all_cones: OnceLock::new() })
}

fn describe(mesh: &Mesh, materials: &[Material], packing: &Packing) -> (MeshInfo, MeshSummary) {
    let points = mesh.indices.iter().map(|&index| Vec3::from(mesh.positions[index as usize]));
    let vertex_box = box_around(points.filter(|point| point.is_finite()).map(|point| (point, point)));
    let info = MeshInfo::new(mesh, VertexFormat::new(mesh, packing), vertex_box, cut::point_spacing(mesh, None));
    let mut statistics = Statistics::default();
    statistics.triangles = mesh.primitive_count() as u64;
    statistics.vertices = mesh.positions.len() as u64;
    let kind = Kind::new(mesh.topology, &materials[mesh.material]);
    (info, MeshSummary { kind, statistics, meshlets: 0, first_slot: 0, vertex_box, dropped_vertices: Vec::new() })
}

fn attribute_words(mesh: &Mesh, info: &MeshInfo) -> usize {
    mesh.positions.len() * usize::from(info.format.stride)
}

fn pack(mesh: &Mesh, format: &VertexFormat, attributes: &mut [u32], positions: &mut [u32]) {
    let has_halves = format.has_halves();
    let planes = positions[block::HEADER_WORDS..].par_chunks_exact_mut(block::plane_words(has_halves));
    let jobs = planes.zip(mesh.positions.par_chunks(LANES)).with_min_len(JOB / LANES);
    jobs.for_each(|(planes, points)| block::write_positions(points.iter().copied(), planes, has_halves));
    let vertices = attributes.par_rchunks_exact_mut(format.stride.max(1).into()).with_min_len(JOB);
    vertices.enumerate().for_each(|(vertex, words)| format.pack(mesh, vertex, words));
}
