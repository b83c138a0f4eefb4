//! A file that is written, but not yet in its place.
//!
//! On Linux it has no name until it is whole, so not even a kill leaves a part of it. Elsewhere, and on file systems
//! that cannot do that, it has a hidden name beside its place.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::Path;

use anyhow::{Result, ensure};
use tempfile::TempPath;

use super::Body;

/// It is removed if it is dropped.
pub enum Draft {
    Unnamed(File),
    Hidden(TempPath),
}

impl Draft {
    /// Writes what is to become the file at the absolute `path`.
    pub fn new(path: &Path, body: &Body) -> Result<Self> {
        let permissions = path.metadata().map(|replaced| replaced.permissions()).ok();
        ensure!(!permissions.as_ref().is_some_and(fs::Permissions::readonly), "it is read-only");
        fs::create_dir_all(folder(path))?;
        let fill = |file: &File| {
            // Some file systems have none to set.
            let _ = permissions.map(|permissions| file.set_permissions(permissions));
            body.write_to(file)
        };
        if let Some(file) = unnamed::create(folder(path)) {
            return fill(&file).map(|()| Self::Unnamed(file));
        }
        let (file, name) = hidden(path, |name| OpenOptions::new().write(true).create_new(true).open(name))?;
        fill(&file).map(|()| Self::Hidden(name))
    }

    /// Puts it in its place, in one step; or fills the file that is there, if that is empty.
    pub fn publish(self, path: &Path) -> io::Result<()> {
        if path.metadata().is_ok_and(|found| found.len() == 0)
            && let Ok(empty) = OpenOptions::new().write(true).open(path)
        {
            return self.fill(empty);
        }
        let name = match self {
            Self::Hidden(name) => name,
            Self::Unnamed(file) => match unnamed::link(&file, path) {
                // Only renaming can replace a file.
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    hidden(path, |name| unnamed::link(&file, name))?.1
                }
                linked => return linked,
            },
        };
        name.persist(path).map_err(|failure| failure.error)
    }

    /// A program that makes an empty file for the output, as thumbnail services do, may hold it open, and would never
    /// see one that took its name. If the copy fails, the file is empty again.
    fn fill(self, mut empty: File) -> io::Result<()> {
        let mut content = match self {
            Self::Unnamed(file) => file,
            Self::Hidden(ref name) => File::open(name)?,
        };
        content.rewind()?;
        io::copy(&mut content, &mut empty).map(drop).inspect_err(|_| drop(empty.set_len(0)))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn hidden<T>(path: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".smalti-").make_in(folder(path), make)?.into_parts())
}

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the standard library cannot give an open file a name")]
mod unnamed {
    use std::ffi::CString;
    use std::os::fd::AsRawFd;
    use std::os::unix::{ffi::OsStrExt, fs::OpenOptionsExt};

    use libc::{AT_FDCWD, AT_SYMLINK_FOLLOW, O_TMPFILE};

    use super::{File, OpenOptions, Path, io};

    pub fn create(folder: &Path) -> Option<File> {
        let file = OpenOptions::new().read(true).write(true).custom_flags(O_TMPFILE).open(folder).ok();
        file.filter(|file| Path::new(&handle(file)).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let (from, to) = (CString::new(handle(file))?, CString::new(path.as_os_str().as_bytes())?);
        // SAFETY: both strings end in a zero, and outlive the call, which only reads them.
        let status = unsafe { libc::linkat(AT_FDCWD, from.as_ptr(), AT_FDCWD, to.as_ptr(), AT_SYMLINK_FOLLOW) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
