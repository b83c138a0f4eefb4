//! How view space falls on the picture.

use std::f64::consts::PI;

use glam::{DVec2, UVec2};

use crate::Error;
use crate::error::check_camera;

/// How view space falls on the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "projection")]
pub enum Lens {
    /// A centred pinhole with square pixels.
    Perspective {
        /// The vertical field of view in radians.
        y_fov: f64,
    },
    /// Parallel rays, centred, with square pixels.
    Orthographic {
        /// Half the view's height, in world units.
        half_height: f64,
    },
    /// A calibrated pinhole. A picture of another size shows the same view, stretched to fit.
    Calibrated {
        /// The width and height of the picture that the intrinsics are for.
        size: [u32; 2],
        /// The calibration.
        intrinsics: Intrinsics,
    },
}

/// OpenCV's camera matrix, in pixels. The centre of the top left pixel is (0, 0).
///
/// A point that is `x` to the right, `y` down and `z` ahead falls on `(fx x / z + cx, fy y / z + cy)`. For an
/// orthographic lens there is no division by `z`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Intrinsics {
    /// The horizontal focal length.
    pub fx: f64,
    /// The vertical focal length.
    pub fy: f64,
    /// The column that the view axis meets.
    pub cx: f64,
    /// The row that the view axis meets.
    pub cy: f64,
}

impl Intrinsics {
    /// From the focal lengths and the principal point.
    pub const fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Self {
        Self { fx, fy, cx, cy }
    }
}

impl Lens {
    /// Whether its rays are parallel.
    pub fn is_orthographic(&self) -> bool {
        matches!(self, Self::Orthographic { .. })
    }

    /// Its intrinsics for a picture of this width and height.
    pub fn intrinsics(&self, size: [u32; 2]) -> Intrinsics {
        let half = half_size(size);
        let centred = |focal: f64| Intrinsics { fx: focal, fy: focal, cx: half.x - 0.5, cy: half.y - 0.5 };
        match *self {
            Self::Perspective { y_fov } => centred(half.y / libm::tan(y_fov / 2.0)),
            Self::Orthographic { half_height } => centred(half.y / half_height),
            Self::Calibrated { size: own, intrinsics } if own == size => intrinsics,
            Self::Calibrated { size: own, intrinsics: Intrinsics { fx, fy, cx, cy } } => {
                let DVec2 { x, y } = half / half_size(own);
                Intrinsics { fx: fx * x, fy: fy * y, cx: (cx + 0.5) * x - 0.5, cy: (cy + 0.5) * y - 0.5 }
            }
        }
    }

    /// The intrinsics in normalised device coordinates, where y is up and the picture runs from -1 to 1.
    pub(super) fn scale_and_shift(&self, size: [u32; 2]) -> (DVec2, DVec2) {
        let Intrinsics { fx, fy, cx, cy } = self.intrinsics(size);
        let half = half_size(size);
        (DVec2::new(fx, fy) / half, DVec2::new((cx + 0.5) / half.x - 1.0, 1.0 - (cy + 0.5) / half.y))
    }

    /// Checks that its numbers are in range.
    pub fn validate(&self) -> Result<(), Error> {
        let is_positive = |value: f64| (1e-30..=1e30).contains(&value);
        match *self {
            Self::Perspective { y_fov } => {
                let degrees = y_fov.to_degrees() as f32;
                check_camera(
                    is_positive(y_fov) && y_fov < PI,
                    format_args!("the field of view is {degrees:?}; it must be between 0 and 180 degrees"),
                )
            }
            Self::Orthographic { half_height } => check_camera(
                half_height.is_normal() && half_height > 0.0,
                format_args!("half the view's height is {half_height:?}; it must be finite and above 0"),
            ),
            Self::Calibrated { size, intrinsics: Intrinsics { fx, fy, cx, cy } } => {
                check_camera(
                    !size.contains(&0),
                    format_args!("the intrinsics are for a size of {}x{}; each side must be above 0", size[0], size[1]),
                )?;
                check_camera(
                    is_positive(fx) && is_positive(fy),
                    format_args!("the focal lengths are {fx:?} and {fy:?}; they must be above 0 and below 1e30"),
                )?;
                check_camera(
                    cx.abs() < 1e30 && cy.abs() < 1e30,
                    format_args!("the principal point is {cx:?},{cy:?}; it must be within 1e30 pixels"),
                )
            }
        }
    }
}

fn half_size(size: [u32; 2]) -> DVec2 {
    UVec2::from(size).as_dvec2() / 2.0
}
