//! Finds where binary records start, so that blocks of them can be parsed in parallel.

use std::ops::Range;

use super::header::{Element, Header};
use super::values::{Binary, Values};
use crate::error::{Result, ensure, invalid};
use crate::input::{BLOCK_BYTES, Source};

/// Blocks of whole records: their bytes, and their element with their numbers in it.
#[derive(Default)]
pub struct Layout<'a> {
    pub bytes: Vec<Range<u64>>,
    pub records: Vec<(&'a Element, Range<u64>)>,
    pub end: u64,
}

pub fn find<'a, const BIG_ENDIAN: bool>(source: &Source, header: &'a Header) -> Result<Layout<'a>> {
    let mut layout = Layout { end: header.length, ..Layout::default() };
    for element in &header.elements {
        let Element { name, count, properties, .. } = element;
        let least: u64 =
            properties.iter().map(|property| property.length.unwrap_or(property.scalar).bytes() as u64).sum();
        let room = (source.len() - layout.end) / least;
        ensure!(
            *count <= room,
            "the file is truncated: it states {count} of `{name}`, and has room for {room} at most"
        );
        let fixed = properties.iter().all(|property| property.length.is_none());
        let mut done = 0;
        let mut window = BLOCK_BYTES;
        while done < *count {
            let (records, length) = if fixed {
                let records = (BLOCK_BYTES / least).clamp(1, count - done);
                (records, records * least)
            } else {
                // Small elements must not each cost a whole block.
                let likely = (count - done).saturating_mul(least + 64).max(window - BLOCK_BYTES);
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
            layout.end = layout.end + length;
            done = done + records;
            window = BLOCK_BYTES;
        }
    }
    Ok(layout)
}

/// How many whole records `bytes` start with, up to `most`, and their length.
fn whole_records<const BIG_ENDIAN: bool>(bytes: &[u8], element: &Element, most: u64) -> (u64, u64) {
    let mut rest = bytes;
    let mut records = 0;
    while records < most
        && let Some(length) = record_length::<BIG_ENDIAN>(rest, element)
    {
        let mut same = 1;
        // Where a record starts with its only list's length in a byte, a run of one length is quick to skip.
        if let [first, others @ ..] = &element.properties[..]
            && first.length.is_some_and(|length| length.bytes() == 1)
            && others.iter().all(|property| property.length.is_none())
        {
            let run = rest.chunks_exact(length).take((most - records).min(u32::MAX.into()) as usize);
            same = run.take_while(|record| record[0] == rest[0]).count();
        }
        rest = &rest[same * length..];
        records = records + same as u64;
    }
    (records, (bytes.len() - rest.len()) as u64)
}

fn record_length<const BIG_ENDIAN: bool>(bytes: &[u8], element: &Element) -> Option<usize> {
    let mut values = Binary::<BIG_ENDIAN>(bytes);
    for property in &element.properties {
        let count = property.length.map_or(Some(1), |length| values.integer(length).ok())?;
        values.0 = values.0.get(usize::try_from(count).ok()?.checked_mul(property.scalar.bytes())?..)?;
    }
    Some(bytes.len() - values.0.len())
}
