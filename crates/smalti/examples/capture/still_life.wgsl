// Objects on a table, in the light of a sun that casts soft shadows.

struct Views {
    clip_from_world: mat4x4f,
    sun_from_world: mat4x4f,
    toward_sun: vec3f,
}

struct Surface {
    @builtin(position) position: vec4f,
    @location(0) in_sun: vec4f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
}

@group(0) @binding(0) var<uniform> views: Views;
@group(0) @binding(1) var shadow_map: texture_depth_2d;
@group(0) @binding(2) var nearer: sampler_comparison;

@vertex
fn cast_shadow(@location(0) point: vec3f) -> @builtin(position) vec4f {
    return views.sun_from_world * vec4f(point, 1.0);
}

@vertex
fn place(@location(0) point: vec3f, @location(1) normal: vec3f, @location(2) color: vec3f) -> Surface {
    let lifted = vec4f(point + 0.06 * normal, 1.0);
    return Surface(views.clip_from_world * vec4f(point, 1.0), views.sun_from_world * lifted, normal, color);
}

// Try 3 in the debugger, and watch the picture and the cost.
const REACH = 1;

fn sunlight(point: vec3f) -> f32 {
    let centre = point.xy * vec2f(0.5, -0.5) + 0.5;
    var lit = 0.0;
    for (var y = -REACH; y <= REACH; y++) {
        for (var x = -REACH; x <= REACH; x++) {
            let place = centre + vec2f(f32(x), f32(y)) / 512.0;
            lit += textureSampleCompareLevel(shadow_map, nearer, place, point.z - 0.0001);
        }
    }
    return lit / f32((2 * REACH + 1) * (2 * REACH + 1));
}

@fragment
fn shade(surface: Surface) -> @location(0) vec4f {
    let normal = normalize(surface.normal);
    let sun = max(dot(normal, views.toward_sun), 0.0) * sunlight(surface.in_sun.xyz / surface.in_sun.w);
    let sky = vec3f(0.16, 0.19, 0.26) * (0.7 + 0.3 * normal.y);
    return vec4f(surface.color * (sky + sun * vec3f(1.0, 0.9, 0.75)), 1.0);
}

@fragment
fn tint(surface: Surface) -> @location(0) vec4f {
    return vec4f(surface.color, 0.35);
}
