// Lays each pixel's translucent layers over the opaque picture, a sample at a time.
//
// As on the CPU, the nearest are blended in order of depth, and the rest are merged into one layer behind them, which
// passes the right amount of light but has their mean colour. The order of a list does not show.

const EXACT_LAYERS = 12u;
// 1 in the sums of the merged layers, which are integers so that their order does not matter.
const TAIL_UNIT = 4096.0;

@group(0) @binding(7) var<storage> heads: array<u32>;
@group(0) @binding(8) var<storage> nodes: array<Node>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(corner & 1, corner >> 1)) * 4.0 - 1.0, 0.0, 1.0);
}

fn is_nearer(a: vec4u, b: vec4u) -> bool {
    return a.x > b.x || (a.x == b.x && (a.y > b.y || (a.y == b.y && (a.z > b.z || (a.z == b.z && a.w > b.w)))));
}

fn layers_at(head: u32, index: u32) -> TranslucentColor {
    var nearest: array<vec4u, EXACT_LAYERS>;
    var held = 0u;
    // Colour with opacity, and what is absorbed.
    var tail = vec4u();
    var absorbed = vec3u();
    for (var link = head; link != 0; link = nodes[link - 1].next) {
        let found = nodes[link - 1].layer;
        var layer = vec4(found[0], found[1], found[2], found[3]);
        for (var place = 0u; place < held; place++) {
            let other = nearest[place];
            if is_nearer(layer, other) {
                nearest[place] = layer;
                layer = other;
            }
        }
        if held < EXACT_LAYERS {
            nearest[held] = layer;
            held++;
        } else {
            let translucent = unpack_layer(layer);
            let share = f32(countOneBits(coverage_of(layer))) * (TAIL_UNIT / f32(SAMPLES));
            let opacity = 1.0 - dot(translucent.transmittance, vec3(1.0 / 3.0));
            tail = min(tail + vec4u(vec4(translucent.color, opacity) * share + 0.5), vec4(1u << 30));
            absorbed += vec3u(-log2(max(translucent.transmittance, vec3(1.0 / 1024.0))) * share + 0.5);
        }
    }

    var sum = TranslucentColor(vec3f(), vec3(1.0));
    for (var place = 0u; place < held; place++) {
        if ((coverage_of(nearest[place]) >> index) & 1) != 0 {
            let translucent = unpack_layer(nearest[place]);
            sum.color += sum.transmittance * translucent.color;
            sum.transmittance *= translucent.transmittance;
        }
    }
    let transmittance = exp2(vec3f(absorbed) / -TAIL_UNIT);
    let color = vec3f(tail.rgb) / max(f32(tail.a), 1.0) * (1.0 - dot(transmittance, vec3(1.0 / 3.0)));
    return TranslucentColor(sum.color + sum.transmittance * color, sum.transmittance * transmittance);
}

@fragment
fn flatten(
    @builtin(position) place: vec4f,
#if MULTISAMPLED
    @builtin(sample_index) index: u32,
#end
) -> @location(0) vec4f {
#if !MULTISAMPLED
    let index = 0u;
#end
    let pixel = vec2u(place.xy);
    let translucent = layers_at(heads[head_of(region, pixel)], index);
    let behind = textureLoad(opaque, pixel, i32(index));
    // One alpha cannot tint a page, so where the picture is transparent, coloured glass is drawn as it looks on white.
    let clearest = min(min(translucent.transmittance.r, translucent.transmittance.g), translucent.transmittance.b);
    let open = 1.0 - behind.a;
    let over_picture = translucent.color + translucent.transmittance * behind.rgb;
    return vec4(over_picture + (translucent.transmittance - clearest) * open, 1.0 - clearest * open);
}
