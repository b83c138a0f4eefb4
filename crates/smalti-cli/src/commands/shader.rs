//! `smalti shader`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use smalti_jobs::output::{Destination, save};
use smalti_jobs::{Context, Usage, escape_controls};
use smalti_wgsl::Library;

use crate::{Exit, terminal};

#[derive(clap::Subcommand)]
pub enum Arguments {
    /// Compile WGSL files, or load libraries, and list their entry points or show their errors.
    Check {
        /// WGSL files or precompiled libraries.
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Precompile a WGSL file into a library.
    Build {
        /// A WGSL file, or a library to bring up to date.
        file: PathBuf,
        /// The library, or - for standard output [default: the file, with the extension .smaltilib].
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
}

pub fn run(context: &Context, arguments: &Arguments) -> Result<Exit> {
    let mut status = Exit::Done;
    match arguments {
        Arguments::Check { files } => {
            for file in files {
                match open(file) {
                    Some(library) => terminal::print(summary(file, &library))?,
                    None => status = Exit::Failed,
                }
            }
        }
        Arguments::Build { file, output } => {
            let path = output.clone().unwrap_or_else(|| file.with_extension("smaltilib"));
            let destination = Destination::new(&path)?;
            if Destination::new(file).is_ok_and(|input| input == destination) {
                return Err(Usage::error(format_args!("{} would overwrite the input", path.display())));
            }
            match open(file) {
                Some(library) => save(context, vec![(destination, library.to_bytes())])?,
                None => status = Exit::Failed,
            }
        }
    }
    Ok(status)
}

/// Shows an error on as many lines as its caret needs.
fn open(file: &Path) -> Option<Library> {
    let show = |error: &smalti_wgsl::Error| {
        let lines: Vec<_> = error.to_string().lines().map(escape_controls).collect();
        terminal::note(&format!("error: {}\n", lines.join("\n")));
    };
    Library::open(file).inspect_err(show).ok()
}

fn summary(file: &Path, library: &Library) -> String {
    let entries: Vec<_> = library.entry_points().map(|(name, stage)| format!("@{stage} {name}")).collect();
    let entries = if entries.is_empty() { "no entry points".into() } else { entries.join(", ") };
    escape_controls(format_args!("{}: {entries}", file.display())) + "\n"
}
