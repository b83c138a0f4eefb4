//! What a scene makes only when it is asked for, against what is measured from the model itself.

use glam::{DAffine3, DQuat, DVec3};
use smalti_formats::Model;
use smalti_meshlet::Builder;
use smalti_scene::{Preparation, RendererKind, Scene};

use crate::{Stage, WIDE, camera, device, from_the_front, settings, shapes, with};

/// A sphere with far vertices: in a triangle without area, in one that is not finite, and in none.
fn with_undrawn_triangles(placements: impl IntoIterator<Item = DAffine3>) -> Model {
    let mut mesh = with(shapes::sphere(8), |mesh| mesh.normals = None);
    let first = mesh.positions.len() as u32;
    mesh.positions.extend([[3.1, 0.0, 0.2], [0.3, -4.1, 0.0], [f32::NAN; 3], [0.0, 0.0, 99.0]]);
    mesh.indices.extend([first, first, 0, first + 1, first + 2, 0]);
    shapes::placed(mesh, placements)
}

#[test]
fn the_box_has_the_bits_of_the_models_own() {
    let device = device();
    let turned = |turn: u32| {
        DAffine3::from_rotation_translation(DQuat::from_scaled_axis(DVec3::new(0.3, turn.into(), 1.0)), DVec3::ONE)
    };
    let models = [
        shapes::jumble(),
        shapes::placed(shapes::sphere(40), [turned(1)]),
        with_undrawn_triangles([DAffine3::from_scale(DVec3::new(-2.0, 0.1, 3.0))]),
        with_undrawn_triangles((0..9).map(turned)),
        Model::default(),
    ];
    let preparations = [
        Preparation::default(),
        with(Preparation::default(), |to| to.levels_of_detail = true),
        with(Preparation::default(), |to| to.packing.renderer = RendererKind::Standard),
        with(Preparation::default(), |to| to.packing.half_attributes = true),
    ];
    for (index, model) in models.iter().enumerate() {
        for preparation in &preparations {
            let mut scene = Scene::new(&device, model.clone(), preparation).unwrap();
            let away = DAffine3::from_translation(DVec3::X * 100.0);
            scene.move_instances(&device, (0..model.instances.len()).map(|instance| (instance, away))).unwrap();
            assert_eq!(scene.bounds(), model.bounds(), "model {index} with {preparation:?}");
        }
    }
}

#[test]
fn a_double_sided_mesh_gets_the_cones_of_a_single_sided_one() {
    let single = shapes::single(shapes::sphere(16));
    let double = with(single.clone(), |model| model.materials[0].double_sided = true);
    let mut settings = settings([64, 64]);
    settings.culling.backface = false;
    let [mut single_stage, mut double_stage] = [&single, &double].map(Stage::new);
    let camera = camera(&single, [1.0, 2.0, 3.0], [0.0; 3], WIDE);
    let plain = double_stage.draw(&camera, &settings);
    settings.markers.show_cones = true;
    let with_cones = double_stage.draw(&camera, &settings);
    assert!(with_cones.color != plain.color);
    with_cones.assert_same(&single_stage.draw(&camera, &settings), "cones");
    assert!(single_stage.scene.meshlet_statistics().usable_cones > 0);
    assert_eq!(double_stage.scene.meshlet_statistics(), single_stage.scene.meshlet_statistics());
}

#[test]
fn a_scene_that_was_prepared_for_a_plain_picture_takes_clip_planes_and_effects() {
    let model = shapes::jumble();
    let plain = settings([48, 48]);
    let mut stage = Stage::with(&device(), &model, |to| *to = Preparation::new(&plain, Builder::Fast));
    let before = stage.draw(&from_the_front(&model), &plain);
    let rich = with(plain, |settings| {
        settings.clip.z = Some(0.5);
        settings.edges = true;
        settings.ground_shadow = true;
    });
    let after = stage.draw(&from_the_front(&model), &rich);
    assert!(after.ids != before.ids);
    after.assert_same(&Stage::new(&model).draw(&from_the_front(&model), &rich), "preparation");
}
