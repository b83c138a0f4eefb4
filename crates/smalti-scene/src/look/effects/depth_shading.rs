//! Shows the form of points that have no normals to light and no colours, from the depth map alone.
//!
//! Eye-dome lighting darkens a pixel by how steeply its neighbours rise toward the eye, which brings out slopes and
//! outlines in a dense cloud. Depth cueing darkens what is far, which also serves where points do not touch.

use smalti::{Bindings, Buffer, Constant, Float, Int, Lanes, UInt, gather, shader};

use super::maps::MapsInShader;
use crate::Camera;
use crate::look::BoundingSphere;

/// Where neighbours are looked for, in steps. The outer ring reaches beyond a large point's own square.
const NEIGHBOURS: [[i32; 2]; 12] =
    [[1, 0], [-1, 0], [0, 1], [0, -1], [2, 2], [-2, 2], [2, -2], [-2, -2], [5, 0], [-5, 0], [0, 5], [0, -5]];
/// A step is one pixel for each so many along the picture's shorter side, and at least one.
const SIZE_PER_STEP: u32 = 500;
/// No neighbour counts as steeper than this, so that a lone point in front casts no black halo.
const MAX_SLOPE: f32 = 4.0;
/// The light is 1 / (1 + this times the mean slope).
const STRENGTH: f32 = 1.2;
/// The light that is left at the back of the model.
const FARTHEST_LIGHT: f32 = 0.3;
/// Depth cueing reaches this many radii before and behind the model's centre. Few models fill their sphere.
const CUE_REACH: f64 = 0.6;

#[derive(Bindings, Clone)]
pub(crate) struct DepthShading {
    /// For each id, not 0 if its instance is shaded.
    is_bare: Buffer<u32>,
    /// Where depth cueing starts and ends, in radii of the model.
    cue: Constant<[f32; 2]>,
}

impl DepthShading {
    pub fn new(is_bare: Buffer<u32>, camera: &Camera, sphere: BoundingSphere) -> Self {
        let distance = -camera.view_from_world().transform_point3(sphere.center).z / sphere.radius;
        let start = (distance - CUE_REACH).max(0.0);
        let end = (distance + CUE_REACH).max(start + CUE_REACH);
        Self { is_bare, cue: Constant([start as f32, end as f32]) }
    }
}

#[shader]
impl DepthShadingInShader {
    /// The share of its light that a pixel of the maps keeps.
    #[inline(never)]
    pub fn light<S: Lanes>(&self, maps: &MapsInShader, pixel: [UInt<S>; 2]) -> Float<S> {
        // A point may cover some of a pixel's samples and miss its centre. Then a pixel beside it stands in.
        let mut id = maps.id(pixel);
        let mut hit = pixel;
        for [right, down] in [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]] {
            let is_miss = id.eq(0);
            if is_miss.any() {
                let [x, y] = maps.beside(pixel, [Int::from(right), Int::from(down)]);
                id = is_miss.select(maps.id([x, y]), id);
                hit = [is_miss.select(x, hit[0]), is_miss.select(y, hit[1])];
            }
        }
        let is_bare: UInt<S> = gather(&self.is_bare, id);
        if !is_bare.ne(0).any() {
            return 1.0.into();
        }

        let [width, height] = maps.size();
        let step = (width.min(height) / SIZE_PER_STEP).max(1) as i32;
        let distance = -maps.position(hit).0.z;
        let steps_per_unit = 1.0 / (maps.rays.pixel_size(distance) * step as f32);
        let mut slopes = Float::from(0.0);
        for [right, down] in NEIGHBOURS {
            let (other, is_there) = maps.position(maps.beside(hit, [Int::from(right * step), Int::from(down * step)]));
            let run = ((right * right + down * down) as f32).sqrt();
            let slope = (distance + other.z) * steps_per_unit / run;
            slopes += is_there.select(slope.max(0.0).min(MAX_SLOPE), 0.0);
        }
        let [start, end] = self.cue;
        let cue = 1.0 - ((distance - start) / (end - start)).saturate() * (1.0 - FARTHEST_LIGHT);
        is_bare.ne(0).select(cue / (1.0 + slopes * (STRENGTH / NEIGHBOURS.len() as f32)), 1.0)
    }
}
