//! Turns the declarations of options into clap's arguments, and their matches back into typed options.
//!
//! Clap only splits the command line. Values are read, and checked against each other, by the options themselves, as
//! they are for every other front end.

use std::ffi::{OsStr, OsString};

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use smalti_jobs::options::{Arity, Choice, Declaration, OptionSet, Schema, Spelling, ValueKind};

/// A set of options, to be flattened into a command's arguments. Only what was typed is stated.
pub struct Flags<Set>(pub Set);

impl<Set: OptionSet + Default> Args for Flags<Set> {
    fn augment_args(command: Command) -> Command {
        command.args(Schema::of::<Set>().iter().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<Set: OptionSet + Default> FromArgMatches for Flags<Set> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(Set::default());
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let is_typed = |option: &&Declaration| matches.value_source(option.name) == Some(ValueSource::CommandLine);
        for option in Schema::of::<Set>().iter().filter(is_typed) {
            let texts = match option.arity {
                Arity::Switch => vec![OsString::new()],
                Arity::One | Arity::Many => matches.get_many(option.name).into_iter().flatten().cloned().collect(),
            };
            let set = self.0.set_texts(option, &texts, Spelling::Flag);
            set.map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))?;
        }
        Ok(())
    }
}

fn argument(option: &'static Declaration) -> Arg {
    let heading = Some(option.heading).filter(|heading| !heading.is_empty());
    let flag = Arg::new(option.name).long(&*option.long).short(option.short).help(&*option.help).help_heading(heading);
    let action = match option.arity {
        Arity::Switch => return flag.action(ArgAction::SetTrue),
        Arity::One => ArgAction::Set,
        Arity::Many => ArgAction::Append,
    };
    let hint = match option.kind {
        ValueKind::File => ValueHint::AnyPath,
        ValueKind::Folder => ValueHint::DirPath,
        _ => ValueHint::Unknown,
    };
    flag.action(action)
        .value_name(&*option.value_name)
        .value_parser(Unparsed(&option.choices))
        .value_hint(hint)
        .default_values(option.default.as_deref())
        .allow_hyphen_values(option.kind == ValueKind::Coordinates)
        .allow_negative_numbers(matches!(option.kind, ValueKind::Number | ValueKind::WholeNumber))
}

/// Passes text on as it is, and lists an option's choices for help and completions.
#[derive(Clone)]
struct Unparsed(&'static [Choice]);

impl TypedValueParser for Unparsed {
    type Value = OsString;

    fn parse_ref(&self, _: &Command, _: Option<&Arg>, text: &OsStr) -> Result<OsString, clap::Error> {
        Ok(text.into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let value = |Choice { names, help }: &Choice| {
            let value = PossibleValue::new(names[0]).aliases(names[1..].iter().copied());
            if help.is_empty() { value } else { value.help(*help) }
        };
        if self.0.is_empty() { None } else { Some(Box::new(self.0.iter().map(value))) }
    }
}
