// From the words of a vertex to what the rasteriser takes. Both renderers use it.

// One piece of one instance, as `frame/item.rs` writes it.
struct Item {
    clip_from_mesh: mat4x4f,
    view_from_mesh: mat4x4f,
    normal_matrix: mat3x3f,
    tangent_matrix: mat3x3f,
    section: mat3x4f,
    eye: vec4f,
    tint: vec4f,
    point_sizes: vec3f,
    reach: f32,
    tolerance: vec2f,
    handedness: f32,
    stretch: f32,
    // Where the piece's vertices start among the words, and where its list of meshlets or indices does.
    address: u32,
    list: u32,
    count: u32,
    id: u32,
    // 0 if the mesh has too few meshlets for them to be tested singly.
    is_tested: u32,
}

@group(1) @binding(0) var<storage> items: array<Item>;
@group(2) @binding(0) var<storage> words: array<u32>;

fn float_at(at: u32) -> f32 {
    return bitcast<f32>(words[at]);
}

fn vector_at(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3(words[at], words[at + 1], words[at + 2]));
}

fn pair_at(at: u32) -> vec2f {
#if HALF_PAIRS
    return unpack2x16float(words[at]);
#else
    return vec2(float_at(at), float_at(at + 1));
#end
}

fn direction_of(word: u32) -> vec3f {
    return vec3f(bitcast<vec3i>(vec3(word << 21, (word << 10) & 0xffe00000, word & 0xffc00000))) * 0x1p-31f;
}

fn meshlet_color(seed: u32) -> vec3f {
    let first = seed * 0x9e3779b1;
    let hash = (first ^ (first >> 15)) * 0x85ebca6b;
    let root = vec3f((vec3(hash) >> vec3u(8, 16, 24)) & vec3u(255)) * (0.7 / 255.0) + 0.3;
    return root * root;
}

// How far from the middle of a line one of its four corners lies, in pixels. Bit 0 of a corner is its side, and bit 1
// its end. A line is one pixel thick along its minor axis, which holds even if an end lies behind the eye.
fn beside_line(start: vec4f, end: vec4f, corner: u32) -> vec2f {
    let along = abs(end.xy * start.w - start.xy * end.w) * frame.size;
    return select(vec2(1.0, 0.0), vec2(0.0, 1.0), along.x >= along.y) * (f32(corner & 1) - 0.5);
}

fn shifted(clip: vec4f, pixels: vec2f) -> vec4f {
    return vec4(clip.xy + pixels * (2.0 / frame.size) * clip.w, clip.zw);
}

#if !MARKERS
fn vertex_at(item: Item, at: u32, seed: u32) -> Varyings {
    let point = vec4(vector_at(at), 1.0);
    var out: Varyings;
    out.clip = item.clip_from_mesh * point;
    out.point = (item.view_from_mesh * point).xyz;
    out.tint = item.tint;
#if HAS_COLOR
    let color = vec4(unpack2x16unorm(words[at + COLOR]), unpack2x16unorm(words[at + COLOR + 1]));
    out.tint *= select(color, vec4(1.0, 1.0, 1.0, color.a), REPLACES_COLOR);
#end
#if COLORS_MESHLETS
    out.tint = vec4(meshlet_color(seed), out.tint.a);
#end
#if HAS_NORMAL
    out.normal = item.normal_matrix * direction_of(words[at + NORMAL]);
#end
#if HAS_TANGENT
    let tangent = words[at + TANGENT];
    let handedness = select(item.handedness, -item.handedness, (tangent & 1) != 0);
    out.tangent = vec4(item.tangent_matrix * direction_of(tangent & ~1u), handedness);
#end
#if HAS_TEXTURES
#if HAS_UV0
    out.uvs = vec4(pair_at(at + UV0), 0.0, 0.0);
#end
#if HAS_UV1
    out.uvs = vec4(out.uvs.xy, pair_at(at + UV1));
#end
#if MULTISAMPLED
    out.uvs_inside = out.uvs;
#end
#end
#if MAPS
    out.id = item.id;
#end
#if PBR
    out.stretch = item.stretch;
#end
#if CUTS
    out.section = point * item.section;
#end
    out.extra$EXTRA = vec4(pair_at(at + EXTRA + 2 * $EXTRA * PAIR), pair_at(at + EXTRA + (2 * $EXTRA + 1) * PAIR));
    return out;
}

// A corner of the two triangles that stand for a line or a point, given the addresses of its ends. An adapter's own
// points have no size, and its lines follow rules of its own.
fn quad_corner(item: Item, ends: vec2u, corner: u32, seed: u32) -> Varyings {
    var out = vertex_at(item, select(ends.x, ends.y, corner >= 2), seed);
    if CORNERS == 1 {
        let size = clamp(item.point_sizes.x / out.clip.w, item.point_sizes.y, item.point_sizes.z);
        out.clip = shifted(out.clip, (vec2f(vec2(corner & 1, corner >> 1)) - 0.5) * size);
    } else {
        let start = item.clip_from_mesh * vec4(vector_at(ends.x), 1.0);
        let end = item.clip_from_mesh * vec4(vector_at(ends.y), 1.0);
        out.clip = shifted(out.clip, beside_line(start, end, corner));
    }
    return out;
}
#end
