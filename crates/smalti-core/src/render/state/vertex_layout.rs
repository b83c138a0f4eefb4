//! Where a vertex shader's input lies in the vertex buffers.

use crate::error::{Name, Result};
use crate::{Float, Lanes, UInt, limits};

/// The type of each component of a vertex attribute. Integers reach the shader as integers, the rest as floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum VertexFormat {
    /// `f32`.
    Float32,
    /// A half float.
    Float16,
    /// `u32`.
    Uint32,
    /// `u16`.
    Uint16,
    /// `u8`.
    Uint8,
    /// `i32`.
    Sint32,
    /// `i16`.
    Sint16,
    /// `i8`.
    Sint8,
    /// `u16`, from 0 to 1.
    Unorm16,
    /// `u8`, from 0 to 1.
    Unorm8,
    /// `i16`, from -1 to 1.
    Snorm16,
    /// `i8`, from -1 to 1.
    Snorm8,
}

impl VertexFormat {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Float32 | Self::Uint32 | Self::Sint32 => 4,
            Self::Float16 | Self::Uint16 | Self::Sint16 | Self::Unorm16 | Self::Snorm16 => 2,
            Self::Uint8 | Self::Sint8 | Self::Unorm8 | Self::Snorm8 => 1,
        }
    }

    fn is_integer(self) -> bool {
        matches!(self, Self::Uint32 | Self::Uint16 | Self::Uint8 | Self::Sint32 | Self::Sint16 | Self::Sint8)
    }

    /// The word that a shader sees, from the word that has the component at its bottom.
    #[inline(always)]
    pub(crate) fn decode<S: Lanes>(self, word: UInt<S>) -> UInt<S> {
        let spare = 32 - 8 * self.bytes() as u32;
        let unsigned = word << spare >> spare;
        let signed = (word << spare).to_int() >> spare;
        let max = u32::MAX >> spare;
        match self {
            Self::Float32 | Self::Uint32 | Self::Uint16 | Self::Uint8 => unsigned,
            Self::Sint32 | Self::Sint16 | Self::Sint8 => signed.to_uint(),
            Self::Float16 => Float::from_half(unsigned).to_bits(),
            Self::Unorm16 | Self::Unorm8 => (unsigned.to_int().to_float() / max as f32).to_bits(),
            Self::Snorm16 | Self::Snorm8 => (signed.to_float() / (max / 2) as f32).max(-1.0).to_bits(),
        }
    }
}

/// When a vertex buffer moves on to its next element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum VertexStep {
    /// With each vertex.
    Vertex,
    /// After this many instances.
    Instances(u32),
}

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct VertexComponent {
    pub buffer: usize,
    pub offset: usize,
    pub format: VertexFormat,
}

/// The vertex buffers of a pipeline, and their attributes.
///
/// The components of the attributes, in the order given here, are the numbers of the shader's `Input`.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct VertexLayout {
    /// Each buffer's stride in bytes, and its step.
    pub(crate) buffers: Vec<(usize, VertexStep)>,
    pub(crate) components: Vec<VertexComponent>,
}

impl VertexLayout {
    /// Adds a buffer whose elements are `stride` bytes apart, a multiple of 4. Buffers count from 0.
    #[must_use]
    pub fn buffer(mut self, stride: usize, step: VertexStep) -> Self {
        self.buffers.push((stride, step));
        self
    }

    /// Adds an attribute of `components` numbers, at `offset` bytes into each element of a buffer.
    #[must_use]
    pub fn attribute(mut self, buffer: usize, offset: usize, format: VertexFormat, components: u8) -> Self {
        let offsets = (0..usize::from(components)).map(|at| offset.saturating_add(at * format.bytes()));
        self.components.extend(offsets.map(|offset| VertexComponent { buffer, offset, format }));
        self
    }

    /// `integers` says of each number of the shader's input whether it is one.
    pub(crate) fn check(&self, name: &Name, integers: &[bool]) -> Result<()> {
        name.at_most("the number of vertex buffers", self.buffers.len(), limits::VERTEX_BUFFERS)?;
        for (index, &(stride, step)) in self.buffers.iter().enumerate() {
            name.bytes_at_most("the stride of a vertex buffer", stride, limits::VERTEX_STRIDE_BYTES)?;
            name.require(stride > 0 && stride % 4 == 0, || {
                format!("vertex buffer {index} has a stride of {stride} bytes, not a multiple of 4 above 0")
            })?;
            name.require(step != VertexStep::Instances(0), || {
                format!("vertex buffer {index} steps by 0 instances; the step must be at least 1")
            })?;
        }
        name.require(self.components.len() == integers.len(), || {
            format!(
                "the vertex layout gives {} numbers, and the shader takes {}",
                self.components.len(),
                integers.len()
            )
        })?;
        for (index, (&VertexComponent { buffer, offset, format }, &integer)) in
            self.components.iter().zip(integers).enumerate()
        {
            let refuse = |why: String| Err(name.invalid(format!("number {index} of the vertex input {why}")));
            match self.buffers.get(buffer) {
                None => {
                    return refuse(format!(
                        "lies in buffer {buffer}; it must be below {}, the number of buffers",
                        self.buffers.len()
                    ));
                }
                Some(&(stride, _)) if offset >= stride || offset % format.bytes() != 0 => {
                    return refuse(format!(
                        "is a {format:?} at byte {offset}; the offset must be a multiple of {} below the \
                         stride of {stride}",
                        format.bytes()
                    ));
                }
                _ if format.is_integer() != integer => {
                    return refuse(format!(
                        "is {} in the shader, not a {format:?}",
                        if integer { "an integer" } else { "a float" }
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
