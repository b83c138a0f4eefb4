//! The part of `cargo xtask lint` that keeps dependencies pointing one way, and in use. Those of tests are free.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::Outcome;
use crate::cargo::{self, list, text};

/// A crate may depend only on those of earlier layers.
const LAYERS: [&[&str]; 8] = [
    &["smalti-formats", "smalti-macros", "smalti-meshlet", "smalti-wgsl-compiler"],
    &["smalti-core"],
    &["smalti-scene", "smalti-wgsl"],
    &["smalti-capture", "smalti-gpu"],
    &["smalti-jobs"],
    &["smalti", "smalti-viewer"],
    &["smalti-cli"],
    &["smalti-bench", "smalti-conformance", "smalti-python", "xtask"],
];

/// Prints each fault.
pub fn check() -> Outcome {
    eprintln!("the order and the use of dependencies");
    let metadata = cargo::metadata(&["--no-deps"])?;
    let of_package = |package: &Value| {
        let folder = Path::new(text(&package["manifest_path"])).with_file_name("");
        faults(package, &(source(&folder.join("src")) + &source(&folder.join("build.rs"))))
    };
    let faults: Vec<String> = list(&metadata["packages"]).flat_map(of_package).collect();
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    if faults.is_empty() { Ok(()) } else { Err("the check of dependencies".into()) }
}

fn faults(package: &Value, source: &str) -> Vec<String> {
    let layer = |name| LAYERS.iter().position(|layer| layer.contains(&name));
    let name = text(&package["name"]);
    if layer(name).is_none() {
        return vec![format!("{name} has no layer in {}", file!())];
    }
    let mut faults = Vec::new();
    for dependency in list(&package["dependencies"]).filter(|dependency| dependency["kind"] != "dev") {
        let other = text(&dependency["name"]);
        if layer(other) >= layer(name) {
            faults.push(format!("{name} depends on {other}, which is in no earlier layer of {}", file!()));
        }
        if !mentions(source, &dependency["rename"].as_str().unwrap_or(other).replace('-', "_")) {
            faults.push(format!("{name} depends on {other} and does not use it"));
        }
    }
    faults
}

/// Whether a path starts with the crate's name, or a `use` or `extern crate` names it.
fn mentions(source: &str, name: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    source.match_indices(name).any(|(at, _)| {
        let (before, after) = (&source[..at], &source[at + name.len()..]);
        let is_imported = (before.ends_with("use ") || before.ends_with("crate ")) && !after.starts_with(is_word);
        !before.ends_with(is_word) && (after.starts_with("::") || is_imported)
    })
}

/// The Rust code in a file or under a folder, without the lines that are comments.
fn source(path: &Path) -> String {
    if path.extension().is_some_and(|extension| extension == "rs") {
        let code = fs::read_to_string(path).unwrap_or_default();
        return code.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect();
    }
    fs::read_dir(path).into_iter().flatten().flatten().map(|entry| source(&entry.path())).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_dependency_that_points_up_or_is_unused_is_named() {
        let dependencies = json!([
            { "name": "smalti-macros" }, { "name": "smalti-scene" }, { "name": "half" }, { "name": "glam" },
            { "name": "smalti-cli", "kind": "dev" },
        ]);
        let source = "pub use glam; use smalti_macros::shader; use smalti_scene::Scene; use on_behalf::x; let half;";
        let faults = faults(&json!({ "name": "smalti-core", "dependencies": dependencies }), source);
        assert_eq!(faults.len(), 2, "{faults:?}");
        assert!(faults[0].starts_with("smalti-core depends on smalti-scene, which is in no earlier layer"));
        assert_eq!(faults[1], "smalti-core depends on half and does not use it");
    }
}
