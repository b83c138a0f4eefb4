//! Finds what is drawn but does not show: colliders, clear splats, and the clear surround of a baked shadow.

use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Texture, Topology};

use super::extent::Extent;
use super::outline::{Shape, placed_extent};

/// The least alpha that shows when it is blended: about two levels of a picture.
const MIN_ALPHA: f32 = 0.008;
/// A sheet has at most this many triangles, and is at most this thick for its radius.
const SHEET_TRIANGLES: usize = 4096;
const SHEET_THICKNESS: f64 = 1e-3;
/// A sheet is looked at only if it has this many times the radius of the rest of the model.
const SHEET_EXCESS: f64 = 2.0;
/// Each sheet costs a pass over its texture, so only this many are looked at.
const MAX_SHEETS: usize = 16;
/// The lightest sRGB level of a shadow, and the lightest linear factor that makes any texture one.
const SHADOW_LEVEL: u8 = 96;
const SHADOW_FACTOR: f32 = 0.12;

/// Tells which primitives of a mesh show, by their material's and their vertices' alpha.
#[derive(Clone, Copy)]
pub(super) struct AlphaTest<'a> {
    colors: Option<&'a [[u16; 4]]>,
    /// The least alpha of a vertex that shows, out of 1. Above 1 if none does.
    least: f32,
}

impl<'a> AlphaTest<'a> {
    pub fn new(model: &Model, mesh: &'a Mesh) -> Self {
        let cutoff = |material: &Material| match material.alpha_mode {
            AlphaMode::Blend => MIN_ALPHA,
            AlphaMode::Mask { cutoff } => cutoff,
            _ => 0.0,
        };
        let material = model.materials.get(mesh.material).filter(|material| cutoff(material) > 0.0);
        let least = material.map_or(0.0, |material| cutoff(material) / material.base_color[3].max(f32::MIN_POSITIVE));
        Self { colors: mesh.colors.as_deref().filter(|_| least > 0.0), least }
    }

    /// Whether any of these corners shows.
    pub fn passes(&self, corners: &[u32]) -> bool {
        match self.colors {
            Some(colors) => corners.iter().filter_map(|&at| colors.get(at as usize)).any(|color| self.shows(color)),
            None => self.least <= 1.0,
        }
    }

    fn shows(&self, color: &[u16; 4]) -> bool {
        f32::from(color[3]) >= self.least * 65535.0
    }

    /// The mesh's colour texture, if its alpha counts, and the least alpha in it that shows.
    fn texture<'b>(&self, model: &'b Model, mesh: &Mesh) -> Option<(Texture, &'b Image, u8)> {
        let texture = model.materials.get(mesh.material)?.base_color_texture.filter(|_| self.least > 0.0)?;
        let image = model.images.get(texture.image).filter(|image| image.width > 0 && !image.rgba.is_empty())?;
        Some((texture, image, (self.least * 255.0).ceil() as u8))
    }
}

/// What shows of a mesh whose shape is `whole`; `None` if all of it may.
pub(super) fn showing_part(model: &Model, mesh: usize, whole: &Shape) -> Option<Shape> {
    let mesh = &model.meshes[mesh];
    let test = AlphaTest::new(model, mesh);
    if test.least <= 0.0 || whole.extent.is_empty() {
        return None;
    }
    // The search starts in the middle, where a texture that shows at all mostly does.
    let is_clear = |(_, image, least): (Texture, &Image, u8)| {
        let texels = image.rgba.as_chunks::<4>().0;
        let (first, second) = texels.split_at(texels.len() / 2);
        second.iter().chain(first).all(|texel| texel[3] < least)
    };
    if test.least > 1.0 || test.texture(model, mesh).is_some_and(is_clear) {
        return Some(Shape::EMPTY);
    }
    let has_clear_vertices = test.colors?.par_iter().with_min_len(1 << 16).any(|color| !test.shows(color));
    has_clear_vertices.then(|| whole.part(mesh, |corners| test.passes(corners)))
}

/// A flat instance with an alpha texture or vertex alpha, which is much larger than the rest of the model.
pub(super) struct Sheet {
    pub instance: usize,
    /// The part of its mesh that the texture does not leave clear, if that can be told.
    pub showing: Option<Shape>,
    /// Whether it is dark, and the rest of the model stands on it.
    pub is_shadow: bool,
}

impl Sheet {
    /// `shape` gives what shows of each mesh.
    pub fn find<'a>(model: &Model, shape: impl Fn(usize) -> Option<&'a Shape> + Sync) -> Vec<Self> {
        let is_sheet = |(index, mesh): (usize, &Mesh)| {
            let test = AlphaTest::new(model, mesh);
            let is_flat = |shape: &Shape| {
                !shape.extent.is_empty()
                    && shape.extent.half_size().min_element() <= SHEET_THICKNESS * shape.extent.radius()
            };
            mesh.topology == Topology::Triangles
                && mesh.primitive_count() <= SHEET_TRIANGLES
                && (test.colors.is_some() || test.texture(model, mesh).is_some())
                && shape(index).is_some_and(is_flat)
        };
        let are_sheets: Vec<bool> = model.meshes.iter().enumerate().map(is_sheet).collect();
        if !are_sheets.contains(&true) {
            return Vec::new();
        }
        let is_sheet = |instance: &Instance| are_sheets.get(instance.mesh) == Some(&true);
        let rest = placed_extent(&model.instances, &|_, one| shape(one.mesh).filter(|_| !is_sheet(one)));
        let large_sheet = |(index, one): (usize, &Instance)| {
            let extent = shape(one.mesh).filter(|_| is_sheet(one))?.extent.transformed(&one.world_from_mesh);
            let is_large = !rest.is_empty() && extent.radius() > SHEET_EXCESS * rest.radius();
            is_large.then(|| Self::new(model, index, stands_on(&rest, &extent)))
        };
        model.instances.iter().enumerate().filter_map(large_sheet).take(MAX_SHEETS).collect()
    }

    fn new(model: &Model, instance: usize, is_underneath: bool) -> Self {
        let mesh = &model.meshes[model.instances[instance].mesh];
        let test = AlphaTest::new(model, mesh);
        let texture =
            test.texture(model, mesh).map(|(texture, image, least)| (texture, ShowingTexels::new(image, least)));
        let is_dark = |color: &[f32]| color[..3].iter().all(|&channel| channel <= SHADOW_FACTOR);
        let is_dark_vertex = |color: &[u16; 4]| !test.shows(color) || is_dark(&color.map(|c| f32::from(c) / 65535.0));
        let is_dark = is_dark(&model.materials[mesh.material].base_color)
            || texture.as_ref().is_some_and(|(_, texels)| texels.are_dark)
            || test.colors.is_some_and(|colors| colors.iter().all(is_dark_vertex));
        let showing = texture.and_then(|(texture, texels)| texels.part_of(mesh, &texture));
        Self { instance, showing, is_shadow: is_dark && is_underneath }
    }
}

/// Whether a sheet is level along some axis, at one end of the rest and under its middle.
fn stands_on(rest: &Extent, sheet: &Extent) -> bool {
    let axis = sheet.half_size().min_position();
    let offset = (rest.center() - sheet.center()).abs();
    let clearance = offset[axis] - rest.half_size()[axis];
    let is_over = (0..3).all(|other| other == axis || offset[other] <= sheet.half_size()[other]);
    let is_level = sheet.half_size()[axis] <= SHEET_THICKNESS * sheet.radius();
    is_level && is_over && (-0.25 * rest.radius()..=rest.radius()).contains(&clearance)
}

/// The texels of a picture that are not clear.
struct ShowingTexels {
    /// Their box in texture coordinates, with the reach of the filter.
    min: Vec2,
    max: Vec2,
    are_dark: bool,
}

impl ShowingTexels {
    fn new(image: &Image, least: u8) -> Self {
        let mut min = Vec2::INFINITY;
        let mut max = Vec2::NEG_INFINITY;
        // Weighted by alpha, for the colour of a texel that is nearly clear is often noise.
        let mut lightness = 0u64;
        let mut coverage = 0u64;
        for (y, row) in image.rgba.as_chunks::<4>().0.chunks(image.width as usize).enumerate() {
            for (x, &[red, green, blue, alpha]) in row.iter().enumerate().filter(|(_, texel)| texel[3] >= least) {
                min = min.min(Vec2::new(x as f32, y as f32));
                max = max.max(Vec2::new(x as f32, y as f32));
                lightness += u64::from(red.max(green).max(blue)) * u64::from(alpha);
                coverage += u64::from(alpha);
            }
        }
        let size = Vec2::new(image.width as f32, image.height as f32);
        Self {
            min: (min - 0.5) / size,
            max: (max + 1.5) / size,
            are_dark: lightness <= u64::from(SHADOW_LEVEL) * coverage,
        }
    }

    /// The mesh's triangles, clipped to the box; `None` if the mesh repeats the picture.
    fn part_of(&self, mesh: &Mesh, texture: &Texture) -> Option<Shape> {
        let uvs = mesh.uvs.get(texture.uv_set)?.as_ref()?;
        let corner = |&index: &u32| {
            let uv = texture.transform.transform_point2((*uvs.get(index as usize)?).into());
            let position = Vec3::from(*mesh.positions.get(index as usize)?).as_dvec3();
            ((uv - 0.5).abs().max_element() <= 0.501).then_some((uv, position))
        };
        let mut points = Vec::new();
        for triangle in mesh.indices.as_chunks::<3>().0 {
            let mut polygon = triangle.iter().map(corner).collect::<Option<Vec<_>>>()?;
            for axis in 0..2 {
                polygon = clip(&polygon, |uv| uv[axis] - self.min[axis]);
                polygon = clip(&polygon, |uv| self.max[axis] - uv[axis]);
            }
            points.extend(polygon.into_iter().map(|(_, position)| position));
        }
        Some(Shape::of_points(points))
    }
}

/// The part of a convex polygon where a linear function of its texture coordinates is not negative.
fn clip(polygon: &[(Vec2, DVec3)], distance: impl Fn(Vec2) -> f32) -> Vec<(Vec2, DVec3)> {
    let mut clipped = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [start, end] = [from.0, to.0].map(&distance);
        if start >= 0.0 {
            clipped.push(from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            let share = start / (start - end);
            clipped.push((from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * f64::from(share)));
        }
    }
    clipped
}
