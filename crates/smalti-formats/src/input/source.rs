//! A model's bytes, read a block at a time so that a large file is never in memory as a whole.

use std::any::Any;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::Cursor;
use crate::context::{Context, grow};
use crate::error::Result;
use crate::parallel::CollectVec;
use crate::{Error, ErrorKind, limits};

/// The share of a file that one job parses. It is fixed, so results do not depend on the number of threads.
pub const BLOCK_BYTES: u64 = if cfg!(fuzzing) { 256 } else { 512 << 10 };

/// What a reader makes of one block.
type AnyBlock = Box<dyn Any + Send>;
type ParseBlock<'a> = dyn Fn(usize, &[u8]) -> Result<AnyBlock> + Sync + 'a;

/// The bytes of a file or a stream, which any thread can read at any offset.
pub enum ByteSource<'a> {
    File { file: File, length: u64 },
    Memory(Cow<'a, [u8]>),
}

impl<'a> ByteSource<'a> {
    /// Opens what the user named, which may be a pipe.
    pub fn open(path: &Path, context: &Context) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::new(ErrorKind::Io, "it is a folder, not a model file"));
        }
        let file = File::open(path).map_err(Error::io)?;
        let metadata = file.metadata().map_err(Error::io)?;
        if metadata.is_file() {
            Ok(Self::File { file, length: metadata.len() })
        } else {
            Self::from_stream(file, context)
        }
    }

    pub fn from_stream(mut stream: impl Read, context: &Context) -> Result<Self> {
        let mut bytes = Vec::new();
        loop {
            grow(&mut bytes, BLOCK_BYTES as usize)?;
            let count = stream.by_ref().take(BLOCK_BYTES).read_to_end(&mut bytes).map_err(Error::io)?;
            context.reserve(count as u64)?;
            limits::check(bytes.len() as u64, limits::STREAM_BYTES, "bytes in a stream")?;
            // No format starts with so many zeros, and a device may never stop giving them.
            if count == 0 || (bytes.len() >= 1 << 20 && bytes[..1 << 20].iter().all(|&byte| byte == 0)) {
                return Ok(Self::Memory(bytes.into()));
            }
        }
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::File { length, .. } => *length,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// The part of `range` that the source has.
    pub fn read(&self, range: Range<u64>) -> Result<Cow<'_, [u8]>> {
        let end = range.end.min(self.len());
        let start = range.start.min(end);
        match self {
            Self::Memory(bytes) => Ok(Cow::Borrowed(&bytes[start as usize..end as usize])),
            Self::File { file, .. } => {
                let length = usize::try_from(end - start).unwrap_or(usize::MAX);
                let mut bytes = bytemuck::try_zeroed_vec(length)
                    .map_err(|()| Error::new(ErrorKind::Limit, "there is not enough memory for it"))?;
                let piece = 8 * BLOCK_BYTES as usize;
                let pieces = bytes.par_chunks_mut(piece).enumerate();
                pieces
                    .try_for_each(|(i, bytes)| read_at(file, bytes, start + (i * piece) as u64))
                    .map_err(Error::io)?;
                Ok(Cow::Owned(bytes))
            }
        }
    }

    /// As [`Self::read`], for a range that may be large.
    pub fn read_large(&self, range: Range<u64>, context: &Context) -> Result<Cow<'_, [u8]>> {
        if let Self::File { length, .. } = self {
            context.reserve(range.end.min(*length).saturating_sub(range.start))?;
        }
        self.read(range)
    }

    pub fn whole(&self, context: &Context) -> Result<Cow<'_, [u8]>> {
        self.read_large(0..self.len(), context)
    }

    /// As [`Self::whole`], without a copy of what is in memory already.
    pub fn into_whole(self, context: &Context) -> Result<Cow<'a, [u8]>> {
        match self {
            Self::Memory(bytes) => Ok(bytes),
            Self::File { .. } => Ok(self.whole(context)?.into_owned().into()),
        }
    }

    /// Parses `blocks` in parallel, and gives the results to `merge` in order while later blocks are being parsed.
    /// `parse` gets a block's number and bytes.
    pub fn parse_blocks<T: Send + 'static>(
        &self,
        blocks: &[Range<u64>],
        context: &Context,
        parse: impl Fn(usize, &[u8]) -> Result<T> + Sync,
        mut merge: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        // Boxing costs one allocation a block, and lets all readers share one copy of rayon's generic code.
        let parse = |number: usize, bytes: &[u8]| Ok(Box::new(parse(number, bytes)?) as AnyBlock);
        let mut merge = |block: AnyBlock| merge(*block.downcast().expect("`parse` made it"));
        self.parse_boxed_blocks(blocks, context, &parse, &mut merge)
    }

    fn parse_boxed_blocks(
        &self,
        blocks: &[Range<u64>],
        context: &Context,
        parse: &ParseBlock,
        merge: &mut (dyn FnMut(AnyBlock) -> Result<()> + Send),
    ) -> Result<()> {
        // One enormous line or record makes an enormous block.
        let longest = blocks.iter().map(|block| block.end - block.start).max().unwrap_or(0);
        context.reserve(longest.saturating_sub(2 * BLOCK_BYTES).saturating_mul(8))?;
        let batch = (6 * rayon::current_num_threads()).min(96);
        let mut parsed: Vec<Result<AnyBlock>> = Vec::new();
        for first in (0..blocks.len()).step_by(batch) {
            let numbers = (first..blocks.len().min(first + batch)).into_par_iter().with_max_len(1);
            let (merged, next) = rayon::join(
                || parsed.into_iter().try_for_each(|block| merge(block?)),
                || numbers.map(|number| parse(number, &self.read(blocks[number].clone())?)).collect_vec(),
            );
            merged?;
            parsed = next;
        }
        parsed.into_iter().try_for_each(|block| merge(block?))
    }

    /// Cuts the text from `start` on into blocks of whole lines. A line that ends in a backslash stays with the next.
    pub fn line_blocks(&self, mut start: u64) -> Result<Vec<Range<u64>>> {
        const WINDOW: u64 = 4096;
        const OVERLAP: u64 = 64;
        let mut blocks = Vec::new();
        while start < self.len() {
            let mut probe = start + BLOCK_BYTES;
            let end = loop {
                if probe >= self.len() {
                    break self.len();
                }
                let window = self.read(probe - OVERLAP..probe + WINDOW)?;
                let continued = |end: usize| {
                    window[end - OVERLAP as usize..end].iter().rev().find(|&&byte| byte > b' ') == Some(&b'\\')
                };
                let ends = memchr::memchr2_iter(b'\n', b'\r', &window);
                if let Some(end) = ends.filter(|&end| end >= OVERLAP as usize).find(|&end| !continued(end)) {
                    break probe - OVERLAP + end as u64 + 1;
                }
                probe += WINDOW;
            };
            blocks.push(start..end);
            start = end;
        }
        Ok(blocks)
    }

    /// How many lines with more than a comment come before each of `blocks`, and then how many there are in all.
    pub fn count_lines(&self, blocks: &[Range<u64>], context: &Context) -> Result<Vec<u64>> {
        let mut before = vec![0];
        let mut total = 0;
        let count = |_, bytes: &[u8]| {
            let mut cursor = Cursor::new(bytes, 0);
            let mut lines = 0;
            while cursor.find_content() {
                cursor.skip_line();
                lines += 1;
            }
            Ok(lines)
        };
        self.parse_blocks(blocks, context, count, |lines: u64| {
            total += lines;
            before.push(total);
            Ok(())
        })?;
        Ok(before)
    }

    /// Turns an error's offset into a line number.
    pub fn locate(&self, mut error: Error) -> Error {
        let Some(offset) = error.offset.take() else { return error };
        let mut line = 1u64;
        let mut previous = 0;
        for start in (0..offset).step_by(BLOCK_BYTES as usize) {
            let Ok(bytes) = self.read(start..offset.min(start + BLOCK_BYTES)) else { return error };
            for &byte in bytes.iter() {
                line += u64::from(byte == b'\r' || (byte == b'\n' && previous != b'\r'));
                previous = byte;
            }
        }
        error.at(format_args!("line {line}"))
    }
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _held = POSITION.lock();
    io::Seek::seek(&mut file, io::SeekFrom::Start(offset))?;
    file.read_exact(bytes)
}
