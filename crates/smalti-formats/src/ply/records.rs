//! Turns a run of records into vertices and faces.

use std::ops::Range;

use super::header::{ElementKind, PlyElement, PlyScalar, PropertyRole, slot};
use super::values::ValueReader;
use crate::error::{Result, ensure};
use crate::geometry::{Color, Corner, Faces, splat_color};

/// A splat whose opacity has a lower logit than this, under 5%, is too faint to be drawn as a solid point.
const FAINT_SPLAT: f64 = -3.0;

/// The vertices and primitives of one block of records.
#[derive(Default)]
pub struct PlyBlock {
    pub points: Vec<[f64; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub vertex_uvs: Vec<[f32; 2]>,
    /// The vertices' colours as written, but with the alpha out of 1.
    pub colors: Vec<[f32; 4]>,
    /// Those of the vertices that have no colour, or black: what a converter writes for a survey without a camera.
    pub intensities: Vec<f32>,
    /// The colours of faces and edges, in the same form.
    pub face_colors: Vec<[f32; 4]>,
    pub corner_uvs: Vec<[f32; 2]>,
    /// A corner's `uv` and `color` count from 1 in this block's lists.
    pub faces: Faces,
    pub edges: Faces,
    /// Each texture's number, after the corner from which it holds.
    pub textures: Vec<(usize, usize)>,
}

struct PlyRecord {
    numbers: [f64; slot::COUNT],
    indices: Vec<i64>,
    uvs: Vec<f32>,
    corners: Vec<Corner>,
}

impl PlyRecord {
    #[inline(always)]
    fn read(&mut self, values: &mut impl ValueReader, element: &PlyElement) -> Result<()> {
        values.start_record();
        for property in &element.properties {
            let scalar = property.scalar;
            let role = property.role;
            let length = property.length.map_or(Ok(0), |length| values.integer(length))?;
            match role {
                PropertyRole::Number(slot) => self.numbers[slot] = values.number(scalar)?,
                PropertyRole::Indices => {
                    self.indices.clear();
                    (0..length).try_for_each(|_| values.integer(scalar).map(|index| self.indices.push(index)))?;
                }
                PropertyRole::Uvs => {
                    self.uvs.clear();
                    (0..length).try_for_each(|_| values.number(scalar).map(|value| self.uvs.push(value as f32)))?;
                }
                PropertyRole::UnusedList => (0..length).try_for_each(|_| values.number(scalar).map(drop))?,
            }
        }
        Ok(())
    }

    fn array<const N: usize>(&self, slot: usize) -> [f32; N] {
        std::array::from_fn(|i| self.numbers[slot + i] as f32)
    }

    fn color(&self, alpha_type: Option<PlyScalar>) -> [f32; 4] {
        let [red, green, blue, alpha] = self.array(slot::RED);
        let full = match alpha_type {
            None => return [red, green, blue, 1.0],
            Some(PlyScalar::F32 | PlyScalar::F64) if alpha <= 1.0 => 1.0,
            Some(_) if alpha > 255.0 => 65535.0,
            Some(_) => 255.0,
        };
        [red, green, blue, alpha / full]
    }
}

#[inline]
fn corner(index: i64, vertices: u64) -> Result<Corner> {
    ensure!((index as u64) < vertices, "vertex index {index} is out of range; there are {vertices} vertices");
    Ok(Corner::at(index as u32))
}

impl PlyBlock {
    /// Reads the records with these numbers.
    pub fn read(
        &mut self,
        values: &mut impl ValueReader,
        element: &PlyElement,
        numbers: Range<u64>,
        vertices: u64,
    ) -> Result<()> {
        let has = |slot: usize| element.scalar(slot).is_some();
        let normals = has(slot::NORMAL);
        let uvs = has(slot::UV) && has(slot::UV + 1);
        let colors = has(slot::RED) && has(slot::RED + 1);
        let splats = has(slot::SPLAT);
        let intensities = has(slot::INTENSITY) && !splats;
        let alpha = element.scalar(slot::ALPHA);
        let mut record =
            PlyRecord { numbers: [0.0; slot::COUNT], indices: Vec::new(), uvs: Vec::new(), corners: Vec::new() };
        for number in numbers {
            let added = record.read(values, element).and_then(|()| {
                if element.kind == ElementKind::Vertex {
                    self.points.push([0, 1, 2].map(|axis| record.numbers[slot::X + axis]));
                    if normals {
                        self.normals.push(record.array(slot::NORMAL));
                    }
                    if uvs {
                        let [u, v] = record.array(slot::UV);
                        self.vertex_uvs.push([u, 1.0 - v]);
                    }
                    if colors {
                        self.colors.push(record.color(alpha));
                    } else if splats {
                        let channel = |i: usize| splat_color(record.numbers[slot::SPLAT + i]);
                        self.colors.push([channel(0), channel(1), channel(2), 1.0]);
                    }
                    if intensities && record.array(slot::RED) == [0.0; 3] {
                        self.intensities.push(record.numbers[slot::INTENSITY] as f32);
                    }
                    if splats
                        && record.numbers[slot::OPACITY] < FAINT_SPLAT
                        && let Some(color) = self.colors.last_mut()
                    {
                        color[3] = 0.0;
                    }
                    return Ok(());
                }
                let mut color = Color::NONE;
                if colors && element.kind != ElementKind::Other {
                    self.face_colors.push(record.color(alpha));
                    color = Color(self.face_colors.len() as u32);
                }
                self.primitive(&mut record, element.kind, color, vertices)
            });
            added.map_err(|error| match values.offset() {
                Some(offset) => error.at_offset(offset),
                None => error.at(format_args!("{} {number}", element.name)),
            })?;
            values.end_record();
        }
        Ok(())
    }

    #[inline(always)]
    fn primitive(&mut self, record: &mut PlyRecord, kind: ElementKind, color: Color, vertices: u64) -> Result<()> {
        let corner = |index: i64| corner(index, vertices).map(|corner| Corner { color, ..corner });
        match kind {
            ElementKind::Face => {
                record.corners.clear();
                record.indices.iter().try_for_each(|&index| corner(index).map(|corner| record.corners.push(corner)))?;
                if record.uvs.len() == 2 * record.corners.len() {
                    for (corner, &[u, v]) in record.corners.iter_mut().zip(record.uvs.as_chunks().0) {
                        self.corner_uvs.push([u, 1.0 - v]);
                        corner.uv = self.corner_uvs.len() as u32;
                    }
                }
                let texture = record.numbers[slot::TEXTURE];
                let texture = if texture < 0.0 { usize::MAX } else { texture as usize };
                if self.textures.last().is_none_or(|last| last.1 != texture) {
                    self.textures.push((self.faces.len(), texture));
                }
                self.faces.push_face(&record.corners);
            }
            ElementKind::Strips => {
                for strip in record.indices.split(|&index| index as i32 == -1) {
                    for (number, ends) in strip.windows(3).enumerate() {
                        let odd = number % 2;
                        self.faces.push_face(&[corner(ends[odd])?, corner(ends[1 - odd])?, corner(ends[2])?]);
                    }
                }
            }
            ElementKind::Edge => {
                let ends = [corner(record.numbers[slot::ENDS] as i64)?, corner(record.numbers[slot::ENDS + 1] as i64)?];
                ends.into_iter().for_each(|end| self.edges.push(end));
            }
            ElementKind::Vertex | ElementKind::Other => {}
        }
        Ok(())
    }
}
