//! A fast path for the records of most scans: little-endian float positions, and bare triangles. It takes nothing
//! unusual, so the general reader reports every fault.

use super::header::{ElementKind, PlyElement, PlyScalar, Property, PropertyRole, slot};
use super::records::PlyBlock;

/// Reads the whole records in `bytes`; `None` if they need the general reader.
pub fn read(bytes: &[u8], element: &PlyElement, vertices: u64) -> Option<PlyBlock> {
    match (element.kind, &element.properties[..]) {
        (ElementKind::Vertex, [x, y, z, others @ ..]) => {
            let is_axis = |(axis, property): (usize, &Property)| {
                property.role == PropertyRole::Number(slot::X + axis) && property.scalar == PlyScalar::F32
            };
            let is_unused = |property: &Property| property.role == PropertyRole::Number(slot::UNUSED);
            let is_plain = [x, y, z].into_iter().enumerate().all(is_axis) && others.iter().all(is_unused);
            is_plain.then(|| points(bytes, element.properties.iter().map(|property| property.scalar.bytes()).sum()))
        }
        (
            ElementKind::Face,
            [
                Property {
                    length: Some(PlyScalar::U8),
                    scalar: PlyScalar::I32 | PlyScalar::U32,
                    role: PropertyRole::Indices,
                },
            ],
        ) => triangles(bytes, vertices),
        _ => None,
    }
}

fn points(bytes: &[u8], stride: usize) -> PlyBlock {
    let point = |record: &[u8]| {
        let words: [u32; 3] = bytemuck::pod_read_unaligned(&record[..12]);
        words.map(|word| f32::from_bits(u32::from_le(word)).into())
    };
    PlyBlock { points: bytes.chunks_exact(stride).map(point).collect(), ..PlyBlock::default() }
}

fn triangles(bytes: &[u8], vertices: u64) -> Option<PlyBlock> {
    let (records, []) = bytes.as_chunks::<13>() else { return None };
    if records.iter().any(|record| record[0] != 3) {
        return None;
    }
    let corners = |record: &[u8; 13]| bytemuck::pod_read_unaligned::<[u32; 3]>(&record[1..]).map(u32::from_le);
    let mut block = PlyBlock { textures: vec![(0, 0)], ..PlyBlock::default() };
    block.faces.positions = Vec::from_iter(records.iter().map(corners)).into_flattened();
    let greatest = block.faces.positions.iter().copied().max()?;
    (u64::from(greatest) < vertices && i32::try_from(greatest).is_ok()).then_some(block)
}
