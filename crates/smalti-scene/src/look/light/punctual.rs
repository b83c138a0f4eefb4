//! The lights of `KHR_lights_punctual`.

use bytemuck::{Pod, Zeroable};
use glam::DAffine3;
use smalti::{Float, Lanes, Vec3};
use smalti_formats::{Light, LightKind};

use crate::look::appearance::BoundingSphere;

/// The most illuminance that a file's lights may give the middle of the model together. It makes a white surface that
/// faces them about as bright as the environment does. Files in real units would otherwise come out all white.
const MAX_ILLUMINANCE: f64 = 2.5;

/// A light in view space.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
#[allow(missing_docs, reason = "only `export` shows it")]
pub struct Punctual {
    pub position: [f32; 3],
    /// Where it shines.
    pub direction: [f32; 3],
    pub intensity: [f32; 3],
    /// 0 if it has no range.
    pub inverse_range2: f32,
    /// A spot's strength is the square of `cosine * cone[0] + cone[1]`, clamped to 0 to 1.
    pub cone: [f32; 2],
    pub is_directional: u32,
}

impl Punctual {
    /// Dims the lights of a model, all alike, if they are too bright.
    pub(crate) fn dim(lights: &mut [Light], BoundingSphere { center, radius }: BoundingSphere) {
        let illuminance = |light: &Light| {
            let strength = f64::from(light.intensity * glam::Vec3::from(light.color).max_element()).max(0.0);
            let distance2 = light.position.distance_squared(center).max(radius * radius / 4.0);
            if light.kind == LightKind::Directional { strength } else { strength / distance2 }
        };
        let dimming = (MAX_ILLUMINANCE / lights.iter().map(illuminance).sum::<f64>()).min(1.0);
        lights.iter_mut().for_each(|light| light.intensity = (f64::from(light.intensity) * dimming) as f32);
    }

    pub(super) fn new(light: &Light, view_from_world: &DAffine3) -> Self {
        let cone = match light.kind {
            LightKind::Spot { inner_angle, outer_angle } => {
                let scale = 1.0 / (libm::cosf(inner_angle) - libm::cosf(outer_angle)).max(1e-3);
                [scale, -libm::cosf(outer_angle) * scale]
            }
            _ => [0.0, 1.0],
        };
        Self {
            position: view_from_world.transform_point3(light.position).as_vec3().into(),
            direction: view_from_world.transform_vector3(light.direction).as_vec3().into(),
            intensity: light.color.map(|part| (part * light.intensity).max(0.0)),
            inverse_range2: light.range.filter(|&range| range > 0.0).map_or(0.0, |range| 1.0 / (range * range)),
            cone,
            is_directional: (light.kind == LightKind::Directional).into(),
        }
    }

    /// The unit direction to the light, and the illuminance of a surface that faces it.
    #[inline(always)]
    pub(crate) fn arriving<S: Lanes>(&self, position: Vec3<S>) -> (Vec3<S>, Vec3<S>) {
        if self.is_directional != 0 {
            return (-Vec3::from(self.direction), self.intensity.into());
        }
        let offset = Vec3::from(self.position) - position;
        let distance2: Float<S> = offset.dot(offset).max(f32::MIN_POSITIVE);
        let to_light = offset * (1.0 / distance2.sqrt());
        let reach = distance2 * self.inverse_range2;
        let cone = (self.cone[1] - to_light.dot(self.direction) * self.cone[0]).saturate();
        (to_light, Vec3::from(self.intensity) * ((1.0 - reach * reach).saturate() * cone * cone / distance2))
    }
}
