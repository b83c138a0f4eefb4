//! Edges that are gentler than the crease angle and yet sharp, such as where a cone meets its chamfer.
//!
//! Smoothing over one tilts the normals at the ends of the cone's long, thin triangles, each by an amount that depends
//! on how the surface happens to be cut there. That shows as streaks.
//!
//! The angle alone does not tell such an edge from a step of a coarse cylinder, but the tessellation does. A tessellator
//! bounds the angle between facets, or their distance from the surface. One that follows a curve in short steps of a
//! few degrees would not follow another in steps that are both longer and more bent. So a fold is an edge if, across
//! it, a face is much longer than along it, and the surface bends gently along it.

use glam::Vec3;

use super::fan::Fan;

/// The cosine of 14 degrees. A gentler fold is more likely where a fillet starts.
const FOLD_COSINE: f32 = 0.970_3;
/// The cosine of half that angle. At a site on a fold, some face is at least this far from the mean.
pub const HALF_FOLD_COSINE: f32 = 0.992_55;
/// The cosine of 0.3 degrees. A lesser bend is the rounding of a plane's coordinates.
const PLANE_COSINE: f32 = 0.999_986;
/// How many times as far a face must reach across a fold as along it.
const MIN_ELONGATION: f32 = 2.5;
/// A sliver is this many times as long as it is wide.
const SLIVER_ASPECT: f32 = 5.0;
const SAMPLED_TRIANGLES: usize = 512;

/// Whether slivers make up most of a mesh, as in one from CAD and in no scan. A sample of the triangles decides, in which
/// each counts by its squared length, for a streak shows as much as it is long.
pub fn is_made_of_slivers(triangle_count: usize, points: impl Fn(usize) -> [Vec3; 3]) -> bool {
    let mut slivers = 0.0;
    let mut others = 0.0;
    // An odd step meets both halves of a grid's cells.
    for [a, b, c] in (0..triangle_count).step_by((triangle_count / SAMPLED_TRIANGLES) | 1).map(points) {
        let squared_length = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
        let length_times_width = (b - a).cross(c - b).length();
        if length_times_width.is_normal() {
            *if squared_length > SLIVER_ASPECT * length_times_width { &mut slivers } else { &mut others } +=
                squared_length;
        }
    }
    slivers > others
}

/// If a site lies on such an edge, the cosine of a crease angle that keeps it sharp. The `fan` has been smoothed with
/// `min_cosine`, and `points` gives the face of a corner.
#[inline]
pub fn crease_cosine(fan: &Fan, min_cosine: f32, points: impl Fn(u32) -> [Vec3; 3]) -> Option<f32> {
    for own in fan.neighbours().filter(|face| face.least_cosine < FOLD_COSINE) {
        // The most bent neighbour on this side of the fold, and the least bent one beyond it.
        let mut bend = (1.0, own.normal);
        let mut fold = (-1.0, own.normal);
        for other in fan.neighbours() {
            let cosine = own.normal.dot(other.normal);
            if cosine >= FOLD_COSINE && cosine < bend.0 {
                bend = (cosine, other.normal);
            } else if (min_cosine..FOLD_COSINE).contains(&cosine) && cosine > fold.0 {
                fold = (cosine, other.normal);
            }
        }
        // An edge has two sides, with no face between them. One minus a cosine goes with the angle's square, so the
        // faces beyond may be bent about a quarter more than the fold.
        let half_fold = ((1.0 + fold.0) / 2.0).sqrt();
        if bend.0 < half_fold || 1.0 - own.least_cosine >= 1.5 * (1.0 - fold.0) {
            return None;
        }
        // The directions in the face's plane in which the normal turns toward each.
        let [across, along] = [fold, bend].map(|(cosine, other)| other - own.normal * cosine);
        if bend.0 <= PLANE_COSINE && reaches_across(points(own.corner), across, along) {
            return Some(half_fold);
        }
    }
    None
}

/// Whether the two directions are about square to each other, and a triangle is much longer in the first.
fn reaches_across(points: [Vec3; 3], across: Vec3, along: Vec3) -> bool {
    let across = across.normalize_or_zero();
    let along = along.normalize_or_zero();
    let reach = |direction: Vec3| {
        let [b, c] = [1, 2].map(|corner| direction.dot(points[corner] - points[0]));
        b.max(c).max(0.0) - b.min(c).min(0.0)
    };
    across.dot(along).abs() < 0.5 && reach(across) > MIN_ELONGATION * reach(along)
}
