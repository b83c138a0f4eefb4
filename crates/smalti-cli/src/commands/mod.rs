//! The command line as a whole, and one module for each command.

mod bench;
mod debug;
mod diff;
mod hints;
mod info;
mod render;
mod serve;
mod shader;
mod support;
mod view;

use std::ffi::OsString;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use smalti_jobs::Context;
use smalti_jobs::config::Config;
use smalti_jobs::options::{BatchOptions, Options, Schema};
use smalti_viewer::server::Listening;

use crate::{Exit, terminal};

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
    /// Compare two pictures, or two data maps.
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

/// Every command, with its options.
pub fn grammar() -> clap::Command {
    Cli::command()
}

pub fn run(context: Context, typed: Vec<OsString>) -> Result<Exit> {
    match grammar().try_get_matches_from(typed).and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => dispatch(context, cli.command),
        Err(error) if !error.use_stderr() => Ok(error.print().map_or(Exit::Failed, |()| Exit::Done)),
        Err(error) if error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            Ok(error.print().map_or(Exit::Failed, |()| Exit::Misused))
        }
        Err(error) => Err(hints::missing_command(&error).unwrap_or_else(|| terminal::usage_error(&error))),
    }
}

fn dispatch(context: Context, command: Command) -> Result<Exit> {
    match command {
        Command::Render(arguments) => return render::run(context, arguments),
        Command::Diff(arguments) => return diff::run(&context, &arguments),
        Command::Shader(arguments) => return shader::run(&context, &arguments),
        Command::Bench(arguments) => bench::run(&context, arguments)?,
        Command::View(arguments) => view::run(&context, arguments)?,
        Command::Debug(arguments) => debug::run(&context, arguments)?,
        Command::Info(arguments) => info::run(&context, arguments)?,
        Command::Completions { shell } => support::completions(shell)?,
        Command::Man => support::man()?,
        Command::Thumbnailer => support::thumbnailer()?,
    }
    Ok(Exit::Done)
}

/// One config file serves `render`, `bench` and `view`, each of which passes over the keys that only another has.
fn read_config(context: &Context, typed: &Options) -> Result<Config> {
    let known = Schema::of::<Options>().with::<BatchOptions>().with::<bench::BenchOptions>().with::<Listening>();
    Config::read(context, typed, &known)
}
