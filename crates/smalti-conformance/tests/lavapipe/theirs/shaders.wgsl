enable wgpu_mesh_shader;

const MESH_TRIANGLES = 8u;
const OBJECT_MESHES = 2u;

struct Vertex {
    clip: vec4f,
    color: vec4f,
}

struct VertexOutput {
    @builtin(position) clip: vec4f,
    @location(0) color: vec4f,
}

struct Triangle {
    @builtin(triangle_indices) corners: vec3u,
}

struct Mesh {
    @builtin(vertices) vertices: array<VertexOutput, 3 * MESH_TRIANGLES>,
    @builtin(primitives) triangles: array<Triangle, MESH_TRIANGLES>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) triangle_count: u32,
}

@group(0) @binding(0) var<storage> vertices: array<Vertex>;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var filtering: sampler;

var<task_payload> first_mesh: u32;
var<workgroup> made: Mesh;

@vertex
fn place(@builtin(vertex_index) index: u32) -> VertexOutput {
    return VertexOutput(vertices[index].clip, vertices[index].color);
}

@task @payload(first_mesh) @workgroup_size(1)
fn launch(@builtin(workgroup_id) group: vec3u) -> @builtin(mesh_task_size) vec3u {
    first_mesh = group.x * OBJECT_MESHES;
    return vec3(OBJECT_MESHES, 1, 1);
}

@mesh(made) @payload(first_mesh) @workgroup_size(1)
fn cut(@builtin(workgroup_id) group: vec3u) {
    let first = (first_mesh + group.x) * MESH_TRIANGLES;
    var kept = 0u;
    for (var triangle = first; triangle < min(first + MESH_TRIANGLES, arrayLength(&vertices) / 3); triangle++) {
        if triangle % 3 != 2 {
            for (var corner = 0u; corner < 3; corner++) {
                let vertex = vertices[3 * triangle + corner];
                made.vertices[3 * kept + corner] = VertexOutput(vertex.clip, vertex.color);
            }
            made.triangles[kept].corners = 3 * kept + vec3u(0, 1, 2);
            kept++;
        }
    }
    made.vertex_count = 3 * kept;
    made.triangle_count = kept;
}

@fragment
fn paint(fragment: VertexOutput) -> @location(0) vec4f {
    return fragment.color;
}

@fragment
fn textured(fragment: VertexOutput) -> @location(0) vec4f {
    let at = fragment.color.xy;
    return textureSampleGrad(picture, filtering, at, dpdxFine(at), dpdyFine(at));
}
