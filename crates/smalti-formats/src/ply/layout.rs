//! Finds where binary records start, so that blocks of them can be parsed in parallel.

use std::ops::Range;

use super::header::{PlyElement, PlyHeader};
use super::values::{BinaryReader, ValueReader};
use crate::error::{Result, ensure, invalid};
use crate::input::{BLOCK_BYTES, ByteSource};

/// Blocks of whole records: their bytes, and their element with their numbers in it.
#[derive(Default)]
pub struct BlockLayout<'a> {
    pub bytes: Vec<Range<u64>>,
    pub records: Vec<(&'a PlyElement, Range<u64>)>,
    pub end: u64,
}

/// Cuts the binary records into blocks. Records with lists differ in length, so those are walked one by one.
pub fn find<'a, const BIG_ENDIAN: bool>(source: &ByteSource, header: &'a PlyHeader) -> Result<BlockLayout<'a>> {
    let mut layout = BlockLayout { end: header.length, ..BlockLayout::default() };
    for element in &header.elements {
        let PlyElement { name, count, properties, .. } = element;
        let min_record_bytes: u64 =
            properties.iter().map(|property| property.length.unwrap_or(property.scalar).bytes() as u64).sum();
        let room = (source.len() - layout.end) / min_record_bytes;
        ensure!(
            *count <= room,
            "the file is truncated: it states {count} of `{name}`, and has room for {room} at most"
        );
        let fixed = properties.iter().all(|property| property.length.is_none());
        let mut done = 0;
        let mut window = BLOCK_BYTES;
        while done < *count {
            let (records, length) = if fixed {
                let records = (BLOCK_BYTES / min_record_bytes).clamp(1, count - done);
                (records, records * min_record_bytes)
            } else {
                // Small elements must not each cost a whole block.
                let likely = (count - done).saturating_mul(min_record_bytes + 64).max(window - BLOCK_BYTES);
                whole_records::<BIG_ENDIAN>(
                    &source.read(layout.end..layout.end + window.min(likely))?,
                    element,
                    count - done,
                )
            };
            if records == 0 {
                if window > 2 * source.len() + BLOCK_BYTES {
                    return Err(invalid!(
                        "the file is truncated: it states {count} of `{name}`, and ends after {done}"
                    ));
                }
                window *= 2;
                continue;
            }
            layout.bytes.push(layout.end..layout.end + length);
            layout.records.push((element, done..done + records));
            layout.end += length;
            done += records;
            window = BLOCK_BYTES;
        }
    }
    Ok(layout)
}

/// How many whole records `bytes` start with, up to `max_records`, and their length.
fn whole_records<const BIG_ENDIAN: bool>(bytes: &[u8], element: &PlyElement, max_records: u64) -> (u64, u64) {
    let mut rest = bytes;
    let mut records = 0;
    while records < max_records
        && let Some(length) = record_length::<BIG_ENDIAN>(rest, element)
    {
        let mut same = 1;
        // Where a record starts with its only list's length in a byte, a run of one length is quick to skip.
        if let [first, others @ ..] = &element.properties[..]
            && first.length.is_some_and(|length| length.bytes() == 1)
            && others.iter().all(|property| property.length.is_none())
        {
            let run = rest.chunks_exact(length).take((max_records - records).min(u32::MAX.into()) as usize);
            same = run.take_while(|record| record[0] == rest[0]).count();
        }
        rest = &rest[same * length..];
        records += same as u64;
    }
    (records, (bytes.len() - rest.len()) as u64)
}

fn record_length<const BIG_ENDIAN: bool>(bytes: &[u8], element: &PlyElement) -> Option<usize> {
    let mut values = BinaryReader::<BIG_ENDIAN>(bytes);
    for property in &element.properties {
        let count = property.length.map_or(Some(1), |length| values.integer(length).ok())?;
        values.0 = values.0.get(usize::try_from(count).ok()?.checked_mul(property.scalar.bytes())?..)?;
    }
    Some(bytes.len() - values.0.len())
}
