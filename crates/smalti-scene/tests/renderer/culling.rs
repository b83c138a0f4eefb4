//! Culling never changes a pixel.

use glam::{DAffine3, DVec3};
use smalti_formats::{Mesh, Topology};
use smalti_scene::{Camera, Lens, Settings, make_copies};

use crate::{Drawn, Stage, WIDE, camera, from_the_front, settings, shapes};

/// Returns the frames with and without culling.
#[track_caller]
fn compare(stage: &mut Stage, camera: &Camera, mut settings: Settings) -> [Drawn; 2] {
    let culled = stage.draw(camera, &settings);
    let culling = &mut settings.culling;
    culling.frustum = false;
    culling.cone = false;
    culling.occlusion = false;
    culling.small = false;
    culling.primitive = false;
    let whole = stage.draw(camera, &settings);
    culled.assert_same(&whole, (camera, settings.size, settings.samples));
    [culled, whole]
}

#[test]
fn culling_changes_no_pixel_from_any_camera() {
    let model = shapes::jumble();
    let mut stage = Stage::new(&model);
    let inside = model.instances[0].world_from_mesh.translation.to_array();
    let cameras = [
        camera(&model, [3.0, 2.0, 6.0], [0.0; 3], WIDE),
        camera(&model, [0.2, 0.1, 0.0], [1.0, 0.0, -1.0], Lens::Perspective { y_fov: 2.2 }),
        camera(&model, inside, [0.0; 3], WIDE),
        camera(&model, [-40.0, 90.0, 70.0], [0.0; 3], WIDE),
        camera(&model, [-5.0, 3.0, 4.0], [0.0; 3], Lens::Orthographic { half_height: 1.5 }),
        camera(&model, [0.0; 3], [0.0, 0.0, 1.0], Lens::Orthographic { half_height: 3.0 }),
    ];
    let tests = ["culled_by_hierarchy", "culled_by_frustum", "culled_by_cone", "groups_occluded", "groups_outside"];
    let mut counts = [0; 5];
    for camera in &cameras {
        for (size, samples) in
            [([1, 1], 1), ([1, 1], 4), ([1001, 333], 1), ([130, 90], 4), ([33, 47], 2), ([47, 33], 8)]
        {
            let mut settings = settings(size);
            settings.samples = samples;
            let [culled, whole] = compare(&mut stage, camera, settings);
            counts.iter_mut().zip(tests).for_each(|(count, name)| *count += culled.count(name));
            assert_eq!(tests.map(|name| whole.count(name)), [0; 5], "{camera:?} {size:?}");
        }
    }
    assert!(counts.iter().all(|&count| count > 0), "a test culled nothing: {counts:?}");
}

#[test]
fn a_mirrored_instance_shows_its_outside() {
    for scale in [[-1.0, 1.0, 1.0], [1.0, 1.0, -1.0], [-1.0, -1.0, -1.0], [-1.0, -1.0, 1.0]] {
        let model = shapes::placed(shapes::sphere(32), [DAffine3::from_scale(DVec3::from(scale))]);
        let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings([33, 33]));
        let middle = 33 * 33 / 2;
        assert!((drawn.depth[middle] - 4.0).abs() < 1e-4 && drawn.normals[middle][2] > 0.999, "{scale:?}");
        assert!(drawn.count("culled_by_cone") > drawn.count("meshlets_total") / 5, "{scale:?}");
    }
}

#[test]
fn backs_show_only_if_the_material_or_the_settings_say_so() {
    let mut model = shapes::single(shapes::square());
    let behind = camera(&model, [0.0, 0.0, -1.0], [0.0; 3], WIDE);
    let mut settings = settings([8, 8]);
    assert_eq!(Stage::new(&model).draw(&behind, &settings).hits(), 0);
    settings.culling.backface = false;
    assert_eq!(Stage::new(&model).draw(&behind, &settings).hits(), 64);
    settings.culling.backface = true;
    model.materials[0].double_sided = true;
    assert_eq!(Stage::new(&model).draw(&behind, &settings).normals, [[0.0, 0.0, 1.0]; 64]);
}

#[test]
fn a_flattened_instance_is_drawn() {
    let model = shapes::placed(shapes::sphere(16), [DAffine3::from_scale(DVec3::new(1.0, 1.0, 0.0))]);
    let [drawn, _] = compare(&mut Stage::new(&model), &from_the_front(&model), settings([64, 64]));
    assert!((drawn.hits() as f64 / 4096.0 - std::f64::consts::FRAC_PI_4).abs() < 0.01);
}

#[test]
fn a_point_outside_the_view_reaches_into_it() {
    let point = Mesh::new(Topology::Points, vec![[1.25, 0.0, 0.0]], vec![0]);
    let model = shapes::single(point);
    let mut settings = settings([16, 16]);
    settings.point_size = Some(10.0);
    let [drawn, _] = compare(&mut Stage::new(&model), &from_the_front(&model), settings);
    assert_eq!(drawn.hits(), 3 * 10);
}

#[test]
fn the_hierarchy_passes_over_copies_outside_the_view() {
    let mut model = shapes::single(shapes::sphere(2));
    make_copies(&mut model, 4096).unwrap();
    let [drawn, _] = compare(&mut Stage::new(&model), &from_the_front(&model), settings([16, 16]));
    assert_eq!((drawn.count("meshlets_total"), drawn.count("object_groups")), (4096, 16));
}

#[test]
fn the_hierarchy_does_not_depend_on_the_order_of_instances() {
    let mut model = shapes::single(shapes::sphere(2));
    make_copies(&mut model, 4096).unwrap();
    fastrand::Rng::with_seed(3).shuffle(&mut model.instances);
    let [drawn, _] = compare(&mut Stage::new(&model), &from_the_front(&model), settings([16, 16]));
    assert_eq!(drawn.count("object_groups"), 16);
}

#[test]
fn meshes_under_the_minimum_skip_the_tests_and_look_the_same() {
    let model = shapes::jumble();
    let mut stage = Stage::new(&model);
    let mut settings = settings([200, 150]);
    let camera = camera(&model, [1.0, 1.0, 2.0], [0.0; 3], WIDE);
    let [all, large, none] = [0, 40, u32::MAX].map(|least| {
        settings.culling.min_meshlets = least;
        let [drawn, _] = compare(&mut stage, &camera, settings.clone());
        drawn
    });
    all.assert_same(&large, "some are tested");
    all.assert_same(&none, "none is tested");
    let culled = [all, large, none].map(|drawn| drawn.count("culled_by_cone") + drawn.count("culled_by_frustum"));
    assert!(culled[0] > culled[1] && culled[1] > 0 && culled[2] == 0, "{culled:?}");
}

#[test]
fn without_batching_each_instance_has_a_draw_and_looks_the_same() {
    let model = shapes::jumble();
    let mut stage = Stage::new(&model);
    let mut settings = settings([200, 150]);
    let camera = camera(&model, [3.0, 2.0, 16.0], [0.0; 3], WIDE);
    let batched = stage.draw(&camera, &settings);
    settings.culling.batching = false;
    let single = stage.draw(&camera, &settings);
    single.assert_same(&batched, "batching");
    assert_eq!(single.count("draws"), model.instances.len() as u64);
    assert!(batched.count("draws") <= 8, "there are eight kinds of instance");
}

#[test]
fn every_meshlet_is_culled_once_or_launched() {
    let model = shapes::jumble();
    let drawn = Stage::new(&model).draw(&camera(&model, [1.0, 1.0, 2.0], [0.0; 3], WIDE), &settings([64, 64]));
    let fates = ["culled_by_hierarchy", "culled_by_cone", "culled_by_frustum", "meshlets_output"];
    assert_eq!(fates.map(|name| drawn.count(name)).iter().sum::<u64>(), drawn.count("meshlets_total"));
    let counts = model.counts();
    assert_eq!(drawn.count("primitives_total"), counts.triangles + counts.lines + counts.points);
}
