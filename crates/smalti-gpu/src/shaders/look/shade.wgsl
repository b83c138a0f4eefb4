// From a point of a surface to its colour in the picture.

// The light of `headlight` that does not depend on the normal.
const AMBIENT = 0.15;
// The largest half float.
const MAX_LIGHT = 65504.0;

fn look(surface: Surface, base: vec3f) -> TranslucentColor {
#if PBR
    let lit = pbr(surface, saturate(base));
    let color = expose_and_tone_map(lit.color);
    // A highlight on glass must not add up with what is behind it to more than white.
    let transmittance = select(min(lit.transmittance, 1.0 - color), lit.transmittance, KEEPS_LIGHT);
    return TranslucentColor(color, saturate(transmittance));
#else
    var color = base;
    if STUDIO {
        color = expose_and_tone_map(studio(base, surface.normal));
    } else if HEADLIGHT {
        color *= mix(AMBIENT, 1.0, abs(surface.unsided_normal.z));
    }
    return TranslucentColor(color, vec3f());
#end
}

// Three soft lights that follow the camera, on a satin surface.
fn studio(base: vec3f, normal: vec3f) -> vec3f {
    let key = max((dot(normal, vec3(-0.48, 0.64, 0.6)) + 0.3) / 1.3, 0.0);
    let fill = max(dot(normal, vec3(0.8, 0.0, 0.6)), 0.0);
    let rim = max(dot(normal, vec3(0.6, 0.48, -0.64)), 0.0);
    let ambient = 0.15 + 0.03 * normal.y + 0.25 * rim;
    let light = vec3(1.02, 0.99, 0.93) * (key * key) + vec3(0.16, 0.18, 0.21) * fill + ambient;
    let gloss = pow(max(dot(normal, vec3(-0.268, 0.358, 0.894)), 0.1), 32.0);
    return base * light + (0.026 + 0.07 * gloss + 0.022 * key + 0.03 * rim);
}

fn expose_and_tone_map(light: vec3f) -> vec3f {
    let exposed = min(max(light * frame.gain, vec3f()), vec3(MAX_LIGHT));
    return select(tone_map(exposed), exposed, KEEPS_LIGHT);
}

// Khronos PBR Neutral.
fn tone_map(light: vec3f) -> vec3f {
    const REFLECTION = 0.04;
    const KNEE = 0.8 - REFLECTION;
    const DESATURATION = 0.15;
    let darkest = min(least(light), 2.0 * REFLECTION);
    let color = light - (darkest - darkest * darkest * (0.25 / REFLECTION));
    let peak = greatest(color);
    if peak <= KNEE {
        return color;
    }
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + (1.0 - 2.0 * KNEE));
    return mix(vec3(new_peak), color * (new_peak / peak), 1.0 / (DESATURATION * (peak - new_peak) + 1.0));
}
