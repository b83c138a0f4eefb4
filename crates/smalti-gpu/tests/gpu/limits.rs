//! Adapters that can do less. wgpu refuses whatever is over a lowered limit, so a frame that is drawn has kept it.

use smalti_formats::{Model, Texture, Topology};
use smalti_gpu::Gpu;
use smalti_scene::{Error, Preparation, RendererKind, Settings, Shading};
use wgpu::Limits;

use crate::compare::Drawn;
use crate::models::{add, at, ball, glazing, material, samples, skeleton, still_life, waves};
use crate::{LAVAPIPE, Pair, RENDERERS, add_maps, lavapipe, say_skipped, settings, with};

fn lowered(lower: impl FnOnce(&mut Limits)) -> Gpu {
    Gpu::with_limits(LAVAPIPE, lower).unwrap()
}

fn with_buffers_of(bytes: u64) -> Gpu {
    lowered(|limits| (limits.max_buffer_size, limits.max_storage_buffer_binding_size) = (bytes, bytes))
}

/// The lower limits may change how many draws it takes, but no bit.
#[track_caller]
fn assert_same_frames(gpus: [&Gpu; 2], model: &Model, renderer: RendererKind, settings: &Settings) -> [Drawn; 2] {
    let settings = with(settings.clone(), |settings| settings.stats = true);
    let [a, b] = gpus.map(|gpu| Drawn::new(&Pair::new(gpu, model, renderer).on_gpu(&settings).unwrap()));
    assert!((&a.color, &a.depth, &a.normals, &a.ids) == (&b.color, &b.depth, &b.normals, &b.ids));
    assert_eq!(a.count("primitives"), b.count("primitives"));
    [a, b]
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, cause: &str) {
    let message = result.err().expect("it was accepted").to_string();
    assert!(message.contains(cause) && !message.contains('\n'), "{message}");
}

/// More meshlets, vertices and instances than a small buffer holds.
fn large_model() -> Model {
    let mut model = still_life(40);
    let white = || material([1.0; 4], |_| ());
    add(&mut model, skeleton(Topology::Lines, 30), white(), [at([-1.0, -1.0, 1.0], [0.6; 3])]);
    add(&mut model, ball(3), white(), (0..150).map(|index| at([f64::from(index) / 40.0 - 2.0, 1.6, 0.0], [0.1; 3])));
    model
}

#[test]
fn geometry_instances_and_copies_of_the_frame_are_split_to_fit_buffers() {
    let Some(gpu) = lavapipe() else { return };
    let small = with_buffers_of(16 << 10);
    let settings = with(settings(Shading::Headlight), add_maps);
    for renderer in RENDERERS {
        let [whole, split] = assert_same_frames([gpu, &small], &large_model(), renderer, &settings);
        assert!(split.count("draws") > 3 * whole.count("draws"));
    }
}

#[test]
fn draws_are_split_to_fit_the_numbers_of_task_and_mesh_groups() {
    let Some(gpu) = lavapipe() else { return };
    let few =
        lowered(|limits| (limits.max_task_workgroup_total_count, limits.max_mesh_workgroup_total_count) = (7, 17));
    let [whole, split] =
        assert_same_frames([gpu, &few], &large_model(), RendererKind::Mesh, &settings(Shading::Headlight));
    assert!(split.count("draws") > whole.count("draws") && split.count("object_groups") > whole.count("object_groups"));
}

#[test]
fn translucent_layers_are_drawn_in_regions_that_fit() {
    let Some(gpu) = lavapipe() else { return };
    assert_same_frames([gpu, &with_buffers_of(100 << 10)], &glazing(16), RendererKind::Mesh, &settings(Shading::Unlit));
}

#[test]
fn without_mesh_shaders_only_the_standard_renderer_draws() {
    let Some(_) = lavapipe() else { return };
    let model = glazing(3);
    let gpu = lowered(|limits| *limits = Limits::downlevel_defaults());
    assert_refused(Pair::prepared(&gpu, &model, |_| ()), "has no mesh shaders; the standard renderer");
    let settings = with(settings(Shading::Pbr), |settings| (settings.samples, settings.outputs.normals) = (4, true));
    Pair::new(&gpu, &model, RendererKind::Standard).agree(&settings);
}

#[test]
fn through_opengl_all_matches_but_layers_with_several_samples_which_are_refused() {
    let Ok(gpu) = Gpu::open(Some("bits) [OpenGL")).inspect_err(say_skipped) else { return };
    let plain = with(settings(Shading::Headlight), add_maps);
    let smooth = with(plain.clone(), |settings| settings.samples = 4);
    let mut pair = Pair::new(&gpu, &glazing(5), RendererKind::Standard);
    pair.agree(&plain);
    assert_refused(pair.on_gpu(&smooth), "translucent surfaces with one sample only");

    let mut model = with(still_life(12), |model| model.images = vec![waves(1.0)]);
    model.materials[0].base_color_texture = Some(Texture::new(0));
    let mut pair = Pair::new(&gpu, &model, RendererKind::Standard);
    pair.agree(&smooth);
    pair.agree_on(&smooth, |settings| settings.clip.x = Some(0.6));
}

#[test]
fn what_an_adapter_cannot_do_is_refused_and_the_next_frame_is_drawn() {
    let Some(_) = lavapipe() else { return };
    let gpu = lowered(|limits| limits.max_texture_dimension_2d = 256);
    let plain = settings(Shading::Unlit);
    let mut pair = Pair::new(&gpu, &still_life(8), RendererKind::Mesh);
    let mut draw = |change: fn(&mut Settings)| pair.on_gpu(&with(plain.clone(), change));
    assert_refused(draw(|settings| settings.super_resolution = 2), "256 pixels on a side, and the picture has 400x300");
    assert_refused(draw(|settings| settings.samples = 2), "draws with 1 or 4");
    assert_refused(draw(|settings| settings.tile_size = Some(32)), "no tile size");
    assert_refused(draw(|settings| settings.samples = 3), "not 3");
    pair.agree(&plain);
}

#[test]
fn a_model_that_an_adapter_cannot_hold_is_refused() {
    let Some(gpu) = lavapipe() else { return };
    let model = samples(&ball(16), [material([1.0; 4], |of| of.base_color_texture = Some(Texture::new(0)))]);
    let tiny = with(settings(Shading::Unlit), |settings| settings.size = [16; 2]);
    let draw = |gpu: &Gpu, adjust: fn(&mut Preparation)| Pair::prepared(gpu, &model, adjust)?.on_gpu(&tiny);
    assert_refused(draw(&lowered(|limits| limits.max_texture_dimension_2d = 32), |_| ()), "a texture has 64x32");
    assert_refused(draw(&with_buffers_of(1 << 10), |_| ()), "has buffers of 1024 bytes, and one meshlet");
    assert_refused(
        draw(&lowered(|limits| limits.max_mesh_output_primitives = 64), |_| ()),
        "64 primitives in a meshlet",
    );
    let heavy = |of: &mut Preparation| (of.packing.meshlet_vertices, of.packing.extra_attributes) = (256, 7);
    assert_refused(draw(gpu, heavy), "vertices in a meshlet, not 256");
    // No check of ours comes before wgpu's here.
    assert_refused(draw(&lowered(|limits| limits.max_samplers_per_shader_stage = 0), |_| ()), "failed: ");
}

#[test]
fn an_unknown_adapter_is_refused_with_the_names_of_the_others() {
    let Some(gpu) = lavapipe() else { return };
    assert_refused(Gpu::open(Some("abacus\n")), gpu.name());
}
