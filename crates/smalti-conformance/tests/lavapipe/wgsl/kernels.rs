//! Control flow, memory layout, atomics, workgroups and subgroups.

use super::job::{Data, Job, Work};
use super::programs::{Program, RESULTS};
use super::{are_close, both, scenes};

const DATA: &str = "@group(0) @binding(0) var<storage, read_write> data: array<u32>;";

/// Gives what the first buffer holds, which must have changed.
#[track_caller]
fn assert_equal(text: &str, resources: Vec<Data>, groups: [u32; 3]) -> Option<Vec<u32>> {
    let [ours, theirs] = both(&Job { text: text.into(), resources: resources.clone(), work: Work::Compute(groups) })?;
    assert!(matches!(&resources[0], Data::Storage(before) if *before != theirs));
    if let Some(at) = (0..ours.len()).find(|&at| ours[at] != theirs[at]) {
        panic!("word {at} is {}, not {}, in\n{text}", ours[at], theirs[at]);
    }
    Some(theirs)
}

fn zeros(words: usize) -> Vec<Data> {
    vec![Data::Storage(vec![0; words])]
}

#[test]
fn random_control_flow_is_equal() {
    for seed in 1_000..1_016 {
        let program = Program::new(seed);
        let threads = 2 * program.group_size;
        let Some(words) = assert_equal(&format!("{DATA} {program}"), zeros(threads as usize * RESULTS), [2, 1, 1])
        else {
            return;
        };
        assert!(words.into_iter().eq((0..threads).flat_map(|thread| program.results(thread))), "seed {seed}");
    }
}

#[test]
fn memory_layout_is_equal() {
    let text = "
        struct Inner { a: f32, b: vec3f, c: vec2u, @size(20) d: i32, @align(16) e: mat3x3f }
        struct Outer { a: u32, b: array<Inner, 3>, c: mat4x2f, d: array<vec3i, 2>, e: mat2x3f, f: array<array<vec2f, 3>, 2>, g: f32 }
        struct List { first: vec3u, items: array<Outer> }
        struct Fixed { a: vec2f, b: array<Inner, 2>, c: mat2x4f, d: array<vec4u, 3>, e: f32 }
        @group(0) @binding(0) var<storage, read_write> written: List;
        @group(0) @binding(1) var<storage> given: List;
        @group(0) @binding(2) var<uniform> fixed: Fixed;
        var<workgroup> passed: array<Outer, 8>;
        @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) at: u32) {
            var own = given.items[at];
            own.b[at % 3] = fixed.b[at % 2];
            own.b[(at + 1) % 3].e[at % 3][(at + 1) % 3] = fixed.c[at % 2][at % 4] + fixed.e;
            own.f[at % 2][at % 3] = given.items[7 - at].c[at % 4].yx + fixed.a;
            own.a = fixed.d[at % 3][at % 4] + given.first.z;
            passed[at] = own;
            workgroupBarrier();
            written.items[at] = passed[(at + 3) % 8];
            written.items[at].d[at % 2].y = i32(arrayLength(&given.items) * 100 + arrayLength(&written.items));
            written.items[at + 8].e[1] = passed[2].b[at % 3].b;
            if at == 0 { written.first = vec3(1, 2, 3); }
        }";
    // Floats that count, so that each word tells where it came from.
    let counting = |words: u32, from: u32| Vec::from_iter((from..from + words).map(|number| (number as f32).to_bits()));
    let resources = vec![
        Data::Storage(counting(3_000, 10_000)),
        Data::Storage(counting(1_300, 0)),
        Data::Uniform(counting(128, 5_000)),
    ];
    assert_equal(text, resources, [1; 3]);
}

#[test]
fn atomics_are_equal() {
    let text = "struct All { plain: array<atomic<u32>, 12>, signed: array<atomic<i32>, 4> }
        @group(0) @binding(0) var<storage, read_write> totals: All;
        var<workgroup> counts: array<atomic<u32>, 4>;
        var<workgroup> winner: atomic<u32>;
        @compute @workgroup_size(96) fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) at: u32) {
            let value = id.x * 2654435761;
            atomicAdd(&totals.plain[0], value); atomicSub(&totals.plain[1], value); atomicXor(&totals.plain[2], value);
            atomicMax(&totals.plain[3], value); atomicMin(&totals.plain[4], value + 9); atomicOr(&totals.plain[5], 1u << (at % 7));
            atomicAnd(&totals.plain[6], ~(1u << (at % 5))); atomicMin(&totals.signed[0], i32(value)); atomicMax(&totals.signed[1], i32(value));
            // The old values come in any order, but their sums do not depend on it.
            atomicAdd(&totals.plain[7], atomicAdd(&counts[value % 4], 1));
            atomicAdd(&totals.plain[8], atomicExchange(&totals.plain[9], 5));
            loop {
                let attempt = atomicCompareExchangeWeak(&winner, 0, at + 1);
                if attempt.exchanged { atomicAdd(&totals.plain[10], 1); }
                if attempt.exchanged || attempt.old_value != 0 { break; }
            }
            workgroupBarrier();
            atomicAdd(&totals.plain[11], atomicLoad(&counts[at % 4]));
            atomicStore(&totals.signed[2], -7);
        }";
    assert_equal(text, vec![Data::Storage(vec![1_023; 16])], [5, 1, 1]);
}

#[test]
fn built_in_values_and_barriers_of_a_grid_are_equal() {
    let text = "var<workgroup> ring: array<u32, 210>; var<workgroup> turns: u32;
        @compute @workgroup_size(7, 6, 5) fn main(
            @builtin(global_invocation_id) global: vec3u, @builtin(local_invocation_id) local: vec3u,
            @builtin(local_invocation_index) at: u32, @builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u,
        ) {
            ring[at] += dot(local, vec3(1, 10, 100)) + dot(group + groups * 4, vec3(1000, 100000, 10000000));
            if at == 209 { turns = group.x + group.z; }
            for (var left = workgroupUniformLoad(&turns); left > 0; left--) {
                let next = ring[(at + 17) % 210];
                workgroupBarrier();
                ring[at] = next + left;
                storageBarrier();
                workgroupBarrier();
            }
            data[(global.z * 12 + global.y) * 21 + global.x] = ring[at];
        }";
    assert_equal(&format!("{DATA} {text}"), zeros(21 * 12 * 10), [3, 2, 2]);
}

/// Lavapipe's subgroups are smaller, so these are what does not depend on their size.
#[test]
fn subgroup_operations_are_equal() {
    let text = "@compute @workgroup_size(64) fn main(
            @builtin(local_invocation_index) at: u32, @builtin(subgroup_invocation_id) lane: u32, @builtin(subgroup_size) size: u32,
            @builtin(subgroup_id) subgroup: u32, @builtin(num_subgroups) subgroups: u32,
        ) {
            let value = at * at + 1;
            let first = at - lane;
            let all_of = array(
                subgroup * size + lane, subgroups * size, subgroupShuffleXor(value, 3u), subgroupShuffle(value, lane ^ 2),
                select(0, subgroupShuffleUp(value, 1u), at % 4 > 0), select(0, subgroupShuffleDown(value, 2u), at % 4 < 2),
                quadBroadcast(value, 2u), quadSwapX(value), quadSwapY(value), quadSwapDiagonal(value),
                subgroupBroadcast(at, 3u) - first, subgroupBroadcastFirst(at) - first,
                subgroupInclusiveAdd(value) - subgroupExclusiveAdd(value), subgroupAdd(at % 4) * 8 / size,
                subgroupInclusiveMul(at % 2 + 1) / subgroupExclusiveMul(at % 2 + 1), u32(subgroupMul(select(1.0, 3.0, lane < 3))),
                subgroupMin(at) - first, subgroupMax(at) - first - size, subgroupOr(at % 4), subgroupAnd(at % 4 + 8),
                subgroupXor(select(0, lane + 3, lane < 3)), u32(subgroupAll(at < 32)), u32(subgroupAny(at % 4 == 1)),
                subgroupBallot(at % 4 == 1).x % 16,
            );
            for (var index = 0u; index < 24; index++) { data[at * 24 + index] = all_of[index]; }
        }";
    assert_equal(&format!("enable subgroups; {DATA} {text}"), zeros(64 * 24), [1; 3]);
}

#[test]
fn pulls_of_bodies_agree() {
    let Some([ours, theirs]) = both(&scenes::bodies(2)) else { return };
    assert!(f32::from_bits(theirs[0]).abs() > 1.0);
    assert!(ours.iter().zip(theirs).all(|(&ours, theirs)| are_close(ours, theirs, 1e-3)));
}
