use smalti_formats::Model;
use smalti_scene::{Color, Shading};

use crate::support::*;

const WHITE: [f32; 4] = [1.0; 4];

/// Two walls of one mesh that meet along the y axis. Their far ends stand out toward the camera by `depth`.
fn folded(depth: f32) -> Model {
    let mut model = Model::default();
    add_face(&mut model, [[0.0, -0.8, 0.0], [0.8, 0.0, depth], [0.0, 1.6, 0.0]], material(WHITE));
    let mesh = &mut model.meshes[0];
    mesh.positions.extend([[-0.8, -0.8, depth], [-0.8, 0.8, depth]]);
    mesh.indices.extend([4, 0, 3, 4, 3, 5]);
    mesh.uvs = [None, None];
    mesh.flat = true;
    model
}

#[test]
fn ambient_occlusion_darkens_a_hollow_but_not_a_ridge_or_the_background() {
    let mut settings = settings(Shading::Unlit);
    settings.ambient_occlusion = true;
    settings.background = Color([255; 4]);
    let hollow = draw(&folded(0.8), &settings);
    let tones = [0.02, 0.15, 0.7].map(|x| at(&hollow, x, 0.0)[0]);
    assert!(tones[0] < 0.7 && tones[0] < tones[1] && tones[2] > 0.99, "{tones:?}");
    assert_eq!(at(&hollow, 0.0, 0.95), WHITE);
    for depth in [0.0, -0.8] {
        assert!(draw(&folded(depth), &settings).iter().all(|pixel| pixel[0] > 0.99));
    }
}

#[test]
fn edges_follow_outlines_creases_and_steps_but_not_gentle_folds() {
    let mut settings = settings(Shading::Unlit);
    settings.edges = true;
    settings.background = Color([255; 4]);
    // A line is one pixel wide, so the ink along a row counts the lines that cross it.
    let lines =
        |model: &Model| draw(model, &settings)[20 * SIDE..][..SIDE].iter().map(|pixel| 1.0 - pixel[0]).sum::<f32>();
    let mut stepped = folded(0.0);
    stepped.meshes[0].positions.extend([[-0.4, -0.8, 0.3], [0.4, 0.8, 0.3], [-0.4, 0.8, 0.3]]);
    stepped.meshes[0].indices.extend([6, 7, 8]);
    assert_near([folded(0.0), folded(0.1), folded(0.4), folded(-0.4)].each_ref().map(lines), [2.0, 2.0, 3.0, 3.0], 0.1);
    assert_near([lines(&stepped)], [4.0], 0.3);
}

#[test]
fn the_ground_shadow_lies_under_the_model_and_is_not_seen_from_below() {
    // A low table to the left and behind, whose one leg stands at the origin.
    let mut model = Model::default();
    add_face(&mut model, [[-0.7, 0.1, -0.7], [0.7, 0.0, 0.0], [0.0, 0.0, 0.7]], material(WHITE));
    add_face(&mut model, [[0.0; 3], [-0.1, 0.0, 0.0], [0.0, 0.1, 0.0]], material(WHITE));
    let mut settings = settings(Shading::Unlit);
    settings.ground_shadow = true;
    let elevation = 0.5f32;
    let picture = draw_from(&camera(elevation.into()), &model, &settings).to_linear().unwrap();
    let ground = |x: f32, z: f32| at(&picture, x, -z * elevation.sin());
    assert!(ground(-0.35, -0.1)[3] > 0.3 && ground(-0.35, -0.1)[..3] == [0.0; 3], "{:?}", ground(-0.35, -0.1));
    assert_eq!([ground(0.35, -0.1), ground(-0.35, 0.35)], [[0.0; 4]; 2]);
    assert_eq!(at(&picture, -0.35, 0.25), WHITE);

    let from_below = draw_from(&camera(-0.5), &model, &settings).to_linear().unwrap();
    assert!(from_below.iter().all(|pixel| pixel[0] == pixel[3]));
}
