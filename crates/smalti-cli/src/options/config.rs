//! Config files. Their keys are the long options, and become arguments, so no option is declared twice.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};
use toml::{Table, Value};

use super::Loading;
use crate::terminal;
use crate::cameras::Entry;

/// The commands that take a config file. Each passes over the keys that only another has.
const COMMANDS: [&str; 3] = ["render", "bench", "view"];

/// What a config file adds to a command line.
#[derive(Default)]
pub struct Config {
    /// They go after the command's name.
    pub arguments: Vec<OsString>,
    pub viewpoints: BTreeMap<String, Entry>,
}

impl Config {
    /// Reads the file that `--config` names, if any. What was typed wins over the keys that it repeats or excludes.
    pub fn find(program: &Command, typed: &[OsString]) -> Result<Self> {
        // What is typed may be complete only with the file.
        let Ok(matches) = program.clone().ignore_errors(true).try_get_matches_from(typed) else {
            return Ok(Self::default());
        };
        let Some((name, typed)) = matches.subcommand().filter(|(name, _)| COMMANDS.contains(name)) else {
            return Ok(Self::default());
        };
        let Some(path) = typed.get_one::<PathBuf>("config") else { return Ok(Self::default()) };
        let mut program = program.clone();
        program.build();
        let read = || Self::parse(&Loading::from_arg_matches(typed)?.read(path)?, &program, name, typed);
        read().with_context(|| path.display().to_string())
    }

    fn parse(bytes: &[u8], program: &Command, name: &str, typed: &ArgMatches) -> Result<Self> {
        let text = crate::cameras::decode(bytes).context("the text is neither UTF-8 nor UTF-16")?;
        let text = text.trim_start_matches('\u{feff}');
        let mut table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error
                .span()
                .map_or(0, |span| text.as_bytes()[..span.start].iter().filter(|&&byte| byte == b'\n').count());
            anyhow::anyhow!("line {}: {}", line + 1, error.message())
        })?;
        let viewpoints = table.remove("viewpoints").map(Value::try_into).transpose();
        let viewpoints: BTreeMap<String, Entry> =
            viewpoints.map_err(|error| anyhow::anyhow!("viewpoints: {}", error.message()))?.unwrap_or_default();
        for (name, entry) in &viewpoints {
            entry.check_size().with_context(|| format!("viewpoint {name}"))?;
        }

        let command = program.find_subcommand(name).context("the command is unknown")?;
        let (mut all, mut arguments) = (Vec::new(), Vec::new());
        for (key, value) in &table {
            let long = key.replace('_', "-");
            let Some(option) = find(command, &long) else {
                let mut others = COMMANDS.iter().filter_map(|name| program.find_subcommand(name));
                anyhow::ensure!(others.any(|other| find(other, &long).is_some()), "`{key}` is not an option");
                continue;
            };
            let spelled = spell(option, &long, value).with_context(|| format!("`{key}`"))?;
            all.extend(spelled.iter().cloned());
            if !is_overridden(command, option, typed) {
                arguments.extend(spelled);
            }
        }
        // Checked alone, so that a bad value is blamed on the file.
        let alone = ["smalti", name, "model"].map(OsString::from).into_iter().chain(all);
        match program.clone().try_get_matches_from(alone) {
            Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => {
                bail!("{}", terminal::misuse(&error).trim_start_matches("error: "))
            }
            _ => Ok(Self { arguments, viewpoints }),
        }
    }
}

fn find<'a>(command: &'a Command, long: &str) -> Option<&'a Arg> {
    let is_setting = !["config", "help", "serve", "version"].contains(&long);
    command.get_arguments().find(|option| is_setting && option.get_long() == Some(long))
}

fn is_overridden(command: &Command, option: &Arg, typed: &ArgMatches) -> bool {
    let excludes = |a: &Arg, b: &Arg| command.get_arg_conflicts_with(a).contains(&b);
    let is_typed = |other: &&Arg| {
        let id = other.get_id().as_str();
        typed.try_contains_id(id).is_ok() && typed.value_source(id) == Some(ValueSource::CommandLine)
    };
    let mut typed = command.get_arguments().filter(is_typed);
    typed.any(|other| other == option || excludes(other, option) || excludes(option, other))
}

/// The arguments that a key and its value stand for.
pub fn spell(option: &Arg, long: &str, value: &Value) -> Result<Vec<OsString>> {
    let with = |value: &Value| Ok(format!("--{long}={}", text(value, if long == "size" { "x" } else { "," })?).into());
    match (value, option.get_action()) {
        (&Value::Boolean(is_on), ArgAction::SetTrue | ArgAction::SetFalse) => {
            Ok(is_on.then(|| format!("--{long}").into()).into_iter().collect())
        }
        (_, ArgAction::SetTrue | ArgAction::SetFalse) => bail!("it is true or false"),
        (Value::Array(values), ArgAction::Append) => values.iter().map(with).collect(),
        _ => Ok(vec![with(value)?]),
    }
}

fn text(value: &Value, separator: &str) -> Result<String> {
    Ok(match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Array(values) => {
            values.iter().map(|value| text(value, separator)).collect::<Result<Vec<_>>>()?.join(separator)
        }
        _ => bail!("it takes text, a number or a list, not a {}", value.type_str()),
    })
}
