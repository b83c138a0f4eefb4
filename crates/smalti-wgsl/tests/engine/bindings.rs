use smalti::*;
use smalti_wgsl::{Resource, Resources};

use crate::support::*;

#[test]
fn resources_that_do_not_fit_are_refused_when_the_pipeline_is_made() {
    let device = device();
    let plane = |format| device.texture(&TextureDescriptor::new_2d(format, 4, 4)).unwrap();
    let color = plane(PixelFormat::Rgba8Unorm);
    let cube = TextureDescriptor::new_cube(PixelFormat::Rgba8Unorm, 4);
    let points = device.buffer("points", [[0f32; 3]; 8]).unwrap();
    let bytes = device.buffer("bytes", [0u8; 16]).unwrap();
    let sampler = device.sampler(&SamplerDescriptor::default()).unwrap();
    let cases: [(&str, &str, Resource, &str); 10] = [
        ("var<storage> it: array<vec3f>", "it[0]", (&points).into(), "16 bytes apart, and is given elements of 12"),
        ("var<uniform> it: mat4x4f", "it", Constant([0f32; 9]).into(), "needs 64 bytes, and is given 48"),
        ("var<storage, read_write> it: u32", "it", Constant(0u32).into(), "is given a constant"),
        ("var<uniform> it: u32", "it", (&bytes.slice(1..)).into(), "multiple of 4"),
        ("var it: texture_2d<u32>", "textureDimensions(it)", (&color).into(), "format Rgba8Unorm"),
        ("var it: texture_depth_2d", "textureDimensions(it)", (&color).into(), "format Rgba8Unorm"),
        ("var it: texture_2d<f32>", "textureDimensions(it)", (&device.texture(&cube).unwrap()).into(), "kind Cube"),
        ("var it: texture_multisampled_2d<f32>", "textureDimensions(it)", (&color).into(), "1 samples"),
        (
            "var it: texture_storage_2d<r32float, write>",
            "textureDimensions(it)",
            color.writable(0).into(),
            "Rgba8Unorm",
        ),
        ("var it: texture_2d<f32>", "textureDimensions(it)", (&sampler).into(), "is given a sampler"),
    ];
    for (declaration, usage, resource, reason) in cases {
        let text = format!(
            "@group(1) @binding(2) {declaration}; @compute @workgroup_size(1) fn main() {{ let used = {usage}; }}"
        );
        let function = library(&text).function("main").unwrap();
        let pipeline =
            |resources| device.compute_pipeline(&ComputePipelineDescriptor::new(function.with_resources(resources)));
        let resources = Resources::new().with("it", resource);
        assert_mentions(
            pipeline(resources.clone()).unwrap_err(),
            &["`main`", "`it: ", "@group(1) @binding(2)", reason],
        );
        assert_mentions(dispatch(&device, &function, resources, 1).unwrap_err(), &[reason]);
        assert_mentions(pipeline(Resources::new()).unwrap_err(), &["is not bound"]);
    }
}

#[test]
fn encoder_replaces_the_resources_of_a_function_one_by_one() {
    let text =
        "@group(0) @binding(1) var<uniform> added: u32; @compute @workgroup_size(1) fn main() { data[0] += added; }";
    let device = device();
    let function = kernel(text, |plain| plain);
    assert!(function.bindings().eq([("data", Some([0, 0])), ("added", Some([0, 1]))]));
    let data = device.buffer("data", [0u32]).unwrap();
    let function = function.with_resources(Resources::new().with("data", &data).with("added", Constant(1u32)));
    dispatch(&device, &function, Resources::new(), 1).unwrap();
    dispatch(&device, &function, Resources::new().with((0, 1), Constant(10u32)), 1).unwrap();
    assert_eq!(data.to_vec(), [11]);
}

#[test]
fn stages_that_do_not_fit_are_refused_when_the_pipeline_is_made() {
    let library = library(
        "struct Out { @builtin(position) position: vec4f, @location(1) uv: vec2f }
        @vertex fn corner() -> Out { return Out(); }
        @vertex fn fetched(@location(0) position: vec4f) -> @builtin(position) vec4f { return position; }
        @fragment fn fits(@location(1) uv: vec2f) -> @location(0) vec4f { return uv.xyxy; }
        @fragment fn elsewhere(@location(0) uv: vec2f) -> @location(0) vec4f { return uv.xyxy; }
        @fragment fn longer(@location(1) uv: vec3f) -> @location(0) vec4f { return uv.xyxy; }
        @fragment fn whole() -> @location(0) u32 { return 1; }",
    );
    let pipeline = |vertex, fragment| {
        let stages = RenderPipelineDescriptor::vertex(library.function(vertex).unwrap(), VertexLayout::default());
        device().render_pipeline(&stages.fragment(library.function(fragment).unwrap()).color(PixelFormat::Rgba8Unorm))
    };
    pipeline("corner", "fits").unwrap();
    assert_mentions(
        pipeline("corner", "elsewhere").unwrap_err(),
        &["@location(0) in `elsewhere`, but not in `corner`"],
    );
    assert_mentions(pipeline("corner", "longer").unwrap_err(), &["3 x Float at @location(1)"]);
    assert_mentions(pipeline("corner", "whole").unwrap_err(), &["Rgba8Unorm"]);
    assert_mentions(pipeline("fetched", "whole").unwrap_err(), &["the shader takes 4"]);
    assert_mentions(pipeline("fits", "fits").unwrap_err(), &["`fits` is for the fragment stage"]);
}
