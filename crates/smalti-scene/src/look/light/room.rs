//! The built-in environment: a grey room with four soft boxes, as a formula, so that it needs no preparing.
//!
//! It is fixed to the camera. A sharp reflection shows each box as a rectangle; a rough one shows the GGX lobe around
//! its centre. Both carry the same power, so any mixture of them does too.

use std::f32::consts::FRAC_1_PI;

use smalti::{Float, Lanes, Vec3, shader};

/// Tilted as if the camera looked a little down.
const UP: [f32; 3] = [0.0, 0.96, 0.28];
const FLOOR: f32 = 0.2;
const WALLS: f32 = 0.335;
/// The room gets brighter in this direction, so that a flat mirror is not one flat tone.
const GLOW: [f32; 3] = [-0.06, 0.097, 0.08];
/// The cosine over which a box sinks below a surface's horizon.
const SETTING: f32 = 0.4;

struct SoftBox {
    /// The unit direction to it, and those of its width and its height.
    axes: [[f32; 3]; 3],
    /// The sines of half the angles that it spans.
    half_size: [f32; 2],
    radiance: [f32; 3],
}

const BOXES: [SoftBox; 4] = [
    // The key light, in front, above and to the left.
    SoftBox {
        axes: [[-0.48, 0.6, 0.64], [0.8, 0.0, 0.6], [0.36, 0.8, -0.48]],
        half_size: [0.3, 0.22],
        radiance: [6.1, 5.95, 5.7],
    },
    // A tall fill light on the right.
    SoftBox {
        axes: [[0.8, 0.0, 0.6], [0.6, 0.0, -0.8], [0.0, 1.0, 0.0]],
        half_size: [0.13, 0.4],
        radiance: [2.2, 2.3, 2.45],
    },
    // Overhead and behind: it gives top faces their gleam.
    SoftBox {
        axes: [[0.0, 0.96, -0.28], [1.0, 0.0, 0.0], [0.0, 0.28, 0.96]],
        half_size: [0.42, 0.16],
        radiance: [2.65; 3],
    },
    // A strip behind on the left, for the outline.
    SoftBox {
        axes: [[-0.8, 0.0, -0.6], [0.6, 0.0, -0.8], [0.0, 1.0, 0.0]],
        half_size: [0.12, 0.4],
        radiance: [2.65; 3],
    },
];

/// The room in a unit direction of view space, blurred as a surface of this roughness reflects it.
#[shader]
#[inline(never)]
pub(super) fn radiance<S: Lanes>(direction: Vec3<S>, roughness: Float<S>) -> Vec3<S> {
    let alpha = roughness * roughness;
    let height = direction.dot(UP);
    let blur = (alpha * (2.0 - alpha)).max(0.03);
    let above = 0.5 + 0.5 * height / (height * height).mix(1.0, blur * blur).sqrt();
    let mut sum = Vec3::from(FLOOR + (WALLS - FLOOR) * above + direction.dot(GLOW) * (1.0 - alpha * (1.0 / 3.0)));
    let wideness = alpha.smoothstep(0.02, 0.2);
    let sharpness = 1.0 / (0.03 + 3.0 * alpha);
    let has_rectangles = wideness.lt(1.0).any();
    for light in &BOXES {
        let mut share = light.lobe(direction, alpha);
        if has_rectangles {
            share += (light.rectangle(direction, sharpness) - share) * (1.0 - wideness);
        }
        sum += Vec3::from(light.radiance) * share;
    }
    sum
}

/// [`radiance`] at a roughness of 1, where the lobe is a cosine.
#[shader]
#[inline(never)]
pub(super) fn diffuse<S: Lanes>(normal: Vec3<S>) -> Vec3<S> {
    let mut sum = Vec3::from(FLOOR + (WALLS - FLOOR) * (0.5 + 0.5 * normal.dot(UP)) + normal.dot(GLOW) * (2.0 / 3.0));
    for light in &BOXES {
        sum +=
            Vec3::from(light.radiance) * (above_horizon(normal.dot(light.axes[0])) * (light.solid_angle() * FRAC_1_PI));
    }
    sum
}

impl SoftBox {
    #[inline(always)]
    fn solid_angle(&self) -> f32 {
        4.0 * self.half_size[0] * self.half_size[1]
    }

    #[inline(always)]
    fn rectangle<S: Lanes>(&self, direction: Vec3<S>, sharpness: Float<S>) -> Float<S> {
        let mut inside = direction.dot(self.axes[0]).gt(0.0).select(Float::from(1.0), 0.0);
        for axis in 0..2 {
            let offset = direction.dot(self.axes[axis + 1]);
            inside *=
                step((offset + self.half_size[axis]) * sharpness) - step((offset - self.half_size[axis]) * sharpness);
        }
        inside
    }

    #[inline(always)]
    fn lobe<S: Lanes>(&self, direction: Vec3<S>, alpha: Float<S>) -> Float<S> {
        let cosine = above_horizon(direction.dot(self.axes[0]));
        // The box's own size widens the lobe.
        let alpha2 = (alpha * alpha).mix(1.0, 0.06 * self.solid_angle());
        let spread = 1.0 + (alpha2 - 1.0) * (0.5 + 0.5 * cosine);
        // A fit to the factor that makes the lobe's integral 1.
        let scale = 1.03 + 0.47 * alpha + 2.5 * alpha2;
        (0.25 * FRAC_1_PI * self.solid_angle()) * scale * alpha2 * cosine / (spread * spread)
    }
}

/// The cosine where it is positive, without a kink at 0.
#[inline(always)]
fn above_horizon<S: Lanes>(cosine: Float<S>) -> Float<S> {
    let sinking = (SETTING - cosine.abs()).max(0.0);
    cosine.max(0.0) + sinking * sinking * (0.25 / SETTING)
}

/// Rises smoothly from 0 at -0.5 to 1 at 0.5.
#[inline(always)]
fn step<S: Lanes>(x: Float<S>) -> Float<S> {
    let t = (x + 0.5).saturate();
    t * t * (3.0 - 2.0 * t)
}
