//! What a pipeline does to a colour attachment: fixed blending, and the write mask.

use crate::{Float, Lanes, PixelFormat, Vec4};

/// What a colour is multiplied by before blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum BlendFactor {
    /// 0.
    Zero,
    /// 1.
    One,
    /// The fragment's colour.
    SourceColor,
    /// 1 minus the fragment's colour.
    OneMinusSourceColor,
    /// The fragment's alpha.
    SourceAlpha,
    /// 1 minus the fragment's alpha.
    OneMinusSourceAlpha,
    /// The attachment's colour.
    DestinationColor,
    /// 1 minus the attachment's colour.
    OneMinusDestinationColor,
    /// The attachment's alpha.
    DestinationAlpha,
    /// 1 minus the attachment's alpha.
    OneMinusDestinationAlpha,
    /// The lesser of the fragment's alpha and 1 minus the attachment's; 1 for alpha itself.
    SourceAlphaSaturated,
    /// The encoder's blend colour.
    BlendColor,
    /// 1 minus the encoder's blend colour.
    OneMinusBlendColor,
    /// The alpha of the encoder's blend colour.
    BlendAlpha,
    /// 1 minus the alpha of the encoder's blend colour.
    OneMinusBlendAlpha,
}

/// How the fragment's colour and the attachment's are combined, each times its factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum BlendOperation {
    /// Their sum.
    Add,
    /// The fragment's minus the attachment's.
    Subtract,
    /// The attachment's minus the fragment's.
    ReverseSubtract,
    /// The lesser, without factors.
    Min,
    /// The greater, without factors.
    Max,
}

/// Fixed blending.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Blend {
    color: Equation,
    alpha: Equation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
struct Equation {
    source: BlendFactor,
    operation: BlendOperation,
    destination: BlendFactor,
}

impl Blend {
    /// Adds the fragment to the attachment.
    pub const ADD: Self = Self::new(BlendFactor::One, BlendOperation::Add, BlendFactor::One);
    /// Lays a fragment with premultiplied alpha over the attachment.
    pub const PREMULTIPLIED: Self = Self::new(BlendFactor::One, BlendOperation::Add, BlendFactor::OneMinusSourceAlpha);
    /// Lays a fragment with straight alpha over the attachment.
    pub const ALPHA: Self = Self::new(BlendFactor::SourceAlpha, BlendOperation::Add, BlendFactor::OneMinusSourceAlpha)
        .alpha(BlendFactor::One, BlendOperation::Add, BlendFactor::OneMinusSourceAlpha);

    /// One equation for colour and alpha.
    pub const fn new(source: BlendFactor, operation: BlendOperation, destination: BlendFactor) -> Self {
        let equation = Equation { source, operation, destination };
        Self { color: equation, alpha: equation }
    }

    /// Gives alpha an equation of its own.
    #[must_use]
    pub const fn alpha(self, source: BlendFactor, operation: BlendOperation, destination: BlendFactor) -> Self {
        Self { alpha: Equation { source, operation, destination }, ..self }
    }

    #[inline(always)]
    pub(crate) fn apply<S: Lanes>(&self, source: Vec4<S>, destination: Vec4<S>, constant: [f32; 4]) -> Vec4<S> {
        let mut blended = self.color.apply(source, destination, constant);
        if self.alpha != self.color {
            blended.w = self.alpha.apply(source, destination, constant).w;
        }
        blended
    }
}

impl Equation {
    #[inline(always)]
    fn apply<S: Lanes>(&self, source: Vec4<S>, destination: Vec4<S>, constant: [f32; 4]) -> Vec4<S> {
        let a = source * self.source.value(source, destination, constant);
        let b = destination * self.destination.value(source, destination, constant);
        match self.operation {
            BlendOperation::Add => a + b,
            BlendOperation::Subtract => a - b,
            BlendOperation::ReverseSubtract => b - a,
            BlendOperation::Min => source.min(destination),
            BlendOperation::Max => source.max(destination),
        }
    }
}

impl BlendFactor {
    #[inline(always)]
    fn value<S: Lanes>(self, source: Vec4<S>, destination: Vec4<S>, constant: [f32; 4]) -> Vec4<S> {
        match self {
            Self::Zero => 0.0.into(),
            Self::One => 1.0.into(),
            Self::SourceColor => source,
            Self::OneMinusSourceColor => 1.0 - source,
            Self::SourceAlpha => source.w.into(),
            Self::OneMinusSourceAlpha => (1.0 - source.w).into(),
            Self::DestinationColor => destination,
            Self::OneMinusDestinationColor => 1.0 - destination,
            Self::DestinationAlpha => destination.w.into(),
            Self::OneMinusDestinationAlpha => (1.0 - destination.w).into(),
            Self::SourceAlphaSaturated => Vec4 { w: Float::from(1.0), ..source.w.min(1.0 - destination.w).into() },
            Self::BlendColor => constant.into(),
            Self::OneMinusBlendColor => 1.0 - Vec4::from(constant),
            Self::BlendAlpha => constant[3].into(),
            Self::OneMinusBlendAlpha => (1.0 - constant[3]).into(),
        }
    }
}

/// How a pipeline writes one colour attachment. A [`PixelFormat`] converts to one that replaces every channel.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct ColorTarget {
    pub(crate) format: PixelFormat,
    pub(crate) blend: Option<Blend>,
    /// A bit for each channel that is written and that the format has, red lowest.
    pub(crate) channels: u8,
    /// Whether it writes every channel, without blending.
    pub(crate) replaces: bool,
}

impl From<PixelFormat> for ColorTarget {
    fn from(format: PixelFormat) -> Self {
        Self::new(format)
    }
}

impl ColorTarget {
    /// Replaces every channel of an attachment with this format.
    pub fn new(format: PixelFormat) -> Self {
        Self { format, blend: None, channels: format.channels(), replaces: true }
    }

    /// Blends with the attachment.
    #[must_use]
    pub fn blend(self, blend: Blend) -> Self {
        Self { blend: Some(blend), replaces: false, ..self }
    }

    /// Which of red, green, blue and alpha are written.
    #[must_use]
    pub fn write_mask(self, written: [bool; 4]) -> Self {
        let channels = written.iter().rev().fold(0, |bits, &written| bits << 1 | u8::from(written));
        let channels = channels & self.format.channels();
        Self { channels, replaces: self.blend.is_none() && channels == self.format.channels(), ..self }
    }
}
