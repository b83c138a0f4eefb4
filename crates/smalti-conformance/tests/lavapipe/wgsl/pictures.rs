//! The render stages, and whole scenes.

use std::collections::HashSet;

use super::job::{Data, Draw, Format, Frame, Geometry, Job, Work, share_apart};
use super::textures::noise;
use super::{are_close, both, scenes};
use crate::common::Shape;
use crate::common::checks::device;

const SIZE: [u32; 2] = [256, 144];

/// Two instances of a tilted plane; the second shows its back and is cut by a clip distance.
const PLANES: &str = "enable clip_distances; enable primitive_index;
    @group(0) @binding(1) var albedo: texture_2d<f32>;
    @group(0) @binding(2) var trilinear: sampler;
    @group(0) @binding(3) var shadows: texture_depth_2d;
    @group(0) @binding(4) var less: sampler_comparison;
    struct Out {
        @builtin(position) clip: vec4f, @builtin(clip_distances) distances: array<f32, 1>,
        @location(3) uv: vec2f, @location(0) @interpolate(linear) screen: vec2f, @location(1) @interpolate(flat) numbers: vec2u,
    }
    struct In {
        @builtin(position) at: vec4f, @builtin(front_facing) is_front: bool,
        @location(1) @interpolate(flat) numbers: vec2u, @location(3) uv: vec2f, @location(0) @interpolate(linear) screen: vec2f,
    }
    struct Deep { @location(0) color: vec4f, @builtin(frag_depth) depth: f32 }
    @vertex fn place(
        @location(2) color: vec3f, @location(0) position: vec3f, @location(1) normal: vec3f,
        @builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32,
    ) -> Out {
        let w = 1.5 + position.x * 0.5 * normal.y;
        let on_screen = position.xz * vec2(0.75, select(0.75, -0.5, instance == 1));
        let clip = vec4(on_screen * w, (0.5 - f32(instance) * 0.25) * w, w);
        return Out(clip, array(select(1, position.x, instance == 1)), position.xz * color.x, position.xz, vec2(vertex, instance));
    }";

#[track_caller]
fn assert_fragments_agree(fragment: &str, tolerance: f32) {
    let shape = Shape::plane(2).colored([2.0; 3]);
    let draws = vec![Draw { geometry: Geometry::Vertices("place", shape, 2), fragment: "paint", culls_back: false }];
    let work = Work::Render(Frame { size: [64; 2], samples: 1, format: Format::Float, background: [0.0; 4], draws });
    let mut job = Job { text: format!("{PLANES} @fragment fn paint{fragment}"), work, ..scenes::lit(SIZE, 1, 2) };
    job.resources
        .extend([noise(smalti::TextureKind::D2, Format::Depth, [8, 8, 1], 1), Data::Sampler([true, false, true])]);
    let Some([ours, theirs]) = both(&job) else { return };
    assert!(HashSet::<_>::from_iter(&theirs).len() > 4, "{fragment}");
    let wrong: Vec<_> = (0..ours.len()).filter(|&at| !are_close(ours[at], theirs[at], tolerance)).collect();
    let first = wrong.first().map(|&at| (at, f32::from_bits(ours[at]), f32::from_bits(theirs[at])));
    assert!(wrong.is_empty(), "{fragment}: {} differ, first {first:?}", wrong.len());
}

#[track_caller]
fn assert_colors_agree(color: &str, tolerance: f32) {
    assert_fragments_agree(&format!("(in: In) -> @location(0) vec4f {{ {color}; }}"), tolerance);
}

#[test]
fn inputs_of_fragments_agree() {
    assert_colors_agree("return in.at", 1e-5);
    assert_colors_agree("return vec4(in.uv, in.screen)", 1e-5);
    let numbers = "(in: In, @builtin(primitive_index) primitive: u32) -> @location(0) vec4f {
        return vec4f(vec4(in.numbers, u32(in.is_front), primitive)); }";
    assert_fragments_agree(numbers, 0.0);
}

#[test]
fn derivatives_agree() {
    // The first is computed again for the neighbours, and the second needs quads.
    for value in ["in.uv * in.uv.yx", "in.screen * in.at.yx / 64"] {
        assert_colors_agree(&format!("let v = {value}; return vec4(dpdxFine(v), dpdyFine(v))"), 1e-5);
        assert_colors_agree(&format!("let v = {value}; return fwidthFine(v).xyxy"), 1e-5);
    }
    // WGSL leaves open where in the quad these are taken, so the value is linear.
    let coarse = "vec4(dpdx(v) + dpdxCoarse(v), dpdy(v) + dpdyCoarse(v), fwidth(v), fwidthCoarse(v))";
    assert_colors_agree(&format!("let v = in.screen.x * 9 + in.screen.y * 5; return {coarse}"), 1e-4);
}

/// The two may take a level of detail from different pixels of a quad.
#[test]
fn samples_with_implicit_levels_agree() {
    for sample in [
        "textureSample(albedo, trilinear, in.uv / 8)",
        "vec4(textureSampleCompare(shadows, less, in.uv, 0.5))",
        "textureSampleBias(albedo, trilinear, in.screen / 4, 2)",
    ] {
        assert_colors_agree(&format!("return {sample}"), 0.02);
    }
}

#[test]
fn discard_depth_and_sample_mask_agree() {
    let stripes = "u32(in.at.x + in.at.y) % 3 == in.numbers.y";
    assert_colors_agree(&format!("if {stripes} {{ discard; }} return vec4(in.uv, in.screen)"), 1e-5);
    let deep = format!(
        "(in: In) -> Deep {{ return Deep(vec4(in.uv, in.screen), select(0.5 + f32(in.numbers.y) / 4, 0.1, {stripes})); }}"
    );
    assert_fragments_agree(&deep, 1e-5);
    let masked = format!(
        "(in: In, @builtin(sample_mask) mask: u32) -> Masked {{ return Masked(vec4(in.uv, f32(mask), 1), u32({stripes})); }}
        struct Masked {{ @location(0) color: vec4f, @builtin(sample_mask) mask: u32 }}"
    );
    assert_fragments_agree(&masked, 1e-5);
}

#[track_caller]
fn assert_scene_agrees(job: &Job) {
    let Some([ours, theirs]) = both(job) else { return };
    assert!(HashSet::<_>::from_iter(&theirs).len() > 500, "the picture is nearly blank");
    assert_eq!(share_apart(&ours, &theirs, 3), 0.0);
}

#[test]
fn fur_agrees() {
    assert_scene_agrees(&scenes::fur(&device(), SIZE, 1, 3_000.0));
}

#[test]
fn culled_meshlets_agree() {
    for samples in [1, 4] {
        assert_scene_agrees(&scenes::meshlets(SIZE, samples, 3, 6));
    }
}

#[test]
fn lit_textured_scene_agrees() {
    assert_scene_agrees(&scenes::lit(SIZE, 1, 8));
}
