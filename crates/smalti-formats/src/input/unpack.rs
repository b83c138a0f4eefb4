//! Unpacks gzip and the entries of zip archives, and stops a stream that grows beyond reason before it has taken much memory.

use std::io::{Read, Seek};

use zip::ZipArchive;

use super::{BLOCK_BYTES, ByteSource};
use crate::context::{Context, grow, size};
use crate::error::{Result, ensure, invalid};
use crate::{Error, ErrorKind, limits};

const MAGIC: [u8; 3] = [0x1f, 0x8b, 8];
/// A `.gz` file that a server packed again has two layers.
const MAX_LAYERS: usize = 2;

/// The content of a gzip file; any other source is returned as it is. `original` is the size of the file that the user
/// gave, which bounds that of the content.
pub fn gunzip<'a>(mut source: ByteSource<'a>, original: u64, context: &Context) -> Result<ByteSource<'a>> {
    let mut layers = 0;
    while *source.read(0..3)? == MAGIC {
        layers += 1;
        ensure!(layers <= MAX_LAYERS, "it is packed with gzip more than {MAX_LAYERS} times over");
        let unpacked = unpack(&source.whole(context)?, original, context)?;
        source = ByteSource::Memory(unpacked.into());
    }
    Ok(source)
}

fn unpack(packed: &[u8], original: u64, context: &Context) -> Result<Vec<u8>> {
    let mut rest = packed;
    let mut bytes = Vec::new();
    // Members follow each other; what comes after the last is padding.
    while rest.starts_with(&MAGIC) {
        let mut decoder = flate2::bufread::GzDecoder::new(rest);
        loop {
            grow(&mut bytes, BLOCK_BYTES as usize)?;
            let count = decoder.by_ref().take(BLOCK_BYTES).read_to_end(&mut bytes);
            let count = count.map_err(|error| invalid!("the gzip stream is truncated or corrupt ({error})"))?;
            context.reserve(count as u64)?;
            check_expansion(bytes.len() as u64, original.min((packed.len() - decoder.get_ref().len()) as u64))?;
            if count == 0 {
                break;
            }
        }
        rest = decoder.into_inner();
    }
    Ok(bytes)
}

/// The content of a zip's entry. `admit` checks its stated size, which is then enforced. Memory grows with what really
/// arrives.
pub fn unpack_entry(
    zip: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    admit: impl FnOnce(u64) -> Result<()>,
) -> Result<Vec<u8>> {
    let entry = zip.by_index(index).map_err(|error| invalid!("it cannot be unpacked ({error})"))?;
    let stated = entry.size();
    admit(stated)?;
    let mut entry = entry.take(stated + 1);
    let mut bytes = Vec::new();
    loop {
        grow(&mut bytes, stated.min(1 << 20) as usize)?;
        match entry.by_ref().take(1 << 20).read_to_end(&mut bytes) {
            Ok(0) if bytes.len() as u64 <= stated => return Ok(bytes),
            Ok(0) => return Err(invalid!("it unpacks to more than its stated size of {stated} bytes")),
            Ok(_) => {}
            Err(error) => return Err(invalid!("it is truncated or corrupt ({error})")),
        }
    }
}

pub fn check_expansion(unpacked: u64, packed: u64) -> Result<()> {
    let limit = packed.saturating_mul(limits::EXPANSION).saturating_add(limits::UNPACKED_ALLOWANCE);
    let limit = limit.min(limits::STREAM_BYTES);
    if unpacked > limit {
        let packed = size(packed);
        let limit = size(limit);
        let cause = format_args!("{packed} of it unpack to more than {limit}, the limit on decompressed size");
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    Ok(())
}
