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
