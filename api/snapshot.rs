//! Compares a part of the public surface with its text file in this folder. Tests include it with `#[path]`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// Panics with the lines that were lost and gained, unless `SMALTI_UPDATE_API=1` has the file rewritten.
#[track_caller]
pub fn check(name: &str, actual: &str) {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().map(|folder| folder.join("api"));
    let path = folders.find(|folder| folder.join("snapshot.rs").is_file()).expect("this is a checkout").join(name);
    if std::env::var_os("SMALTI_UPDATE_API").is_some_and(|value| value == "1") {
        return fs::write(path, actual).unwrap();
    }
    let kept = fs::read_to_string(path).unwrap_or_default();
    let only_in = |text: &str, other: &str, mark: char| -> String {
        let other: BTreeSet<_> = other.lines().collect();
        text.lines().filter(|line| !other.contains(line)).map(|line| format!("{mark} {line}\n")).collect()
    };
    let changes = only_in(&kept, actual, '-') + &only_in(actual, &kept, '+');
    assert!(
        changes.is_empty(),
        "api/{name} has lost (-) or gained (+) lines:\n{changes}What was released must keep working; see \
         docs/stability.md. To accept the change, run this again with SMALTI_UPDATE_API=1."
    );
}
