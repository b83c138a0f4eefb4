@group(0) @binding(0) var<storage, read_write> data: array<u32>;

@compute @workgroup_size(4)
fn collatz(@builtin(global_invocation_id) id: vec3u) {
    for (var number = id.x + 1; number != 1; data[id.x]++) {
        number = select(number / 2, 3 * number + 1, number % 2 == 1);
    }
}
