//! The options that choose parts of a model.

use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Result, ensure};
use smalti_formats::Instance;

use super::Value;
use super::value::unicode;
use crate::{Error, Usage};

/// What starts a list of ids.
pub const ID_PREFIX: &str = "id:";

crate::option_group! {
    /// Which parts are drawn.
    pub struct PartOptions under "Parts" {
        /// Leave out parts: by name, where * stands for any text, or by their ids in --ids, like id:3,7-9; repeatable.
        #[option(value_name = "PARTS")]
        hide: Vec<PartSelector>,
        /// Draw only these parts, less those that --hide names; repeatable.
        #[option(value_name = "PARTS")]
        isolate: Vec<PartSelector>,
        /// Draw one plate of a slicer's project, counting from 1, or all [default: in framed views, the first that has
        /// parts].
        #[option(value_name = "N|all")]
        plate: Option<Plate>,
    }
}

/// Which plates of a slicer's project are drawn. Any other model is one plate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plate {
    /// This one, counting from 1.
    Number(u16),
    /// Every plate, and what stands on none.
    All,
}

impl Value for Plate {
    fn parse(text: &OsStr) -> Result<Self, String> {
        match u16::parse(text) {
            Ok(number @ 1..) => Ok(Self::Number(number)),
            _ if text.eq_ignore_ascii_case("all") => Ok(Self::All),
            _ => Err("it must be a plate's number, counting from 1, or all".into()),
        }
    }

    fn canonical(&self) -> OsString {
        match self {
            Self::Number(number) => number.canonical(),
            Self::All => "all".into(),
        }
    }
}

/// Some parts of a model. Parse it from a name, in which `*` stands for any text, or from ids such as `id:3,7-9`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartSelector(Selection);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Selection {
    Name(String),
    Ids(Vec<RangeInclusive<usize>>),
}

impl PartSelector {
    /// The part of each instance that it means. It is an error to mean none.
    pub(crate) fn find(&self, instances: &[Instance]) -> Result<Vec<u32>> {
        match &self.0 {
            Selection::Name(pattern) => {
                let named = instances.iter().filter(|instance| matches(pattern, &instance.name));
                let parts: Vec<_> = named.map(|instance| instance.part).collect();
                ensure!(!parts.is_empty(), "no part is named `{pattern}`; --metadata lists the names");
                Ok(parts)
            }
            Selection::Ids(ranges) => {
                let last = ranges.iter().map(|range| *range.end()).max().unwrap_or(0);
                let count = instances.len();
                ensure!(last <= count, "there is no id {last}: the last is {count}");
                Ok(ranges.iter().cloned().flatten().map(|id| instances[id - 1].part).collect())
            }
        }
    }
}

impl Value for PartSelector {
    fn parse(text: &OsStr) -> Result<Self, String> {
        let text = unicode(text)?;
        let Some(list) = text.strip_prefix(ID_PREFIX) else { return Ok(Self(Selection::Name(text.into()))) };
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
            (0 < first && first <= last).then_some(first..=last)
        };
        let ranges = list.split(',').map(range).collect::<Option<_>>().ok_or("ids count from 1, like id:3,7-9")?;
        Ok(Self(Selection::Ids(ranges)))
    }

    fn canonical(&self) -> OsString {
        let text = |range: &RangeInclusive<usize>| match (range.start(), range.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        match &self.0 {
            Selection::Name(pattern) => pattern.into(),
            Selection::Ids(ranges) => {
                format!("{ID_PREFIX}{}", ranges.iter().map(text).collect::<Vec<_>>().join(",")).into()
            }
        }
    }
}

impl FromStr for PartSelector {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text.as_ref()).map_err(|allowed| Error(Usage::error(format_args!("'{text}': {allowed}"))))
    }
}

/// Whether a name fits a pattern in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    between.and_then(|name| middle.split('*').try_fold(name, |name, piece| Some(name.split_once(piece)?.1))).is_some()
}
