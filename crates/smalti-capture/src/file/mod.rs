//! The file: a ZIP archive with a `version`, the document as `capture.json`, and `blobs/0`, `blobs/1` and so on.

mod check;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, Write};
use std::path::Path;
use std::sync::Arc;

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::error::{Error, Result, damaged};
use crate::{Capture, release};

/// It rises only when an earlier release could not make sense of a file. Every earlier version stays readable.
const VERSION: u32 = 1;
const SIGNATURE: &str = "smalti capture ";
/// What all parts may unpack to.
const MAX_BYTES: u64 = 32 << 30;

impl Capture {
    /// Reads a capture's file, and checks all of it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        // Opening a pipe would wait for its writer.
        let file = fs::metadata(path).and_then(|metadata| match metadata.is_file() {
            true => File::open(path),
            false => Err(io::Error::other("it is not a regular file")),
        });
        Self::read(BufReader::new(file.map_err(|error| in_file(path, error))?)).map_err(|error| in_file(path, error))
    }

    /// Like [`open`](Self::open), from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::read(Cursor::new(bytes))
    }

    /// Writes the file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let save = || -> io::Result<()> {
            let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
            let create = |name: &Path| fs::OpenOptions::new().write(true).create_new(true).open(name);
            let mut draft = tempfile::Builder::new().prefix(".smalti-").make_in(folder, create)?;
            self.write(BufWriter::new(draft.as_file_mut()))?.flush()?;
            Ok(draft.persist(path).map(drop)?)
        };
        save().map_err(|error| in_file(path, error))
    }

    /// The bytes of the file.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.write(Cursor::new(Vec::new())).expect("writing to memory does not fail").into_inner()
    }

    fn write<W: Write + Seek>(&self, to: W) -> io::Result<W> {
        let mut archive = ZipWriter::new(to);
        let mut add = |name: &str, bytes: &[u8]| {
            let options = SimpleFileOptions::default().compression_level(Some(2)).large_file(bytes.len() >= 1 << 31);
            archive.start_file(name, options)?;
            archive.write_all(bytes)
        };
        add("version", format!("{SIGNATURE}{VERSION}\n").as_bytes())?;
        add("capture.json", &serde_json::to_vec(&self.document)?)?;
        self.blobs.iter().enumerate().try_for_each(|(number, blob)| add(&format!("blobs/{number}"), blob))?;
        Ok(archive.finish()?)
    }

    fn read(mut from: impl Read + Seek) -> Result<Self> {
        let not_one = || Error::Unreadable { reason: "this is not a Smalti capture".into() };
        // The first part's name follows its header, so it tells a capture that was cut short from any other file.
        let mut start = [0; 37];
        let begins_as_one =
            from.read_exact(&mut start).is_ok() && start.starts_with(b"PK") && start.ends_with(b"version");
        let archive = ZipArchive::new(from).map_err(|_| match begins_as_one {
            true => damaged("its end is missing or unreadable"),
            false => not_one(),
        })?;
        let mut parts = ArchiveReader { archive, left: MAX_BYTES };
        if parts.archive.index_for_name("version").is_none() && !begins_as_one {
            return Err(not_one());
        }
        let version = String::from_utf8_lossy(&parts.read("version")?).into_owned();
        match version.trim_end().strip_prefix(SIGNATURE).and_then(|number| number.parse::<u32>().ok()) {
            None | Some(0) => return Err(not_one()),
            Some(1..=VERSION) => {}
            Some(later) => {
                return Err(too_new(format!(
                    "this capture has format {later}, and this release reads up to {VERSION}"
                )));
            }
        }
        let json = parts.read("capture.json")?;
        let document =
            serde_json::from_slice(&json).map_err(|error| refusal(&json, format!("capture.json: {error}")))?;
        let mut blobs = Vec::<Arc<[u8]>>::new();
        while parts.archive.index_for_name(&format!("blobs/{}", blobs.len())).is_some() {
            blobs.push(parts.read(&format!("blobs/{}", blobs.len()))?.into());
        }
        let capture = Self { document, blobs };
        check::check(&capture).map_err(|reason| refusal(&json, reason))?;
        Ok(capture)
    }
}

struct ArchiveReader<R> {
    archive: ZipArchive<R>,
    left: u64,
}

impl<R: Read + Seek> ArchiveReader<R> {
    /// Reading a part to its end checks its checksum.
    fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        let mut read = || -> io::Result<Vec<u8>> {
            let part = self.archive.by_name(name)?;
            let mut bytes = Vec::new();
            let size = part.size();
            self.left = self.left.checked_sub(size).ok_or_else(|| io::Error::other("it unpacks to over 32 GiB"))?;
            match part.take(size + 1).read_to_end(&mut bytes)? as u64 == size {
                true => Ok(bytes),
                false => Err(io::Error::other("it has another size than stated")),
            }
        };
        read().map_err(|error| damaged(format_args!("{name}: {error}")))
    }
}

/// What makes no sense here may be something that a later release has added, such as a pixel format.
fn refusal(json: &[u8], reason: String) -> Error {
    #[derive(serde::Deserialize)]
    struct Writer {
        release: String,
    }
    match serde_json::from_slice(json) {
        Ok(Writer { release }) if release::is_later(&release) => {
            too_new(format!("this capture cannot be read ({reason}): {}", release::mismatch(&release)))
        }
        _ => damaged(reason),
    }
}

fn too_new(reason: String) -> Error {
    Error::Unreadable { reason: reason + "; use a later Smalti" }
}

fn in_file(path: &Path, reason: impl ToString) -> Error {
    Error::File { path: path.into(), reason: reason.to_string() }
}
