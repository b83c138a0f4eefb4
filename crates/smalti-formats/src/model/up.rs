//! Which way is up.

use std::fmt;

use glam::DVec3;
use serde::{Deserialize, Serialize};

/// The direction that points up. It turns the camera and the light, never the model.
///
/// It prints, and serde writes it, as `x`, `y`, `z`, `-x`, `-y` or `-z`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Up {
    X,
    #[default]
    Y,
    Z,
    #[serde(rename = "-x")]
    NegativeX,
    #[serde(rename = "-y")]
    NegativeY,
    #[serde(rename = "-z")]
    NegativeZ,
}

impl Up {
    /// All six.
    pub const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::NegativeX, Self::NegativeY, Self::NegativeZ];

    /// Its name, such as `-y`.
    pub fn name(self) -> &'static str {
        ["x", "y", "z", "-x", "-y", "-z"][self as usize]
    }

    /// The unit vector.
    pub fn vector(self) -> DVec3 {
        [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z][self as usize]
    }

    /// The model's right side: +x, or +y if x is the up axis.
    pub fn right(self) -> DVec3 {
        if matches!(self, Self::X | Self::NegativeX) { DVec3::Y } else { DVec3::X }
    }

    /// The model's front: +z with y up, and -y with z up.
    pub fn front(self) -> DVec3 {
        self.right().cross(self.vector())
    }
}

impl fmt::Display for Up {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
