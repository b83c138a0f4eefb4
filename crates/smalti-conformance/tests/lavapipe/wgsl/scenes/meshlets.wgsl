// A task culls meshlets by frustum and cone, and a mesh group unpacks each that is left.
enable wgpu_mesh_shader;

const GROUP = 64u;

struct Instance { clip_from_model: mat4x4f, eye: vec3f, tint: vec3f }
struct Meshlet {
    low: vec3f, first_vertex: u32,
    high: vec3f, first_triangle: u32,
    axis: vec3f, cutoff: f32,
    vertex_count: u32, triangle_count: u32,
}
struct Point { position: vec3f, normal: u32 }

@group(0) @binding(0) var<storage> instances: array<Instance>;
@group(0) @binding(1) var<storage> meshlets: array<Meshlet>;
@group(0) @binding(2) var<storage> points: array<Point>;
@group(0) @binding(3) var<storage> triangles: array<u32>;

struct Survivors { instance: u32, meshlets: array<u32, GROUP> }

var<task_payload> survivors: Survivors;
var<workgroup> count: atomic<u32>;

fn smalti_box_bounds(group: u32, clip_from_box: mat4x4f, low: vec3f, high: vec3f) {}

fn is_visible(instance: Instance, meshlet: Meshlet) -> bool {
    let centre = (meshlet.low + meshlet.high) / 2;
    let radius = distance(centre, meshlet.high);
    let rows = transpose(instance.clip_from_model);
    let sides = mat4x4f(rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]);
    let scales = vec4(length(sides[0].xyz), length(sides[1].xyz), length(sides[2].xyz), length(sides[3].xyz));
    let sight = centre - instance.eye;
    return all(vec4(centre, 1) * sides > -radius * scales)
        && dot(sight, meshlet.axis) < meshlet.cutoff * length(sight) + radius;
}

@task @payload(survivors) @workgroup_size(GROUP)
fn cull(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) thread: u32,
) -> @builtin(mesh_task_size) vec3u {
    if thread == 0 {
        survivors.instance = group.y;
        atomicStore(&count, 0);
    }
    workgroupBarrier();
    let index = group.x * GROUP + thread;
    if index < arrayLength(&meshlets) {
        let instance = instances[group.y];
        let meshlet = meshlets[index];
        if is_visible(instance, meshlet) {
            let slot = atomicAdd(&count, 1);
            survivors.meshlets[slot] = index;
            smalti_box_bounds(slot, instance.clip_from_model, meshlet.low, meshlet.high);
        }
    }
    workgroupBarrier();
    return vec3(atomicLoad(&count), 1, 1);
}

struct Vertex { @builtin(position) clip: vec4f, @location(0) normal: vec3f, @location(1) tint: vec3f }
struct Triangle { @builtin(triangle_indices) corners: vec3u }
struct Mesh {
    @builtin(vertices) vertices: array<Vertex, GROUP>,
    @builtin(primitives) triangles: array<Triangle, 124>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) triangle_count: u32,
}

var<workgroup> mesh: Mesh;

@mesh(mesh) @payload(survivors) @workgroup_size(GROUP)
fn unpack(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let instance = instances[survivors.instance];
    let meshlet = meshlets[survivors.meshlets[group.x]];
    if thread == 0 {
        mesh.vertex_count = meshlet.vertex_count;
        mesh.triangle_count = meshlet.triangle_count;
    }
    if thread < meshlet.vertex_count {
        let point = points[meshlet.first_vertex + thread];
        let clip = instance.clip_from_model * vec4(point.position, 1);
        mesh.vertices[thread] = Vertex(clip, unpack4x8snorm(point.normal).xyz, instance.tint);
    }
    for (var at = thread; at < meshlet.triangle_count; at += GROUP) {
        mesh.triangles[at].corners = (vec3(triangles[meshlet.first_triangle + at]) >> vec3(0, 8, 16)) & vec3(255);
    }
}

@fragment
fn paint(vertex: Vertex) -> @location(0) vec4f {
    return vec4(vertex.tint * (0.1 + 0.9 * max(dot(normalize(vertex.normal), vec3(-0.55, 0.7, 0.45)), 0.0)), 1);
}
