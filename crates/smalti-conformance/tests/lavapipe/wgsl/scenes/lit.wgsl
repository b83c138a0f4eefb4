// A mipmapped texture under four point lights, with the GGX distribution.
const LIGHTS = 4;

struct Light { position: vec4f, color: vec4f }
struct Scene { clip_from_world: mat4x4f, eye: vec4f, lights: array<Light, LIGHTS> }

@group(0) @binding(0) var<uniform> scene: Scene;
@group(0) @binding(1) var albedo: texture_2d<f32>;
@group(0) @binding(2) var trilinear: sampler;

struct Surface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
}

@vertex
fn place(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) uv: vec3f) -> Surface {
    return Surface(scene.clip_from_world * vec4(position, 1), position, normal, uv.xy);
}

fn reflected(color: vec3f, roughness: f32, normal: vec3f, to_eye: vec3f, to_light: vec3f) -> vec3f {
    let halfway = normalize(to_eye + to_light);
    let facing = max(dot(normal, to_light), 0.0);
    let square = roughness * roughness;
    let peak = dot(normal, halfway);
    let spread = peak * peak * (square - 1) + 1;
    let grazing = 1 - saturate(dot(to_eye, halfway));
    let fresnel = 0.04 + 0.96 * (grazing * grazing) * (grazing * grazing) * grazing;
    let shadowing = 2 * (facing + abs(dot(normal, to_eye))) + 0.01;
    return (color + fresnel * square / (spread * spread * shadowing)) * facing;
}

@fragment
fn shade(surface: Surface) -> @location(0) vec4f {
    let texel = textureSample(albedo, trilinear, surface.uv);
    let normal = normalize(surface.normal);
    let to_eye = normalize(scene.eye.xyz - surface.position);
    var light = texel.rgb * 0.05;
    for (var index = 0; index < LIGHTS; index++) {
        let offset = scene.lights[index].position.xyz - surface.position;
        let nearness = inverseSqrt(dot(offset, offset));
        let share = reflected(texel.rgb, texel.a, normal, to_eye, offset * nearness) * (nearness * nearness);
        light += share * scene.lights[index].color.rgb;
    }
    return vec4(light / (light + 1), 1);
}
