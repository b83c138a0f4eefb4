//! The types of options' values: how each is read, and its canonical text.

use std::ffi::{OsStr, OsString};
use std::net::IpAddr;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use smalti_scene::{Color, View};

/// A value of an option. Parsing its canonical text gives it back exactly.
pub trait Value: Sized {
    /// What sort of text it is.
    const KIND: ValueKind = ValueKind::Text;

    /// Reads it as a user would type it. The error says what is allowed.
    fn parse(text: &OsStr) -> Result<Self, String>;

    /// The one way in which Smalti writes it.
    fn canonical(&self) -> OsString;

    /// All its values, if they are a few names.
    fn choices() -> Vec<Choice> {
        Vec::new()
    }
}

/// What a front end must know of a value's text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueKind {
    /// Any other.
    Text,
    /// A file.
    File,
    /// A folder.
    Folder,
    /// A number without a fraction.
    WholeNumber,
    /// Any finite number.
    Number,
    /// A width and a height, with `x` between them.
    Size,
    /// A direction or a point: a name, or numbers with commas between them. It may start with a minus sign.
    Coordinates,
}

impl ValueKind {
    /// Whether it names something on the disk.
    pub fn is_path(self) -> bool {
        matches!(self, Self::File | Self::Folder)
    }
}

/// One of the few names that an option takes.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// The canonical name, and then any others. Letter case does not count.
    pub names: &'static [&'static str],
    /// What it means; empty if the name says so.
    pub help: &'static str,
}

/// A value that is one of a few names.
pub trait Enumerated: Copy + PartialEq + 'static {
    /// See [`Value::KIND`].
    const KIND: ValueKind = ValueKind::Text;
    /// Each value, with its names and its help as in [`Choice`].
    const VARIANTS: &[(Self, &[&str], &str)];
}

/// The value that has this name.
pub fn parse_choice<T: Enumerated>(text: &OsStr) -> Option<T> {
    let variant = T::VARIANTS.iter().find(|(_, names, _)| names.iter().any(|name| text.eq_ignore_ascii_case(name)));
    variant.map(|&(value, ..)| value)
}

impl<T: Enumerated> Value for T {
    const KIND: ValueKind = <T as Enumerated>::KIND;

    fn parse(text: &OsStr) -> Result<Self, String> {
        let names = || T::VARIANTS.iter().map(|(_, names, _)| names[0]).collect::<Vec<_>>().join(", ");
        parse_choice(text).ok_or_else(|| format!("it must be one of {}", names()))
    }

    fn canonical(&self) -> OsString {
        T::VARIANTS.iter().find(|(value, ..)| value == self).map(|(_, names, _)| names[0]).unwrap_or_default().into()
    }

    fn choices() -> Vec<Choice> {
        T::VARIANTS.iter().map(|&(_, names, help)| Choice { names, help }).collect()
    }
}

pub(super) fn unicode(text: &OsStr) -> Result<&str, String> {
    text.to_str().ok_or_else(|| "it must be Unicode text".into())
}

/// Parses with the type's own `FromStr`, past any blanks.
fn trimmed<T: FromStr>(text: &OsStr) -> Option<T> {
    text.to_str()?.trim().parse().ok()
}

macro_rules! whole_numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            const KIND: ValueKind = ValueKind::WholeNumber;

            fn parse(text: &OsStr) -> Result<Self, String> {
                trimmed(text).ok_or_else(|| match trimmed::<i128>(text) {
                    Some(..0) => "it must not be negative".into(),
                    Some(_) => format!("it must be at most {}", Self::MAX),
                    None => "it must be a whole number, like 2".into(),
                })
            }

            fn canonical(&self) -> OsString {
                self.to_string().into()
            }
        }
    )*};
}

whole_numbers!(u8, u16, u32, usize);

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            const KIND: ValueKind = ValueKind::Number;

            fn parse(text: &OsStr) -> Result<Self, String> {
                trimmed(text).filter(|number: &Self| number.is_finite()).ok_or("it must be a number, like 1.5".into())
            }

            fn canonical(&self) -> OsString {
                self.to_string().into()
            }
        }
    )*};
}

numbers!(f32, f64);

/// Units of memory, each 1024 times the last.
const BYTE_UNITS: [&str; 5] = ["", "K", "M", "G", "T"];

/// An amount of memory in bytes. A unit may be followed by `B` or `iB`.
impl Value for u64 {
    fn parse(text: &OsStr) -> Result<Self, String> {
        let text = unicode(text)?;
        let number = text.trim_end_matches(char::is_alphabetic);
        let unit = text[number.len()..].to_ascii_uppercase();
        let prefix = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(&unit);
        let power = BYTE_UNITS.iter().position(|known| *known == prefix);
        let number = f64::parse(number.as_ref()).ok();
        let bytes = power.zip(number).map(|(power, number)| number * (1u64 << (10 * power)) as f64);
        bytes.filter(|&bytes| bytes >= 1.0).map(|bytes| bytes as u64).ok_or("a size is like 512M or 1.5G".into())
    }

    fn canonical(&self) -> OsString {
        let power = (self.trailing_zeros() as usize / 10).min(BYTE_UNITS.len() - 1);
        format!("{}{}", self >> (10 * power), BYTE_UNITS[power]).into()
    }
}

/// Seconds.
impl Value for Duration {
    const KIND: ValueKind = ValueKind::Number;

    fn parse(text: &OsStr) -> Result<Self, String> {
        let duration = trimmed(text).and_then(|seconds| Self::try_from_secs_f64(seconds).ok());
        duration.ok_or("it must be a number of seconds, or 0 for no limit".into())
    }

    fn canonical(&self) -> OsString {
        self.as_secs_f64().canonical()
    }
}

/// A width and a height.
impl Value for [u32; 2] {
    const KIND: ValueKind = ValueKind::Size;

    fn parse(text: &OsStr) -> Result<Self, String> {
        let text = unicode(text)?;
        let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
        width
            .parse()
            .and_then(|width| Ok([width, height.parse()?]))
            .map_err(|_| "a size is like 640x480, or 512".into())
    }

    fn canonical(&self) -> OsString {
        let [width, height] = self;
        if width == height { width.canonical() } else { format!("{width}x{height}").into() }
    }
}

/// A point.
impl Value for [f64; 3] {
    const KIND: ValueKind = ValueKind::Coordinates;

    fn parse(text: &OsStr) -> Result<Self, String> {
        let numbers: Result<Vec<_>, _> = unicode(text)?.split(',').map(|part| f64::parse(part.as_ref())).collect();
        numbers.ok().and_then(|numbers| numbers.try_into().ok()).ok_or("a point is three numbers, like 1,-2.5,0".into())
    }

    fn canonical(&self) -> OsString {
        let [x, y, z] = self;
        format!("{x},{y},{z}").into()
    }
}

impl Value for View {
    const KIND: ValueKind = ValueKind::Coordinates;

    fn parse(text: &OsStr) -> Result<Self, String> {
        Self::from_str(unicode(text)?).map_err(|error| error.to_string())
    }

    fn canonical(&self) -> OsString {
        self.name().map_or_else(|| format!("{},{}", self.azimuth, self.elevation).into(), Into::into)
    }
}

impl Value for Color {
    fn parse(text: &OsStr) -> Result<Self, String> {
        Self::from_str(unicode(text)?).map_err(|error| error.to_string())
    }

    fn canonical(&self) -> OsString {
        self.to_string().into()
    }
}

impl Value for IpAddr {
    fn parse(text: &OsStr) -> Result<Self, String> {
        trimmed(text).ok_or("it must be an IP address, like 127.0.0.1 or ::1".into())
    }

    fn canonical(&self) -> OsString {
        self.to_string().into()
    }
}

impl Value for String {
    fn parse(text: &OsStr) -> Result<Self, String> {
        unicode(text).map(Into::into)
    }

    fn canonical(&self) -> OsString {
        self.into()
    }
}

impl Value for PathBuf {
    const KIND: ValueKind = ValueKind::File;

    fn parse(text: &OsStr) -> Result<Self, String> {
        if text.is_empty() { Err("a path cannot be empty".into()) } else { Ok(text.into()) }
    }

    fn canonical(&self) -> OsString {
        self.into()
    }
}
