// The mesh stage, for triangles, for lines and points, or for markers.

struct Triangle {
    @builtin(triangle_indices) corners: vec3u,
}

struct Made {
    @builtin(vertices) vertices: array<Varyings, MAX_VERTICES>,
    @builtin(primitives) triangles: array<Triangle, MAX_TRIANGLES>,
    @builtin(vertex_count) vertex_count: u32,
    @builtin(primitive_count) triangle_count: u32,
}

var<workgroup> made: Made;

fn corners_at(at: u32) -> vec3u {
    return (vec3(words[at]) >> vec3u(0, 8, 16)) & vec3u(255);
}

// Joins each four vertices into two triangles.
fn make_quads(quads: u32, thread: u32) {
    for (var triangle = thread; triangle < 2 * quads; triangle += THREADS) {
        made.triangles[triangle].corners = triangle / 2 * 4 + triangle % 2 + vec3u(0, 1, 2);
    }
    if thread == 0 {
        made.vertex_count = 4 * quads;
        made.triangle_count = 2 * quads;
    }
}

#if TRIANGLES
// In pixels, with y up; `FAR` for a vertex that is too far out to be tested.
var<workgroup> on_screen: array<vec2f, MAX_VERTICES>;

// It errs on the side of keeping, since the rasteriser snaps corners before it decides.
fn may_show(corners: vec3u) -> bool {
    let a = on_screen[corners.x];
    let b = on_screen[corners.y];
    let c = on_screen[corners.z];
    let start = min(min(a, b), c);
    let end = max(max(a, b), c);
    let area = ((b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y)) * select(1.0, -1.0, MIRRORED);
    let is_back = HIDES_BACKS && area < -4.0 * SNAP_ERROR * (dot(end - start, vec2(1.0)) + SNAP_ERROR);
    return end.x == FAR || (holds_sample(start, end) && !is_back);
}

// Lists the triangles that may show, and counts them. Those that are dropped leave no gap: on lavapipe,
// `cull_primitive` takes others with them.
fn make_triangles(list: u32, triangles: u32, thread: u32) -> u32 {
#if CULLS_PRIMITIVES
    if thread < 8 {
        atomicStore(&survivors[thread], 0u);
    }
    workgroupBarrier();

    for (var triangle = thread; triangle < triangles; triangle += THREADS) {
        if may_show(corners_at(list + triangle)) {
            atomicOr(&survivors[triangle / THREADS], 1u << thread);
        }
    }
    workgroupBarrier();

    var kept = 0u;
    for (var first = 0u; first < triangles; first += THREADS) {
        let bits = atomicLoad(&survivors[first / THREADS]);
        if ((bits >> thread) & 1) != 0 {
            made.triangles[kept + rank(bits, thread)].corners = corners_at(list + first + thread);
        }
        kept += countOneBits(bits);
    }
    return kept;
#else
    for (var triangle = thread; triangle < triangles; triangle += THREADS) {
        made.triangles[triangle].corners = corners_at(list + triangle);
    }
    return triangles;
#end
}

@mesh(made) @payload(launch) @workgroup_size(THREADS)
fn make(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let item = items[launch.item];
    let record = launch.records[group.x];
    let start = item.address + words[record + RECORD_START];
    let vertices = words[record + RECORD_VERTICES];
    let triangles = words[record + RECORD_PRIMITIVES];
    let seed = words[record + RECORD_SEED];
    for (var vertex = thread; vertex < vertices; vertex += THREADS) {
        let out = vertex_at(item, start + vertex * STRIDE, seed);
        made.vertices[vertex] = out;
#if CULLS_PRIMITIVES
        let is_near = all(abs(out.clip.xy) < vec2(2.0 * out.clip.w));
        on_screen[vertex] = select(vec2(FAR), in_pixels(out.clip.xy / out.clip.w), is_near);
#end
    }
    let kept = make_triangles(start + vertices * STRIDE, triangles, thread);
    if thread == 0 {
        made.vertex_count = select(vertices, 0u, kept == 0);
        made.triangle_count = kept;
        count(VERTICES_READ, vertices);
        count(PRIMITIVES, triangles);
        count(PRIMITIVES_CULLED, triangles - kept);
    }
}
#end

#if QUADS
// With four vertices for each primitive, a meshlet takes several groups.
@mesh(made) @payload(launch) @workgroup_size(THREADS)
fn make(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let item = items[launch.item];
    let record = launch.records[group.x / GROUPS_PER_MESHLET];
    let start = item.address + words[record + RECORD_START];
    let primitives = words[record + RECORD_PRIMITIVES];
    let first = min(group.x % GROUPS_PER_MESHLET * (MAX_VERTICES / 4), primitives);
    let quads = min(primitives - first, MAX_VERTICES / 4);
    let list = start + words[record + RECORD_VERTICES] * STRIDE + first;
    for (var vertex = thread; vertex < 4 * quads; vertex += THREADS) {
        let ends = start + corners_at(list + vertex / 4).xy * STRIDE;
        made.vertices[vertex] = quad_corner(item, ends, vertex % 4, words[record + RECORD_SEED]);
    }
    make_quads(quads, thread);
    if thread == 0 {
        count(VERTICES_READ, 4 * quads);
        count(PRIMITIVES, quads);
    }
}
#end

#if MARKERS
const BOX_COLOR = vec4(0.0, 0.25, 1.0, 1.0);
const AXIS_COLOR = vec4(1.0, 0.1, 0.0, 1.0);
// Lines 0 to 11 are the edges of the box, four along each axis.
const AXIS_LINE = 12u;

@mesh(made) @payload(launch) @workgroup_size(THREADS)
fn make(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let clip_from_mesh = items[launch.item].clip_from_mesh;
    let record = launch.records[group.x];
    let low = vector_at(record + RECORD_MIN);
    let high = vector_at(record + RECORD_MAX);
    let first = select(AXIS_LINE, 0u, MARKS_BOXES);
    let lines = AXIS_LINE + u32(MARKS_CONES && float_at(record + RECORD_CUTOFF) < 1.0) - first;
    for (var vertex = thread; vertex < 4 * lines; vertex += THREADS) {
        let line = first + vertex / 4;
        var ends = array(mix(low, high, 0.5), vec3f());
        ends[1] = ends[0] + vector_at(record + RECORD_AXIS) * (0.5 * distance(low, high));
        if line != AXIS_LINE {
            // The corner's other two bits go around that of the line's axis.
            let along = 1u << (line / 4);
            let corner = ((line % 4) & (along - 1)) | (((line % 4) & ~(along - 1)) << 1);
            ends = array(box_corner(low, high, corner), box_corner(low, high, corner | along));
        }
        let start = clip_from_mesh * vec4(ends[0], 1.0);
        let end = clip_from_mesh * vec4(ends[1], 1.0);
        let clip = shifted(select(start, end, vertex % 4 >= 2), beside_line(start, end, vertex));
        made.vertices[vertex] = Varyings(clip, select(BOX_COLOR, AXIS_COLOR, line == AXIS_LINE));
    }
    make_quads(lines, thread);
}

@fragment
fn shade(in: Varyings) -> @location(0) vec4f {
    return in.tint;
}
#end
