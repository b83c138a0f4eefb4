// What the fragment stage writes: the picture, a translucent layer, or the data maps.

#if PICTURE
struct Pixel {
    @location(0) color: vec4f,
#if CUTS_SAMPLES
    @builtin(sample_mask) coverage: u32,
#end
}

@fragment
fn shade(in: Varyings, fragment: Fragment) -> Pixel {
    let surface = surface_of(in, fragment);
    let base = base_color(in, surface.uvs);
#if DISCARDS
    if base.a <= 0.0 || surface.uncut == 0 {
        discard;
    }
#end
    var pixel: Pixel;
    pixel.color = vec4(look(surface, base.rgb).color, 1.0);
#if CUTS_SAMPLES
    pixel.coverage = surface.uncut;
#end
    return pixel;
}
#end

#if LAYERS
@group(0) @binding(7) var<storage, read_write> heads: array<atomic<u32>>;
@group(0) @binding(8) var<storage, read_write> nodes: array<Node>;

// Covers the rounding of a depth that is found from its derivatives, so that an equal one stays hidden.
const DEPTH_ERROR = select(0.0, 5e-7, MULTISAMPLED);

// The rasteriser's depth test would come too late to stop a write, so it is made here.
fn samples_in_front(place: vec3f) -> u32 {
    let slope = vec2(dpdxFine(place.z), dpdyFine(place.z));
    var in_front = 0u;
    for (var index = 0u; index < SAMPLES; index++) {
        let behind = textureLoad(opaque, vec2u(place.xy), i32(index)).r;
        in_front |= u32(place.z + dot(slope, SAMPLE_OFFSETS[index]) > behind * (1.0 + DEPTH_ERROR)) << index;
    }
    return in_front;
}

@fragment
fn shade(in: Varyings, fragment: Fragment) {
    let surface = surface_of(in, fragment);
    var coverage = surface.uncut & samples_in_front(in.clip.xyz);
#if READS_COVERAGE
    coverage &= fragment.coverage;
#end
    let base = base_color(in, surface.uvs);
    if coverage == 0 || base.a <= 0.0 {
        return;
    }
    let whole = look(surface, base.rgb);
    let translucent = TranslucentColor(whole.color * base.a, mix(vec3(1.0), whole.transmittance, base.a));
    // What shows nothing and hides nothing would only take the place of a layer that does.
    if all(translucent.color == vec3f()) && all(translucent.transmittance == vec3(1.0)) {
        return;
    }
    let index = atomicAdd(&heads[0], 1u);
    if index < arrayLength(&nodes) {
        let next = atomicExchange(&heads[head_of(region, vec2u(in.clip.xy))], index + 1);
        nodes[index] = Node(pack_layer(translucent, in.clip.z, coverage), next);
    }
}
#end

#if MAPS
struct Maps {
    @location(0) depth: u32,
    @location(1) normal: vec4u,
    @location(2) id: u32,
}

@fragment
fn shade(in: Varyings, fragment: Fragment) -> Maps {
    let surface = surface_of(in, fragment);
#if DISCARDS
    if base_color(in, surface.uvs).a <= 0.0 || surface.uncut == 0 {
        discard;
    }
#end
    return Maps(bitcast<u32>(-surface.point.z), bitcast<vec4u>(vec4(surface.normal, 0.0)), in.id);
}
#end
