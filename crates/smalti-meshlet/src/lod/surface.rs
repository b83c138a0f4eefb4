//! A bounding volume hierarchy (BVH) over triangles, for nearest-point queries. It is implicit: three levels of boxes
//! around runs of faces in k-d order.

use glam::{DVec3, Vec3};

use crate::{bounds::Aabb, order};

/// The triangles under one box, and the boxes under a larger one.
const FAN_OUT: usize = 8;

/// A BVH over at least one triangle.
pub(super) struct TriangleBvh {
    /// The triangles, in k-d order.
    pub faces: Vec<BvhFace>,
    /// The boxes around each face, around each run of `FAN_OUT` of those, and around each run of those.
    boxes: [Vec<Aabb>; 3],
}

/// A triangle with distinct corners; in double precision, since the normals of slivers need it.
pub(super) struct BvhFace {
    pub corners: [DVec3; 3],
    /// The unit normal, or zero if the face has no area.
    normal: DVec3,
    /// For the edge from each corner to the next, a direction in the plane that points out of the face.
    outward: [DVec3; 3],
}

impl TriangleBvh {
    pub fn new(points: &[[f32; 3]], triangles: &[[u32; 3]]) -> Self {
        let fetch = |at: usize| triangles[at].map(|vertex| Vec3::from(points[vertex as usize]));
        let centres = (0..triangles.len()).map(|at| Aabb::of_triangle(fetch(at)).centre());
        let ordered = order::kd_order_in_runs(centres, FAN_OUT).map(fetch);
        let (faces, small): (_, Vec<_>) =
            ordered.map(|corners| (BvhFace::new(corners), Aabb::of_triangle(corners))).unzip();
        let around_runs = |boxes: &[Aabb]| -> Vec<Aabb> {
            boxes.chunks(FAN_OUT).filter_map(|run| run.iter().copied().reduce(Aabb::union)).collect()
        };
        let middle = around_runs(&small);
        let large = around_runs(&middle);
        Self { faces, boxes: [small, middle, large] }
    }

    /// Visits the faces whose boxes, grown by `radius`, meet `aabb`.
    pub fn visit_near<'a>(&'a self, aabb: Aabb, radius: f64, mut visit: impl FnMut(&'a BvhFace)) {
        let (low, high) = (aabb.min - radius as f32, aabb.max + radius as f32);
        let meets = |level: usize, at: usize| {
            let other = self.boxes[level][at];
            (other.min.cmple(high) & other.max.cmpge(low)).all()
        };
        let below = |level: usize, at: usize| at * FAN_OUT..self.boxes[level - 1].len().min((at + 1) * FAN_OUT);
        for large in (0..self.boxes[2].len()).filter(|&at| meets(2, at)) {
            for middle in below(2, large).filter(|&at| meets(1, at)) {
                below(1, middle).filter(|&at| meets(0, at)).for_each(|at| visit(&self.faces[at]));
            }
        }
    }

    /// The face nearest to `point`, and its squared distance. The nearer `guess` is, the shorter the search.
    pub fn nearest<'a>(&'a self, point: DVec3, guess: &'a BvhFace) -> (&'a BvhFace, f64) {
        let mut best = (guess, guess.offset(point).length_squared());
        self.visit_near(Aabb::around([point.as_vec3()]), best.1.sqrt(), |face| {
            if face.is_within(point, best.1) {
                best = (face, face.offset(point).length_squared());
            }
        });
        best
    }
}

impl BvhFace {
    fn new(corners: [Vec3; 3]) -> Self {
        let corners @ [a, b, c] = corners.map(|corner| corner.as_dvec3());
        let normal = (b - a).cross(c - a).normalize_or_zero();
        Self { corners, normal, outward: [(b - a).cross(normal), (c - b).cross(normal), (a - c).cross(normal)] }
    }

    /// Positive where `point` is beyond `edge`, as seen along the normal; in proportion to how far.
    #[inline]
    fn beyond(&self, edge: usize, point: DVec3) -> f64 {
        self.outward[edge].dot(point - self.corners[edge])
    }

    /// Whether `point` is straight above or below the face, and within the squared distance `radius_squared`.
    #[inline]
    pub fn covers(&self, point: DVec3, radius_squared: f64) -> bool {
        let is_inside = |edge| self.beyond(edge, point) < 0.0;
        is_inside(0) & is_inside(1) & is_inside(2) && self.height_squared(point) <= radius_squared
    }

    /// Whether `point` is within the squared distance `radius_squared`.
    #[inline]
    pub fn is_within(&self, point: DVec3, radius_squared: f64) -> bool {
        let is_near = |edge| {
            let beyond = self.beyond(edge, point).max(0.0);
            beyond * beyond <= radius_squared * self.outward[edge].length_squared()
        };
        self.height_squared(point) <= radius_squared
            && (0..3).all(is_near)
            && self.offset(point).length_squared() <= radius_squared
    }

    #[inline]
    fn height_squared(&self, point: DVec3) -> f64 {
        let height = self.normal.dot(point - self.corners[0]);
        height * height
    }

    /// The shortest way from the face to `point`.
    #[inline]
    pub fn offset(&self, point: DVec3) -> DVec3 {
        // If the point projects outside an edge, the nearest point lies on such an edge. Otherwise it is the foot of
        // the perpendicular.
        let mut shortest = DVec3::INFINITY;
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if self.beyond(from, point) >= 0.0 {
                let edge = self.corners[to] - self.corners[from];
                let offset = point - self.corners[from];
                let offset = offset - edge * (offset.dot(edge) / edge.length_squared()).clamp(0.0, 1.0);
                if offset.length_squared() < shortest.length_squared() {
                    shortest = offset;
                }
            }
        }
        if shortest.x.is_finite() { shortest } else { self.normal * self.normal.dot(point - self.corners[0]) }
    }
}
