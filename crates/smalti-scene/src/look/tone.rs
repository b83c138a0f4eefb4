//! Khronos PBR Neutral: base colours come through as they are, and highlights roll off to white.

use smalti::{Float, Lanes, Vec3};

/// What a common dielectric reflects. It is taken off, so that such a surface shows its own colour.
const REFLECTION: f32 = 0.04;
/// Where compression starts.
const KNEE: f32 = 0.8 - REFLECTION;
const DESATURATION: f32 = 0.15;

/// Maps linear light that is not negative into 0 to 1.
#[inline(always)]
pub(crate) fn tone_map<S: Lanes>(light: Vec3<S>) -> Vec3<S> {
    let least = light.x.min(light.y).min(light.z).min(2.0 * REFLECTION);
    let color = light - (least - least * least * (0.25 / REFLECTION));
    let peak = greatest(color);
    let is_bright = peak.gt(KNEE);
    if !is_bright.any() {
        return color;
    }
    let new_peak = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + (1.0 - 2.0 * KNEE));
    let kept = 1.0 / (DESATURATION * (peak - new_peak) + 1.0);
    is_bright.select(Vec3::from(new_peak).mix(color * (new_peak / peak), kept), color)
}

/// The largest component.
#[inline(always)]
pub(crate) fn greatest<S: Lanes>(color: Vec3<S>) -> Float<S> {
    color.x.max(color.y).max(color.z)
}
