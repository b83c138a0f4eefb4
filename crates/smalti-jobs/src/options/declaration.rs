//! What is known of an option besides its value, and the macro that declares it.

use std::ffi::{OsStr, OsString};
use std::fmt;

use super::{Choice, Typed, Value, ValueKind};

/// Declares a struct of options, and implements [`OptionSet`](crate::options::OptionSet) for it.
///
/// ```text
/// option_group! {
///     /// The group's doc comment.
///     pub struct OutputOptions under "Outputs" {
///         /// The option's help.
///         #[option(value_name = "N", limit = Limit::Range(1.0, 100.0))]
///         quality: Option<u8> = 90,
///     }
/// }
/// ```
///
/// A field is a `bool` (a switch), an `Option` (one value) or a `Vec` (a repeatable option). The keys of `#[option]`
/// are fields of [`Declaration`]. A default also gives the struct a method of the field's name, which returns the
/// value in force.
#[macro_export]
macro_rules! option_group {
    (
        $(#[$attribute:meta])*
        pub struct $group:ident under $heading:literal {
            $(
                $(#[doc = $help:literal])+
                #[option($($key:ident = $value:expr),*)]
                $(#[$field_attribute:meta])*
                $field:ident: $type:ty $(= $default:expr)?,
            )*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct $group {
            $($(#[doc = $help])+ $(#[$field_attribute])* pub $field: $type,)*
        }

        impl $group {
            $($(
                #[doc(hidden)]
                pub fn $field(&self) -> <$type as $crate::options::Typed>::Value {
                    self.$field.unwrap_or_else(|| $default)
                }
            )?)*

            fn declarations() -> impl Iterator<Item = &'static $crate::options::Declaration> {
                use $crate::options::Declaration;
                static ALL: std::sync::LazyLock<Vec<Declaration>> = std::sync::LazyLock::new(|| {
                    vec![$(Declaration {
                        $($key: $value.into(),)*
                        ..Declaration::new::<$type>(stringify!($field), $heading, &[$($help),+])
                            $(.with_default::<$type>($default))?
                    }),*]
                });
                ALL.iter()
            }
        }

        impl $crate::options::OptionSet for $group {
            fn fields(&self) -> Vec<(&'static $crate::options::Declaration, &dyn $crate::options::Field)> {
                Self::declarations().zip([$(&self.$field as &dyn $crate::options::Field),*]).collect()
            }

            fn fields_mut(&mut self) -> Vec<(&'static $crate::options::Declaration, &mut dyn $crate::options::Field)> {
                Self::declarations().zip([$(&mut self.$field as &mut dyn $crate::options::Field),*]).collect()
            }
        }
    };
}

/// One option, as front ends present it.
#[derive(Debug)]
pub struct Declaration {
    /// The name of its field, which is also its Python keyword.
    pub name: &'static str,
    /// Its name with hyphens, as a flag and the viewer have it.
    pub long: String,
    /// The letter of its short flag.
    pub short: Option<char>,
    /// The heading under which it is shown; empty for a command's own options.
    pub heading: &'static str,
    /// One or more sentences, without the last full stop.
    pub help: String,
    /// How many values it takes.
    pub arity: Arity,
    /// What sort of text a value is.
    pub kind: ValueKind,
    /// What help calls a value, such as `PIXELS`.
    pub value_name: String,
    /// The values that it takes, if they are a few names.
    pub choices: Vec<Choice>,
    /// The canonical text of its default. A default that depends on the model or the machine is told in the help.
    pub default: Option<String>,
    /// The numbers that it takes. The renderer's settings check their own.
    pub limit: Option<Limit>,
    /// The options that cannot be stated beside it. Only one of two such options needs to name the other.
    pub excludes: Vec<&'static str>,
    /// The option without which it cannot be stated.
    pub requires: Option<&'static str>,
}

/// How many values an option takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arity {
    /// None: it is on or off.
    Switch,
    /// One.
    One,
    /// Any number.
    Many,
}

/// The numbers that an option takes.
#[derive(Clone, Copy, Debug)]
pub enum Limit {
    /// From the first to the second, both included.
    Range(f64, f64),
    /// Between the two, neither included.
    Between(f64, f64),
    /// Anything above this.
    Above(f64),
}

/// How a message names an option.
#[derive(Clone, Copy)]
pub enum Spelling {
    /// `--point-size`
    Flag,
    /// `'point_size'`
    Keyword,
}

impl Declaration {
    /// The declaration of a field of type `F`, whose doc comment has these lines.
    pub fn new<F: Typed>(name: &'static str, heading: &'static str, doc: &[&str]) -> Self {
        let help = doc.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" ");
        Self {
            name,
            long: name.replace('_', "-"),
            short: None,
            heading,
            help: help.strip_suffix('.').unwrap_or(&help).into(),
            arity: F::ARITY,
            kind: F::Value::KIND,
            value_name: name.to_uppercase(),
            choices: F::Value::choices(),
            default: None,
            limit: None,
            excludes: Vec::new(),
            requires: None,
        }
    }

    /// The same with a default.
    pub fn with_default<F: Typed>(self, default: F::Value) -> Self {
        Self { default: Some(default.canonical().to_string_lossy().into()), ..self }
    }

    /// Its name, as a front end's users write it.
    pub fn spelled(&self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Flag => format!("--{}", self.long),
            Spelling::Keyword => format!("'{}'", self.name),
        }
    }

    /// Whether the two cannot both be stated.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.excludes.contains(&other.name) || other.excludes.contains(&self.name)
    }

    /// Reads one value, within the limit. The error says what is allowed.
    pub(super) fn parse<T: Value>(&self, text: &OsStr) -> Result<T, String> {
        let parsed = T::parse(text);
        let Some(limit) = self.limit else { return parsed };
        let number = |text: OsString| text.to_str()?.parse().ok();
        let noun = if self.kind == ValueKind::WholeNumber { "a whole number" } else { "a number" };
        let within = parsed.ok().filter(|value| number(value.canonical()).is_some_and(|number| limit.contains(number)));
        within.ok_or_else(|| format!("it must be {noun} {limit}"))
    }
}

impl Limit {
    fn contains(self, number: f64) -> bool {
        match self {
            Self::Range(min, max) => min <= number && number <= max,
            Self::Between(min, max) => min < number && number < max,
            Self::Above(min) => min < number,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Range(min, max) => write!(f, "from {min} to {max}"),
            Self::Between(min, max) => write!(f, "between {min} and {max}"),
            Self::Above(min) => write!(f, "above {min}"),
        }
    }
}
