//! `KHR_gaussian_splatting`. Splats are drawn as points, in the colour that they have from every side.

use std::collections::HashMap;

use super::json::{Primitive, text};
use super::primitive::VertexReader;
use crate::error::Result;
use crate::geometry::{splat_color, to_linear};
use crate::{AlphaMode, Material, Model};

const HARMONIC: &str = "KHR_gaussian_splatting:SH_DEGREE_0_COEF_0";
const OPACITY: &str = "KHR_gaussian_splatting:OPACITY";
/// A splat of less opacity is too faint to be drawn as a solid point.
const MIN_OPACITY: f32 = 0.05;

/// The linear colours of a primitive, given its `COLOR_0`. Splats have that only as a `fallback` for renderers that draw
/// points, and their opacity becomes the alpha.
pub fn colors(vertices: &VertexReader, fallback: Option<Vec<[f32; 4]>>) -> Result<Option<Vec<[f32; 4]>>> {
    let mut colors = fallback;
    if colors.is_none() {
        colors = vertices.attribute(HARMONIC, [1.0; 4])?;
        let is_linear = text(&vertices.primitive.extensions.splatting.color_space).starts_with("lin");
        for channel in colors.iter_mut().flatten().flat_map(|color| &mut color[..3]) {
            let value = splat_color((*channel).into());
            *channel = if is_linear { value } else { to_linear(value) };
        }
    }
    let opacities = vertices.attribute(OPACITY, [1.0])?;
    for (color, [opacity]) in colors.iter_mut().flatten().zip(opacities.unwrap_or_default()) {
        color[3] = opacity;
    }
    Ok(colors)
}

/// Gives the meshes that have faint splats a material that masks those. `primitives` has one for each mesh.
pub fn mask_faint_ones<'a>(model: &mut Model, primitives: impl Iterator<Item = &'a Primitive>) {
    let is_faint = |color: &[u16; 4]| f32::from(color[3]) < MIN_OPACITY * 65535.0;
    let mut masking = HashMap::new();
    for (mesh, primitive) in model.meshes.iter_mut().zip(primitives) {
        if primitive.attributes.contains_key(OPACITY)
            && model.materials[mesh.material].alpha_mode == AlphaMode::Opaque
            && mesh.colors.iter().flatten().any(is_faint)
        {
            mesh.material = *masking.entry(mesh.material).or_insert_with(|| {
                let alpha_mode = AlphaMode::Mask { cutoff: MIN_OPACITY };
                model.materials.push(Material { alpha_mode, ..model.materials[mesh.material].clone() });
                model.materials.len() - 1
            });
        }
    }
}
