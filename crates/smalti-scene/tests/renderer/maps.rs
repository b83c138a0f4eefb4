//! The depth, normal and id maps.

use glam::{DAffine3, DQuat, DVec3, Vec3};
use smalti_scene::{Lens, Shading};

use crate::{Stage, WIDE, camera, from_the_front, settings, shapes, with};

#[test]
fn depth_lifts_onto_the_surface_and_normals_are_the_surfaces() {
    // Survey coordinates, an uneven scale and a mirror.
    let centre = DVec3::new(4.5e6, 300.0, -6.1e6);
    let place =
        DAffine3::from_scale_rotation_translation(DVec3::new(2.0, -1.0, 0.7), DQuat::from_rotation_z(0.5), centre);
    let model = shapes::placed(shapes::sphere(96), [place]);
    let mut stage = Stage::new(&model);
    for lens in [WIDE, Lens::Orthographic { half_height: 2.0 }] {
        let camera = camera(&model, (centre + DVec3::new(1.0, 2.0, 3.0)).into(), centre.into(), lens);
        let drawn = stage.draw(&camera, &settings([121, 90]));
        assert!(drawn.hits() > 1500);
        for at in (0..drawn.ids.len()).filter(|&at| drawn.ids[at] != 0) {
            let on_sphere = place.inverse().transform_point3(drawn.lift(&camera, at));
            assert!((on_sphere.length() - 1.0).abs() < 4e-4, "{on_sphere} at {at}");
            let normal = camera.view_from_world().transform_vector3(place.matrix3.inverse().transpose() * on_sphere);
            let error = normal.normalize().distance(Vec3::from(drawn.normals[at]).as_dvec3());
            assert!(error < 5e-3, "{error} at {at}");
        }
        let mut alone = settings([121, 90]);
        alone.outputs.color = false;
        alone.outputs.normals = false;
        alone.outputs.ids = false;
        assert!(stage.renderer.render(&stage.scene, &camera, &alone).unwrap().to_depth().unwrap() == drawn.depth);
    }
}

#[test]
fn maps_are_the_same_for_any_samples_and_without_a_picture() {
    let model = shapes::jumble();
    let mut stage = Stage::new(&model);
    let mut settings = settings([90, 70]);
    let camera = camera(&model, [2.0, 1.0, 6.0], [0.0; 3], WIDE);
    let wanted = stage.draw(&camera, &settings);
    for (samples, super_resolution) in [(2, 1), (4, 1), (8, 1), (1, 3)] {
        settings.samples = samples;
        settings.super_resolution = super_resolution;
        let drawn = stage.draw(&camera, &settings);
        assert!(drawn.depth == wanted.depth && drawn.normals == wanted.normals && drawn.ids == wanted.ids);
    }
    settings.outputs.color = false;
    settings.outputs.normals = false;
    settings.outputs.ids = false;
    let frame = stage.renderer.render(&stage.scene, &camera, &settings).unwrap();
    assert!(frame.to_depth().unwrap() == wanted.depth && frame.color.is_none() && frame.ids.is_none());
}

#[test]
fn of_equal_depths_the_first_in_the_file_shows() {
    let mut model = shapes::placed(shapes::square(), [DAffine3::IDENTITY; 3]);
    // The first instance is double-sided, and so in a later draw. Its red triangles come before its green ones.
    let mut twice = with(shapes::square(), |mesh| mesh.material = 1);
    twice.positions.extend_from_within(..);
    twice.indices = vec![4, 5, 6, 4, 6, 7, 0, 1, 2, 0, 2, 3];
    twice.uvs = Default::default();
    twice.colors = Some([[[0, 65535, 0, 65535]; 4], [[65535, 0, 0, 65535]; 4]].concat());
    model.meshes.push(twice);
    model.materials.push(shapes::material([1.0; 4], true));
    model.instances[0].mesh = 1;
    let mut settings = settings([8, 8]);
    settings.shading = Shading::Unlit;
    let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings);
    assert_eq!((drawn.ids, drawn.color), (vec![1; 64], vec![[255, 0, 0, 255]; 64]));
}

#[test]
fn normals_face_the_camera_whatever_the_winding_or_the_files_normals() {
    for normal in [[0.0, 0.0, -1.0], [0.0; 3], [f32::NAN; 3]] {
        let model =
            shapes::single(with(shapes::square(), |mesh| (mesh.normals, mesh.flat) = (Some(vec![normal; 4]), false)));
        let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings([4, 4]));
        assert!(drawn.normals.iter().all(|&seen| Vec3::from(seen).abs_diff_eq(Vec3::Z, 1e-6)), "{normal:?}");
    }
}

#[test]
fn the_unit_does_not_matter() {
    let draw = |unit: f32| {
        let mut mesh = with(shapes::sphere(8), |mesh| (mesh.normals, mesh.flat) = (None, true));
        mesh.positions.iter_mut().flatten().for_each(|coordinate| *coordinate *= unit);
        let model = shapes::single(mesh);
        Stage::new(&model)
            .draw(&camera(&model, [1.0, 1.0, 2.0].map(|at| at * f64::from(unit)), [0.0; 3], WIDE), &settings([32, 32]))
    };
    let wanted = draw(1.0);
    for exponent in [-70, 70] {
        assert!(draw(2f32.powi(exponent)).color == wanted.color, "2^{exponent}");
    }
}
