//! Writes files whole or not at all: each as a draft, which then takes its place.

use std::fmt;
use std::fs::OpenOptions;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};

use super::Body;
use super::draft::Draft;
use crate::Context;

/// Where bytes go.
pub struct Destination {
    /// The path as the user gave it.
    shown: PathBuf,
    kind: Kind,
}

enum Kind {
    StandardOutput,
    /// A device or a pipe, which is written in place.
    Stream,
    /// A regular file, by its path with all links followed.
    File(PathBuf),
}

impl Destination {
    /// Finds what is at a path. `-` is standard output.
    pub fn new(path: &Path) -> Result<Self> {
        let kind = match path.metadata() {
            _ if Self::is_standard_output(path) => Kind::StandardOutput,
            Ok(found) if !found.is_file() || path.starts_with("/dev/fd") => {
                ensure!(!found.is_dir(), "{}: it is a folder; name a file", path.display());
                Kind::Stream
            }
            _ => Kind::File(resolve(&std::path::absolute(path).with_context(|| path.display().to_string())?)),
        };
        Ok(Self { shown: path.into(), kind })
    }

    pub(crate) fn is_standard_output(path: &Path) -> bool {
        path == "-" || path == "/dev/stdout"
    }

    /// Where its content may wait for the rest: on its own disk, since the folder for temporary files may be in memory.
    pub(crate) fn temporary_folder(&self) -> PathBuf {
        let Kind::File(path) = &self.kind else { return std::env::temp_dir() };
        // Its own folder may be made only when it is written.
        path.ancestors().skip(1).find(|folder| folder.is_dir()).map_or_else(std::env::temp_dir, Into::into)
    }

    /// What two destinations share if one would spoil the other. A device such as `/dev/null` has none.
    pub fn identity(&self) -> Option<PathBuf> {
        match &self.kind {
            Kind::StandardOutput => Some("-".into()),
            Kind::Stream => None,
            // These systems' file names usually ignore case.
            Kind::File(path) if cfg!(any(windows, target_os = "macos")) => {
                Some(path.to_string_lossy().to_lowercase().into())
            }
            Kind::File(path) => Some(path.clone()),
        }
    }
}

impl PartialEq for Destination {
    fn eq(&self, other: &Self) -> bool {
        self.identity().is_some_and(|identity| Some(identity) == other.identity())
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::StandardOutput => f.write_str("standard output"),
            _ => self.shown.display().fmt(f),
        }
    }
}

/// The refusal of an output that is a file which the model `user` is read from.
pub(crate) fn replaced_input(output: &Path, user: impl fmt::Display) -> anyhow::Error {
    anyhow::anyhow!(
        "{}: {user} uses this file, and the output would overwrite it; give the output another name or folder, as in \
         -o '{{name}}-picture.png'",
        output.display()
    )
}

/// Follows the links in as much of an absolute path as exists.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.parent().zip(path.file_name()) {
        Some((folder, name)) => resolve(folder).join(name),
        None => path.into(),
    })
}

/// Writes files that belong together. None appears unless all could be written.
pub fn save(context: &Context, files: Vec<(Destination, impl Into<Body>)>) -> Result<()> {
    let files: Vec<(_, Body)> = files.into_iter().map(|(destination, body)| (destination, body.into())).collect();
    // A reader may stall for ever, so streams are written while Ctrl-C still acts at once.
    for (destination, body) in &files {
        match destination.kind {
            Kind::StandardOutput => body.for_each_chunk(|bytes| context.frontend.write_standard_output(bytes))?,
            Kind::Stream => OpenOptions::new()
                .append(true)
                .open(&destination.shown)
                .map_err(anyhow::Error::from)
                .and_then(|stream| body.write_to(stream))
                .with_context(|| destination.to_string())?,
            Kind::File(_) => {}
        }
    }
    context.uninterrupted(|| {
        let mut drafts = Vec::new();
        for (destination, body) in &files {
            if let Kind::File(path) = &destination.kind {
                drafts.push((Draft::new(path, body).with_context(|| destination.to_string())?, path, destination));
            }
        }
        drafts
            .into_iter()
            .try_for_each(|(draft, path, destination)| draft.publish(path).with_context(|| destination.to_string()))
    })
}
