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
const MOST_LIGHT: f32 = 65504.0;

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
        self.develop(studio(base_color, normal))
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
    ) -> Veil<S> {
        let factors = material.factors;
        let base_color = base_color.saturate();
        let inputs = material.inputs(uvs, shape);
        let Lit { light, passed } = Shaded { factors, base_color, inputs, shape, lighting }.lit();
        let color = self.develop(light);
        // A highlight on glass must not add up with what is behind it to more than white.
        Veil { color, passed: if self.keeps_light != 0 { passed } else { passed.min(1.0 - color) }.saturate() }
    }

    #[inline(always)]
    fn develop<S: Lanes>(&self, light: Vec3<S>) -> Vec3<S> {
        // This also turns the NaN of a broken material into black.
        let light = (light * self.gain).max(0.0).min(MOST_LIGHT);
        if self.keeps_light != 0 { light } else { tone_map(light) }
    }
}

/// What a translucent surface adds to the picture, and what it leaves of the picture behind it.
#[derive(Clone, Copy)]
pub(crate) struct Veil<S: Lanes> {
    pub color: Vec3<S>,
    pub passed: Vec3<S>,
}

impl<S: Lanes> Veil<S> {
    /// A surface that passes nothing.
    #[inline(always)]
    pub fn solid(color: Vec3<S>) -> Self {
        Self { color, passed: 0.0.into() }
    }

    /// The same surface where it covers only this share of the pixel.
    #[inline(always)]
    pub fn thinned(self, alpha: Float<S>) -> Self {
        Self { color: self.color * alpha, passed: self.passed * alpha + (1.0 - alpha) }
    }
}
