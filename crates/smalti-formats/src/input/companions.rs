//! The files that a model refers to. Only regular files are read, never a URL, and with a root nothing outside it.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::ByteSource;
use crate::error::Result;
use crate::{Error, ErrorKind, LoadOptions, Resolver};

/// Where exporters put pictures, relative to the model.
const PICTURE_FOLDERS: [&str; 6] = ["textures", "texture", "maps", "images", "tex", "../textures"];
/// How many of the last parts of a path from another computer are tried.
const MAX_TAIL_PARTS: usize = 6;

pub struct Companions {
    /// The folder that the model was named in and, if it is a link, the one that it lies in. Both are canonical.
    folders: Vec<PathBuf>,
    root: Option<PathBuf>,
    resolver: Option<Arc<dyn Resolver>>,
    /// Folders' entries by their names in lower case.
    listings: Mutex<HashMap<PathBuf, HashMap<String, PathBuf>>>,
}

impl Companions {
    pub fn new(model: Option<&Path>, options: &LoadOptions) -> Result<Self> {
        let real = |root: &Path| {
            let missing =
                |_| Error::new(ErrorKind::NotFound, format_args!("there is no root folder {}", root.display()));
            root.canonicalize().map_err(missing)
        };
        let root = options.root.as_deref().map(real).transpose()?;
        let mut folders = Vec::new();
        match model {
            Some(model) => {
                folders.extend(model.parent().and_then(|parent| Path::new(".").join(parent).canonicalize().ok()));
                folders.extend(model.canonicalize().ok().and_then(|real| real.parent().map(Path::to_owned)));
                folders.dedup();
            }
            None => folders.extend(root.clone()),
        }
        Ok(Self { folders, root, resolver: options.resolver.clone(), listings: Mutex::default() })
    }

    /// The path by which to open `path`, if the root allows it.
    pub fn confine(&self, path: &Path) -> Result<PathBuf> {
        let Some(root) = &self.root else { return Ok(path.into()) };
        let real = path.canonicalize().map_err(Error::io)?;
        if real.starts_with(root) { Ok(real) } else { Err(outside_root()) }
    }

    /// Finds data, which must lie in or under the model's folder.
    pub fn find_below(&self, name: &str) -> Result<PathBuf> {
        let outside = || Error::new(ErrorKind::Forbidden, "it lies outside the model's folder");
        let name = self.local_name(name)?;
        let mut depth = 0;
        let climbs = name.split('/').any(|part| {
            depth += i64::from(!matches!(part, "" | "." | "..")) - i64::from(part == "..");
            depth < 0
        });
        let below = |path: &PathBuf| self.folders.iter().any(|folder| path.starts_with(folder));
        match self.folders.iter().find_map(|folder| self.follow(folder, &name)) {
            Some(path) if below(&path) => self.confine(&path),
            None if !climbs && !name.starts_with('/') => Err(not_found()),
            _ => Err(outside()),
        }
    }

    /// Finds a picture or a material library, whose path may have been written on another computer. `beside` is the
    /// file that names it, if that is not the model.
    pub fn find(&self, name: &str, beside: Option<&Path>) -> Result<PathBuf> {
        let name = self.local_name(name)?;
        let parts: Vec<&str> = name.split('/').filter(|part| !part.is_empty()).collect();
        let tails = (parts.len().saturating_sub(MAX_TAIL_PARTS)..parts.len()).map(|first| parts[first..].join("/"));
        let usual = PICTURE_FOLDERS.iter().filter_map(|folder| Some(format!("{folder}/{}", parts.last()?)));
        let mut refusal = not_found();
        for candidate in [name.clone()].into_iter().chain(tails).chain(usual) {
            for folder in beside.and_then(Path::parent).into_iter().chain(self.folders.iter().map(PathBuf::as_path)) {
                match self.follow(folder, &candidate) {
                    // What lies outside the root is treated as absent, so that a model cannot ask what exists there.
                    Some(path) if self.root.as_ref().is_some_and(|root| !path.starts_with(root)) => {}
                    Some(path) if path.is_file() => return Ok(path),
                    Some(_) => refusal = not_regular(),
                    None => {}
                }
            }
        }
        let confined = self.root.is_some() && refusal.kind() == ErrorKind::NotFound;
        Err(if confined { Error::new(ErrorKind::NotFound, "no such file inside the root folder") } else { refusal })
    }

    /// Opens a file that was found. Opening a pipe would wait for ever, so its kind is checked before as well as after.
    pub fn open(&self, path: &Path) -> Result<ByteSource<'static>> {
        if !path.is_file() {
            return Err(not_regular());
        }
        let file = File::open(path).map_err(Error::io)?;
        let metadata = file.metadata().map_err(Error::io)?;
        if metadata.is_file() { Ok(ByteSource::File { file, length: metadata.len() }) } else { Err(not_regular()) }
    }

    fn local_name(&self, name: &str) -> Result<String> {
        let name = name.replace('\\', "/");
        let name = name.strip_prefix("file://").unwrap_or(&name);
        if name.split_once("://").is_some_and(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/')) {
            return Err(Error::new(ErrorKind::Forbidden, "it is a URL, and none is ever fetched"));
        }
        if self.folders.is_empty() {
            let cause = "a model from a stream has no folder to look in; name one as the root";
            return Err(Error::new(ErrorKind::NotFound, cause));
        }
        Ok(name.into())
    }

    /// The canonical path of `name` from `folder`, in any letter case.
    fn follow(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        // On Windows, two slashes would start a request to another computer.
        if name.starts_with("//") || name.len() > 4096 {
            return None;
        }
        self.announce(&folder.join(name));
        if let Ok(path) = folder.join(name).canonicalize() {
            return Some(path);
        }
        let mut path = folder.to_owned();
        for part in Path::new(name).components() {
            path = match part {
                Component::Normal(part) if !path.join(part).exists() => self.entry(&path, part.to_str()?)?,
                Component::Prefix(_) | Component::RootDir => return None,
                _ => path.join(part),
            };
        }
        self.announce(&path);
        path.canonicalize().ok()
    }

    fn announce(&self, path: &Path) {
        if let Some(resolver) = &self.resolver {
            resolver.resolve(path);
        }
    }

    fn entry(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let folder = self.confine(&folder.canonicalize().ok()?).ok()?;
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = listings.entry(folder).or_insert_with_key(|folder| {
            let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
            entries.sort_by_cached_key(fs::DirEntry::file_name);
            let key = |entry: &fs::DirEntry| super::decode(entry.file_name().as_encoded_bytes()).to_lowercase();
            entries.iter().map(|entry| (key(entry), entry.path())).collect()
        });
        listing.get(&name.to_lowercase()).cloned()
    }
}

fn not_found() -> Error {
    Error::new(ErrorKind::NotFound, "no such file")
}

fn not_regular() -> Error {
    Error::new(ErrorKind::Forbidden, "it is not a regular file")
}

fn outside_root() -> Error {
    Error::new(ErrorKind::Forbidden, "it lies outside the root folder")
}
