//! Counters, against what can be counted by hand.

use glam::{DAffine3, DVec3};
use smalti_core::Device;
use smalti_scene::RendererKind;

use crate::{Stage, from_the_front, settings, shapes};

#[test]
fn vertices_are_read_for_each_tile_and_attributes_only_for_what_shows() {
    let behind = DAffine3::from_translation(DVec3::NEG_Z);
    let model = shapes::placed(shapes::square(), [behind, DAffine3::IDENTITY]);
    let mut settings = settings([32, 32]);
    (settings.tile_size, settings.culling.occlusion) = (Some(16), false);
    // Validation would run each meshlet once more.
    let device = Device::new(&Default::default()).unwrap();
    // The standard renderer keeps its vertices from tile to tile.
    for (renderer, draws, vertices) in [(RendererKind::Mesh, 1, 4 * 8), (RendererKind::Standard, 2, 8)] {
        let mut stage = Stage::with(&device, &model, |preparation| preparation.packing.renderer = renderer);
        let drawn = stage.draw(&from_the_front(&model), &settings);
        let counts =
            ["draws", "vertices_read", "fragment_invocations", "attributes_read"].map(|name| drawn.count(name));
        assert_eq!(counts, [draws, vertices, 1024, 3 * 1024], "{renderer:?}");
    }
}

#[test]
fn primitive_culling_spares_the_setup_of_triangles_between_samples() {
    let model = shapes::single(shapes::sphere(64));
    let (mut stage, mut settings) = (Stage::new(&model), settings([32, 32]));
    let [with, without] = [true, false].map(|is_on| {
        settings.culling.primitive = is_on;
        stage.draw(&from_the_front(&model), &settings)
    });
    with.assert_same(&without, "primitive culling");
    assert_eq!(with.count("primitives"), without.count("primitives"));
    assert!(with.count("primitives_culled") > with.count("primitives") / 2);
    assert!(without.count("primitives_culled") < without.count("primitives") / 20);
}

#[test]
fn the_stages_fit_in_the_frame_and_recording_is_serial() {
    let (model, mut settings) = (shapes::jumble(), settings([64, 64]));
    settings.super_resolution = 2;
    let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings);
    let time = |stage: &str| drawn.stats.time_ms(&format!("{stage}_ms")).unwrap();
    assert_eq!(drawn.count("passes"), 2);
    assert!(["recording", "tiling", "rendering", "shrinking"].map(time).iter().sum::<f64>() <= time("frame"));
    assert!(time("recording") <= time("serial") && time("serial") < time("frame"), "{:?}", drawn.stats);
}

#[test]
fn counting_changes_no_pixel_and_is_off_unless_asked_for() {
    let (model, mut settings) = (shapes::jumble(), settings([64, 64]));
    (settings.samples, settings.super_resolution) = (4, 2);
    let mut stage = Stage::new(&model);
    let counted = stage.draw(&from_the_front(&model), &settings);
    settings.stats = false;
    let plain = stage.draw(&from_the_front(&model), &settings);
    plain.assert_same(&counted, "statistics");
    assert_eq!(plain.stats, Default::default());
}
