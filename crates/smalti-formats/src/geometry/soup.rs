//! A polygon soup: everything that a file without a scene graph holds. It becomes meshes of one material and one index
//! list each.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use super::weld::first_equal;
use super::{Color, Faces, Positions, Welder, polygon};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::CollectVec;
use crate::{Instance, Mesh, Model, Topology};

/// What primitives must share to be in one mesh.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MeshKey {
    pub part: u32,
    pub topology: Topology,
    pub material: usize,
}

/// Vertices and faces as a file lists them. An attribute that no corner refers to belongs to the vertices, if it is as
/// long as the positions.
#[derive(Default)]
pub struct PolygonSoup {
    pub positions: Positions,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    /// The vertices' colours; the list may stop early. A corner's own colour goes first.
    pub colors: Vec<Color>,
    /// The primitives. Every index must be in range.
    pub faces: Faces,
    /// Each mesh key, with the corner from which it holds. Before the first, the default does.
    pub mesh_keys: Vec<(usize, MeshKey)>,
}

impl PolygonSoup {
    /// Adds all vertices as points.
    pub fn add_points(&mut self, context: &Context) -> Result<()> {
        context.reserve(4 * self.positions.len() as u64)?;
        self.mesh_keys.push((self.faces.len(), MeshKey { topology: Topology::Points, ..MeshKey::default() }));
        self.faces.positions.extend(0..self.positions.len() as u32);
        Ok(())
    }

    /// Adds the meshes to `model`, each with one instance. `names` are those of the parts.
    pub fn place(self, model: &mut Model, names: &[Arc<str>], context: &Context) -> Result<()> {
        let world_from_mesh = DAffine3::from_translation(self.positions.origin());
        for (part, mesh) in self.into_meshes(context)? {
            let name = names.get(part as usize).cloned().unwrap_or_default();
            model.instances.push(Instance { mesh: model.meshes.len(), name, world_from_mesh, part, plate: 0 });
            model.meshes.push(mesh);
        }
        Ok(())
    }

    /// One mesh for each style, with its part, in the order of the parts.
    pub fn into_meshes(mut self, context: &Context) -> Result<Vec<(u32, Mesh)>> {
        polygon::triangulate_concave(&mut self.faces, &self.positions.values);
        let groups = self.groups();
        context.reserve((groups.len() * (size_of::<Mesh>() + size_of::<Instance>())) as u64)?;
        let vertices = self.positions.len();
        normalize_attribute(&mut self.faces.uvs, &mut self.uvs, &self.faces.positions, vertices);
        normalize_attribute(&mut self.faces.normals, &mut self.normals, &self.faces.positions, vertices);
        let Faces { uvs, normals, colors, .. } = &self.faces;
        if let [(mesh_key, _)] = groups[..]
            && uvs.is_empty()
            && normals.is_empty()
            && colors.is_empty()
        {
            return Ok(vec![(mesh_key.part, self.into_mesh(mesh_key, context)?)]);
        }
        groups
            .par_iter()
            .map(|(mesh_key, ranges)| Ok((mesh_key.part, self.gather(*mesh_key, ranges, context)?)))
            .collect()
    }

    /// The ranges of corners that have each key, in the order of the parts.
    fn groups(&self) -> Vec<(MeshKey, Vec<Range<usize>>)> {
        let mut groups = Vec::new();
        let mut numbers = HashMap::new();
        let starts = [(0, MeshKey::default())].into_iter().chain(self.mesh_keys.iter().copied());
        let ends = self.mesh_keys.iter().map(|&(start, _)| start).chain([self.faces.len()]);
        for ((start, mesh_key), end) in starts.zip(ends).filter(|((start, _), end)| start < end) {
            let number = *numbers.entry(mesh_key).or_insert(groups.len());
            if number == groups.len() {
                groups.push((mesh_key, Vec::new()));
            }
            groups[number].1.push(start..end);
        }
        groups.sort_by_key(|(mesh_key, _)| mesh_key.part);
        groups
    }

    /// Moves the lists into a mesh without copying. All primitives must have one key, and no corner attributes of its
    /// own.
    fn into_mesh(mut self, mesh_key: MeshKey, context: &Context) -> Result<Mesh> {
        let mut colors = None;
        if self.colors.iter().any(|&color| color != Color::NONE) {
            context.reserve(8 * self.positions.len() as u64)?;
            self.colors.resize(self.positions.len(), Color::NONE);
            colors = Some(self.colors.par_iter().with_min_len(1 << 14).map(|color| color.linear()).collect_vec());
        }
        Ok(Mesh {
            topology: mesh_key.topology,
            material: mesh_key.material,
            positions: self.positions.values,
            indices: self.faces.positions,
            normals: Some(self.normals).filter(|normals| !normals.is_empty()),
            uvs: [Some(self.uvs).filter(|uvs| !uvs.is_empty()), None],
            colors,
            ..Mesh::default()
        })
    }

    /// Makes a vertex of each distinct corner in `ranges`.
    fn gather(&self, mesh_key: MeshKey, ranges: &[Range<usize>], context: &Context) -> Result<Mesh> {
        let Faces { positions, uvs, normals, colors, .. } = &self.faces;
        let count: usize = ranges.iter().map(Range::len).sum();
        context.reserve(4 * count as u64)?;
        let corners = ranges.iter().flat_map(Range::clone);
        let (low, high) =
            corners.clone().fold((u32::MAX, 0), |(low, high), at| (low.min(positions[at]), high.max(positions[at])));

        // Most positions have one vertex, which a table finds faster than a hash, unless they are scattered.
        let span = (high - low) as usize + 1;
        let mut first = vec![u32::MAX; if span <= 8 * count { span } else { 0 }];
        let mut welder = Welder::with_capacity(0);
        let mut indices = Vec::with_capacity(count);
        let attribute = |list: &[u32], values: usize, at: usize| match list {
            [] if values > 0 => positions[at] + 1,
            _ => list.get(at).copied().unwrap_or(0),
        };
        corners.for_each(|at| {
            let position = positions[at];
            let own_color = colors.get(at).copied().filter(|&color| color != 0);
            let color = own_color.or(self.colors.get(position as usize).map(|color| color.0)).unwrap_or(0);
            let key = [position, attribute(uvs, self.uvs.len(), at), attribute(normals, self.normals.len(), at), color];
            indices.push(match first.get_mut((position - low) as usize) {
                Some(first @ &mut u32::MAX) => {
                    *first = welder.push_unhashed(key);
                    *first
                }
                Some(&mut first) if welder.keys[first as usize] == key => first,
                _ => welder.number(key),
            });
        });

        let keys = welder.into_keys();
        let has = |word: usize| keys.iter().any(|key| key[word] != 0);
        let vertex_bytes = 12 + 8 * usize::from(has(1)) + 12 * usize::from(has(2)) + 8 * usize::from(has(3));
        context.reserve((keys.len() * vertex_bytes) as u64)?;
        let keys = || keys.par_iter().with_min_len(1 << 14);
        Ok(Mesh {
            topology: mesh_key.topology,
            material: mesh_key.material,
            indices,
            positions: keys().map(|key| self.positions.values[key[0] as usize]).collect_vec(),
            uvs: [has(1).then(|| keys().map(|key| pick(&self.uvs, key[1])).collect_vec()), None],
            normals: has(2).then(|| keys().map(|key| pick(&self.normals, key[2])).collect_vec()),
            colors: has(3).then(|| keys().map(|key| Color(key[3]).linear()).collect_vec()),
            ..Mesh::default()
        })
    }
}

/// The value with this number, counting from 1; zeros for number 0 or one out of range.
fn pick<const N: usize>(values: &[[f32; N]], number: u32) -> [f32; N] {
    values.get((number as usize).wrapping_sub(1)).copied().unwrap_or([0.0; N])
}

/// Brings an attribute into one of three forms: absent; one value for each vertex, with `corners` empty; or indexed by
/// `corners`, where equal values have one index, so that they do not split vertices.
fn normalize_attribute<const N: usize>(
    corners: &mut Vec<u32>,
    values: &mut Vec<[f32; N]>,
    positions: &[u32],
    vertices: usize,
) {
    if corners.is_empty() {
        if values.len() != vertices {
            *values = Vec::new();
        }
    } else if values.len() == vertices
        && corners.len() == positions.len()
        && corners.par_iter().zip(positions).with_min_len(1 << 16).all(|(&corner, &position)| corner == position + 1)
    {
        *corners = Vec::new();
    } else {
        let first = first_equal(values);
        let renumber = |number: u32| first.get((number as usize).wrapping_sub(1)).map_or(0, |first| first + 1);
        corners.par_iter_mut().with_min_len(1 << 16).for_each(|number| *number = renumber(*number));
    }
}
