//! A zip archive that is no 3MF package, but a download: a model with its files, in any folder.

use std::cmp::Reverse;

use crate::context::Context;
use crate::error::Result;
use crate::input::{Archive, ArchiveFile, ByteSource, gunzip, open_zip};
use crate::{Error, ErrorKind, Format, Model, detect};

/// Sites pack one model in several formats. Those that keep the most of its look come first.
const PREFERENCE: [&[&str]; 7] =
    [&["glb", "gltf"], &["3mf"], &["obj"], &["csf"], &["ply"], &["stl", "off"], &["step", "stp"]];
const MAX_INNER_ARCHIVES: usize = 16;
/// How many files a message names.
const MAX_NAMED: usize = 5;

/// Whether a zip archive is a 3MF package, even a broken one, and so the 3MF reader's to read or refuse.
pub fn is_package(bytes: &[u8]) -> Result<bool> {
    let mut has_part = false;
    let mut has_model = false;
    for name in open_zip(bytes)?.file_names_raw() {
        let name = String::from_utf8_lossy(name).to_lowercase().replace('\\', "/");
        if matches!(name.trim_start_matches("./").trim_start_matches('/'), "_rels/.rels" | "3d/3dmodel.model") {
            return Ok(true);
        }
        has_part |= name.ends_with(".model");
        has_model |= preference(&name).is_some();
    }
    Ok(has_part && !has_model)
}

pub fn read(bytes: Vec<u8>, context: &Context) -> Result<Model> {
    let mut archive = Archive::new(bytes)?;
    if models(&archive).is_empty() {
        mount_inner_archives(&mut archive, context)?;
    }
    let models = models(&archive);
    let Some((chosen, others)) = models.split_first() else { return Err(no_model(&archive)) };
    let name = chosen.path.clone();
    if !others.is_empty() {
        let count = models.len();
        let others = list(others);
        context
            .warn(format_args!("the archive holds {count} models, of which {name} is drawn; unpack it for {others}"));
    }
    let bytes = archive.unpack(chosen, context).map_err(|error| error.at(&name))?;
    archive.model = name.clone();
    let archive = context.companions.archive.get_or_init(|| archive);
    read_model(bytes, archive, context).map_err(|error| error.at(name))
}

fn read_model(bytes: Vec<u8>, archive: &Archive, context: &Context) -> Result<Model> {
    // Packing twice must not square the limit, so what the model itself unpacks to is held to the download's size.
    let source = gunzip(ByteSource::Memory(bytes.into()), archive.packed, context)?;
    let (format, source) = detect::format(source, &archive.model, context)?;
    if format == Format::ThreeMf {
        let package = open_zip(source.whole(context)?)?;
        for entry in (0..package.len()).filter_map(|index| package.by_index_data(index).ok()) {
            archive.count_unpacked(entry.size())?;
        }
    }
    crate::read_as(format, &source, &archive.model, context)
}

/// Some sites pack the author's own archive, beside a folder of pictures. Archives inside those stay shut.
fn mount_inner_archives(archive: &mut Archive, context: &Context) -> Result<()> {
    let is_zip = |number: &usize| archive.files()[*number].path.to_lowercase().ends_with(".zip");
    let inner: Vec<usize> = (0..archive.files().len()).filter(is_zip).take(MAX_INNER_ARCHIVES).collect();
    for number in inner {
        let file = &archive.files()[number];
        let path = file.path.clone();
        archive.unpack(file, context).and_then(|bytes| archive.mount(&path, bytes)).map_err(|error| error.at(path))?;
    }
    Ok(())
}

/// The place in [`PREFERENCE`] of a file that is named like a model.
fn preference(path: &str) -> Option<usize> {
    let path = path.to_lowercase();
    let (_, extension) = path.trim_end_matches(".gz").rsplit_once('.')?;
    PREFERENCE.iter().position(|extensions| extensions.contains(&extension))
}

/// The models, the best first: by format, then the largest, then by name.
fn models(archive: &Archive) -> Vec<&ArchiveFile> {
    let mut models: Vec<_> = archive.files().iter().filter(|file| preference(&file.path).is_some()).collect();
    models.sort_by_cached_key(|&file| (preference(&file.path), Reverse(file.size), &file.path));
    models
}

fn no_model(archive: &Archive) -> Error {
    // The largest file is most likely a model in another format.
    let mut files: Vec<_> = archive.files().iter().collect();
    files.sort_by_key(|file| Reverse(file.size));
    let content = if files.is_empty() { "it is empty".into() } else { format!("it has {}", list(&files)) };
    let formats = detect::SUPPORTED;
    Error::new(
        ErrorKind::Unsupported,
        format_args!("the zip archive holds no model that is read: {content}; {formats}"),
    )
}

fn list(files: &[&ArchiveFile]) -> String {
    let named = files.iter().take(MAX_NAMED).map(|file| file.path.as_str()).collect::<Vec<_>>().join(", ");
    match files.len().saturating_sub(MAX_NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
