//! The promise that an object group can make about a mesh group.

use crate::{Float, Lanes, Mask, Vec3, Vec4};

/// Covers the rounding of two `f32` products of a matrix and a point: the shader's and ours.
const TRANSFORM_ERROR: f32 = 8e-7;
/// Covers the rounding of both divisions by w.
const DIVISION_ERROR: f32 = 5e-7;

/// A box in normalised device coordinates, one in each lane: x and y from -1 to 1 with y up, and depth from 0 to 1.
///
/// It may reach beyond those ranges. It is empty where `min` is above `max`, and a NaN promises nothing.
#[derive(Clone, Copy, Debug)]
pub struct ScreenBounds<S: Lanes> {
    /// The least x, y and depth.
    pub min: Vec3<S>,
    /// The greatest x, y and depth.
    pub max: Vec3<S>,
}

impl<S: Lanes> ScreenBounds<S> {
    /// Bounds that hold anything.
    #[inline(always)]
    #[doc(alias("unbounded"))]
    pub fn everything() -> Self {
        Self { min: f32::NEG_INFINITY.into(), max: f32::INFINITY.into() }
    }

    /// The bounds of whatever lies in a box and is transformed as `clip_from_box * position` in `f32`, rounding
    /// included. A box that reaches behind the eye gets bounds that hold anything, or nothing if it is out of view.
    #[inline(always)]
    pub fn of_box(clip_from_box: &[[f32; 4]; 4], min: Vec3<S>, max: Vec3<S>) -> Self {
        let [x, y, z, shift] = *clip_from_box;
        let x = Vec4::<S>::from(x);
        let y = Vec4::from(y);
        let z = Vec4::from(z);
        let shift = Vec4::from(shift);
        let reach = min.abs().max(max.abs());
        let error = (x.abs() * reach.x + y.abs() * reach.y + z.abs() * reach.z + shift.abs()) * TRANSFORM_ERROR;
        let xs = [x * min.x, x * max.x];
        let ys = [y * min.y, y * max.y];
        let zs = [z * min.z + shift, z * max.z + shift];

        let (mut low, mut high) = (Vec3::from(f32::INFINITY), Vec3::from(f32::NEG_INFINITY));
        let mut min_w = Float::from(f32::INFINITY);
        for corner in 0..8 {
            let clip = xs[corner & 1] + ys[corner >> 1 & 1] + zs[corner >> 2];
            let projected = clip.xyz() * (1.0 / clip.w);
            low = low.min(projected);
            high = high.max(projected);
            min_w = min_w.min(clip.w);
        }
        let size = low.abs().max(high.abs());
        let margin = (error.xyz() + size * error.w) * (1.0 / (min_w - error.w)) + size * DIVISION_ERROR;
        let (low, high) = (low - margin, high + margin);

        let in_front = min_w.gt(error.w * 2.0) & margin.dot(1.0).is_finite();
        if in_front.all() {
            return Self { min: low, max: high };
        }
        let mut max_inside = [Float::from(f32::NEG_INFINITY); 6];
        for corner in 0..8 {
            let Vec4 { x, y, z, w } = xs[corner & 1] + ys[corner >> 1 & 1] + zs[corner >> 2];
            for (max_inside, inside) in max_inside.iter_mut().zip([w + x, w - x, w + y, w - y, z, w - z]) {
                *max_inside = max_inside.max(inside);
            }
        }
        let mut outside = Mask::from(false);
        let slack = -error.dot(1.0);
        for max_inside in max_inside {
            outside |= max_inside.lt(slack);
        }
        let far = Vec3::from(outside.select(Float::from(f32::NEG_INFINITY), f32::INFINITY));
        Self { min: in_front.select(low, -far), max: in_front.select(high, far) }
    }

    /// The lanes whose bounds reach into the view.
    #[inline(always)]
    #[doc(alias("frustum_culling"))]
    pub fn is_in_view(&self) -> Mask<S> {
        let (min, max) = (self.min.max([-1.0, -1.0, 0.0]), self.max.min(1.0));
        min.x.le(max.x) & min.y.le(max.y) & min.z.le(max.z)
    }
}
