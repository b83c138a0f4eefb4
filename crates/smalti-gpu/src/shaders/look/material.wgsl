// A material's numbers and textures, and the base colour.

// How a slot uses its texture.
struct Map {
    // The columns of the transform of the coordinates.
    turn: vec4f,
    shift: vec2f,
    uv_set: u32,
    // The most samples along a stretched footprint.
    anisotropy: f32,
}

// As `upload/materials.rs` writes it.
struct Material {
    emissive: vec3f,
    ior: f32,
    reflectance: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    absorption: vec3f,
    thickness: f32,
    cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    transmission: f32,
    maps: array<Map, SLOTS>,
}

// Each slot has a function `NAME_texel(uvs)`, which gives 1 if the slot is empty, and the constants `NAME_SLOT` and
// `HAS_NAME_MAP`. `pipeline/source.rs` writes them, and the bindings of the textures.
@group(3) @binding(0) var<uniform> material: Material;

// The columns are the coordinates in a map, and their changes in x and in y.
fn place_in(map: Map, uvs: Uvs) -> mat3x2f {
    let turn = mat2x2(map.turn.xy, map.turn.zw);
    let is_second = map.uv_set != 0;
    return mat3x2(
        turn * select(uvs.at.xy, uvs.at.zw, is_second) + map.shift,
        turn * select(uvs.dx.xy, uvs.dx.zw, is_second),
        turn * select(uvs.dy.xy, uvs.dy.zw, is_second),
    );
}

// Drivers are free to filter a stretched footprint as they like, so the taps are placed here, as on the CPU.
fn sample_map(picture: texture_2d<f32>, filtering: sampler, map: Map, uvs: Uvs) -> vec4f {
    let uv = place_in(map, uvs);
    let size = vec2f(textureDimensions(picture));
    let across = dot(uv[1] * size, uv[1] * size);
    let down = dot(uv[2] * size, uv[2] * size);
    let major = max(max(across, down), MIN_NORMAL_FLOAT);
    let ratio = clamp(sqrt(major / max(min(across, down), 1.0)), 1.0, map.anisotropy);
    let level = 0.5 * log2(major) - log2(ratio);
    let line = select(uv[2], uv[1], across > down) * (1.0 - 1.0 / ratio);
    let taps = clamp(u32(ceil(ratio)), 1, 16);
    var sum = vec4f();
    for (var tap = 0u; tap < taps; tap++) {
        let along = f32(tap) / max(f32(taps - 1), 1.0) - 0.5;
        sum += textureSampleLevel(picture, filtering, uv[0] + line * along, level);
    }
    return sum / f32(taps);
}

// With straight alpha, which is 0 where a mask cuts a hole.
fn base_color(in: Varyings, uvs: Uvs) -> vec4f {
    var texel = base_color_texel(uvs);
    if IS_MASKED || IS_BLENDED {
        // Its picture is premultiplied.
        texel = vec4(min(texel.rgb / max(texel.a, 1e-6), vec3(1.0)), texel.a);
    }
    var color = in.tint * select(texel, vec4(1.0, 1.0, 1.0, texel.a), REPLACES_COLOR);
    color.r += dot(in.extra$EXTRA, vec4(1.0));
    var alpha = 1.0;
    if IS_MASKED {
        alpha = f32(color.a >= material.cutoff);
    } else if IS_BLENDED {
        alpha = saturate(color.a);
    }
    return vec4(color.rgb, alpha * frame.forced_alpha);
}
