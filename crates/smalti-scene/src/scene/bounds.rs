//! The model's box, measured from the packed geometry when it is first asked for.
//!
//! It has the bits of [`Model::bounds`](smalti_formats::Model::bounds): both are the least and greatest coordinates of
//! the same vertices under the same transforms. Rounding is monotonic, so the transformed corners of a box hold every
//! transformed point in it. A mesh or meshlet whose corners lie inside the result so far is therefore skipped.

use glam::{BVec3, DAffine3, DVec3, Vec3};
use rayon::prelude::*;
use smalti::LANES;
use smalti_formats::Bounds;

use super::block::{Block, read_vertex};
use super::geometry::{Geometry, MeshInfo, MeshStorage};
use super::placement::Instance;

const EMPTY: Bounds = Bounds { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
const EVERYTHING: Bounds = Bounds { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };

/// The tight box in world space around the finite vertices of all instances. Runs on rayon's current pool.
pub(super) fn measure(geometry: &Geometry, instances: &[Instance]) -> Option<Bounds> {
    let meshes = geometry.meshes.to_vec();
    let loose_box = |instance: &Instance| {
        let (min, max) = geometry.summaries[instance.mesh as usize].vertex_box?;
        Some(transformed_box(&instance.world_from_mesh(), min, max))
    };
    let grow = |bounds: Bounds, instance: &Instance| match loose_box(instance) {
        Some(loose) if !contains(&bounds, &loose) => {
            let is_tight = keeps_axes(&instance.world_from_mesh()) && loose != EVERYTHING;
            if is_tight { union(bounds, loose) } else { with_vertices(bounds, geometry, &meshes, instance) }
        }
        _ => bounds,
    };

    // The instances that may reach farthest in each direction nearly settle the result, so they go first.
    let farthest = |side: usize| {
        let reach = |loose: Bounds| if side < 3 { -loose.min[side] } else { loose.max[side - 3] };
        let reaches = instances.iter().filter_map(|instance| Some((reach(loose_box(instance)?), instance)));
        reaches.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(EMPTY, |(_, instance)| grow(EMPTY, instance))
    };
    let seed = if instances.len() > 6 { (0..6).into_par_iter().map(farthest).reduce(|| EMPTY, union) } else { EMPTY };
    let bounds = instances.par_iter().fold(|| seed, grow).reduce(|| seed, union);
    // Adding zero turns -0 into 0, whichever of the two a thread met first.
    bounds.min.is_finite().then(|| Bounds { min: bounds.min + 0.0, max: bounds.max + 0.0 })
}

/// `bounds`, grown to hold the vertices of one instance.
fn with_vertices(bounds: Bounds, geometry: &Geometry, meshes: &[MeshInfo], instance: &Instance) -> Bounds {
    let mesh = instance.mesh as usize;
    let info = &meshes[mesh];
    let summary = &geometry.summaries[mesh];
    let world_from_mesh = instance.world_from_mesh();
    let with_point = |bounds: Bounds, point: [f32; 3]| {
        let point = world_from_mesh.transform_point3(Vec3::from(point).as_dvec3());
        if point.is_finite() { union(bounds, Bounds { min: point, max: point }) } else { bounds }
    };
    let bounds = summary.dropped_vertices.iter().copied().fold(bounds, with_point);

    geometry.words.read(|words| {
        let with_vertex =
            |bounds, address, vertex| with_point(bounds, read_vertex(words, address, vertex, info.format).0);
        match &geometry.storage {
            MeshStorage::Meshlets { batches, .. } => batches.read(|batches| {
                let with_meshlet = |bounds: Bounds, slot: usize| {
                    let batch = &batches[slot / LANES];
                    let lane = slot % LANES;
                    let [min, max] = [&batch.min, &batch.max].map(|planes| planes.each_ref().map(|plane| plane[lane]));
                    if contains(&bounds, &transformed_box(&world_from_mesh, min.into(), max.into())) {
                        return bounds;
                    }
                    let address = batch.address[lane];
                    let vertices = 0..Block::at(words, address).header.vertices;
                    vertices.fold(bounds, |bounds, vertex| with_vertex(bounds, address, vertex))
                };
                let slots = summary.finest_slots().into_par_iter().with_min_len(1024);
                slots.fold(|| bounds, with_meshlet).reduce(|| bounds, union)
            }),
            MeshStorage::Indexed { commands, short_indices, long_indices } => {
                let command = commands[mesh];
                let range = command.first as usize..command.first as usize + command.count as usize;
                let with_index = |bounds, index: usize| with_vertex(bounds, info.address, index);
                match command.state {
                    0 => short_indices.read(|all| fold_indices(&all[range], bounds, with_index)),
                    _ => long_indices.read(|all| fold_indices(&all[range], bounds, with_index)),
                }
            }
        }
    })
}

fn fold_indices<I: Copy + Into<u32> + Sync>(
    indices: &[I],
    bounds: Bounds,
    with_index: impl Fn(Bounds, usize) -> Bounds + Sync,
) -> Bounds {
    let indices = indices.par_iter().with_min_len(1 << 16);
    indices.fold(|| bounds, |bounds, &index| with_index(bounds, index.into() as usize)).reduce(|| bounds, union)
}

/// The box around the eight transformed corners of a box; [`EVERYTHING`] if one of them overflows.
fn transformed_box(transform: &DAffine3, min: Vec3, max: Vec3) -> Bounds {
    let corner = |bits: u8| Vec3::select(BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), max, min);
    let corners = (0..8).map(|bits| transform.transform_point3(corner(bits).as_dvec3()));
    corners
        .map(|point| if point.is_finite() { Bounds { min: point, max: point } } else { EVERYTHING })
        .fold(EMPTY, union)
}

/// Whether each world coordinate depends on one mesh coordinate at most, so that a tight box stays tight.
fn keeps_axes(transform: &DAffine3) -> bool {
    (0..3).all(|row| transform.matrix3.row(row).to_array().iter().filter(|&&value| value != 0.0).count() <= 1)
}

fn union(a: Bounds, b: Bounds) -> Bounds {
    Bounds { min: a.min.min(b.min), max: a.max.max(b.max) }
}

fn contains(outer: &Bounds, inner: &Bounds) -> bool {
    outer.min.cmple(inner.min).all() && outer.max.cmpge(inner.max).all()
}
