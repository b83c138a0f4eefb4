//! The directions from which a model is seen.

use std::str::FromStr;

use glam::DMat3;
use smalti_formats::Up;

use crate::Error;

/// The direction from which a model is seen. As text it is a name, such as `front`, or `AZIMUTH,ELEVATION`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Degrees around the up axis, from the front (0) toward the right (90).
    pub azimuth: f64,
    /// Degrees above the horizon.
    pub elevation: f64,
}

impl View {
    /// From the front, the right and above.
    pub const ISO: Self = Self::new(35.0, 25.0);
    /// From [`Up::front`].
    pub const FRONT: Self = Self::new(0.0, 0.0);
    /// From behind.
    pub const BACK: Self = Self::new(180.0, 0.0);
    /// From the left.
    pub const LEFT: Self = Self::new(-90.0, 0.0);
    /// From [`Up::right`].
    pub const RIGHT: Self = Self::new(90.0, 0.0);
    /// From above, with the front at the bottom of the picture.
    pub const TOP: Self = Self::new(0.0, 90.0);
    /// From below, with the front at the top of the picture.
    pub const BOTTOM: Self = Self::new(0.0, -90.0);

    const NAMED: [(&str, Self); 7] = [
        ("iso", Self::ISO),
        ("front", Self::FRONT),
        ("back", Self::BACK),
        ("left", Self::LEFT),
        ("right", Self::RIGHT),
        ("top", Self::TOP),
        ("bottom", Self::BOTTOM),
    ];

    /// A view by its angles in degrees.
    pub const fn new(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth, elevation }
    }

    /// Its name, if it has one.
    pub fn name(self) -> Option<&'static str> {
        Self::NAMED.iter().find(|(_, view)| *view == self).map(|(name, _)| *name)
    }

    /// The axes of view space, in world space.
    pub(super) fn axes(self, up: Up) -> DMat3 {
        let (sin_turn, cos_turn) = sin_cos(self.azimuth);
        let (sin_rise, cos_rise) = sin_cos(self.elevation);
        let right = cos_turn * up.right() - sin_turn * up.front();
        let back = cos_rise * (cos_turn * up.front() + sin_turn * up.right()) + sin_rise * up.vector();
        DMat3::from_cols(right, back.cross(right), back)
    }
}

impl FromStr for View {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let angle = |text: &str| text.trim().parse().ok().filter(|angle: &f64| angle.is_finite());
        let angles = || text.split_once(',').and_then(|(turn, rise)| Some(Self::new(angle(turn)?, angle(rise)?)));
        let named = Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
        named.map(|(_, view)| *view).or_else(angles).ok_or_else(|| {
            let names = Self::NAMED.map(|(name, _)| name).join(", ");
            Error::setting("view", format!("a view is {names}, or AZIMUTH,ELEVATION in degrees, not {text:?}"))
        })
    }
}

/// Exact at multiples of 90 degrees, so that a face seen edge on covers nothing.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = libm::fmod(degrees, 360.0);
    let quarters = libm::round(degrees / 90.0);
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarters).to_radians());
    [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)][(quarters as i32 & 3) as usize]
}
