//! A compiled entry point: what the compiler hands to the engine. Not part of the API.
//!
//! A program runs on a *wave* of threads, in rows of sixteen lanes. A varying register has a row for each row of the
//! wave; a uniform one has a single row, with one value in all its lanes. A boolean is all ones or all zeros.

mod interface;
mod op;

pub use interface::*;
pub use op::*;
use serde::{Deserialize, Serialize};

/// The lanes of a row, and of a subgroup.
pub const LANES: u32 = 16;
/// Rows of registers that a program may have.
pub const MAX_ROWS: u32 = 1 << 20;
/// Words of workgroup and private memory that a wave may have.
pub const MAX_SCRATCH_WORDS: u32 = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Register {
    pub row: u32,
    pub is_varying: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instruction {
    pub op: Op,
    /// Its arguments, then its results.
    pub operands: Vec<Register>,
    /// The bytes of the source that it comes from.
    pub span: [u32; 2],
}

/// What a stage gives to a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Input {
    /// The thread's number in its wave. It is set once, before the prologue.
    Lane,
    /// The number in its group of the wave's first thread.
    FirstThread,
    Group(u8),
    GroupCount(u8),
    VertexIndex,
    InstanceIndex,
    /// A word from the vertex buffers.
    Fetched(u32),
    Position(u8),
    FrontFacing,
    PrimitiveIndex,
    SampleMask,
    /// 1 if the other pixel of the quad, across or down, follows this one, and otherwise -1.
    Side(u8),
    Weight(u8, Weights),
    Interpolated(u32, Weights),
    Flat(u32),
    Primitive(u32),
    /// A colour attachment, and a channel of it.
    Framebuffer(u8, Numbers, u8),
}

/// Where and how a fragment's attributes are interpolated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Weights {
    Centre,
    Centroid,
    /// At the other pixel in the same row of its quad.
    Across,
    /// At the other pixel in the same column of its quad.
    Down,
    Linear,
    LinearCentroid,
}

impl Input {
    pub fn is_varying(self) -> bool {
        !matches!(self, Self::FirstThread | Self::Group(_) | Self::GroupCount(_) | Self::InstanceIndex)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Program {
    pub interface: Interface,
    pub wave_rows: u32,
    pub register_rows: u32,
    /// How deeply the constructs that hold waiting lanes are nested.
    pub mask_slots: u32,
    /// The front of the scratch memory, which each group finds zeroed. Private arrays follow.
    pub workgroup_words: u32,
    pub scratch_words: u32,
    /// Constant arrays that are indexed at run time.
    pub table: Vec<u32>,
    pub constants: Vec<(Register, u32)>,
    /// The inputs with their registers, sorted.
    pub inputs: Vec<(Input, Register)>,
    /// The registers of the results. A vertex function gives its position, attributes and clip distances; a fragment
    /// function four channels for each colour, then any depth and sample mask; and a task function its grid.
    pub outputs: Vec<Register>,
    /// What depends only on the bindings. Its results outlast every run of `body`.
    pub prologue: Vec<Instruction>,
    pub body: Vec<Instruction>,
}
