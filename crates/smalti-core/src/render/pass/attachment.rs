//! The images that a pass draws into, and what happens to them at its start and end.

use crate::{Image, Texture};

/// What a tile starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
#[doc(alias("LoadOp"))]
pub enum LoadAction {
    /// The attachment's clear value.
    Clear,
    /// What the image holds.
    Load,
    /// Nothing that matters. It is zeros, so that even a mistake gives the same picture everywhere.
    DontCare,
}

/// What becomes of a finished tile, besides its resolve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("StoreOp"))]
pub enum StoreAction {
    /// It is written to the image, with every sample.
    Store,
    /// It is dropped, and the image stays as it was.
    DontCare,
}

/// Which of a pixel's depths a resolve keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum DepthResolve {
    /// That of sample 0.
    #[default]
    Sample0,
    /// The least.
    Min,
    /// The greatest.
    Max,
}

/// A colour, depth or stencil attachment. A `&Texture` or an [`Image`] converts to one with the defaults.
///
/// By default it is cleared, to 1 for depth and else to 0, and stored unless it is memoryless or resolved.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub(crate) image: Image,
    pub(crate) load: LoadAction,
    pub(crate) clear: Option<[f64; 4]>,
    pub(super) store: Option<StoreAction>,
    pub(crate) resolve: Option<Image>,
}

impl From<Image> for Attachment {
    fn from(image: Image) -> Self {
        Self::new(image)
    }
}

impl From<&Texture> for Attachment {
    fn from(texture: &Texture) -> Self {
        Self::new(texture)
    }
}

impl Attachment {
    /// Draws into this image.
    pub fn new(image: impl Into<Image>) -> Self {
        Self { image: image.into(), load: LoadAction::Clear, clear: None, store: None, resolve: None }
    }

    /// Sets the load action.
    #[must_use]
    pub fn load(self, load: LoadAction) -> Self {
        Self { load, ..self }
    }

    /// Clears to this colour, which is linear for sRGB formats.
    #[must_use]
    pub fn clear_color(self, color: [f64; 4]) -> Self {
        Self { load: LoadAction::Clear, clear: Some(color), ..self }
    }

    /// Clears depth, stencil or every channel to this value.
    #[must_use]
    pub fn clear_value(self, value: f64) -> Self {
        self.clear_color([value; 4])
    }

    /// Sets the store action.
    #[must_use]
    pub fn store(self, store: StoreAction) -> Self {
        Self { store: Some(store), ..self }
    }

    /// Resolves each finished tile into an image of the same format and size with one sample. Colours are averaged;
    /// integers and stencil take sample 0.
    #[must_use]
    #[doc(alias("MSAA", "resolve_target"))]
    pub fn resolve(self, into: impl Into<Image>) -> Self {
        Self { resolve: Some(into.into()), ..self }
    }
}
