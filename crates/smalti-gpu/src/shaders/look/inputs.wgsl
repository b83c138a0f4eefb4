// Reads every input of glTF's material model at a point, besides the base colour.

struct Inputs {
    metallic: f32,
    roughness: f32,
    normal: vec3f,
    occlusion: f32,
    emissive: vec3f,
    // Of the dielectric, at normal and at grazing incidence.
    reflectance: vec3f,
    grazing_reflectance: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
    sheen_color: vec3f,
    sheen_roughness: f32,
    transmission: f32,
    // In world space.
    thickness: f32,
}

fn inputs_of(surface: Surface) -> Inputs {
    let uvs = surface.uvs;
    let both = metallic_roughness_texel(uvs);
    var roughness = both.g * material.roughness;
    var tint = specular_color_texel(uvs).rgb;
    if IS_GLOSSY {
        let texel = specular_glossiness_texel(uvs);
        roughness = 1.0 - texel.a * (1.0 - material.roughness);
        tint = texel.rgb;
    }
    let specular = saturate(specular_texel(uvs).a * material.specular);

    var inputs: Inputs;
    inputs.metallic = saturate(both.b * material.metallic);
    inputs.roughness = saturate(roughness);
    inputs.occlusion = saturate(mix(1.0, occlusion_texel(uvs).r, material.occlusion_strength));
    inputs.emissive = max(emissive_texel(uvs).rgb * material.emissive, vec3f());
    inputs.reflectance = saturate(tint * material.reflectance) * specular;
    inputs.grazing_reflectance = specular;
    inputs.clearcoat = saturate(clearcoat_texel(uvs).r * material.clearcoat);
    inputs.clearcoat_roughness = saturate(clearcoat_roughness_texel(uvs).g * material.clearcoat_roughness);
    inputs.sheen_color = saturate(sheen_color_texel(uvs).rgb * material.sheen_color);
    inputs.sheen_roughness = saturate(sheen_roughness_texel(uvs).a * material.sheen_roughness);
    inputs.transmission = saturate(transmission_texel(uvs).r * material.transmission);
    inputs.thickness = max(thickness_texel(uvs).g * material.thickness * surface.stretch, 0.0);
    inputs.normal = surface.normal;
    inputs.clearcoat_normal = surface.normal;
    if HAS_NORMAL_MAP {
        inputs.normal = bumped(surface, material.maps[NORMAL_SLOT], normal_texel(uvs), material.normal_scale);
    }
    if HAS_CLEARCOAT_NORMAL_MAP {
        let map = material.maps[CLEARCOAT_NORMAL_SLOT];
        inputs.clearcoat_normal = bumped(surface, map, clearcoat_normal_texel(uvs), material.clearcoat_normal_scale);
    }
    return inputs;
}

fn sign_of(value: f32) -> f32 {
    return select(1.0, -1.0, value < 0.0);
}

fn bumped(surface: Surface, map: Map, texel: vec4f, scale: f32) -> vec3f {
    let normal = surface.normal;
    let side = sign_of(dot(normal, surface.unsided_normal));
    var tangent = surface.tangent;
    if !HAS_TANGENT {
        let uv = place_in(map, surface.uvs);
        let turn = sign_of(uv[1].x * uv[2].y - uv[1].y * uv[2].x);
        let along_u = unit((surface.dx * uv[2].y - surface.dy * uv[1].y) * turn);
        let along_v = unit((surface.dy * uv[1].x - surface.dx * uv[2].x) * turn);
        // The map's y points up the picture, against v.
        tangent = vec4(along_u, sign_of(-dot(cross(normal, along_u), along_v) * side));
    }
    let bump = texel.xyz * 2.0 - 1.0;
    let along = unit(tangent.xyz - normal * dot(normal, tangent.xyz));
    // Seen from behind, the whole frame is reversed. The cross product already is.
    let tilted = (along * (bump.x * side) + cross(normal, along) * (bump.y * tangent.w)) * scale + normal * bump.z;
    return select(normal, unit(tilted), dot(tilted, tilted) > 1e-8);
}
