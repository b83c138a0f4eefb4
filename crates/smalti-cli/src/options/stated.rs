//! Which options were typed, or set by a config file, and not left to their defaults.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};

/// An option's long name, and its value unless it is a switch.
#[derive(Clone)]
pub struct Stated {
    pub name: String,
    pub value: Option<OsString>,
}

impl Stated {
    /// Those of a group of options, in the order of their declaration, with one for each value.
    pub fn all<Group: Args>(matches: &ArgMatches) -> Vec<Self> {
        let mut stated = Vec::new();
        for option in Group::augment_args(Command::new("")).get_arguments() {
            let id = option.get_id().as_str();
            let Some(name) = option.get_long().filter(|_| is_stated(matches, id)) else { continue };
            let with = |value| Self { name: name.into(), value };
            if option.get_action().takes_values() {
                stated.extend(matches.get_raw(id).into_iter().flatten().map(|value| with(Some(value.into()))));
            } else {
                stated.push(with(None));
            }
        }
        stated
    }

    /// As one argument.
    pub fn word(&self) -> OsString {
        let mut word = OsString::from(format!("--{}", self.name));
        word.extend(self.value.iter().flat_map(|value| ["=".as_ref(), value.as_os_str()]));
        word
    }
}

/// `id` is the name of the option's field.
pub fn is_stated(matches: &ArgMatches, id: &str) -> bool {
    matches.ids().any(|known| known == id) && matches.value_source(id) == Some(ValueSource::CommandLine)
}
