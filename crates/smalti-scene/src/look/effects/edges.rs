//! Feature edges, found where neighbouring pixels of the data maps disagree: outlines, creases, and joints of parts.

use smalti::{Float, Int, Lanes, Mask, UInt, shader};

use super::maps::MapsInShader;

/// The cosine of the least angle between two faces that makes a crease: 28 degrees.
const CREASE: f32 = 0.883;
/// The sine of the angle at which the way to a neighbour must leave the surface to be a step.
const STEP: f32 = 0.55;
/// The maps' size at which lines get wider by two of their pixels.
const SIZE_PER_WIDTH: u32 = 1400;

/// The share of a pixel of the picture that lines cover. It has `scale` pixels of the maps along each side.
#[inline(always)]
pub(super) fn coverage<S: Lanes>(maps: &MapsInShader, [x, y]: [UInt<S>; 2], scale: u32) -> Float<S> {
    let mut count = Float::from(0.0);
    for part in 0..scale * scale {
        count += is_edge(maps, [x * scale + part % scale, y * scale + part / scale]).select(Float::from(1.0), 0.0);
    }
    count / (scale * scale) as f32
}

#[shader]
fn is_edge<S: Lanes>(maps: &MapsInShader, pixel: [UInt<S>; 2]) -> Mask<S> {
    let [width, height] = maps.size();
    let reach = (width.min(height) / SIZE_PER_WIDTH).max(1) as i32;
    let id = maps.id(pixel);
    let mut is_edge = Mask::from(false);
    let surface = if id.ne(0).any() { Some((maps.position(pixel).0, maps.normal(pixel))) } else { None };
    for [right, down] in [[reach, 0], [-reach, 0], [0, reach], [0, -reach]] {
        let other = maps.beside(pixel, [Int::from(right), Int::from(down)]);
        is_edge |= maps.id(other).ne(id);
        if let Some((position, normal)) = surface {
            let way = (maps.position(other).0 - position).normalize();
            let other_normal = maps.normal(other);
            let is_step = way.dot(normal).abs().max(way.dot(other_normal).abs()).gt(STEP);
            is_edge |= id.ne(0) & (is_step | normal.dot(other_normal).lt(CREASE));
        }
    }
    is_edge
}
