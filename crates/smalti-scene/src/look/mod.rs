//! How surfaces look: materials, light and tone. Everything here works on lanes, in view space.

mod brdf;
mod dispatch;
mod effects;
mod light;
mod material;
mod pbr;
mod point;
mod shade;
mod studio;
#[cfg(test)]
mod tests;
mod tone;

pub(crate) use light::{Lighting, Panorama, Punctual};
pub(crate) use material::{Materials, Recolor};
pub(crate) use point::{Shape, Uv};
pub(crate) use shade::{Exposure, Veil};

/// Turning by this angle from one sample to the next spreads them evenly.
const GOLDEN_ANGLE: f32 = 2.399_963_1;
