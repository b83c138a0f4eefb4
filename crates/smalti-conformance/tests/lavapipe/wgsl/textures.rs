//! The built-in functions of textures.

use smalti::TextureKind::{self, Cube, D2, D2Array, D3};

use super::job::{Data, Format, Image, Job, Work, share_apart};
use super::{both, compare_cases};

/// Lavapipe filters bytes with eight bits of weight, and rounds the result to a byte.
const FILTERED: f32 = 0.012;

const DECLARATIONS: &str = "
    @group(0) @binding(1) var plane: texture_2d<f32>;
    @group(0) @binding(2) var layers: texture_2d_array<f32>;
    @group(0) @binding(3) var cube: texture_cube<f32>;
    @group(0) @binding(4) var volume: texture_3d<f32>;
    @group(0) @binding(5) var whole: texture_2d<u32>;
    @group(0) @binding(6) var signed: texture_2d<i32>;
    @group(0) @binding(7) var depth: texture_depth_2d;
    @group(0) @binding(8) var depths: texture_depth_2d_array;
    @group(0) @binding(9) var linear: sampler;
    @group(0) @binding(10) var nearest: sampler;
    @group(0) @binding(11) var less: sampler_comparison;";

/// No point is near the edge or the centre of a texel, where rounding would choose.
const START: &str = "let at = vec3(id.x % 8, id.x / 8 % 8, id.x / 64);
    let point = (vec3f(at) * vec3(2, 2, 1) - 2.7) / vec3(16, 8, 4); let uv = point.xy;
    let direction = vec3f(at) - vec3(3.37, 3.61, 1.23); let level = f32(id.x % 5) * 0.4; let limit = f32(id.x % 7) / 7.1;";

pub fn noise(kind: TextureKind, format: Format, size: [u32; 3], levels: u32) -> Data {
    let mut random = fastrand::Rng::with_seed(size[2].into());
    let bytes = if format == Format::Depth { 2 } else { 4 };
    let level = |level: u32| {
        let slices = if kind == D3 { size[2] >> level } else { size[2] };
        (0..(size[0] >> level) * (size[1] >> level) * slices * bytes).map(|_| random.u8(..)).collect()
    };
    Data::Texture(Image { kind, format, size, levels: (0..levels).map(level).collect() })
}

fn compare(cases: &str, tolerance: f32) {
    let resources = vec![
        noise(D2, Format::Unorm, [16, 8, 1], 3),
        noise(D2Array, Format::Unorm, [16, 8, 3], 3),
        noise(Cube, Format::Unorm, [8, 8, 6], 3),
        noise(D3, Format::Unorm, [16, 8, 4], 3),
        noise(D2, Format::Uint, [16, 8, 1], 1),
        noise(D2, Format::Sint, [16, 8, 1], 1),
        noise(D2, Format::Depth, [16, 8, 1], 1),
        noise(D2Array, Format::Depth, [16, 8, 2], 1),
        Data::Sampler([true, true, false]),
        Data::Sampler([false; 3]),
        Data::Sampler([true, false, true]),
    ];
    compare_cases(DECLARATIONS, START, &cases.split(';').map(str::trim).collect::<Vec<_>>(), resources, tolerance);
}

/// Mesa 25 measures the level of a subgroup's first thread for all, so that is the same in each group.
#[test]
fn queries_and_integer_reads_are_equal() {
    compare(
        "vec4(textureDimensions(plane), textureDimensions(plane, at.z % 3)); vec4(textureDimensions(volume, 1), textureNumLevels(volume));
        vec4(textureDimensions(cube), textureNumLayers(layers), textureNumLevels(depth)); textureLoad(whole, at.xy, 0);
        textureLoad(signed, vec2i(at.yx), 0)",
        0.0,
    );
}

#[test]
fn reads_and_gathers_agree() {
    compare(
        "textureLoad(plane, at.xy / 2, 1); textureLoad(layers, at.xy, at.z % 3, 0); textureLoad(volume, at, 0);
        vec4(textureLoad(depth, at.xy, 0)); textureGather(1, plane, linear, uv); textureGather(3, layers, nearest, uv, at.z, vec2(1, -2));
        textureGather(0, cube, nearest, direction); textureGather(depth, nearest, uv); textureGatherCompare(depth, less, uv, limit);
        textureGatherCompare(depths, less, uv, at.z, limit, vec2(-1, 3)); textureSampleLevel(plane, nearest, uv, level);
        vec4(textureSampleLevel(depth, nearest, uv, 0)); vec4f(textureGather(2, whole, nearest, uv));
        vec4f(textureGather(0, signed, nearest, uv))",
        1e-6,
    );
}

#[test]
fn filtered_samples_agree() {
    compare(
        "textureSampleLevel(plane, linear, uv, level); textureSampleLevel(plane, linear, uv, level, vec2(3, -8));
        textureSampleLevel(layers, linear, uv, i32(at.z) * 2 - 2, level); textureSampleLevel(cube, linear, direction, level);
        textureSampleLevel(volume, linear, point, level, vec3(1, 0, -1)); textureSampleBaseClampToEdge(plane, linear, uv);
        textureSampleGrad(plane, linear, uv, vec2(0.125, 0), vec2(0, 0.25)); textureSampleGrad(volume, linear, point, vec3(0, 0, 1), vec3f());
        vec4(textureSampleCompareLevel(depth, less, uv, limit)); vec4(textureSampleCompareLevel(depths, less, uv, at.z, limit, vec2(2, 1)))",
        FILTERED,
    );
}

#[test]
fn written_texels_agree() {
    for (format, name, value) in [
        (Format::Unorm, "rgba8unorm", "vec4f(id.xyxy) / vec4(63, 7, 31, -1)"),
        (Format::Uint, "rgba8uint", "id.xyxy * vec4(1, 2, 3, 4)"),
        (Format::Sint, "rgba8sint", "vec4i(id.xyxy) - 30"),
    ] {
        let text = format!(
            "@group(0) @binding(0) var image: texture_storage_2d<{name}, write>;
            @compute @workgroup_size(8, 8) fn main(@builtin(global_invocation_id) id: vec3u) {{
                if id.x % 5 != 0 {{ textureStore(image, textureDimensions(image) - 1 - id.xy, {value}); }}
            }}"
        );
        let resources = vec![Data::Texture(Image { kind: D2, format, size: [64, 8, 1], levels: Vec::new() })];
        let Some([ours, theirs]) = both(&Job { text, resources, work: Work::Compute([8, 1, 1]) }) else { return };
        assert!(theirs.iter().filter(|&&texel| texel != 0).count() > 400);
        assert_eq!(share_apart(&ours, &theirs, u8::from(format == Format::Unorm)), 0.0, "{name}");
    }
}
