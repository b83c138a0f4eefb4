//! Morph targets and skins, applied once.

use glam::{DAffine3, DMat4, DVec3, Mat3, Mat4, Vec3, Vec4};
use rayon::prelude::*;

use super::accessor::Accessor;
use super::buffers::BufferTable;
use super::json::{self, item};
use super::primitive::VertexReader;
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::geometry::Selection;
use crate::parallel::CollectVec;
use crate::{Mesh, Topology};

pub fn morph(mesh: &mut Mesh, vertices: &VertexReader, weights: &[f64]) -> Result<()> {
    fn add<const N: usize>(values: &mut [[f32; N]], deltas: Option<Vec<[f32; 3]>>, weight: f32) {
        for (value, delta) in values.iter_mut().zip(deltas.unwrap_or_default()) {
            value.iter_mut().zip(delta).for_each(|(value, delta)| *value += weight * delta);
        }
    }
    for (target, &weight) in vertices.primitive.targets.iter().zip(weights).filter(|pair| *pair.1 != 0.0) {
        let deltas = |name| vertices.plain(target, name, [0.0; 3]);
        let weight = weight as f32;
        add(&mut mesh.positions, deltas("POSITION")?, weight);
        add(mesh.normals.as_deref_mut().unwrap_or_default(), deltas("NORMAL")?, weight);
        add(mesh.tangents.as_deref_mut().unwrap_or_default(), deltas("TANGENT")?, weight);
        add(mesh.uvs[0].as_deref_mut().unwrap_or_default(), deltas("TEXCOORD_0")?, weight);
        for (color, delta) in mesh.colors.iter_mut().flatten().zip(deltas("COLOR_0")?.unwrap_or_default()) {
            color
                .iter_mut()
                .zip(delta)
                .for_each(|(c, delta)| *c = (f32::from(*c) + weight * delta * 65535.0 + 0.5) as u16);
        }
    }
    Ok(())
}

/// A posed skin. Its matrices lead to world space less `origin`, which keeps a figure far from zero exact.
pub struct Skin {
    pub origin: DVec3,
    joints: Vec<Mat4>,
}

impl Skin {
    pub fn new(
        skin: &json::Skin,
        world_transforms: &[DAffine3],
        buffers: &BufferTable,
        context: &Context,
    ) -> Result<Self> {
        context.reserve_geometry(128 * skin.joints.len() as u64)?;
        let all = Selection::Range(0..skin.joints.len());
        let identity = Mat4::IDENTITY.to_cols_array();
        let inverses = match skin.inverse_bind_matrices {
            Some(number) => Accessor::new(buffers, number, false, context)?.floats(&all, identity)?,
            None => vec![identity; all.len()],
        };
        let mut joints = Vec::new();
        for (&node, inverse) in skin.joints.iter().zip(&inverses) {
            joints
                .push(DMat4::from(*item(world_transforms, node, "node")?) * Mat4::from_cols_array(inverse).as_dmat4());
        }
        let origin = joints.first().map_or(DVec3::ZERO, |joint| joint.w_axis.truncate());
        Ok(Self {
            origin,
            joints: joints.iter().map(|joint| (DMat4::from_translation(-origin) * *joint).as_mat4()).collect(),
        })
    }

    pub fn apply(&self, mesh: &mut Mesh, vertices: &VertexReader) -> Result<()> {
        let mut sets = Vec::new();
        while let Some(joints) = vertices.attribute(&format!("JOINTS_{}", sets.len()), [0.0; 4])?
            && let Some(weights) = vertices.attribute(&format!("WEIGHTS_{}", sets.len()), [0.0; 4])?
        {
            sets.push((joints, weights));
        }
        let blend = |vertex: usize| {
            let mut sum = Mat4::ZERO;
            let mut total = 0.0;
            let pairs = sets.iter().flat_map(|(joints, weights)| joints[vertex].into_iter().zip(weights[vertex]));
            for (joint, weight) in pairs.filter(|pair| pair.1 > 0.0) {
                let missing = || invalid!("joint {joint} is out of range; the skin has {}", self.joints.len());
                sum += *self.joints.get(joint as usize).ok_or_else(missing)? * weight;
                total += weight;
            }
            Ok(if total > 0.0 { sum * total.recip() } else { self.joints.first().copied().unwrap_or_default() })
        };
        const CHUNK: usize = 1 << 16;
        // A blend of opposite turns may have a negative determinant too, so only a mirrored joint starts the search.
        let has_mirrors = self.joints.iter().any(mirrors);
        let mut is_mirrored = Vec::new();
        for start in (0..mesh.positions.len()).step_by(CHUNK) {
            let chunk = start..mesh.positions.len().min(start + CHUNK);
            let matrices: Vec<Result<Mat4>> = chunk.clone().into_par_iter().with_min_len(4096).map(blend).collect_vec();
            for (vertex, matrix) in chunk.zip(matrices) {
                let matrix = matrix?;
                transform(mesh, vertex, &matrix);
                if has_mirrors {
                    is_mirrored.push(mirrors(&matrix));
                }
            }
        }
        if has_mirrors {
            keep_fronts(mesh, &is_mirrored);
        }
        Ok(())
    }
}

fn mirrors(matrix: &Mat4) -> bool {
    Mat3::from_mat4(*matrix).determinant() < 0.0
}

/// A mirror reverses windings and bitangents. The renderer undoes that for an instance, but a skin's mirror is in the
/// vertices, and may be in only some: one glove can be the other's mirror image.
fn keep_fronts(mesh: &mut Mesh, is_mirrored: &[bool]) {
    for (tangent, _) in mesh.tangents.iter_mut().flatten().zip(is_mirrored).filter(|(_, is_mirrored)| **is_mirrored) {
        tangent[3] = -tangent[3];
    }
    if mesh.topology == Topology::Triangles {
        for triangle in mesh.indices.as_chunks_mut::<3>().0 {
            if triangle.iter().filter(|&&vertex| is_mirrored[vertex as usize]).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
    }
}

fn transform(mesh: &mut Mesh, vertex: usize, matrix: &Mat4) {
    let linear = Mat3::from_mat4(*matrix);
    mesh.positions[vertex] = (linear * Vec3::from(mesh.positions[vertex]) + matrix.w_axis.truncate()).into();
    if let Some(normals) = &mut mesh.normals {
        let Mat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
        // The cofactor matrix is the inverse transpose times the determinant, and exists even for a flattening skin.
        let cofactors = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * linear.determinant().signum();
        normals[vertex] = (cofactors * Vec3::from(normals[vertex])).normalize_or_zero().into();
    }
    if let Some(tangents) = &mut mesh.tangents {
        let tangent = Vec4::from(tangents[vertex]);
        tangents[vertex] = (linear * tangent.truncate()).normalize_or_zero().extend(tangent.w).into();
    }
}
