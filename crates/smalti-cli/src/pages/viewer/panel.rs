//! The options that the page may set, taken from the command line's declaration.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use clap::builder::ValueParser;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use serde::Serialize;

use crate::options::{Drawing, Stated};
use crate::terminal;

/// The page may set the options under these headings, unless they name a file.
const HEADINGS: [&str; 3] = ["Picture", "Meshlets", "Measuring"];
/// The camera options that do not say where it stands.
const LENS: [&str; 3] = ["up", "fov", "orthographic"];
/// The page has its own ways to say these, as it has for where the camera stands.
const REPLACED: [&str; 4] = ["config", "hide", "isolate", "stats"];

/// Values by their options' long names. A flag's is empty.
pub type Options = BTreeMap<String, String>;

/// The viewer writes no files.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct NoOutputs {}

/// One option, as the page shows it.
#[derive(Serialize)]
pub struct Control {
    name: String,
    group: String,
    help: String,
    /// What its value is called; `None` for a flag.
    unit: Option<String>,
    choices: Vec<String>,
    default: Option<String>,
}

pub struct Panel(Command);

impl Panel {
    pub fn new() -> Self {
        let command = Command::new("view").no_binary_name(true).disable_help_flag(true);
        let mut command = Drawing::<NoOutputs>::augment_args(command);
        command.build();
        Self(command)
    }

    pub fn controls(&self) -> Vec<Control> {
        let control = |option: &Arg| {
            let has_value = option.get_action().takes_values();
            let choices = option.get_possible_values().into_iter().filter(|_| has_value);
            Control {
                name: long(option).into(),
                group: option.get_help_heading().unwrap_or_default().into(),
                help: option.get_help().map(ToString::to_string).unwrap_or_default(),
                unit: option.get_value_names().and_then(<[_]>::first).filter(|_| has_value).map(ToString::to_string),
                choices: choices.map(|choice| choice.get_name().into()).collect(),
                default: option.get_default_values().first().filter(|_| has_value).map(|it| it.display().to_string()),
            }
        };
        self.offered().map(control).collect()
    }

    /// Those of the page's options that were typed.
    pub fn options(&self, typed: &ArgMatches) -> Options {
        let text = |Stated { name, value }| (name, value.unwrap_or_default().display().to_string());
        self.stated(typed, is_offered).map(text).collect()
    }

    /// What was typed that the page cannot change, and that `render` needs too.
    pub fn fixed_words(&self, typed: &ArgMatches) -> Vec<String> {
        let is_fixed = |option: &Arg| {
            !is_offered(option) && !REPLACED.contains(&long(option)) && option.get_help_heading() != Some("Cameras")
        };
        self.stated(typed, is_fixed).map(|stated| stated.word().display().to_string()).collect()
    }

    /// The page's options as arguments. Any other, such as one that names a file, is refused.
    pub fn words(&self, options: &Options) -> Result<Vec<String>> {
        for name in options.keys() {
            ensure!(self.offered().any(|option| long(option) == name), "the page cannot set `{name}`");
        }
        Ok(self.offered().filter_map(|option| Some(word(option, options.get(long(option))?))).collect())
    }

    pub fn parse(&mut self, words: &[String]) -> Result<Drawing<NoOutputs>> {
        let drawing = self.0.try_get_matches_from_mut(words).and_then(|matches| Drawing::from_arg_matches(&matches));
        drawing.map_err(|error| terminal::misuse(&error))
    }

    fn stated(&self, typed: &ArgMatches, is_wanted: fn(&Arg) -> bool) -> impl Iterator<Item = Stated> {
        let stated = Stated::all::<Drawing<NoOutputs>>(typed).into_iter();
        stated
            .filter(move |stated| self.0.get_arguments().any(|option| long(option) == stated.name && is_wanted(option)))
    }

    fn offered(&self) -> impl Iterator<Item = &Arg> {
        self.0.get_arguments().filter(|option| is_offered(option))
    }
}

fn long(option: &Arg) -> &str {
    option.get_long().unwrap_or_default()
}

fn is_offered(option: &Arg) -> bool {
    let path = ValueParser::path_buf();
    let is_listed = option.get_help_heading().is_some_and(|heading| HEADINGS.contains(&heading));
    (is_listed || LENS.contains(&long(option)))
        && !REPLACED.contains(&long(option))
        && option.get_value_parser().type_id() != path.type_id()
}

fn word(option: &Arg, value: &str) -> String {
    let is_flag = !option.get_action().takes_values() && value.is_empty();
    if is_flag { format!("--{}", long(option)) } else { format!("--{}={value}", long(option)) }
}
