//! The command line as a whole, and one module for each command.

mod bench;
mod debug;
mod diff;
mod hints;
mod info;
pub mod render;
mod shader;
mod support;
mod view;

use std::ffi::OsString;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::cameras::Given;
use crate::options::{Config, is_stated};
use crate::stage::Stage;
use crate::{Exit, Usage, terminal};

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

pub fn run(typed: Vec<OsString>) -> Result<Exit> {
    let config = Config::find(&grammar(), &typed)?;
    let done = match grammar().try_get_matches_from(config.added_to(&typed)) {
        Ok(matches) => dispatch(&matches, &config),
        Err(error) if !error.use_stderr() => Ok(error.print().map_or(Exit::Failed, |()| Exit::Done)),
        Err(error) if error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            Ok(error.print().map_or(Exit::Failed, |()| Exit::Misused))
        }
        Err(error) => Err(hints::missing_command(&error).unwrap_or_else(|| terminal::misuse(&error))),
    };
    done.map_err(|error| {
        if error.is::<Usage>() { config.blame(error, &typed, |words| rehearse(words, &config)) } else { error }
    })
}

fn dispatch(matches: &ArgMatches, config: &Config) -> Result<Exit> {
    let (command, own, given) = parts(matches, config)?;
    match command {
        Command::Render(arguments) => return render::run(arguments, given, own),
        Command::Diff(arguments) => return diff::run(&arguments),
        Command::Shader(arguments) => return shader::run(&arguments),
        Command::Bench(arguments) => bench::run(arguments, given, own)?,
        Command::View(arguments) => view::run(arguments, given, own)?,
        Command::Debug(arguments) => debug::run(arguments, own)?,
        Command::Info(arguments) => info::run(&arguments)?,
        Command::Completions { shell } => support::completions(shell)?,
        Command::Man => support::man()?,
        Command::Thumbnailer => support::thumbnailer()?,
    }
    Ok(Exit::Done)
}

/// Checks a command line as a run would, but reads no model and writes nothing.
fn rehearse(words: Vec<OsString>, config: &Config) -> Result<()> {
    let matches = grammar().try_get_matches_from(words).map_err(|error| terminal::misuse(&error))?;
    match parts(&matches, config)? {
        (Command::Render(arguments), _, given) => Stage::new(arguments.drawing, given, true)?.plan.check_places(),
        (Command::Bench(arguments), _, given) => Stage::new(arguments.drawing, given, false)?.plan.check_places(),
        (Command::View(arguments), _, given) => view::check(arguments, given),
        _ => Ok(()),
    }
}

/// The command, the matches of its own options, and what its cameras depend on.
fn parts<'a>(matches: &'a ArgMatches, config: &Config) -> Result<(Command, &'a ArgMatches, Given)> {
    let own = matches.subcommand().map_or(matches, |(_, own)| own);
    let given = Given { size_is_stated: is_stated(own, "size"), viewpoints: config.viewpoints.clone() };
    Ok((Cli::from_arg_matches(matches)?.command, own, given))
}
