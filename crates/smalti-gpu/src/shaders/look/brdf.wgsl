// The terms of glTF's reflection model. smalti-scene's `look/brdf.rs` says where each comes from.

const MIN_ROUGHNESS = 0.05;
const MIN_SHEEN_ROUGHNESS = 0.07;

fn schlick(cosine: f32) -> f32 {
    let rest = saturate(1.0 - cosine);
    return (rest * rest) * (rest * rest) * rest;
}

// The cosine to the viewer, kept above 0 where a smooth or mapped normal turns away.
fn facing(normal: vec3f, to_eye: vec3f) -> f32 {
    return clamp(abs(dot(normal, to_eye)), 0.02, 1.0);
}

// Between a normal and the directions to the viewer, to a light, and halfway between them.
struct Cosines {
    view: f32,
    light: f32,
    halfway: f32,
}

fn cosines_of(normal: vec3f, to_eye: vec3f, to_light: vec3f) -> Cosines {
    let halfway = dot(normal, unit(to_eye + to_light));
    return Cosines(facing(normal, to_eye), saturate(dot(normal, to_light)), saturate(halfway));
}

fn ggx_specular(c: Cosines, roughness: f32) -> f32 {
    let alpha = max(roughness, MIN_ROUGHNESS) * max(roughness, MIN_ROUGHNESS);
    let alpha2 = alpha * alpha;
    let spread = (1.0 - c.halfway * c.halfway) + c.halfway * c.halfway * alpha2;
    let masking =
        c.light * sqrt(mix(c.view * c.view, 1.0, alpha2)) + c.view * sqrt(mix(c.light * c.light, 1.0, alpha2));
    return alpha2 * (0.5 / PI) / (spread * spread * masking);
}

fn charlie_sheen(c: Cosines, roughness: f32) -> f32 {
    let width = max(roughness, MIN_SHEEN_ROUGHNESS);
    let sharpness = 1.0 / (width * width);
    let sine2 = max(1.0 - c.halfway * c.halfway, 1e-12);
    return (2.0 + sharpness) * pow(sine2, 0.5 * sharpness) / (8.0 * PI * (c.light + c.view - c.light * c.view));
}

// What microfacets reflect of an even environment after one bounce, and the part of it at grazing reflectance.
struct Albedo {
    whole: f32,
    grazing: f32,
}

const LOSS = array(
    vec4f(3.1411, -18.4645, 30.5706, -15.2345),
    vec4f(-17.5863, 132.8942, -246.1752, 130.8847),
    vec4f(31.1733, -290.3435, 593.0695, -334.8095),
    vec4f(-21.4441, 257.0997, -570.631, 339.5244),
    vec4f(4.5914, -79.8964, 192.7175, -120.3974),
);

const GRAZING = array(
    vec4f(0.0, -0.003, 0.2891, 0.7871),
    vec4f(0.0374, -1.8354, 9.9778, -9.9294),
    vec4f(-0.1641, 8.2593, -39.775, 28.6282),
    vec4f(0.2304, -11.512, 50.0658, -30.6852),
    vec4f(-0.1041, 5.121, -20.6022, 11.2251),
);

fn polynomial(rows: array<vec4f, 5>, x: f32, y: f32) -> f32 {
    let row = (((rows[4] * y + rows[3]) * y + rows[2]) * y + rows[1]) * y + rows[0];
    return ((row.w * x + row.z) * x + row.y) * x + row.x;
}

fn albedo_of(cosine: f32, roughness: f32) -> Albedo {
    let whole = 1.0 - clamp(roughness * polynomial(LOSS, sqrt(cosine), roughness), 0.0, 0.9);
    return Albedo(whole, clamp(polynomial(GRAZING, (1.0 - cosine) * (1.0 - cosine), roughness), 0.0, whole));
}

// With Fresnel's term and further bounces.
fn with_fresnel(albedo: Albedo, normal: vec3f, grazing: f32) -> vec3f {
    let once = normal * (albedo.whole - albedo.grazing) + grazing * albedo.grazing;
    return once / (1.0 - mix(normal, vec3(grazing), 1.0 / 21.0) * (1.0 - albedo.whole));
}

fn sheen_albedo(cosine: f32, roughness: f32) -> f32 {
    let width = max(roughness, MIN_SHEEN_ROUGHNESS);
    let falloff = (2.345 - 0.079 / width) / width - 0.034;
    return saturate((2.092 + width * (1.873 * width - 3.401)) * exp2(0.364 * sqrt(cosine) - cosine * falloff));
}
