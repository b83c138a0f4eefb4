// The hair of the `fur` example: a task grows the strands of one tile, and mesh groups turn them into ribbons.
enable wgpu_mesh_shader;
enable subgroups;

const STRANDS_IN_TILE = 64u;
const STRANDS_IN_MESH = 16u;
// A ribbon has four pairs of vertices, and so six triangles.
const STRAND_VERTICES = 8u;
const STRAND_TRIANGLES = 6u;
const MESH_VERTICES = STRANDS_IN_MESH * STRAND_VERTICES;
const MESH_TRIANGLES = STRANDS_IN_MESH * STRAND_TRIANGLES;
// A tile that is nearer than this grows all its strands.
const FULL_DETAIL_DISTANCE = 4.0;
const MIN_DETAIL = 0.06;
const TOWARD_SUN = vec3(-0.55, 0.7, 0.45);
const HAZE = vec3(0.55, 0.68, 0.82);
const VISIBILITY = 17.0;

// Half the width of a strand at full detail, for a length of 1.
override thinness = 0.016;

struct Camera { clip_from_world: mat4x4f, eye: vec3f }

// The host packs its vectors without the gap that a `vec3f` has.
alias Packed = array<f32, 3>;
struct Corner { position: Packed, normal: Packed, color: Packed }
struct Tile { corners: array<Corner, 3>, strands: f32, length: f32, first_strand: u32 }

@group(0) @binding(0) var<uniform> camera: Camera;
@group(0) @binding(1) var<storage> tiles: array<Tile>;

// The control points of a quadratic curve, with its colour in their gaps.
struct Strand { root: vec3f, red: f32, bend: vec3f, green: f32, tip: vec3f, blue: f32 }
struct Tuft { strands: array<Strand, STRANDS_IN_TILE>, count: u32, half_width: f32 }

var<task_payload> tuft: Tuft;

// Smalti replaces its calls. With bounds, ribbons are built only in the tiles of the picture that may show them.
fn smalti_box_bounds(group: u32, clip_from_box: mat4x4f, low: vec3f, high: vec3f) {}

fn unpack(packed: Packed) -> vec3f {
    return vec3(packed[0], packed[1], packed[2]);
}

fn random(seed: u32, nth: u32) -> f32 {
    var mixed = (seed * 16 + nth + 1) * 0x9e3779b1;
    mixed = (mixed ^ (mixed >> 15)) * 0x85ebca6b;
    return f32(((mixed ^ (mixed >> 13)) * 0xc2b2ae35) >> 8) / 16777216.0;
}

fn noise(point: vec2f) -> f32 {
    let cell = u32(i32(floor(point.x) + floor(point.y) * 1021));
    let part = smoothstep(vec2(0.0), vec2(1.0), fract(point));
    let top = mix(random(cell, 0), random(cell + 1, 0), part.x);
    return mix(top, mix(random(cell + 1021, 0), random(cell + 1022, 0), part.x), part.y);
}

fn is_in_view(low: vec3f, high: vec3f) -> bool {
    let rows = transpose(camera.clip_from_world);
    let sides = mat4x4f(rows[3] + rows[0], rows[3] - rows[0], rows[3] + rows[1], rows[3] - rows[1]);
    let slopes = mat4x3f(abs(sides[0].xyz), abs(sides[1].xyz), abs(sides[2].xyz), abs(sides[3].xyz));
    return all(vec4(low + high, 2) * sides + (high - low) * slopes >= vec4(0.0));
}

fn blend(a: Packed, b: Packed, c: Packed, place: vec2f) -> vec3f {
    return mix(unpack(a), mix(unpack(b), unpack(c), place.y), place.x);
}

fn grow_strand(tile: Tile, seed: u32) -> Strand {
    let corners = tile.corners;
    let place = vec2(sqrt(random(seed, 1)), random(seed, 2));
    let root = blend(corners[0].position, corners[1].position, corners[2].position, place);
    let normal = blend(corners[0].normal, corners[1].normal, corners[2].normal, place);
    // Neighbours lean the same way, which makes locks.
    let lock = (root.xy + root.z * 0.7) * 7;
    let comb = vec3(noise(lock) - 0.5, -0.2, noise(lock + 40) - 0.5) * 1.6;
    let frizz = (vec3(random(seed, 3), random(seed, 4), random(seed, 5)) - 0.5) * 0.7;
    let reach = (0.6 + 0.4 * random(seed, 6)) * tile.length;
    let shade = (0.7 + 0.5 * random(seed, 7)) * (0.65 + 0.4 * dot(normal, TOWARD_SUN));
    let color = blend(corners[0].color, corners[1].color, corners[2].color, place) * shade;
    let bend = root + normalize(normal) * (reach * 0.55);
    return Strand(root, color.r, bend, color.g, root + normalize(normal + comb + frizz) * reach, color.b);
}

// No hair grows on a tile that is out of view, and fewer but wider strands grow on a far one.
@task @payload(tuft) @workgroup_size(STRANDS_IN_TILE)
fn grow(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) index: u32,
) -> @builtin(mesh_task_size) vec3u {
    let tile = tiles[group.x];
    let a = unpack(tile.corners[0].position);
    let b = unpack(tile.corners[1].position);
    let c = unpack(tile.corners[2].position);
    let nearness = FULL_DETAIL_DISTANCE * FULL_DETAIL_DISTANCE / dot(a - camera.eye, a - camera.eye);
    let detail = clamp(nearness, MIN_DETAIL, 1.0);
    let half_width = tile.length * thinness / sqrt(detail);
    let reach = tile.length + half_width;
    var count = 0u;
    if is_in_view(min(min(a, b), c) - reach, max(max(a, b), c) + reach) {
        count = u32(ceil(tile.strands * detail - random(tile.first_strand, 0)));
    }
    if index == 0 {
        tuft.count = count;
        tuft.half_width = half_width;
    }
    if index < count {
        let strand = grow_strand(tile, tile.first_strand + index);
        tuft.strands[index] = strand;
        // A curve stays between its control points, and Smalti's subgroups are as large as these meshes.
        let low = subgroupMin(min(min(strand.root, strand.bend), strand.tip)) - 2 * half_width;
        let high = subgroupMax(max(max(strand.root, strand.bend), strand.tip)) + 2 * half_width;
        if index % STRANDS_IN_MESH == 0 {
            smalti_box_bounds(index / STRANDS_IN_MESH, camera.clip_from_world, low, high);
        }
    }
    return vec3((count + STRANDS_IN_MESH - 1) / STRANDS_IN_MESH, 1, 1);
}

// A pixel's centre often misses so thin a triangle; values from outside it would exaggerate its colours.
struct Hair {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) tangent: vec3f,
    @location(2) @interpolate(perspective, centroid) color: vec3f,
}
struct Triangle { @builtin(triangle_indices) corners: vec3u }
struct Ribbons {
    @builtin(vertices) vertices: array<Hair, MESH_VERTICES>,
    @builtin(primitives) triangles: array<Triangle, MESH_TRIANGLES>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) triangle_count: u32,
}

var<workgroup> ribbons: Ribbons;

// A thread for each vertex. The ribbons face the eye.
@mesh(ribbons) @payload(tuft) @workgroup_size(MESH_VERTICES)
fn build_ribbons(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let first = group.x * STRANDS_IN_MESH;
    let count = min(tuft.count - first, STRANDS_IN_MESH);
    if index == 0 {
        ribbons.vertex_count = count * STRAND_VERTICES;
        ribbons.triangle_count = count * STRAND_TRIANGLES;
    }
    if index < count * STRAND_VERTICES {
        let strand = tuft.strands[first + index / STRAND_VERTICES];
        let t = f32(index / 2 % 4) / 3;
        let start = mix(strand.root, strand.bend, t);
        let end = mix(strand.bend, strand.tip, t);
        let centre = mix(start, end, t);
        let tangent = normalize(end - start);
        let width = (f32(index % 2) * 2 - 1) * (1 - 0.85 * t * t) * tuft.half_width;
        let position = centre + normalize(cross(tangent, centre - camera.eye)) * width;
        let color = vec3(strand.red, strand.green, strand.blue) * (0.1 + 0.9 * t);
        ribbons.vertices[index] = Hair(camera.clip_from_world * vec4(position, 1), position, tangent, color);
    }
    if index < count * STRAND_TRIANGLES {
        let corner = index / STRAND_TRIANGLES * STRAND_VERTICES + index % STRAND_TRIANGLES;
        ribbons.triangles[index].corners = corner + vec3(0u, 1, 2);
    }
}

// The pixel for light that comes from this distance.
fn tone_map_with_fog(light: vec3f, depth: f32) -> vec4f {
    return vec4(mix(1 - exp(-light), HAZE, smoothstep(0.2 * VISIBILITY, VISIBILITY, depth)), 1);
}

// Kajiya and Kay's model: a strand is a thin cylinder, so its light depends only on its tangent.
@fragment
fn shade_hair(hair: Hair) -> @location(0) vec4f {
    let halfway = normalize(normalize(camera.eye - hair.position) + TOWARD_SUN);
    let sheen = pow(length(cross(hair.tangent, halfway)), 90.0);
    let diffuse = 0.7 + 1.6 * length(cross(hair.tangent, TOWARD_SUN));
    return tone_map_with_fog(hair.color * diffuse + (hair.color + 0.15 * length(hair.color)) * sheen, 1 / hair.clip.w);
}

struct Skin {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
}

@vertex
fn place_skin(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) color: vec3f) -> Skin {
    return Skin(camera.clip_from_world * vec4(position, 1), position, normal, color);
}

@fragment
fn shade_skin(skin: Skin) -> @location(0) vec4f {
    let normal = normalize(skin.normal);
    let highlight = pow(max(dot(normal, normalize(TOWARD_SUN + normalize(camera.eye - skin.position))), 0.0), 60.0);
    let sun = (skin.color + 0.4 * highlight) * max(dot(normal, TOWARD_SUN), 0.0) * vec3(2.2, 1.95, 1.6);
    let sky = mix(vec3(0.1, 0.08, 0.07), vec3(0.3, 0.4, 0.6), 0.5 + 0.5 * normal.y);
    return tone_map_with_fog(sun + skin.color * sky, 1 / skin.clip.w);
}
