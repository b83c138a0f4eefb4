//! Reads a file whole, within the folder and the memory that the user allows. No error names the file.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};

use crate::options::LoadingOptions;
use crate::{Context, lock};

/// The limit where the user states none.
const MAX_FILE_BYTES: u64 = 2 << 30;

/// The bytes of the file at `path`.
pub fn read(path: &Path, loading: &LoadingOptions) -> Result<Vec<u8>> {
    if let Some(root) = &loading.root {
        let real = root.canonicalize().map_err(|error| anyhow!("--root {}: {error}", root.display()))?;
        ensure!(path.canonicalize()?.starts_with(real), "it lies outside --root {}", root.display());
    }
    let file = File::open(path)?;
    read_stream(&file, file.metadata()?.len(), loading)
}

/// The bytes of a file that an option names, from the context if it keeps them.
pub(crate) fn read_for_option(context: &Context, path: &Path, loading: &LoadingOptions) -> Result<Arc<[u8]>> {
    let Some(kept) = &context.option_files else { return Ok(read(path, loading)?.into()) };
    let mut kept = lock(kept);
    if !kept.contains_key(path) {
        kept.insert(path.into(), read(path, loading)?.into());
    }
    Ok(kept[path].clone())
}

/// The bytes of a stream, which is known to have at least `length`.
pub(crate) fn read_stream(stream: impl Read, length: u64, loading: &LoadingOptions) -> Result<Vec<u8>> {
    let limit = loading.max_memory.unwrap_or(MAX_FILE_BYTES).min(MAX_FILE_BYTES);
    let within = |length: u64| {
        ensure!(length <= limit, "it is larger than the limit of {limit} bytes");
        Ok(())
    };
    within(length)?;
    let mut bytes = Vec::new();
    within(stream.take(limit + 1).read_to_end(&mut bytes)? as u64)?;
    Ok(bytes)
}
