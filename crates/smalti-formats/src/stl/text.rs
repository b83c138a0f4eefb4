//! Text STL. Only `solid`, `vertex` and the words that end a facet carry anything; the layout in lines is free.

use std::sync::Arc;

use crate::Model;
use crate::context::Context;
use crate::error::{Result, ensure, invalid};
use crate::geometry::{Corner, MeshKey, PolygonSoup, Positions, Welder};
use crate::input::{ByteSource, Cursor, quote};

enum Marker {
    Solid(Arc<str>),
    /// The end of a loop, at this offset in the file.
    End(u64),
}

#[derive(Default)]
struct TextBlock {
    points: Vec<[f64; 3]>,
    /// The markers, each after the number of the block's points that precede it.
    markers: Vec<(usize, Marker)>,
}

fn parse(mut cursor: Cursor) -> Result<TextBlock> {
    let mut block = TextBlock::default();
    while cursor.find_content() {
        let word = cursor.word();
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        let starts =
            |keyword: &str| word.get(..keyword.len()).is_some_and(|w| w.eq_ignore_ascii_case(keyword.as_bytes()));
        if is("vertex") {
            let mut number = || {
                cursor.find_content();
                cursor.number()
            };
            block.points.push([number()?, number()?, number()?]);
        } else if is("outer") || is("loop") || is("facet") || is("outerloop") {
        } else if is("normal") || is("facetnormal") || is("color") {
            // Whatever stands for the numbers is skipped, up to the next keyword.
            while cursor.has_word() && !matches!(cursor.rest()[0] | 0x20, b'o' | b'v' | b'f') {
                cursor.word();
            }
        } else if starts("solid") {
            block.markers.push((block.points.len(), Marker::Solid(name(&mut cursor).into())));
        } else if starts("end") {
            block.markers.push((block.points.len(), Marker::End(cursor.offset())));
            if starts("endsolid") || (is("end") && cursor.clone().word().eq_ignore_ascii_case(b"solid")) {
                name(&mut cursor);
            }
        } else if matches!(word, [b';', ..] | [b'/', b'/', ..]) {
            cursor.skip_line();
        } else if cursor.rest().is_empty() {
            return Err(cursor.error(format_args!("the file is truncated: it ends with {}", quote(word))));
        } else {
            return Err(cursor.error(format_args!("{} is not a keyword of STL", quote(word))));
        }
    }
    Ok(block)
}

/// The rest of the line, or of it what comes before a facet.
fn name(cursor: &mut Cursor) -> String {
    let mut words = Vec::new();
    while cursor.has_word() {
        let mut ahead = cursor.clone();
        let word = ahead.word();
        if word.eq_ignore_ascii_case(b"facet") && ahead.clone().word().eq_ignore_ascii_case(b"normal") {
            break;
        }
        words.push(word);
        *cursor = ahead;
    }
    crate::input::decode(&words.join(&b' ')).into()
}

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let blocks = source.line_blocks(0)?;
    let mut soup = PolygonSoup::default();
    let mut names = vec![Arc::from("")];
    let mut welder = Welder::with_capacity(0);
    let mut shifted = Positions::default();
    let mut open = Vec::new();
    let merge = |block: TextBlock| {
        let before = (welder.keys.len(), soup.faces.bytes());
        shifted.values.clear();
        shifted.extend(&block.points)?;
        let mut corner = |point: &[f32; 3]| Corner::at(welder.number(point.map(|value| (value + 0.0).to_bits())));
        let mut taken = 0;
        for (count, marker) in block.markers {
            open.extend(shifted.values[taken..count].iter().map(&mut corner));
            taken = count;
            match marker {
                Marker::Solid(name) => {
                    soup.mesh_keys.push((soup.faces.len(), MeshKey { part: names.len() as u32, ..MeshKey::default() }));
                    names.push(name);
                }
                Marker::End(offset) if matches!(open.len(), 1 | 2) => {
                    return Err(invalid!("a facet ends after {} of its three vertices", open.len()).at_offset(offset));
                }
                Marker::End(_) => {
                    soup.faces.push_face(&open);
                    open.clear();
                }
            }
        }
        open.extend(shifted.values[taken..].iter().map(corner));
        crate::limits::check(soup.faces.len() as u64, crate::limits::INDICES, "indices")?;
        context.reserve(20 * (welder.keys.len() - before.0) as u64 + soup.faces.bytes() - before.1)
    };
    source.parse_blocks(&blocks, context, |number, bytes| parse(Cursor::new(bytes, blocks[number].start)), merge)?;
    ensure!(open.is_empty(), "the file is truncated: it ends inside facet {}", soup.faces.len() / 3 + 1);
    let tail = source.read(source.len().saturating_sub(1024)..source.len())?.to_ascii_lowercase();
    if [&b"endsolid"[..], b"end solid"].iter().all(|end| memchr::memmem::find(&tail, end).is_none()) {
        context.warn("there is no `endsolid`; the file may be truncated");
    }
    shifted.values = bytemuck::cast_vec(welder.into_keys());
    soup.positions = shifted;
    let mut model = Model::default();
    soup.place(&mut model, &names, context)?;
    Ok(model)
}
