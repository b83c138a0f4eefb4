//! A picture before it is decoded. A file stays on disk, and is opened whenever it is read, so that a model's
//! pictures take neither memory nor file handles while they wait.

use std::borrow::Cow;
use std::cell::Cell;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::context::Context;
use crate::error::Result;
use crate::input::ByteSource;

const BUFFER_BYTES: usize = 64 << 10;
/// How much of a picture its fingerprint covers.
const SAMPLE_BYTES: u64 = 4 << 10;

pub enum Encoded<'a> {
    Bytes(Cow<'a, [u8]>),
    File { path: PathBuf, length: u64 },
}

/// The length, and a hash of the middle. It is the same for equal pictures, and seldom for others.
pub type Fingerprint = (u64, u64);

/// What decoders read from. One type for both kinds of picture keeps their generic code to one copy.
pub type Stream<'a> = BufReader<Reader<'a>>;

pub enum Reader<'a> {
    Bytes(io::Cursor<&'a [u8]>),
    /// A decoder would call a failed read corrupt data, so the failure is also noted beside it.
    File {
        file: File,
        failure: &'a Cell<Option<Error>>,
    },
}

impl Encoded<'_> {
    /// Checks that a file that was found can be opened.
    pub fn of_file(path: &Path, context: &Context) -> Result<Self> {
        Ok(match context.companions.open(path, context)? {
            ByteSource::File { length, .. } => Self::File { path: path.into(), length },
            ByteSource::Memory(bytes) => Self::Bytes(bytes),
        })
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::File { length, .. } => *length,
        }
    }

    /// Runs `work` on the bytes. If the system failed to give them, that is the error, whatever `work` made of it.
    pub fn read<T>(&self, work: impl FnOnce(Stream) -> Result<T>) -> Result<T> {
        let failure = Cell::new(None);
        let reader = match self {
            Self::Bytes(bytes) => Reader::Bytes(io::Cursor::new(bytes)),
            Self::File { path, .. } => Reader::File { file: File::open(path).map_err(Error::io)?, failure: &failure },
        };
        let result = work(BufReader::with_capacity(BUFFER_BYTES.min(self.len() as usize).max(1), reader));
        failure.take().map_or(result, Err)
    }

    /// Up to `count` bytes from `start` on.
    pub fn excerpt(&self, start: u64, count: u64) -> Result<Vec<u8>> {
        self.read(|stream| {
            let mut reader = stream.into_inner();
            let mut bytes = Vec::new();
            crate::context::grow(&mut bytes, count as usize)?;
            reader.seek(SeekFrom::Start(start)).map_err(Error::io)?;
            reader.take(count).read_to_end(&mut bytes).map_err(Error::io)?;
            Ok(bytes)
        })
    }

    pub fn fingerprint(&self) -> Result<Fingerprint> {
        let middle = self.excerpt(self.len().saturating_sub(SAMPLE_BYTES) / 2, SAMPLE_BYTES)?;
        Ok((self.len(), foldhash::fast::FixedState::default().hash_one(middle)))
    }

    pub fn equals(&self, other: &Encoded) -> Result<bool> {
        if let (Self::Bytes(ours), Encoded::Bytes(theirs)) = (self, other) {
            return Ok(std::ptr::eq(&ours[..], &theirs[..]) || ours == theirs);
        }
        self.read(|ours| other.read(|theirs| are_equal(ours, theirs).map_err(Error::io)))
    }
}

fn are_equal(mut ours: Stream, mut theirs: Stream) -> io::Result<bool> {
    loop {
        let our_bytes = ours.fill_buf()?;
        let their_bytes = theirs.fill_buf()?;
        let count = our_bytes.len().min(their_bytes.len());
        if count == 0 || our_bytes[..count] != their_bytes[..count] {
            return Ok(our_bytes.is_empty() && their_bytes.is_empty());
        }
        ours.consume(count);
        theirs.consume(count);
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Bytes(cursor) => cursor.read(buffer),
            Self::File { file, failure } => file.read(buffer).inspect_err(|error| {
                if error.kind() != io::ErrorKind::Interrupted {
                    failure.set(Some(Error::new(crate::ErrorKind::Io, error)));
                }
            }),
        }
    }
}

impl Seek for Reader<'_> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        match self {
            Self::Bytes(cursor) => cursor.seek(place),
            Self::File { file, .. } => file.seek(place),
        }
    }
}
