//! Config files: TOML whose keys are the names of options, and whose tables are named viewpoints.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use crate::Usage;
use crate::cameras::{CameraEntry, CameraInputs, Viewpoint};
use crate::input::{file, text};
use crate::options::{Declaration, Input, LoadingOptions, OptionSet, Options, Schema};

const VERSION: u64 = 1;

/// What a config file adds to the options that were typed.
#[derive(Default)]
pub struct Config {
    /// In the file's order.
    keys: Vec<Key>,
    viewpoints: BTreeMap<String, Viewpoint>,
}

struct Key {
    /// The file, the line and the key, for messages.
    place: String,
    option: &'static Declaration,
    input: Input,
}

/// The text of a config file, and its path.
struct ConfigText<'a>(&'a str, &'a Path);

impl Config {
    /// Reads the file that the options name, if any. Each of its keys must be one of the `known` options.
    pub fn read(context: &crate::Context, options: &Options, known: &Schema) -> Result<Self> {
        let Some(path) = &options.config.config else { return Ok(Self::default()) };
        let text = read_text(context, path, &options.loading).with_context(|| path.display().to_string())?;
        let text = ConfigText(&text, path);
        text.check_version()?;
        Ok(Self { keys: text.keys(known)?, viewpoints: text.viewpoints()? })
    }

    /// Its viewpoints.
    pub fn camera_inputs(&self) -> CameraInputs {
        CameraInputs { viewpoints: self.viewpoints.clone(), ..CameraInputs::default() }
    }

    /// Adds the keys to the `typed` options, and has `accept` check the result and make something of it.
    ///
    /// What was typed wins over the keys that it repeats or excludes, and keys that the set does not have are passed
    /// over. Wrong usage that a key brings about becomes the fault of the file, with the key's line.
    pub fn complete<Set: OptionSet + Clone, T>(&self, typed: &Set, accept: impl Fn(Set) -> Result<T>) -> Result<T> {
        let fields = typed.fields();
        let stated = typed.stated();
        let applies = |key: &&Key| {
            let overrides = |other: &Declaration| other.name == key.option.name || other.conflicts_with(key.option);
            fields.iter().any(|(own, _)| own.name == key.option.name)
                && !stated.iter().any(|stated| overrides(stated.declaration))
        };
        let keys: Vec<_> = self.keys.iter().filter(applies).collect();
        let error = match accept(with_keys(typed, &keys)?) {
            Err(error) if error.is::<Usage>() && !keys.is_empty() => error,
            result => return result,
        };

        // The key at fault is the first with which the same error appears.
        let message = error.to_string();
        let recurs = |count: usize| {
            with_keys(typed, &keys[..count]).and_then(&accept).is_err_and(|other| other.to_string() == message)
        };
        match (0..=keys.len()).find(|&count| recurs(count)) {
            Some(count @ 1..) => Err(anyhow!("{}: {message}", keys[count - 1].place)),
            _ => Err(error),
        }
    }
}

fn read_text(context: &crate::Context, path: &Path, loading: &LoadingOptions) -> Result<String> {
    Ok(text::decode(&file::read_for_option(context, path, loading)?)?.into_owned())
}

fn with_keys<Set: OptionSet + Clone>(typed: &Set, keys: &[&Key]) -> Result<Set> {
    let mut options = typed.clone();
    for Key { place, option, input } in keys {
        match options.set_input(option, input) {
            Ok(Ok(())) => {}
            Ok(Err(wrong_value)) => bail!("{place}: {wrong_value}"),
            Err(wrong_type) => bail!("{place}: {wrong_type}"),
        }
    }
    Ok(options)
}

impl ConfigText<'_> {
    /// It comes first, for a later version may have keys that are unknown here.
    fn check_version(&self) -> Result<()> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<u64>>,
        }
        let Some(version) = self.parse::<Header>()?.version else { return Ok(()) };
        text::check_version(*version.get_ref(), VERSION).with_context(|| self.line(version.span()))
    }

    fn keys(&self, known: &Schema) -> Result<Vec<Key>> {
        let mut entries = Vec::from_iter(self.parse::<BTreeMap<Spanned<String>, Value>>()?);
        entries.retain(|(key, _)| !["version", "viewpoints"].contains(&key.get_ref().as_str()));
        entries.sort_by_key(|(key, _)| key.span().start);
        let mut keys: Vec<Key> = Vec::new();
        for (key, value) in entries {
            let place = format!("{}: `{}`", self.line(key.span()), key.get_ref());
            let option = known.find(&key.get_ref().replace('-', "_")).filter(|option| option.name != "config");
            let option = option.with_context(|| format!("{place} is not an option"))?;
            let input = input(&value).with_context(|| place.clone())?;
            // TOML takes `point-size` and `point_size` for two keys.
            let is_new = keys.iter().all(|earlier| earlier.option.name != option.name);
            ensure!(is_new, "{place} is given twice, with a hyphen and with an underscore");
            keys.push(Key { place, option, input });
        }
        Ok(keys)
    }

    fn viewpoints(&self) -> Result<BTreeMap<String, Viewpoint>> {
        #[derive(Deserialize)]
        struct Tables {
            #[serde(default)]
            viewpoints: BTreeMap<Spanned<String>, CameraEntry>,
        }
        let checked = |(name, entry): (Spanned<String>, CameraEntry)| {
            let place = format!("{}: viewpoint `{}`", self.line(name.span()), name.get_ref());
            let entry = CameraEntry { name: Some(name.get_ref().clone()), ..entry };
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

fn input(value: &Value) -> Result<Input> {
    Ok(match value {
        &Value::Boolean(is_on) => Input::Bool(is_on),
        Value::String(text) => Input::Text(text.into()),
        &Value::Integer(number) => Input::Number(number as f64),
        &Value::Float(number) => Input::Number(number),
        Value::Array(values) => Input::List(values.iter().map(input).collect::<Result<_>>()?),
        _ => bail!("it takes text, a number or a list, not a {}", value.type_str()),
    })
}
