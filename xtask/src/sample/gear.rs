//! Helical gears with involute teeth, and how to turn them so that they mesh.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, dvec2};

use super::outline::{Outline, polar};

const PRESSURE_ANGLE: f64 = 22.5 * PI / 180.0;
/// In modules: the play along the pitch circle that each gear leaves, and a tooth's reach beyond and within it.
const BACKLASH: f64 = 0.02;
const ADDENDUM: f64 = 0.95;
const DEDENDUM: f64 = 1.2;

/// At z = 0 and unturned, a gear has a tooth on the x axis; a ring gear has a gap there.
#[derive(Clone, Copy)]
pub struct Gear {
    pub teeth: u32,
    pub module: f64,
    /// The tangent of the helix angle. Gears that mesh have opposite signs, but a ring has its planets'.
    pub helix: f64,
}

impl Gear {
    pub fn pitch_radius(self) -> f64 {
        self.module * f64::from(self.teeth) / 2.0
    }

    pub fn outline(self) -> Outline {
        self.toothed(DEDENDUM, ADDENDUM, -BACKLASH)
    }

    /// The toothed hole of a ring gear: its gaps have the shape of an ordinary gear's teeth.
    pub fn ring_outline(self) -> Outline {
        self.toothed(ADDENDUM - 0.1, DEDENDUM - 0.05, BACKLASH).hole()
    }

    /// The angle of `other`, which lies in `direction` from this gear, when this one is at `angle`.
    pub fn drives(self, angle: f64, other: Self, direction: f64) -> f64 {
        direction + PI - PI / f64::from(other.teeth) + (direction - angle) * self.ratio(other)
    }

    /// The angle of `ring`, from whose centre this gear lies in `direction`, when this one is at `angle`.
    pub fn drives_ring(self, angle: f64, ring: Self, direction: f64) -> f64 {
        direction + (angle - direction) * self.ratio(ring)
    }

    fn ratio(self, other: Self) -> f64 {
        f64::from(self.teeth) / f64::from(other.teeth)
    }

    fn toothed(self, within: f64, beyond: f64, thicker: f64) -> Outline {
        let pitch = self.pitch_radius();
        let root = pitch - within * self.module;
        let tip = pitch + beyond * self.module;
        let base = pitch * DVec2::from_angle(PRESSURE_ANGLE).x;
        // How far a string that unwinds from the base circle has turned its end, on reaching `radius`.
        let involute = |radius: f64| {
            let unwound = (radius * radius - base * base).max(0.0).sqrt() / base;
            unwound - dvec2(1.0, unwound).to_angle()
        };
        let half_at_base = (PI / 2.0 + thicker) / f64::from(self.teeth) + involute(pitch);

        let start = root.max(base);
        // The more teeth a gear has, the straighter their flanks are.
        let steps = if self.teeth < 40 { 3 } else { 2 };
        let radii = (0..=steps).map(|step| start + (tip - start) * f64::from(step) / f64::from(steps));
        let below_base = (root < base - 0.1 * self.module).then_some(root);
        let flank: Vec<(f64, f64)> =
            below_base.into_iter().chain(radii).map(|r| (r, half_at_base - involute(r))).collect();

        let mut points = Vec::new();
        for middle in (0..self.teeth).map(|tooth| TAU * f64::from(tooth) / f64::from(self.teeth)) {
            points.extend(flank.iter().map(|&(radius, half)| polar(radius, middle - half)));
            points.extend(flank.iter().rev().map(|&(radius, half)| polar(radius, middle + half)));
        }
        Outline { points, twist: self.helix / pitch }
    }
}
