//! Gives a mesh several filaments as vertex colours, and cuts its triangles where the colour changes by height.
//!
//! The mesh stays one mesh, so the model keeps its instances and their ids.

use glam::{DAffine3, DVec3, Vec3};

use super::heights::Schedule;
use super::slicer::SlicerProject;
use crate::context::Context;
use crate::error::Result;
use crate::geometry::Color;
use crate::{Mesh, limits};

/// How near to a cut, in millimetres, a vertex counts as on it. Flat tops often lie there, up to rounding.
const ON_CUT: f64 = 1e-3;
/// A triangle's indices, and its share of the vertices.
const TRIANGLE_BYTES: u64 = 48;

/// Where a triangle's colour comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fill {
    /// A property, or the grey of a helper.
    Fixed(Color),
    /// Its volume's filament; 0 for that of the component or build item that places it.
    Filament(u32),
    Painted(u32),
}

/// One placement of a mesh in a slicer's project.
pub struct Recoloring<'a> {
    pub project: &'a SlicerProject,
    pub schedule: &'a Schedule<'a>,
    pub world_from_mesh: DAffine3,
    /// The filament of the component or build item.
    pub filament: u32,
}

pub enum Recolored {
    /// Every triangle has this colour.
    Uniform(Color),
    Mesh(Box<Mesh>),
}

/// A corner of a triangle, or a point where a cut crosses an edge.
#[derive(Clone, Copy)]
struct BandCorner {
    position: Vec3,
    height: f64,
}

impl Recoloring<'_> {
    /// `fills` has an entry for each triangle, or none if all take the placement's filament.
    pub fn apply(&self, mesh: &Mesh, fills: &[Fill], context: &Context) -> Result<Recolored> {
        // Band `n` lies between cuts `n - 1` and `n`.
        let cuts = self.schedule.cuts();
        let bottom = |band: usize| band.checked_sub(1).map_or(f64::NEG_INFINITY, |cut| cuts[cut]);
        let top = |band: usize| cuts.get(band).copied().unwrap_or(f64::INFINITY);
        let corner = |index: u32| {
            let position = Vec3::from(mesh.positions[index as usize]);
            let height = self.world_from_mesh.transform_point3(position.into()).z;
            let near = cuts.get(cuts.partition_point(|&cut| cut < height - ON_CUT));
            BandCorner { position, height: near.copied().filter(|&cut| cut <= height + ON_CUT).unwrap_or(height) }
        };
        let mut colors = foldhash::HashMap::default();
        let mut builder = ColoredMesh::default();
        for (number, triangle) in mesh.indices.as_chunks::<3>().0.iter().enumerate() {
            let fill = fills.get(number).copied().unwrap_or(Fill::Filament(0));
            let corners = triangle.map(corner);
            let bands = self.bands(&corners, &cuts);
            context.reserve_geometry(TRIANGLE_BYTES * (3 * bands.len() as u64 - 2))?;
            let is_whole = bands.len() == 1;
            for band in bands {
                let color = *colors.entry((fill, band)).or_insert_with(|| self.color(fill, bottom(band), context));
                if is_whole {
                    builder.push(&corners.map(|corner| corner.position), color);
                } else {
                    builder.push(&between(&corners, bottom(band), top(band)), color);
                }
            }
            limits::check(builder.indices.len() as u64, limits::INDICES, "indices")?;
        }
        let first = colors.values().next().copied().unwrap_or_default();
        if colors.values().all(|&color| color == first) {
            return Ok(Recolored::Uniform(first));
        }
        let added = (builder.indices.len() / 3).saturating_sub(mesh.primitive_count());
        Ok(Recolored::Mesh(Box::new(Mesh {
            positions: builder.positions,
            indices: builder.indices,
            colors: Some(builder.colors),
            added_primitives: mesh.added_primitives + added,
            ..Mesh::default()
        })))
    }

    /// The bands that a triangle reaches into; at least one.
    fn bands(&self, corners: &[BandCorner; 3], cuts: &[f64]) -> std::ops::Range<usize> {
        let [a, b, c] = corners.map(|corner| corner.height);
        let first = cuts.partition_point(|&cut| cut <= a.min(b).min(c));
        let last = cuts.partition_point(|&cut| cut < a.max(b).max(c));
        if first <= last {
            return first..last + 1;
        }
        // It lies on a cut, and belongs to the side that the solid is on.
        let [a, b, c]: [DVec3; 3] = corners.map(|corner| self.world_from_mesh.transform_point3(corner.position.into()));
        let faces_up = (b - a).cross(c - a).z * self.world_from_mesh.matrix3.determinant() > 0.0;
        let band = if faces_up { last } else { first };
        band..band + 1
    }

    fn color(&self, fill: Fill, height: f64, context: &Context) -> Color {
        let filament = match fill {
            Fill::Fixed(color) => return color,
            Fill::Filament(0) => self.filament,
            Fill::Filament(filament) | Fill::Painted(filament) => filament,
        };
        if self.schedule.is_empty() {
            return self.project.color(filament, context);
        }
        // Beside other colours, even a project's only filament has its own.
        let (filament, changed) = self.schedule.at(height, filament, matches!(fill, Fill::Painted(_)));
        changed.unwrap_or_else(|| self.project.stated_color(filament, context))
    }
}

/// The convex part of a triangle between two heights.
fn between(corners: &[BandCorner; 3], bottom: f64, top: f64) -> Vec<Vec3> {
    let mut polygon = Vec::new();
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % 3];
        if (bottom..=top).contains(&from.height) {
            polygon.push(from.position);
        }
        // Measured from the lower end, so that both triangles of the edge get the same point.
        let (low, high, cuts) =
            if from.height < to.height { (from, to, [bottom, top]) } else { (to, from, [top, bottom]) };
        for cut in cuts.into_iter().filter(|&cut| low.height < cut && cut < high.height) {
            let share = (cut - low.height) / (high.height - low.height);
            polygon.push(low.position + (high.position - low.position) * share as f32);
        }
    }
    polygon
}

/// A mesh with one vertex for each position and colour.
#[derive(Default)]
struct ColoredMesh {
    positions: Vec<[f32; 3]>,
    colors: Vec<[u16; 4]>,
    indices: Vec<u32>,
    numbers: foldhash::HashMap<([u32; 3], Color), u32>,
}

impl ColoredMesh {
    fn push(&mut self, polygon: &[Vec3], color: Color) {
        for position in (2..polygon.len()).flat_map(|last| [polygon[0], polygon[last - 1], polygon[last]]) {
            let number = *self.numbers.entry((position.to_array().map(f32::to_bits), color)).or_insert_with(|| {
                self.positions.push(position.into());
                self.colors.push(color.linear());
                self.positions.len() as u32 - 1
            });
            self.indices.push(number);
        }
    }
}
