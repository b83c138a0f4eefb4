//! A short way through the records of most scans: little-endian float positions, and bare triangles. It takes nothing
//! unusual, so the general reader reports every fault.

use super::header::{Element, Kind, Property, Role, Scalar, slot};
use super::records::Block;

/// `bytes` are whole records.
pub fn read(bytes: &[u8], element: &Element, vertices: u64) -> Option<Block> {
    match (element.kind, &element.properties[..]) {
        (Kind::Vertex, [x, y, z, others @ ..]) => {
            let is_axis = |(axis, property): (usize, &Property)| {
                property.role == Role::Number(slot::X + axis) && property.scalar == Scalar::F32
            };
            let is_unused = |property: &Property| property.role == Role::Number(slot::UNUSED);
            let is_plain = [x, y, z].into_iter().enumerate().all(is_axis) && others.iter().all(is_unused);
            is_plain.then(|| points(bytes, element.properties.iter().map(|property| property.scalar.bytes()).sum()))
        }
        (
            Kind::Face,
            [Property { length: Some(Scalar::U8), scalar: Scalar::I32 | Scalar::U32, role: Role::Indices }],
        ) => triangles(bytes, vertices),
        _ => None,
    }
}

fn points(bytes: &[u8], stride: usize) -> Block {
    let point = |record: &[u8]| {
        let words: [u32; 3] = bytemuck::pod_read_unaligned(&record[..12]);
        words.map(|word| f32::from_bits(u32::from_le(word)).into())
    };
    Block { points: bytes.chunks_exact(stride).map(point).collect(), ..Block::default() }
}

fn triangles(bytes: &[u8], vertices: u64) -> Option<Block> {
    let (records, []) = bytes.as_chunks::<13>() else { return None };
    if records.iter().any(|record| record[0] != 3) {
        return None;
    }
    let corners = |record: &[u8; 13]| bytemuck::pod_read_unaligned::<[u32; 3]>(&record[1..]).map(u32::from_le);
    let mut block = Block { textures: vec![(0, 0)], ..Block::default() };
    block.faces.positions = Vec::from_iter(records.iter().map(corners)).into_flattened();
    let greatest = block.faces.positions.iter().copied().max()?;
    (u64::from(greatest) < vertices && i32::try_from(greatest).is_ok()).then_some(block)
}
