//! Binary STL: a title, a count, and 50 bytes a facet, of which the last two may be a colour.

use std::ops::Range;

use crate::context::{Context, grow};
use crate::error::{Result, ensure};
use crate::geometry::{Color, PolygonSoup, weld, weld_approximately};
use crate::input::{BLOCK_BYTES, ByteSource};
use crate::{Model, limits};

const HEADER: u64 = 84;
const FACET: u64 = 50;

fn stated_count(head: &[u8]) -> Option<u32> {
    head.get(80..)?.first_chunk().map(|&bytes| u32::from_le_bytes(bytes))
}

/// Whether the length is just what the count asks for, which marks a binary STL whatever its title says.
pub fn count_matches(head: &[u8], length: u64) -> bool {
    stated_count(head).is_some_and(|count| HEADER + FACET * u64::from(count) == length)
}

/// Whether a file without a telling name is likely to be a binary STL with a wrong count or length.
pub fn looks_binary(head: &[u8], length: u64) -> bool {
    let Some(count) = stated_count(head).map(u64::from) else { return false };
    let ordinary = |bytes: &[u8; 4]| matches!(f32::from_le_bytes(*bytes).abs(), 0.0 | 1e-30..1e12);
    let facets =
        || head[HEADER as usize..].as_chunks::<50>().0.iter().take(if count == 0 { 8 } else { count.min(8) as usize });
    length >= HEADER + FACET
        && (count > 0 || (length - HEADER).is_multiple_of(FACET))
        && facets().all(|facet| facet[12..48].as_chunks().0.iter().all(ordinary))
        && facets().any(|facet| facet[12..48] != [0; 36])
}

/// How many facets to read.
fn facet_count(source: &ByteSource, stated: u32, context: &Context) -> Result<u64> {
    let present = (source.len() - HEADER) / FACET;
    let rest = (source.len() - HEADER) % FACET;
    let count = u64::from(stated);
    if count == present {
        return Ok(count);
    }
    // Writers that cannot seek leave a placeholder; others count vertices, or write the number big-endian.
    let placeholder = matches!(stated, 0 | u32::MAX | 0x7fff_ffff | 0x2020_2020);
    let miscounted = rest == 0 && (count == 3 * present || u64::from(stated.swap_bytes()) == present);
    if !placeholder && !miscounted {
        ensure!(count < present, "the file is truncated: it states {count} triangles and ends after {present}");
        let next = source.read(HEADER + FACET * count..HEADER + FACET * (count + 1))?;
        if rest != 0 || next.iter().all(|&byte| byte == next[0]) {
            context
                .warn(format_args!("{} bytes after the last triangle are ignored", (present - count) * FACET + rest));
            return Ok(count);
        }
    }
    ensure!(rest < 4, "the file is truncated: it ends inside triangle {}", present + 1);
    context.warn(format_args!("the header states {count} triangles, but the file holds {present}"));
    Ok(present)
}

/// The conventions for a facet's last two bytes.
#[derive(Clone, Copy)]
enum ColorConvention {
    /// Red in the low bits; the top bit asks for the colour in the title.
    Magics(Color),
    /// MeshLab's imitation of that: red in the low bits, but the top bit says that there is a colour.
    MeshLab(Color),
    /// Blue in the low bits; the top bit says that there is a colour.
    VisCam,
}

impl ColorConvention {
    fn of(title: &[u8]) -> Self {
        let stated = memchr::memmem::find(title, b"COLOR=").and_then(|at| title[at + 6..].split_first_chunk::<4>());
        let Some((&[red, green, blue, alpha], rest)) = stated else { return Self::VisCam };
        let whole = Color::new([red, green, blue, 255]);
        // Magics has an alpha and a comma between the colour and the material. MeshLab has just a blank.
        if alpha == b' ' && rest.starts_with(b"MATERIAL=") { Self::MeshLab(whole) } else { Self::Magics(whole) }
    }

    fn color(self, word: u16) -> Color {
        let channel = |shift: u16| (((word >> shift & 31) * 255 + 15) / 31) as u8;
        match (self, word >> 15) {
            (Self::Magics(_), 0) | (Self::MeshLab(_), 1) => Color::new([channel(0), channel(5), channel(10), 255]),
            (Self::Magics(whole) | Self::MeshLab(whole), _) => whole,
            (Self::VisCam, 0) => Color::NONE,
            (Self::VisCam, _) => Color::new([channel(10), channel(5), channel(0), 255]),
        }
    }
}

/// The facets of one block, with most of their equal corners welded.
struct FacetBlock {
    positions: Vec<[u32; 3]>,
    indices: Vec<u16>,
    /// Each facet's last two bytes.
    words: Vec<u16>,
}

fn parse(bytes: &[u8]) -> FacetBlock {
    let facets = bytes.as_chunks::<50>().0;
    let corners_of = |facet: &[u8; 50]| bytemuck::pod_read_unaligned::<[u32; 9]>(&facet[12..48]).map(u32::from_le);
    let corners: Vec<[u32; 9]> = facets.iter().map(corners_of).collect();
    let (indices, positions) = weld_approximately(bytemuck::cast_slice(&corners));
    let words = facets.iter().map(|facet| u16::from_le_bytes([facet[48], facet[49]])).collect();
    FacetBlock { positions, indices, words }
}

pub fn read(source: &ByteSource, context: &Context) -> Result<Model> {
    let head = source.read(0..HEADER)?;
    ensure!(head.len() == HEADER as usize, "the file is truncated: it ends inside the header of a binary STL");
    let count = facet_count(source, stated_count(&head).unwrap_or(0), context)?;
    limits::check(3 * count, limits::INDICES, "indices")?;
    context.reserve(14 * count)?;
    let end = HEADER + FACET * count;
    let step = BLOCK_BYTES / FACET * FACET;
    let blocks: Vec<Range<u64>> = (HEADER..end).step_by(step as usize).map(|at| at..end.min(at + step)).collect();

    let mut soup = PolygonSoup::default();
    grow(&mut soup.faces.positions, 3 * count as usize)?;
    let mut positions = Vec::<[f32; 3]>::new();
    let mut words = Vec::with_capacity(count as usize);
    let merge = |block: FacetBlock| {
        context.reserve(24 * block.positions.len() as u64)?;
        grow(&mut positions, block.positions.len())?;
        let first = positions.len() as u32;
        soup.faces.positions.extend(block.indices.iter().map(|&local| first + u32::from(local)));
        positions.extend_from_slice(bytemuck::cast_slice(&block.positions));
        words.extend(block.words);
        Ok(())
    };
    source.parse_blocks(&blocks, context, |_, bytes| Ok(parse(bytes)), merge)?;
    weld(&mut positions, &mut soup.faces.positions);
    soup.positions = positions.into();

    let convention = ColorConvention::of(&head[..80]);
    let first = words.first().copied().unwrap_or(0);
    if words.iter().any(|&word| word != first) {
        if words.iter().any(|&word| convention.color(word) != Color::NONE) {
            context.reserve(12 * count)?;
            soup.faces.colors = words.iter().flat_map(|&word| [convention.color(word).0; 3]).collect();
        }
    } else {
        // Zeros or blanks everywhere are filling, not black or dark blue; all ones are no more a colour.
        let color = match (convention, first) {
            (ColorConvention::Magics(whole), 0 | 0x2020) => whole,
            (ColorConvention::VisCam | ColorConvention::MeshLab(_), 0xffff) => Color::NONE,
            _ => convention.color(first),
        };
        if color != Color::NONE {
            soup.colors = vec![color; soup.positions.len()];
        }
    }
    let mut model = Model::default();
    soup.place(&mut model, &[], context)?;
    Ok(model)
}
