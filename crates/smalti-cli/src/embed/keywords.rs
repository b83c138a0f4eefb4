//! From keyword arguments, as a JSON object, to the options that they name.

use std::ffi::OsString;
use std::fmt;

use anyhow::Result;
use clap::{ArgMatches, Args, Command};
use toml::Table;

use crate::options::spell;
use crate::{Usage, terminal};

/// A keyword that is not an option, or not one of this call.
#[derive(Debug)]
pub struct UnknownKeyword(String);

impl fmt::Display for UnknownKeyword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UnknownKeyword {}

/// The keywords of a group of options.
pub fn names<A: Args>() -> Vec<String> {
    let command = A::augment_args(Command::new(""));
    command.get_arguments().filter_map(|option| Some(option.get_long()?.replace('-', "_"))).collect()
}

/// The arguments that the keywords stand for.
pub fn arguments(command: &Command, keywords: &Table, known: &[String]) -> Result<Vec<OsString>> {
    let mut arguments = Vec::new();
    for (key, value) in keywords {
        let long = key.replace('_', "-");
        let option = command.get_arguments().find(|option| option.get_long() == Some(&long));
        let Some(option) = option.filter(|_| known.contains(key)) else {
            let message = format!("`{key}` is not a keyword of this call; it takes {}", known.join(", "));
            return Err(UnknownKeyword(message).into());
        };
        arguments.extend(spell(option, &long, value).map_err(|error| Usage::error(format_args!("{key}: {error}")))?);
    }
    Ok(arguments)
}

pub fn matches(command: Command, arguments: Vec<OsString>) -> Result<ArgMatches> {
    command.try_get_matches_from(arguments).map_err(|error| {
        let message = terminal::misuse(&error).to_string();
        Usage::error(message.split("--").enumerate().map(as_keyword).collect::<String>())
    })
}

/// Turns a piece that follows two dashes, like `point-size <PIXELS>'`, into `point_size'`.
fn as_keyword((index, piece): (usize, &str)) -> String {
    let length = piece.find(|c: char| !c.is_ascii_alphabetic() && c != '-').unwrap_or(piece.len());
    let (name, rest) = piece.split_at(if index == 0 { 0 } else { length });
    let without_value = rest.strip_prefix(" <").and_then(|value| value.split_once('>')).map(|(_, rest)| rest);
    name.replace('-', "_") + without_value.unwrap_or(rest)
}
