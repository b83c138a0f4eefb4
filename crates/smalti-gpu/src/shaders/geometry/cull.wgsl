// The tests that a meshlet must pass: those of the CPU's object stage, in the same order.

// The fields of a meshlet's record, as `upload/geometry.rs` writes them.
const RECORD_MIN = 0u;
const RECORD_MAX = 3u;
const RECORD_APEX = 6u;
const RECORD_AXIS = 9u;
const RECORD_CUTOFF = 12u;
const RECORD_OWN = 13u;
const RECORD_PARENT = 18u;
const RECORD_START = 23u;
const RECORD_VERTICES = 24u;
const RECORD_PRIMITIVES = 25u;
const RECORD_SEED = 26u;

// The first test that a meshlet fails. These are also places in the tally, as `frame/counters.rs` reads it.
const BY_DETAIL = 0u;
const BY_CONE = 1u;
const BY_SECTION = 2u;
const BY_FRUSTUM = 3u;
const BY_PIXEL_FACTOR = 4u;
const BETWEEN_SAMPLES = 5u;
const PASSED = 6u;

// Stands for infinity, which a shader need not have.
const FAR = 1e20;
// Cover the rounding of a transformation, of the division by w, and of snapping, which is in pixels.
const TRANSFORM_ERROR = 8e-7;
const DIVISION_ERROR = 5e-7;
const SNAP_ERROR = 2.0 / 256.0;

// In normalised device coordinates.
struct Bounds {
    low: vec3f,
    high: vec3f,
}

fn cull(item: Item, record: u32) -> u32 {
    if HAS_DETAIL && (sees(item, record + RECORD_OWN) || !sees(item, record + RECORD_PARENT)) {
        return BY_DETAIL;
    }
    if item.is_tested == 0 {
        return PASSED;
    }
    if HIDES_BACKS && frame.culls_by_cone != 0 && is_behind(item, record) {
        return BY_CONE;
    }
    let low = vector_at(record + RECORD_MIN);
    let high = vector_at(record + RECORD_MAX);
    if HAS_SECTION && is_cut_away(item, low, high) {
        return BY_SECTION;
    }
    // Bounds that are a pixel wide never fall between samples.
    let reach = select(max(item.reach, 1.0), item.reach, frame.culls_small != 0);
    let margin = vec3(reach * 2.0 / frame.size, 0.0);
    let bounds = bounds_of(item.clip_from_mesh, low, high);
    let first = bounds.low - margin;
    let last = bounds.high + margin;
    if any(max(first, vec3(-1.0, -1.0, 0.0)) > min(last, vec3(1.0))) {
        return select(PASSED, BY_FRUSTUM, frame.culls_by_frustum != 0);
    }
    let start = in_pixels(first.xy);
    let end = in_pixels(last.xy);
    if frame.pixel_cull < 1.0 && !holds_centre(start * frame.pixel_cull, end * frame.pixel_cull) {
        return BY_PIXEL_FACTOR;
    }
    return select(BETWEEN_SAMPLES, PASSED, frame.culls_small == 0 || holds_sample(start, end));
}

// Whether the error of a deviation is greater than allowed. Meshlets that share one agree, so there are no cracks.
fn sees(item: Item, deviation: u32) -> bool {
    let away = clamp(distance(vector_at(deviation), item.eye.xyz) - float_at(deviation + 3), 0.0, 1.8e19);
    return float_at(deviation + 4) > min(away * item.tolerance.x + item.tolerance.y, 3e38);
}

fn is_behind(item: Item, record: u32) -> bool {
    let sight = vector_at(record + RECORD_APEX) * item.eye.w - item.eye.xyz;
    let square = dot(sight, sight);
    let cutoff = float_at(record + RECORD_CUTOFF);
    return dot(sight, vector_at(record + RECORD_AXIS)) > cutoff * sqrt(square) && square > 1e-30;
}

fn is_cut_away(item: Item, low: vec3f, high: vec3f) -> bool {
    let planes = item.section;
    return least(vec3(most(planes[0], low, high), most(planes[1], low, high), most(planes[2], low, high))) < 0.0;
}

// The greatest product of a plane and a point in a box.
fn most(plane: vec4f, low: vec3f, high: vec3f) -> f32 {
    return dot(max(low * plane.xyz, high * plane.xyz), vec3(1.0)) + plane.w;
}

fn box_corner(low: vec3f, high: vec3f, corner: u32) -> vec3f {
    return select(low, high, (vec3(corner) & vec3u(1, 2, 4)) != vec3u());
}

// A box that reaches behind the eye gets bounds that hold anything, or nothing if it is out of view.
fn bounds_of(clip_from_box: mat4x4f, low: vec3f, high: vec3f) -> Bounds {
    let sizes = mat4x4(abs(clip_from_box[0]), abs(clip_from_box[1]), abs(clip_from_box[2]), abs(clip_from_box[3]));
    let error = sizes * vec4(max(abs(low), abs(high)), 1.0) * TRANSFORM_ERROR;
    var bounds = Bounds(vec3(FAR), vec3(-FAR));
    var least_w = 3e38;
    // How far any corner gets to the inner side of each plane of the view.
    var inside = Bounds(vec3(-3e38), vec3(-3e38));
    for (var corner = 0u; corner < 8; corner++) {
        let clip = clip_from_box * vec4(box_corner(low, high, corner), 1.0);
        let projected = clip.xyz / max(clip.w, MIN_NORMAL_FLOAT);
        bounds = Bounds(min(bounds.low, projected), max(bounds.high, projected));
        inside = Bounds(max(inside.low, vec3(clip.xy + clip.w, clip.z)), max(inside.high, clip.w - clip.xyz));
        least_w = min(least_w, clip.w);
    }
    let size = max(abs(bounds.low), abs(bounds.high));
    if least_w > 2.0 * error.w && greatest(size) < FAR {
        let margin = (error.xyz + size * error.w) / (least_w - error.w) + size * DIVISION_ERROR;
        return Bounds(bounds.low - margin, bounds.high + margin);
    }
    let far = select(FAR, -FAR, least(min(inside.low, inside.high)) < -dot(error, vec4(1.0)));
    return Bounds(vec3(-far), vec3(far));
}

fn in_pixels(device: vec2f) -> vec2f {
    return (device + 1.0) * (0.5 * frame.size);
}

fn holds_centre(start: vec2f, end: vec2f) -> bool {
    return all(ceil(start - 0.5) <= end - 0.5);
}

// Along each axis the samples lie on evenly spaced lines, as many to a pixel as it has samples.
fn holds_sample(start: vec2f, end: vec2f) -> bool {
    let lines = f32(SAMPLES);
    return holds_centre(max(start - SNAP_ERROR, vec2f()) * lines, min(end + SNAP_ERROR, frame.size) * lines);
}
