//! A geometry, and the meshes made of some of its parts.

use std::ops::Range;

use super::table::{CsfRecord, CsfTable};
use crate::error::{Result, ensure};
use crate::geometry::{Selection, select};
use crate::{Mesh, Topology};

const RESTART: u32 = u32::MAX;

pub struct CsfGeometry<'a> {
    positions: CsfTable<'a>,
    normals: CsfTable<'a>,
    uvs: CsfTable<'a>,
    indices: &'a [[u8; 4]],
    topology: Topology,
    strips: bool,
    /// Each part's run of `indices`.
    pub parts: Vec<Range<usize>>,
}

impl<'a> CsfGeometry<'a> {
    pub fn new(record: CsfRecord<'a>, version: i32, strips: bool) -> Result<Self> {
        let vertices = record.integer(68);
        let channel = |count_at: usize| if version < 6 || record.integer(count_at) > 0 { vertices } else { 0 };
        let triangles = record.table(104, record.integer(72), 4, "triangle indices")?;
        // Lines beside triangles are the edges of the faces.
        let (topology, indices, count_at) = match triangles.len() {
            0 => (Topology::Lines, record.table(112, record.integer(76), 4, "line indices")?, 8),
            _ => (Topology::Triangles, triangles, 4),
        };
        let mut parts = Vec::new();
        let mut start = 0;
        for part in record.table(120, record.integer(64), 12, "parts")?.iter() {
            let count = if indices.len() == 0 { 0 } else { part.integer(count_at) as u32 as usize };
            ensure!(count <= indices.len() - start, "its parts need more than its {} indices", indices.len());
            parts.push(start..start + count);
            start += count;
        }
        if parts.is_empty() {
            parts.push(0..indices.len());
        }
        Ok(Self {
            positions: record.table(80, vertices, 12, "positions")?,
            normals: record.table(88, channel(16), 12, "normals")?,
            uvs: record.table(96, channel(20), 8, "texture coordinates")?,
            indices: indices.bytes.as_chunks().0,
            topology,
            strips,
            parts,
        })
    }

    /// About how much memory [`Self::mesh`] takes.
    pub fn cost(&self, parts: &[u32]) -> u64 {
        let indices: usize = parts.iter().map(|&part| self.parts[part as usize].len()).sum();
        let vertices = self.positions.len().min(2 * indices);
        (indices * if self.strips { 12 } else { 4 } + 32 * vertices + size_of::<Mesh>()) as u64
    }

    pub fn mesh(&self, parts: &[u32], material: usize) -> Result<Mesh> {
        let mut indices = Vec::new();
        let corners = self.topology.corners();
        for &part in parts {
            let run = self.indices[self.parts[part as usize].clone()].iter().map(|&bytes| u32::from_le_bytes(bytes));
            if !self.strips {
                let whole = run.len() / corners * corners;
                indices.extend(run.take(whole));
                continue;
            }
            for strip in run.collect::<Vec<_>>().split(|&index| index == RESTART) {
                for (number, ends) in strip.windows(corners).enumerate() {
                    match *ends {
                        [a, b, c] if number % 2 == 1 => indices.extend([b, a, c]),
                        _ => indices.extend(ends),
                    }
                }
            }
        }
        crate::limits::check(indices.len() as u64, crate::limits::INDICES, "indices")?;
        let selection = select(&mut indices, self.positions.len())?;
        Ok(Mesh {
            topology: self.topology,
            indices,
            positions: gather(&self.positions, &selection).unwrap_or_default(),
            normals: gather(&self.normals, &selection),
            uvs: [gather(&self.uvs, &selection), None],
            material,
            ..Mesh::default()
        })
    }
}

fn gather<const N: usize>(table: &CsfTable, selection: &Selection) -> Option<Vec<[f32; N]>> {
    (0..selection.len()).map(|place| Some(table.get(selection.element(place))?.floats(0))).collect()
}
