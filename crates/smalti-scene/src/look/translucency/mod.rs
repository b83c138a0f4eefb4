//! Order-independent transparency, in tile memory.
//!
//! After the opaque surfaces, each translucent fragment that passes the depth test goes to a [`Stack`] in its
//! pixel's imageblock. Then the tile shader [`Flatten`] lays the stacks over the picture.

mod stack;

use smalti::{Block, Effects, FragmentShader, Fragments, InShader, Lanes, Tile, TileShader, UInt, Vec4, shader};

use super::Veil;
use crate::renderer::fragment::SurfaceShader;
use crate::renderer::shading::Look;
use crate::renderer::surface::Surface;
use stack::{Layer, WORDS, words_for};

/// What a pass with translucent draws needs for each pixel.
pub(crate) const IMAGEBLOCK_BYTES: usize = 4 * WORDS;

/// Most pixels hold few layers, and then only those words are moved.
const FEW: usize = 2;

/// Adds surfaces in a look to their pixels' stacks. It has no colour output.
pub(crate) struct Stack<L> {
    pub look: L,
    pub samples: u32,
}

#[shader]
#[allow(refining_impl_trait, reason = "there is no output to hide")]
impl<L: Look> SurfaceShader for Stack<L> {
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
            add(fragments, &self.look.veil(bound, surface, base).thinned(base.w), self.samples);
        }
    }
}

#[inline(always)]
fn add<S: Lanes, F: FragmentShader>(fragments: &mut Fragments<'_, S, F>, veil: &Veil<S>, samples: u32) {
    // What shows nothing and hides nothing would only take the place of a layer that does.
    let is_clear = veil.color.dot(1.0).eq(0.0) & veil.passed.dot(1.0).eq(3.0);
    fragments.keep_samples(is_clear.select(UInt::from(0), u32::MAX));
    let layer = Layer::new(veil, fragments.depth(), fragments.coverage());
    match fragments.active().select(fragments.imageblock::<u32>(), 0).reduce_max() as usize {
        ..FEW => add_within::<S, F, { words_for(FEW) }>(fragments, layer, samples),
        _ => add_within::<S, F, WORDS>(fragments, layer, samples),
    }
}

#[shader]
#[inline(never)]
fn add_within<S: Lanes, F: FragmentShader, const N: usize>(
    fragments: &mut Fragments<'_, S, F>,
    layer: Layer<S>,
    samples: u32,
) {
    let mut words = fragments.imageblock::<[u32; N]>();
    stack::insert(&mut words, layer, samples);
    fragments.set_imageblock::<[u32; N]>(&words);
}

/// Lays each pixel's stack over the first colour attachment.
pub(crate) struct Flatten;

#[shader]
impl TileShader for Flatten {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<'_, S>) {
        for block in tile.blocks() {
            match tile.imageblock::<u32>(&block).reduce_max() as usize {
                0 => {}
                layers @ ..=FEW => flatten(&tile.imageblock::<[u32; words_for(FEW)]>(&block), layers, tile, &block),
                layers => flatten(&tile.imageblock::<[u32; WORDS]>(&block), layers, tile, &block),
            }
        }
    }
}

#[shader]
#[inline(never)]
fn flatten<S: Lanes>(words: &[UInt<S>], layers: usize, tile: &mut Tile<'_, S>, block: &Block<S>) {
    let samples = tile.samples() as u32;
    let has_layers = words[0].ne(0);
    let is_edge = has_layers & (tile.is_edge(block) | stack::partial_coverage(words, layers, samples).ne(0));
    // The first sample of a pixel that is no edge stands for all.
    for sample in 0..if is_edge.any() { samples } else { 1 } {
        let color = over(&stack::flatten(words, layers, sample), tile.color(block, 0, sample as usize));
        let whole = (has_layers & (sample == 0)).select(UInt::from(u32::MAX), 0);
        tile.set_samples(block, 0, is_edge.select(UInt::from(1 << sample), whole), color);
    }
}

/// One alpha cannot tint a page, so where the picture is transparent, coloured glass is drawn as it looks on white.
#[inline(always)]
fn over<S: Lanes>(Veil { color, passed }: &Veil<S>, behind: Vec4<S>) -> Vec4<S> {
    let least = passed.x.min(passed.y).min(passed.z);
    let open = 1.0 - behind.w;
    (*color + *passed * behind.xyz() + (*passed - least) * open).extend(1.0 - least * open)
}
