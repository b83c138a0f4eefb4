//! Stanford PLY: a header that declares elements, then their records as text or in binary.

mod fast_path;
mod gather;
mod header;
mod layout;
mod records;
mod values;

use gather::PlyBuilder;
use header::{ElementKind, PlyEncoding, PlyHeader};
use records::PlyBlock;
use values::{BinaryReader, TextReader};

use crate::Model;
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::input::{ByteSource, Cursor};

const HEADER_BYTES: u64 = 1 << 20;

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let header = header::parse(&source.read(0..HEADER_BYTES)?)?;
    header.warnings.iter().for_each(|warning| context.warn(warning));
    let mut builder = PlyBuilder::new(&header);
    let merge = |block| builder.append(block, context);
    match header.encoding {
        PlyEncoding::Text => text(source, &header, context, merge)?,
        PlyEncoding::LittleEndian => binary::<false>(source, &header, context, merge)?,
        PlyEncoding::BigEndian => binary::<true>(source, &header, context, merge)?,
    }
    builder.into_model(context)
}

fn binary<const BIG_ENDIAN: bool>(
    source: &ByteSource,
    header: &PlyHeader,
    context: &Context,
    merge: impl FnMut(PlyBlock) -> Result<()> + Send,
) -> Result<()> {
    let layout = layout::find::<BIG_ENDIAN>(source, header)?;
    if source.len() > layout.end + 2 {
        context.warn(format_args!("{} bytes after the last element are ignored", source.len() - layout.end));
    }
    let parse = |number: usize, bytes: &[u8]| {
        let mut block = PlyBlock::default();
        let (element, records) = layout.records[number].clone();
        if !BIG_ENDIAN && let Some(block) = fast_path::read(bytes, element, header.vertices) {
            return Ok(block);
        }
        if element.kind != ElementKind::Other {
            block.read(&mut BinaryReader::<BIG_ENDIAN>(bytes), element, records, header.vertices)?;
        }
        Ok(block)
    };
    source.parse_blocks(&layout.bytes, context, parse, merge)
}

fn text(
    source: &ByteSource,
    header: &PlyHeader,
    context: &Context,
    mut merge: impl FnMut(PlyBlock) -> Result<()> + Send,
) -> Result<()> {
    let blocks = source.line_blocks(header.length)?;
    let before = source.count_lines(&blocks, context)?;
    let lines = before[blocks.len()];
    let mut stated = 0u64;
    let mut spans = Vec::new();
    for element in &header.elements {
        let first = stated;
        stated = stated.saturating_add(element.count);
        spans.push((element, first..stated));
    }
    if lines != stated {
        if stated <= source.len()
            && let Some(block) = free_text(source, header, context)?
        {
            return merge(block);
        }
        match spans.iter().find(|(element, span)| span.end > lines && element.kind != ElementKind::Other) {
            Some((element, span)) => {
                let count = element.count;
                let name = &element.name;
                let present = lines.saturating_sub(span.start);
                return Err(invalid!("the file is truncated: it states {count} of `{name}`, and ends after {present}"));
            }
            None if lines > stated => {
                context.warn(format_args!("{} lines after the last element are ignored", lines - stated))
            }
            None => context.warn("the file ends early, in an element that is not drawn"),
        }
    }
    let parse = |number: usize, bytes: &[u8]| {
        let mut block = PlyBlock::default();
        let mut values = TextReader::<false>(Cursor::new(bytes, blocks[number].start));
        for (element, span) in &spans {
            let first = before[number].max(span.start);
            let end = before[number + 1].min(span.end);
            if first < end {
                block.read(&mut values, element, first - span.start..end - span.start, header.vertices)?;
            }
        }
        Ok(block)
    };
    source.parse_blocks(&blocks, context, parse, merge)
}

/// Reads records that are not one to a line; `None` unless that accounts for every number.
fn free_text(source: &ByteSource, header: &PlyHeader, context: &Context) -> Result<Option<PlyBlock>> {
    let bytes = source.read_large(header.length..source.len(), context)?;
    context.reserve(bytes.len() as u64)?;
    let mut block = PlyBlock::default();
    let mut values = TextReader::<true>(Cursor::new(&bytes, header.length));
    let read = header
        .elements
        .iter()
        .try_for_each(|element| block.read(&mut values, element, 0..element.count, header.vertices));
    Ok((read.is_ok() && !values.0.find_content()).then_some(block))
}
