//! Closed meshes, each made of the six sides of a cube.

use glam::{DQuat, DVec3};
use smalti_formats::Mesh;

/// The cube from -1 to 1.
pub fn cube() -> Mesh {
    sides(1, |point, normal| (point, normal))
}

/// A sphere of `12 steps²` triangles and a radius of about 1, with bumps of many sizes.
pub fn stone(steps: u32) -> Mesh {
    const STEP: f64 = 1e-5;
    sides(steps, |point, _| {
        let direction = point.normalize();
        let (first, second) = direction.any_orthonormal_pair();
        let on_surface = |offset: DVec3| {
            let direction = (direction + offset * STEP).normalize();
            direction * radius(direction)
        };
        let point = on_surface(DVec3::ZERO);
        (point, (on_surface(first) - point).cross(on_surface(second) - point).normalize())
    })
}

/// The same, with the whole texture on each side.
pub fn textured_stone(steps: u32) -> Mesh {
    let mut mesh = stone(steps);
    let share = |step: u32| (step % (steps + 1)) as f32 / steps as f32;
    mesh.uvs[0] = Some((0..mesh.positions.len() as u32).map(|at| [share(at), 1.0 - share(at / (steps + 1))]).collect());
    mesh
}

/// Five octaves of waves, each turned against the last.
fn radius(direction: DVec3) -> f64 {
    let turn = DQuat::from_xyzw(0.2, 0.4, 0.4, 0.8);
    let mut point = direction * 2.5;
    let mut height = 0.16;
    let mut radius = 1.0;
    for _ in 0..5 {
        radius += height * point.map(f64::sin).element_product();
        point = turn * point * 2.3;
        height *= 0.38;
    }
    radius
}

/// `place` takes a point of the cube and its normal to those of the shape. The sides meet exactly, but share no vertices.
fn sides(steps: u32, place: impl Fn(DVec3, DVec3) -> (DVec3, DVec3)) -> Mesh {
    let mut mesh = Mesh::default();
    let mut normals = Vec::new();
    let share = |step: u32| (f64::from(2 * step) - f64::from(steps)) / f64::from(steps);
    for side in 0..6 {
        let [normal, across, down] = [0, 1, 2].map(|next| DVec3::AXES[(side + next) % 3]);
        let (normal, across) = if side < 3 { (normal, across) } else { (-normal, -across) };
        for (row, column) in (0..=steps).flat_map(|row| (0..=steps).map(move |column| (row, column))) {
            if row < steps && column < steps {
                let here = mesh.positions.len() as u32;
                let below = mesh.positions.len() as u32 + steps + 1;
                mesh.indices.extend([here, here + 1, below, below, here + 1, below + 1]);
            }
            let (position, normal) = place(normal + across * share(column) + down * share(row) + 0.0, normal);
            mesh.positions.push(position.as_vec3().into());
            normals.push(normal.as_vec3().into());
        }
    }
    mesh.normals = Some(normals);
    mesh
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    #[test]
    fn the_triangles_of_each_shape_face_outward_as_their_normals_do() {
        for mesh in [super::cube(), super::stone(20)] {
            for corners in mesh.indices.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|corner| Vec3::from(mesh.positions[corner as usize]));
                let normal = Vec3::from(mesh.normals.as_ref().unwrap()[corners[0] as usize]);
                assert!((b - a).cross(c - a).normalize().dot(normal) > 0.8 && normal.dot(a) > 0.0, "{a}");
            }
        }
    }
}
