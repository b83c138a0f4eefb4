//! The content of an output, which need not fit the memory.

use std::fs::File;
use std::io::{self, Read, Seek};

use anyhow::Result;

/// What is read from a temporary file at once.
const CHUNK_BYTES: usize = 1 << 20;

/// The content of a file that is to be written.
pub enum Body {
    /// In memory.
    Bytes(Vec<u8>),
    /// All of a temporary file.
    Temporary(File),
}

impl From<Vec<u8>> for Body {
    fn from(bytes: Vec<u8>) -> Self {
        Self::Bytes(bytes)
    }
}

impl From<tempfile::SpooledTempFile> for Body {
    fn from(spool: tempfile::SpooledTempFile) -> Self {
        match spool.into_inner() {
            tempfile::SpooledData::InMemory(bytes) => Self::Bytes(bytes.into_inner()),
            tempfile::SpooledData::OnDisk(file) => Self::Temporary(file),
        }
    }
}

impl Body {
    /// Hands all of it to `take`, piece by piece.
    pub(super) fn for_each_chunk(&self, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut file: &File = match self {
            Self::Bytes(bytes) => return take(bytes),
            Self::Temporary(file) => file,
        };
        file.rewind()?;
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        while file.take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? > 0 {
            take(&chunk)?;
            chunk.clear();
        }
        Ok(())
    }

    pub(super) fn write_to(&self, mut sink: impl io::Write) -> Result<()> {
        self.for_each_chunk(|chunk| Ok(sink.write_all(chunk)?))
    }
}
