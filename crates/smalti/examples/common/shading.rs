//! Small functions for shaders.

use std::f32::consts::TAU;

use smalti::{Float, Lanes, UInt, Vec2, Vec3, shader};

/// Scrambles the bits of a number.
#[inline(always)]
pub fn hash<S: Lanes>(seed: UInt<S>) -> UInt<S> {
    let mixed = (seed + 1) * 0x9e37_79b1;
    let mixed = (mixed ^ mixed >> 15) * 0x85eb_ca6b;
    (mixed ^ mixed >> 13) * 0xc2b2_ae35
}

/// The `nth` random number of a seed, from 0 to 1.
#[inline(always)]
pub fn random<S: Lanes>(seed: UInt<S>, nth: u32) -> Float<S> {
    (hash(seed * 16 + nth) >> 8).to_int().to_float() * (1.0 / 16_777_216.0)
}

/// Smooth noise from 0 to 1, whose features are about 1 wide.
#[shader]
#[inline(never)]
pub fn noise<S: Lanes>(point: Vec2<S>) -> Float<S> {
    let cell = (point.x.floor() + point.y.floor() * 1021.0).to_int().to_uint();
    let across = point.x.fract().smoothstep(0.0, 1.0);
    let down = point.y.fract().smoothstep(0.0, 1.0);
    let top = random(cell, 0).mix(random(cell + 1, 0), across);
    top.mix(random(cell + 1021, 0).mix(random(cell + 1022, 0), across), down)
}

/// [`hue`](super::hue) for lanes.
#[shader]
#[inline(never)]
pub fn rainbow<S: Lanes>(turn: Float<S>) -> Vec3<S> {
    let wave = (Vec3::from(turn) - [0.0, 1.0 / 3.0, 2.0 / 3.0]).map(|phase| 0.5 + 0.5 * (phase * TAU).cos());
    wave * wave
}

/// Brings light of any strength into the range from 0 to 1.
#[shader]
#[inline(never)]
pub fn tone_map<S: Lanes>(light: Vec3<S>) -> Vec3<S> {
    light.map(|channel| 1.0 - (-channel).exp())
}

/// The light that a surface of this colour gives off.
#[inline(always)]
pub fn glow<S: Lanes>(color: Vec3<S>) -> Vec3<S> {
    (color - 1.0).max(0.0)
}

/// What a glossy surface reflects toward the eye, from a warm sun and a blue sky.
#[shader]
#[inline(never)]
pub fn daylight<S: Lanes>(color: Vec3<S>, normal: Vec3<S>, toward_eye: Vec3<S>) -> Vec3<S> {
    let toward_sun = Vec3::from([-0.55, 0.7, 0.45]);
    let highlight = normal.dot((toward_sun + toward_eye).normalize()).max(0.0).pow(60.0);
    let sun = (color + 0.4 * highlight) * normal.dot(toward_sun).max(0.0) * [2.2, 1.95, 1.6];
    sun + color * Vec3::from([0.1, 0.08, 0.07]).mix([0.3, 0.4, 0.6], 0.5 + 0.5 * normal.y)
}
