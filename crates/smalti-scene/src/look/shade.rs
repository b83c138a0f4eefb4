//! From a point of a surface to its colour in the picture.

use bytemuck::{Pod, Zeroable};
use smalti::{Float, Lanes, Vec3, shader};

use super::light::LightingInShader;
use super::material::Material;
use super::pbr::{Lit, Shaded};
use super::point::{Shape, Uv};
use super::studio::studio;
use super::tone::tone_map;
use crate::Settings;

/// The largest half float.
const MAX_LIGHT: f32 = 65504.0;

/// How light becomes a pixel.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Exposure {
    pub gain: f32,
    keeps_light: u32,
}

#[shader]
impl Exposure {
    pub fn new(settings: &Settings) -> Self {
        Self { gain: libm::exp2f(settings.exposure), keeps_light: settings.hdr.into() }
    }

    /// The `studio` colour of a base colour, for a unit normal in view space on the side that is seen.
    #[inline(always)]
    pub fn studio<S: Lanes>(&self, base_color: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
        self.expose_and_tone_map(studio(base_color, normal))
    }

    /// The `pbr` colour of a surface with an alpha of 1.
    #[inline(never)]
    pub fn pbr<S: Lanes>(
        &self,
        lighting: &LightingInShader,
        material: Material<'_>,
        base_color: Vec3<S>,
        uvs: &[Uv<S>; 2],
        shape: &Shape<S>,
    ) -> TranslucentColor<S> {
        let factors = material.factors;
        let base_color = base_color.saturate();
        let inputs = material.inputs(uvs, shape);
        let Lit { light, transmittance } = Shaded { factors, base_color, inputs, shape, lighting }.lit();
        let color = self.expose_and_tone_map(light);
        // A highlight on glass must not add up with what is behind it to more than white.
        TranslucentColor {
            color,
            transmittance: if self.keeps_light != 0 { transmittance } else { transmittance.min(1.0 - color) }
                .saturate(),
        }
    }

    /// Applies the exposure and, unless the picture keeps linear light, the tone map.
    #[inline(always)]
    fn expose_and_tone_map<S: Lanes>(&self, light: Vec3<S>) -> Vec3<S> {
        // This also turns the NaN of a broken material into black.
        let light = (light * self.gain).max(0.0).min(MAX_LIGHT);
        if self.keeps_light != 0 { light } else { tone_map(light) }
    }
}

/// What a translucent surface adds to the picture, and what it leaves of the picture behind it.
#[derive(Clone, Copy)]
pub(crate) struct TranslucentColor<S: Lanes> {
    /// Already multiplied by its coverage.
    pub color: Vec3<S>,
    /// The share of each channel that passes.
    pub transmittance: Vec3<S>,
}

impl<S: Lanes> TranslucentColor<S> {
    /// A surface that passes nothing.
    #[inline(always)]
    pub fn opaque(color: Vec3<S>) -> Self {
        Self { color, transmittance: 0.0.into() }
    }

    /// The same surface where it covers only this share of the pixel.
    #[inline(always)]
    pub fn with_coverage(self, alpha: Float<S>) -> Self {
        Self { color: self.color * alpha, transmittance: self.transmittance * alpha + (1.0 - alpha) }
    }
}
