//! From a tile to strands, and from strands to ribbons. Both techniques share this.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::common::{Camera, Vertex, noise, random};

pub const STRANDS_IN_TILE: u32 = 64;
/// A ribbon has four pairs of vertices, and so six triangles.
pub const STRAND_VERTICES: u32 = 8;
pub const STRAND_TRIANGLES: u32 = 6;
/// A tile that is nearer than this grows all its strands.
const FULL_DETAIL_DISTANCE: f32 = 4.0;
/// Half the width of a strand at full detail, for a length of 1.
const THINNESS: f32 = 0.016;
const MIN_DETAIL: f32 = 0.06;

/// A triangle of the skin.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SkinTile {
    pub corners: [Vertex; 3],
    /// How many strands it has at full detail. A fraction is the chance of one more.
    pub strands: f32,
    pub length: f32,
    /// How many strands the tiles before it have at most.
    pub first_strand: u32,
}

/// The control points of a quadratic curve, with its look.
#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct Strand {
    root: [f32; 3],
    bend: [f32; 3],
    tip: [f32; 3],
    color: [f32; 3],
    half_width: f32,
}

/// The hair of one tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tuft {
    pub count: u32,
    strands: [Strand; STRANDS_IN_TILE as usize],
}

#[derive(Clone, Copy, Pod, Zeroable, Wide)]
#[repr(C)]
pub struct HairVertex {
    pub position: [f32; 3],
    pub tangent: [f32; 3],
    pub color: [f32; 3],
}

#[shader]
impl Tuft {
    /// Grows no hair on a tile that is out of view, and fewer but wider strands on a far one. Returns their bounds.
    #[inline(never)]
    pub fn grow<S: Lanes>(&mut self, tile: &SkinTile, camera: &Camera) -> ScreenBounds<S> {
        let [a, b, c] = [tile.corners[0].splat::<S>(), tile.corners[1].splat(), tile.corners[2].splat()];
        let to_eye = a.position - camera.eye;
        let detail = (FULL_DETAIL_DISTANCE * FULL_DETAIL_DISTANCE / to_eye.dot(to_eye).lane(0)).clamp(MIN_DETAIL, 1.0);
        let half_width = tile.length * THINNESS / detail.sqrt();
        let mut low = a.position.min(b.position).min(c.position);
        let mut high = a.position.max(b.position).max(c.position);
        let reach = tile.length + half_width;
        let is_in_view = ScreenBounds::of_box(&camera.clip_from_world, low - reach, high + reach).is_in_view().any();
        let rounding = random::<S>(tile.first_strand.into(), 0).lane(0);
        self.count = if is_in_view { (tile.strands * detail - rounding).ceil() as u32 } else { 0 };

        for first in (0..self.count).step_by(LANES) {
            let seed = UInt::<S>::lane_index() + first + tile.first_strand;
            let across = random(seed, 1).sqrt();
            let along = random(seed, 2);
            let blend = |a: Vec3<S>, b: Vec3<S>, c: Vec3<S>| a.mix(b.mix(c, along), across);
            let root = blend(a.position, b.position, c.position);
            let normal = blend(a.normal, b.normal, c.normal);
            // Neighbours lean the same way, which makes locks.
            let place = (root.xy() + root.z * 0.7) * 7.0;
            let comb = Vec3::new(noise(place) - 0.5, -0.2, noise(place + 40.0) - 0.5) * 1.6;
            let frizz = (Vec3::new(random(seed, 3), random(seed, 4), random(seed, 5)) - 0.5) * 0.7;
            let length = (0.6 + 0.4 * random(seed, 6)) * tile.length;
            let strand = StrandLanes {
                root,
                bend: root + normal.normalize() * length * 0.55,
                tip: root + (normal + comb + frizz).normalize() * length,
                color: blend(a.color, b.color, c.color)
                    * (0.7 + 0.5 * random(seed, 7))
                    * (0.65 + 0.4 * normal.dot(TOWARD_SUN)),
                half_width: half_width.into(),
            };
            store(&mut self.strands, first as usize, strand, true.into());
            // A curve stays between its control points.
            low = low.min(strand.bend).min(strand.tip);
            high = high.max(strand.bend).max(strand.tip);
        }
        let low = low.map(|part| part.reduce_min().into());
        let high = high.map(|part| part.reduce_max().into());
        ScreenBounds::of_box(&camera.clip_from_world, low - 2.0 * half_width, high + 2.0 * half_width)
    }

    /// Vertex number `index` of its ribbons, which face the eye.
    #[inline(never)]
    pub fn vertex<S: Lanes>(&self, index: UInt<S>, camera: &Camera) -> HairVertexLanes<S> {
        let StrandLanes { root, bend, tip, color, half_width } = gather(&self.strands, index >> 3);
        let t = (index >> 1 & 3).to_float() / 3.0;
        let side = (index & 1).to_float() * 2.0 - 1.0;
        let (from, to) = (root.mix(bend, t), bend.mix(tip, t));
        let centre = from.mix(to, t);
        let tangent = (to - from).normalize();
        let sideways = tangent.cross(centre - camera.eye).normalize() * (side * half_width * (1.0 - 0.85 * t * t));
        HairVertexLanes { position: centre + sideways, tangent, color: color * (0.1 + 0.9 * t) }
    }
}

pub const TOWARD_SUN: [f32; 3] = [-0.55, 0.7, 0.45];

/// The triangles of this many ribbons.
pub fn ribbon_indices(strands: u32) -> Vec<u32> {
    let firsts = (0..strands * STRAND_VERTICES).filter(|vertex| vertex % STRAND_VERTICES < STRAND_TRIANGLES);
    firsts.flat_map(|first| [first, first + 1, first + 2]).collect()
}
