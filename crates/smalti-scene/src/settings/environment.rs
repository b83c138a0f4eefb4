//! The picture that image-based light comes from.

use std::fmt;
use std::sync::OnceLock;

use smalti::Texture;

use crate::Error;
use crate::error::check_setting;

/// An equirectangular panorama in linear light. Its top row is straight up.
#[derive(Clone)]
#[doc(alias = "IBL", alias = "HDRI", alias = "environment map")]
pub struct Environment {
    size: [u32; 2],
    texels: Vec<[f32; 3]>,
    /// Its prefiltered cube map, made for the first frame that it lights.
    pub(crate) prepared: OnceLock<Texture>,
}

impl Environment {
    /// Takes rows of RGB from the top. Negative values and NaN become 0, and none stays above what a half float holds.
    pub fn new(size: [u32; 2], mut texels: Vec<[f32; 3]>) -> Result<Self, Error> {
        let [width, height] = size;
        let count = texels.len();
        check_setting(
            "environment",
            count > 0 && u64::from(width) * u64::from(height) == count as u64,
            format_args!(
                "an environment of {width} x {height} cannot have {count} texels; it needs one a pixel, and at least 1"
            ),
        )?;
        for value in texels.as_flattened_mut() {
            *value = if *value > 0.0 { value.min(half::f16::MAX.to_f32()) } else { 0.0 };
        }
        Ok(Self { size, texels, prepared: OnceLock::new() })
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Its rows, from the top.
    pub fn texels(&self) -> &[[f32; 3]] {
        &self.texels
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.texels == other.texels
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").field("size", &self.size).finish_non_exhaustive()
    }
}
