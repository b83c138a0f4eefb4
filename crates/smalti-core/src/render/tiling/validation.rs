//! Checking that a mesh keeps the promise that its group was launched with.

use crate::Topology;
use crate::render::mesh::Mesh;
use crate::render::pass::Plan;
use crate::render::raster::{Polygon, SUBPIXELS};

/// Covers the rounding of a division by w, as a share of its result.
const TOLERANCE: f64 = 2e-7;

/// Panics if a part of a primitive that is in view lies outside the bounds.
pub(super) fn check(mesh: &Mesh<'_>, plan: &Plan, [min, max]: &[[f32; 3]; 2]) {
    let layout = &plan.layout;
    let mut polygon = Polygon::default();
    for primitive in 0..mesh.primitive_count {
        let Some(corners) = mesh.corners(primitive) else { continue };
        let mut reach = [0.0; 3];
        if layout.topology == Topology::Points {
            let half = mesh.vertex_float(layout.point_size_plane(), corners[0]) / 2.0 * SUBPIXELS;
            reach = [half / plan.screen_mapping.scale[0], -half / plan.screen_mapping.scale[1], 0.0];
        }
        polygon.clip(mesh, layout, corners, [1.0; 2]);
        for [x, y, z, w] in polygon.positions() {
            for (axis, value) in [x / w, y / w, z / w].into_iter().enumerate() {
                let margin = f64::from(reach[axis]) - TOLERANCE * value.abs();
                let (low, high) = ((value - margin).max(-1.0), (value + margin).min(1.0));
                if low < f64::from(min[axis]) || high > f64::from(max[axis]) {
                    let group = mesh.group;
                    let name = ["x", "y", "depth"][axis];
                    let min = min[axis];
                    let max = max[axis];
                    panic!(
                        "primitive {primitive} of mesh group {group} leaves its bounds: \
                         it reaches {name} {value:.7}, and they go from {min} to {max}"
                    );
                }
            }
        }
    }
}
