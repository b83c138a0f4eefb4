//! Perspective-correct interpolation: from a primitive's corners to values at a pixel.
//!
//! A corner is its place in sub-pixels, its depth and 1/w. The weights follow from those alone, also for a corner
//! behind the eye, so a clipped primitive is interpolated as the whole one.

use crate::lanes::{Cell, Row, WordSource};
use crate::render::tile::fetch_cells;
use crate::{Float, Lanes, Topology, UInt, Vec2, Vec3};

/// The corners of each lane's primitive.
pub(crate) type Corners = [[Row; 4]; 3];

/// One number of each corner.
#[inline(always)]
pub(super) fn of_corners<S: Lanes>(corners: &Corners, number: usize) -> Vec3<S> {
    Vec3::new(corners[0][number].float(), corners[1][number].float(), corners[2][number].float())
}

/// The corners' weights on the screen at a point, not scaled to a sum of 1.
#[inline(always)]
pub(super) fn screen_weights<S: Lanes>(corners: &Corners, topology: Topology, point: Vec2<S>) -> Vec3<S> {
    let (x, y) = (of_corners::<S>(corners, 0), of_corners::<S>(corners, 1));
    let to_x = x - point.x;
    let to_y = y - point.y;
    match topology {
        Topology::Triangles => to_x.cross(to_y),
        Topology::Lines => {
            let along = Vec2::new(x.y - x.x, y.y - y.x);
            Vec3::new(along.dot([to_x.y, to_y.y]), -along.dot([to_x.x, to_y.x]), 0.0)
        }
        Topology::Points => [1.0, 0.0, 0.0].into(),
    }
}

/// Scales weights to a sum of 1. Where that cannot be done, the first corner stands for all.
#[inline(always)]
pub(super) fn normalized<S: Lanes>(weights: Vec3<S>) -> Vec3<S> {
    let scale = 1.0 / (weights.x + weights.y + weights.z);
    let (b, c) = (weights.y * scale, weights.z * scale);
    let is_finite = (b + c).is_finite();
    let (b, c) = (is_finite.select(b, 0.0), is_finite.select(c, 0.0));
    Vec3::new(1.0 - b - c, b, c)
}

/// Exact where the corners agree.
#[inline(always)]
pub(super) fn interpolate<S: Lanes>(values: Vec3<S>, weights: Vec3<S>) -> Float<S> {
    values.x + (values.y - values.x) * weights.y + (values.z - values.x) * weights.z
}

/// The data of one vertex or primitive in each lane, fetched a cell at a time.
pub(super) struct CellWords<'a, S: Lanes> {
    cells: &'a [Cell],
    first: UInt<S>,
    /// From one of its cells to the next.
    stride: UInt<S>,
    is_uniform: bool,
    held: [UInt<S>; 4],
    held_cell: usize,
}

impl<'a, S: Lanes> CellWords<'a, S> {
    #[inline(always)]
    pub fn new(cells: &'a [Cell], first: UInt<S>, stride: UInt<S>, is_uniform: bool) -> Self {
        Self { cells, first, stride, is_uniform, held: [first; 4], held_cell: usize::MAX }
    }
}

impl<S: Lanes> WordSource<S> for CellWords<'_, S> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        if at / 4 != self.held_cell {
            self.held_cell = at / 4;
            self.held = fetch_cells(self.cells, self.first + self.stride * self.held_cell as u32, self.is_uniform);
        }
        self.held[at % 4]
    }
}

/// Interpolates floats, and takes integers from the first corner.
pub(super) struct Interpolated<'a, S: Lanes> {
    pub corners: [CellWords<'a, S>; 3],
    pub weights: Vec3<S>,
}

impl<S: Lanes> WordSource<S> for Interpolated<'_, S> {
    #[inline(always)]
    fn word(&mut self, at: usize) -> UInt<S> {
        self.corners[0].word(at)
    }

    #[inline(always)]
    fn float(&mut self, at: usize) -> Float<S> {
        let [a, b, c] = &mut self.corners;
        interpolate(Vec3::new(a.float(at), b.float(at), c.float(at)), self.weights)
    }
}
