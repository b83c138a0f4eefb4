//! Keeps survey coordinates exact: positions far from zero are stored relative to a nearby origin.

use glam::DVec3;

use crate::context::grow;
use crate::error::Result;
use crate::limits;

#[derive(Default)]
pub struct Positions {
    pub values: Vec<[f32; 3]>,
    /// What `values` are relative to. The first finite points decide it.
    origin: Option<DVec3>,
}

impl Positions {
    pub fn origin(&self) -> DVec3 {
        self.origin.unwrap_or_default()
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn extend(&mut self, points: &[[f64; 3]]) -> Result<()> {
        limits::check((self.len() + points.len()) as u64, limits::VERTICES, "vertices")?;
        grow(&mut self.values, points.len())?;
        self.origin = self.origin.or_else(|| origin_for(points));
        let origin = self.origin();
        self.values.extend(points.iter().map(|&point| (DVec3::from(point) - origin).as_vec3().to_array()));
        Ok(())
    }
}

impl From<Vec<[f32; 3]>> for Positions {
    fn from(values: Vec<[f32; 3]>) -> Self {
        Self { values, origin: Some(DVec3::ZERO) }
    }
}

/// Zero along each axis on which single precision serves, else the middle of the points.
fn origin_for(points: &[[f64; 3]]) -> Option<DVec3> {
    let finite = points.iter().map(|&point| DVec3::from(point)).filter(|point| point.is_finite());
    let (low, high) = finite.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let middle = low * 0.5 + high * 0.5;
    let size = (high - low).max_element();
    let far = |middle: f64| middle.abs() > size * if middle.abs() > 1e4 { 2.0 } else { 256.0 };
    Some(middle.map(|middle| if far(middle) { middle } else { 0.0 }))
}
