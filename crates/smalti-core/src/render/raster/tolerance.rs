//! The error of a triangle's depths, for draws with a [`DepthTolerance`].
//!
//! Snapping moves a corner by up to half a sub-pixel along each axis, and leaves its depth. That takes it off the true
//! plane by up to half the plane's slope, `|dz/dx| + |dz/dy|` for each sub-pixel. A sample's depth is a weighted mean of
//! the corners', so it is off by no more. Two triangles in one plane thus differ by at most the slope, plus what
//! rounding did before.

use super::SUBPIXELS;
use crate::{DepthTolerance, Float, Lanes};

/// In sub-pixels. What exceeds 1 is for thin triangles, whose own slope snapping has changed.
const SNAP_ERROR: f32 = 1.25;

/// A triangle's tolerance as a function of its slope and its nearest depth. The default gives 0.
#[derive(Clone, Copy, Default)]
pub(crate) struct ToleranceTerms {
    per_slope: f32,
    rounding: f32,
    pixel: [f32; 2],
}

impl ToleranceTerms {
    /// Gives infinity, so that every covered sample counts as a near tie.
    pub const UNBOUNDED: Self = Self { per_slope: 0.0, rounding: 1.0, pixel: [f32::INFINITY, 0.0] };

    pub fn new(&DepthTolerance { pixel, rounding }: &DepthTolerance) -> Self {
        Self { per_slope: SNAP_ERROR + rounding * SUBPIXELS, rounding, pixel }
    }

    #[inline(always)]
    pub fn tolerance<S: Lanes>(&self, slope: Float<S>, nearest: Float<S>) -> Float<S> {
        let pixel = self.pixel_at(nearest);
        (slope * self.per_slope + pixel * self.rounding).min(pixel * DepthTolerance::MAX_FOR_FACES)
    }

    #[inline(always)]
    pub fn pixel_at<S: Lanes>(&self, depth: Float<S>) -> Float<S> {
        depth.abs() * self.pixel[1] + self.pixel[0]
    }

    /// One triangle's tolerance, without the upper limit.
    pub fn error(&self, slope: f32, nearest: f32) -> f32 {
        slope * self.per_slope + (nearest.abs() * self.pixel[1] + self.pixel[0]) * self.rounding
    }
}
