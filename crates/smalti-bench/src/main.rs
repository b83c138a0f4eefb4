//! `cargo xtask bench`: times the `smalti` command beside other renderers and beside itself, and prints Markdown.
//!
//! Each of the `benchmarks` takes some `scenes`, lets `smalti` and its `peers` draw them in turns, and compares their
//! `picture`s.

mod benchmarks;
mod peers;
mod picture;
mod report;
mod scenes;
mod smalti;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};

use benchmarks::{Bench, Benchmark};
use scenes::BenchScene;

/// Times Smalti beside llvmpipe and f3d, and checks that they draw the same picture.
///
/// The exit status is 1 if pictures differ or a program fails. A missed target does not change it.
#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct BenchOptions {
    /// Models that take the place of the generated scenes in every benchmark.
    #[arg(value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// Run only these benchmarks.
    #[arg(long, value_name = "BENCHMARK", value_delimiter = ',')]
    only: Vec<Benchmark>,
    /// One round of three frames.
    #[arg(long, conflicts_with_all = ["rounds", "frames"])]
    short: bool,
    /// How often the programs take turns. The best median counts.
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = whole_number(u32::MAX))]
    rounds: u32,
    /// Frames in each turn.
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = whole_number(u32::MAX))]
    frames: u32,
    /// The pictures' width and height.
    #[arg(long, value_name = "PIXELS", default_value_t = 2048, value_parser = whole_number(16_384))]
    size: u32,
    /// The binary to measure, in place of a new release build.
    #[arg(long, value_name = "PATH")]
    smalti: Option<PathBuf>,
    /// A Python that can import f3d.
    #[arg(long, value_name = "PATH", default_value = "python3")]
    python: PathBuf,
    /// Keep the generated scenes and the last pictures in this folder.
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

/// A parser of whole numbers from 1 to `max`. Clap's message adds the option and the value that was given.
fn whole_number(max: u32) -> impl Fn(&str) -> Result<u32, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (1..=max).contains(number));
        number.ok_or_else(|| format!("it must be a whole number from 1 to {max}"))
    }
}

fn main() -> ExitCode {
    peers::ask_for_llvmpipe();
    match run(BenchOptions::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", report::printable(&format!("{error:#}")));
            ExitCode::FAILURE
        }
    }
}

fn run(options: BenchOptions) -> Result<()> {
    let temporary = tempfile::tempdir().context("cannot make a temporary folder")?;
    let folder = options.keep.unwrap_or_else(|| temporary.path().into());
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let (rounds, frames) = if options.short { (1, 3) } else { (options.rounds, options.frames) };
    let given = options.models.iter().map(|path| BenchScene::load(path, &folder)).collect::<Result<Vec<_>>>()?;
    let smalti = options.smalti.map_or_else(smalti::build, Ok)?;
    let mut bench =
        Bench { smalti, python: options.python, folder, size: options.size, rounds, frames, mismatches: Vec::new() };

    let size = bench.size;
    let processor = report::processor();
    report::print(format_args!(
        "{processor}. Milliseconds for a frame of {size} x {size}: the best of {rounds} medians of {frames} frames."
    ))?;
    let is_wanted = |benchmark: &&Benchmark| options.only.is_empty() || options.only.contains(benchmark);
    for benchmark in Benchmark::value_variants().iter().filter(is_wanted) {
        if given.is_empty() {
            let scenes =
                benchmark.scenes().iter().map(|scene| scene.write(&bench.folder)).collect::<Result<Vec<_>>>()?;
            benchmark.run(&mut bench, &scenes)?;
        } else {
            benchmark.run(&mut bench, &given)?;
        }
    }
    ensure!(bench.mismatches.is_empty(), "pictures differ: {}", bench.mismatches.join("; "));
    Ok(())
}

fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate lies inside the workspace")
}
