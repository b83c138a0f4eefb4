//! Each test sets one feature among opaque draws, at every SIMD level, sample count and tile size.

use fastrand::Rng;
use smalti::CompareFunction::*;

use super::encode::Setup;
use super::scene::*;
use crate::shaders::Route;
use crate::support::*;

const SCENES: u64 = 30;

fn check(scenes: u64, step: impl Fn(&mut Rng) -> Step) -> Outcome {
    for seed in 0..scenes {
        let random = &mut Rng::with_seed(seed);
        let steps = (0..8).map(|_| if random.u8(..3) == 0 { Draw::opaque(random).into() } else { step(random) });
        let steps: Vec<_> = steps.collect();
        Setup::random(random).check(&steps, seed)?;
    }
    Ok(())
}

fn check_effect(effect: Effect) -> Outcome {
    check(SCENES, |random| match random.u8(..6) {
        0 => Step::TileShader,
        1 => Draw::opaque(random).with_any_stencil_test(random).with_effect(effect).into(),
        2 => Draw::opaque(random).with_any_depth_test(random).with_effect(effect).into(),
        _ => Draw::opaque(random).with_effect(effect).into(),
    })
}

fn any_step(random: &mut Rng) -> Step {
    if random.u8(..8) == 0 { Step::TileShader } else { Draw::any(random).into() }
}

/// Runs of draws with order keys, which tie nearly everywhere, between other steps.
fn keyed_steps(random: &mut Rng) -> Vec<Step> {
    let mut steps = Vec::new();
    for _ in 0..2 {
        let (compares, depth) = pick(random, &[([Less, LessEqual], 0.25), ([Greater, GreaterEqual], 0.75)]);
        for _ in 0..5 {
            let route = pick(random, &Route::KEYED);
            let depth_compare = pick(random, &compares);
            let mut draw = Draw { route, depth_compare, ..Draw::opaque(random) };
            for triangle in &mut draw.triangles {
                triangle.depth = pick(random, &[depth, depth, depth, CLEAR_DEPTH, triangle.depth]);
            }
            steps.push(draw.into());
        }
        steps.push(any_step(random));
    }
    steps
}

#[test]
fn opaque_mesh_and_vertex_draws_mix_in_submission_order() -> Outcome {
    check(SCENES, |random| Draw::opaque(random).into())
}

#[test]
fn every_depth_function_works_with_and_without_writes() -> Outcome {
    check(SCENES, |random| Draw::opaque(random).with_any_depth_test(random).into())
}

#[test]
fn stencil_follows_the_function_operations_masks_and_reference_of_each_side() -> Outcome {
    check(2 * SCENES, |random| Draw::opaque(random).with_any_depth_test(random).with_any_stencil_test(random).into())
}

#[test]
fn cull_mode_winding_and_scissor_choose_what_is_drawn() -> Outcome {
    check(SCENES, |random| Draw::opaque(random).with_any_raster_state(random).into())
}

#[test]
fn write_masks_keep_what_hidden_surfaces_wrote() -> Outcome {
    check(SCENES, |random| Draw::opaque(random).with_any_write_mask(random).into())
}

#[test]
fn blending_sees_all_that_was_submitted_before() -> Outcome {
    check(SCENES, |random| Draw { blends: true, depth_write: random.bool(), ..Draw::opaque(random) }.into())
}

#[test]
fn a_pipeline_without_fragment_stage_writes_only_depth_and_stencil() -> Outcome {
    check_effect(Effect::NoFragmentStage)
}

#[test]
fn derivatives_get_whole_quads_whose_helper_lanes_write_nothing() -> Outcome {
    check_effect(Effect::Derivatives)?;
    check_effect(Effect::DiscardFetchAndDerivatives)
}

#[test]
fn a_discarded_fragment_changes_neither_colour_depth_nor_stencil() -> Outcome {
    check_effect(Effect::Discard)
}

#[test]
fn output_depth_is_clamped_tested_and_stored() -> Outcome {
    check_effect(Effect::DepthOutput)
}

#[test]
fn samples_that_coverage_drops_stay_as_they_were() -> Outcome {
    check_effect(Effect::Coverage)?;
    check_effect(Effect::AlphaToCoverage)
}

#[test]
fn framebuffer_fetch_reads_each_sample_as_earlier_primitives_left_it() -> Outcome {
    check_effect(Effect::Fetch)
}

#[test]
fn the_imageblock_passes_between_fragments_and_tile_shaders_in_order() -> Outcome {
    check_effect(Effect::Imageblock)
}

#[test]
fn buffer_writes_at_one_pixel_keep_raster_order() -> Outcome {
    check_effect(Effect::Writes)
}

#[test]
fn a_later_pass_loads_every_sample_that_was_stored() -> Outcome {
    check(SCENES, |random| if random.bool() { Step::NextPass } else { any_step(random) })
}

#[test]
fn all_features_mix() -> Outcome {
    check(10 * SCENES, any_step)
}

#[test]
fn order_keys_decide_depth_ties_across_draws() -> Outcome {
    (0..SCENES).try_for_each(|seed| {
        let random = &mut Rng::with_seed(seed);
        Setup::random(random).check(&keyed_steps(random), seed).map(drop)
    })
}

#[test]
fn partial_renders_change_no_pixel() -> Outcome {
    for seed in 0..6 * SCENES {
        let random = &mut Rng::with_seed(seed);
        let steps = if seed % 3 == 0 { keyed_steps(random) } else { (0..12).map(|_| any_step(random)).collect() };
        let setup = Setup { memory_budget: 0, resolves: random.bool(), ..Setup::random(random) };
        let counters = setup.check(&steps, seed)?;
        assert!(counters.partial_renders > 1 && counters.bytes_spilled > 0, "seed {seed}: {counters:?}");
    }
    Ok(())
}

#[test]
fn a_tile_that_runs_out_of_its_own_memory_changes_no_pixel() -> Outcome {
    // Many payloads spend the sources of a tile, and many vertices its memory for primitives.
    let cases =
        [(Route::BoundedMeshes, 1, 20_000), (Route::BoundedKeyedMeshes, 1, 60_000), (Route::Meshes, 32, 150_000)];
    for (seed, (route, triangles_in_mesh, count)) in (0..).zip(cases) {
        let random = &mut Rng::with_seed(seed);
        let triangles = (0..count).map(|at| Triangle { depth: 0.25, id: at ^ 0x2aaa, ..Triangle::random(random, 2) });
        let triangles = triangles.collect();
        let draw = Draw { triangles, route, triangles_in_mesh, depth_compare: LessEqual, ..Draw::opaque(random) };
        let setup = Setup { device: device(), samples: 2, tile_size: 128, ..Setup::random(random) };
        assert!(setup.check(&[draw.into()], seed)?.partial_renders > 0, "{route:?}");
    }
    Ok(())
}
