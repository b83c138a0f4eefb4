//! The `smalti` command.

mod commands;
mod encode;
mod input;
mod options;
mod output;
mod stage;
mod terminal;
mod views;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use commands::{bench, diff, info, render, support};

/// Draws 3D models on the CPU, without a GPU or a display.
#[derive(Parser)]
#[command(name = "smalti", version, propagate_version = true, max_term_width = 120)]
#[command(after_help = "Exit status: 0 done, 1 an input or output failed (or diff found a difference), 2 wrong usage.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Draw pictures and data maps of model files.
    #[command(after_help = render::EXAMPLES)]
    Render(render::Arguments),
    /// Show what a model file holds.
    Info(info::Arguments),
    /// Measure the time that a frame takes.
    Bench(bench::Arguments),
    /// Compare two pictures.
    Diff(diff::Arguments),
    /// Print a completion script for a shell.
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
    /// Print the manual page.
    Man,
    /// Print the entry that lets file managers show thumbnails of models.
    Thumbnailer,
}

/// A failure that is the command line's fault, not a file's.
#[derive(Debug)]
struct Usage(String);

impl Usage {
    const STATUS: u8 = 2;

    fn error(reason: impl ToString) -> anyhow::Error {
        Self(reason.to_string()).into()
    }
}

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        terminal::error(&error);
        if error.is::<Usage>() { ExitCode::from(Usage::STATUS) } else { ExitCode::FAILURE }
    })
}

fn run() -> Result<ExitCode> {
    let matches = match <Cli as clap::CommandFactory>::command().try_get_matches() {
        Ok(matches) => matches,
        Err(error) => return Ok(terminal::help_or_misuse(&error)),
    };
    let typed = |option| {
        matches.subcommand().and_then(|(_, own)| own.value_source(option))
            == Some(clap::parser::ValueSource::CommandLine)
    };
    match <Cli as clap::FromArgMatches>::from_arg_matches(&matches)?.command {
        Command::Render(arguments) => return render::run(arguments, typed("size")),
        Command::Diff(arguments) => return diff::run(&arguments),
        Command::Bench(arguments) => bench::run(arguments, typed("size"))?,
        Command::Info(arguments) => info::run(&arguments)?,
        Command::Completions { shell } => support::completions(shell)?,
        Command::Man => support::man()?,
        Command::Thumbnailer => support::thumbnailer()?,
    }
    Ok(ExitCode::SUCCESS)
}
