// The translucent fragments of a region of the picture, as a linked list for each pixel.

// What a surface adds to the picture, and what it leaves of the picture behind it.
struct TranslucentColor {
    color: vec3f,
    transmittance: vec3f,
}

// The words are depth; red and green; blue and coverage; what passes. A greater layer is nearer.
struct Node {
    layer: array<u32, 4>,
    // A node's place plus one, or 0 at the end.
    next: u32,
}

struct Region {
    origin: vec2u,
    size: vec2u,
}

// The first word of the heads counts the nodes, even those for which there is no room.
fn head_of(region: Region, pixel: vec2u) -> u32 {
    let within = pixel - region.origin;
    return 1 + within.y * region.size.x + within.x;
}

fn pack_layer(translucent: TranslucentColor, depth: f32, coverage: u32) -> array<u32, 4> {
    // The square root keeps more steps for a layer that passes little.
    let transmittance = vec3u(sqrt(saturate(translucent.transmittance)) * 1023.0 + 0.5);
    let color = clamp(translucent.color, vec3f(), vec3(65504.0));
    return array(
        bitcast<u32>(max(depth, 0.0)),
        pack2x16float(color.rg),
        pack2x16float(vec2(color.b, 0.0)) | (coverage << 16),
        transmittance.r | (transmittance.g << 10) | (transmittance.b << 20),
    );
}

fn coverage_of(layer: vec4u) -> u32 {
    return layer.z >> 16;
}

fn unpack_layer(layer: vec4u) -> TranslucentColor {
    let root = vec3f((vec3(layer.w) >> vec3u(0, 10, 20)) & vec3u(1023)) / 1023.0;
    return TranslucentColor(vec3(unpack2x16float(layer.y), unpack2x16float(layer.z & 0xffff).x), root * root);
}

// The depths of the opaque surfaces while layers are gathered, and their colours while layers are flattened.
#if MULTISAMPLED
@group(0) @binding(5) var opaque: texture_multisampled_2d<f32>;
#else
@group(0) @binding(5) var opaque: texture_2d<f32>;
#end
@group(0) @binding(6) var<uniform> region: Region;
