//! The project's chores: `cargo xtask TASK`.

mod bench;
mod licenses;
mod lint;
mod sample;
mod web;

use std::{path::Path, process::ExitCode};

type Outcome = Result<(), String>;

const USAGE: &str = "\
Usage: cargo xtask TASK

Tasks:
  bench    Time Smalti beside llvmpipe and f3d; `bench --help` has the options
  lint     Check formatting, clippy's lints, the API docs, Python, licences and the pages; a warning fails
  sample   Write the sample model, assets/gearbox.glb
  web      Build the pages that the binary embeds; needs Node.js";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args_os().skip(1).map(|a| a.to_string_lossy().into_owned()).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["bench", ..] => return bench::run(std::env::args_os().skip(2)),
        ["lint"] => lint::run(),
        ["sample"] => sample::run(),
        ["web"] => web::run(),
        ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}
