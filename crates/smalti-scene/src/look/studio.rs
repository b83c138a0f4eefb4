//! `studio`: three soft lights that follow the camera, on a satin surface.
//!
//! Faces that meet at an edge get different tones from any usual view, and no face is white or black. The outline is
//! neither, so it shows on light and on dark pages.

use smalti::{Lanes, Vec3};

use crate::Color;

/// The colour of a surface whose file gave none.
pub(crate) const CLAY: Color = Color([0xb9, 0xc2, 0xcf, 0xff]);

/// Unit directions to the lights, in view space.
const KEY: [f32; 3] = [-0.48, 0.64, 0.6];
const FILL: [f32; 3] = [0.8, 0.0, 0.6];
const RIM: [f32; 3] = [0.6, 0.48, -0.64];
/// Halfway between the key light and the viewer.
const HIGHLIGHT: [f32; 3] = [-0.268, 0.358, 0.894];

/// The light that a surface sends to the viewer. `normal` is a unit vector in view space, on the side that is seen.
#[inline(always)]
pub(crate) fn studio<S: Lanes>(base_color: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    // The key light is wide, so it wraps a little around the form.
    let key = ((normal.dot(KEY) + 0.3) * (1.0 / 1.3)).max(0.0);
    let fill = normal.dot(FILL).max(0.0);
    let rim = normal.dot(RIM).max(0.0);
    let light = Vec3::from([1.02, 0.99, 0.93]) * (key * key)
        + Vec3::from([0.16, 0.18, 0.21]) * fill
        + (0.15 + 0.03 * normal.y + 0.25 * rim);
    let mut gloss = normal.dot(HIGHLIGHT).max(0.0);
    for _ in 0..5 {
        gloss *= gloss;
    }
    // A faint reflection of the same lights keeps the form of a black part.
    base_color * light + (0.026 + 0.07 * gloss + 0.022 * key + 0.03 * rim)
}
