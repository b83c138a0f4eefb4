//! The depth and stencil tests.

use crate::error::{Name, Result};
use crate::setters::setters;
use crate::{CompareFunction, DepthTolerance, Device, Float, Lanes, Mask, UInt};

/// What happens to a stencil value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum StencilOperation {
    /// Nothing.
    #[default]
    Keep,
    /// It becomes 0.
    Zero,
    /// It becomes the encoder's reference value.
    Replace,
    /// It rises by one, up to 255.
    IncrementClamp,
    /// It falls by one, down to 0.
    DecrementClamp,
    /// Its bits are flipped.
    Invert,
    /// It rises by one, and from 255 to 0.
    IncrementWrap,
    /// It falls by one, and from 0 to 255.
    DecrementWrap,
}

/// The stencil test for one side of the triangles. The default passes everything and changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct StencilTest {
    /// Compares the reference value, as the new one, with the stored value.
    pub compare: CompareFunction,
    /// Where the stencil test fails.
    pub on_stencil_failure: StencilOperation,
    /// Where the stencil test passes and the depth test fails.
    pub on_depth_failure: StencilOperation,
    /// Where both pass.
    pub on_pass: StencilOperation,
    /// The bits that are compared.
    pub read_mask: u8,
    /// The bits that may change.
    pub write_mask: u8,
}

impl Default for StencilTest {
    fn default() -> Self {
        let [on_stencil_failure, on_depth_failure, on_pass] = [StencilOperation::Keep; 3];
        let compare = CompareFunction::Always;
        Self { compare, on_stencil_failure, on_depth_failure, on_pass, read_mask: 255, write_mask: 255 }
    }
}

impl StencilTest {
    /// Returns the lanes that pass the stencil test, and the new stencil values.
    #[inline(always)]
    pub(crate) fn apply<S: Lanes>(&self, reference: u8, stored: UInt<S>, depth_passes: Mask<S>) -> (Mask<S>, UInt<S>) {
        let compared = (stored & u32::from(self.read_mask)).to_int().to_float();
        let passes = self.compare.test(Float::from(f32::from(reference & self.read_mask)), compared);
        let passed =
            depth_passes.select(self.on_pass.apply(reference, stored), self.on_depth_failure.apply(reference, stored));
        let new = passes.select(passed, self.on_stencil_failure.apply(reference, stored));
        (passes, stored ^ ((stored ^ new) & u32::from(self.write_mask)))
    }
}

impl StencilOperation {
    /// Only the low byte counts.
    #[inline(always)]
    fn apply<S: Lanes>(self, reference: u8, stored: UInt<S>) -> UInt<S> {
        match self {
            Self::Keep => stored,
            Self::Zero => 0.into(),
            Self::Replace => u32::from(reference).into(),
            Self::IncrementClamp => (stored + 1).min(255),
            Self::DecrementClamp => stored.max(1) - 1,
            Self::Invert => !stored,
            Self::IncrementWrap => stored + 1,
            Self::DecrementWrap => stored - 1,
        }
    }
}

/// Describes a [`DepthStencilState`]. The default passes everything and writes nothing.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct DepthStencilDescriptor {
    label: String,
    depth_compare: CompareFunction,
    depth_write: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    depth_tolerance: Option<DepthTolerance>,
    front_stencil: StencilTest,
    back_stencil: StencilTest,
}

impl Default for DepthStencilDescriptor {
    fn default() -> Self {
        let (label, depth_tolerance, front_stencil, back_stencil) = Default::default();
        let depth_compare = CompareFunction::Always;
        Self { label, depth_compare, depth_write: false, depth_tolerance, front_stencil, back_stencil }
    }
}

impl DepthStencilDescriptor {
    setters! {
        /// When a fragment's depth passes against the stored one.
        depth_compare: CompareFunction,
        /// Whether a fragment that passes stores its depth.
        depth_write: bool,
        /// Settles surfaces that coincide, if the comparison prefers greater or lesser depths.
        depth_tolerance: Option<DepthTolerance>,
        /// The stencil test for triangles that face the viewer, lines and points.
        front_stencil: StencilTest,
        /// The stencil test for triangles that face away.
        back_stencil: StencilTest,
    }
}

/// Depth and stencil tests, for an encoder. The default passes everything and writes nothing.
#[derive(Clone, Debug)]
pub struct DepthStencilState {
    pub(crate) name: std::sync::Arc<Name>,
    pub(crate) compare: CompareFunction,
    pub(crate) write: bool,
    pub(crate) tolerance: Option<DepthTolerance>,
    /// For the front and the back.
    pub(crate) stencil: Option<[StencilTest; 2]>,
}

impl Default for DepthStencilState {
    fn default() -> Self {
        Self::new(&DepthStencilDescriptor::default())
    }
}

impl DepthStencilState {
    fn new(descriptor: &DepthStencilDescriptor) -> Self {
        let sides = [descriptor.front_stencil, descriptor.back_stencil];
        Self {
            name: Name::new("depth-stencil state", &descriptor.label).into(),
            compare: descriptor.depth_compare,
            write: descriptor.depth_write,
            tolerance: descriptor.depth_tolerance,
            stencil: (sides != [StencilTest::default(); 2]).then_some(sides),
        }
    }

    pub(crate) fn uses_depth(&self) -> bool {
        self.write || self.compare != CompareFunction::Always
    }

    /// 1 if greater depths pass, -1 if lesser ones do, and `None` if the test prefers neither.
    pub(crate) fn nearer_sign(&self) -> Option<f32> {
        match self.compare {
            CompareFunction::Greater | CompareFunction::GreaterEqual => Some(1.0),
            CompareFunction::Less | CompareFunction::LessEqual => Some(-1.0),
            _ => None,
        }
    }

    pub(crate) fn passes_ties(&self) -> bool {
        matches!(self.compare, CompareFunction::GreaterEqual | CompareFunction::LessEqual)
    }
}

impl Device {
    /// Makes depth and stencil state.
    pub fn depth_stencil_state(&self, descriptor: &DepthStencilDescriptor) -> Result<DepthStencilState> {
        let state = DepthStencilState::new(descriptor);
        state.tolerance.map_or(Ok(()), |tolerance| tolerance.check(&state.name))?;
        Ok(state)
    }
}
