//! What is drawn where: primitives, culling, clip planes, levels of detail, data maps and counters.

use glam::{DAffine3, DVec3};
use smalti_formats::{Mesh, Model, Topology};
use smalti_scene::{Lens, RendererKind, Settings, Shading};

use crate::compare::Drawn;
use crate::models::{add, at, ball, material, pane, skeleton, still_life};
use crate::{PERSPECTIVE, Pair, RENDERERS, add_maps, lavapipe, settings, with};

fn counted() -> Settings {
    with(settings(Shading::Headlight), |settings| settings.stats = true)
}

#[test]
fn pictures_and_maps_match_from_outside_and_from_within_the_scene() {
    let Some(gpu) = lavapipe() else { return };
    for renderer in RENDERERS {
        let mut pair = Pair::new(gpu, &still_life(24), renderer);
        let settings = with(settings(Shading::Studio), add_maps);
        pair.agree(&settings);
        pair.agree_on(&settings, |settings| settings.samples = 4);
        pair.look([-2.0, 1.0, -6.0], [0.0; 3], Lens::Orthographic { half_height: 2.0 });
        pair.agree(&settings);
        // The near plane cuts a ball and the wall, and both reach behind the eye.
        pair.look([-0.5, 0.0, 0.3], [1.7, 0.0, -0.3], Lens::Perspective { y_fov: 1.5 });
        pair.camera.near = 0.4;
        pair.agree(&settings);
    }
}

#[test]
fn a_map_can_be_drawn_alone() {
    let Some(gpu) = lavapipe() else { return };
    let only_depth =
        with(settings(Shading::Unlit), |settings| (settings.outputs.color, settings.outputs.depth) = (false, true));
    let mut pair = Pair::new(gpu, &still_life(12), RendererKind::Mesh);
    let [_, drawn] = pair.agree(&only_depth);
    assert!(drawn.color.is_empty() && drawn.normals.is_empty() && drawn.ids.is_empty());
    pair.agree(&with(only_depth, |settings| {
        (settings.outputs.color, settings.outputs.depth, settings.outputs.ids) = (true, false, true)
    }));
}

#[test]
fn faces_without_normals_match_at_any_scale_and_far_from_the_origin() {
    let Some(gpu) = lavapipe() else { return };
    for (scale, shift) in [(1.0, 0.0), (1e-12, 0.0), (1e12, 0.0), (1.0, 1e7)] {
        let mut model = still_life(10);
        let origin = DVec3::splat(shift);
        let moved = DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(scale));
        model.instances.iter_mut().for_each(|instance| instance.world_from_mesh = moved * instance.world_from_mesh);
        let mut pair = Pair::prepared(gpu, &model, |preparation| preparation.normals = false).unwrap();
        pair.look((origin + DVec3::new(1.0, 2.0, 6.0) * scale).into(), origin.into(), PERSPECTIVE);
        pair.agree(&with(settings(Shading::Headlight), add_maps));
    }
}

#[test]
fn lines_and_points_match() {
    let Some(gpu) = lavapipe() else { return };
    let mut model = Model::default();
    let white = || material([1.0; 4], |_| ());
    add(&mut model, skeleton(Topology::Lines, 14), white(), [at([-1.2, 0.0, 0.0], [1.5; 3])]);
    add(&mut model, skeleton(Topology::Points, 20), white(), [at([1.2, 0.0, 0.0], [1.3; 3])]);
    for renderer in RENDERERS {
        let mut pair = Pair::new(gpu, &model, renderer);
        let settings = settings(Shading::Studio);
        // Across a line's width, the back ends take its depth from places that are a part of a pixel apart.
        pair.agree(&with(settings.clone(), |settings| (settings.outputs.normals, settings.outputs.ids) = (true, true)));
        pair.agree_on(&settings, |settings| settings.point_size = Some(7.0));
        pair.agree_on(&settings, |settings| (settings.samples, settings.clip.y) = (4, Some(0.7)));
    }
}

#[test]
fn clip_planes_cut_the_same_samples() {
    let Some(gpu) = lavapipe() else { return };
    for renderer in RENDERERS {
        let mut pair = Pair::new(gpu, &still_life(20), renderer);
        for samples in [1, 4] {
            let whole = with(settings(Shading::Studio), |settings| {
                (settings.samples, settings.outputs.depth) = (samples, true)
            });
            pair.agree_on(&whole, |Settings { clip, .. }| {
                clip.x = Some(-0.8);
                clip.y = Some(0.8);
                clip.z = Some(0.7);
            });
        }
    }
}

#[test]
fn of_two_equal_depths_the_first_in_the_file_shows() {
    let Some(gpu) = lavapipe() else { return };
    let mut model = Model::default();
    for shade in 0..40 {
        add(&mut model, pane(), material([1.0, shade as f32 / 40.0, 0.0, 1.0], |_| ()), [DAffine3::IDENTITY]);
    }
    for renderer in RENDERERS {
        let [_, drawn] = Pair::new(gpu, &model, renderer).agree(&with(settings(Shading::Unlit), add_maps));
        assert_eq!(drawn.ids.iter().max(), Some(&1));
    }
}

/// Many small meshlets, of which some are out of view, some face away and some are smaller than a pixel.
fn crowd(gpu: &smalti_gpu::Gpu, levels_of_detail: bool) -> Pair {
    let mut model = still_life(48);
    let specks = (0..12).map(|index| at([0.1 * f64::from(index), 1.0, 1.5], [0.03; 3]));
    add(&mut model, ball(16), material([0.0, 1.0, 0.0, 1.0], |_| ()), specks);
    let mut pair = Pair::prepared(gpu, &model, |preparation| {
        preparation.packing.meshlet_vertices = 20;
        preparation.packing.meshlet_primitives = 22;
        preparation.levels_of_detail = levels_of_detail;
    })
    .unwrap();
    pair.look([0.6, 0.8, 4.0], [0.3, 0.4, 0.0], PERSPECTIVE);
    pair
}

/// Rounding may turn a meshlet that lies on the edge of a test.
#[track_caller]
fn assert_same_counts([cpu, gpu]: &[Drawn; 2], names: &[&str]) {
    for name in names {
        let cpu = cpu.count(name);
        let gpu = gpu.count(name);
        assert!(cpu > 0 && cpu.abs_diff(gpu) <= cpu / 200, "{name} is {gpu}, and {cpu} on the CPU");
    }
}

#[test]
fn the_task_stage_keeps_the_meshlets_that_the_cpu_keeps() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = crowd(gpu, false);
    let output = ["meshlets_output", "primitives_output", "vertices_output"];
    let drawn = pair.agree(&counted());
    assert_same_counts(&drawn, &["passes", "meshlets_total", "primitives_total", "vertices_total"]);
    assert_same_counts(&drawn, &[&output[..], &["groups_outside"]].concat());
    let culled = ["hierarchy", "detail", "cone", "clip", "frustum", "pixel_factor"];
    let culled: u64 = culled.iter().map(|test| drawn[1].count(&format!("culled_by_{test}"))).sum();
    assert_eq!(culled + drawn[1].count("meshlets_output"), drawn[1].count("meshlets_total"));

    assert_same_counts(&pair.agree_on(&counted(), |settings| settings.clip.z = Some(0.6)), &output);
    let coarse = pair.agree_on(&counted(), |settings| settings.culling.pixel_cull = 0.08);
    assert_same_counts(&coarse, &["culled_by_pixel_factor", "meshlets_output"]);
}

#[test]
fn each_test_can_be_switched_off_and_changes_no_pixel() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = crowd(gpu, false);
    let [_, all] = pair.agree(&counted());
    type Switch = fn(&mut Settings);
    let switches: [(Switch, &[&str]); 5] = [
        (|settings| settings.culling.cone = false, &["culled_by_cone"]),
        (|settings| settings.culling.frustum = false, &["culled_by_frustum"]),
        (|settings| settings.culling.small = false, &["groups_outside"]),
        (|settings| settings.culling.primitive = false, &["primitives_culled"]),
        (|settings| settings.culling.min_meshlets = 10_000, &["culled_by_cone", "culled_by_frustum"]),
    ];
    for (switch, counters) in switches {
        let [_, drawn] = pair.agree(&with(counted(), switch));
        assert!(drawn.color == all.color, "{counters:?}");
        counters.iter().for_each(|name| assert!(all.count(name) > 0 && drawn.count(name) == 0, "{name}"));
    }
    let [_, singly] = pair.agree(&with(counted(), |settings| settings.culling.batching = false));
    assert!(singly.color == all.color && singly.count("draws") > all.count("draws") + 10);
}

#[test]
fn the_backs_of_double_sided_triangles_are_culled_if_asked_for() {
    let Some(gpu) = lavapipe() else { return };
    let mut model = Model::default();
    let inside_out = with(ball(16), |mesh| mesh.indices.reverse());
    add(&mut model, inside_out, material([1.0; 4], |of| of.double_sided = true), [at([0.0; 3], [2.0; 3])]);
    for renderer in RENDERERS {
        let mut pair = Pair::new(gpu, &model, renderer);
        pair.agree_on(&with(settings(Shading::Studio), add_maps), |settings| settings.backface_culling = true);
    }
}

#[test]
fn backs_show_only_if_asked_for() {
    let Some(gpu) = lavapipe() else { return };
    let Mesh { mut indices, .. } = ball(16);
    indices.truncate(indices.len() / 12 * 6);
    let mut model = Model::default();
    let bowl = with(ball(16), |mesh| mesh.indices = indices);
    add(&mut model, bowl, material([1.0; 4], |_| ()), [at([0.0; 3], [2.0, -2.0, 2.0])]);
    for renderer in RENDERERS {
        let mut pair = Pair::new(gpu, &model, renderer);
        pair.agree_on(&with(settings(Shading::Studio), add_maps), |settings| settings.culling.backface = false);
    }
}

#[test]
fn levels_of_detail_are_chosen_as_on_the_cpu() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = crowd(gpu, true);
    let [_, fine] = pair.agree(&counted());
    let drawn = pair.agree_on(&counted(), |settings| settings.lod_error = 4.0);
    assert_same_counts(&drawn, &["meshlets_simplified", "meshlets_output", "primitives_output"]);
    assert!(2 * drawn[1].count("primitives_output") < fine.count("primitives_output"));
}

#[test]
fn the_standard_renderer_counts_every_primitive() {
    let Some(gpu) = lavapipe() else { return };
    let model = still_life(12);
    let [_, drawn] = Pair::new(gpu, &model, RendererKind::Standard).agree(&counted());
    assert_eq!(drawn.count("primitives"), model.counts().triangles);
    assert!(drawn.count("vertices_read") >= drawn.count("vertices_total"));
    assert!(drawn.count("fragment_invocations") >= drawn.color.iter().filter(|pixel| pixel[3] > 0).count() as u64);
}

#[test]
fn meshlets_show_with_the_same_colours_boxes_and_cones() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = Pair::new(gpu, &still_life(32), RendererKind::Mesh);
    let plain = settings(Shading::Unlit);
    pair.agree_on(&plain, |settings| settings.markers.color_meshlets = true);
    pair.agree_on(&plain, |settings| (settings.samples, settings.markers.show_boxes) = (4, true));
    pair.agree_on(&plain, |settings| settings.markers.show_cones = true);
    pair.agree_on(&plain, |Settings { markers, .. }| {
        (markers.show_boxes, markers.show_cones, markers.show_culled) = (true, true, true)
    });
}

#[test]
fn the_passes_of_effects_are_counted_as_on_the_cpu() {
    let Some(gpu) = lavapipe() else { return };
    let mut pair = crowd(gpu, false);
    let plain = pair.agree(&counted());
    let drawn = pair.agree_on(&counted(), |settings| settings.ambient_occlusion = true);
    assert_eq!(drawn[1].count("passes"), plain[1].count("passes") + 1);
    assert_same_counts(&drawn, &["passes", "primitives_total", "meshlets_output"]);
}
