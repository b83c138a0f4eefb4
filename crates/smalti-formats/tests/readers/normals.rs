use glam::Vec3;
use smalti_formats::{Mesh, Model, Topology};

use crate::support::grid;
use crate::with;

fn with_normals(positions: Vec<[f32; 3]>, triangles: &[[u32; 3]], crease: f32) -> Mesh {
    let mesh = Mesh::new(Topology::Triangles, positions, triangles.concat());
    let mut model = with(Model::default(), |model| model.meshes = vec![mesh]);
    model.make_normals(crease);
    model.meshes.remove(0)
}

fn corners(mesh: &Mesh) -> impl Iterator<Item = (Vec3, Vec3)> {
    mesh.indices.iter().map(|&i| (mesh.positions[i as usize].into(), mesh.normals.as_ref().unwrap()[i as usize].into()))
}

#[test]
fn an_edge_is_sharp_only_beyond_the_crease_angle() {
    // Two faces that meet at 40 degrees.
    let (sine, cosine) = 20f32.to_radians().sin_cos();
    let roof = vec![[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-cosine, 0.0, -sine], [cosine, 0.0, -sine]];
    let [sharp, smooth] = [39.0, 41.0].map(|crease| with_normals(roof.clone(), &[[0, 1, 2], [1, 0, 3]], crease));
    assert_eq!((sharp.positions.len(), smooth.positions.len()), (6, 4));
    assert!(
        corners(&sharp)
            .zip([-sine, sine].map(|x| [x; 3]).concat())
            .all(|((_, n), x)| n.abs_diff_eq(Vec3::new(x, 0.0, cosine), 1e-6))
    );
    assert!(corners(&smooth).take(2).all(|(_, normal)| normal.abs_diff_eq(Vec3::Z, 1e-6)));
}

#[test]
fn a_cylinder_is_round_across_its_seam_and_its_cap_is_flat() {
    let ring = |i: u32| {
        glam::Vec2::from_angle((i / 2 % 100) as f32 * std::f32::consts::TAU / 100.0).extend((i % 2) as f32).into()
    };
    let positions = (0..202).map(ring).chain([[0.0, 0.0, 1.0]]).collect();
    let triangles: Vec<_> =
        (0..100).map(|i| 2 * i).flat_map(|i| [[i, i + 2, i + 3], [i, i + 3, i + 1], [i + 1, i + 3, 202]]).collect();
    for (number, (position, normal)) in corners(&with_normals(positions, &triangles, 35.0)).enumerate() {
        assert!(
            normal.abs_diff_eq(if number % 9 < 6 { position.with_z(0.0) } else { Vec3::Z }, 1e-4),
            "{position} {normal}"
        );
    }
}

#[test]
fn normals_of_a_rough_surface_do_not_depend_on_the_threads() {
    let (mut positions, triangles) = grid(150);
    let mut random = fastrand::Rng::with_seed(2);
    positions.iter_mut().for_each(|position| position[2] = random.f32() * position[0] / 150.0);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| with_normals(positions.clone(), &triangles, 35.0))
    });
    assert!(one == five && one.positions.len() > positions.len());
    assert!(
        corners(&one)
            .zip(triangles.concat())
            .all(|((at, normal), i)| at == positions[i as usize].into() && normal.is_normalized())
    );
}

/// The surface that a profile of radii and heights sweeps around z. Its bands follow each other, from the first up.
fn lathe(profile: &[[f32; 2]], sides: u32) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
    let direction = move |side: u32| glam::Vec2::from_angle(side as f32 * std::f32::consts::TAU / sides as f32);
    let ring = |&[radius, z]: &[f32; 2]| (0..sides).map(move |side| (direction(side) * radius).extend(z).into());
    let cell = |at: u32| {
        let next = at - at % sides + (at + 1) % sides;
        [[at, next, next + sides], [at, next + sides, at + sides]]
    };
    (profile.iter().flat_map(ring).collect(), (0..(profile.len() as u32 - 1) * sides).flat_map(cell).collect())
}

/// The greatest angle, in degrees, by which a normal rises or falls from that of its own face.
fn greatest_tilt(mesh: &Mesh) -> f32 {
    let corners: Vec<_> = corners(mesh).collect();
    let tilts = corners.as_chunks().0.iter().flat_map(|&triangle @ [(a, _), (b, _), (c, _)]| {
        let face = (b - a).cross(c - a).normalize();
        triangle.map(|(_, normal)| (normal.z.asin() - face.z.asin()).abs().to_degrees())
    });
    tilts.fold(0.0, f32::max)
}

#[test]
fn a_finely_cut_cone_keeps_its_gentle_edges_and_has_no_streaks() {
    // A chamfer, a cone and a cylinder, which meet at 25 and at 20 degrees.
    let (mut positions, mut triangles) = lathe(&[[6.0, 0.0], [7.0, 1.0], [9.9, 9.0], [9.9, 10.5]], 100);
    // Vertices within some of the cone's facets leave its triangles unlike each other.
    for triangle in (200..400).step_by(7) {
        let [a, b, c] = triangles[triangle];
        let middle = positions.len() as u32;
        positions.push(([a, b, c].iter().map(|&at| Vec3::from(positions[at as usize])).sum::<Vec3>() / 3.0).into());
        triangles[triangle] = [a, b, middle];
        triangles.extend([[b, c, middle], [c, a, middle]]);
    }
    let mesh = with_normals(positions.clone(), &triangles, 35.0);
    assert!(greatest_tilt(&mesh) < 0.1, "{}", greatest_tilt(&mesh));
    // The chamfer is still round.
    assert!(corners(&mesh).take(600).all(|(at, normal)| at.truncate().angle_to(normal.truncate()).abs() < 1e-3));
    assert!(greatest_tilt(&with_normals(positions, &triangles, 40.0)) > 10.0);
}

#[test]
fn coarse_curves_stay_smooth() {
    let tube = |step: u32| glam::Vec2::from_angle((step % 12) as f32 * 30f32.to_radians()) + glam::vec2(3.0, 0.0);
    let torus: Vec<[f32; 2]> = (0..=12).map(|step| tube(step).into()).collect();
    let rod = vec![[1.0, 0.0], [1.0, 9.0]];
    let washer = vec![[1.0, 0.0], [1.0, 0.05]];
    for (profile, sides) in [(torus, 64), (rod, 12), (washer, 12)] {
        let (positions, triangles) = lathe(&profile, sides);
        assert_eq!(with_normals(positions.clone(), &triangles, 35.0).positions, positions);
    }
}

#[test]
fn faces_that_are_wound_either_way_get_the_same_normals_on_their_own_fronts() {
    // An open bowl with a sharp shoulder.
    let (positions, triangles) = lathe(&[[1.0, 0.0], [2.0, 0.4], [2.8, 1.0], [3.3, 1.8], [2.3, 2.0]], 20);
    let mut random = fastrand::Rng::with_seed(5);
    let is_flipped: Vec<bool> = triangles.iter().map(|_| random.bool()).collect();
    let flip = |(&[a, b, c], &is_flipped): (&[u32; 3], &bool)| if is_flipped { [c, b, a] } else { [a, b, c] };
    let mixed: Vec<_> = triangles.iter().zip(&is_flipped).map(flip).collect();
    for crease in [35.0, 180.0] {
        let [alike, mixed] = [&triangles, &mixed]
            .map(|triangles| corners(&with_normals(positions.clone(), triangles, crease)).collect::<Vec<_>>());
        for (corner, (_, expected)) in alike.into_iter().enumerate() {
            let first = corner / 3 * 3;
            let normal = if is_flipped[corner / 3] { -mixed[first + 2 - corner % 3].1 } else { mixed[corner].1 };
            assert!(normal.abs_diff_eq(expected, 1e-4), "{crease} {corner}: {normal} {expected}");
        }
    }
}

#[test]
fn a_knife_edge_and_twin_faces_are_not_taken_for_mixed_winding() {
    let blade = vec![[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [-1.0, 0.0, 0.1], [-1.0, 0.0, -0.1]];
    for triangles in [[[0, 1, 2], [1, 0, 3]], [[0, 1, 2], [1, 0, 2]]] {
        let corners: Vec<_> = corners(&with_normals(blade.clone(), &triangles, 35.0)).collect();
        for &triangle @ [(a, _), (b, _), (c, _)] in corners.as_chunks().0 {
            assert!(triangle.iter().all(|(_, normal)| normal.abs_diff_eq((b - a).cross(c - a).normalize(), 1e-6)));
        }
    }
}
