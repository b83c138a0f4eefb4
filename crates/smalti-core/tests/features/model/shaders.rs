//! A fragment shader for each [`Effect`](super::scene::Effect), and the tile shader.

use smalti::*;

use crate::shaders::Varying;
use crate::support::SIZE;

macro_rules! fragment_shaders {
    ($($name:ident($effects:expr, $bound:tt: $bindings:ty) |$f:ident, $color:ident, $tag:ident, $id:ident| $body:block)*) => {$(
        pub struct $name;

        #[shader]
        impl FragmentShader for $name {
            type Bindings = $bindings;
            type Vertex = Varying;
            const EFFECTS: Effects = $effects;

            fn fragment<S: Lanes>(&self, $bound: &InShader<$bindings>, $f: &mut Fragments<'_, S, Self>) -> (Vec4<S>, Float<S>) {
                let ($color, $id) = $f.corner(0);
                let $tag = $id.to_int().to_float();
                $body
            }
        }
    )*};
}

fragment_shaders! {
    Flat(Effects::NONE, _: ()) |f, color, tag, id| {
        (color, tag)
    }
    Quads(Effects::DERIVATIVES, _: ()) |f, color, tag, id| {
        (color, tag * one_in_whole_quads(f))
    }
    Holes(Effects::DISCARD, _: ()) |f, color, tag, id| {
        cut_holes(f, id);
        (color, tag)
    }
    Ridges(Effects::DEPTH_OUTPUT, _: ()) |f, color, tag, id| {
        f.set_depth((((f.pixel()[0] >> 1) + id) & 31).to_int().to_float() / 16.0 - 0.5);
        (color, tag)
    }
    Sieve(Effects::COVERAGE, _: ()) |f, color, tag, id| {
        f.keep_samples(id + f.pixel()[0]);
        (color, tag)
    }
    Mix(Effects::FRAMEBUFFER_FETCH, _: ()) |f, color, tag, id| {
        mix(f, color, tag)
    }
    NoteInImageblock(Effects::IMAGEBLOCK, _: ()) |f, color, tag, id| {
        f.set_imageblock::<u32>(&(f.imageblock::<u32>() * 31 + id));
        (color, tag)
    }
    NoteInBuffer(Effects::WRITES, log: WritableBuffer<u32>) |f, color, tag, id| {
        let [x, y] = f.pixel();
        let pixel = y * SIZE[0] + x;
        log.scatter(pixel, log.gather(pixel) * 31 + id, f.active());
        (color, tag)
    }
    Everything(Effects::DISCARD.and(Effects::FRAMEBUFFER_FETCH).and(Effects::DERIVATIVES), _: ()) |f, color, tag, id| {
        cut_holes(f, id);
        mix(f, color, tag * one_in_whole_quads(f))
    }
}

#[shader]
fn one_in_whole_quads<S: Lanes, F: FragmentShader>(fragments: &Fragments<'_, S, F>) -> Float<S> {
    let [right, down] = fragments.derivatives(fragments.position().dot([1.0, 100.0]));
    down - 99.0 * right
}

#[shader]
fn cut_holes<S: Lanes, F: FragmentShader>(fragments: &mut Fragments<'_, S, F>, id: UInt<S>) {
    let [x, y] = fragments.pixel();
    fragments.discard(((x + y * 2 + id) & 3).eq(0));
}

#[shader]
fn mix<S: Lanes, F: FragmentShader>(f: &Fragments<'_, S, F>, color: Vec4<S>, tag: Float<S>) -> (Vec4<S>, Float<S>) {
    let Vec4 { x, y, z, w } = f.color(0);
    ((color + Vec4::new(w, z, y, x)) * 0.5, tag + f.color::<Float<S>>(1) * 0.5)
}

/// Adds all that a tile shader can see to the second attachment.
pub struct Survey;

#[shader]
impl TileShader for Survey {
    fn tile<S: Lanes>(&self, _: &(), tile: &mut Tile<'_, S>) {
        *tile.memory::<u32>() += 1;
        for block in tile.blocks() {
            let imageblock = tile.imageblock::<u32>(&block);
            let added = (imageblock & 63) + tile.is_edge(&block).select(UInt::from(100), 0) + *tile.memory::<u32>();
            for sample in 0..tile.samples() {
                let seen = tile.color::<Vec4<S>>(&block, 0, sample).x;
                let seen = added.to_int().to_float() + tile.depth(&block, sample) + seen;
                let tag = tile.color::<Float<S>>(&block, 1, sample) + seen;
                tile.set_samples(&block, 1, UInt::from(1 << sample), tag);
            }
            tile.set_imageblock::<u32>(&block, &(imageblock ^ 5));
        }
    }
}
