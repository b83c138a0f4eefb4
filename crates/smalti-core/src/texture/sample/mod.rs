//! Sampling. A shader hands its lanes to code that is compiled once for each SIMD level, in this crate.
//!
//! [`footprint`] finds the level of detail, [`levels`] walks the mip levels and anisotropic taps, and a kernel filters
//! within one level: [`direct`] for the common cases and [`general`] for all. No lane's result depends on another's.

mod address;
mod cube;
mod direct;
mod footprint;
mod general;
mod levels;
mod request;

use super::texel::expect_numbers;
use super::{Numbers, Sampler, TextureKind, TextureView};
use crate::lanes::{Level, Row};
use crate::{Float, Lanes, Mask, Vec4};

pub use request::{Coordinates, Extras, Gradient, Lod};
use request::{LodInput, Request, TexCoords};

const NO_EXTRAS: &Extras = &Extras { offset: None, gather: None };

impl TextureView {
    /// The filtered colour at `coordinates`. sRGB texels are made linear before they are filtered.
    ///
    /// `lod` is a level of detail, or the [`Gradient`] of the coordinates. A NaN in either counts as the lowest value.
    /// The format must be normalised, float or depth, with one sample for each pixel.
    #[inline(always)]
    pub fn sample<S: Lanes>(
        &self,
        sampler: &Sampler,
        coordinates: impl Into<Coordinates<S>>,
        lod: impl Into<Lod<S>>,
    ) -> Vec4<S> {
        self.filter(sampler, &coordinates.into(), &lod.into(), None, 0, NO_EXTRAS).0
    }

    /// The filtered share of the texels against whose first channel `reference` passes the sampler's comparison.
    #[inline(always)]
    #[doc(alias("PCF"))]
    pub fn sample_compare<S: Lanes>(
        &self,
        sampler: &Sampler,
        coordinates: impl Into<Coordinates<S>>,
        reference: impl Into<Float<S>>,
        lod: impl Into<Lod<S>>,
    ) -> Float<S> {
        self.filter(sampler, &coordinates.into(), &lod.into(), Some(&reference.into().into()), 0, NO_EXTRAS).0.x
    }

    /// Like [`sample`](Self::sample), and also tells the lanes whose texels were all mapped.
    ///
    /// Each texel that a lane of `counted` needs, mapped or not, adds one to the
    /// [access count](crate::Texture::take_access_counts) of its tile. Other reads are not counted.
    #[inline(always)]
    pub fn sample_sparse<S: Lanes>(
        &self,
        sampler: &Sampler,
        coordinates: impl Into<Coordinates<S>>,
        lod: impl Into<Lod<S>>,
        counted: Mask<S>,
    ) -> (Vec4<S>, Mask<S>) {
        self.filter(sampler, &coordinates.into(), &lod.into(), None, counted.bits(), NO_EXTRAS)
    }

    /// Any kind of sample, for a shading language.
    #[doc(hidden)]
    #[inline(always)]
    pub fn sample_with<S: Lanes>(
        &self,
        sampler: &Sampler,
        coordinates: &Coordinates<S>,
        lod: &Lod<S>,
        reference: Option<Float<S>>,
        extras: &Extras,
    ) -> Vec4<S> {
        self.filter(sampler, coordinates, lod, reference.map(Row::from).as_ref(), 0, extras).0
    }

    #[inline(always)]
    fn filter<S: Lanes>(
        &self,
        sampler: &Sampler,
        coordinates: &Coordinates<S>,
        lod: &Lod<S>,
        reference: Option<&Row>,
        counted: u16,
        extras: &Extras,
    ) -> (Vec4<S>, Mask<S>) {
        let place = &coordinates.0;
        let detail = &lod.0;
        let request = Request { view: self, sampler: &sampler.0, place, detail, reference, counted, extras };
        let ([r, g, b, a], missing) = request.execute(Level::of::<S>());
        (Vec4::new(r.float(), g.float(), b.float(), a.float()), Mask::from_bits(!missing))
    }
}

impl Request<'_> {
    /// The channels, and the lanes that missed a texel.
    #[inline(never)]
    fn execute(&self, simd: Level) -> ([Row; 4], u16) {
        self.check();
        match direct::Texels::of(self) {
            Some(texels) => (direct::sample(simd, self, texels), 0),
            None => general::sample(simd, self),
        }
    }

    #[inline]
    fn check(&self) {
        let view = self.view;
        let name = self.view.texture.name();
        if self.extras.gather.is_none() {
            expect_numbers(name, view.format, Numbers::Float);
        }
        assert!(view.samples() == 1, "{} is multisampled, so it can be read but not sampled", name.0);
        let is_spatial = matches!(view.kind, TextureKind::Cube | TextureKind::D3);
        let fits = is_spatial == matches!(self.place, TexCoords::Space(_))
            && !matches!((self.detail, is_spatial), (LodInput::Plane(_), true) | (LodInput::Space(_), false));
        assert!(fits, "{} is {:?}, so it is sampled with a `Vec{}`", name.0, view.kind, 2 + u8::from(is_spatial));
        let can_compare = self.reference.is_none() || self.sampler.compare.is_some();
        assert!(can_compare, "{} has no compare function", self.sampler.name().0);
    }
}
