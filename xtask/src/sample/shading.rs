//! Normals that are smooth over curves and crisp at edges.

use std::collections::BTreeMap;

use glam::DVec3;

use super::solid::Solid;

/// Faces that meet at under 33 degrees are one surface.
const SMOOTH_COSINE: f64 = 0.84;

#[derive(Default)]
pub struct Shaded {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub indices: Vec<u16>,
}

pub fn shade(solid: &Solid) -> Shaded {
    // Around each point: each face's normal, and its weight. A wide face outweighs the fillet beside it, and so stays flat.
    let mut faces_around = vec![Vec::new(); solid.points.len()];
    let mut face_normals = Vec::new();
    for triangle in &solid.triangles {
        let corners = triangle.map(|point| solid.points[point]);
        let area = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        face_normals.push(area.normalize());
        for (i, &point) in triangle.iter().enumerate() {
            let angle = (corners[(i + 1) % 3] - corners[i]).angle_between(corners[(i + 2) % 3] - corners[i]);
            faces_around[point].push((area.normalize(), angle * area.length()));
        }
    }

    let mut shaded = Shaded::default();
    let mut numbers = BTreeMap::new();
    for (triangle, face) in solid.triangles.iter().zip(face_normals) {
        for &point in triangle {
            let smooth = faces_around[point].iter().filter(|(other, _)| other.dot(face) > SMOOTH_COSINE);
            let normal =
                smooth.map(|&(normal, weight)| normal * weight).sum::<DVec3>().normalize().as_vec3().to_array();
            shaded.indices.push(*numbers.entry((point, normal.map(f32::to_bits))).or_insert_with(|| {
                shaded.positions.push(solid.points[point].as_vec3().into());
                shaded.normals.push(normal);
                u16::try_from(shaded.positions.len() - 1).expect("a part has under 65,536 vertices")
            }));
        }
    }
    shaded
}
