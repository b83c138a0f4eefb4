//! Samplers: how a texture is filtered, and what lies beyond its edges.

use std::sync::Arc;

use crate::error::{Name, Result};
use crate::resource::hazards::{Access, Uses};
use crate::resource::notes::Note;
use crate::setters::setters;
use crate::{Bindings, CompareFunction, Device, limits};

/// How the texels of one mip level are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Filter {
    /// The texel that the point lies in.
    Nearest,
    /// The texels around the point, weighted by nearness.
    Linear,
}

/// How mip levels are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum MipFilter {
    /// Only the first level is used.
    None,
    /// The nearest level.
    Nearest,
    /// The two nearest levels, weighted by nearness.
    Linear,
}

/// What a coordinate outside 0 to 1 means. Cube maps have no outside: they filter across their edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum AddressMode {
    /// The texel at the edge.
    ClampToEdge,
    /// The texture, mirrored once about 0, and then the texel at the edge.
    MirrorClampToEdge,
    /// The texture again.
    Repeat,
    /// The texture again, mirrored every other time.
    MirrorRepeat,
    /// The sampler's border colour.
    ClampToBorder,
}

/// Describes a [`Sampler`]. The default takes the nearest texel of the first level, and clamps to the edge.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct SamplerDescriptor {
    label: String,
    pub(super) min_filter: Filter,
    pub(super) mag_filter: Filter,
    pub(super) mip_filter: MipFilter,
    pub(super) address_modes: [AddressMode; 3],
    pub(super) border_color: [f32; 4],
    pub(super) lod_bias: f32,
    pub(super) lod_min: f32,
    pub(super) lod_max: f32,
    pub(super) max_anisotropy: u32,
    pub(super) compare: Option<CompareFunction>,
}

impl Default for SamplerDescriptor {
    fn default() -> Self {
        Self {
            label: String::new(),
            min_filter: Filter::Nearest,
            mag_filter: Filter::Nearest,
            mip_filter: MipFilter::None,
            address_modes: [AddressMode::ClampToEdge; 3],
            border_color: [0.0; 4],
            lod_bias: 0.0,
            lod_min: 0.0,
            lod_max: f32::MAX,
            max_anisotropy: 1,
            compare: None,
        }
    }
}

impl SamplerDescriptor {
    /// Linear within and between mip levels.
    pub fn trilinear() -> Self {
        Self::default().filter(Filter::Linear).mip_filter(MipFilter::Linear)
    }

    setters! {
        /// The filter where the level of detail is above 0.
        min_filter: Filter,
        /// The filter where the level of detail is 0.
        mag_filter: Filter,
        /// How mip levels are combined.
        mip_filter: MipFilter,
        /// The address modes along x, y and z.
        address_modes: [AddressMode; 3],
        /// The colour of [`AddressMode::ClampToBorder`], as shaders see it. The default is all zeros.
        border_color: [f32; 4],
        /// Is added to every level of detail, before it is clamped.
        lod_bias: f32,
        /// The lowest level of detail. The default is 0.
        lod_min: f32,
        /// The highest level of detail. The default is no limit.
        lod_max: f32,
        /// The most samples that are taken along a stretched [`Gradient`](crate::Gradient), from 1 (the default) to 16.
        max_anisotropy: u32,
        /// When the reference passes against a texel in [`sample_compare`](crate::TextureView::sample_compare).
        compare: CompareFunction,
    }

    /// Sets both the minifying and the magnifying filter.
    #[must_use]
    pub fn filter(self, filter: Filter) -> Self {
        self.min_filter(filter).mag_filter(filter)
    }

    /// Sets the address mode along every axis.
    #[must_use]
    pub fn address_mode(self, mode: AddressMode) -> Self {
        self.address_modes([mode; 3])
    }

    pub(super) fn name(&self) -> Name {
        Name::new("sampler", &self.label)
    }

    fn validate(&self) -> Result<()> {
        let name = self.name();
        let &Self { lod_bias, lod_min, lod_max, .. } = self;
        name.require(self.max_anisotropy > 0, || "the anisotropy is 0; it must be at least 1".into())?;
        name.at_most("the anisotropy", self.max_anisotropy, limits::ANISOTROPY)?;
        name.require(lod_bias.is_finite(), || {
            format!("the level of detail has a bias of {lod_bias}; it must be finite")
        })?;
        name.require((0.0..=lod_max).contains(&lod_min), || {
            format!("the level of detail runs from {lod_min} to {lod_max}; the minimum must be from 0 to the maximum")
        })
    }
}

/// A checked [`SamplerDescriptor`]. Bind it, or keep it in the shader; either way the shader sees a `Sampler`.
#[derive(Clone, Debug)]
pub struct Sampler(pub(super) Arc<SamplerDescriptor>);

impl Sampler {
    /// Whether it has a compare function.
    #[doc(hidden)]
    pub fn compares(&self) -> bool {
        self.0.compare.is_some()
    }
}

impl Device {
    /// Makes a sampler.
    pub fn sampler(&self, descriptor: &SamplerDescriptor) -> Result<Sampler> {
        descriptor.validate()?;
        Ok(Sampler(Arc::new(descriptor.clone())))
    }
}

impl Bindings for Sampler {
    type InShader = Self;

    fn declare(&self, uses: &mut Uses) {
        uses.note(|| Note::object((*self.0).clone()));
    }

    fn bind(&self, _: &Access) -> Self {
        self.clone()
    }
}
