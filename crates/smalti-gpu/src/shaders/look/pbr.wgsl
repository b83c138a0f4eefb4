// `pbr`: glTF's layers, from the bottom: a metal or a dielectric, sheen, emission and clearcoat.

const CLEARCOAT_REFLECTANCE = 0.04;

// The light of each layer, before those above it take their share.
struct Layers {
    base: vec3f,
    sheen: vec3f,
    clearcoat: vec3f,
}

// The result is light, which is yet to be exposed and tone mapped.
fn pbr(surface: Surface, color: vec3f) -> TranslucentColor {
    let inputs = inputs_of(surface);
    let cosine = facing(inputs.normal, surface.to_eye);
    var lit = base_in_environment(inputs, color, surface.to_eye, cosine);
    var layers = Layers(lit.color, vec3f(), vec3f());
#if HAS_LIGHTS
    for (var index = 0u; index < arrayLength(&lights); index++) {
        let light = arriving(lights[index], surface.point);
        add_light(&layers, inputs, color, surface.to_eye, light[0], light[1]);
    }
#end

    lit.color = layers.base;
    if has_sheen() {
        let albedo = sheen_albedo(cosine, inputs.sheen_roughness);
        let sheen = layers.sheen + diffuse_light(inputs.normal) * (albedo * inputs.occlusion);
        let below = 1.0 - greatest(inputs.sheen_color) * albedo;
        lit = TranslucentColor(lit.color * below + inputs.sheen_color * sheen, lit.transmittance * below);
    }
    lit.color += inputs.emissive;
    if material.clearcoat > 0.0 {
        let normal = inputs.clearcoat_normal;
        let share = inputs.clearcoat * mix(schlick(facing(normal, surface.to_eye)), 1.0, CLEARCOAT_REFLECTANCE);
        let coat = layers.clearcoat + reflection(normal, surface.to_eye, inputs.clearcoat_roughness) * inputs.occlusion;
        lit = TranslucentColor(mix(lit.color, coat, share), lit.transmittance * (1.0 - share));
    }
    return lit;
}

fn has_sheen() -> bool {
    return any(material.sheen_color != vec3f());
}

fn base_in_environment(inputs: Inputs, color: vec3f, to_eye: vec3f, cosine: f32) -> TranslucentColor {
    let albedo = albedo_of(cosine, inputs.roughness);
    let diffuse = diffuse_light(inputs.normal);
    let dielectric = with_fresnel(albedo, inputs.reflectance, inputs.grazing_reflectance);
    let specular = mix(dielectric, with_fresnel(albedo, color, 1.0), inputs.metallic);
    let entering = color * (max(1.0 - greatest(dielectric), 0.0) * (1.0 - inputs.metallic));
    var light = specular * reflection(inputs.normal, to_eye, inputs.roughness);
    light += entering * (1.0 - inputs.transmission) * diffuse;
    var transmittance = vec3f();
    if material.transmission > 0.0 {
        transmittance = entering * inputs.transmission * exp2(material.absorption * inputs.thickness);
        // Frosted glass hides what is behind it, and glows with the light there.
        let frost = inputs.roughness * min(2.0 * abs(material.ior - 1.0), 1.0);
        let scattered = frost * (2.0 - frost) * smoothstep(0.0, 0.4, frost);
        light += transmittance * scattered * mix(diffuse, diffuse_light(-to_eye), 0.5);
        transmittance *= 1.0 - scattered;
    }
    return TranslucentColor(light * inputs.occlusion, transmittance);
}

fn reflection(normal: vec3f, to_eye: vec3f, roughness: f32) -> vec3f {
    // The lobe of a rough surface leans from the mirror direction toward the normal.
    let alpha = roughness * roughness;
    return radiance(unit(mix(reflect(-to_eye, normal), normal, alpha * alpha)), roughness);
}

fn add_light(
    layers: ptr<function, Layers>,
    inputs: Inputs,
    color: vec3f,
    to_eye: vec3f,
    to_light: vec3f,
    illuminance: vec3f,
) {
    let cosines = cosines_of(inputs.normal, to_eye, to_light);
    let grazing = schlick(dot(to_eye, unit(to_eye + to_light)));
    let dielectric = mix(inputs.reflectance, vec3(inputs.grazing_reflectance), grazing);
    let fresnel = mix(dielectric, mix(color, vec3(1.0), grazing), inputs.metallic);
    let diffuse = (1.0 - greatest(dielectric)) * (1.0 - inputs.metallic) * (1.0 - inputs.transmission);
    let incident = illuminance * cosines.light;
    (*layers).base += (fresnel * ggx_specular(cosines, inputs.roughness) + color * (diffuse / PI)) * incident;
    if has_sheen() {
        (*layers).sheen += incident * charlie_sheen(cosines, inputs.sheen_roughness);
    }
    if material.clearcoat > 0.0 {
        let coat = cosines_of(inputs.clearcoat_normal, to_eye, to_light);
        (*layers).clearcoat += illuminance * (coat.light * ggx_specular(coat, inputs.clearcoat_roughness));
    }
}
