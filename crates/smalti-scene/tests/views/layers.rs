//! What the crate's own source may use.

use std::fs;
use std::path::{Path, PathBuf};

/// The lines of code, without comments, of each Rust file under a path that starts at the workspace's crates.
fn sources(path: impl AsRef<Path>) -> Vec<(PathBuf, Vec<String>)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| sources(entry.unwrap().path())).collect();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return Vec::new();
    }
    let text = fs::read_to_string(&path).unwrap();
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//")).map(String::from).collect();
    vec![(path, lines)]
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

#[test]
fn the_model_renderer_names_nothing_that_the_core_or_the_meshlets_hide() {
    const KEYWORDS: [&str; 11] =
        ["pub", "const", "unsafe", "fn", "mod", "struct", "enum", "trait", "type", "use", "crate"];
    let mut hidden = Vec::new();
    for (_, lines) in [sources("smalti-core/src"), sources("smalti-meshlet/src")].concat() {
        for at in (0..lines.len()).filter(|&at| lines[at] == "#[doc(hidden)]") {
            let item = lines[at..].iter().find(|line| !line.starts_with('#')).unwrap();
            // The hidden methods of traits have common names, such as `read`, and only the core's macros call them.
            if !item.starts_with("pub ") {
                continue;
            }
            // What is passed on is named last, and what is declared first.
            let mut names = words(item).filter(|word| !KEYWORDS.contains(word)).map(String::from);
            hidden.extend(if item.starts_with("pub use") { names.last() } else { names.next() });
        }
    }
    assert!(hidden.iter().any(|name| name == "__private"), "{hidden:?}");
    for (path, lines) in sources("smalti-scene/src") {
        let used = lines.iter().flat_map(|line| words(line)).find(|word| hidden.iter().any(|name| name == word));
        assert_eq!(used, None, "in {}", path.display());
    }
}

#[test]
fn each_module_uses_only_those_below_it() {
    // With the names by which the crate's root passes on what is in it.
    let layers: [(&str, &[&str]); 7] = [
        ("settings", &["Settings"]),
        ("camera", &["Camera"]),
        ("look", &[]),
        ("scene", &["Scene"]),
        ("plan", &[]),
        ("renderer", &["Renderer"]),
        ("export", &[]),
    ];
    for (at, (module, _)) in layers.iter().enumerate() {
        let files = sources(format!("smalti-scene/src/{module}"));
        assert!(!files.is_empty(), "there is no module {module}");
        for (path, lines) in files {
            let text = lines.join(" ");
            for import in text.split("crate::").skip(1) {
                let list = import.strip_prefix('{').and_then(|list| list.split('}').next());
                let names: Vec<_> = list.map_or_else(|| words(import).take(1).collect(), |list| words(list).collect());
                let is_named =
                    |(above, items): &&(&str, &[&str])| names.iter().any(|name| name == above || items.contains(name));
                assert_eq!(layers[at + 1..].iter().find(is_named), None, "in {}", path.display());
            }
        }
    }
}
