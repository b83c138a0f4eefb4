//! A scene whose instances are moved or hidden, against one that was prepared that way.

use glam::{DAffine3, DVec3};
use smalti_scene::RendererKind;

use crate::{Stage, WIDE, camera, device, settings, shapes};

#[test]
fn moved_instances_look_as_if_prepared_there() {
    let device = device();
    let model = shapes::jumble();
    let mut moved = model.clone();
    // Mirrored, so they change their draws, and far enough to leave the boxes of the BVH.
    let shift = DAffine3::from_translation(DVec3::X * 40.0) * DAffine3::from_scale(DVec3::new(-1.0, 1.5, 1.0));
    moved.instances.iter_mut().skip(3).for_each(|one| one.world_from_mesh = shift * one.world_from_mesh);
    let camera = camera(&moved, [41.0, 2.0, 8.0], [40.0, 0.0, 0.0], WIDE);
    let settings = settings([96, 64]);
    for renderer in [RendererKind::Mesh, RendererKind::Standard] {
        let [mut stage, mut expected] =
            [&model, &moved].map(|model| Stage::with(&device, model, |to| to.packing.renderer = renderer));
        assert_eq!(stage.draw(&camera, &settings).hits(), 0);
        let moves = moved.instances.iter().map(|one| one.world_from_mesh).enumerate().skip(3);
        stage.scene.move_instances(&device, moves).unwrap();
        let drawn = stage.draw(&camera, &settings);
        assert!(drawn.hits() > 500);
        drawn.assert_same(&expected.draw(&camera, &settings), renderer);
    }
}

#[test]
fn hidden_instances_look_as_if_absent_and_the_rest_keep_their_ids() {
    let device = device();
    let model = shapes::jumble();
    let mut odd = model.clone();
    odd.instances = model.instances.iter().skip(1).step_by(2).cloned().collect();
    let camera = camera(&model, [1.0, 2.0, 8.0], [0.0; 3], WIDE);
    let settings = settings([96, 64]);
    for renderer in [RendererKind::Mesh, RendererKind::Standard] {
        let [mut stage, mut expected] =
            [&model, &odd].map(|model| Stage::with(&device, model, |to| to.packing.renderer = renderer));
        let whole = stage.draw(&camera, &settings);
        let mut expected = expected.draw(&camera, &settings);
        expected.ids.iter_mut().for_each(|id| *id *= 2);
        stage.scene.set_visibility(&device, |index| index % 2 == 1).unwrap();
        stage.scene.move_instances(&device, [(0, model.instances[0].world_from_mesh)]).unwrap();
        let drawn = stage.draw(&camera, &settings);
        drawn.assert_same(&expected, renderer);
        assert_eq!(drawn.count("primitives_total"), expected.count("primitives_total"));

        stage.scene.set_visibility(&device, |_| false).unwrap();
        assert_eq!(stage.draw(&camera, &settings).hits(), 0);
        stage.scene.set_visibility(&device, |_| true).unwrap();
        stage.draw(&camera, &settings).assert_same(&whole, renderer);
    }
}

#[test]
fn the_ground_shadow_follows_what_is_shown() {
    let device = device();
    let model = shapes::single(shapes::sphere(4));
    let camera = camera(&model, [0.0, 4.0, 4.0], [0.0; 3], WIDE);
    let mut settings = settings([32, 32]);
    settings.ground_shadow = true;
    let mut stage = Stage::new(&model);
    let shadow = |stage: &mut Stage| {
        let drawn = stage.draw(&camera, &settings);
        drawn.color.iter().zip(drawn.ids).filter(|(color, id)| color[3] > 0 && *id == 0).count()
    };
    assert!(shadow(&mut stage) > 0);
    stage.scene.move_instances(&device, [(0, DAffine3::from_translation(DVec3::X * 100.0))]).unwrap();
    assert_eq!(shadow(&mut stage), 0);
    stage.scene.move_instances(&device, [(0, DAffine3::IDENTITY)]).unwrap();
    assert!(shadow(&mut stage) > 0);
    stage.scene.set_visibility(&device, |_| false).unwrap();
    assert_eq!(shadow(&mut stage), 0);
}

#[test]
fn a_bad_move_is_refused_and_moves_nothing() {
    let device = device();
    let model = shapes::single(shapes::square());
    let mut stage = Stage::new(&model);
    let away = DAffine3::from_translation(DVec3::X * 100.0);
    for (bad, reason) in [((1, away), "no instance 1"), ((0, DAffine3::NAN), "not finite")] {
        let error = stage.scene.move_instances(&device, [(0, away), bad]).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
    }
    assert_eq!(stage.draw(&crate::from_the_front(&model), &settings([8, 8])).hits(), 64);
}
