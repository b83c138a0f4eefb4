//! Options by name: how front ends list, set, check and repeat them.

use std::ffi::{OsStr, OsString};

use anyhow::Result;

use super::{Arity, Declaration, Field, Input, Spelling};
use crate::Usage;

/// A group of options, or several groups.
pub trait OptionSet {
    /// Each option with its field, in the order of their declaration.
    fn fields(&self) -> Vec<(&'static Declaration, &dyn Field)>;

    /// The same, to be changed.
    fn fields_mut(&mut self) -> Vec<(&'static Declaration, &mut dyn Field)>;

    /// Each value that was stated.
    fn stated(&self) -> Vec<Stated> {
        let values = |(declaration, field): (_, &dyn Field)| {
            field.texts().into_iter().map(move |text| Stated { declaration, text })
        };
        self.fields().into_iter().flat_map(values).collect()
    }

    /// Gives an option these values in place of those that it had. A switch is turned on by one empty text.
    ///
    /// # Panics
    ///
    /// If the option is not of this set.
    fn set_texts(&mut self, option: &Declaration, texts: &[OsString], spelling: Spelling) -> Result<()> {
        let found = self.fields_mut().into_iter().find(|(own, _)| own.name == option.name);
        let (_, field) = found.expect("a schema is made from the set that it is used with");
        field.clear();
        texts.iter().try_for_each(|text| field.add(option, text).map_err(|why| invalid(option, text, &why, spelling)))
    }

    /// The same from a typed language. An input of the wrong type gives an error that does not name the option.
    fn set_input(&mut self, option: &Declaration, input: &Input) -> Result<Result<()>, &'static str> {
        Ok(self.set_texts(option, &input.texts(option)?, Spelling::Keyword))
    }

    /// Checks each value against its limit, and the options against those that they exclude or require.
    fn check(&self, spelling: Spelling) -> Result<()> {
        let mut stated: Vec<&Declaration> = Vec::new();
        let fields = self.fields();
        for &(option, field) in &fields {
            field.check(option).map_err(|(text, why)| invalid(option, &text, &why, spelling))?;
            stated.extend((!field.texts().is_empty()).then_some(option));
        }
        let name = |option: &Declaration| option.spelled(spelling);
        for option in &stated {
            if let Some(other) = stated.iter().find(|other| option.excludes.contains(&other.name)) {
                return Err(Usage::error(format_args!("{} cannot be used with {}", name(option), name(other))));
            }
            let required = fields.iter().find(|(other, _)| option.requires == Some(other.name));
            if let Some((missing, _)) = required.filter(|(_, field)| field.texts().is_empty()) {
                return Err(Usage::error(format_args!("{} needs {}", name(option), name(missing))));
            }
        }
        Ok(())
    }
}

impl<A: OptionSet, B: OptionSet> OptionSet for (A, B) {
    fn fields(&self) -> Vec<(&'static Declaration, &dyn Field)> {
        self.0.fields().into_iter().chain(self.1.fields()).collect()
    }

    fn fields_mut(&mut self) -> Vec<(&'static Declaration, &mut dyn Field)> {
        self.0.fields_mut().into_iter().chain(self.1.fields_mut()).collect()
    }
}

fn invalid(option: &Declaration, text: &OsStr, allowed: &str, spelling: Spelling) -> anyhow::Error {
    Usage::error(format_args!("invalid value '{}' for {}: {allowed}", text.display(), option.spelled(spelling)))
}

/// One value of an option, in its canonical text.
#[derive(Clone)]
pub struct Stated {
    /// The option.
    pub declaration: &'static Declaration,
    /// Empty for a switch.
    pub text: OsString,
}

impl Stated {
    /// As one argument of the command: `--name=value`, or `--name` for a switch.
    pub fn argument(&self) -> OsString {
        let mut argument = OsString::from(self.declaration.spelled(Spelling::Flag));
        if self.declaration.arity != Arity::Switch {
            argument.extend(["=".as_ref(), self.text.as_os_str()]);
        }
        argument
    }
}

/// The options that one command or call accepts.
#[derive(Clone)]
pub struct Schema(Vec<&'static Declaration>);

impl Schema {
    /// All the options of a set.
    pub fn of<Set: OptionSet + Default>() -> Self {
        Self(Set::default().fields().into_iter().map(|(option, _)| option).collect())
    }

    /// Also those of another.
    pub fn with<Set: OptionSet + Default>(mut self) -> Self {
        self.0.extend(Self::of::<Set>().0);
        self
    }

    /// Without those of a set.
    pub fn without<Set: OptionSet + Default>(self) -> Self {
        let others = Self::of::<Set>();
        self.filter(|option| others.find(option.name).is_none())
    }

    /// Without the options of these names.
    pub fn without_names(self, names: &[&str]) -> Self {
        self.filter(|option| !names.contains(&option.name))
    }

    /// Only the options that pass a test.
    pub fn filter(mut self, is_kept: impl Fn(&Declaration) -> bool) -> Self {
        self.0.retain(|option| is_kept(option));
        self
    }

    /// The option whose field has this name.
    pub fn find(&self, name: &str) -> Option<&'static Declaration> {
        self.iter().find(|option| option.name == name)
    }

    /// Its options, in the order of their declaration.
    pub fn iter(&self) -> impl Iterator<Item = &'static Declaration> {
        self.0.iter().copied()
    }
}
