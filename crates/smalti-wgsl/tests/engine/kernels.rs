use smalti::Constant;
use smalti_wgsl::Resources;

use crate::programs::{Program, RESULTS};
use crate::support::*;

const EACH: &str = "@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u)";

fn each(declarations: &str, body: &str, data: &[u32]) -> Vec<u32> {
    let function = kernel(&format!("{declarations} {EACH} {{ let at = id.x; {body} }}"), |plain| plain);
    run(&device(), &function, data, data.len() as u32).unwrap()
}

#[test]
fn random_control_flow_gives_what_each_thread_would_alone() {
    let devices = devices();
    for seed in 0..300 {
        let program = Program::new(seed);
        let function = kernel(&program.to_string(), |plain| plain);
        let threads = 3 * program.group_size - 1;
        let expected: Vec<_> = (0..threads).flat_map(|thread| program.results(thread)).collect();
        let actual =
            run(&devices[seed as usize % devices.len()], &function, &vec![0; threads as usize * RESULTS], threads);
        assert!(actual.unwrap() == expected, "seed {seed}:\n{program}");
    }
}

#[test]
fn every_level_gives_the_same_bits() {
    let formulas = "vec4(sin(x), tan(x), atan2(x, 0.3), pow(abs(x), 1.7)) + vec4(tanh(x), asinh(x), exp(x), log(abs(x))) \
        + normalize(vec4(x, 1, x % 0.7, mix(x, 2, x))) + vec4(subgroupAdd(x), subgroupInclusiveMul(cos(x)), f32(u32(x)), round(x))";
    let text = format!(
        "enable subgroups; {DATA} {EACH} {{ let x = f32(id.x) * 0.0137 - 9.001; let all = {formulas};
        for (var at = 0u; at < 4; at++) {{ data[id.x * 4 + at] = bitcast<u32>(all[at]); }} }}"
    );
    let function = library(&text).function("main").unwrap();
    let results: Vec<_> = devices().iter().map(|device| run(device, &function, &[0; 4_000], 1_000).unwrap()).collect();
    assert!(results[0].iter().all(|&word| f32::from_bits(word).is_normal()));
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn division_by_a_constant_is_exact() {
    let mut rng = fastrand::Rng::with_seed(1);
    let data: Vec<_> =
        [0, 1, 6, 7, u32::MAX, 1 << 31, (1 << 31) - 1].into_iter().chain((0..200).map(|_| rng.u32(..))).collect();
    for divisor in [1, 2, 3, 7, 10, 641, 65_537, 0x7fff_ffff, 0x8000_0001, u32::MAX] {
        let expected: Vec<_> = data.iter().map(|word| word / divisor).collect();
        assert_eq!(each("", &format!("data[at] /= {divisor}u;"), &data), expected);
        let signed = divisor as i32;
        let expected: Vec<_> = data.iter().map(|&word| (word as i32).wrapping_rem(signed) as u32).collect();
        assert_eq!(each("", &format!("data[at] = u32(i32(data[at]) % {signed});"), &data), expected);
    }
}

#[test]
fn past_a_buffer_reads_give_zero_and_writes_do_nothing() {
    let indices = [3, 4, 5, 1 << 30, 1 << 31, u32::MAX];
    let device = device();
    let text = "@group(0) @binding(1) var<storage> given: array<vec4u>;
        @group(0) @binding(2) var<storage, read_write> kept: array<atomic<u32>>;";
    let body = "let at = data[id.x]; let four = given[at];
        data[id.x] = four.x + four.w + given[at].y + atomicAdd(&kept[at], 1); atomicStore(&kept[at], 9);";
    let function = kernel(&format!("{text} {EACH} {{ {body} }}"), |plain| plain);
    let whole = device.buffer("whole", [7u32; 8]).unwrap();
    let data = device.buffer("data", indices).unwrap();
    let given = device.buffer("given", [[1u32; 4]; 4]).unwrap();
    let resources = Resources::new().with("data", &data).with("given", &given).with("kept", &whole.slice(..4));
    dispatch(&device, &function, resources, 6).unwrap();
    assert_eq!(data.to_vec(), [10, 0, 0, 0, 0, 0]);
    assert_eq!(whole.to_vec(), [7, 7, 7, 9, 7, 7, 7, 7]);
}

#[test]
fn past_an_array_of_fixed_size_is_its_last_element() {
    let indices = [0, 1, 100, u32::MAX];
    for length in [2, 8, 50] {
        let elements: Vec<_> = (0..length).map(|at| format!("{}u", 10 + at)).collect();
        let list = elements.join(", ");
        let last = 9 + length;
        let declarations = format!("const fixed = array({list}); var<workgroup> common_one: array<u32, {length}>;");
        for read in ["fixed[data[at]]", "own[data[at]]", "common_one[data[at]]"] {
            let body = format!("var own = fixed; own[data[at]] += 0; common_one = fixed; data[at] = {read};");
            assert_eq!(each(&declarations, &body, &indices), [10, 11, last, last], "{read} of {length}");
        }
    }
}

#[test]
fn private_variable_is_written_through_a_pointer() {
    let declarations = "var<private> count = 5u; fn bump(p: ptr<private, u32>) { *p += 1; } fn twice() { bump(&count); bump(&count); }";
    assert_eq!(
        each(declarations, "for (var turn = 0u; turn < at; turn++) { twice(); } data[at] = count;", &[0; 3]),
        [5, 7, 9]
    );
}

#[test]
fn barriers_order_a_group_of_any_size_and_its_memory_starts_zeroed() {
    let text = "override size: u32; var<workgroup> sums: array<u32, size>;
        @compute @workgroup_size(size)
        fn main(@builtin(local_invocation_index) at: u32, @builtin(global_invocation_id) id: vec3u) {
            sums[at] += data[id.x];
            for (var step = 1u; step < size; step *= 2) {
                workgroupBarrier();
                let earlier = select(0, sums[at - step], at >= step);
                workgroupBarrier();
                sums[at] += earlier;
            }
            data[id.x] = sums[at];
        }";
    for size in [1, 17, 256, 1_024] {
        let function = kernel(text, |plain| plain.constant("size", size));
        let data = Vec::from_iter(0..3 * size);
        let expected: Vec<u32> = data.iter().map(|&at| (at / size * size..=at).sum()).collect();
        assert_eq!(run(&device(), &function, &data, 3 * size).unwrap(), expected);
    }
}

#[test]
fn threads_beyond_the_edge_of_a_grid_do_not_run() {
    let text = "@compute @workgroup_size(8, 5, 4) fn main(@builtin(global_invocation_id) id: vec3u) {
        data[(id.z * 16 + id.y) * 16 + id.x] += 1; }";
    let expected: Vec<_> = (0..4_096).map(|at| u32::from(at % 16 < 11 && at / 16 % 16 < 7 && at / 256 < 5)).collect();
    assert_eq!(run(&device(), &kernel(text, |plain| plain), &[0; 4_096], [11, 7, 5]).unwrap(), expected);
}

#[test]
fn endless_shader_fails_its_command_buffer_and_the_device_goes_on() {
    let text = format!("{EACH} {{\nif id.x % 2 == 0 {{\nwhile data[id.x] != 1 {{ data[id.x] -= 2; }} }} }}");
    let device = device();
    let function = kernel(&text, |plain| plain.budget(10_000));
    let error = run(&device, &function, &[2; 64], 1 << 20).unwrap_err();
    assert_mentions(error, &["`main`", "budget of 10000", "test.wgsl:4"]);
    assert_eq!(run(&device, &function, &[101; 4], 4).unwrap(), [1, 101, 1, 101]);
    assert_mentions(
        run(&device, &kernel(&text, |plain| plain.budget(50)), &[101; 4], 4).unwrap_err(),
        &["budget of 50"],
    );
}

#[test]
fn clearing_an_array_spends_the_budget_by_its_size() {
    let text = "fn look(turn: u32) -> u32 { var big: array<u32, 10000>; big[turn] = 1; return big[data[2]]; }
        @compute @workgroup_size(1) fn main() { for (var turn = 0u; turn < data[0]; turn++) { data[1] += look(turn); } }";
    let function = kernel(text, |plain| plain.budget(50_000));
    assert_eq!(run(&device(), &function, &[2, 0, 1], 1).unwrap(), [2, 1, 1]);
    assert_mentions(run(&device(), &function, &[20, 0, 1], 1).unwrap_err(), &["budget of 50000"]);
}

#[test]
fn hoisted_work_follows_the_bindings_of_each_dispatch() {
    let function =
        kernel(&format!("var<immediate> scale: u32; {EACH} {{ data[id.x] += scale * scale; }}"), |plain| plain);
    let device = smalti::Device::new(&smalti::DeviceDescriptor::default().threads(1)).unwrap();
    let data = device.buffer("data", [0u32]).unwrap();
    let scale = device.buffer("scale", [3u32]).unwrap();
    let resources = Resources::new().with((0, 0), &data);
    dispatch(&device, &function, resources.clone().with("scale", Constant(2u32)), 1).unwrap();
    dispatch(&device, &function, resources.clone().with("scale", &scale), 1).unwrap();
    scale.write(|scale| scale[0] = 10);
    dispatch(&device, &function, resources.with("scale", &scale), 1).unwrap();
    assert_eq!(data.to_vec(), [113]);
}

#[test]
fn profile_counts_the_work_of_each_line() {
    let text = format!(
        "{EACH} {{\nvar x = data[id.x];\nfor (var turn = 0; turn < 10; turn++) {{\nx *= x;\n}}\nif id.x % 4 == 0 {{\ndata[id.x] = x;\n}} }}"
    );
    let device = device();
    let function = kernel(&text, |plain| plain.profile(true));
    let plain = kernel(&text, |plain| plain);
    assert_eq!(run(&device, &function, &[3; 128], 128).unwrap(), run(&device, &plain, &[3; 128], 128).unwrap());
    let profile = function.take_profile();
    let line = |number| *profile.iter().find(|line| line.line == number).unwrap();
    assert_eq!((line(5).instructions, line(5).idle_lanes), (10 * 128 / 16, 0));
    assert_eq!(line(8).idle_lanes, 128 / 4 * 3);
    assert!(function.take_profile().is_empty() && plain.take_profile().is_empty());
}

#[test]
fn subgroup_operations_see_the_active_threads_of_sixteen() {
    type Formula = fn(u32, &[u32]) -> u32;
    let cases: [(&str, Formula); 9] = [
        ("subgroupAdd(at)", |_, all| all.iter().sum()),
        ("subgroupExclusiveAdd(at)", |at, all| all.iter().filter(|&&other| other < at).sum()),
        ("subgroupInclusiveMul(at % 2 + 1)", |at, all| {
            all.iter().filter(|&&other| other <= at).map(|at| at % 2 + 1).product()
        }),
        ("u32(-subgroupMin(-i32(at)))", |_, all| all[all.len() - 1]),
        ("u32(subgroupMax(f32(at)))", |_, all| all[all.len() - 1]),
        ("subgroupXor(at)", |_, all| all.iter().fold(0, |sum, at| sum ^ at)),
        ("subgroupBroadcastFirst(at)", |_, all| all[0]),
        ("subgroupBallot(at % 2 == 0).x", |_, all| all.iter().map(|at| (1 - at % 2) << (at % 16)).sum()),
        ("u32(subgroupAll(at < 20)) + 2 * u32(subgroupAny(at == 35))", |at, _| [1, 0, 2][at as usize / 16]),
    ];
    for (call, formula) in cases {
        let text = format!(
            "enable subgroups, clip_distances; {DATA} {EACH} {{ let at = id.x; if at % 3 != 0 {{ data[at] = {call}; }} }}"
        );
        let expected = |at: u32| {
            let active: Vec<_> = (0..40).filter(|other| other / 16 == at / 16 && other % 3 != 0).collect();
            if active.contains(&at) { formula(at, &active) } else { 0 }
        };
        let actual = run(&device(), &library(&text).function("main").unwrap(), &[0; 40], 40).unwrap();
        assert_eq!(actual, Vec::from_iter((0..40).map(expected)), "{call}");
    }
}

#[test]
fn counted_loop_whose_body_changes_its_counter_runs_to_its_end() {
    let body = "for (var turn = 0u; turn < 3; turn++) { data[at] += 1; if data[at] <= at { turn -= 1; } }";
    assert_eq!(each("", body, &[0; 30]), Vec::from_iter(3..33));
}

#[test]
fn textures_of_one_row_are_sampled_read_and_written() {
    let text = "@group(0) @binding(1) var ramp: texture_1d<f32>; @group(0) @binding(2) var linear: sampler;
        @group(0) @binding(3) var sums: texture_storage_1d<r32float, read_write>;";
    let body = "let between = textureSampleLevel(ramp, linear, f32(id.x + 1) / f32(textureDimensions(ramp)), 0);
        textureStore(sums, id.x, textureLoad(sums, id.x) + between + textureLoad(ramp, id.x, 0));";
    let device = device();
    let function = kernel(&format!("{text} {EACH} {{ {body} }}"), |plain| plain);
    let [ramp, sums] = [[0f32, 2.0, 4.0, 6.0], [100.0; 4]].map(|texels| {
        let texture = device.texture(&smalti::TextureDescriptor::new_2d(smalti::PixelFormat::R32Float, 4, 1)).unwrap();
        texture.write(&texels).unwrap();
        texture
    });
    let linear = device.sampler(&smalti::SamplerDescriptor::trilinear()).unwrap();
    dispatch(
        &device,
        &function,
        Resources::new().with("ramp", &ramp).with("linear", &linear).with("sums", sums.writable(0)),
        3,
    )
    .unwrap();
    assert_eq!(sums.to_vec::<f32>().unwrap(), [101.0, 105.0, 109.0, 100.0]);
}
