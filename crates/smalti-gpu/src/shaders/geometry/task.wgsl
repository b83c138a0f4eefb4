// The task stage: each group takes one item, and launches the meshlets that may be seen, in their order.

struct Launch {
    item: u32,
    records: array<u32, TASK_MESHLETS>,
}

@group(1) @binding(1) var<uniform> first_item: u32;
var<task_payload> launch: Launch;

// A bit for each meshlet or triangle that is kept: a word for each round, in which each thread tests one. Counting
// the bits before its own gives each a place that does not depend on timing.
var<workgroup> survivors: array<atomic<u32>, 8>;
const THREADS = 32u;

fn rank(bits: u32, thread: u32) -> u32 {
    return countOneBits(bits & ((1u << thread) - 1));
}

const PRIMITIVES_OUTPUT = 7u;
const VERTICES_OUTPUT = 8u;
const VERTICES_READ = 9u;
const PRIMITIVES = 10u;
const PRIMITIVES_CULLED = 11u;

#if COUNTS
// Two words for each count, the low one first.
@group(0) @binding(1) var<storage, read_write> tally: array<atomic<u32>>;
#end

fn count(counter: u32, amount: u32) {
#if COUNTS
    if atomicAdd(&tally[2 * counter], amount) > ~amount {
        atomicAdd(&tally[2 * counter + 1], 1u);
    }
#end
}

fn is_launched(result: u32) -> bool {
    if MARKS_CULLED {
        return result != BY_DETAIL && result < BETWEEN_SAMPLES;
    }
    return result >= select(PASSED, BETWEEN_SAMPLES, MARKERS);
}

@task @payload(launch) @workgroup_size(THREADS)
fn choose(
    @builtin(workgroup_id) group: vec3u,
    @builtin(local_invocation_index) thread: u32,
) -> @builtin(mesh_task_size) vec3u {
    let item = items[first_item + group.x];
    if thread < 8 {
        atomicStore(&survivors[thread], 0u);
    }
    workgroupBarrier();

    for (var meshlet = thread; meshlet < item.count; meshlet += THREADS) {
        let record = item.list + meshlet * RECORD_WORDS;
        let result = cull(item, record);
        if is_launched(result) {
            atomicOr(&survivors[meshlet / THREADS], 1u << thread);
        }
        count(result, 1);
        if COUNTS && result >= BETWEEN_SAMPLES {
            count(PRIMITIVES_OUTPUT, words[record + RECORD_PRIMITIVES]);
            count(VERTICES_OUTPUT, words[record + RECORD_VERTICES]);
        }
    }
    workgroupBarrier();

    var kept = 0u;
    for (var first = 0u; first < item.count; first += THREADS) {
        let bits = atomicLoad(&survivors[first / THREADS]);
        if ((bits >> thread) & 1) != 0 {
            launch.records[kept + rank(bits, thread)] = item.list + (first + thread) * RECORD_WORDS;
        }
        kept += countOneBits(bits);
    }
    if thread == 0 {
        launch.item = first_item + group.x;
    }
    workgroupBarrier();
    return vec3(kept * GROUPS_PER_MESHLET, 1, 1);
}
