// Shaders for a frame that uses every kind of command.

enable wgpu_mesh_shader;

override gain: f32 = 1.0;

struct Corner {
    @builtin(position) position: vec4f,
    @location(0) uv: vec2f,
}

@group(0) @binding(0) var<uniform> shift: vec4f;
@group(0) @binding(1) var pattern: texture_2d<f32>;
@group(0) @binding(2) var filtering: sampler;

@vertex
fn place(@location(0) at: vec2f, @builtin(instance_index) instance: u32) -> Corner {
    return Corner(vec4f(at + shift.xy * f32(instance), 0.5 + 0.2 * at.x, 1.0), at * 3.0);
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
    return textureSample(pattern, filtering, corner.uv) * gain;
}

struct Triangle {
    @builtin(triangle_indices) indices: vec3u,
}

struct Meshlet {
    @builtin(vertices) vertices: array<Corner, 3>,
    @builtin(primitives) primitives: array<Triangle, 1>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) primitive_count: u32,
}

var<workgroup> meshlet: Meshlet;

@mesh(meshlet) @workgroup_size(3)
fn spike(@builtin(local_invocation_index) corner: u32, @builtin(workgroup_id) group: vec3u) {
    let at = vec2f(f32(group.x) * 0.4 - 0.9 + f32(corner) * 0.15, f32(corner & 1u) - 0.9);
    meshlet.vertices[corner] = Corner(vec4f(at, 0.1, 1.0), at);
    meshlet.primitives[0].indices = vec3u(0u, 1u, 2u);
    meshlet.vertex_count = 3u;
    meshlet.primitive_count = 1u;
}

@group(0) @binding(3) var<storage, read_write> commands: array<u32>;

@compute @workgroup_size(1)
fn plan() {
    commands[1] = 3u;
    commands[2] = 2u;
}
