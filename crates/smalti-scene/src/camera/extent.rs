//! A box along the axes, in double precision.

use glam::{BVec3, DAffine3, DVec3};
use rayon::prelude::*;

/// A box along the axes, around finite points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extent {
    pub min: DVec3,
    pub max: DVec3,
}

impl Extent {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(jobs: impl ParallelIterator<Item: Iterator<Item = DVec3>>) -> Self {
        jobs.map(Self::around).reduce(|| Self::EMPTY, Self::union)
    }

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    pub fn with(self, point: DVec3) -> Self {
        if point.is_finite() { Self { min: self.min.min(point), max: self.max.max(point) } } else { self }
    }

    pub fn union(self, other: Self) -> Self {
        self.with(other.min).with(other.max)
    }

    pub fn is_empty(&self) -> bool {
        self.min.x > self.max.x
    }

    pub fn center(&self) -> DVec3 {
        self.min / 2.0 + self.max / 2.0
    }

    pub fn half_size(&self) -> DVec3 {
        self.max / 2.0 - self.min / 2.0
    }

    /// Half its diagonal; 0 if it is empty.
    pub fn radius(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.half_size().length() }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && self.max.cmpge(other.max).all()
    }

    /// How far apart the two are along the axis that separates them most; 0 or less if they touch.
    pub fn gap(&self, other: &Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max_element()
    }

    pub fn corners(self) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |i| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min))
    }

    /// The box around its transformed corners.
    pub fn transformed(self, transform: &DAffine3) -> Self {
        Self::around(self.corners().map(|corner| transform.transform_point3(corner)))
    }
}
