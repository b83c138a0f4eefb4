//! The rules of the rasteriser, one sample and one triangle at a time.

use crate::draw::Triangle;

/// Metal's standard positions, in sixteenths of a pixel.
fn sample_positions(samples: u32) -> &'static [[i64; 2]] {
    match samples {
        1 => &[[8, 8]],
        2 => &[[12, 12], [4, 4]],
        4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
        _ => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
    }
}

/// Every sample's place in sub-pixels, in the order of an image.
pub fn samples_of([width, height]: [u32; 2], samples: u32) -> impl Iterator<Item = [i64; 2]> {
    let pixels = (0..i64::from(height)).flat_map(move |y| (0..i64::from(width)).map(move |x| [x, y]));
    pixels.flat_map(move |[x, y]| {
        sample_positions(samples).iter().map(move |at| [256 * x + 16 * at[0], 256 * y + 16 * at[1]])
    })
}

/// A triangle that needs no clipping.
pub struct Snapped {
    corners: [[i64; 2]; 3],
    depths: [f64; 3],
}

fn cross(from: [i64; 2], to: [i64; 2], point: [i64; 2]) -> i64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}

impl Snapped {
    pub fn new(triangle: &Triangle, size: [u32; 2]) -> Self {
        let [half_width, half_height] = size.map(|side| side as f32 * 128.0);
        let snap = |offset: f32, half: f32| offset.round_ties_even() as i64 + half as i64;
        let place = |[x, y, _, w]: [f32; 4]| {
            [snap(x * (1.0 / w) * half_width, half_width), snap(y * (1.0 / w) * -half_height, half_height)]
        };
        Self { corners: triangle.map(place), depths: triangle.map(|[.., z, w]| f64::from(z) / f64::from(w)) }
    }

    pub fn is_clockwise(&self) -> bool {
        cross(self.corners[0], self.corners[1], self.corners[2]) > 0
    }

    /// The depth at a sample, if the top-left rule gives it to this triangle.
    pub fn depth_at(&self, sample: [i64; 2]) -> Option<f64> {
        let [a, b, c] = self.corners;
        let area = cross(a, b, c);
        let mut depth = 0.0;
        for ([from, to], opposite) in [[b, c], [c, a], [a, b]].into_iter().zip(self.depths) {
            let (from, to) = if area > 0 { (from, to) } else { (to, from) };
            let side = cross(from, to, sample);
            let is_left = to[1] < from[1];
            let is_top = to[1] == from[1] && to[0] > from[0];
            if area == 0 || side < 0 || (side == 0 && !is_left && !is_top) {
                return None;
            }
            depth += opposite * side as f64 / area.abs() as f64;
        }
        Some(depth)
    }
}

/// Where the ray through a point of the picture meets any triangle within the depth range, without snapping or clipping.
pub fn trace(triangle: &Triangle, size: [u32; 2], [x, y]: [f64; 2]) -> Option<f64> {
    let x = x / f64::from(size[0]) / 128.0 - 1.0;
    let y = 1.0 - y / f64::from(size[1]) / 128.0;
    let corners = triangle.map(|corner| corner.map(f64::from));
    let [a, b, c] = corners.map(|corner| [corner[0] - x * corner[3], corner[1] - y * corner[3]]);
    let weights = [[b, c], [c, a], [a, b]].map(|[p, q]| p[0] * q[1] - p[1] * q[0]);
    let sum: f64 = weights.iter().sum();
    let mixed = |number: usize| (0..3).map(|corner| corners[corner][number] * weights[corner] / sum).sum::<f64>();
    let (z, w) = (mixed(2), mixed(3));
    (weights.iter().all(|weight| weight / sum >= 0.0) && z >= 0.0 && z <= w).then_some(z / w)
}
