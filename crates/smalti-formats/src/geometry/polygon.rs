//! Triangulates concave faces again, once their positions are known. Readers store every face as a fan, which is right
//! for a convex one. A face of n corners always stays n - 2 triangles, so it is rewritten in place.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::faces::{Faces, FanPolygon};
use super::sweep;

/// Ear clipping is quicker up to this many corners.
const SWEEP_THRESHOLD: usize = 32;
/// Ear clipping copes better with a polygon that touches or crosses itself, but is too slow beyond this many corners.
const MAX_EAR_CLIPPING_CORNERS: usize = 256;

/// Triangles as corner numbers of their polygon.
type Triangulation = Vec<[u32; 3]>;

/// Replaces the fan of each polygon that a fan does not cover.
pub fn triangulate_concave(faces: &mut Faces, positions: &[[f32; 3]]) {
    let polygons = std::mem::take(&mut faces.polygons);
    let cut = |points: &mut Vec<DVec3>, polygon: &FanPolygon| {
        let point = |corner| Vec3::from(positions[faces.positions[slot(polygon, corner)] as usize]).as_dvec3();
        let first = point(0);
        points.clear();
        points.extend((0..polygon.corners).map(|corner| point(corner) - first));
        triangulate(points).map(|cut| (*polygon, cut))
    };
    let cuts: Vec<_> = polygons.par_iter().with_min_len(256).map_init(Vec::new, cut).flatten_iter().collect();

    // Reorder each list of corner attributes alike.
    let length = faces.len();
    let mut old = Vec::new();
    for list in [&mut faces.positions, &mut faces.uvs, &mut faces.normals, &mut faces.colors] {
        if !list.is_empty() {
            list.resize(length, 0);
            for (polygon, cut) in &cuts {
                old.clear();
                old.extend((0..polygon.corners).map(|corner| list[slot(polygon, corner)]));
                for (index, &corner) in list[polygon.start as usize..].iter_mut().zip(cut.as_flattened()) {
                    *index = old[corner as usize];
                }
            }
        }
    }
}

/// The index of a polygon's corner in its fan. Triangle k is the corners 0, k + 1 and k + 2, so a corner c above 1 is
/// the last of triangle c - 2.
fn slot(polygon: &FanPolygon, corner: u32) -> usize {
    polygon.start as usize + if corner < 2 { corner as usize } else { 3 * corner as usize - 4 }
}

/// Triangulates a polygon whose first point is at the origin. `None` if the fan from that point will do.
fn triangulate(points: &[DVec3]) -> Option<Triangulation> {
    // The fan's cross products sum to the polygon's normal times twice its area. If none points against that sum, the
    // fan does not fold over.
    let fan = points[1..].windows(2).map(|pair| pair[0].cross(pair[1]));
    let normal: DVec3 = fan.clone().sum();
    if !normal.is_finite() || fan.clone().all(|triangle| triangle.dot(normal) >= 0.0) {
        return None;
    }
    // A concave quad needs its other diagonal.
    if points.len() == 4 {
        return Some(vec![[1, 2, 3], [1, 3, 0]]);
    }

    // Project along the normal's largest axis, mirrored if need be to make the polygon counter-clockwise.
    let axis = normal.abs().max_position();
    let flat: Vec<[f64; 2]> =
        points.iter().map(|point| [point[(axis + 1) % 3] * normal[axis].signum(), point[(axis + 2) % 3]]).collect();
    let mut cut = if flat.len() > SWEEP_THRESHOLD { sweep::triangulate(&flat) } else { Vec::new() };
    if flat.len() <= MAX_EAR_CLIPPING_CORNERS && !covers(&cut, &flat, normal[axis].abs()) {
        let mut indices: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(flat.iter().copied(), &[], &mut indices);
        cut = indices.as_chunks().0.to_vec();
    }
    if cut.is_empty() {
        return None;
    }
    // Corners in the polygon's order give a triangle the polygon's winding.
    cut.iter_mut().for_each(|triangle| triangle.sort_unstable());
    // Degenerate triangles make up the count.
    cut.resize(points.len() - 2, [0; 3]);
    Some(cut)
}

/// Whether the triangles have the polygon's area, so that none overlaps or is missing.
fn covers(cut: &Triangulation, points: &[[f64; 2]], twice_area: f64) -> bool {
    let corners = cut.iter().map(|triangle| triangle.map(|corner| DVec2::from(points[corner as usize])));
    let sum: f64 = corners.map(|[a, b, c]| (b - a).perp_dot(c - a).abs()).sum();
    (sum - twice_area).abs() < 1e-6 * twice_area
}
