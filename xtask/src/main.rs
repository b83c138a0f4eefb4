//! The project's chores: `cargo xtask TASK`.

mod api;
mod bench;
mod cargo;
mod dependencies;
mod gallery;
mod licenses;
mod lint;
mod manual;
mod sample;
mod web;

use std::path::Path;
use std::process::{Command, ExitCode};

/// The error names what failed.
type Outcome = Result<(), String>;

const USAGE: &str = "\
Usage: cargo xtask TASK

Tasks:
  api      Write api/rust.txt, the list of the public Rust API that `lint` checks
  bench    Time Smalti beside llvmpipe and f3d; `bench --help` has the options
  gallery  Draw docs/pictures/gallery.webp; needs cwebp
  lint     Check formatting, clippy's lints, the API and its docs, Python, dependencies and the pages; a warning fails
  manual   Draw the pictures of the manual from its commands; `manual PAGE...` for some. See docs/testing.md
  sample   Write the sample model, assets/gearbox.glb
  web      Build the pages that the binary embeds; needs Node.js";

fn main() -> ExitCode {
    if let Some(real) = std::env::var_os(api::rustdoc::REAL) {
        return api::rustdoc::stand_in(&real);
    }
    let arguments: Vec<String> = std::env::args_os().skip(1).map(|a| a.to_string_lossy().into_owned()).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["api"] => api::check(true),
        ["bench", ..] => return bench::run(std::env::args_os().skip(2)),
        ["gallery"] => gallery::run(),
        ["lint"] => lint::run(),
        ["manual", ref pages @ ..] => manual::run(pages),
        ["sample"] => sample::run(),
        ["web"] => web::script("build"),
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
            eprintln!("error: {message} failed");
            ExitCode::FAILURE
        }
    }
}

fn run(command: &mut Command) -> Outcome {
    let program = Path::new(command.get_program()).file_stem().unwrap_or_default();
    let words: Vec<_> = [program].into_iter().chain(command.get_args()).map(|word| word.to_string_lossy()).collect();
    let line = words.join(" ");
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(format!("`{line}`")),
        Err(cause) => Err(format!("starting `{line}` ({cause})")),
    }
}

fn workspace_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}
