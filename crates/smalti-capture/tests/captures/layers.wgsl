// Flat rectangles in a picture of 64 x 64 pixels, and a kernel that inverts it.

struct Layer {
    // Left, top, right and bottom.
    rectangle: vec4f,
    color: vec4f,
    depth: f32,
}

@group(0) @binding(0) var<uniform> layer: Layer;

@vertex
fn place(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    let pixel = select(layer.rectangle.xy, layer.rectangle.zw, vec2((corner & 1u) == 1u, corner >= 2u));
    return vec4f(pixel.x / 32.0 - 1.0, 1.0 - pixel.y / 32.0, layer.depth, 1.0);
}

@fragment
fn paint() -> @location(0) vec4f {
    return layer.color;
}

@group(1) @binding(0) var picture: texture_2d<f32>;
@group(1) @binding(1) var negative: texture_storage_2d<rgba8unorm, write>;
@group(1) @binding(2) var<storage, read_write> lit: array<atomic<u32>, 3>;

@compute @workgroup_size(8, 8)
fn invert(@builtin(global_invocation_id) id: vec3u) {
    let color = textureLoad(picture, id.xy, 0).rgb;
    textureStore(negative, id.xy, vec4f(1.0 - color, 1.0));
    for (var channel = 0; channel < 3; channel++) {
        if color[channel] > 0.9 {
            atomicAdd(&lit[channel], 1u);
        }
    }
}
