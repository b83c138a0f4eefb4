//! The `smalti` command. It is a library so that the Python package can carry it; its items are no public API.

#[cfg(target_os = "linux")]
mod allocator;
mod backend;
mod batch;
mod commands;
mod debugger;
pub mod embed;
mod encode;
mod host;
mod input;
mod options;
mod output;
mod serve;
mod stage;
mod terminal;
mod viewer;
mod views;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use commands::{bench, debug, diff, info, render, shader, support, view};
use options::Config;
use views::Given;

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
    /// Look at a model in a browser.
    #[command(after_help = view::EXAMPLES)]
    View(view::Arguments),
    /// Step through a captured frame and profile it, in a browser.
    #[command(after_help = debug::EXAMPLES)]
    Debug(debug::Arguments),
    /// Compare two pictures.
    Diff(diff::Arguments),
    /// Check WGSL shaders, or precompile them.
    #[command(subcommand)]
    Shader(shader::Arguments),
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

/// Runs a command line, whose first word is the program's name.
pub fn main(arguments: Vec<OsString>) -> ExitCode {
    run(arguments).unwrap_or_else(|error| {
        terminal::error(&error);
        if error.is::<Usage>() { ExitCode::from(Usage::STATUS) } else { ExitCode::FAILURE }
    })
}

fn run(mut arguments: Vec<OsString>) -> Result<ExitCode> {
    let program = <Cli as clap::CommandFactory>::command();
    let Config { arguments: added, viewpoints } = Config::find(&program, &arguments)?;
    let after_command = arguments.len().min(2);
    arguments.splice(after_command..after_command, added);
    let matches = match program.try_get_matches_from(arguments) {
        Ok(matches) => matches,
        Err(error) => return Ok(terminal::help_or_misuse(&error)),
    };
    let typed = |option| {
        matches.subcommand().and_then(|(_, own)| own.value_source(option))
            == Some(clap::parser::ValueSource::CommandLine)
    };
    match <Cli as clap::FromArgMatches>::from_arg_matches(&matches)?.command {
        Command::Render(arguments) => {
            let matches = matches.subcommand().map_or(&matches, |(_, own)| own);
            return render::run(arguments, Given { size_is_stated: typed("size"), viewpoints }, matches);
        }
        Command::Diff(arguments) => return diff::run(&arguments),
        Command::Shader(arguments) => return shader::run(&arguments),
        Command::Bench(arguments) => bench::run(arguments, Given { size_is_stated: typed("size"), viewpoints })?,
        Command::View(arguments) => {
            let matches = matches.subcommand().map_or(&matches, |(_, own)| own);
            view::run(arguments, Given { size_is_stated: typed("size"), viewpoints }, matches)?;
        }
        Command::Debug(arguments) => debug::run(arguments)?,
        Command::Info(arguments) => info::run(&arguments)?,
        Command::Completions { shell } => support::completions(shell)?,
        Command::Man => support::man()?,
        Command::Thumbnailer => support::thumbnailer()?,
    }
    Ok(ExitCode::SUCCESS)
}
