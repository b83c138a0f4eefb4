//! The three steps of the pass.

use bytemuck::{Pod, Zeroable};
use smalti::*;

use crate::LIGHTS;
use crate::common::{Camera, Light, Vertex, VertexLanes, glow, tone_map};

/// Lives in a tile's persistent memory, from the tile shader to the draw after it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LightList {
    pub count: u32,
    pub lights: [u32; LIGHTS],
}

pub struct FillGBuffer;

#[shader]
impl FragmentShader for FillGBuffer {
    type Vertex = Vertex;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<S, Self>) -> (Vec3<S>, Vec3<S>, Vec4<S>) {
        // A bulb's light is all that it shows, so it needs neither a normal nor a place: `w` stays 0, as in the sky.
        let VertexLanes { position, normal, color } = fragments.vertex();
        let is_bulb = color.x.gt(1.0);
        let color = if is_bulb.any() { is_bulb.select(tone_map(glow(color)), color) } else { color };
        (color, normal, (!is_bulb).select(position.extend(1.0), 0.0))
    }
}

/// Keeps the lights that reach the box around all that the tile shows.
pub struct CullLights;

#[shader]
impl TileShader for CullLights {
    type Bindings = Buffer<Light>;

    fn tile<S: Lanes>(&self, lights: &Slice<Light>, tile: &mut Tile<S>) {
        let (mut low, mut high) = (Vec3::<S>::from(f32::MAX), Vec3::<S>::from(f32::MIN));
        for block in tile.blocks() {
            for sample in 0..if tile.is_edge(&block).any() { tile.samples() } else { 1 } {
                let place: Vec4<S> = tile.color(&block, 2, sample);
                let is_lit = block.active() & place.w.gt(0.0);
                low = is_lit.select(low.min(place.xyz()), low);
                high = is_lit.select(high.max(place.xyz()), high);
            }
        }
        let low = low.map(|part| part.reduce_min().into());
        let high = high.map(|part| part.reduce_max().into());

        let list = tile.memory::<LightList>();
        for first in (0..lights.len()).step_by(LANES) {
            let light = load::<S, Light>(lights, first);
            let gap = (low - light.position).max(light.position - high).max(0.0);
            let reaches = Mask::first(lights.len() - first) & gap.length().lt(light.range);
            let index = UInt::lane_index() + first as u32;
            list.count = compact(&mut list.lights, list.count as usize, index, reaches) as u32;
        }
    }
}

/// Runs once for each pixel, and for each sample only where a pixel's samples differ.
pub struct ShadeFromList;

#[shader]
impl FragmentShader for ShadeFromList {
    type Bindings = (Buffer<Light>, Constant<Camera>);
    const EFFECTS: Effects = Effects::FRAMEBUFFER_FETCH;

    fn fragment<S: Lanes>(
        &self,
        (lights, camera): &InShader<Self::Bindings>,
        fragments: &mut Fragments<S, Self>,
    ) -> Vec3<S> {
        let (color, normal, place): (Vec3<S>, Vec3<S>, Vec4<S>) =
            (fragments.color(0), fragments.color(1), fragments.color(2));
        let surface = VertexLanes { position: place.xyz(), normal: normal.normalize(), color };
        let toward_eye = camera.toward_eye(surface.position);
        let mut light = color * [0.006, 0.008, 0.016];
        let list = fragments.tile_memory::<LightList>();
        for &index in &list.lights[..list.count as usize] {
            light += lights[index as usize].splat().shine_on(&surface, toward_eye);
        }
        place.w.gt(0.0).select(tone_map(light), color)
    }
}
