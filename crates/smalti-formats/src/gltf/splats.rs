//! `KHR_gaussian_splatting`. Splats are drawn as points, in the colour that they have from every side.

use super::json::text;
use super::primitive::VertexReader;
use crate::error::Result;
use crate::geometry::{splat_color, to_linear};

/// The linear colours of a primitive's splats; `None` if it has none.
pub fn colors(vertices: &VertexReader) -> Result<Option<Vec<[f32; 4]>>> {
    let Some(mut colors) = vertices.attribute("KHR_gaussian_splatting:SH_DEGREE_0_COEF_0", [0.0; 4])? else {
        return Ok(None);
    };
    let is_linear = text(&vertices.primitive.extensions.splatting.color_space).starts_with("lin");
    for color in &mut colors {
        let channels = [0, 1, 2].map(|channel| splat_color(color[channel].into()));
        let [red, green, blue] = if is_linear { channels } else { channels.map(to_linear) };
        *color = [red, green, blue, 1.0];
    }
    Ok(Some(colors))
}
