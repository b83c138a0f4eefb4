//! The same WGSL gives the same results on Smalti and on lavapipe.

mod functions;
mod job;
mod kernels;
mod ours;
mod pictures;
#[path = "../../../../smalti-wgsl/tests/engine/programs.rs"]
mod programs;
mod scenes;
mod textures;
mod theirs;

use job::{Data, Job, Prepared, Work};

use crate::theirs::Lavapipe;

/// Our result and theirs; `None` if the test is skipped.
fn both(job: &Job) -> Option<[Vec<u32>; 2]> {
    let lavapipe = Lavapipe::get()?;
    let ours = ours::Ours::new(&crate::common::checks::device(), job).unwrap();
    let theirs = lavapipe.prepare(job, true);
    Some([&ours as &dyn Prepared, &theirs].map(|prepared| {
        prepared.run();
        prepared.result()
    }))
}

/// Floats may differ by `tolerance` times their size, or times 1 if they are smaller. With 0, any words must be equal.
fn are_close(ours: u32, theirs: u32, tolerance: f32) -> bool {
    let (a, b) = (f32::from_bits(ours), f32::from_bits(theirs));
    ours == theirs || tolerance > 0.0 && (a - b).abs() <= tolerance * b.abs().max(1.0)
}

const THREADS: usize = 256;

/// Each case is an expression of four numbers, which every thread computes after `start`. `resources` follow the
/// buffer `results`.
fn compare_cases(declarations: &str, start: &str, cases: &[&str], resources: Vec<Data>, tolerance: f32) {
    let store = |(case, at)| format!("results[{at} * {THREADS} + id.x] = bitcast<vec4u>({case});\n");
    let stores: String = cases.iter().zip(0..).map(store).collect();
    let text = format!(
        "@group(0) @binding(0) var<storage, read_write> results: array<vec4u>; {declarations}
        @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {{ {start}\n{stores} }}"
    );
    let resources = [vec![Data::Storage(vec![0; 4 * THREADS * cases.len()])], resources].concat();
    let Some([ours, theirs]) = both(&Job { text, resources, work: Work::Compute([THREADS as u32 / 64, 1, 1]) }) else {
        return;
    };
    let mut faults = String::new();
    for ((case, ours), theirs) in cases.iter().zip(ours.chunks(4 * THREADS)).zip(theirs.chunks(4 * THREADS)) {
        assert!(theirs.iter().any(|&word| word != 0), "{case} gives only zeros");
        let wrong: Vec<_> = (0..ours.len()).filter(|&at| !are_close(ours[at], theirs[at], tolerance)).collect();
        if let Some(&at) = wrong.first() {
            let [ours, theirs] = [ours[at], theirs[at]].map(|word| (word, f32::from_bits(word)));
            faults += &format!("{case}: {} differ; number {at} is {ours:?}, not {theirs:?}\n", wrong.len());
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
