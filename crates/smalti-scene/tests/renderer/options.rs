//! Copies, sections, markers, lossy culling, super-resolution and half floats.

use std::collections::BTreeSet;

use glam::{DAffine3, DVec3};
use smalti_scene::{Error, Lens, Preparation, RendererKind, Scene, Shading, make_copies};

use crate::{Stage, WIDE, camera, device, from_the_front, settings, shapes};

#[test]
fn copies_lie_side_by_side_in_the_models_plane_with_ids_of_their_own() {
    let mut model = shapes::single(shapes::square());
    make_copies(&mut model, 3).unwrap();
    let camera = camera(&model, [1.1, 1.1, 5.0], [1.1, 1.1, 0.0], Lens::Orthographic { half_height: 2.2 });
    assert_eq!(Stage::new(&model).draw(&camera, &settings([2, 2])).ids, [3, 0, 1, 2]);
}

#[test]
fn a_section_keeps_its_share_and_shows_the_inside() {
    let model =
        shapes::placed(shapes::sphere(48), [DAffine3::from_rotation_y(0.4) * DAffine3::from_scale(DVec3::NEG_ONE)]);
    let camera = from_the_front(&model);
    let mut settings = settings([64, 64]);
    let section = &mut settings.clip;
    section.x = Some(0.75);
    section.y = Some(-0.75);
    section.z = Some(0.5);
    let drawn = Stage::new(&model).draw(&camera, &settings);
    assert!(drawn.count("culled_by_clip") > 0);
    for at in 0..64 * 64 {
        let point = drawn.lift(&camera, at);
        let radius = point.truncate().length();
        if (radius - 1.0).abs() > 0.01 {
            assert_eq!(drawn.ids[at] == 1, radius < 1.0 && point.x < 0.5 && point.y > -0.5, "{point}");
        }
        assert!(drawn.ids[at] == 0 || (point.z < 0.01 && drawn.normals[at][2] > -0.01), "{point}");
    }
    let mut standard =
        Stage::with(&device(), &model, |preparation| preparation.packing.renderer = RendererKind::Standard);
    standard.draw(&camera, &settings).assert_same(&drawn, "standard");
}

#[test]
fn each_meshlet_gets_a_colour_of_its_own() {
    let model = shapes::single(shapes::square());
    let mut stage = Stage::with(&device(), &model, |preparation| preparation.packing.meshlet_primitives = 1);
    let mut settings = settings([8, 8]);
    settings.markers.color_meshlets = true;
    assert_eq!(BTreeSet::from_iter(stage.draw(&from_the_front(&model), &settings).color).len(), 2);
}

#[test]
fn markers_show_kept_or_culled_meshlets_and_leave_the_maps_alone() {
    let model = shapes::single(shapes::square());
    let mut stage = Stage::new(&model);
    // From behind, the cone culls the only meshlet.
    for (z, show_culled) in [(4.0, false), (4.0, true), (-4.0, false), (-4.0, true)] {
        let camera = camera(&model, [2.0, 1.0, z], [0.0; 3], WIDE);
        let mut settings = settings([64, 64]);
        let plain = stage.draw(&camera, &settings);
        for (boxes, cones) in [(true, false), (false, true)] {
            settings.markers.show_boxes = boxes;
            settings.markers.show_cones = cones;
            settings.markers.show_culled = show_culled;
            let drawn = stage.draw(&camera, &settings);
            let has = |more: usize, less: usize| drawn.color.iter().any(|color| color[more] > color[less]);
            let is_shown = show_culled == (z < 0.0);
            assert_eq!([has(2, 0), has(0, 2)], [boxes && is_shown, cones && is_shown], "{z} {show_culled}");
            assert!(drawn.depth == plain.depth && drawn.ids == plain.ids);
        }
    }
}

#[test]
fn the_pixel_cull_factor_drops_small_meshlets_only() {
    let model = shapes::single(shapes::sphere(64));
    let mut stage = Stage::new(&model);
    let mut loss = |side: u32| {
        let mut settings = settings([side; 2]);
        let whole = stage.draw(&from_the_front(&model), &settings).hits();
        settings.culling.pixel_cull = 0.25;
        1.0 - stage.draw(&from_the_front(&model), &settings).hits() as f64 / whole as f64
    };
    let coarse = loss(16);
    let fine = loss(512);
    assert!(coarse > 0.3 && fine < 0.01, "{coarse} {fine}");
}

#[test]
fn super_resolution_averages_the_covered_area() {
    // The square covers 3 of 5 columns and 4 of 5 rows of the only pixel.
    let model = shapes::placed(shapes::square(), [DAffine3::from_translation([0.8, 0.4, 0.0].into())]);
    let mut settings = settings([1, 1]);
    settings.shading = Shading::Unlit;
    settings.super_resolution = 5;
    let [red, _, _, alpha] = Stage::new(&model).draw(&from_the_front(&model), &settings).color[0];
    assert!(red >= 254 && alpha == (255.0f64 * 12.0 / 25.0).round() as u8, "{red} {alpha}");
}

#[test]
fn half_floats_draw_the_model_with_its_numbers_rounded() {
    let mut model = shapes::jumble();
    // Normals come from the positions as they were.
    model.make_normals(smalti_formats::DEFAULT_CREASE_DEGREES);
    model.meshes[0].positions[5][1] = f32::INFINITY;
    let mut rounded = model.clone();
    for mesh in &mut rounded.meshes {
        let uvs = mesh.uvs.iter_mut().flatten().flat_map(|set| set.as_flattened_mut());
        uvs.chain(mesh.positions.as_flattened_mut()).for_each(|value| *value = half::f16::from_f32(*value).to_f32());
    }
    let camera = camera(&model, [3.0, 2.0, 16.0], [0.0; 3], WIDE);
    let settings = settings([200, 150]);
    for renderer in [RendererKind::Mesh, RendererKind::Standard] {
        let draw = |model, has_halves, extras| {
            let mut stage = Stage::with(&device(), model, |Preparation { packing, .. }| {
                packing.renderer = renderer;
                packing.half_attributes = has_halves;
                packing.extra_attributes = extras;
            });
            (stage.draw(&camera, &settings), stage.scene.footprint().vertex_bytes)
        };
        let (wanted, float_bytes) = draw(&rounded, false, 0);
        let (drawn, half_bytes) = draw(&model, true, 0);
        drawn.assert_same(&wanted, "half floats");
        draw(&model, true, 7).0.assert_same(&wanted, "half floats and extra attributes");
        assert!(half_bytes < float_bytes && draw(&model, false, 0).0.depth != wanted.depth);
    }
}

#[test]
fn a_position_beyond_half_floats_is_refused_by_the_name_of_the_setting() {
    let mut model = shapes::single(shapes::square());
    let mut preparation = Preparation::default();
    model.meshes[0].positions[0][0] = -70_000.0;
    preparation.packing.half_attributes = true;
    let error = Scene::new(&device(), model, &preparation).unwrap_err();
    assert!(matches!(error, Error::Setting { name: "half_attributes", .. }), "{error}");
}
