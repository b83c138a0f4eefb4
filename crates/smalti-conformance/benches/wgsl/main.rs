//! Times the same WGSL on Smalti and on lavapipe, and the same work as Rust shaders.
//!
//! `cargo bench -p smalti-conformance --bench wgsl -- [CASE...] [--pictures]`
//!
//! The three take turns, so that a busy machine slows all alike. Lavapipe runs without wgpu's run-time checks. A time
//! is the median from submission to completion; shaders are compiled and commands recorded before. `--pictures` saves
//! what each drew.

#[path = "../../../smalti/examples/common/mod.rs"]
mod common;
#[allow(dead_code, reason = "the other way of drawing fur is not timed")]
#[path = "../../../smalti/examples/fur/shaders.rs"]
mod fur;
#[allow(dead_code, reason = "the other way of drawing fur is not timed")]
#[path = "../../../smalti/examples/fur/hair.rs"]
mod hair;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../../smalti/examples/fur/skin.rs"]
mod skin;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/lavapipe/theirs/driver.rs"]
mod theirs;
mod twins;
#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../tests/lavapipe/wgsl"]
mod wgsl {
    pub mod job;
    pub mod ours;
    pub mod scenes;
    pub mod theirs;
}

use std::time::Duration;

use common::{Picture, Result, SIZE, Sunlit};
use smalti::{Device, DeviceDescriptor};
use wgsl::job::{Job, Prepared, Work, share_apart};
use wgsl::ours::Ours;
use wgsl::scenes;

const AIR: Sunlit = Sunlit { haze: [0.55, 0.68, 0.82], visibility: 17.0 };
const ROUNDS: usize = 7;
const RUNNERS: [&str; 3] = ["wgsl", "lavapipe", "rust"];

type RustVersion = fn(&Device, &Job) -> Result<Ours>;

fn case(device: &Device, name: &str, samples: u32) -> (Job, RustVersion) {
    match name {
        "fur" => (scenes::fur(device, SIZE, samples, 14_000.0), twins::fur),
        "meshlets" => (scenes::meshlets(SIZE, samples, 9, 10), twins::meshlets),
        "lit" => (scenes::lit(SIZE, samples, 24), twins::lit),
        _ => (scenes::bodies(64), twins::bodies),
    }
}

/// Each runner's median time, in milliseconds.
fn medians(runners: [&dyn Prepared; 3]) -> [f64; 3] {
    let turns: Vec<_> = (0..=ROUNDS).map(|_| runners.map(Prepared::run)).collect();
    [0, 1, 2].map(|runner| {
        let mut times: Vec<Duration> = turns[1..].iter().map(|turn| turn[runner]).collect();
        times.sort();
        times[ROUNDS / 2].as_secs_f64() * 1e3
    })
}

/// The share of the pixels that differ by over 8 steps, or of the numbers that differ by over a part in 100.
fn differing_share(job: &Job, a: &[u32], b: &[u32]) -> f64 {
    let differs =
        |&(&a, &b): &(&u32, &u32)| (f32::from_bits(a) - f32::from_bits(b)).abs() > f32::from_bits(b).abs() / 100.0;
    match job.work {
        Work::Render(_) => share_apart(a, b, 8),
        Work::Compute(_) => a.iter().zip(b).filter(differs).count() as f64 / a.len() as f64,
    }
}

fn main() -> Result {
    let (options, wanted): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let device = Device::new(&DeviceDescriptor::default())?;
    let lavapipe = theirs::Lavapipe::get().ok_or("lavapipe is needed")?;
    println!("{} threads, {}, {}x{}\n", device.threads(), device.simd(), SIZE[0], SIZE[1]);
    println!(
        "| Case | Samples | WGSL, ms | lavapipe, ms | Rust, ms | lavapipe / WGSL | WGSL / Rust | Unlike lavapipe | Unlike Rust |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let cases = ["fur", "meshlets", "lit"].into_iter().flat_map(|name| [(name, 1), (name, 4)]).chain([("bodies", 1)]);
    for (name, samples) in cases.filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|one| one == name)) {
        let (job, twin) = case(&device, name, samples);
        let runners: [&dyn Prepared; 3] =
            [&Ours::new(&device, &job)?, &lavapipe.prepare(&job, false), &twin(&device, &job)?];
        let [ours, theirs, rust] = medians(runners);
        let results = runners.map(Prepared::result);
        let [unlike_theirs, unlike_rust] =
            [1, 2].map(|other| 100.0 * differing_share(&job, &results[0], &results[other]));
        let times = format!("{ours:.1} | {theirs:.1} | {rust:.1} | {:.2} | {:.2}", theirs / ours, ours / rust);
        println!("| {name} | {samples} | {times} | {unlike_theirs:.2}% | {unlike_rust:.2}% |");
        if options.iter().any(|option| option == "--pictures") && matches!(job.work, Work::Render(_)) {
            for (runner, words) in RUNNERS.iter().zip(results) {
                let path = format!("{}/{name}-{samples}-{runner}.png", env!("CARGO_TARGET_TMPDIR"));
                Picture { size: SIZE, pixels: bytemuck::pod_collect_to_vec(&words) }.save(path.as_ref())?;
                eprintln!("saved {path}");
            }
        }
    }
    Ok(())
}
