//! Writes the `smalti render` command that draws a view.

use std::collections::BTreeSet;
use std::path::Path;

use smalti_formats::Model;
use smalti_jobs::model::PartVisibility;
use smalti_jobs::options::{Arity, ID_PREFIX, OptionSet, Options, PartOptions, Stated};
use smalti_jobs::{Error, escape_controls};

/// With more names than this, ids are shorter.
const MAX_NAMES: usize = 8;
/// Keeps each argument under the systems' limits.
const MAX_RANGES_PER_ARGUMENT: usize = 1000;

/// For a POSIX shell.
pub fn line(path: &Path, options: &Options) -> String {
    let path = path.display().to_string();
    let path = if path.starts_with('-') && path != "-" { format!("./{path}") } else { path };
    let argument = |Stated { declaration, text }: &Stated| {
        let name = &declaration.long;
        let value = text.to_string_lossy();
        match declaration.arity {
            Arity::Switch => format!(" --{name}"),
            _ if value.starts_with('-') => format!(" --{name}={}", quoted(&value)),
            _ => format!(" --{name} {}", quoted(&value)),
        }
    };
    let mut stated = options.stated();
    // Lists of parts may be long, and would bury the rest.
    stated.sort_by_key(|stated| matches!(stated.declaration.name, "hide" | "isolate"));
    format!("smalti render {}{}", quoted(&path), stated.iter().map(argument).collect::<String>())
}

fn quoted(text: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+.,/:".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// `--hide` or `--isolate`, whichever lists fewer parts: by name if that says exactly which, and else by id.
pub fn part_options(model: &Model, visibility: &PartVisibility) -> Result<PartOptions, Error> {
    let only = visibility.is_mostly_hidden();
    let (listed, others): (Vec<_>, Vec<_>) =
        model.instances.iter().zip(1..).partition(|(one, _)| visibility.shows(one) == only);
    let names: BTreeSet<&str> = listed.iter().map(|(one, _)| &*one.name).collect();
    let is_plain = |name: &&str| {
        !name.is_empty() && !name.starts_with(ID_PREFIX) && !name.contains('*') && escape_controls(name) == **name
    };
    let are_exact = names.iter().all(is_plain) && !others.iter().any(|(one, _)| names.contains(&*one.name));
    let values: Vec<String> = if are_exact && names.len() <= MAX_NAMES {
        names.into_iter().map(Into::into).collect()
    } else {
        let ids: Vec<u32> = listed.iter().map(|&(_, id)| id).collect();
        let range = |run: &[u32]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let ranges: Vec<_> = ids.chunk_by(|a, b| a + 1 == *b).map(range).collect();
        ranges.chunks(MAX_RANGES_PER_ARGUMENT).map(|ranges| format!("{ID_PREFIX}{}", ranges.join(","))).collect()
    };
    let mut options = PartOptions::default();
    let selectors = if only { &mut options.isolate } else { &mut options.hide };
    *selectors = values.iter().map(|value| value.parse()).collect::<Result<_, _>>()?;
    Ok(options)
}
