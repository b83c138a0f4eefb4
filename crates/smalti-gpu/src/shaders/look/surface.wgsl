// From a fragment to the surface that it shows, in view space. All derivatives are taken here, before any discard.

// Below this squared length, a sum of normals has no direction to speak of.
const MIN_NORMAL = 2e-15;

struct Fragment {
    @builtin(front_facing) is_front: bool,
#if READS_COVERAGE
    @builtin(sample_mask) coverage: u32,
#end
}

// Both sets of texture coordinates, and their change from pixel to pixel.
struct Uvs {
    at: vec4f,
    dx: vec4f,
    dy: vec4f,
}

struct Surface {
    point: vec3f,
    // How the point moves from pixel to pixel, at a scale of no meaning.
    dx: vec3f,
    dy: vec3f,
    // The unit direction to the viewer.
    to_eye: vec3f,
    // The unit normal as the file has it, or else that of the triangle's front.
    unsided_normal: vec3f,
    // The same on the side that is seen.
    normal: vec3f,
    // The mesh's tangent, with the sign of its bitangent in `w`; zeros if it has none.
    tangent: vec4f,
    uvs: Uvs,
    // The length in the world of one unit of mesh space.
    stretch: f32,
    // A bit for each sample that the section leaves.
    uncut: u32,
}

fn surface_of(in: Varyings, fragment: Fragment) -> Surface {
    var surface: Surface;
    surface.point = in.point;
    let dx = dpdxFine(in.point);
    let dy = dpdyFine(in.point);
    // This keeps their products inside the range of floats, whatever the unit.
    let scale = 1.0 / max(greatest(max(abs(dx), abs(dy))), MIN_NORMAL_FLOAT);
    surface.dx = dx * scale;
    surface.dy = dy * scale;
    let slope = (in.clip.xy - frame.film_shift) * frame.film_scale;
    surface.to_eye = unit(vec3(select(-slope, vec2f(), frame.is_orthographic != 0), 1.0));

    // Lines and points face the picture, and have only a front.
    let side = select(-1.0, 1.0, fragment.is_front || !TRIANGLES);
    let across = cross(surface.dx, surface.dy);
    let toward = across * select(1.0, -1.0, dot(across, surface.to_eye) < 0.0);
    let face = select(vec3(0.0, 0.0, 1.0), unit(toward), TRIANGLES && dot(across, across) > MIN_NORMAL_FLOAT);
    surface.unsided_normal = face * side;
#if HAS_NORMAL
    surface.unsided_normal = select(face * side, unit(in.normal), dot(in.normal, in.normal) > MIN_NORMAL);
#end
    // A normal points away at an outline, or in a file whose normals and winding disagree. The triangle tells which.
    let normal = surface.unsided_normal * side;
    surface.normal = select(normal, -normal, dot(normal, surface.to_eye) < 0.0 && dot(normal, face) < 0.0);

#if HAS_TANGENT
    surface.tangent = vec4(in.tangent.xyz, select(1.0, -1.0, in.tangent.w < 0.0));
#end
#if HAS_TEXTURES
    surface.uvs = Uvs(in.uvs, dpdxFine(in.uvs), dpdyFine(in.uvs));
#if MULTISAMPLED
    surface.uvs.at = in.uvs_inside;
#end
#if READS_COVERAGE
    // A triangle that covers most of the samples holds the centre, where textures are sharpest.
    surface.uvs.at = select(in.uvs_inside, in.uvs, 2 * countOneBits(fragment.coverage) > SAMPLES);
#end
#end
#if PBR
    surface.stretch = in.stretch;
#end
    surface.uncut = (1u << SAMPLES) - 1;
#if CUTS
#if CUTS_SAMPLES
    surface.uncut = samples_inside(in.section * in.clip.w);
#else
    surface.uncut *= u32(least(in.section) >= 0.0);
#end
#end
    return surface;
}

// The samples at which three numbers, which are linear on the screen, are not negative.
fn samples_inside(distances: vec3f) -> u32 {
    let steps = mat2x3(dpdxFine(distances), dpdyFine(distances));
    var inside = 0u;
    for (var index = 0u; index < SAMPLES; index++) {
        inside |= u32(least(distances + steps * SAMPLE_OFFSETS[index]) >= 0.0) << index;
    }
    return inside;
}
