//! The angle up to which the normals that a scene makes are smoothed.

use smalti_formats::DEFAULT_CREASE_DEGREES;

use crate::Error;
use crate::error::check_setting;

/// Faces that meet at more than this angle keep a sharp edge. At 0 all faces are flat. The default is 35 degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "smoothing angle", alias = "feature angle")]
pub struct CreaseAngle(f32);

// It is never NaN.
impl Eq for CreaseAngle {}

impl CreaseAngle {
    /// An angle of 0 to 180 degrees.
    pub fn from_degrees(degrees: f32) -> Result<Self, Error> {
        check_setting(
            "crease_angle",
            (0.0..=180.0).contains(&degrees),
            format_args!("the crease angle is {degrees}; it must be 0 to 180 degrees"),
        )?;
        Ok(Self(degrees))
    }

    /// The angle in degrees.
    pub fn degrees(self) -> f32 {
        self.0
    }
}

impl Default for CreaseAngle {
    fn default() -> Self {
        Self(DEFAULT_CREASE_DEGREES)
    }
}
