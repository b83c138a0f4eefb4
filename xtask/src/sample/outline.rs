//! Closed curves in the plane. Material lies to their left: outer curves run counter-clockwise, and holes clockwise.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, dvec2};

#[derive(Clone)]
pub struct Outline {
    pub points: Vec<DVec2>,
    /// Radians that it turns about the origin for each unit of z, when it is extruded.
    pub twist: f64,
}

pub fn polar(radius: f64, angle: f64) -> DVec2 {
    DVec2::from_angle(angle) * radius
}

/// `count` points evenly around a circle, from the angle `first`.
pub fn around(radius: f64, count: u32, first: f64) -> impl Iterator<Item = DVec2> {
    (0..count).map(move |i| polar(radius, first + TAU * f64::from(i) / f64::from(count)))
}

/// Points along an arc, with both its ends.
pub fn arc(centre: DVec2, radius: f64, from: f64, to: f64, steps: u32) -> impl Iterator<Item = DVec2> {
    (0..=steps).map(move |i| centre + polar(radius, from + (to - from) * f64::from(i) / f64::from(steps)))
}

/// Enough segments for a circle to look round.
pub fn segments(radius: f64) -> u32 {
    ((radius.sqrt() * 1.8).ceil() as u32 * 4).max(16)
}

impl FromIterator<DVec2> for Outline {
    fn from_iter<I: IntoIterator<Item = DVec2>>(points: I) -> Self {
        Self { points: points.into_iter().collect(), twist: 0.0 }
    }
}

impl Outline {
    pub fn circle(radius: f64) -> Self {
        around(radius, segments(radius), 0.0).collect()
    }

    pub fn rounded_rectangle(half_size: DVec2, radius: f64) -> Self {
        let corners = [dvec2(1.0, 1.0), dvec2(-1.0, 1.0), dvec2(-1.0, -1.0), dvec2(1.0, -1.0)].into_iter().zip(0..);
        let corner = |(side, quarter): (DVec2, i32)| {
            let from = f64::from(quarter) * FRAC_PI_2;
            arc(side * (half_size - radius), radius, from, from + FRAC_PI_2, 6)
        };
        corners.flat_map(corner).collect()
    }

    /// A window between two spokes of a wheel, centred on the x axis and `angle` wide, with round corners.
    pub fn window(inner: f64, outer: f64, angle: f64, spoke_width: f64, corner: f64) -> Self {
        let half = angle / 2.0;
        let spoke = DVec2::from_angle(half);
        // The centre of a corner that touches the spoke, at this distance from the axis.
        let centre = |distance: f64| {
            let offset = spoke_width / 2.0 + corner;
            spoke * (distance * distance - offset * offset).sqrt() - spoke.perp() * offset
        };
        let (far, near) = (centre(outer - corner), centre(inner + corner));
        let mut upper: Vec<DVec2> = arc(DVec2::ZERO, outer, 0.0, far.to_angle(), 5).collect();
        upper.extend(arc(far, corner, far.to_angle(), half + FRAC_PI_2, 4).skip(1));
        upper.extend(arc(near, corner, half + FRAC_PI_2, near.to_angle() + 2.0 * FRAC_PI_2, 4));
        let lower = upper[1..].iter().rev().map(|point| dvec2(point.x, -point.y));
        upper.iter().copied().chain(lower).collect()
    }

    pub fn hole(mut self) -> Self {
        self.points.reverse();
        self
    }

    pub fn turned(mut self, angle: f64) -> Self {
        let turn = DVec2::from_angle(angle);
        self.points.iter_mut().for_each(|point| *point = turn.rotate(*point));
        self
    }

    /// The curve at height `z`, with each edge moved into the material by `inset`.
    pub fn section(&self, z: f64, inset: f64) -> Vec<DVec2> {
        let count = self.points.len();
        let turn = DVec2::from_angle(self.twist * z);
        let inward = |edge: usize| (self.points[(edge + 1) % count] - self.points[edge % count]).normalize().perp();
        let moved = |i: usize| {
            let (before, after) = (inward(i + count - 1), inward(i));
            turn.rotate(self.points[i] + (before + after) * (inset / (1.0 + before.dot(after))))
        };
        (0..count).map(moved).collect()
    }
}
