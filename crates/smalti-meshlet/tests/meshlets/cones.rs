//! Cones never cull a front face, and cull as much as a cone can.

use fastrand::Rng;
use glam::{Quat, Vec3, vec3};
use smalti_meshlet::{Builder, Cone, Options};

use crate::{
    both_builders,
    shapes::{Mesh, direction, in_cube},
    with,
};

/// A direction on the cone's surface, or a hair to either side: where rounding would show.
fn grazing(cone: &Cone, rng: &mut Rng) -> Vec3 {
    let axis = Vec3::from(cone.axis);
    let cosine = (cone.cutoff + (rng.f32() - 0.3) * 1e-6).min(1.0);
    axis * cosine + axis.cross(direction(rng)).normalize() * (1.0 - cosine * cosine).sqrt()
}

/// Returns how many eyes were culled, having checked each against every triangle in double precision.
fn assert_conservative(mesh: &Mesh, options: &Options, scale: f32, rng: &mut Rng) -> usize {
    let built = mesh.build(options);
    let mut culled = 0;
    for meshlet in built.meshlets.iter().filter(|meshlet| meshlet.bounds.cone.is_usable()) {
        let cone = meshlet.bounds.cone;
        let apex = Vec3::from(cone.apex);
        let axis = Vec3::from(cone.axis);
        for _ in 0..40 {
            let along = grazing(&cone, rng);
            let eye = apex - along * scale * 10f32.powf(rng.f32() * 10.0 - 7.0);
            let from_eye = (apex - eye).dot(axis) > cone.cutoff * (apex - eye).length();
            let from_afar = along.dot(axis) > cone.cutoff;
            for triangle in built.indices(meshlet) {
                let [a, b, c] = mesh.corners(triangle).map(|corner| corner.as_dvec3());
                let normal = (b - a).cross(c - a);
                assert!(!(from_eye || cone.faces_away_from(eye.into())) || normal.dot(a - eye.as_dvec3()) >= 0.0);
                assert!(!(from_afar || cone.faces_away_along(along.into())) || normal.dot(along.as_dvec3()) >= 0.0);
            }
            culled += usize::from(from_eye);
        }
    }
    culled
}

#[test]
fn no_eye_in_a_cone_sees_a_front_face() {
    let mut rng = Rng::with_seed(5);
    let mut culled = 0;
    for round in 0..36 {
        let shape = [Mesh::torus(24), Mesh::cube(9), Mesh::tangle(&mut rng, 60, 300)][round % 3].clone();
        let turn = Quat::from_scaled_axis(in_cube(&mut rng) * 3.0);
        let scale = 10f32.powi(rng.i32(-8..8));
        let stretch = vec3(1.0, 10f32.powi(rng.i32(-4..1)), 10f32.powi(rng.i32(-2..1)));
        let offset = in_cube(&mut rng) * 10f32.powi(rng.i32(-1..4));
        let mesh = shape.moved(|point| (turn * (point * stretch) + offset) * scale);
        for options in both_builders() {
            let options = with(options, |options| options.max_primitives = [40, 8, 2][round % 3]);
            culled += assert_conservative(&mesh, &options, scale, &mut rng);
        }
    }
    assert!(culled > 10_000, "too few eyes were culled to show anything: {culled}");
}

/// One meshlet with a triangle facing each way given.
fn cone_of(normals: &[Vec3]) -> Cone {
    let mut mesh = Mesh::default();
    for normal in normals {
        let (u, v) = normal.any_orthonormal_pair();
        mesh.append(Mesh { positions: vec![[0.0; 3], u.into(), v.into()], triangles: vec![[0, 1, 2]] });
    }
    let built = mesh.build(&with(Options::default(), |options| options.max_vertices = 256));
    assert_eq!(built.meshlets.len(), 1);
    built.meshlets[0].bounds.cone
}

#[test]
fn the_cone_is_the_narrowest_however_lopsided_the_normals() {
    let mut rng = Rng::with_seed(6);
    for round in 0..200 {
        // Two opposite normals on a circle, or three around it, fix the least cap. The rest crowd to one side.
        let turn = Quat::from_scaled_axis(in_cube(&mut rng) * 3.0);
        let spread = 0.05 + 1.4 * rng.f32();
        let at = |tilt: f32, around: f32| turn * Quat::from_rotation_z(around) * Quat::from_rotation_x(tilt) * Vec3::Z;
        let rim: &[f32] = if round % 2 == 0 { &[0.0, std::f32::consts::PI] } else { &[0.0, 2.0, 4.4] };
        let mut normals: Vec<Vec3> = rim.iter().map(|&around| at(spread, around)).collect();
        normals.extend((0..50).map(|_| at(spread * rng.f32(), rng.f32() * 2.0)));
        rng.shuffle(&mut normals);
        let cutoff = cone_of(&normals).cutoff;
        assert!((0.0..1e-4).contains(&(cutoff - spread.sin())), "{cutoff} for {}", spread.sin());
    }
}

#[test]
fn normals_beyond_a_hemisphere_give_no_cone() {
    assert_eq!(cone_of(&[Vec3::X, Vec3::NEG_X]), Cone::NONE);
    assert_eq!(cone_of(&[Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_ONE.normalize()]), Cone::NONE);
    assert!(!Cone::NONE.faces_away_from([1.0, 2.0, 3.0]) && !Cone::NONE.faces_away_along([0.0; 3]));
}

#[test]
fn a_flat_patch_is_culled_from_just_behind_even_with_a_collinear_triangle() {
    let mut mesh = Mesh::square(4);
    mesh.triangles.push([0, 1, 2]);
    let cone = mesh.build(&Options::default()).meshlets[0].bounds.cone;
    assert!(cone.faces_away_from([1.0, 1.0, -0.01]) && !cone.faces_away_from([1.0, 1.0, 0.01]));
    assert!(cone.faces_away_along([1.0, 0.0, 0.01]) && !cone.faces_away_along([1.0, 0.0, -0.01]));
}

#[test]
fn the_best_builder_culls_nearly_every_back_face_of_an_angular_part() {
    let built = Mesh::cube(10).build(&with(Options::default(), |options| options.builder = Builder::Best));
    let mut rng = Rng::with_seed(7);
    let mut culled = 0;
    for view in (0..100).map(|_| direction(&mut rng)) {
        let away = built.meshlets.iter().filter(|meshlet| meshlet.bounds.cone.faces_away_along(view.into()));
        culled += away.map(|meshlet| meshlet.triangle_count).sum::<u32>();
    }
    let share = f64::from(culled) / (100 * built.triangles.len()) as f64;
    assert!((0.45..=0.5).contains(&share), "{share}");
}
