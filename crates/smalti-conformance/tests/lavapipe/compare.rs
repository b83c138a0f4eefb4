//! Drawing seeded scenes with both renderers, and comparing every sample.

use fastrand::Rng;

use crate::ours;
use crate::scene::*;
use crate::theirs::Lavapipe;

/// Stencil has none.
#[derive(Clone, Copy)]
pub struct Tolerance {
    pub color: f32,
    pub depth: f32,
    /// The share of each scene's samples that may differ by more, or in stencil.
    pub outliers: f32,
}

/// Rounding in reading a colour back is the only difference.
pub const EXACT: Tolerance = Tolerance { color: 1e-6, depth: 0.0, outliers: 0.0 };
/// One step of an 8-bit channel, with that rounding.
pub const STEP: f32 = 1.001 / 255.0;

fn distance(a: [f32; 4], b: [f32; 4]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f32::total_cmp).unwrap()
}

/// Even seeds get one sample, and odd ones four.
pub fn agree(scenes: u64, tolerance: Tolerance, make: impl Fn(&mut Rng, u32) -> Scene) {
    let Some(lavapipe) = Lavapipe::get() else { return };
    let mut drawn = 0;
    let mut all = 0;
    for seed in 0..scenes {
        let samples = [1, 4][seed as usize % 2];
        let scene = make(&mut Rng::with_seed(seed), samples as u32);
        let (ours, theirs) = (ours::render(&scene).unwrap(), lavapipe.render(&scene));
        let sample = |picture: &Picture, at: usize| {
            (picture.colors[at], picture.resolved[at / samples], picture.depths[at], picture.stencils[at])
        };
        let agrees = |&at: &usize| {
            let (ours, theirs) = (sample(&ours, at), sample(&theirs, at));
            // The mean of four samples may round either way.
            let resolve = if samples > 1 { STEP } else { 0.0 };
            distance(ours.0, theirs.0) <= tolerance.color
                && distance(ours.1, theirs.1) <= tolerance.color + resolve
                && (ours.2 - theirs.2).abs() <= tolerance.depth
                && ours.3 == theirs.3
        };
        let outliers: Vec<_> = (0..ours.colors.len()).filter(|at| !agrees(at)).collect();
        if outliers.len() as f32 > tolerance.outliers * ours.colors.len() as f32 {
            let at = outliers[0];
            let pixel = (outliers[0] / samples) as u32;
            panic!(
                "seed {seed}: {} samples differ, first sample {} of pixel {}, {}\n  ours: {:?}\ntheirs: {:?}",
                outliers.len(),
                at % samples,
                pixel % SIZE[0],
                pixel / SIZE[0],
                sample(&ours, at),
                sample(&theirs, at),
            );
        }
        drawn +=
            theirs.colors.iter().filter(|&&color| distance(color, CLEAR_COLOR.map(|part| part as f32)) > 0.01).count();
        all += theirs.colors.len();
    }
    assert!(drawn > all / 20, "only {drawn} of {all} samples were drawn");
}
