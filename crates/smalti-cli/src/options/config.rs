//! Config files. Their keys are the long options, and become arguments, so no option is declared twice.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use super::{Loading, is_stated};
use crate::cameras::{Entry, Viewpoint};
use crate::input::text;

const VERSION: u64 = 1;
/// The commands that take a config file. Each passes over the keys that only another has.
const COMMANDS: [&str; 3] = ["render", "bench", "view"];

/// What a config file adds to a command line.
#[derive(Default)]
pub struct Config {
    /// In the file's order.
    keys: Vec<Key>,
    pub viewpoints: BTreeMap<String, Viewpoint>,
}

struct Key {
    /// The file, the line and the key, for messages.
    place: String,
    arguments: Vec<OsString>,
}

/// The text of a file, and its path.
struct Source<'a>(&'a str, &'a Path);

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
        let read = || anyhow::Ok(text::decode(&Loading::from_arg_matches(typed)?.read(path)?)?.into_owned());
        let text = read().with_context(|| path.display().to_string())?;
        let source = Source(&text, path);
        source.check_version()?;
        Ok(Self { keys: source.keys(&program, name, typed)?, viewpoints: source.viewpoints()? })
    }

    /// The whole command line.
    pub fn added_to(&self, typed: &[OsString]) -> Vec<OsString> {
        with_keys(typed, &self.keys)
    }

    /// Turns wrong usage into the file's fault, if one of its keys brings that about. `check` tries a command line.
    pub fn blame(
        &self,
        error: anyhow::Error,
        typed: &[OsString],
        check: impl Fn(Vec<OsString>) -> Result<()>,
    ) -> anyhow::Error {
        let message = error.to_string();
        let recurs = |keys: &[Key]| check(with_keys(typed, keys)).is_err_and(|other| other.to_string() == message);
        if self.keys.is_empty() || recurs(&[]) {
            return error;
        }
        let culprit = (0..self.keys.len()).find(|&last| recurs(&self.keys[..=last]));
        culprit.map_or(error, |key| anyhow!("{}: {message}", self.keys[key].place))
    }
}

/// The keys go after the command's name.
fn with_keys(typed: &[OsString], keys: &[Key]) -> Vec<OsString> {
    let (start, rest) = typed.split_at(typed.len().min(2));
    start.iter().chain(keys.iter().flat_map(|key| &key.arguments)).chain(rest).cloned().collect()
}

impl Source<'_> {
    /// It comes first, for a later version may have keys that are unknown here.
    fn check_version(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<u64>>,
        }
        let Some(version) = self.parse::<Header>()?.version else { return Ok(()) };
        text::check_version(*version.get_ref(), VERSION).with_context(|| self.line(version.span()))
    }

    fn keys(&self, program: &Command, name: &str, typed: &ArgMatches) -> Result<Vec<Key>> {
        let command = program.find_subcommand(name).context("the command is unknown")?;
        let mut entries = Vec::from_iter(self.parse::<BTreeMap<Spanned<String>, Value>>()?);
        entries.retain(|(key, _)| !["version", "viewpoints"].contains(&key.get_ref().as_str()));
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut keys = Vec::new();
        for (key, value) in entries {
            let long = key.get_ref().replace('_', "-");
            let place = format!("{}: `{}`", self.line(key.span()), key.get_ref());
            let Some(option) = find(command, &long) else {
                let mut others = COMMANDS.iter().filter_map(|name| program.find_subcommand(name));
                ensure!(others.any(|other| find(other, &long).is_some()), "{place} is not an option");
                continue;
            };
            let arguments = spell(option, &long, &value).with_context(|| place.clone())?;
            keys.extend((!is_overridden(command, option, typed)).then_some(Key { place, arguments }));
        }
        Ok(keys)
    }

    fn viewpoints(&self) -> Result<BTreeMap<String, Viewpoint>> {
        #[derive(Deserialize)]
        struct Tables {
            #[serde(default)]
            viewpoints: BTreeMap<Spanned<String>, Entry>,
        }
        let checked = |(name, entry): (Spanned<String>, Entry)| {
            let place = format!("{}: viewpoint `{}`", self.line(name.span()), name.get_ref());
            let entry = Entry { name: Some(name.get_ref().clone()), ..entry };
            Ok((name.into_inner(), Viewpoint::new(entry, Some(place))?))
        };
        self.parse::<Tables>()?.viewpoints.into_iter().map(checked).collect()
    }

    fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        toml::from_str(self.0)
            .map_err(|error| anyhow!("{}: {}", self.line(error.span().unwrap_or(0..0)), error.message()))
    }

    fn line(&self, span: Range<usize>) -> String {
        let before = self.0.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        format!("{}: line {}", self.1.display(), before + 1)
    }
}

fn find<'a>(command: &'a Command, long: &str) -> Option<&'a Arg> {
    let is_setting = !["config", "help", "serve"].contains(&long);
    command.get_arguments().find(|option| is_setting && option.get_long() == Some(long))
}

fn is_overridden(command: &Command, option: &Arg, typed: &ArgMatches) -> bool {
    let excludes = |a: &Arg, b: &Arg| command.get_arg_conflicts_with(a).contains(&b);
    let mut typed = command.get_arguments().filter(|other| is_stated(typed, other.get_id().as_str()));
    typed.any(|other| other == option || excludes(other, option) || excludes(option, other))
}

/// The arguments that a key and its value stand for.
pub fn spell(option: &Arg, long: &str, value: &Value) -> Result<Vec<OsString>> {
    let with = |value: &Value| Ok(format!("--{long}={}", word(value, if long == "size" { "x" } else { "," })?).into());
    let is_number = |value: &Value| value.is_integer() || value.is_float();
    match (value, option.get_action()) {
        (&Value::Boolean(is_on), ArgAction::SetTrue | ArgAction::SetFalse) => {
            Ok(is_on.then(|| format!("--{long}").into()).into_iter().collect())
        }
        (_, ArgAction::SetTrue | ArgAction::SetFalse) => bail!("it is true or false"),
        // Two numbers are one view, not two.
        (Value::Array(angles), _) if long == "view" && angles.first().is_some_and(is_number) => Ok(vec![with(value)?]),
        (Value::Array(values), ArgAction::Append) => values.iter().map(with).collect(),
        _ => Ok(vec![with(value)?]),
    }
}

fn word(value: &Value, separator: &str) -> Result<String> {
    Ok(match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Array(values) => {
            values.iter().map(|value| word(value, separator)).collect::<Result<Vec<_>>>()?.join(separator)
        }
        _ => bail!("it takes text, a number or a list, not a {}", value.type_str()),
    })
}
