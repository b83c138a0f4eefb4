//! Writes the `smalti render` command that draws a sight.

use std::collections::BTreeSet;
use std::path::Path;

use smalti_formats::Model;

use crate::options::{IDS, Shown};

/// With more names than this, ids are shorter.
const MOST_NAMES: usize = 8;
/// Keeps each argument under the systems' limits.
const RANGES_IN_A_WORD: usize = 1000;

/// For a POSIX shell.
pub fn line(path: &Path, words: &[String]) -> String {
    let path = path.display().to_string();
    let path = if path.starts_with('-') && path != "-" { format!("./{path}") } else { path };
    let spaced = |word: &String| match word.split_once('=') {
        Some((option, value)) if value.starts_with('-') => format!(" {option}={}", quoted(value)),
        Some((option, value)) => format!(" {option} {}", quoted(value)),
        None => format!(" {word}"),
    };
    format!("smalti render {}{}", quoted(&path), words.iter().map(spaced).collect::<String>())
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
pub fn part_words(model: &Model, shown: &Shown) -> Vec<String> {
    let only = shown.is_mostly_hidden();
    let (listed, others): (Vec<_>, Vec<_>) =
        model.instances.iter().zip(1..).partition(|(one, _)| shown.has(one) == only);
    let names: BTreeSet<&str> = listed.iter().map(|(one, _)| &*one.name).collect();
    let is_plain = |name: &&str| {
        !name.is_empty() && !name.starts_with(IDS) && !name.contains('*') && crate::terminal::plain(name) == **name
    };
    let are_exact = names.iter().all(is_plain) && !others.iter().any(|(one, _)| names.contains(&*one.name));
    let values: Vec<String> = if are_exact && names.len() <= MOST_NAMES {
        names.into_iter().map(Into::into).collect()
    } else {
        let ids: Vec<u32> = listed.iter().map(|&(_, id)| id).collect();
        let range = |run: &[u32]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        let ranges: Vec<_> = ids.chunk_by(|a, b| a + 1 == *b).map(range).collect();
        ranges.chunks(RANGES_IN_A_WORD).map(|ranges| format!("{IDS}{}", ranges.join(","))).collect()
    };
    values.iter().map(|value| format!("--{}={value}", if only { "isolate" } else { "hide" })).collect()
}
