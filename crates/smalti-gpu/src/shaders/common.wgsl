// What every stage may use.

// As `frame/pass.rs` writes it.
struct Frame {
    panorama_from_view: mat3x3f,
    // From a place in the picture to view-space x and y, at a distance of 1.
    film_scale: vec2f,
    film_shift: vec2f,
    size: vec2f,
    pixel_cull: f32,
    gain: f32,
    // Of the colour that takes the place of the model's own, or else 1.
    forced_alpha: f32,
    is_orthographic: u32,
    culls_by_frustum: u32,
    culls_by_cone: u32,
    culls_small: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;

// What a vertex hands to fragments. With several samples, a pixel's centre may lie outside the triangle, where
// attributes mean nothing; so they are taken at the centroid.
struct Varyings {
    @builtin(position) clip: vec4f,
#if !MARKERS
    // In view space.
    @location(0) point: vec3f,
#end
    // The base colour without its texture.
#if HAS_COLOR
    @location(1) @interpolate(perspective, centroid) tint: vec4f,
#else
    @location(1) @interpolate(flat, either) tint: vec4f,
#end
#if HAS_NORMAL
    @location(2) @interpolate(perspective, centroid) normal: vec3f,
#end
#if HAS_TANGENT
    @location(3) @interpolate(perspective, centroid) tangent: vec4f,
#end
#if HAS_TEXTURES
    // Both sets, at the pixel's centre for their derivatives.
    @location(4) uvs: vec4f,
#if MULTISAMPLED
    @location(5) @interpolate(perspective, centroid) uvs_inside: vec4f,
#end
#end
#if MAPS
    @location(6) @interpolate(flat, either) id: u32,
#end
#if PBR
    @location(6) @interpolate(flat, either) stretch: f32,
#end
#if CUTS
    // The distances to the section's planes.
#if CUTS_BY_SAMPLE
    @location(7) @interpolate(perspective, sample) section: vec3f,
#else
    @location(7) section: vec3f,
#end
#end
    @location(8 + $EXTRA) extra$EXTRA: vec4f,
}

const PI = 3.14159265;
const MIN_NORMAL_FLOAT = 1.1754944e-38;

fn greatest(v: vec3f) -> f32 {
    return max(max(v.x, v.y), v.z);
}

fn least(v: vec3f) -> f32 {
    return min(min(v.x, v.y), v.z);
}

// Unlike `normalize`, it leaves zero as it is.
fn unit(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), MIN_NORMAL_FLOAT));
}
