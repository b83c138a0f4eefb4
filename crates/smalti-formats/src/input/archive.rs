//! A zip download, as a folder in memory: its files by name, unpacked on demand and within the limits. Nothing in it
//! can name a file outside it, and nothing is written to disk.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use zip::ZipArchive;

use super::listing::fold;
use super::unpack::{check_expansion, unpack_entry};
use super::{ByteSource, decode};
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::{Error, ErrorKind};

#[derive(Clone)]
struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub struct ArchiveFile {
    /// From the archive's top, with forward slashes. An inner archive counts as a folder.
    pub path: String,
    /// Its stated size, unpacked.
    pub size: u64,
    /// Which of the zips holds it, and where.
    zip: usize,
    index: usize,
}

pub struct Archive {
    /// The download, and any inner archives.
    zips: Vec<ZipArchive<Cursor<SharedBytes>>>,
    files: Vec<ArchiveFile>,
    /// Places in `files`, by the [`key`] of the path and by that of its last part.
    by_path: HashMap<String, usize>,
    by_name: HashMap<String, Vec<usize>>,
    /// The path of the model that is read, from which its files are looked for.
    pub model: String,
    /// The download's own size, which bounds all that is unpacked, from inner archives too.
    pub packed: u64,
    unpacked: AtomicU64,
}

pub fn open_zip<Bytes: AsRef<[u8]>>(bytes: Bytes) -> Result<ZipArchive<Cursor<Bytes>>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(|error| invalid!("the zip archive is truncated or corrupt ({error})"))
}

impl Archive {
    pub fn new(bytes: Vec<u8>) -> Result<Self> {
        let mut archive = Self {
            zips: Vec::new(),
            files: Vec::new(),
            by_path: HashMap::new(),
            by_name: HashMap::new(),
            model: String::new(),
            packed: bytes.len() as u64,
            unpacked: AtomicU64::new(0),
        };
        archive.mount("", bytes)?;
        Ok(archive)
    }

    /// Adds the files of a zip, under a folder of this name.
    pub fn mount(&mut self, folder: &str, bytes: Vec<u8>) -> Result<()> {
        let zip = open_zip(SharedBytes(Arc::new(bytes)))?;
        for (index, (raw, stated)) in zip.file_names_raw().zip(zip.file_names()).enumerate() {
            // Many writers use UTF-8 without saying so. The others use the code page that the format prescribes.
            let name = str::from_utf8(raw).map(Into::into).or(stated).unwrap_or_else(|_| decode(raw));
            let path = join(folder, &name);
            if name.ends_with(['/', '\\']) || path.split('/').any(is_junk) {
                continue;
            }
            let size = zip.by_index_data(index).map_or(0, |entry| entry.size());
            self.by_path.entry(fold(&path)).or_insert(self.files.len());
            self.by_name.entry(fold(split(&path).1)).or_default().push(self.files.len());
            self.files.push(ArchiveFile { path, size, zip: self.zips.len(), index });
        }
        self.zips.push(zip);
        Ok(())
    }

    /// In the archive's order, without folders and junk.
    pub fn files(&self) -> &[ArchiveFile] {
        &self.files
    }

    /// Counts bytes that are about to be unpacked against the download's limit.
    pub fn count_unpacked(&self, bytes: u64) -> Result<()> {
        check_expansion(bytes, self.packed)?;
        check_expansion(self.unpacked.fetch_add(bytes, Relaxed).saturating_add(bytes), self.packed)
    }

    pub fn unpack(&self, file: &ArchiveFile, context: &Context) -> Result<Vec<u8>> {
        unpack_entry(&mut self.zips[file.zip].clone(), file.index, |size| {
            self.count_unpacked(size)?;
            context.reserve(size)
        })
    }

    /// Opens a file that was found.
    pub fn open(&self, path: &Path, context: &Context) -> Result<ByteSource<'static>> {
        let number = self.by_path.get(&fold(&path.to_string_lossy())).ok_or_else(not_found)?;
        Ok(ByteSource::Memory(self.unpack(&self.files[*number], context)?.into()))
    }

    /// Finds a file just where `beside`, or else the model, says that it is.
    pub fn find_exactly(&self, name: &str, beside: Option<&Path>) -> Result<PathBuf> {
        let beside = beside.and_then(Path::to_str);
        let mut paths = beside.into_iter().chain([&*self.model]).map(|file| join(split(file).0, name));
        let number = paths.find_map(|path| self.by_path.get(&fold(&path))).ok_or_else(not_found)?;
        Ok(self.files[*number].path.as_str().into())
    }

    /// Finds a picture or a material library. Sites rearrange what they pack, so any file of its name will do: the one
    /// whose path ends most like `name`, and of those the nearest to the model.
    pub fn find(&self, name: &str, beside: Option<&Path>) -> Result<PathBuf> {
        self.find_exactly(name, beside).or_else(|missing| {
            let wanted = fold(&join("", name));
            let likeness = |file: &&ArchiveFile| {
                let ending = common_parts(fold(&file.path).rsplit('/'), wanted.rsplit('/'));
                let start = common_parts(file.path.split('/'), self.model.split('/'));
                (Reverse(ending), Reverse(start), file.path.len())
            };
            let namesakes = self.by_name.get(split(&wanted).1).into_iter().flatten().take(MAX_NAMESAKES);
            let best = namesakes.map(|&number| &self.files[number]).min_by_key(likeness);
            best.map(|file| file.path.as_str().into()).ok_or(missing)
        })
    }
}

/// So many files of one name are compared, which keeps a search short in any archive.
const MAX_NAMESAKES: usize = 256;

fn not_found() -> Error {
    Error::new(ErrorKind::NotFound, "no such file in the archive")
}

/// What macOS adds when it packs a folder, and hidden files.
fn is_junk(name: &str) -> bool {
    name.starts_with('.') || name == "__MACOSX"
}

/// The folder and the name.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// The path of `name` from `folder`, without `.` and `..`. It cannot climb above the archive's top.
fn join(folder: &str, name: &str) -> String {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(name.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

fn common_parts<'a, 'b>(first: impl Iterator<Item = &'a str>, second: impl Iterator<Item = &'b str>) -> usize {
    first.zip(second).take_while(|(a, b)| a == b).count()
}
