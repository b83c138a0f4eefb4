// The standard renderer: indexed draws, with no culling before the rasteriser.

@vertex
fn place(@builtin(vertex_index) index: u32, @builtin(instance_index) number: u32) -> Varyings {
    let item = items[number];
#if TRIANGLES
    return vertex_at(item, item.address + index * STRIDE, 0);
#else
    let first = item.list + index / 6 * CORNERS;
    let ends = item.address + vec2(words[first], words[first + CORNERS - 1]) * STRIDE;
    return quad_corner(item, ends, (0x312210u >> (index % 6 * 4)) & 3, 0);
#end
}
