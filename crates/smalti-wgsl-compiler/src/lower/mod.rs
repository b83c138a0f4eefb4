//! From naga's tree to the flat code of `ir`. Calls are inlined, and variables live in values wherever they can.

mod bits;
mod control;
mod entry;
mod expression;
mod functions;
mod globals;
mod intrinsics;
mod math;
mod operators;
mod place;
mod shape;
mod stages;
mod statement;
mod subgroup;
mod texture;
mod unroll;

use std::collections::HashMap;
use std::rc::Rc;

pub(crate) use entry::{entry_point, stage_of};
use naga::valid::{FunctionInfo, ModuleInfo};
use naga::{Expression, Function, Handle, Module, TypeInner};

use self::control::ExitTarget;
use self::place::PlaceRef;
use self::shape::TypeShape;
use crate::error::LoweringError;
use crate::ir::{Builder, Code, Value};
use crate::program::{Image, Interface, Numbers};

/// The limit on statements and values after inlining. It keeps a small source from taking all memory or time.
const MAX_WORK: usize = 1 << 20;
/// The words of a value that is loaded, stored or passed whole.
const MAX_VALUE_WORDS: u32 = 1 << 16;

type Result<T = ()> = std::result::Result<T, LoweringError>;

/// An entry point, before it has registers.
pub(crate) struct Lowered {
    pub code: Code,
    pub interface: Interface,
    pub wave_rows: u32,
    pub workgroup_words: u32,
    pub scratch_words: u32,
    pub table: Vec<u32>,
}

/// What an expression stands for.
#[derive(Clone)]
enum Operand {
    Words(Rc<[Value]>),
    Pointer(PlaceRef),
    Image(Image),
    Sampler(u16),
}

impl From<Vec<Value>> for Operand {
    fn from(words: Vec<Value>) -> Self {
        Self::Words(words.into())
    }
}

/// One inlined call.
struct CallFrame<'a> {
    function: &'a Function,
    info: &'a FunctionInfo,
    arguments: Vec<Operand>,
    locals: Vec<PlaceRef>,
    expressions: Vec<Option<Operand>>,
    /// The first variable of its result.
    result: usize,
}

struct Lowering<'a> {
    module: &'a Module,
    info: &'a ModuleInfo,
    code: Builder,
    interface: Interface,
    shapes: Vec<Rc<TypeShape>>,
    globals: Vec<Option<Operand>>,
    /// Whether some function takes a pointer to a private variable.
    passes_private: bool,
    frames: Vec<CallFrame<'a>>,
    /// The present value of each word of the variables that are not in memory.
    variables: Vec<Value>,
    /// The open blocks, innermost last.
    targets: Vec<ExitTarget>,
    is_reachable: bool,
    depth: usize,
    work: usize,
    scratch_top: u32,
    scratch_words: u32,
    table: Vec<u32>,
    /// Where each constant array starts in `table`.
    table_offsets: HashMap<Vec<u32>, u32>,
}

impl<'a> Lowering<'a> {
    fn refuse<T>(&self, reason: impl Into<String>) -> Result<T> {
        Err(LoweringError { reason: reason.into(), span: self.code.span })
    }

    fn charge(&mut self, work: usize) -> Result {
        self.work += work;
        if self.work + self.code.code.values.len() > MAX_WORK {
            return self.refuse(format!("with its calls inlined, the shader has over {MAX_WORK} operations"));
        }
        Ok(())
    }

    fn check_value(&mut self, words: u32) -> Result {
        if words > MAX_VALUE_WORDS {
            return self.refuse(format!("a value of {words} numbers is handled whole; the limit is {MAX_VALUE_WORDS}"));
        }
        self.charge(words as usize / 16)
    }

    fn zeros(&mut self, words: u32) -> Result<Vec<Value>> {
        self.check_value(words)?;
        Ok(vec![self.code.word(0); words as usize])
    }

    fn frame(&self) -> &CallFrame<'a> {
        self.frames.last().expect("only a function has statements")
    }

    fn type_of(&self, expression: Handle<Expression>) -> &'a TypeInner {
        self.frame().info[expression].ty.inner_with(&self.module.types)
    }

    fn numbers(&self, expression: Handle<Expression>) -> Numbers {
        self.type_of(expression).scalar_kind().map_or(Numbers::Uint, shape::numbers_of)
    }
}
