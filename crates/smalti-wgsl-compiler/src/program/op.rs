//! The instruction set.

use serde::{Deserialize, Serialize};

use super::{Dimension, Numbers};

/// Arithmetic works on every lane of the rows that have an active one, so it needs no mask. The comments name the
/// arguments in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[repr(u8)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    /// `a * b + c`, rounded twice, like all that follow.
    MulAdd,
    /// `a * b - c`
    MulSub,
    /// `c - a * b`
    SubMul,
    /// `a * b + c * d`
    Dot2,
    /// `a * b - c * d`
    Cross2,
    /// `a * b + c * d + e * f`
    Dot3,
    /// `a * b * c`
    Mul3,
    /// `a * b * c + d`
    Mul3Add,
    Min,
    Max,
    Clamp,
    Sqrt,
    InverseSqrt,
    Floor,
    Ceil,
    Round,
    Exp2,
    Log2,
    Pow,
    Sin,
    Cos,
    Atan2,
    Equal,
    Less,
    LessEqual,
    ToInt,
    ToUint,
    ToHalf,
    FromInt,
    FromUint,
    FromHalf,
    IAdd,
    ISub,
    IMul,
    /// The upper word of an unsigned product.
    MulHigh,
    UDiv,
    SDiv,
    And,
    Or,
    Xor,
    Shl,
    UShr,
    SShr,
    UMin,
    UMax,
    SMin,
    SMax,
    IEqual,
    ULess,
    SLess,
    CountOnes,
    LeadingZeros,
    ReverseBits,
    /// The condition, the value where it holds, and the other.
    Select,
    Copy,
    /// Copies only the active lanes.
    Move,

    /// The address; a result for each word. Outside the memory, they are zeros.
    Load(MemoryAccess),
    /// The address, and each word. Outside the memory, nothing is written.
    Store(MemoryAccess),
    /// The address, the operand and what `CompareExchange` expects; gives the old value.
    Atomic(Atomic, Space, u32),
    /// Gives the words in a buffer.
    Length(Space),
    /// Zeroes some scratch memory for all lanes.
    Clear {
        first: u32,
        words: u32,
    },

    /// Two or three coordinates, a level or two gradients, and any reference; gives four channels.
    Sample(Sampling),
    /// The column, row, slice, level and sample; gives four channels.
    ReadTexel(Image, Numbers),
    /// The column, row and slice, and four channels.
    WriteTexel(u16, Numbers),
    /// Gives the width, height, slices, levels and samples.
    Extent(Image),

    /// Across or down a quad.
    Derivative(u8),
    Ballot,
    First,
    /// The value, and the lane to take it from.
    Shuffle,
    Collect(ReduceOp, Scan),

    /// A matrix and the corners of a box; gives the corners of its bounds.
    ProjectBox,
    /// A mesh group, and the corners of its bounds.
    Bound,
    /// Ends the effects of the active lanes, which go on as helpers.
    Demote,

    /// Lanes whose condition is not `wanted` wait in the slot. If that would be all, none do, and they jump.
    If {
        wanted: bool,
        to: Jump,
    },
    /// The active lanes and those in the slot change places.
    Else(Jump),
    /// The lanes in the slot join the active ones.
    End(Jump),
    /// The active lanes join those in the slot.
    Exit(Jump),
    /// The active lanes stop for good.
    Discard {
        target: u32,
    },
    /// Jumps unless a uniform condition is `wanted`.
    Branch {
        wanted: bool,
        target: u32,
    },
    Goto {
        target: u32,
    },
    /// The only jump backward. It spends the budget.
    Repeat {
        target: u32,
    },
    /// Counts a run of instructions for a profile. Only the engine adds it.
    Count(u32),
    Stop,
}

/// A slot for waiting lanes, and where to go on if no lane is left active.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Jump {
    pub slot: u32,
    pub target: u32,
}

/// Memory that is addressed in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Space {
    Buffer(u16),
    Writable(u16),
    Table,
    Scratch,
    Payload,
}

/// The words at `address + offset + stride * k`, for each bit `k` of the four in `words`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct MemoryAccess {
    pub space: Space,
    pub words: u8,
    pub offset: u32,
    pub stride: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Atomic {
    Fold(ReduceOp),
    Exchange,
    CompareExchange,
}

/// An associative operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum ReduceOp {
    Add(Numbers),
    Mul(Numbers),
    Min(Numbers),
    Max(Numbers),
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Scan {
    Reduce,
    Inclusive,
    Exclusive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Image {
    Sampled(u16),
    Storage(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sampling {
    pub texture: u16,
    pub sampler: u16,
    pub dimension: Dimension,
    pub has_gradients: bool,
    pub compares: bool,
    pub gather: Option<u8>,
    pub offset: [i8; 3],
}

impl Op {
    /// Where it may jump to.
    pub fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::If { to, .. } | Self::Else(to) | Self::End(to) | Self::Exit(to) => Some(&mut to.target),
            Self::Discard { target }
            | Self::Branch { target, .. }
            | Self::Goto { target }
            | Self::Repeat { target } => Some(target),
            _ => None,
        }
    }

    /// Whether it must run even if its results are not used.
    pub fn has_effect(self) -> bool {
        use Op::*;
        matches!(self, Store(_) | Atomic(..) | Clear { .. } | WriteTexel(..) | Bound | Demote)
    }

    /// Whether uniform arguments give it uniform results.
    pub fn keeps_uniform(self) -> bool {
        use Op::*;
        !matches!(self, Atomic(..) | Sample(_) | ReadTexel(..) | Ballot | First | Collect(..))
    }

    /// Roughly how long it takes on one row, where an addition takes 1.
    pub fn cost(self) -> u32 {
        use Op::*;
        match self {
            Dot3 | Div | Sqrt | ToInt | ToUint | ToHalf | FromHalf | FromUint | MulHigh | Move | Derivative(_)
            | Shuffle => 2,
            If { .. } | Else(_) | End(_) | Exit(_) | Ballot | First | Demote => 2,
            InverseSqrt | CountOnes | LeadingZeros | ReverseBits => 4,
            Exp2 | Log2 | Sin | Cos | Atan2 | Collect(..) => 8,
            Pow | Bound => 16,
            Load(access) | Store(access) => 4 + 2 * access.words.count_ones(),
            UDiv | SDiv | ReadTexel(..) | WriteTexel(..) | Atomic(..) | Clear { .. } => 32,
            Sample(_) | ProjectBox => 100,
            _ => 1,
        }
    }
}
