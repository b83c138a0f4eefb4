//! What the fragment stage writes: a [`Look`] for the picture, the data maps, or both at once.

#![allow(refining_impl_trait, reason = "one shader builds on another's output")]

use smalti::{
    Bindings, Effects, Float, FragmentShader, Fragments, InShader, Lanes, RenderPipelineDescriptor, UInt, Vec3, Vec4,
    shader,
};

use super::fragment::{PictureOfMeshlets, SurfaceShader};
use super::lit::{Pbr, Studio};
use super::reads::Reads;
use super::surface::{Plain, Surface};
use crate::look::{Lighting, TranslucentColor};

/// The light of `headlight` that does not depend on the normal.
const AMBIENT: f32 = 0.15;

/// A way to colour surfaces.
pub(crate) trait Look: Copy + Send + Sync + 'static {
    type Bindings: Bindings + Clone;

    /// Linear light with an alpha of 1, given the surface's base colour. A long one should be `#[inline(never)]`,
    /// for several shaders call it.
    fn color<S: Lanes>(&self, bound: &InShader<Self::Bindings>, surface: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S>;

    /// Whether [`plain_color`](Self::plain_color) is worth asking.
    #[inline(always)]
    fn has_plain_color(&self) -> bool {
        false
    }

    /// The same colour for a plain surface, if that is enough to find it.
    #[inline(always)]
    fn plain_color<S: Lanes>(&self, _: &Plain<'_, S>) -> Option<Vec3<S>> {
        None
    }

    /// Whether that colour is the same all over a flat triangle.
    #[inline(always)]
    fn keeps_flat<S: Lanes>(&self, _: &Plain<'_, S>) -> bool {
        false
    }

    /// The colour, with the light that passes through the surface.
    #[inline(always)]
    fn translucent_color<S: Lanes>(
        &self,
        bound: &InShader<Self::Bindings>,
        surface: &Surface<'_, S>,
        base: Vec4<S>,
    ) -> TranslucentColor<S> {
        TranslucentColor::opaque(self.color(bound, surface, base).xyz())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Unlit;

#[shader]
impl Look for Unlit {
    type Bindings = ();

    #[inline(always)]
    fn color<S: Lanes>(&self, (): &(), _: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S> {
        base.xyz().extend(1.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Headlight;

#[shader]
impl Look for Headlight {
    type Bindings = ();

    #[inline(always)]
    fn color<S: Lanes>(&self, (): &(), surface: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S> {
        headlight(base.xyz(), surface.unsided_normal()).extend(1.0)
    }
}

#[inline(always)]
fn headlight<S: Lanes>(base: Vec3<S>, normal: Vec3<S>) -> Vec3<S> {
    base * (normal.z.abs() / normal.length() * (1.0 - AMBIENT) + AMBIENT)
}

/// One of the looks, chosen at run time. Each type of look is compiled into every surface shader, for both renderers
/// and at every SIMD level, so passes use this one alone.
#[derive(Clone, Copy)]
pub(crate) enum AnyLook {
    Unlit,
    Headlight,
    Studio(Studio),
    Pbr(Pbr),
}

#[shader]
impl Look for AnyLook {
    /// `pbr` needs it.
    type Bindings = Option<Lighting>;

    #[inline(never)]
    fn color<S: Lanes>(&self, lighting: &InShader<Self::Bindings>, surface: &Surface<'_, S>, base: Vec4<S>) -> Vec4<S> {
        match (self, lighting) {
            (Self::Headlight, _) => Headlight.color(&(), surface, base),
            (Self::Studio(studio), _) => studio.color(&(), surface, base),
            (Self::Pbr(pbr), Some(lighting)) => pbr.color(lighting, surface, base),
            (Self::Unlit | Self::Pbr(_), _) => Unlit.color(&(), surface, base),
        }
    }

    #[inline(always)]
    fn has_plain_color(&self) -> bool {
        matches!(self, Self::Headlight | Self::Studio(_))
    }

    #[inline(always)]
    fn plain_color<S: Lanes>(&self, plain: &Plain<'_, S>) -> Option<Vec3<S>> {
        match self {
            Self::Headlight => Some(headlight(plain.base_color, plain.unsided_normal)),
            Self::Studio(studio) => studio.plain_color(plain),
            Self::Unlit | Self::Pbr(_) => None,
        }
    }

    #[inline(always)]
    fn keeps_flat<S: Lanes>(&self, plain: &Plain<'_, S>) -> bool {
        matches!(self, Self::Headlight) || plain.faces_the_eye_everywhere()
    }

    #[inline(always)]
    fn translucent_color<S: Lanes>(
        &self,
        lighting: &InShader<Self::Bindings>,
        surface: &Surface<'_, S>,
        base: Vec4<S>,
    ) -> TranslucentColor<S> {
        match (self, lighting) {
            (Self::Pbr(pbr), Some(lighting)) => pbr.translucent_color(lighting, surface, base),
            _ => TranslucentColor::opaque(self.color(lighting, surface, base).xyz()),
        }
    }
}

/// Whether a material's alpha cuts holes. It is a type, because only a shader that declares it may discard.
pub(crate) trait Coverage: Send + Sync + 'static {
    const EFFECTS: Effects;
    const HAS_HOLES: bool;

    fn cut<S: Lanes, F: FragmentShader>(fragments: &mut Fragments<'_, S, F>, alpha: Float<S>);
}

pub(crate) struct Whole;

impl Coverage for Whole {
    const EFFECTS: Effects = Effects::NONE;
    const HAS_HOLES: bool = false;

    #[inline(always)]
    fn cut<S: Lanes, F: FragmentShader>(_: &mut Fragments<'_, S, F>, _: Float<S>) {}
}

pub(crate) struct Masked;

impl Coverage for Masked {
    const EFFECTS: Effects = Effects::DISCARD;
    const HAS_HOLES: bool = true;

    #[inline(always)]
    fn cut<S: Lanes, F: FragmentShader>(fragments: &mut Fragments<'_, S, F>, alpha: Float<S>) {
        fragments.discard(alpha.le(0.0));
    }
}

pub(crate) struct Picture<L, C>(pub L, pub C);

#[shader]
impl<L: Look, C: Coverage> SurfaceShader for Picture<L, C> {
    type Bindings = L::Bindings;
    const EFFECTS: Effects = C::EFFECTS;

    fn color_meshlets(self, descriptor: RenderPipelineDescriptor, reads: Reads) -> RenderPipelineDescriptor {
        descriptor.fragment(PictureOfMeshlets(self, reads))
    }

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        bound: &InShader<L::Bindings>,
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) -> Vec4<S> {
        let base = surface.base_color();
        C::cut(fragments, base.w);
        self.0.color(bound, surface, base)
    }
}

pub(crate) struct PictureAndMaps<L, C>(pub Picture<L, C>);

#[shader]
impl<L: Look, C: Coverage> SurfaceShader for PictureAndMaps<L, C> {
    type Bindings = L::Bindings;
    const EFFECTS: Effects = C::EFFECTS;

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        bound: &InShader<L::Bindings>,
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) -> (Vec4<S>, Float<S>, Vec4<S>, UInt<S>) {
        let (depth, normal, id) = map_values(surface);
        (self.0.shade(bound, surface, fragments), depth, normal, id)
    }
}

pub(crate) struct Maps<C>(pub C);

#[shader]
impl<C: Coverage> SurfaceShader for Maps<C> {
    type Bindings = ();
    const EFFECTS: Effects = C::EFFECTS;

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        (): &(),
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) -> (Float<S>, Vec4<S>, UInt<S>) {
        if C::HAS_HOLES {
            C::cut(fragments, surface.base_color().w);
        }
        map_values(surface)
    }
}

/// The depth map alone, of a surface without holes. It needs no attribute.
pub(crate) struct Distance;

#[shader]
impl SurfaceShader for Distance {
    type Bindings = ();
    const EFFECTS: Effects = Whole::EFFECTS;
    const READS_ATTRIBUTES: bool = false;

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        (): &(),
        surface: &Surface<'_, S>,
        _: &mut Fragments<'_, S, F>,
    ) -> Float<S> {
        surface.distance
    }
}

/// Keeps the holes of a surface out of the depth and stencil buffers. It has no colour output.
pub(crate) struct Cutout;

#[shader]
impl SurfaceShader for Cutout {
    type Bindings = ();
    const EFFECTS: Effects = Masked::EFFECTS;

    #[inline(always)]
    fn shade<S: Lanes, F: FragmentShader>(
        &self,
        (): &(),
        surface: &Surface<'_, S>,
        fragments: &mut Fragments<'_, S, F>,
    ) {
        Masked::cut(fragments, surface.base_color().w);
    }
}

/// The depth, the normal and the id.
#[shader]
#[inline(never)]
fn map_values<S: Lanes>(surface: &Surface<'_, S>) -> (Float<S>, Vec4<S>, UInt<S>) {
    (surface.distance, surface.normal().extend(0.0), (surface.view_instance.instance + 1).into())
}
