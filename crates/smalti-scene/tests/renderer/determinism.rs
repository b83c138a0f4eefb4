//! The same bits, however the work is done.

use smalti_core::{Device, DeviceDescriptor, SimdLevel};
use smalti_meshlet::Builder;
use smalti_scene::{Color, Preparation, RendererKind, Settings};

use crate::{Stage, WIDE, camera, device, settings, shapes, with};

/// Draws the jumble with one and with four samples, as usual and as adjusted.
#[track_caller]
fn assert_no_change(device: &Device, prepare: impl Fn(&mut Preparation), adjust: impl Fn(&mut Settings)) {
    let model = shapes::jumble();
    let camera = camera(&model, [2.0, 1.5, 5.0], [0.0; 3], WIDE);
    let mut usual = Stage::new(&model);
    let mut adjusted = Stage::with(device, &model, prepare);
    for samples in [1, 4] {
        let mut settings = settings([200, 150]);
        settings.samples = samples;
        let wanted = usual.draw(&camera, &settings);
        assert!(wanted.hits() > 5000);
        adjust(&mut settings);
        adjusted.draw(&camera, &settings).assert_same(&wanted, (device, samples));
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    for threads in [1, 7] {
        assert_no_change(&Device::new(&DeviceDescriptor::default().threads(threads)).unwrap(), |_| (), |_| ());
    }
}

#[test]
fn the_simd_level_changes_no_bit() {
    for level in SimdLevel::available() {
        assert_no_change(&Device::new(&DeviceDescriptor::default().simd(level)).unwrap(), |_| (), |_| ());
    }
}

#[test]
fn the_tile_size_changes_no_bit() {
    for size in [8, 32] {
        assert_no_change(&device(), |_| (), |settings| settings.tile_size = Some(size));
    }
}

#[test]
fn a_memory_budget_changes_no_bit() {
    let model = shapes::jumble();
    let camera = camera(&model, [2.0, 1.5, 5.0], [0.0; 3], WIDE);
    let changes: [fn(&mut Settings); 6] = [
        |_| (),
        |settings| settings.samples = 4,
        |settings| (settings.samples, settings.hdr, settings.background) = (8, true, Color([10, 90, 200, 128])),
        |settings| (settings.samples, settings.edges) = (2, true),
        |settings| (settings.samples, settings.color) = (4, Some(Color([200, 30, 30, 100]))),
        |settings| (settings.super_resolution, settings.markers.show_cones) = (2, true),
    ];
    for renderer in [RendererKind::Mesh, RendererKind::Standard] {
        let stage = || Stage::with(&device(), &model, |preparation| preparation.packing.renderer = renderer);
        // The standard renderer has no markers, and takes long over each region.
        let count = if renderer == RendererKind::Mesh { changes.len() } else { 2 };
        for (case, change) in changes[..count].iter().enumerate() {
            let settings = with(settings([100, 70]), change);
            let wanted = stage().draw(&camera, &settings);
            // Regions of single tiles, and of whole rows of them.
            for budget in [0, 640 << 10] {
                let mut stage = stage();
                stage.renderer.set_memory_budget(Some(budget));
                let drawn = stage.draw(&camera, &settings);
                drawn.assert_same(&wanted, (renderer, case, budget));
                assert!(drawn.count("passes") > wanted.count("passes"), "{renderer:?}, {case}, {budget}");
            }
        }
    }
}

#[test]
fn reordering_changes_no_bit() {
    assert_no_change(&device(), |_| (), |settings| settings.culling.reorder = false);
}

#[test]
fn the_builder_and_the_meshlet_limits_change_no_bit() {
    assert_no_change(&device(), |preparation| preparation.builder = Builder::Best, |_| ());
    for limits in [(256, 256), (17, 33), (3, 1)] {
        assert_no_change(&device(), |to| (to.packing.meshlet_vertices, to.packing.meshlet_primitives) = limits, |_| ());
    }
}

#[test]
fn extra_attributes_change_no_bit() {
    assert_no_change(&device(), |preparation| preparation.packing.extra_attributes = 7, |_| ());
}

#[test]
fn levels_of_detail_change_no_bit_while_no_error_is_allowed() {
    assert_no_change(&device(), |preparation| preparation.levels_of_detail = true, |_| ());
}

#[test]
fn the_standard_renderer_draws_the_same_bits() {
    let standard = |preparation: &mut Preparation| preparation.packing.renderer = RendererKind::Standard;
    assert_no_change(&device(), standard, |_| ());

    // This one needs long indices.
    let model = shapes::single(shapes::sphere(105));
    let camera = camera(&model, [1.0, -2.0, -2.0], [0.0; 3], WIDE);
    let settings = settings([64, 64]);
    let wanted = Stage::new(&model).draw(&camera, &settings);
    Stage::with(&device(), &model, standard).draw(&camera, &settings).assert_same(&wanted, "long indices");
}

#[test]
fn a_frame_that_is_kept_is_not_drawn_over() {
    let model = shapes::jumble();
    let mut stage = Stage::new(&model);
    let settings = settings([40, 30]);
    let [first, second] = [5.0, -5.0].map(|z| camera(&model, [0.0, 0.0, z], [0.0; 3], WIDE));
    let wanted = stage.draw(&first, &settings);
    stage.draw(&second, &settings);
    let kept = stage.renderer.render(&stage.scene, &first, &settings).unwrap();
    stage.draw(&second, &settings);
    crate::Drawn::new(&kept, settings.size).assert_same(&wanted, "kept");
}
