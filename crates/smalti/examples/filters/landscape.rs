//! A picture to filter, with deep shadows, highlights and fine detail: mountains at sunset, above a lake.

use smalti::*;

use crate::common::{noise, tone_map};
use crate::per_pixel::Paint;

const SHORE: f32 = 0.68;

pub struct Landscape;

#[shader]
impl Paint for Landscape {
    type Input = ();

    fn paint<S: Lanes>(&self, _: &(), _: [UInt<S>; 2], at: Vec2<S>) -> Vec3<S> {
        let depth = (at.y - SHORE).max(0.0);
        let ripple = (noise(Vec2::new((at.x - 0.5) * 4.0, 9.0) / (depth + 0.12) + 50.0) - 0.5) * depth * 0.16;
        let light = above_the_shore(Vec2::new(at.x + 0.3 * ripple, (at.y - SHORE).abs() + ripple));
        tone_map(depth.gt(0.0).select(light * [0.4, 0.48, 0.56] + [0.001, 0.004, 0.008], light))
    }
}

/// `at.y` is the height above the shore.
#[shader]
fn above_the_shore<S: Lanes>(at: Vec2<S>) -> Vec3<S> {
    let from_sun = ((at - [0.36, 0.27]) * [1.185, 1.0]).length();
    let halo = Vec3::from([1.0, 0.55, 0.18]) * (0.02 / (from_sun * from_sun + 0.008));
    let sky = Vec3::from([1.1, 0.42, 0.2]).mix([0.04, 0.13, 0.42], at.y.smoothstep(0.15, 0.62)) + halo;
    let cloud = rough(Vec2::new(at.x * 3.0 + 7.0, at.y * 13.0));
    let cloud_color = Vec3::from([1.2, 0.5, 0.35]).mix([0.14, 0.09, 0.17], cloud.smoothstep(0.54, 0.72)) + halo * 0.6;
    let mut light = (sky + 6.0 * (1.0 - from_sun.smoothstep(0.035, 0.04))).mix(cloud_color, cloud.smoothstep(0.5, 0.6));

    for (seed, height, haze) in [(3.0, 0.44, 0.3), (11.0, 0.3, 0.12), (23.0, 0.17, 0.04), (37.0, 0.08, 0.008)] {
        let crest = height * (0.15 + rough(Vec2::new(at.x * 3.5 + seed, seed)));
        let crags = rough(Vec2::new(at.x * 16.0 + at.y * 7.0, at.y * 11.0 + seed)).smoothstep(0.35, 0.7);
        let rock =
            Vec3::from([0.004, 0.008, 0.01]).mix(Vec3::from([0.5, 0.25, 0.16]) * (height * height + 0.03), crags);
        let mist = (Vec3::from([0.4, 0.33, 0.6]) + halo * 0.5) * haze * (1.6 - 1.3 * at.y / crest);
        light = light.mix(rock + mist, (crest - at.y).smoothstep(-0.0015, 0.0015));
    }
    light
}

/// Six octaves of noise.
#[shader]
#[inline(never)]
fn rough<S: Lanes>(at: Vec2<S>) -> Float<S> {
    let mut sum = Float::from(0.0);
    let mut frequency = 1.0;
    for _ in 0..6 {
        sum += noise(at * frequency) * (0.5 / frequency);
        frequency *= 2.0;
    }
    sum
}
