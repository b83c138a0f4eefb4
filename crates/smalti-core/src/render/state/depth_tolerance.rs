//! How far apart the depths of two surfaces that coincide may come out.

use crate::error::{Name, Result};

/// Makes the depth test tell surfaces that coincide from those that only lie close, and so ends z-fighting.
///
/// Snapping and rounding give two faces in one plane slightly different depths. With a tolerance, neighbouring opaque
/// draws that have the same one, and write the same attachments, settle each sample like this:
///
/// 1. A line shows on the face that it lies on.
/// 2. Of the faces that are parallel to the nearest one and within that error of it, a front goes before a back.
/// 3. Then the lowest [`order_key`](crate::MeshShader::order_key) wins, and then the first that was submitted. The key
///    of a vertex draw is its instance.
///
/// The error is about 1/200 of a pixel times the face's slope, plus `rounding`, and at most a quarter of a pixel.
/// Faces that lie farther apart keep their true order. The depth attachment gets the nearest depth, or one pixel more
/// under a line, so that later draws leave the line in view. No order of drawing changes the result.
///
/// Draws that are not opaque are only moved by the error: fronts nearer and backs farther, and lines a pixel nearer.
/// Points and wireframes are drawn as without a tolerance.
///
/// Groups that touch such samples are rasterised three times. If the draws do not fit the pass's memory budget, their
/// object, mesh and vertex stages may then run three times too, side effects included.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
#[doc(alias("z_fighting", "coplanar"))]
pub struct DepthTolerance {
    /// A step away from the eye that is as long as a pixel is wide changes a depth by `pixel[0] + pixel[1] * depth`.
    /// For a reversed perspective without a far plane, that is 0 and one over the focal length in pixels.
    pub pixel: [f32; 2],
    /// How far rounding may have moved two surfaces apart before the rasteriser gets them, in pixels.
    pub rounding: f32,
}

impl DepthTolerance {
    /// No face's tolerance is greater, in pixels. That is enough for one that is seen at 88 degrees.
    pub(crate) const MAX_FOR_FACES: f32 = 0.25;
    /// No line shows through a face from farther behind, in pixels. That is enough at 86 degrees.
    pub(crate) const MAX_FOR_LINES: f32 = 8.0;

    /// From its two fields.
    pub const fn new(pixel: [f32; 2], rounding: f32) -> Self {
        Self { pixel, rounding }
    }

    pub(crate) fn check(&self, name: &Name) -> Result<()> {
        let Self { pixel: [constant, relative], rounding } = *self;
        name.require([constant, relative, rounding].iter().all(|value| (0.0..=f32::MAX).contains(value)), || {
            format!(
                "the depth tolerance has a pixel of {constant} and {relative}, and a rounding of {rounding}; each must \
                 be finite and not negative"
            )
        })
    }

    /// The change in depth of a step of one pixel, at a depth of either sign.
    #[inline(always)]
    pub(crate) fn pixel_at(&self, depth: f32) -> f32 {
        depth.abs() * self.pixel[1] + self.pixel[0]
    }
}
