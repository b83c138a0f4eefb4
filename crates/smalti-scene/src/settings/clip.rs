//! Cutting a model open.

use glam::{DVec3, DVec4};
use serde::{Deserialize, Serialize};
use smalti_formats::Bounds;

/// Up to three planes across the world's axes, each at a share of the model's box. The backs of triangles are drawn
/// while any is on, and the cut is not capped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
#[doc(alias = "section", alias = "clipping planes")]
pub struct Clip {
    /// Keep only this share of the model along x, from the low end; or, if it is negative, from the high end.
    pub x: Option<f64>,
    /// The same along y.
    pub y: Option<f64>,
    /// The same along z.
    pub z: Option<f64>,
}

impl Clip {
    pub(crate) fn shares(&self) -> [Option<f64>; 3] {
        [self.x, self.y, self.z]
    }

    pub(crate) fn is_on(&self) -> bool {
        self.shares() != [None; 3]
    }

    /// Planes in world space that are positive on the side that is kept. One that cuts nothing is so everywhere.
    pub(crate) fn planes(&self, bounds: Option<Bounds>) -> [DVec4; 3] {
        [0, 1, 2].map(|axis| match self.shares()[axis].zip(bounds) {
            Some((share, Bounds { min, max })) if share.abs() < 1.0 && min[axis] < max[axis] => {
                let place = if share > 0.0 { min[axis] } else { max[axis] } + share * (max[axis] - min[axis]);
                (-DVec3::AXES[axis]).extend(place) * share.signum()
            }
            _ => DVec4::W,
        })
    }
}
