//! An upper bound on the Hausdorff distance between a surface and its simplification.
//!
//! A simplifier's quadric error is a mean over planes, and samples miss what lies between them; so this proves a bound.
//! The distance to one triangle is a convex function, so over a convex piece it is greatest at a corner. Each face of
//! one surface is therefore cut into pieces, until all corners of each are near one face of the other surface. Which
//! face, and where to cut, are guesses: a poor one costs time or loosens the bound, but cannot make it wrong.

use std::ops::Range;

use glam::DVec3;

use super::surface::{BvhFace, TriangleBvh};
use crate::bounds::Aabb;

/// A piece is near enough within this multiple of the greatest true distance found; squared.
const SLACK: f64 = 1.25 * 1.25;
/// Cuts are made at this share of the allowed distance, so that a few of them round a corner; squared.
const CUT_AT: f64 = 0.85 * 0.85;
/// One face in so many is sampled beforehand.
const SAMPLE_STRIDE: usize = 8;
/// After this many cuts in one face, its pieces count as they are.
const MAX_CUTS: usize = 1024;

/// A distance that no point of either surface exceeds from the other. A bound under `enough` is not worth tightening.
pub(super) fn between(points: &[[f32; 3]], before: &[[u32; 3]], after: &[[u32; 3]], enough: f32) -> f32 {
    let (before, after) = (TriangleBvh::new(points, before), TriangleBvh::new(points, after));
    let mut search = BoundSearch { allowed: f64::from(enough) * f64::from(enough), ..BoundSearch::default() };
    let both_ways = [(&before, &after), (&after, &before)];
    // The more is allowed from the start, the fewer cuts it takes.
    for (from, to) in both_ways {
        let mut guess = &to.faces[0];
        for centre in from.faces.iter().step_by(SAMPLE_STRIDE).map(|face| face.corners.iter().sum::<DVec3>() / 3.0) {
            guess = search.find(centre, to, guess);
        }
    }
    for (from, to) in both_ways {
        from.faces.iter().for_each(|face| search.bound_face(face, to));
    }
    search.bound.sqrt() as f32
}

/// The state of the search for a bound. Distances are squared.
#[derive(Default)]
struct BoundSearch<'a> {
    /// The bound for the pieces that are done.
    bound: f64,
    /// A piece within this distance is cut no further.
    allowed: f64,
    /// The faces of the other surface that are near the present face.
    nearby: Vec<&'a BvhFace>,
    /// The corners of the present face's pieces.
    corners: Vec<DVec3>,
    /// The pieces still to do, as ranges of `corners`.
    pieces: Vec<Range<usize>>,
    cuts: usize,
}

impl<'a> BoundSearch<'a> {
    fn bound_face(&mut self, face: &BvhFace, other: &'a TriangleBvh) {
        let mut guess = self.nearby.first().copied().unwrap_or(&other.faces[0]);
        self.nearby.clear();
        let aabb = Aabb::of_triangle(face.corners.map(|corner| corner.as_vec3()));
        other.visit_near(aabb, self.allowed.sqrt(), |near| self.nearby.push(near));
        self.corners.clear();
        self.corners.extend(face.corners);
        self.pieces.push(0..3);
        self.cuts = 0;
        while let Some(piece) = self.pieces.pop() {
            let centre = self.corners[piece.clone()].iter().sum::<DVec3>() / piece.len() as f64;
            guess = self.find(centre, other, guess);
            self.trim(piece, guess);
        }
    }

    /// A face that `point` is near, with slack to spare. If there is none, more is allowed from now on.
    fn find(&mut self, point: DVec3, other: &'a TriangleBvh, guess: &'a BvhFace) -> &'a BvhFace {
        let reach = self.allowed / SLACK;
        let covering = self.nearby.iter().find(|near| near.covers(point, reach));
        let beside = || self.nearby.iter().find(|near| near.is_within(point, reach));
        if let Some(near) = covering.or_else(beside) {
            return near;
        }
        let (nearest, distance) = other.nearest(point, guess);
        self.allowed = self.allowed.max(SLACK * distance);
        nearest
    }

    /// Cuts off, for later, the parts of `piece` that are far from `target`.
    fn trim(&mut self, mut piece: Range<usize>, target: &BvhFace) {
        loop {
            let offsets = self.corners[piece.clone()].iter().map(|&corner| (corner, target.offset(corner)));
            let farther =
                |a: (DVec3, DVec3), b: (DVec3, DVec3)| if b.1.length_squared() > a.1.length_squared() { b } else { a };
            let (corner, offset) = offsets.fold(Default::default(), farther);
            let distance = offset.length_squared();
            if distance <= self.allowed || self.cuts == MAX_CUTS {
                self.bound = self.bound.max(distance);
                return;
            }
            self.cuts += 1;
            // All that lies beyond this plane is nearly too far from the target, so the piece's centre stays.
            let level = (CUT_AT * self.allowed * distance).sqrt() - distance;
            piece = self.cut(piece, |point| (point - corner).dot(offset) - level);
        }
    }

    /// Keeps for later the part of `piece` where the linear function `side` is positive, and returns the rest.
    fn cut(&mut self, piece: Range<usize>, side: impl Fn(DVec3) -> f64) -> Range<usize> {
        let [outer, inner] = [1.0, -1.0].map(|sign| {
            let start = self.corners.len();
            let mut from = self.corners[piece.end - 1];
            let mut from_side = sign * side(from);
            for at in piece.clone() {
                let to = self.corners[at];
                let to_side = sign * side(to);
                if from_side * to_side < 0.0 {
                    self.corners.push(from + (to - from) * (from_side / (from_side - to_side)));
                }
                if to_side >= 0.0 {
                    self.corners.push(to);
                }
                from = to;
                from_side = to_side;
            }
            start..self.corners.len()
        });
        self.pieces.extend((!outer.is_empty()).then_some(outer));
        inner
    }
}

#[cfg(test)]
mod tests {
    use super::between;

    /// The unit square, and then the corners of a square inside it.
    fn squares([x, y]: [f32; 2], side: f32) -> Vec<[f32; 3]> {
        let unit = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let inner = unit.map(|[u, v]| [x + u * side, y + v * side]);
        unit.into_iter().chain(inner).map(|[x, y]| [x, y, 0.0]).collect()
    }

    const WHOLE: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
    const FRAME: [[u32; 3]; 8] =
        [[0, 1, 5], [0, 5, 4], [1, 2, 6], [1, 6, 5], [2, 3, 7], [2, 7, 6], [3, 0, 4], [3, 4, 7]];

    #[test]
    fn filling_a_square_hole_anywhere_strays_by_half_its_side() {
        let mut rng = fastrand::Rng::with_seed(12);
        for _ in 0..200 {
            let side = 10f32.powf(-1.0 - 2.0 * rng.f32());
            let points = squares([(); 2].map(|()| 0.05 + 0.8 * rng.f32()), side);
            for bound in [between(&points, &FRAME, &WHOLE, 1e-5), between(&points, &WHOLE, &FRAME, 1e-5)] {
                assert!((0.999..1.26).contains(&(bound / (side / 2.0))), "{bound} for a side of {side}");
            }
        }
    }

    #[test]
    fn flattening_a_thin_spike_strays_by_its_height() {
        let mut points = squares([0.3, 0.6], 1e-3);
        points.push([0.3005, 0.6005, 0.25]);
        let spiked = [&FRAME[..], &[[4, 5, 8], [5, 6, 8], [6, 7, 8], [7, 4, 8]]].concat();
        assert!((0.25..=0.25 * 1.25).contains(&between(&points, &spiked, &WHOLE, 1e-5)));
    }

    #[test]
    fn two_triangulations_of_one_square_are_no_distance_apart() {
        let filled = [&FRAME[..], &[[4, 5, 6], [4, 6, 7]]].concat();
        assert!(between(&squares([0.2, 0.5], 0.3), &filled, &WHOLE, 1e-5) <= 1e-5);
    }
}
