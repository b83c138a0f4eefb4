//! From files, folders and a list to the models of a run.

use std::collections::HashSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::input::{file, text};
use crate::options::LoadingOptions;
use crate::paths::{ModelPath, describe, path_of};

const EXTENSIONS: [&str; 10] = ["stl", "obj", "ply", "off", "3mf", "csf", "gltf", "glb", "step", "stp"];

/// The models that are named, listed, or in a folder that is. One that comes twice counts once.
pub fn gather(named: &[PathBuf], list: Option<&Path>) -> Result<Vec<ModelPath>> {
    let listed = list.map(|list| read_list(list).with_context(|| describe(list))).transpose()?;
    let mut models = Vec::new();
    for path in named.iter().chain(listed.iter().flatten()) {
        if path != "-" && path.is_dir() {
            let before = models.len();
            search(path, path, &mut models);
            ensure!(models.len() > before, "{}: the folder holds no .{} file", path.display(), EXTENSIONS.join(", ."));
        } else {
            models.push(path.into());
        }
    }
    let mut seen = HashSet::new();
    models.retain(|model| seen.insert(model.input.clone()));
    Ok(models)
}

/// Whether a search takes the file at this path from the folder.
pub fn is_model(below_folder: &Path) -> bool {
    let name = below_folder.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let extension = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|extension| EXTENSIONS.contains(&extension)) && !below_folder.iter().any(is_hidden)
}

fn is_hidden(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Links to folders are not followed, for they may lead in a circle.
fn search(top: &Path, folder: &Path, models: &mut Vec<ModelPath>) {
    let found = |path: PathBuf| ModelPath::new(path, Some(top.into()));
    let Ok(mut entries) = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) else {
        // As an input it fails alone, and says why.
        return models.push(found(folder.into()));
    };
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !is_hidden(&entry.file_name())) {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(top, &entry.path(), models);
        } else if is_model(entry.file_name().as_ref()) {
            models.push(found(entry.path()));
        }
    }
}

/// One path a line.
fn read_list(list: &Path) -> Result<Vec<PathBuf>> {
    let loading = LoadingOptions::default();
    let bytes = if list == "-" { file::read_stream(io::stdin(), 0, &loading) } else { file::read(list, &loading) }?;
    // Paths need not be Unicode.
    let text = text::decode(&bytes);
    let bytes = text.as_ref().map_or(&bytes[..], |text| text.as_bytes());
    if bytes.contains(&0) {
        bail!("it is not a text with one path on each line");
    }
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.trim_ascii().is_empty());
    let paths: Vec<_> = lines.map(listed_path).collect();
    ensure!(!paths.is_empty(), "it lists no models");
    Ok(paths)
}

/// Blanks and quotes around a path are dropped, unless they are part of a name that exists.
fn listed_path(line: &[u8]) -> PathBuf {
    let trimmed = line.trim_ascii();
    let bare = trimmed.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(trimmed);
    let path = path_of(if bare != line && path_of(line).exists() { line } else { bare });
    if path == Path::new("-") { "./-".into() } else { path }
}
