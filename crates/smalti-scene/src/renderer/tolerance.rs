//! How close two surfaces of a scene must be to count as coinciding, in the view of one pass.

use smalti::DepthTolerance;

use crate::Camera;
use crate::plan::RenderPass;
use crate::scene::Magnitudes;

/// What the file's last digit, the transformation and the division by w can put between two surfaces, as a share of the
/// numbers that they work on.
const ROUNDING: f64 = 5.0 * f32::EPSILON as f64;
/// In pixels. Beyond this, real gaps would be lost for the sake of a few far vertices.
const MAX_ROUNDING: f64 = 1.0 / 16.0;

/// There is none for a scene without faces, in which nothing can coincide or hide a line.
pub(super) fn depth_tolerance(pass: &RenderPass, magnitudes: Option<Magnitudes>) -> Option<DepthTolerance> {
    let Magnitudes { min, max, coordinate } = magnitudes?;
    let Camera { near, far, lens, .. } = pass.camera;
    let intrinsics = lens.intrinsics(pass.settings.size);
    let focal_length = intrinsics.fx.min(intrinsics.fy);
    let distance = pass.camera.eye().distance(min.midpoint(max)).max(min.distance(max) / 8.0);
    let (pixel, rounded) = if lens.is_orthographic() {
        // Depth is `(far - distance) / (far - near)`, and a pixel is `1 / focal_length` wide.
        ([1.0 / (far - near), 0.0], (far - near) / 2.0 + 2.0 * coordinate)
    } else {
        // Depth plus `near / (far - near)` goes with one over the distance, and a pixel's width with the distance.
        ([near / (far - near), 1.0], 1.0 + 2.0 * coordinate / distance)
    };
    let pixel = pixel.map(|term| ((term / focal_length) as f32).min(1.0));
    Some(DepthTolerance::new(pixel, (ROUNDING * rounded * focal_length).min(MAX_ROUNDING) as f32))
}
