//! `pbr`: glTF's layers, from the bottom: a metal or a dielectric, sheen, emission and clearcoat.

use std::f32::consts::FRAC_1_PI;

use smalti::{Float, Lanes, Vec3};

use super::brdf::{Albedo, Cosines, facing, schlick, sheen_albedo};
use super::light::LightingInShader;
use super::material::{Factors, Inputs};
use super::point::Shape;
use super::tone::greatest;

const CLEARCOAT_REFLECTANCE: f32 = 0.04;

/// What a surface does to the light on its way to the viewer.
#[derive(Clone, Copy)]
pub(crate) struct Lit<S: Lanes> {
    /// The light that it reflects and emits.
    pub light: Vec3<S>,
    /// The share that passes from behind it.
    pub transmittance: Vec3<S>,
}

/// Points of one material.
pub(crate) struct Shaded<'a, S: Lanes> {
    pub factors: &'a Factors,
    pub base_color: Vec3<S>,
    pub inputs: Inputs<S>,
    pub shape: &'a Shape<S>,
    pub lighting: &'a LightingInShader,
}

/// The light of each layer, before those above it take their share.
struct Layers<S: Lanes> {
    base: Vec3<S>,
    sheen: Vec3<S>,
    clearcoat: Vec3<S>,
}

impl<S: Lanes> Shaded<'_, S> {
    #[inline(always)]
    pub fn lit(&self) -> Lit<S> {
        let Self { inputs, shape, lighting, .. } = self;
        let cosine = facing(inputs.normal, shape.to_eye);
        let Lit { light: base, mut transmittance } = self.base_in_environment(cosine);
        let mut layers = Layers { base, sheen: 0.0.into(), clearcoat: 0.0.into() };
        for light in lighting.lights.iter() {
            let (to_light, illuminance) = light.arriving(shape.position);
            if greatest(illuminance).gt(0.0).any() {
                self.add_light(&mut layers, to_light, illuminance);
            }
        }

        let mut light = layers.base;
        if self.has_sheen() {
            let albedo = sheen_albedo(cosine, inputs.sheen_roughness);
            // Sheen scatters widely, so the diffuse light stands for what they see.
            let sheen = layers.sheen + lighting.diffuse(inputs.normal) * (albedo * inputs.occlusion);
            let below = 1.0 - greatest(inputs.sheen_color) * albedo;
            light = light * below + inputs.sheen_color * sheen;
            transmittance *= below;
        }
        light += inputs.emissive;
        if self.factors.clearcoat > 0.0 {
            let normal = inputs.clearcoat_normal;
            let roughness = inputs.clearcoat_roughness;
            let share = inputs.clearcoat * schlick(facing(normal, shape.to_eye)).mix(1.0, CLEARCOAT_REFLECTANCE);
            let coat = layers.clearcoat + self.reflection(normal, roughness) * inputs.occlusion;
            light = light.mix(coat, share);
            transmittance *= 1.0 - share;
        }
        Lit { light, transmittance }
    }

    #[inline(always)]
    fn has_sheen(&self) -> bool {
        self.factors.sheen_color != [0.0; 3]
    }

    #[inline(always)]
    fn base_in_environment(&self, cosine: Float<S>) -> Lit<S> {
        let Self { factors, base_color, ref inputs, shape, lighting } = *self;
        let Inputs { normal, roughness, metallic, transmission, .. } = *inputs;
        let albedo = Albedo::new(cosine, roughness);
        let diffuse = lighting.diffuse(normal);
        let dielectric = albedo.with_fresnel(inputs.reflectance, inputs.grazing_reflectance);
        let specular = dielectric.mix(albedo.with_fresnel(base_color, 1.0.into()), metallic);
        let entering = base_color * ((1.0 - greatest(dielectric)).max(0.0) * (1.0 - metallic));
        let mut light = specular * self.reflection(normal, roughness) + entering * (1.0 - transmission) * diffuse;
        let mut transmittance = Vec3::from(0.0);
        if factors.transmission > 0.0 {
            let Vec3 { x, y, z } = Vec3::from(factors.absorption) * inputs.thickness;
            transmittance = entering * transmission * Vec3::new(x.exp2(), y.exp2(), z.exp2());
            // Frosted glass hides what is behind it, and glows with the light there. An index of 1 scatters nothing.
            let frost = roughness * (2.0 * (factors.ior - 1.0).abs()).min(1.0);
            let scattered = frost * (2.0 - frost) * frost.smoothstep(0.0, 0.4);
            light += transmittance * scattered * diffuse.mix(lighting.diffuse(-shape.to_eye), 0.5);
            transmittance *= 1.0 - scattered;
        }
        Lit { light: light * inputs.occlusion, transmittance }
    }

    #[inline(always)]
    fn reflection(&self, normal: Vec3<S>, roughness: Float<S>) -> Vec3<S> {
        // The lobe of a rough surface leans from the mirror direction toward the normal.
        let alpha = roughness * roughness;
        self.lighting.radiance((-self.shape.to_eye).reflect(normal).mix(normal, alpha * alpha).normalize(), roughness)
    }

    #[inline(always)]
    fn add_light(&self, layers: &mut Layers<S>, to_light: Vec3<S>, illuminance: Vec3<S>) {
        let inputs = &self.inputs;
        let color = self.base_color;
        let to_eye = self.shape.to_eye;
        let half = (to_eye + to_light).normalize();
        let cosines = Cosines::new(inputs.normal, to_eye, to_light, half);
        let grazing = schlick(to_eye.dot(half));
        let dielectric = inputs.reflectance.mix(inputs.grazing_reflectance, grazing);
        let specular =
            dielectric.mix(color.mix(1.0, grazing), inputs.metallic) * cosines.ggx_specular(inputs.roughness);
        let diffuse = (1.0 - greatest(dielectric)) * (1.0 - inputs.metallic) * (1.0 - inputs.transmission);
        let arriving = illuminance * cosines.light;
        layers.base += (specular + color * (diffuse * FRAC_1_PI)) * arriving;
        if self.has_sheen() {
            layers.sheen += arriving * cosines.charlie_sheen(inputs.sheen_roughness);
        }
        if self.factors.clearcoat > 0.0 {
            let cosines = Cosines::new(inputs.clearcoat_normal, to_eye, to_light, half);
            layers.clearcoat += illuminance * (cosines.light * cosines.ggx_specular(inputs.clearcoat_roughness));
        }
    }
}
