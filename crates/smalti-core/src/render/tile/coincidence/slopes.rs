//! Whether two triangles may be parallel, given that their corners were snapped and rounded.

use crate::lanes::Cell;
use crate::render::raster::ToleranceTerms;
use crate::render::tile::record::unclipped_corners;

/// The ranges in which a triangle's true change of depth for each sub-pixel lies, across and down.
#[derive(Clone, Copy)]
pub(super) struct Slopes {
    pub min: [f32; 2],
    pub max: [f32; 2],
}

impl Slopes {
    const ANY: Self = Self { min: [f32::NEG_INFINITY; 2], max: [f32::INFINITY; 2] };

    /// The slope across is `sum(z_i * (y_j - y_k)) / area`, over the corners in turn, with twice the triangle's area.
    /// The sizes of those differences add up to twice its height. So if no `z_i` is off by more than `error`, the slope
    /// is off by at most `2 * error * height / area`. The slope down is like it.
    pub fn of(cells: &[Cell], id: u32, terms: &ToleranceTerms) -> Self {
        let Some([a, b, c]) = unclipped_corners(cells, id) else { return Self::ANY };
        let [ab, ac] = [b, c].map(|to| [0, 1, 2].map(|axis| f64::from(to[axis]) - f64::from(a[axis])));
        let area = ab[0] * ac[1] - ac[0] * ab[1];
        if area == 0.0 {
            return Self::ANY;
        }
        let across = ((ab[2] * ac[1] - ac[2] * ab[1]) / area) as f32;
        let down = ((ac[2] * ab[0] - ab[2] * ac[0]) / area) as f32;
        let error = terms.error(across.abs() + down.abs(), a[2].max(b[2]).max(c[2]));
        let [across_error, down_error] = [1, 0].map(|axis| {
            let doubled_extent = ab[axis].abs() + ac[axis].abs() + (ab[axis] - ac[axis]).abs();
            error * (doubled_extent / area.abs()) as f32
        });
        Self { min: [across - across_error, down - down_error], max: [across + across_error, down + down_error] }
    }

    pub fn overlap(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }
}
