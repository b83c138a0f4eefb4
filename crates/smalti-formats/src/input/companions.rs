//! The files that a model refers to. Only regular files are read, never a URL, and with a root nothing outside it.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use unicode_normalization::UnicodeNormalization;

use super::listing::Listing;
use super::{Archive, ByteSource};
use crate::context::Context;
use crate::error::Result;
use crate::{Error, ErrorKind, LoadOptions, Resolver};

/// Where exporters put pictures, relative to the model. The last two are Gazebo's, whose models lie in `meshes`.
const PICTURE_FOLDERS: [&str; 8] =
    ["textures", "texture", "maps", "images", "tex", "../textures", "../materials/textures", "materials/textures"];
/// How many of the last parts of a path from another computer are tried.
const MAX_TAIL_PARTS: usize = 6;
/// In Gazebo and ROS, these come before the name of a package and a path in it.
const PACKAGE_SCHEMES: [&str; 2] = ["model://", "package://"];
/// How many folders above the model a package is looked for.
const MAX_PACKAGE_DEPTH: usize = 4;

pub struct Companions {
    /// The download that the model lies in, if it does. Then no other file is read.
    pub archive: OnceLock<Archive>,
    /// The folder that the model was named in and, if it is a link, the one that it lies in. Both are canonical.
    folders: Vec<PathBuf>,
    root: Option<PathBuf>,
    resolver: Option<Arc<dyn Resolver>>,
    /// The paths that the resolver has heard of.
    announced: Mutex<HashSet<PathBuf>>,
    /// `None` for a folder that must not be listed.
    listings: Mutex<HashMap<PathBuf, Option<Listing>>>,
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
        let resolver = options.resolver.clone();
        Ok(Self {
            archive: OnceLock::new(),
            folders,
            root,
            resolver,
            announced: Mutex::default(),
            listings: Mutex::default(),
        })
    }

    /// The path by which to open `path`, if the root allows it.
    pub fn confine(&self, path: &Path) -> Result<PathBuf> {
        let Some(root) = &self.root else { return Ok(path.into()) };
        let real = path.canonicalize().map_err(Error::io)?;
        if real.starts_with(root) { Ok(real) } else { Err(outside_root()) }
    }

    /// Finds data, which must lie in or under the model's folder.
    pub fn find_below(&self, name: &str) -> Result<PathBuf> {
        if let Some(archive) = self.archive.get() {
            return archive.find_exactly(name, None);
        }
        let outside = || Error::new(ErrorKind::Forbidden, "it lies outside the model's folder");
        let name = self.local_name(name)?;
        let mut depth = 0;
        let climbs = name.split('/').any(|part| {
            depth += i64::from(!matches!(part, "" | "." | "..")) - i64::from(part == "..");
            depth < 0
        });
        let below = |path: &PathBuf| self.folders.iter().any(|folder| path.starts_with(folder));
        match self.folders.iter().find_map(|folder| self.follow(folder, &name).ok().flatten()) {
            Some(path) if below(&path) => self.confine(&path),
            None if !climbs && !name.starts_with('/') => Err(not_found()),
            _ => Err(outside()),
        }
    }

    /// Finds a picture or a material library, whose path may have been written on another computer. `beside` is the
    /// file that names it, if that is not the model.
    pub fn find(&self, name: &str, beside: Option<&Path>) -> Result<PathBuf> {
        if let Some(archive) = self.archive.get() {
            return archive.find(name, beside);
        }
        let in_package = PACKAGE_SCHEMES.iter().find_map(|scheme| name.strip_prefix(scheme));
        let name = self.local_name(in_package.unwrap_or(name))?;
        let beside = beside.and_then(Path::parent);
        let others = self.folders.iter().map(PathBuf::as_path).filter(|&folder| Some(folder) != beside);
        let folders: Vec<&Path> = beside.into_iter().chain(others).collect();
        let mut refusal = not_found();
        for candidate in candidates(&name, in_package.is_some()) {
            for folder in &folders {
                match self.follow(folder, &candidate) {
                    // What lies outside the root is treated as absent, so that a model cannot ask what exists there.
                    Ok(Some(path)) if !self.is_allowed(&path) => {}
                    Ok(Some(path)) if path.is_file() => return Ok(path),
                    Ok(Some(_)) => refusal = not_regular(),
                    Err(error) if self.is_allowed(&nearest_existing(&folder.join(&candidate))) => refusal = error,
                    Ok(None) | Err(_) => {}
                }
            }
        }
        let confined = self.root.is_some() && refusal.kind() == ErrorKind::NotFound;
        Err(if confined { Error::new(ErrorKind::NotFound, "no such file inside the root folder") } else { refusal })
    }

    /// Opens a file that was found. Opening a pipe would wait for ever, so its kind is checked before as well as after.
    pub fn open(&self, path: &Path, context: &Context) -> Result<ByteSource<'static>> {
        if let Some(archive) = self.archive.get() {
            return archive.open(path, context);
        }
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

    fn is_allowed(&self, canonical: &Path) -> bool {
        self.root.as_ref().is_none_or(|root| canonical.starts_with(root))
    }

    /// The canonical path of `name` from `folder`, in any letter case and Unicode form. An error means that the system
    /// would not say whether it exists.
    fn follow(&self, folder: &Path, name: &str) -> Result<Option<PathBuf>> {
        // On Windows, two slashes would start a request to another computer.
        if name.starts_with("//") || name.len() > 4096 {
            return Ok(None);
        }
        let exact = folder.join(name);
        self.announce(&exact);
        match exact.metadata() {
            Ok(_) => Ok(exact.canonicalize().ok()),
            Err(error) if is_absence(&error) => Ok(self.follow_loosely(folder, name)),
            Err(error) => Err(Error::io(error)),
        }
    }

    fn follow_loosely(&self, folder: &Path, name: &str) -> Option<PathBuf> {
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
            // The lock is held meanwhile, so that no thread looks for a file that is still being fetched.
            let mut announced = self.announced.lock().unwrap_or_else(PoisonError::into_inner);
            if announced.insert(path.into()) {
                resolver.resolve(path);
            }
        }
    }

    fn entry(&self, folder: &Path, name: &str) -> Option<PathBuf> {
        let mut listings = self.listings.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = listings
            .entry(folder.into())
            .or_insert_with(|| folder.canonicalize().ok().filter(|folder| self.is_allowed(folder)).map(Listing::of));
        listing.as_ref()?.find(name)
    }
}

/// The paths, relative to the model, at which a picture or library of this name is looked for, in order.
fn candidates(name: &str, is_in_package: bool) -> Vec<String> {
    let parts: Vec<&str> = name.split('/').filter(|part| !part.is_empty()).collect();
    let mut paths = vec![name.to_owned()];
    // macOS decomposes the accents of file names, and other systems keep them composed. A disk's listing would reveal
    // either form, but a resolver must be asked for it.
    if !name.is_ascii() {
        paths.extend([name.nfc().collect(), name.nfd().collect()]);
    }
    if is_in_package && let [package, inside @ ..] = &parts[..] {
        // The package is a folder above the model, or beside one that is. Failing that, it has been renamed.
        let inside = inside.join("/");
        paths.extend((1..=MAX_PACKAGE_DEPTH).map(|depth| format!("{}{package}/{inside}", "../".repeat(depth))));
        paths.extend((0..MAX_PACKAGE_DEPTH).map(|depth| format!("{}{inside}", "../".repeat(depth))));
    }
    paths.extend((parts.len().saturating_sub(MAX_TAIL_PARTS)..parts.len()).map(|first| parts[first..].join("/")));
    paths.extend(PICTURE_FOLDERS.iter().filter_map(|folder| Some(format!("{folder}/{}", parts.last()?))));
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

/// Whether an error says that no file has this path, rather than that the system could not look.
fn is_absence(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidFilename | InvalidInput)
}

/// The canonical path of as much of `path` as can be followed.
fn nearest_existing(path: &Path) -> PathBuf {
    path.ancestors().find_map(|start| start.canonicalize().ok()).unwrap_or_default()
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
