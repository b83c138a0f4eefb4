//! Random triangles and closed meshes.

use std::collections::HashMap;

use fastrand::Rng;

use crate::draw::Triangle;

pub fn between(random: &mut Rng, low: f32, high: f32) -> f32 {
    low + (high - low) * random.f32()
}

/// Sub-pixel triangles, slivers, and large and huge ones. Many have corners on samples and level or upright edges.
pub fn mixed_triangles(random: &mut Rng, size: [u32; 2], count: usize) -> Vec<Triangle> {
    let [width, height] = size.map(|side| side as f32);
    let triangle = |_| {
        let centre = [between(random, -2.0, width + 2.0), between(random, -2.0, height + 2.0)];
        let reach = [0.4, 0.4, 1.0, 1.0, 2.5, 6.0, 25.0, 25.0, 150.0, 4_000.0][random.usize(..10)];
        let grid = [None, None, Some(2.0), Some(8.0), Some(16.0)][random.usize(..5)];
        let mut corners = [(); 3].map(|()| centre.map(|at| at + between(random, -reach, reach)));
        if random.bool() || reach > 100.0 && random.u8(..8) > 0 {
            corners[2] = corners[1].map(|at| at + between(random, -1.5, 1.5));
        }
        if random.u8(..4) == 0 {
            let axis = random.usize(..2);
            corners[0][axis] = corners[1][axis];
        }
        corners.map(|corner| {
            let [x, y] = corner.map(|at| grid.map_or(at, |grid: f32| (at * grid).round() / grid));
            let w = if grid.is_some() { 1.0 } else { between(random, 0.5, 3.0) };
            [2.0 * x / width - 1.0, 1.0 - 2.0 * y / height, between(random, 0.05, 0.95), 1.0].map(|number| number * w)
        })
    };
    (0..count).map(triangle).collect()
}

/// A bumpy closed surface around the origin that every ray from there meets once. Its edges are split at random, so
/// its triangles have all sizes.
pub fn closed_mesh(random: &mut Rng, splits: usize) -> Vec<[[f32; 3]; 3]> {
    let mut points = vec![
        [1.0, 0.0, 0.0],
        [-1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [0.0, -1.0, 0.0],
        [0.0, 0.0, 1.0],
        [0.0, 0.0, -1.0f32],
    ];
    let mut faces = vec![[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], [2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]];
    for _ in 0..splits {
        let mut middles = HashMap::new();
        let mut middle = |a: usize, b: usize| {
            *middles.entry((a.min(b), a.max(b))).or_insert_with(|| {
                let share = between(random, 0.3, 0.7);
                points.push([0, 1, 2].map(|axis| points[a][axis] + (points[b][axis] - points[a][axis]) * share));
                points.len() - 1
            })
        };
        let quarters = |[a, b, c]: [usize; 3]| {
            let ab = middle(a, b);
            let bc = middle(b, c);
            let ca = middle(c, a);
            [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
        };
        faces = faces.into_iter().flat_map(quarters).collect();
    }
    for point in &mut points {
        let scale = between(random, 0.97, 1.0) / point.iter().map(|at| at * at).sum::<f32>().sqrt();
        *point = point.map(|at| at * scale);
    }
    faces.into_iter().map(|face| face.map(|corner| points[corner])).collect()
}

/// Turns a mesh at random, and sees it from `distance` along -z with a near plane at 0.01.
pub fn in_perspective(random: &mut Rng, mesh: &[[[f32; 3]; 3]], distance: f32, focal: f32) -> Vec<Triangle> {
    let [(sin_a, cos_a), (sin_b, cos_b)] = [(); 2].map(|()| between(random, 0.0, 6.0).sin_cos());
    let project = |[x, y, z]: [f32; 3]| {
        let (x, z) = (x * cos_a - z * sin_a, x * sin_a + z * cos_a);
        let (y, z) = (y * cos_b - z * sin_b, y * sin_b + z * cos_b + distance);
        [x * focal, y * focal, z - 0.01, z]
    };
    mesh.iter().map(|triangle| triangle.map(project)).collect()
}
