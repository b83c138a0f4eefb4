//! The intermediate representation (IR) of an entry point: one flat list of nodes on words, with markers for control
//! flow.
//!
//! It is in static single assignment (SSA) form. A value is defined once, except for a *phi*, which a move on each way
//! into a loop or out of a block sets. A value never leaves its loop except through a phi, so a lane that has left is
//! not harmed by the iterations of the others.

mod arithmetic;
mod builder;
mod fold;

pub(crate) use builder::Builder;
use naga::Span;

use crate::program::{Input, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Constant(u32),
    Input(Input),
    /// The result of an operation that depends on its arguments alone.
    Pure(Op, Vec<Value>),
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct ValueInfo {
    pub definition: Definition,
    /// Whether it is known after the prologue.
    pub is_hoisted: bool,
    /// How many loops enclose it.
    pub loops: u32,
    /// An upper bound on the value, as an unsigned integer.
    pub upper_bound: u32,
}

pub(crate) type Label = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum NodeKind {
    Op(Op),
    /// Each argument goes to its phi, on the way out of a block.
    Leave(Label),
    /// Each argument goes to its phi, on the way to the head of a loop.
    Carry,
    /// Takes the lanes whose argument has this value.
    If(bool),
    Else,
    Block(Label),
    Loop,
    End,
    Exit(Label),
    Nothing,
}

#[derive(Clone, Debug)]
pub(crate) struct IrNode {
    pub kind: NodeKind,
    pub arguments: Vec<Value>,
    pub results: Vec<Value>,
    pub span: Span,
}

#[derive(Default)]
pub(crate) struct Code {
    pub values: Vec<ValueInfo>,
    pub prologue: Vec<IrNode>,
    pub body: Vec<IrNode>,
    pub outputs: Vec<Value>,
    pub labels: u32,
}
