//! How surfaces look: materials, light and tone. Shading works on lanes, in view space, and knows no renderer or scene.
//!
//! A scene keeps an `appearance`. `shade` reads a surface's `material`, applies `studio`, or `pbr` with its `brdf` and
//! `light`, and maps the `tone`. The `k_buffer` sorts what is not opaque, and `effects` work on the finished picture.

mod appearance;
mod brdf;
mod dispatch;
pub(crate) mod effects;
pub(crate) mod k_buffer;
mod light;
mod material;
mod pbr;
mod point;
mod shade;
mod studio;
#[cfg(test)]
mod tests;
mod tone;

pub(crate) use appearance::{Appearance, BoundingSphere};
pub(crate) use dispatch::Dispatch;
pub use light::{Light, Punctual};
pub(crate) use light::{Lighting, LightingInShader, Panorama};
pub use material::{Factors, Map, Picture, Recolor, Slot};
pub(crate) use material::{Material, Materials};
pub(crate) use point::{Shape, Uv};
pub(crate) use shade::{Exposure, TranslucentColor};

/// Turning by this angle from one sample to the next spreads them evenly.
const GOLDEN_ANGLE: f32 = 2.399_963_1;
