//! Halves one group with meshoptimizer, and measures what that did.
//!
//! A collapse moves all the vertices of one place to another place, and places that other groups use never move. So
//! every edge still meets its opposite, inside the group and across its border.

use glam::{Vec2, Vec3};
use meshopt::{Positions, SimplifiedMesh, SimplifyOptions, SimplifySettings, VertexFlags};

use super::{Attributes, distance, group::PositionRemap};
use crate::{
    bounds::Aabb,
    chunk::{renumber, workspace},
};

/// A group that keeps more than this share of its triangles is not worth a level.
const MAX_KEPT_SHARE: f32 = 0.85;
/// A distance under this share of the group's size is not worth telling from zero.
const NEGLIGIBLE_DISTANCE: f32 = 1e-5;
/// A distance under this share of the group's inherited error is not worth telling from zero.
const NEGLIGIBLE_GROWTH: f32 = 0.1;
/// The simplifier's attribute weights: three for the normal, and two for texture coordinates that span the group from
/// -1 to 1.
const WEIGHTS: [f32; 5] = [0.25, 0.25, 0.25, 4.0, 4.0];

type VertexAttributes = [f32; WEIGHTS.len()];

pub(super) struct Simplifier<'a> {
    pub positions: &'a [[f32; 3]],
    pub attributes: &'a Attributes<'a>,
    pub places: &'a PositionRemap,
    /// For each place, whether another group uses it, so that it must not move.
    pub locked: &'a [bool],
}

pub(super) struct Simplified {
    pub triangles: Vec<[u32; 3]>,
    /// A bound on the distance from the original; or the simplifier's estimate, which counts attributes, if it is more.
    pub error: f32,
}

/// A group with vertex numbers of its own. Vertices that differ in nothing are one.
struct GroupMesh {
    vertices: Vec<u32>,
    values: Vec<VertexAttributes>,
    flags: Vec<VertexFlags>,
    indices: Vec<u32>,
}

impl Simplifier<'_> {
    /// Simplifies `triangles`, which are already up to `inherited` from the original, to about half as many. `None` if
    /// too few can be removed.
    pub fn halve(&self, triangles: &[[u32; 3]], inherited: f32) -> Option<Simplified> {
        let mut group = self.local_mesh(triangles);
        scale_uvs(&mut group.values);
        let points = || group.vertices.iter().map(|&vertex| Vec3::from(self.positions[vertex as usize]));
        // A power of two scales exactly, so places stay apart, and it keeps squares from overflowing.
        let size = Aabb::around(points()).half_size().max_element();
        let unit = f32::from_bits(size.to_bits() & f32::INFINITY.to_bits()).max(f32::MIN_POSITIVE);
        let points: Vec<[f32; 3]> = points().map(|point| (point / unit).into()).collect();
        if !points.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
            return None;
        }

        let normals = self.attributes.normals.is_some();
        let uvs = self.attributes.uvs.is_some();
        let weights: VertexAttributes = std::array::from_fn(|i| if [normals, uvs][i / 3] { WEIGHTS[i] } else { 0.0 });
        let values = group.values.as_flattened();
        let values =
            meshopt::Attributes::from_interleaved(values, points.len(), WEIGHTS.len(), WEIGHTS.len(), 0).ok()?;
        let settings = SimplifySettings {
            target_index_count: triangles.len().div_ceil(2) * 3,
            target_error: f32::MAX,
            options: SimplifyOptions::PERMISSIVE | SimplifyOptions::ERROR_ABSOLUTE | SimplifyOptions::ERROR_CLAMPED,
        };
        // The simplifier gives up where its arithmetic leaves the finite numbers.
        let SimplifiedMesh { indices: kept, error: quadric_error } = meshopt::simplify_with_attributes(
            &group.indices,
            Positions::from_packed(&points),
            values,
            &weights,
            Some(&group.flags),
            settings,
            &mut workspace(),
        )
        .ok()?;
        let before = group.indices.as_chunks::<3>().0;
        let mut after = kept.as_chunks::<3>().0.to_vec();
        after.retain(|&[a, b, c]| {
            [(a, b), (b, c), (c, a)].iter().all(|&(p, q)| points[p as usize] != points[q as usize])
        });
        if after.is_empty() || after.len() as f32 > MAX_KEPT_SHARE * before.len() as f32 {
            return None;
        }

        // By the triangle inequality, the distance from the original is at most the inherited error plus this step's.
        let enough =
            (quadric_error - inherited / unit).max(NEGLIGIBLE_GROWTH * inherited / unit).max(NEGLIGIBLE_DISTANCE);
        Some(Simplified {
            error: (inherited + distance::between(&points, before, &after, enough) * unit).max(quadric_error * unit),
            triangles: after.iter().map(|corners| corners.map(|corner| group.vertices[corner as usize])).collect(),
        })
    }

    /// Gives the group's vertices numbers of their own, and merges those with equal places and attributes.
    fn local_mesh(&self, triangles: &[[u32; 3]]) -> GroupMesh {
        let (used, corners) = renumber(triangles);
        let identity = |(&vertex, at)| (self.places.of(vertex), self.values(vertex).map(f32::to_bits), at);
        let mut sorted: Vec<(u32, [u32; 5], usize)> = used.iter().zip(0..).map(identity).collect();
        sorted.sort_unstable();

        let mut group = GroupMesh { vertices: Vec::new(), values: Vec::new(), flags: Vec::new(), indices: Vec::new() };
        let mut merged = vec![0; used.len()];
        for together in sorted.chunk_by(|a, b| a.0 == b.0) {
            let (place, first_values, _) = together[0];
            let flag = |flag, is_set| if is_set { flag } else { VertexFlags::EMPTY };
            // Lock the group's border. Protect texture seams, where one place has several coordinates.
            let flags = flag(VertexFlags::LOCK, self.locked[place as usize])
                | flag(VertexFlags::PROTECT, together.iter().any(|other| other.1[3..] != first_values[3..]));
            for alike in together.chunk_by(|a, b| a.1 == b.1) {
                alike.iter().for_each(|&(.., at)| merged[at] = group.vertices.len() as u32);
                group.vertices.push(used[alike[0].2]);
                group.values.push(alike[0].1.map(f32::from_bits));
                group.flags.push(flags);
            }
        }
        group.indices = corners.as_flattened().iter().map(|&corner| merged[usize::from(corner)]).collect();
        group
    }

    /// The normal and the texture coordinates; zero where they are absent or not finite.
    fn values(&self, vertex: u32) -> VertexAttributes {
        let [x, y, z] = self.attributes.normals.map_or([0.0; 3], |normals| normals[vertex as usize]);
        let [u, v] = self.attributes.uvs.map_or([0.0; 2], |uvs| uvs[vertex as usize]);
        let unit = |component: f32| component.clamp(-1.0, 1.0);
        [unit(x), unit(y), unit(z), u, v].map(|value| if value.is_finite() { value + 0.0 } else { 0.0 })
    }
}

/// Makes the texture coordinates span -1 to 1, so that their weight does not depend on the texture's scale.
fn scale_uvs(values: &mut [VertexAttributes]) {
    let aabb = Aabb::around(values.iter().map(|&[.., u, v]| Vec3::new(u, v, 0.0)));
    let centre = aabb.centre().truncate();
    let size = aabb.half_size().max_element().max(f32::MIN_POSITIVE);
    for [.., u, v] in values {
        (*u, *v) = ((Vec2::new(*u, *v) - centre) / size).into();
    }
}
