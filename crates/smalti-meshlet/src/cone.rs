//! Normal cones.
//!
//! Let every unit normal `n` lie within an angle θ of `axis`, and let `apex` lie behind every triangle's plane. If the
//! line of sight `apex - eye` lies within 90° - θ of `axis`, then `n · (apex - eye) > 0`, and so `n · (p - eye) > 0`
//! for each corner `p`: the eye is behind every triangle. That holds for any axis, so the search for the best one need
//! not be exact. Only θ and the apex, which are measured afterwards, need margins for rounding.

use glam::{DVec3, Vec3};

use crate::{Options, bounds::Aabb};

/// The eyes that see only the backs of a meshlet's triangles; counter-clockwise is the front.
///
/// They are those with `dot(apex - eye, axis) > cutoff * length(apex - eye)`. For an eye at infinity that looks along
/// the unit vector `direction`, this is `dot(direction, axis) > cutoff`. The cutoff has room for the rounding of either
/// test in `f32`. Triangles without area have no back, and play no part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias("NormalCone"))]
pub struct Cone {
    /// A point behind every triangle.
    pub apex: [f32; 3],
    /// The unit vector in the middle of the normals.
    pub axis: [f32; 3],
    /// The sine of the widest angle between the axis and a normal.
    pub cutoff: f32,
}

impl Cone {
    /// The cone that holds no eye, for a meshlet whose normals spread too far.
    pub const NONE: Self = Self { apex: [0.0; 3], axis: [0.0; 3], cutoff: 1.0 };

    /// Whether it holds any eye.
    pub fn is_usable(&self) -> bool {
        self.cutoff < 1.0
    }

    /// Whether `eye` is sure to see only backs.
    pub fn faces_away_from(&self, eye: [f32; 3]) -> bool {
        self.holds(Vec3::from(self.apex).as_dvec3() - Vec3::from(eye).as_dvec3())
    }

    /// Whether an eye at infinity that looks along `direction`, of any length, is sure to see only backs.
    pub fn faces_away_along(&self, direction: [f32; 3]) -> bool {
        self.holds(Vec3::from(direction).as_dvec3())
    }

    fn holds(&self, view_direction: DVec3) -> bool {
        view_direction.dot(Vec3::from(self.axis).as_dvec3())
            > f64::from(self.cutoff) * view_direction.length_squared().sqrt()
    }
}

/// Bounds the error of a cosine: that of the normal (2^-22), of the axis' length and of an `f32` dot product.
const COSINE_ERROR: f32 = 1e-6;
/// Room for the rounding of the cutoff and of the caller's test.
const TEST_ERROR: f32 = 4e-6;
/// A wider cone than this holds under a ten-thousandth of all directions, and its apex is far away.
const MIN_COSINE: f32 = 0.02;
/// An `f64` cross product errs by under 2^-51 of its edges' product. While the sine between the edges is over 2^-28,
/// the normal is therefore right to 2^-23.
const MIN_SINE_SQUARED: f64 = 1.0 / (1u64 << 56) as f64;
/// Beyond this size, a plane's distance could overflow `f32`.
const MAX_RADIUS: f64 = 1e36;
/// How often the search may widen the cap. After that, its axis is taken as it is.
const MAX_STEPS: usize = 16;
const LANES: usize = 8;

/// The planes of one meshlet's triangles, laid out so that loops over them vectorise.
pub(crate) struct TrianglePlanes {
    normals: [[f32; Options::LIMIT]; 3],
    /// How far the box's centre lies in front of each plane.
    heights: [f32; Options::LIMIT],
    /// Each normal's cosine to the axis that was last tried.
    cosines: [f32; Options::LIMIT],
    /// The number of planes, rounded up to a multiple of `LANES`; the padding repeats the first plane.
    count: usize,
}

impl TrianglePlanes {
    pub fn new() -> Self {
        let zeros = [0.0; Options::LIMIT];
        Self { normals: [zeros; 3], heights: zeros, cosines: zeros, count: 0 }
    }

    /// The narrowest cone of `triangles`, whose corners are among `points` and inside `aabb`.
    pub fn cone(&mut self, points: &[DVec3; Options::LIMIT], triangles: &[[u8; 3]], aabb: Aabb) -> Cone {
        let centre = aabb.centre().as_dvec3();
        let radius = aabb.half_size().as_dvec3().length();
        if radius > MAX_RADIUS || !self.load(points, triangles, centre) {
            return Cone::NONE;
        }
        // The axis, and cos θ. The test needs cos(90° - θ), which is sin θ.
        let Some((axis, cosine)) = self.narrowest() else { return Cone::NONE };
        let cosine = f64::from(cosine - COSINE_ERROR);
        let cutoff = (1.0 - cosine * cosine).sqrt() as f32 + TEST_ERROR;

        // Each step back along the axis gains at least `cosine` on every plane. The margin covers the error of a
        // normal over the distance from corner to apex, that of the quotients, and the apex's own rounding.
        let depth = f64::from(self.depth_behind_all());
        let margin = 2e-6 * (radius + depth.abs()) + 2e-7 * centre.length() + f64::from(f32::MIN_POSITIVE);
        let apex = (centre - axis.as_dvec3() * (depth + margin / cosine)).as_vec3();
        if apex.is_finite() { Cone { apex: apex.into(), axis: axis.into(), cutoff } } else { Cone::NONE }
    }

    /// Computes the triangles' planes. Returns false if there is none, or a sliver whose normal cannot be trusted.
    fn load(&mut self, points: &[DVec3; Options::LIMIT], triangles: &[[u8; 3]], centre: DVec3) -> bool {
        let mut count = 0;
        for &[a, b, c] in triangles {
            let a = points[usize::from(a)];
            let ab = points[usize::from(b)] - a;
            let ac = points[usize::from(c)] - a;
            let cross = ab.cross(ac);
            let length_squared = cross.length_squared();
            if length_squared <= MIN_SINE_SQUARED * ab.length_squared() * ac.length_squared() {
                if cross == DVec3::ZERO {
                    continue;
                }
                return false;
            }
            let normal = cross * (1.0 / length_squared.sqrt());
            self.set(count, normal.as_vec3(), normal.dot(centre - a) as f32);
            count += 1;
        }
        self.count = count.next_multiple_of(LANES);
        for padding in count..self.count {
            self.set(padding, self.normal(0), self.heights[0]);
        }
        count > 0
    }

    #[inline]
    fn set(&mut self, plane: usize, normal: Vec3, height: f32) {
        let [x, y, z] = &mut self.normals;
        x[plane] = normal.x;
        y[plane] = normal.y;
        z[plane] = normal.z;
        self.heights[plane] = height;
    }

    fn normal(&self, plane: usize) -> Vec3 {
        Vec3::from(self.normals.each_ref().map(|values| values[plane]))
    }

    /// The axis and cosine of the smallest spherical cap around the normals; `None` if that is too wide to use.
    ///
    /// At most three normals on its rim determine a cap. Each step finds the normal farthest from the axis, and if that
    /// lies outside, fits a cap around it and the old rim. The cap only widens, so no rim comes back.
    fn narrowest(&mut self) -> Option<(Vec3, f32)> {
        let mut cap = SphericalCap::around(self.normal(0).as_dvec3());
        for step in 0.. {
            let axis = cap.axis.as_vec3();
            let cosine = self.min_cosine(axis);
            if cosine >= cap.cosine as f32 - COSINE_ERROR || step == MAX_STEPS {
                return (cosine >= MIN_COSINE).then_some((axis, cosine));
            }
            let farthest = self.cosines.iter().position(|&other| other == cosine)?;
            cap = cap.grown(self.normal(farthest).as_dvec3())?;
        }
        None
    }

    /// Fills `cosines` for `axis`, and returns the least.
    fn min_cosine(&mut self, axis: Vec3) -> f32 {
        let [x, y, z] = &self.normals;
        let cosines = &mut self.cosines[..self.count];
        for (i, cosine) in cosines.iter_mut().enumerate() {
            *cosine = x[i] * axis.x + y[i] * axis.y + z[i] * axis.z;
        }
        minimum(cosines)
    }

    /// How far back along the axis from the centre a point must go to be behind every plane. Overwrites `heights`.
    ///
    /// The point `centre - t * axis` lies `height - t * cosine` in front of a plane. Every cosine is positive, so `t`
    /// is the greatest `height / cosine`.
    fn depth_behind_all(&mut self) -> f32 {
        let heights = &mut self.heights[..self.count];
        for (height, cosine) in heights.iter_mut().zip(&self.cosines) {
            *height /= -cosine;
        }
        -minimum(heights)
    }
}

/// The minimum of a whole number of `LANES`, with a running minimum for each lane so that it vectorises.
fn minimum(values: &[f32]) -> f32 {
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let mut lanes = [f32::INFINITY; LANES];
    for batch in values.as_chunks::<LANES>().0 {
        lanes = std::array::from_fn(|lane| lesser(lanes[lane], batch[lane]));
    }
    lanes.into_iter().fold(f32::INFINITY, lesser)
}

/// The smallest cap of the unit sphere around the one to three normals on its rim. With fewer than three, one repeats.
struct SphericalCap {
    axis: DVec3,
    cosine: f64,
    rim: [DVec3; 3],
}

impl SphericalCap {
    fn around(normal: DVec3) -> Self {
        Self { axis: normal, cosine: 1.0, rim: [normal; 3] }
    }

    /// The least cap around the rim and `outside`, which is on the new rim; none if that is too wide to use.
    fn grown(&self, outside: DVec3) -> Option<Self> {
        let mut best = Self { cosine: MIN_COSINE.into(), ..Self::around(DVec3::ZERO) };
        // Each candidate axis is measured against all four normals, so even a degenerate one gives a valid cap.
        let mut consider = |direction: DVec3, rim: [DVec3; 3]| {
            let min_dot = self.rim.iter().map(|n| n.dot(direction)).fold(outside.dot(direction), f64::min);
            let length = direction.length_squared().sqrt();
            if min_dot > best.cosine * length {
                best = Self { axis: direction / length, cosine: min_dot / length, rim };
            }
        };
        for i in 0..3 {
            let (a, b) = (self.rim[i], self.rim[(i + 1) % 3]);
            // With two normals on the rim, the axis bisects them.
            consider(a + outside, [a, a, outside]);
            // With three, it is perpendicular to the plane through their tips.
            let across = (a - outside).cross(b - outside);
            consider(across * across.dot(outside).signum(), [a, b, outside]);
        }
        (best.axis != DVec3::ZERO).then_some(best)
    }
}
