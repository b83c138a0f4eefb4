//! Projecting a mesh's vertices, and summing each up in a few bytes that primitives can look up in registers.

use super::{MIN_W, Projection, SUBPIXELS};
use crate::lanes::{ByteTables, Cell, Pairs, store_cells};
use crate::render::mesh::{Mesh, MeshLayout};
use crate::texture::codec::from_floats;
use crate::{Float, LANES, Lanes, UInt, Vec3, Vec4, limits, shader};

/// The outcode of a vertex that is not finite. The other bits are the planes that it lies outside of.
pub(super) const NOT_FINITE: u32 = 0x80;
const MAX_W: f32 = 1e30;

/// How many bits tell apart the lines that a mesh reaches.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineBits {
    /// Both axes share the first table: x modulo 16 in the low half of each byte, and y in the high half.
    Four,
    Eight,
    Sixteen,
}

pub(super) struct VertexCodes {
    /// Each vertex's [`grid_position`](Projection::grid_position) in x and y.
    pub grid_positions: [u32; limits::MESH_VERTICES],
    /// The low and high bytes of each vertex's [`next_line`](Projection::next_line) in x and y.
    pub lines: ByteTables,
    pub high_lines: ByteTables,
    pub line_bits: LineBits,
    /// For the view's planes and for the clip distances. Only filled if a vertex lies outside one.
    pub outcodes: ByteTables,
    pub has_outcodes: bool,
}

impl Default for VertexCodes {
    fn default() -> Self {
        let [lines, high_lines, outcodes] = [[[0; 256]; 2]; 3];
        Self { grid_positions: [0; _], lines, high_lines, line_bits: LineBits::Eight, outcodes, has_outcodes: false }
    }
}

#[shader]
impl VertexCodes {
    /// Writes each vertex's position in sub-pixels, its depth and 1/w to `cells`.
    #[inline(always)]
    pub fn project<S: Lanes>(
        &mut self,
        mesh: &Mesh<'_>,
        layout: &MeshLayout,
        projection: &Projection,
        size: [usize; 2],
        cells: &mut [Cell],
    ) {
        let [right, bottom] = projection.scissor.end;
        // Bounds of n lines leave a vertex n + 1 possible next lines, hence the strict comparisons.
        self.line_bits = if size[0].max(size[1]) << projection.sample_shift() < 16 {
            LineBits::Four
        } else if right.max(bottom) << projection.sample_shift() < 256 {
            LineBits::Eight
        } else {
            LineBits::Sixteen
        };
        let mut range = VertexRange::<S>::new();
        let shift = projection.line_shift();
        let line_bits = self.line_bits;
        for first in (0..mesh.vertex_count).step_by(LANES) {
            let clip = mesh.positions::<S>(first);
            let reciprocal = 1.0 / clip.w;
            let device = clip.xyz() * reciprocal;
            range.include(device, clip.w);
            let snapped = projection.snap(device).extend(reciprocal);
            store_cells(from_floats(snapped), &mut cells[first..]);
            let (x, y) = (projection.grid_position(0, snapped.x), projection.grid_position(1, snapped.y));
            Pairs::new(x, y).0.write(&mut self.grid_positions[first % limits::MESH_VERTICES..]);
            let (x, y) = (x >> shift, y >> shift);
            if line_bits == LineBits::Four {
                ((x & 15) | y << 4).write_byte_table(&mut self.lines[0], first);
                continue;
            }
            UInt::write_byte_tables([x, y], &mut self.lines, first);
            if line_bits == LineBits::Sixteen {
                UInt::write_byte_tables([x >> 8, y >> 8], &mut self.high_lines, first);
            }
        }
        if projection.point_map.is_some() {
            Self::place_points::<S>(mesh, projection, cells);
        }
        self.has_outcodes = false;
        if !range.is_well_inside(projection.guard) || layout.clip_distances > 0 {
            self.classify::<S>(mesh, layout, projection, cells);
        }
    }

    /// A point reaches into tiles of other rates. Its centre must be the same in all, or it would be torn.
    #[inline(never)]
    fn place_points<S: Lanes>(mesh: &Mesh<'_>, projection: &Projection, cells: &mut [Cell]) {
        let Some((map, scale, offset)) = &projection.point_map else { return };
        for first in (0..mesh.vertex_count).step_by(LANES) {
            let clip = mesh.positions::<S>(first);
            let screen = (clip.xy() * (1.0 / clip.w) * *scale + *offset) * (1.0 / SUBPIXELS);
            let physical = map.to_physical(screen) * SUBPIXELS;
            let [x, y] = [physical.x.round().to_bits().to_array(), physical.y.round().to_bits().to_array()];
            for (lane, cell) in cells[first..][..LANES].iter_mut().enumerate() {
                cell[0] = x[lane];
                cell[1] = y[lane];
            }
        }
    }

    #[inline(never)]
    fn classify<S: Lanes>(
        &mut self,
        mesh: &Mesh<'_>,
        layout: &MeshLayout,
        projection: &Projection,
        cells: &mut [Cell],
    ) {
        for first in (0..mesh.vertex_count).step_by(LANES) {
            let clip = mesh.positions::<S>(first);
            let Vec4 { x, y, z, w } = clip;
            let right = w * projection.guard[0];
            let top = w * projection.guard[1];
            let outside = [x.lt(-right), x.gt(right), y.lt(-top), y.gt(top), z.lt(0.0), z.gt(w), w.lt(MIN_W)];
            let mut planes = UInt::<S>::from(0);
            let mut distances = UInt::<S>::from(0);
            for (bit, outside) in outside.into_iter().enumerate() {
                planes |= outside.select(UInt::from(1 << bit), 0);
            }
            let mut is_finite = x.is_finite() & y.is_finite() & z.is_finite() & w.abs().le(MAX_W);
            for bit in 0..layout.clip_distances {
                let distance = mesh.vertex_floats::<S>(layout.clip_plane(bit), first);
                distances |= distance.lt(0.0).select(UInt::from(1 << bit), 0);
                is_finite &= distance.is_finite();
            }
            let codes = is_finite.select(planes, NOT_FINITE);
            UInt::write_byte_tables([codes, distances], &mut self.outcodes, first);
            self.has_outcodes |= (codes | distances).ne(0).any();

            let unsnapped = from_floats(unsnapped(clip, projection)).map(UInt::to_array);
            for lane in planes.ne(0).lanes() {
                cells[first + lane] = [unsnapped[0][lane], unsnapped[1][lane], unsnapped[2][lane], unsnapped[3][lane]];
            }
        }
    }
}

/// Tells from a few integer maxima that no vertex of a mesh needs clipping, so that its outcodes need not be made.
///
/// A vertex is inside if `|x/w|` and `|y/w|` are within the guard band, `0 <= z/w <= 1`, and w is in range. Read as
/// unsigned integers, the bits of floats fall in this order:
///
/// ```text
/// 0 .. 1 .. infinity   NaN   -0 .. -infinity   NaN with a sign
/// ```
///
/// So `bits(v) < bits(limit)` holds just for `0 <= v < limit`, and fails for a negative `v` or a NaN: one comparison
/// tests both ends, and one maximum stands for all vertices. w is made to fit the depth's limit by taking the bits of
/// 1e-18 from its own. That lowers the exponent's field by 67, so 1e-18 <= w < 1.7e20 lands below the bits of 1. A
/// smaller w wraps around to a great number, and a negative one stays great.
///
/// The test uses the rounded quotients, and clipping compares with products. Two roundings move a quotient by about
/// 2^-23 of its size, well within [`SAFE_FRACTION`](Self::SAFE_FRACTION). A mesh that fails is only classified in full.
struct VertexRange<S: Lanes> {
    xy: UInt<S>,
    depth: UInt<S>,
}

impl<S: Lanes> VertexRange<S> {
    /// Rounding cannot carry a vertex from beyond a plane to this share of the way there.
    const SAFE_FRACTION: f32 = 0.999_999;

    #[inline(always)]
    fn new() -> Self {
        Self { xy: 0.into(), depth: 0.into() }
    }

    #[inline(always)]
    fn include(&mut self, device: Vec3<S>, w: Float<S>) {
        // A usual w maps below the bits of 1, as a usual depth does.
        let w = w.to_bits() - 1e-18f32.to_bits();
        self.xy = self.xy.max(device.x.abs().to_bits()).max(device.y.abs().to_bits());
        self.depth = self.depth.max(device.z.to_bits()).max(w);
    }

    #[inline(always)]
    fn is_well_inside(&self, guard: [f32; 2]) -> bool {
        let xy = guard[0].min(guard[1]) * Self::SAFE_FRACTION;
        (self.xy.lt(xy.to_bits()) & self.depth.lt(Self::SAFE_FRACTION.to_bits())).all()
    }
}

/// What interpolation needs of a vertex that is clipped away. One in the plane of the eye is moved a little off it.
#[inline(always)]
fn unsnapped<S: Lanes>(clip: Vec4<S>, projection: &Projection) -> Vec4<S> {
    let min = (clip.x.abs().max(clip.y.abs()).max(clip.z.abs()) * 1e-7).max(MIN_W);
    let reciprocal: Float<S> = 1.0 / clip.w.abs().max(min).copysign(clip.w);
    let Projection { scale, offset, depth_scale, depth_offset, .. } = *projection;
    let placed = clip.xyz() * reciprocal * [scale[0], scale[1], depth_scale] + [offset[0], offset[1], depth_offset];
    placed.extend(reciprocal)
}
