//! The colours of a point cloud whose file holds measurements in their place.

use super::Color;
use crate::context::Context;

/// About this many points stand for a cloud.
const SAMPLES: usize = 1 << 12;
/// The greatest alpha that is taken for a class. LAS keeps the classes below 64 for its standard ones.
const MAX_CLASS: u32 = 64;
/// The sRGB greys of the weakest and the strongest return, which both show on black and on white.
const GREYS: [f32; 2] = [48.0, 232.0];
/// One point in so many may lie beyond each end of the greys. Reflectors return many times more than all else.
const OUTLIER_RARITY: usize = 50;

fn sample<T: Copy>(values: &[T]) -> impl Iterator<Item = T> {
    values.iter().copied().step_by((values.len() / SAMPLES) | 1)
}

/// Makes a cloud opaque if most of its alphas are so low that it would hardly show. Survey tools keep classes there.
pub fn ignore_class_codes(colors: &mut [Color], context: &Context) {
    let alphas = || sample(colors).filter(|&color| color != Color::NONE).map(|color| color.0 >> 24);
    if 2 * alphas().filter(|&alpha| alpha <= MAX_CLASS).count() <= alphas().count() {
        return;
    }
    // A `Color` holds an alpha of 0 as 1. That is merely unused, and no guess.
    if alphas().any(|alpha| alpha > 1) {
        context.warn(format_args!("most points have an alpha of {MAX_CLASS} or less, which is taken for a class code"));
    }
    colors.iter_mut().filter(|color| **color != Color::NONE).for_each(|color| color.0 |= 0xff << 24);
}

/// A grey for each intensity, whatever the scanner's scale; `None` if they are all the same.
pub fn intensity_greys(intensities: &[f32]) -> Option<Vec<Color>> {
    let mut sorted: Vec<f32> = sample(intensities).filter(|value| value.is_finite()).collect();
    sorted.sort_by(f32::total_cmp);
    let last = sorted.len().checked_sub(1)?;
    let ranges = [sorted.len() / OUTLIER_RARITY, 0].map(|skipped| (sorted[skipped], sorted[last - skipped]));
    let (low, high) = ranges.into_iter().find(|(low, high)| low < high)?;
    let [darkest, lightest] = GREYS;
    let grey = |&intensity: &f32| {
        let share = if intensity > low { ((intensity - low) / (high - low)).min(1.0) } else { 0.0 };
        let grey = (darkest + share * (lightest - darkest) + 0.5) as u8;
        Color::new([grey, grey, grey, 255])
    };
    Some(intensities.iter().map(grey).collect())
}

/// A channel of a Gaussian splat's colour, from 0 to 1, given its coefficient of the zeroth spherical harmonic.
pub fn splat_color(coefficient: f64) -> f32 {
    const ZEROTH_HARMONIC: f64 = 0.282_094_791_773_878_14;
    (0.5 + ZEROTH_HARMONIC * coefficient).clamp(0.0, 1.0) as f32
}
