//! Order-independent transparency, in tile memory.
//!
//! After the opaque surfaces, [`InsertIntoKBuffer`] adds each translucent fragment that passes the depth test to the
//! [`k_buffer`] in its pixel's imageblock. Then the tile shader [`ResolveKBuffer`] blends those over the picture.

use smalti::{Block, Effects, FragmentShader, Fragments, InShader, Lanes, Tile, TileShader, UInt, Vec4, shader};

use super::fragment::SurfaceShader;
use super::shading::Look;
use super::surface::Surface;
use crate::look::TranslucentColor;
use crate::look::k_buffer::{self, PackedLayer, WORDS, words_for};

/// What a pass with translucent draws needs for each pixel.
pub(crate) const IMAGEBLOCK_BYTES: usize = 4 * WORDS;

/// Most pixels hold few layers, and then only those words are moved.
const FEW: usize = 2;

/// Adds surfaces in a look to their pixels' k-buffers. It has no colour output.
pub(crate) struct InsertIntoKBuffer<L> {
    pub look: L,
    pub samples: u32,
}

#[shader]
#[allow(refining_impl_trait, reason = "there is no output to hide")]
impl<L: Look> SurfaceShader for InsertIntoKBuffer<L> {
    type Bindings = L::Bindings;
    const EFFECTS: Effects = Effects::IMAGEBLOCK.and(Effects::COVERAGE);

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        bound: &InShader<L::Bindings>,
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) {
        let base = surface.base_color();
        if (fragments.active() & base.w.gt(0.0)).any() {
            add(fragments, &self.look.translucent_color(bound, surface, base).with_coverage(base.w), self.samples);
        }
    }
}

#[inline(always)]
fn add<S: Lanes, F: FragmentShader>(
    fragments: &mut Fragments<'_, S, F>,
    translucent: &TranslucentColor<S>,
    samples: u32,
) {
    // What shows nothing and hides nothing would only take the place of a layer that does.
    let is_clear = translucent.color.dot(1.0).eq(0.0) & translucent.transmittance.dot(1.0).eq(3.0);
    fragments.keep_samples(is_clear.select(UInt::from(0), u32::MAX));
    let layer = PackedLayer::new(translucent, fragments.depth(), fragments.coverage());
    match fragments.active().select(fragments.imageblock::<u32>(), 0).reduce_max() as usize {
        ..FEW => add_within::<S, F, { words_for(FEW) }>(fragments, layer, samples),
        _ => add_within::<S, F, WORDS>(fragments, layer, samples),
    }
}

#[shader]
#[inline(never)]
fn add_within<S: Lanes, F: FragmentShader, const N: usize>(
    fragments: &mut Fragments<'_, S, F>,
    layer: PackedLayer<S>,
    samples: u32,
) {
    let mut words = fragments.imageblock::<[u32; N]>();
    k_buffer::insert(&mut words, layer, samples);
    fragments.set_imageblock::<[u32; N]>(&words);
}

/// Blends each pixel's k-buffer over the first colour attachment.
pub(crate) struct ResolveKBuffer;

#[shader]
impl TileShader for ResolveKBuffer {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<'_, S>) {
        for block in tile.blocks() {
            match tile.imageblock::<u32>(&block).reduce_max() as usize {
                0 => {}
                layers @ ..=FEW => resolve(&tile.imageblock::<[u32; words_for(FEW)]>(&block), layers, tile, &block),
                layers => resolve(&tile.imageblock::<[u32; WORDS]>(&block), layers, tile, &block),
            }
        }
    }
}

#[shader]
#[inline(never)]
fn resolve<S: Lanes>(words: &[UInt<S>], layers: usize, tile: &mut Tile<'_, S>, block: &Block<S>) {
    let samples = tile.samples() as u32;
    let has_layers = words[0].ne(0);
    let is_edge = has_layers & (tile.is_edge(block) | k_buffer::partial_coverage(words, layers, samples).ne(0));
    // The first sample of a pixel that is no edge stands for all.
    for sample in 0..if is_edge.any() { samples } else { 1 } {
        let color = over(&k_buffer::resolve(words, layers, sample), tile.color(block, 0, sample as usize));
        let whole = (has_layers & (sample == 0)).select(UInt::from(u32::MAX), 0);
        tile.set_samples(block, 0, is_edge.select(UInt::from(1 << sample), whole), color);
    }
}

/// One alpha cannot tint a page, so where the picture is transparent, coloured glass is drawn as it looks on white.
#[inline(always)]
fn over<S: Lanes>(TranslucentColor { color, transmittance }: &TranslucentColor<S>, behind: Vec4<S>) -> Vec4<S> {
    let least = transmittance.x.min(transmittance.y).min(transmittance.z);
    let open = 1.0 - behind.w;
    (*color + *transmittance * behind.xyz() + (*transmittance - least) * open).extend(1.0 - least * open)
}
