//! The file of a precompiled library.
//!
//! | Bytes | Hold |
//! |---|---|
//! | 8 | the byte 0x89 and `SMALTIL` |
//! | 4 | the version of this layout, little-endian |
//! | 4 | the CRC-32 of all that follows, little-endian |
//! | the rest | in `postcard`: the source's name and text, the compiler's name, and its entries |
//!
//! Only the compiler that wrote the entries reads them. Any other compiles the source again.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::program::{Program, Stage};
use crate::source::read_file;
use crate::{Error, Source};

const MAGIC: &[u8; 8] = b"\x89SMALTIL";
const LAYOUT_VERSION: u32 = 1;
/// A hash of the files that declare the bytecode, so that no change to it can go unnoticed.
const BYTECODE: u64 = {
    let files: [&[u8]; 3] =
        [include_bytes!("program/mod.rs"), include_bytes!("program/op.rs"), include_bytes!("program/interface.rs")];
    fnv(fnv(fnv(0xcbf2_9ce4_8422_2325, files[0]), files[1]), files[2])
};

const fn fnv(mut hash: u64, mut bytes: &[u8]) -> u64 {
    while let [first, rest @ ..] = bytes {
        hash = (hash ^ *first as u64).wrapping_mul(0x100_0000_01b3);
        bytes = rest;
    }
    hash
}

fn this_compiler() -> String {
    format!("{}/{BYTECODE:016x}", env!("CARGO_PKG_VERSION"))
}

/// One entry point.
#[derive(Serialize, Deserialize)]
pub struct CompiledEntry {
    pub name: String,
    pub stage: Stage,
    /// With the default of each override; `None` if one has none.
    pub program: Option<Program>,
}

/// A source with its entry points.
pub struct Compiled {
    pub source: Source,
    pub entries: Vec<CompiledEntry>,
}

impl Compiled {
    pub fn new(source: Source) -> Result<Self, Error> {
        Ok(Self { entries: source.compile_all()?, source })
    }

    /// A library or WGSL, whichever the file holds.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (name, bytes) = read_file(path)?;
        if bytes.starts_with(&MAGIC[..1]) {
            Self::from_bytes(&name, &bytes)
        } else {
            Self::new(Source::from_utf8(name, bytes)?)
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let Self { source: Source { name, text }, entries } = self;
        let body = postcard::to_allocvec(&(name, text, this_compiler(), entries)).expect("plain data can be written");
        [MAGIC, &LAYOUT_VERSION.to_le_bytes()[..], &crc32fast::hash(&body).to_le_bytes(), &body].concat()
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let damaged = |why: &str| Error::in_file(name, format!("the shader library is damaged: {why}"));
        let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| Error::in_file(name, "it is not a shader library"))?;
        let (version, rest) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
        let (checksum, body) = rest.split_first_chunk().ok_or_else(|| damaged("it is cut short"))?;
        let version = u32::from_le_bytes(*version);
        if version != LAYOUT_VERSION {
            let reason =
                format!("the shader library has version {version}; this release reads version {LAYOUT_VERSION}");
            return Err(Error::in_file(name, reason));
        }
        if crc32fast::hash(body) != u32::from_le_bytes(*checksum) {
            return Err(damaged("its checksum is wrong"));
        }
        let ((name, text, compiler), entries) = postcard::take_from_bytes::<(String, String, &str)>(body)
            .map_err(|_| damaged("its source cannot be read"))?;
        let source = Source { name, text };
        if compiler != this_compiler() {
            return Self::new(source);
        }
        Ok(Self { source, entries: postcard::from_bytes(entries).map_err(|_| damaged("its code cannot be read"))? })
    }
}
