//! Finding the tiles of a mesh that came without bounds, and so is stored in the tiled vertex buffer.

use super::segment::{GroupExtent, SegmentWriter};
use crate::lanes::{Cell, Level, dispatch, gather_cells, store_cells};
use crate::render::mesh::{Mesh, PRIMITIVE_CAPACITY, VERTEX_CAPACITY, unpack_corners};
use crate::render::pass::Plan;
use crate::render::raster::{MIN_W, SUBPIXELS};
use crate::texture::codec::{from_floats, to_floats};
use crate::{Float, LANES, Lanes, Mask, ScreenBounds, Topology, UInt, Vec3};

/// A mesh that touches more tiles than this goes only to those that one of its primitives touches.
const MAX_COARSE_TILES: u32 = 4;
/// Clipping a vertex from farther out than this may round to anywhere, so it reaches everywhere.
const MAX_DEVICE_COORDINATE: f32 = 1e8;

pub(super) struct MeshExtents {
    /// Each vertex in normalised device coordinates, and how many pixels it reaches: infinity behind the eye.
    vertices: [Cell; VERTEX_CAPACITY],
    /// The first and last pixel of each primitive that touches a sample, with the row in the high half.
    first: [u32; PRIMITIVE_CAPACITY],
    last: [u32; PRIMITIVE_CAPACITY],
    count: usize,
    is_marked: Vec<bool>,
}

impl Default for MeshExtents {
    fn default() -> Self {
        Self { vertices: [[0; 4]; _], first: [0; _], last: [0; _], count: 0, is_marked: Vec::new() }
    }
}

impl MeshExtents {
    /// The extent of all primitives, unless none touches a sample.
    pub fn measure(&mut self, level: Level, mesh: &Mesh<'_>, plan: &Plan) -> Option<GroupExtent> {
        dispatch!(level, S => {
            self.project::<S>(mesh, plan);
            self.measure_primitives::<S>(mesh, plan)
        })
    }

    #[inline(always)]
    fn project<S: Lanes>(&mut self, mesh: &Mesh<'_>, plan: &Plan) {
        for first in (0..mesh.vertex_count).step_by(LANES) {
            let clip = mesh.positions::<S>(first);
            let mut reach = Float::from(0.0);
            if plan.layout.topology == Topology::Points {
                reach = mesh.vertex_floats::<S>(plan.layout.point_size_plane(), first) * 0.5;
            }
            let device = clip.xyz() * (1.0 / clip.w);
            let in_front = clip.w.ge(MIN_W);
            let is_placed = in_front & device.abs().dot(1.0).lt(MAX_DEVICE_COORDINATE);
            // For the others, only the side of the near plane counts.
            let device = is_placed.select(device, Vec3::new(0.0, 0.0, clip.z));
            let reach = is_placed.select(reach, f32::MAX);
            store_cells(from_floats(device.extend(in_front.select(reach, f32::INFINITY))), &mut self.vertices[first..]);
        }
    }

    #[inline(always)]
    fn measure_primitives<S: Lanes>(&mut self, mesh: &Mesh<'_>, plan: &Plan) -> Option<GroupExtent> {
        let per_pixel = plan.screen_mapping.scale.map(|scale| SUBPIXELS / scale.abs());
        let (mut first, mut last) = ([UInt::<S>::from(u32::MAX); 2], [UInt::<S>::from(0); 2]);
        let mut nearest = Float::<S>::from(f32::NEG_INFINITY);
        self.count = 0;
        for start in (0..mesh.primitive_count).step_by(LANES) {
            let (corners, exist) =
                unpack_corners(UInt::<S>::read(&mesh.primitive_plane(0)[start..]), mesh.vertex_count);
            let a = to_floats(gather_cells(&self.vertices, corners[0]));
            let b = to_floats(gather_cells(&self.vertices, corners[1]));
            let c = to_floats(gather_cells(&self.vertices, corners[2]));
            let (min, max) = (a.min(b).min(c), a.max(b).max(c));
            let is_boundless = max.w.ge(f32::MAX);
            let reach = Vec3::new(max.w * per_pixel[0], max.w * per_pixel[1], is_boundless.select(max.w, 0.0));
            let rects = plan.screen_mapping.rects(&ScreenBounds { min: min.xyz() - reach, max: max.xyz() + reach });
            let is_cut = max.z.lt(0.0) | min.w.eq(f32::INFINITY);
            let live = rects.live & exist & !is_cut & Mask::first(mesh.primitive_count - start);
            for axis in 0..2 {
                first[axis] = live.select(first[axis].min(rects.first[axis]), first[axis]);
                last[axis] = live.select(last[axis].max(rects.last[axis]), last[axis]);
            }
            nearest = live.select(nearest.max(rects.nearest), nearest);
            (rects.first[0] | rects.first[1] << 16).write_chosen(live.bits(), &mut self.first[self.count..]);
            (rects.last[0] | rects.last[1] << 16).write_chosen(live.bits(), &mut self.last[self.count..]);
            self.count += live.count();
        }
        let first = [first[0].reduce_min(), first[1].reduce_min()];
        let last = [last[0].reduce_max(), last[1].reduce_max()];
        (self.count > 0).then_some(GroupExtent { first, last, nearest: nearest.reduce_max() })
    }

    /// Bins the mesh that was last measured.
    pub fn bin(&mut self, extent: &GroupExtent, item: u32, writer: &mut SegmentWriter) {
        let [left, top, right, bottom] = writer.tiles_of(extent.first, extent.last);
        let (columns, rows) = (right - left + 1, bottom - top + 1);
        if columns * rows <= MAX_COARSE_TILES {
            return writer.bin(extent, item, true);
        }
        self.is_marked.clear();
        self.is_marked.resize((columns * rows) as usize, false);
        for (first, last) in self.first.iter().zip(&self.last).take(self.count) {
            let tiles = writer.tiles_of([first & 0xffff, first >> 16], [last & 0xffff, last >> 16]);
            for row in tiles[1]..=tiles[3] {
                for column in tiles[0]..=tiles[2] {
                    if !std::mem::replace(&mut self.is_marked[((row - top) * columns + column - left) as usize], true) {
                        writer.bin_in([column, row], extent, item, true);
                    }
                }
            }
        }
    }
}
