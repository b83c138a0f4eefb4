//! Geomview's OFF: counts, then a line for each vertex and each face.

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::{Color, Corner, Faces, MeshKey, PolygonSoup, ignore_class_codes};
use crate::input::{ByteSource, Cursor};
use crate::{ErrorKind, Model, Topology};

const HEADER_BYTES: u64 = 1 << 20;
/// So many vertices are looked at for the order of the columns.
const PROBED_VERTICES: u64 = 64;

/// Splits a word such as `stcnoff8` into its prefix and what is glued to its end.
fn keyword(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let (prefix, rest) = word.split_at(word.iter().take_while(|letter| b"stcnSTCN4".contains(letter)).count());
    let (name, glued) = rest.split_at_checked(3)?;
    (name.eq_ignore_ascii_case(b"off") && glued.iter().all(u8::is_ascii_digit)).then_some((prefix, glued))
}

pub fn is_keyword(word: &[u8]) -> bool {
    keyword(word).is_some()
}

#[derive(Default)]
struct OffHeader {
    uvs: bool,
    normals: bool,
    /// The colour comes before the normal.
    color_first: bool,
    homogeneous: bool,
    vertices: u64,
    faces: u64,
}

fn header(cursor: &mut Cursor) -> Result<OffHeader> {
    let mut header = OffHeader::default();
    cursor.find_content();
    let word = cursor.clone().word();
    // The keyword is optional.
    if let Some((prefix, glued)) = keyword(word) {
        cursor.advance(word.len() - glued.len());
        cursor.find_content();
        if cursor.clone().word().eq_ignore_ascii_case(b"binary") {
            return Err(crate::Error::new(ErrorKind::Unsupported, "it is binary OFF; only text OFF is read"));
        }
        let has = |letters: &[u8]| prefix.windows(letters.len()).any(|part| part.eq_ignore_ascii_case(letters));
        if prefix.ends_with(b"n") && word[prefix.len()] == b'O' {
            let dimensions = cursor.integer()?;
            ensure!(dimensions == 3, "its vertices have {dimensions} dimensions, not 3");
        } else {
            header.normals = has(b"n");
        }
        header.color_first = has(b"nc");
        header.uvs = has(b"st");
        header.homogeneous = prefix.contains(&b'4');
    }
    for count in [&mut header.vertices, &mut header.faces] {
        cursor.find_content();
        *count = cursor.count()?;
    }
    cursor.skip_line();
    // The count of edges, which nothing needs, may have a line of its own.
    let mut ahead = cursor.clone();
    if ahead.find_content() && ahead.integer().is_ok() && !ahead.has_word() {
        *cursor = ahead;
    }
    if header.normals {
        header.color_first = has_color_first(cursor.clone(), &header);
    }
    Ok(header)
}

/// Geomview's `CNOFF` has the normal before the colour, and MeshLab's `NCOFF` after it. Other writers mix those up, so
/// the keyword decides only if the columns of unit length do not.
fn has_color_first(mut cursor: Cursor, header: &OffHeader) -> bool {
    let is_unit = |vector: Option<&[f64; 3]>| {
        i32::from(vector.is_some_and(|vector| (vector.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() < 0.02))
    };
    let mut votes = 0;
    for _ in 0..header.vertices.min(PROBED_VERTICES) {
        cursor.find_content();
        let Ok((numbers, count)) = position(&mut cursor, header).and_then(|_| numbers(&mut cursor)) else { break };
        let columns = &numbers[..count.saturating_sub(2 * usize::from(header.uvs))];
        votes += is_unit(columns.last_chunk()) - is_unit(columns.first_chunk());
        cursor.skip_line();
    }
    if votes == 0 { header.color_first } else { votes > 0 }
}

#[inline]
fn position(cursor: &mut Cursor, header: &OffHeader) -> Result<[f64; 3]> {
    let point = cursor.point()?;
    let weight = if header.homogeneous { cursor.number()? } else { 1.0 };
    Ok(point.map(|value| value / weight))
}

#[derive(Default)]
struct OffBlock {
    points: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    colors: Vec<Color>,
    faces: Faces,
    lines: Faces,
}

/// The line's remaining numbers, up to the nine of a normal, a colour and texture coordinates.
fn numbers(cursor: &mut Cursor) -> Result<([f64; 9], usize)> {
    let mut numbers = [0.0; 9];
    let mut count = 0;
    while count < numbers.len() && cursor.has_word() {
        numbers[count] = cursor.number()?;
        count += 1;
    }
    Ok((numbers, count))
}

/// Three or four channels, out of 255 if any is above 1. A single number is an index into a colour map, which is ignored.
fn color(numbers: &[f64]) -> Color {
    let [red, green, blue, ref rest @ ..] = *numbers else { return Color::NONE };
    let alpha = rest.first().copied().unwrap_or(1.0);
    let full = if red.max(green).max(blue).max(alpha) > 1.5 { 255.0 } else { 1.0 };
    Color::from_fractions([red / full, green / full, blue / full, if alpha > 1.5 { alpha / 255.0 } else { alpha }])
}

impl OffBlock {
    fn vertex(&mut self, cursor: &mut Cursor, header: &OffHeader) -> Result<()> {
        self.points.push(position(cursor, header)?);
        if header.normals && !header.color_first {
            self.normals.push(cursor.point()?.map(|value| value as f32));
        }
        let (numbers, mut count) = numbers(cursor)?;
        if header.uvs {
            count = count.saturating_sub(2);
            self.uvs.push([numbers[count] as f32, 1.0 - numbers[count + 1] as f32]);
        }
        if header.normals && header.color_first {
            count = count.checked_sub(3).ok_or_else(|| cursor.error("the vertex has no normal"))?;
            self.normals.push([0, 1, 2].map(|axis| numbers[count + axis] as f32));
        }
        self.colors.push(color(&numbers[..count]));
        Ok(())
    }

    fn face(&mut self, cursor: &mut Cursor, vertices: u64, corners: &mut Vec<Corner>) -> Result<()> {
        corners.clear();
        for _ in 0..cursor.integer()? {
            let index = cursor.integer()?;
            if !(0..vertices as i64).contains(&index) {
                return Err(
                    cursor.error(format_args!("vertex index {index} is out of range; there are {vertices} vertices"))
                );
            }
            corners.push(Corner::at(index as u32));
        }
        let (numbers, count) = numbers(cursor)?;
        let color = color(&numbers[..count]);
        corners.iter_mut().for_each(|corner| corner.color = color);
        match corners[..] {
            [from, to] => [from, to].into_iter().for_each(|corner| self.lines.push(corner)),
            _ => self.faces.push_face(corners),
        }
        Ok(())
    }
}

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let head = source.read(0..HEADER_BYTES)?;
    let mut cursor = Cursor::new(&head, 0);
    let header = header(&mut cursor)?;
    let blocks = source.line_blocks(cursor.offset())?;
    let before = source.count_lines(&blocks, context)?;
    let OffHeader { vertices, faces, .. } = &header;
    let lines = before[blocks.len()];
    let stated = vertices.saturating_add(*faces);
    ensure!(
        lines >= stated,
        "the file is truncated: it states {vertices} vertices and {faces} faces, and ends after {lines} lines of them"
    );

    let parse = |number: usize, bytes: &[u8]| {
        let mut cursor = Cursor::new(bytes, blocks[number].start);
        let mut block = OffBlock::default();
        let mut corners = Vec::new();
        let mut surplus = 0u64;
        for line in before[number]..before[number + 1] {
            cursor.find_content();
            if line < *vertices {
                block.vertex(&mut cursor, &header)?;
            } else if line < stated {
                block.face(&mut cursor, *vertices, &mut corners)?;
            } else {
                // Lines beyond the count are drawn if they are faces.
                surplus += u64::from(block.face(&mut cursor, *vertices, &mut corners).is_ok());
            }
            cursor.skip_line();
        }
        Ok((block, surplus))
    };
    let mut soup = PolygonSoup::default();
    let mut edges = Faces::default();
    let mut surplus = 0;
    source.parse_blocks(&blocks, context, parse, |(block, more): (OffBlock, u64)| {
        let vertex_bytes = 16 * block.points.len() + 12 * block.normals.len() + 8 * block.uvs.len();
        context.reserve(vertex_bytes as u64 + block.faces.bytes() + 2 * block.lines.bytes())?;
        surplus += more;
        soup.positions.extend(&block.points)?;
        soup.normals.extend(block.normals);
        soup.uvs.extend(block.uvs);
        soup.colors.extend(block.colors);
        edges.append(&block.lines)?;
        soup.faces.append(&block.faces)
    })?;
    if lines > stated {
        context.warn(format_args!(
            "{} lines follow the stated {faces} faces; {surplus} are faces and are drawn",
            lines - stated
        ));
    }
    soup.mesh_keys.push((soup.faces.len(), MeshKey { topology: Topology::Lines, ..MeshKey::default() }));
    soup.faces.append(&edges)?;
    if soup.faces.len() == 0 {
        soup.add_points(context)?;
        ignore_class_codes(&mut soup.colors, context);
    }
    let mut model = Model::default();
    soup.place(&mut model, &[], context)?;
    Ok(model)
}
