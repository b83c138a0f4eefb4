use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3};
use smalti_formats::Model;
use smalti_scene::{Camera, Error, Framing, Outline, Scene, Up, View, make_copies};

use crate::{cloud, project};

fn random_vector(random: &mut Rng) -> DVec3 {
    DVec3::from(std::array::from_fn(|_| 2.0 * random.f64() - 1.0))
}

/// Spiky clouds of unlike proportions, far from the origin.
fn random_model(random: &mut Rng, vertices: usize, instances: usize) -> Model {
    let shape = random_vector(random);
    let positions = (0..vertices).map(|_| (random_vector(random).powf(3.0) * shape).as_vec3().into()).collect();
    let spread = (instances as f64).cbrt() * 2.0;
    let place = |_| {
        let rotation = DQuat::from_scaled_axis(3.0 * random_vector(random));
        DAffine3::from_rotation_translation(rotation, 5e6 + spread * random_vector(random))
    };
    cloud(positions, (0..instances).map(place))
}

/// The lowest and highest device coordinates of every vertex, all of which lie between the planes.
fn reach(model: &Model, camera: &Camera, size: [u32; 2]) -> (DVec2, DVec2) {
    let clip_from_view = camera.clip_from_view(size);
    let view_from_world = camera.view_from_world();
    let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
    for instance in &model.instances {
        let view_from_mesh = view_from_world * instance.world_from_mesh;
        for &position in &model.meshes[0].positions {
            let point = clip_from_view.project_point3(view_from_mesh.transform_point3(Vec3::from(position).into()));
            assert!(point.z > 0.0 && point.z < 1.0);
            low = low.min(point.truncate());
            high = high.max(point.truncate());
        }
    }
    (low, high)
}

#[test]
fn a_view_is_centred_and_fills_nine_tenths() {
    let mut random = Rng::with_seed(1);
    for (vertices, instances, slack) in [(5, 1, 1e-4), (100_000, 1, 0.04), (2_000, 30, 0.04), (40, 10_000, 0.05)] {
        let model = random_model(&mut random, vertices, instances);
        let outline = Outline::new(&model).unwrap();
        for round in 0..6 {
            let mut framing = Framing::new([random.u32(100..400), random.u32(100..400)]);
            framing.up = Some(Up::Z);
            framing.orthographic = round % 2 == 1;
            framing.fov = (0.2 + random.f64()).to_degrees();
            let camera = framing.view(&outline, View::new(360.0 * random.f64(), 180.0 * random.f64() - 90.0));
            let (low, high) = reach(&model, &camera, framing.size);
            assert!((high.max(-low).max_element() - 0.9).abs() < slack, "{vertices} x {instances}: {low} {high}");
            assert!((low + high).abs().max_element() < 2.0 * slack, "{vertices} x {instances}: {low} {high}");
        }
    }
}

#[test]
fn a_turntable_keeps_its_distance_and_always_fits() {
    let model = random_model(&mut Rng::with_seed(2), 300, 2);
    let outline = Outline::new(&model).unwrap();
    for first in [View::ISO, View::TOP, View::FRONT] {
        let cameras = Framing::new([300, 200]).turntable(&outline, first, 72);
        let seen_center = |camera: &Camera| camera.view_from_world().transform_point3(outline.center());
        assert!(cameras.iter().all(|camera| seen_center(camera).abs_diff_eq(seen_center(&cameras[0]), 1e-6)));
        let step = cameras[0].world_from_view.x_axis.cross(cameras[1].world_from_view.x_axis);
        assert!(step.abs_diff_eq(DVec3::Y * 5f64.to_radians().sin(), 1e-12));
        let reaches = cameras.iter().map(|camera| reach(&model, camera, [300, 200]));
        let widest = reaches.map(|(low, high)| high.max(-low).max_element()).fold(0.0, f64::max);
        assert!((widest - 0.9).abs() < 0.02, "{first:?}: {widest}");
    }
}

#[test]
fn a_point_a_needle_and_a_sheet_get_valid_cameras() {
    let sheet = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    for positions in [vec![[3.0; 3]], vec![[0.0; 3], [0.0, 0.0, 1e-20]], sheet] {
        let model = cloud(positions, [DAffine3::IDENTITY]);
        for orthographic in [false, true] {
            let mut framing = Framing::new([8, 8]);
            framing.orthographic = orthographic;
            let camera = framing.view(&Outline::new(&model).unwrap(), View::FRONT);
            camera.validate().unwrap();
            let (low, high) = reach(&model, &camera, framing.size);
            assert!(high.max(-low).max_element() < 0.91);
        }
    }
}

#[test]
fn unused_and_infinite_vertices_are_not_framed() {
    let positions = vec![[1.0; 3], [3.0; 3], [f32::NAN, 50.0, 0.0], [f32::INFINITY; 3], [100.0; 3]];
    let mut model = cloud(positions, [DAffine3::IDENTITY]);
    model.meshes[0].indices.pop();
    let camera = Framing::new([1, 1]).view(&Outline::new(&model).unwrap(), View::FRONT);
    assert!((project(&camera, [1, 1], DVec3::splat(3.0)).x - 0.9).abs() < 1e-9);
    model.meshes[0].indices = vec![2, 3];
    assert_eq!(Outline::new(&model), None);
}

#[test]
fn the_outline_is_the_same_for_any_number_of_threads() {
    // Whole coordinates make many ties.
    let mut random = Rng::with_seed(3);
    let positions = (0..300_000).map(|_| std::array::from_fn(|_| f32::from(random.i8(-100..=100)))).collect();
    let model = cloud(positions, [DAffine3::IDENTITY]);
    let [one, seven] = [1, 7].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| Outline::new(&model))
    });
    assert_eq!(one, seven);
}

#[test]
fn views_follow_the_models_up_direction_unless_another_is_given() {
    let mut model = cloud(vec![[0.0; 3], [1.0; 3]], [DAffine3::IDENTITY]);
    model.up = Up::Z;
    let outline = Outline::new(&model).unwrap();
    let mut framing = Framing::new([8, 8]);
    assert_eq!(framing.view(&outline, View::FRONT).world_from_view.y_axis, DVec3::Z);
    assert_eq!(framing.turntable(&outline, View::FRONT, 4)[1].world_from_view.y_axis, DVec3::Z);
    framing.up = Some(Up::NegativeX);
    assert_eq!(framing.view(&outline, View::FRONT).world_from_view.y_axis, DVec3::NEG_X);
}

#[test]
fn a_model_that_contradicts_itself_is_framed_and_copied_and_then_refused() {
    let device = smalti_core::Device::new(&Default::default()).unwrap();
    let faults: [fn(&mut Model); 2] = [|model| model.instances[1].mesh = 7, |model| model.meshes[0].indices.push(7)];
    for fault in faults {
        let mut model = cloud(vec![[0.0; 3], [2.0; 3]], [DAffine3::IDENTITY; 2]);
        model.materials.push(Default::default());
        fault(&mut model);
        assert_eq!(Outline::new(&model).unwrap().center(), DVec3::ONE);
        make_copies(&mut model, 2).unwrap();
        assert!(model.counts().points > 0);
        let error = Scene::new(&device, model, &Default::default()).unwrap_err();
        assert!(matches!(error, Error::Model { .. }) && error.to_string().contains(" 7 of "), "{error}");
    }
}
