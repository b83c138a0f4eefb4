//! Counters, against what can be counted by hand.

use glam::{DAffine3, DVec3};
use smalti_core::Device;
use smalti_scene::RendererKind;

use crate::{Stage, from_the_front, settings, shapes, with};

#[test]
fn vertices_are_read_for_each_tile_and_only_what_shows_is_shaded() {
    let behind = DAffine3::from_translation(DVec3::NEG_Z);
    let model = shapes::placed(shapes::square(), [behind, DAffine3::IDENTITY]);
    let mut settings = settings([32, 32]);
    settings.tile_size = Some(16);
    settings.culling.occlusion = false;
    // Validation would run each meshlet once more.
    let device = Device::new(&Default::default()).unwrap();
    // The standard renderer keeps its vertices from tile to tile.
    for (renderer, draws, vertices) in [(RendererKind::Mesh, 1, 4 * 8), (RendererKind::Standard, 2, 8)] {
        let mut stage = Stage::with(&device, &model, |preparation| preparation.packing.renderer = renderer);
        let drawn = stage.draw(&from_the_front(&model), &settings);
        let counts = ["draws", "vertices_read", "fragment_invocations"].map(|name| drawn.count(name));
        assert_eq!(counts, [draws, vertices, 1024], "{renderer:?}");
    }
}

#[test]
fn primitive_culling_spares_the_setup_of_triangles_between_samples() {
    let model = shapes::single(shapes::sphere(64));
    let mut stage = Stage::new(&model);
    let mut settings = settings([32, 32]);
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
    let model = shapes::jumble();
    let mut settings = settings([64, 64]);
    settings.super_resolution = 2;
    let drawn = Stage::new(&model).draw(&from_the_front(&model), &settings);
    let time = |stage: &str| drawn.stats.time_ms(&format!("{stage}_ms")).unwrap();
    assert_eq!(drawn.count("passes"), 2);
    assert!(["recording", "tiling", "rendering", "shrinking"].map(time).iter().sum::<f64>() <= time("frame"));
    assert!(time("recording") <= time("serial") && time("serial") < time("frame"), "{:?}", drawn.stats);
}

#[test]
fn counting_changes_no_pixel_and_is_off_unless_asked_for() {
    let model = shapes::jumble();
    let mut settings = settings([64, 64]);
    settings.samples = 4;
    settings.super_resolution = 2;
    let mut stage = Stage::new(&model);
    let counted = stage.draw(&from_the_front(&model), &settings);
    settings.stats = false;
    let plain = stage.draw(&from_the_front(&model), &settings);
    plain.assert_same(&counted, "statistics");
    assert_eq!(plain.stats, Default::default());
}

#[test]
fn attributes_are_counted_where_they_are_read() {
    let device = Device::new(&Default::default()).unwrap();
    let reads = |mesh, renderer, side: u32, has_color: bool| {
        let model = shapes::single(mesh);
        let mut settings = settings([side; 2]);
        settings.outputs.color = has_color;
        settings.outputs.normals = false;
        settings.outputs.ids = false;
        let mut stage = Stage::with(&device, &model, |preparation| preparation.packing.renderer = renderer);
        let frame = stage.renderer.render(&stage.scene, &from_the_front(&model), &settings).unwrap();
        frame.stats.count("attributes_read").unwrap()
    };
    let bare = || with(shapes::square(), |mesh| mesh.uvs = [None, None]);
    for renderer in [RendererKind::Mesh, RendererKind::Standard] {
        assert_eq!(reads(shapes::square(), renderer, 1, true), 3);
        assert_eq!([reads(bare(), renderer, 8, true), reads(shapes::square(), renderer, 8, false)], [0, 0]);
        // Each of the 16 x 16 blocks reads one triangle, but for the 16 along the diagonal.
        let large = reads(shapes::square(), renderer, 64, true);
        assert!((3 * 240 + 3 * 16..=3 * 240 + 3 * 16 * 16).contains(&large), "{large}");
    }
}

#[test]
fn padding_is_told_apart_by_what_it_pads() {
    let model = shapes::single(shapes::square());
    // One meshlet of 4 vertices and 2 triangles, in planes of sixteen. Its bounds take 56 bytes.
    for (has_halves, of_vertices) in [(false, 12 * 12), (true, 16 * 8 - 4 * 6)] {
        let stage = Stage::with(&crate::device(), &model, |to| to.packing.half_attributes = has_halves);
        let footprint = stage.scene.footprint();
        let bytes = footprint.wastes().map(|share| (share * footprint.total_bytes() as f64).round() as u64);
        assert_eq!((bytes, footprint.padding_bytes), ([of_vertices, 14 * 3, 15 * 56], bytes.iter().sum()));
    }
}

#[test]
fn the_passes_of_effects_count_in_their_frame() {
    let model = shapes::single(shapes::square());
    let camera = from_the_front(&model);
    let mut stage = Stage::new(&model);
    let mut settings = settings([32, 32]);
    settings.edges = true;
    settings.ambient_occlusion = true;
    settings.ground_shadow = true;
    // The picture with its maps, the effects' maps, and the first time the ground's two, which see the square edge on.
    for passes in [4, 2] {
        let drawn = stage.draw(&camera, &settings);
        let counts = ["passes", "primitives_total", "fragment_invocations"].map(|name| drawn.count(name));
        assert_eq!(counts, [passes, 2 * passes, 2 * 32 * 32]);
        let time = |stage: &str| drawn.stats.time_ms(&format!("{stage}_ms")).unwrap();
        assert!(time("effects") > 0.0);
        assert!(["recording", "tiling", "rendering", "effects"].map(time).iter().sum::<f64>() <= time("frame"));
    }
    let counted = Stage::new(&model).draw(&camera, &settings);
    settings.stats = false;
    counted.assert_same(&Stage::new(&model).draw(&camera, &settings), "statistics");
}
