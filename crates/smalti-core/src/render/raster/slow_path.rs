//! The slow path: primitives that are clipped or drawn as wireframe, one at a time. Their pieces fill the lanes.

use super::primitives::halves_of_lines;
use super::triangles::Triangles;
use super::{MIN_W, Rasterizer, Sink};
use crate::render::mesh::{Mesh, MeshLayout};
use crate::render::tile::CLIPPED;
use crate::{LANES, Lanes, Mask, Topology, UInt, Vec2, Vec3, gather, shader};

/// Rounding may leave a cut a little outside the guard band.
const GUARD_SLACK: f32 = 1.001;

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(never)]
    pub(super) fn draw_slow_path<S: Lanes>(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, primitive: usize) {
        let Some(corners) = mesh.corners(primitive) else { return };
        let polygon = &mut self.memory.polygon;
        let projection = self.projection;
        polygon.clip(mesh, layout, corners, projection.guard);
        let count = polygon.positions().len();
        let is_clockwise = polygon.is_clockwise;
        let is_triangle = layout.topology == Topology::Triangles;
        let is_front = !is_triangle || is_clockwise == Some(projection.front_is_clockwise);
        let is_drawn = is_clockwise.is_some() && if is_front { projection.draws_front } else { projection.draws_back };
        if count < layout.topology.corners().max(2) || (is_triangle && !is_drawn) {
            return;
        }
        let packed = (mesh.primitive_plane(0)[primitive] | CLIPPED).into();
        let number = UInt::<S>::from(primitive as u32);
        let id = self.arena.push_records(mesh, 1, packed, number, is_front.into()).lane(0).into();

        let is_fan = is_triangle && !projection.is_wireframe;
        let pieces = if is_fan { count - 2 } else { 2 * if is_triangle { count } else { 1 } };
        let mut drawn = 0;
        for first in (0..pieces).step_by(LANES) {
            let lane = UInt::<S>::lane_index();
            let mut live = Mask::first(pieces - first);
            let triangles = if is_fan {
                let [start, rim] = [self.clipped_corners(0, 0.into()), self.clipped_corners(first + 1, lane)];
                let fan = Triangles::new([start, rim, self.clipped_corners(first + 2, lane)]);
                // Snapping can turn a thin piece over.
                live &= !(fan.area.gt(0.0) ^ (is_clockwise == Some(true)));
                fan
            } else {
                halves_of_lines(
                    self.clipped_corners(first / 2, lane >> 1),
                    self.clipped_corners(first / 2 + 1, lane >> 1),
                )
            };
            drawn |= self.draw_rare_triangles(&triangles, live, id);
        }
        self.rasterized += usize::from(drawn != 0);
    }

    /// The polygon's vertices `first + steps`, snapped exactly as unclipped ones are.
    #[inline(never)]
    fn clipped_corners<S: Lanes>(&self, first: usize, steps: UInt<S>) -> Vec3<S> {
        let mut positions = [[0.0, 0.0, 0.0, 1.0]; LANES];
        let polygon = &self.memory.polygon;
        for (step, position) in positions.iter_mut().enumerate().take(polygon.positions().len()) {
            *position = polygon.position(first + step);
        }
        let clip = gather(&positions, steps);
        let device = clip.xyz() * (1.0 / clip.w.max(MIN_W));
        let limit = Vec2::from(self.projection.guard) * GUARD_SLACK;
        let snapped = self.projection.snap(device.xy().max(-limit).min(limit).extend(device.z));
        self.projection.within_tile(snapped.extend(1.0))
    }
}
