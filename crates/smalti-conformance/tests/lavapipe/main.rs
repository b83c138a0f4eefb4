//! Seeded random scenes, drawn by Smalti and by Mesa's lavapipe through wgpu, agree.
//!
//! Without lavapipe each test says that it was skipped, unless `SMALTI_REQUIRE_LAVAPIPE` is set: then it fails.

mod compare;
mod ours;
mod scene;
mod theirs;
mod wgsl;

// The scenes in WGSL are made of the examples' parts, which name one another from the root of their crate.
#[path = "../../../smalti/examples/common/mod.rs"]
mod common;
#[allow(dead_code, reason = "only the layout of a tile is used")]
#[path = "../../../smalti/examples/fur/hair.rs"]
mod hair;
#[allow(dead_code, reason = "the examples use more of it")]
#[path = "../../../smalti/examples/fur/skin.rs"]
mod skin;

use fastrand::Rng;
use smalti::{AddressMode, CompareFunction, DepthBias, Filter, MipFilter, PixelFormat};

use compare::{EXACT, STEP, Tolerance, agree};
use scene::*;

fn scene(random: &mut Rng, samples: u32, draws: usize, vary: impl Fn(&mut Draw, &mut Rng)) -> Scene {
    let draw = |_| {
        let mut draw = Draw::new(random);
        vary(&mut draw, random);
        draw
    };
    let mut scene = Scene::new(samples, (0..draws).map(draw));
    if samples > 1 {
        // With four samples, Mesa 25 draws in the row above the scissor and in the column to its left.
        scene.draws.iter_mut().for_each(|draw| draw.scissor = WHOLE_PICTURE);
    }
    scene
}

fn vary_exact_state(draw: &mut Draw, random: &mut Rng) {
    if random.bool() {
        draw.vary_raster_state(random);
    }
    if random.bool() {
        draw.vary_depth_and_stencil(random);
    }
    if random.u8(..4) == 0 {
        draw.write_mask = [(); 4].map(|()| random.bool());
    }
}

#[test]
fn coverage_depth_stencil_and_write_masks_agree_exactly() {
    agree(30, EXACT, |random, samples| scene(random, samples, 6, vary_exact_state));
}

#[test]
fn mesh_shaders_among_vertex_draws_agree_exactly() {
    agree(12, EXACT, |random, samples| {
        scene(random, samples, 6, |draw, random| {
            vary_exact_state(draw, random);
            draw.uses_meshes = random.u8(..3) > 0;
        })
    });
}

#[test]
fn strips_agree_exactly_in_coverage_and_winding() {
    agree(8, EXACT, |random, samples| {
        scene(random, samples, 4, |draw, random| {
            vary_exact_state(draw, random);
            let Vertex { clip: [.., depth, _], color } = draw.vertices[0];
            draw.vertices.iter_mut().for_each(|vertex| (vertex.clip[2], vertex.color) = (depth, color));
            draw.is_strip = true;
        })
    });
}

/// Each sample is blended once, onto opaque triangles, so that rounding does not add up. Colours are compared in
/// linear light, where one sRGB code is up to 2.3 steps.
#[test]
fn blending_agrees_within_rounding() {
    for (format, color) in
        [(PixelFormat::Rgba8Unorm, STEP), (PixelFormat::Bgra8UnormSrgb, 4.0 * STEP), (PixelFormat::Rgba16Float, 3e-3)]
    {
        agree(10, Tolerance { color, ..EXACT }, |random, samples| {
            let mut scene = Scene { format, ..scene(random, samples, 2, |_, _| ()) };
            for _ in 0..5 {
                let mut draw =
                    Draw { depth_compare: CompareFunction::Always, reference: CLEAR_STENCIL, ..Draw::new(random) };
                for test in &mut draw.stencil {
                    test.compare = CompareFunction::Equal;
                    test.on_pass = smalti::StencilOperation::Zero;
                }
                draw.vary_blend(random);
                draw.write_mask = [(); 4].map(|()| random.u8(..6) > 0);
                scene.draws.push(draw);
            }
            scene
        });
    }
}

/// Outliers are where triangles cut through one another, and where a sliver is shaded at a centre far outside it.
const INTERPOLATED: Tolerance = Tolerance { color: STEP, depth: 1e-4, outliers: 0.0005 };

#[test]
fn colour_and_depth_are_interpolated_alike() {
    agree(20, INTERPOLATED, |random, samples| {
        scene(random, samples, 3, |draw, random| {
            draw.vary_corners(random);
            draw.uses_meshes = random.bool();
        })
    });
}

#[test]
fn depth_bias_agrees() {
    agree(20, INTERPOLATED, |random, samples| {
        scene(random, samples, 3, |draw, random| {
            draw.vary_corners(random);
            let constant = random.i32(-200_000..200_000) as f32;
            let slope_scale = 4.0 * random.f32() - 2.0;
            draw.depth_bias = DepthBias { constant, slope_scale, clamp: pick(random, &[0.0, 0.01, -0.01]) };
        })
    });
}

/// Each renderer snaps its own cuts, which moves edges and attributes by a sub-pixel or so.
#[test]
fn clipped_triangles_off_the_grid_agree_but_for_a_few_samples() {
    agree(20, Tolerance { color: STEP, depth: 1e-3, outliers: 0.001 }, |random, samples| {
        scene(random, samples, 2, |draw, random| {
            draw.vertices.truncate(18);
            for vertex in &mut draw.vertices {
                let [x, y, distance] = [(); 3].map(|()| 6.0 * random.f32() - 3.0);
                // The near plane is at 0.5, and the far one at 3.
                let w = distance + 1.5;
                *vertex = Vertex { clip: [x, y, (w - 0.5) * 1.2, w], color: random_color(random) };
            }
        })
    });
}

fn textured(random: &mut Rng, samples: u32, filters: &[Filter], mip_filter: MipFilter, scales: &[f32]) -> Scene {
    scene(random, samples, 3, |draw, random| {
        let modes = [AddressMode::ClampToEdge, AddressMode::Repeat, AddressMode::MirrorRepeat];
        let [min_filter, mag_filter] = [(); 2].map(|()| pick(random, filters));
        let address_modes = [(); 2].map(|()| pick(random, &modes));
        draw.sampling = Some(Sampling { min_filter, mag_filter, mip_filter, address_modes });
        for triangle in draw.vertices.chunks_mut(3) {
            // Texels for each pixel, before the texture is sheared and put in perspective.
            let scale = pick(random, scales);
            let [shear, u, v] = [(); 3].map(|()| random.f32() - 0.5);
            let [first_x, first_y, ..] = triangle[0].clip;
            for vertex in triangle {
                let [x, y] = [(vertex.clip[0] - first_x) * SIZE[0] as f32, (vertex.clip[1] - first_y) * SIZE[1] as f32];
                let [x, y] = [x, y].map(|twice| twice / 2.0 * scale / TEXTURE_SIZE as f32);
                let w = pick(random, &[1.0, 1.0, 1.0, 2.0]);
                *vertex =
                    Vertex { clip: vertex.clip.map(|part| part * w), color: [u + x + shear * y, v + y, 0.0, 0.0] };
            }
        }
    })
}

/// The texture is noise in every level, so any error in place or level shows in full.
#[test]
fn nearest_and_bilinear_filtering_agree() {
    agree(16, Tolerance { color: STEP, depth: 0.0, outliers: 0.001 }, |random, samples| {
        textured(
            random,
            samples,
            &[Filter::Nearest, Filter::Linear],
            MipFilter::Nearest,
            &[0.1, 0.4, 1.0, 2.0, 4.0, 9.0],
        )
    });
}

#[test]
fn trilinear_filtering_agrees() {
    agree(16, Tolerance { color: 2.0 * STEP, depth: 0.0, outliers: 0.001 }, |random, samples| {
        textured(random, samples, &[Filter::Linear], MipFilter::Linear, &[0.3, 1.0, 1.5, 3.0, 7.0, 20.0])
    });
}
