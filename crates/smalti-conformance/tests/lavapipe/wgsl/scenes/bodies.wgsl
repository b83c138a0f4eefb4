// The pull on each of some bodies from all the others. A body is its position and its mass.
@group(0) @binding(0) var<storage, read_write> pulls: array<vec4f>;
@group(0) @binding(1) var<storage> bodies: array<vec4f>;

@compute @workgroup_size(128)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let position = bodies[id.x].xyz;
    var pull = vec3f();
    for (var index = 0u; index < arrayLength(&bodies); index++) {
        let other = bodies[index];
        let offset = other.xyz - position;
        let nearness = inverseSqrt(dot(offset, offset) + 0.01);
        pull += offset * (other.w * nearness * nearness * nearness);
    }
    pulls[id.x] = vec4(pull, 0);
}
