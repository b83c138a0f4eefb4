// Lists every sample of the attachments. The aliases `Colors`, `Depths` and `Stencils` and `SAMPLES`, are put in front.

struct Sample {
    color: vec4f,
    resolved: vec4f,
    depth: f32,
    stencil: u32,
}

@group(0) @binding(0) var<storage, read_write> list: array<Sample>;
@group(0) @binding(1) var colors: Colors;
@group(0) @binding(2) var resolved: texture_2d<f32>;
@group(0) @binding(3) var depths: Depths;
@group(0) @binding(4) var stencils: Stencils;

@compute @workgroup_size(16, 16)
fn read_back(@builtin(global_invocation_id) at: vec3u) {
    // The third number is a sample, or else level 0.
    list[(at.y * textureDimensions(resolved).x + at.x) * SAMPLES + at.z] = Sample(
        textureLoad(colors, at.xy, at.z),
        textureLoad(resolved, at.xy, 0),
        textureLoad(depths, at.xy, at.z),
        textureLoad(stencils, at.xy, at.z).x,
    );
}
