//! Cuts a mesh of any topology into meshlets.

use glam::Vec3;
use rayon::prelude::*;
use smalti_formats::{Mesh, Topology};
use smalti_meshlet::lod::{self, Detail};
use smalti_meshlet::{Cone, Meshlet, MeshletBounds, Meshlets, Options};

use super::curve::morton;

/// The meshlets of a mesh. Those of lines and points repeat their last corner.
#[derive(Default)]
pub(super) struct Cut {
    pub meshlets: Meshlets,
    /// How many of them are the mesh itself; the others are simplified.
    pub finest: usize,
    /// When each is drawn; empty if all always are.
    pub details: Vec<Detail>,
}

impl Cut {
    pub fn new(mesh: &Mesh, options: &Options, levels_of_detail: bool) -> Self {
        let meshlets = match mesh.topology {
            Topology::Triangles if levels_of_detail => {
                let mut attributes = lod::Attributes::default();
                attributes.normals = mesh.normals.as_deref();
                attributes.uvs = mesh.uvs[0].as_deref();
                let built = lod::build(&mesh.positions, &mesh.indices, &attributes, options);
                return Self { meshlets: built.meshlets, finest: built.levels[0].len(), details: built.details };
            }
            Topology::Triangles => smalti_meshlet::build(&mesh.positions, &mesh.indices, options),
            Topology::Lines | Topology::Points => along_a_curve(mesh, options),
        };
        Self { finest: meshlets.meshlets.len(), meshlets, details: Vec::new() }
    }

    /// The finite vertices of the mesh's primitives that were left out, for having no area or a corner that is not
    /// finite.
    pub fn dropped_vertices(&self, mesh: &Mesh) -> Vec<[f32; 3]> {
        let finest = &self.meshlets.meshlets[..self.finest];
        if finest.iter().map(|meshlet| meshlet.triangle_count as usize).sum::<usize>() == mesh.primitive_count() {
            return Vec::new();
        }
        let mut is_kept = vec![false; mesh.primitive_count()];
        for &primitive in finest.iter().flat_map(|meshlet| &self.meshlets.source_triangles[meshlet.triangle_range()]) {
            is_kept[primitive as usize] = true;
        }
        let dropped = mesh.indices.chunks(mesh.topology.corners()).zip(is_kept).filter(|(_, is_kept)| !is_kept);
        let mut vertices: Vec<u32> = dropped.flat_map(|(corners, _)| corners).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        let positions = vertices.into_iter().map(|vertex| mesh.positions[vertex as usize]);
        positions.filter(|&position| Vec3::from(position).is_finite()).collect()
    }
}

/// How far apart the points of a cloud typically are, taking it for a surface; 0 for any other mesh. Its cut, if there
/// is one, saves sorting them.
pub(super) fn point_spacing(mesh: &Mesh, cut: Option<&Cut>) -> f32 {
    const RUN: usize = 64;
    let spacing = |run: &[u32]| {
        let points = run.iter().map(|&index| Vec3::from(mesh.positions[index as usize]));
        let size = points.clone().fold(Vec3::NEG_INFINITY, Vec3::max) - points.fold(Vec3::INFINITY, Vec3::min);
        let mut sides = size.to_array();
        sides.sort_by(f32::total_cmp);
        sides[1].sqrt() * (sides[2] / run.len() as f32).sqrt()
    };
    let along = |curve: &Meshlets| curve.vertices.par_chunks(RUN).map(spacing).collect();
    let mut spacings: Vec<f32> = match cut {
        _ if mesh.topology != Topology::Points => Vec::new(),
        Some(cut) => along(&cut.meshlets),
        None => along(&along_a_curve(mesh, &Options::default())),
    };
    // A run along the curve seldom fills its box, so the smaller boxes tell more.
    let quartile = spacings.len() / 4;
    if spacings.is_empty() { 0.0 } else { *spacings.select_nth_unstable_by(quartile, f32::total_cmp).1 }
}

/// Sorts lines or points along a Morton curve, and cuts that into equal runs. Those that are not finite are dropped.
fn along_a_curve(mesh: &Mesh, options: &Options) -> Meshlets {
    let corners = mesh.topology.corners();
    let position = |index: &u32| Vec3::from(mesh.positions[*index as usize]);
    let indices_of = |primitive: u32| &mesh.indices[primitive as usize * corners..][..corners];
    let finite = || {
        let all = (0..mesh.primitive_count() as u32).into_par_iter();
        all.filter(|&primitive| indices_of(primitive).iter().all(|index| position(index).is_finite()))
    };
    // Halved, so that differences stay finite.
    let place = |primitive| position(&indices_of(primitive)[0]) * 0.5;
    let boxes = finite().map(place).map(|point| (point, point));
    let (low, high) = boxes.reduce(|| (Vec3::INFINITY, Vec3::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let side = (high - low).max_element();
    let mut order: Vec<_> = finite().map(|primitive| (morton((place(primitive) - low) / side), primitive)).collect();
    order.par_sort_unstable();

    let source_triangles: Vec<u32> = order.into_iter().map(|(_, primitive)| primitive).collect();
    let vertices: Vec<u32> = source_triangles.iter().flat_map(|&primitive| indices_of(primitive)).copied().collect();
    let run = options.max_primitives.min(options.max_vertices / corners);
    let corners_of = |at: usize| [0, 1, 2].map(|corner| (at % run * corners + corner.min(corners - 1)) as u8);
    let range = |first: usize, count: usize| first as u32..(first + count) as u32;
    let meshlet = |(at, vertices): (usize, &[u32])| {
        let fold = |fold: fn(Vec3, Vec3) -> Vec3| vertices.iter().map(position).reduce(fold).unwrap_or_default().into();
        Meshlet::new(
            range(at * run * corners, vertices.len()),
            range(at * run, vertices.len() / corners),
            MeshletBounds::new(fold(Vec3::min), fold(Vec3::max), Cone::NONE),
        )
    };
    let mut all = Meshlets::default();
    all.meshlets = vertices.par_chunks(run * corners).enumerate().map(meshlet).collect();
    all.triangles = (0..source_triangles.len()).map(corners_of).collect();
    all.vertices = vertices;
    all.source_triangles = source_triangles;
    all
}
