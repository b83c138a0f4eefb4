//! Keeps survey coordinates exact: positions far from zero are stored relative to a nearby origin.

use glam::{DVec3, Vec3};

use crate::context::grow;
use crate::error::Result;
use crate::limits;

/// From this far from zero on, single precision is coarser than a millimetre in a model of metres.
const FAR: f64 = 1e4;
/// How many points, at most, decide where the bulk of them lies.
const SAMPLES: usize = 1024;

#[derive(Default)]
pub struct Positions {
    pub values: Vec<[f32; 3]>,
    /// What `values` are relative to. The first points that are finite and not all zero decide it.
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
        if self.origin.is_none()
            && let Some(origin) = origin_for(points)
        {
            self.origin = Some(origin);
            self.values.iter_mut().for_each(|value| *value = (Vec3::from(*value) - origin.as_vec3()).into());
        }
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
    if low == DVec3::ZERO && high == DVec3::ZERO {
        return None;
    }
    let middle = low * 0.5 + high * 0.5;
    let size = (high - low).max_element();
    let far = |middle: f64| middle.abs() > size * if middle.abs() > FAR { 2.0 } else { 256.0 };
    let origin = middle.map(|middle| if far(middle) { middle } else { 0.0 });
    // A box that reaches far without being far may have been stretched by strays.
    let is_stretched = origin.cmpeq(DVec3::ZERO) & low.abs().max(high.abs()).cmpgt(DVec3::splat(FAR));
    Some(if is_stretched.any() { DVec3::select(is_stretched, origin_of_bulk(points), origin) } else { origin })
}

/// The same for the points without their strays: those at zero, which writers put for a point that failed, and the
/// outer eighths along each axis.
fn origin_of_bulk(points: &[[f64; 3]]) -> DVec3 {
    let real =
        points.iter().map(|&point| DVec3::from(point)).filter(|point| point.is_finite() && *point != DVec3::ZERO);
    let step = real.clone().count().div_ceil(SAMPLES);
    let mut sample: Vec<DVec3> = real.step_by(step).collect();
    let strays = (sample.len() + 3) / 8;
    let mut low = DVec3::ZERO;
    let mut high = DVec3::ZERO;
    for axis in 0..3 {
        sample.sort_unstable_by(|a, b| a[axis].total_cmp(&b[axis]));
        low[axis] = sample[strays][axis];
        high[axis] = sample[sample.len() - 1 - strays][axis];
    }
    let least_distance = FAR.max(16.0 * (high - low).max_element());
    // An origin that single precision holds keeps the strays at zero exact too.
    let rounded = |middle: f64| Some(f64::from(middle as f32)).filter(|rounded| rounded.is_finite()).unwrap_or(0.0);
    (low * 0.5 + high * 0.5).map(|middle| if middle.abs() > least_distance { rounded(middle) } else { 0.0 })
}
