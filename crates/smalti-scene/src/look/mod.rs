//! How surfaces look: materials, light and tone. Shading works on lanes, in view space.
//!
//! A scene keeps an `appearance`. `lit` hands the renderer's surfaces to `shade`, which reads their `material`, applies
//! `studio`, or `pbr` with its `brdf` and `light`, and maps the `tone`. `translucency` sorts what is not opaque, and
//! `effects` works on the finished picture.

mod appearance;
mod brdf;
mod dispatch;
mod effects;
mod light;
mod lit;
mod material;
mod pbr;
mod point;
mod shade;
mod studio;
#[cfg(test)]
mod tests;
mod tone;
pub(crate) mod translucency;

pub(crate) use appearance::Appearance;
pub(crate) use effects::draw_with_effects;
pub use light::Punctual;
pub(crate) use light::{Lighting, Panorama};
pub(crate) use lit::{Pbr, Studio};
pub use material::{Factors, Map, Recolor, Slot};
pub(crate) use material::{Material, Materials};
pub(crate) use point::Uv;
pub(crate) use shade::{Exposure, Veil};

/// Turning by this angle from one sample to the next spreads them evenly.
const GOLDEN_ANGLE: f32 = 2.399_963_1;
