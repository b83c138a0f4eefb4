//! Where a batch's files are kept.

use std::path::Path;

use anyhow::Result;

/// A file system. Workers read and write only the local disk, so a remote one copies files to and from their folder.
pub trait Store: Sync {
    /// A text that changes whenever the file does; `None` if there is no such file.
    fn stamp(&self, path: &Path) -> Result<Option<String>>;

    /// Brings a file to the worker, and returns the stamp that it had before.
    fn fetch(&self, path: &Path) -> Result<Option<String>> {
        self.stamp(path)
    }

    /// Whether it is the disk that workers read, so that they can see for themselves what is missing.
    fn is_local(&self) -> bool {
        false
    }

    /// Takes a file that the worker wrote, and returns its stamp.
    fn publish(&self, path: &Path) -> Result<Option<String>> {
        self.stamp(path)
    }
}

/// The local disk.
pub struct Disk;

impl Store for Disk {
    /// What keeps a file from being read is for the worker to report.
    fn stamp(&self, path: &Path) -> Result<Option<String>> {
        Ok(crate::paths::stamp(path))
    }

    fn is_local(&self) -> bool {
        true
    }
}
