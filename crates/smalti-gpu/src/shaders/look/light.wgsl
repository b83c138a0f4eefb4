// The light that falls on a `pbr` surface: a panorama or the built-in room, and the file's own lights.

// As `upload/light.rs` writes it.
struct Punctual {
    position: vec3f,
    inverse_range2: f32,
    direction: vec3f,
    is_directional: u32,
    intensity: vec3f,
    cone: vec2f,
}

#if HAS_LIGHTS
@group(0) @binding(2) var<storage> lights: array<Punctual>;
#end

// The columns are the unit direction to a light, and the illuminance of a surface that faces it.
fn arriving(light: Punctual, point: vec3f) -> mat2x3f {
    if light.is_directional != 0 {
        return mat2x3(-light.direction, light.intensity);
    }
    let offset = light.position - point;
    let distance2 = max(dot(offset, offset), MIN_NORMAL_FLOAT);
    let reach = distance2 * light.inverse_range2;
    let cone = saturate(light.cone.y - dot(unit(offset), light.direction) * light.cone.x);
    return mat2x3(unit(offset), light.intensity * (saturate(1.0 - reach * reach) * cone * cone / distance2));
}

#if HAS_PANORAMA
@group(0) @binding(3) var panorama: texture_cube<f32>;
@group(0) @binding(4) var panorama_filtering: sampler;

// The environment in a unit direction, blurred as a surface of this roughness reflects it.
fn radiance(direction: vec3f, roughness: f32) -> vec3f {
    let level = roughness * f32(PANORAMA_LEVELS - 1);
    return textureSampleLevel(panorama, panorama_filtering, frame.panorama_from_view * direction, level).rgb;
}

// What a white matte surface reflects of the environment.
fn diffuse_light(normal: vec3f) -> vec3f {
    return radiance(normal, 1.0);
}
#else
const UP = vec3(0.0, 0.96, 0.28);
const FLOOR = 0.2;
const WALLS = 0.335;
const GLOW = vec3(-0.06, 0.097, 0.08);
// The cosine over which a box sinks below a surface's horizon.
const SETTING = 0.4;

struct SoftBox {
    // The unit direction to it, and those of its width and its height.
    axes: mat3x3f,
    // The sines of half the angles that it spans.
    half_size: vec2f,
    radiance: vec3f,
}

const BOXES = array(
    SoftBox(mat3x3f(-0.48, 0.6, 0.64, 0.8, 0.0, 0.6, 0.36, 0.8, -0.48), vec2f(0.3, 0.22), vec3f(6.1, 5.95, 5.7)),
    SoftBox(mat3x3f(0.8, 0.0, 0.6, 0.6, 0.0, -0.8, 0.0, 1.0, 0.0), vec2f(0.13, 0.4), vec3f(2.2, 2.3, 2.45)),
    SoftBox(mat3x3f(0.0, 0.96, -0.28, 1.0, 0.0, 0.0, 0.0, 0.28, 0.96), vec2f(0.42, 0.16), vec3f(2.65)),
    SoftBox(mat3x3f(-0.8, 0.0, -0.6, 0.6, 0.0, -0.8, 0.0, 1.0, 0.0), vec2f(0.12, 0.4), vec3f(2.65)),
);

fn radiance(direction: vec3f, roughness: f32) -> vec3f {
    let alpha = roughness * roughness;
    let height = dot(direction, UP);
    let blur = max(alpha * (2.0 - alpha), 0.03);
    let above = 0.5 + 0.5 * height * inverseSqrt(mix(height * height, 1.0, blur * blur));
    let room = mix(FLOOR, WALLS, above) + dot(direction, GLOW) * (1.0 - alpha / 3.0);
    return room + box_radiance(BOXES[0], direction, alpha) + box_radiance(BOXES[1], direction, alpha)
        + box_radiance(BOXES[2], direction, alpha) + box_radiance(BOXES[3], direction, alpha);
}

fn diffuse_light(normal: vec3f) -> vec3f {
    let room = mix(FLOOR, WALLS, 0.5 + 0.5 * dot(normal, UP)) + dot(normal, GLOW) * (2.0 / 3.0);
    return room + box_diffuse(BOXES[0], normal) + box_diffuse(BOXES[1], normal) + box_diffuse(BOXES[2], normal)
        + box_diffuse(BOXES[3], normal);
}

// A sharp reflection shows a box as a rectangle; a rough one shows the GGX lobe around its centre.
fn box_radiance(light: SoftBox, direction: vec3f, alpha: f32) -> vec3f {
    let local = direction * light.axes;
    let sharpness = 1.0 / (0.03 + 3.0 * alpha);
    let inside = smoothstep(vec2(-0.5), vec2(0.5), (local.yz + light.half_size) * sharpness)
        - smoothstep(vec2(-0.5), vec2(0.5), (local.yz - light.half_size) * sharpness);
    let rectangle = f32(local.x > 0.0) * inside.x * inside.y;

    let cosine = above_horizon(local.x);
    let alpha2 = mix(alpha * alpha, 1.0, 0.06 * solid_angle(light));
    let spread = 1.0 + (alpha2 - 1.0) * (0.5 + 0.5 * cosine);
    let lobe = 0.25 / PI * solid_angle(light) * (1.03 + 0.47 * alpha + 2.5 * alpha2) * alpha2 * cosine;
    return light.radiance * mix(rectangle, lobe / (spread * spread), smoothstep(0.02, 0.2, alpha));
}

fn box_diffuse(light: SoftBox, normal: vec3f) -> vec3f {
    return light.radiance * (above_horizon(dot(normal, light.axes[0])) * solid_angle(light) / PI);
}

fn solid_angle(light: SoftBox) -> f32 {
    return 4.0 * light.half_size.x * light.half_size.y;
}

// The cosine where it is positive, without a kink at 0.
fn above_horizon(cosine: f32) -> f32 {
    let sinking = max(SETTING - abs(cosine), 0.0);
    return max(cosine, 0.0) + sinking * sinking * (0.25 / SETTING);
}
#end
