//! `cargo xtask api`, and the part of `cargo xtask lint` that compares the public Rust API with `api/rust.txt`.
//!
//! Rustdoc describes one crate at a time, and `smalti` is made of re-exports. So `exports` finds what users can name,
//! `lines` describes each such item, and `syntax` spells its types with those names.

mod exports;
mod lines;
pub mod rustdoc;
mod syntax;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::{env, fs};

use crate::{Outcome, cargo, workspace_root};

const FILE: &str = "api/rust.txt";
const COMPILER: &str = "smalti_wgsl_compiler";
const HEADER: &str = "\
# The public API of the crate `smalti`, one item a line; `cargo xtask api` writes it. Items may come, but never go.
# `_` is a type or trait that users cannot name, and `..` stands for fields or variants that they cannot see.
";

/// Compares the API with the file, or with `update` rewrites it. Either way it prints the lines lost and gained.
pub fn check(update: bool) -> Outcome {
    eprintln!("the public Rust API");
    let metadata = cargo::metadata(&["--no-deps"])?;
    let crates = match rustdoc::describe(&metadata)? {
        Ok(crates) => crates,
        Err(mismatch) if update || env::var_os("CI").is_some() => return Err(format!("reading the API ({mismatch})")),
        Err(mismatch) => {
            eprintln!("SKIPPED: {mismatch}");
            return Ok(());
        }
    };
    let mut now = lines::of(&crates, "smalti")?;
    // Build scripts name this crate themselves. Its types are those of `smalti::wgsl`.
    let compiler = lines::of(&crates, COMPILER)?.into_iter().filter(|line| line.starts_with(char::is_lowercase));
    now.extend(compiler.map(|line| format!("{COMPILER}::{line}")));
    let library = cargo::list(&metadata["packages"]).find(|package| package["name"] == "smalti");
    for (name, implied) in library.and_then(|package| package["features"].as_object()).into_iter().flatten() {
        let implied = cargo::list(implied).map(cargo::text).filter(|feature| !feature.contains([':', '/']));
        now.insert(format!("[feature] {name} = [{}]", implied.collect::<Vec<_>>().join(", ")));
    }

    let path = workspace_root().join(FILE);
    let stored = fs::read_to_string(&path).unwrap_or_default();
    let now = now.into_iter().map(|line| as_stored(line, &stored)).collect();
    let changes = changes(&stored, &now);
    changes.iter().for_each(|change| eprintln!("{change}"));
    if update {
        let text = now.iter().fold(HEADER.to_owned(), |text, line| text + line + "\n");
        fs::write(&path, text).map_err(|cause| format!("writing {FILE} ({cause})"))
    } else if changes.is_empty() {
        Ok(())
    } else {
        eprintln!("error: a lost item breaks users' programs; to accept the changes, run `cargo xtask api`");
        Err(format!("the comparison with {FILE}"))
    }
}

/// Users cannot tell whether a `non_exhaustive` type has hidden members, so its line stays when that alone changes.
fn as_stored(line: String, stored: &str) -> String {
    const SPELLINGS: [&str; 2] = [" {} [non_exhaustive]", " {..} [non_exhaustive]"];
    let Some(own) = SPELLINGS.into_iter().find(|spelling| line.contains(spelling)) else { return line };
    let mut spellings = SPELLINGS.into_iter().map(|spelling| line.replace(own, spelling));
    spellings.find(|other| stored.lines().any(|kept| kept == other)).unwrap_or_else(|| line.clone())
}

fn changes(stored: &str, now: &BTreeSet<String>) -> Vec<String> {
    let stored: BTreeSet<String> = stored.lines().filter(|line| !line.starts_with('#')).map(Into::into).collect();
    let lost = stored.difference(now).map(|line| format!("lost:   {line}"));
    lost.chain(now.difference(&stored).map(|line| format!("gained: {line}"))).collect()
}
