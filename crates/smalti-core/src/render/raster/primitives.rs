//! Primitives that need no clipping, sixteen triangles at a time. A line or a point is two triangles.

use std::ops::Range;

use super::triangles::Triangles;
use super::{Rasterizer, SUBPIXELS, Sink};
use crate::lanes::gather_cells;
use crate::render::mesh::{Mesh, MeshLayout, unpack_corners};
use crate::texture::codec::to_floats;
use crate::{Float, LANES, Lanes, Mask, Topology, UInt, Vec3, gather, shader};

#[shader]
impl<K: Sink> Rasterizer<'_, K> {
    #[inline(always)]
    pub(super) fn draw_unclipped<S: Lanes>(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, kept: Range<usize>) {
        if layout.topology != Topology::Triangles {
            return self.draw_lines_or_points::<S>(mesh, layout, kept);
        }
        for first in kept.clone().step_by(LANES) {
            let count = (kept.end - first).min(LANES);
            let packed = UInt::<S>::read(&self.memory.kept.corners[first..]);
            let ([a, b, c], exist) = unpack_corners(packed, mesh.vertex_count);
            let triangles = Triangles::new([self.corner(a), self.corner(b), self.corner(c)]);
            let (is_front, is_drawn) = self.projection.sides(triangles.area);
            let live = exist & is_drawn & Mask::first(count);
            if live.any() {
                let numbers = UInt::read(&self.memory.kept.numbers[first..]);
                let ids = self.arena.push_records(mesh, count, packed, numbers, is_front);
                self.rasterized += self.draw_triangles(&triangles, live, ids).count_ones() as usize;
            }
        }
    }

    #[inline(always)]
    fn corner<S: Lanes>(&self, vertex: UInt<S>) -> Vec3<S> {
        self.projection.within_tile(to_floats(gather_cells(self.arena.vertices(), vertex)))
    }

    #[inline(never)]
    fn draw_lines_or_points<S: Lanes>(&mut self, mesh: &Mesh<'_>, layout: &MeshLayout, kept: Range<usize>) {
        let pairs = UInt::<S>::lane_index() >> 1;
        for first in kept.clone().step_by(LANES / 2) {
            let count = (kept.end - first).min(LANES / 2);
            let packed = &self.memory.kept.corners[first..];
            let numbers = &self.memory.kept.numbers[first..];
            let packed = UInt::<S>::read(packed);
            let numbers = UInt::read(numbers);
            let ids = self.arena.push_records(mesh, count, packed, numbers, true.into()).shuffle(pairs);
            let ([a, b, _], exist) = unpack_corners(packed.shuffle(pairs), mesh.vertex_count);
            let triangles = if layout.topology == Topology::Lines {
                halves_of_lines(self.corner(a), self.corner(b))
            } else {
                let sizes = &mesh.vertex_plane(layout.point_size_plane())[..mesh.vertex_count];
                let centre = self.corner(a);
                let half = (Float::from_bits(gather(sizes, a)) * (SUBPIXELS / 2.0)).round();
                let across = Vec3::new(half, 0.0, 0.0);
                halves(centre - across, centre + across, Vec3::new(0.0, half, 0.0))
            };
            let drawn = self.draw_rare_triangles(&triangles, exist & Mask::first(2 * count), ids);
            self.rasterized += ((drawn | drawn >> 1) & 0x5555).count_ones() as usize;
        }
    }

    /// [`draw_triangles`](Self::draw_triangles), once for all the rarer kinds of primitive.
    #[inline(never)]
    pub(super) fn draw_rare_triangles<S: Lanes>(
        &mut self,
        triangles: &Triangles<S>,
        live: Mask<S>,
        ids: UInt<S>,
    ) -> u16 {
        self.draw_triangles(triangles, live & triangles.area.ne(0.0), ids)
    }
}

/// A line is a parallelogram, one pixel thick along its minor axis. Each two lanes have the same line.
#[inline(always)]
pub(super) fn halves_of_lines<S: Lanes>(from: Vec3<S>, to: Vec3<S>) -> Triangles<S> {
    let along = (to - from).abs();
    let half = SUBPIXELS / 2.0;
    halves(from, to, along.x.ge(along.y).select(Vec3::from([0.0, half, 0.0]), [half, 0.0, 0.0]))
}

/// The even lanes take one half of a parallelogram, and the odd lanes the other.
#[inline(always)]
fn halves<S: Lanes>(from: Vec3<S>, to: Vec3<S>, aside: Vec3<S>) -> Triangles<S> {
    Triangles::new([from - aside, Mask::from_bits(0x5555).select(from + aside, to - aside), to + aside])
}
