//! The nearest layers of glass at each pixel, kept in order. Layers beyond those are dropped.

use smalti::*;

use crate::common::{Camera, Vertex, VertexLanes, daylight, tone_map};

const LAYERS: usize = 8;

/// The layout of the imageblock, nearest layer first. It starts as zeros, which are infinitely far and clear.
#[derive(Wide)]
pub struct Layers {
    /// The bits of 1 / distance, which sort like the numbers.
    nearness: [u32; LAYERS],
    color: [u32; LAYERS],
}

/// Straight alpha. Glass is denser where it is seen edge on, and opaque where it mirrors the sun.
#[shader]
#[inline(never)]
pub fn shade_glass<S: Lanes>(VertexLanes { position, normal, color }: VertexLanes<S>, camera: &Camera) -> Vec4<S> {
    let toward_eye = camera.toward_eye(position);
    let normal = normal.normalize();
    let facing = normal.dot(toward_eye);
    let normal = facing.lt(0.0).select(-normal, normal);
    let glint = daylight(0.0.into(), normal, toward_eye).x;
    let rim = 1.0 - facing.abs();
    let light = daylight(color, normal, toward_eye) + color * 0.5 + glint * 4.0;
    tone_map(light).extend((0.3 + 0.65 * rim * rim + glint).min(1.0))
}

/// A byte for each channel. Square roots spend more of the steps on dark values.
#[inline(always)]
fn pack<S: Lanes>(color: Vec4<S>) -> UInt<S> {
    let mut word = UInt::from(0);
    for channel in color.to_array() {
        word = word << 8 | (channel.sqrt() * 255.0).round().to_int().to_uint();
    }
    word
}

#[inline(always)]
fn unpack<S: Lanes>(word: UInt<S>) -> Vec4<S> {
    let [red, green, blue, alpha] = [word >> 24, word >> 16 & 255, word >> 8 & 255, word & 255];
    let roots = Vec4::new(red.to_float(), green.to_float(), blue.to_float(), alpha.to_float()) / 255.0;
    roots * roots
}

/// Reads, changes and writes the imageblock. Fragments at one pixel never overlap in time, as in a raster order group.
pub struct InsertLayer;

#[shader]
impl FragmentShader for InsertLayer {
    type Bindings = Constant<Camera>;
    type Vertex = Vertex;
    const EFFECTS: Effects = Effects::IMAGEBLOCK;

    fn fragment<S: Lanes>(&self, camera: &Camera, fragments: &mut Fragments<S, Self>) {
        let mut nearness = (1.0 / fragments.w()).to_bits();
        let mut color = pack(shade_glass(fragments.vertex(), camera));
        let mut layers = fragments.imageblock::<Layers>();
        for (its_nearness, its_color) in layers.nearness.iter_mut().zip(&mut layers.color) {
            // Colour settles ties, so that not even they depend on the order.
            let swaps = nearness.gt(*its_nearness) | nearness.eq(*its_nearness) & color.gt(*its_color);
            (*its_nearness, nearness) = (swaps.select(nearness, *its_nearness), swaps.select(*its_nearness, nearness));
            (*its_color, color) = (swaps.select(color, *its_color), swaps.select(*its_color, color));
        }
        fragments.set_imageblock::<Layers>(&layers);
    }
}

pub struct BlendLayers;

#[shader]
impl TileShader for BlendLayers {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<S>) {
        for block in tile.blocks() {
            let layers = tile.imageblock::<Layers>(&block);
            if layers.nearness[0].ne(0).any() {
                let mut color: Vec3<S> = tile.color(&block, 0, 0);
                for &layer in layers.color.iter().rev() {
                    let layer = unpack(layer);
                    color = color.mix(layer.xyz(), layer.w);
                }
                tile.set_color(&block, 0, color);
            }
        }
    }
}
