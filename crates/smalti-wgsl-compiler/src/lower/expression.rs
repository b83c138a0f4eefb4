//! Expressions.

use std::rc::Rc;

use naga::{Expression, Handle, Literal, RelationalFunction};

use super::place::{PlaceBase, PlaceRef};
use super::shape::{Components, MemoryLayout};
use super::{Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::Op;

type Id = Handle<Expression>;

impl Lowering<'_> {
    pub(super) fn emit(&mut self, expression: Id) -> Result {
        let span = self.frame().function.expressions.get_span(expression);
        if span.is_defined() {
            self.code.span = span;
        }
        self.charge(0)?;
        let operand = self.evaluate(expression)?;
        self.set(expression, operand);
        Ok(())
    }

    pub(super) fn set(&mut self, expression: Id, operand: Operand) {
        self.frames.last_mut().expect("only a function has statements").expressions[expression.index()] = Some(operand);
    }

    /// What was not emitted is a constant, an argument or a variable.
    pub(super) fn operand(&mut self, expression: Id) -> Result<Operand> {
        if let Some(operand) = &self.frame().expressions[expression.index()] {
            return Ok(operand.clone());
        }
        let operand = self.evaluate(expression)?;
        self.set(expression, operand.clone());
        Ok(operand)
    }

    pub(super) fn words(&mut self, expression: Id) -> Result<Rc<[Value]>> {
        let Operand::Words(words) = self.operand(expression)? else { return self.refuse("this must be a value") };
        Ok(words)
    }

    pub(super) fn word(&mut self, expression: Id) -> Result<Value> {
        Ok(self.words(expression)?[0])
    }

    pub(super) fn pointer(&mut self, expression: Id) -> Result<PlaceRef> {
        let Operand::Pointer(place) = self.operand(expression)? else { return self.refuse("this must be a pointer") };
        Ok(place)
    }

    /// An expression of the module.
    pub(super) fn constant(&mut self, expression: Id) -> Result<Vec<Value>> {
        self.construct(&self.module.global_expressions[expression], Self::constant)
    }

    /// What the module and its functions have in common. `part` evaluates an expression of the same arena.
    fn construct(
        &mut self,
        expression: &Expression,
        part: fn(&mut Self, Id) -> Result<Vec<Value>>,
    ) -> Result<Vec<Value>> {
        Ok(match *expression {
            Expression::Literal(Literal::F32(value)) => vec![self.code.float(value)],
            Expression::Literal(Literal::U32(value)) => vec![self.code.word(value)],
            Expression::Literal(Literal::I32(value)) => vec![self.code.word(value as u32)],
            Expression::Literal(Literal::Bool(value)) => vec![self.code.word(u32::from(value).wrapping_neg())],
            Expression::Constant(constant) => self.constant(self.module.constants[constant].init)?,
            Expression::ZeroValue(of) => self.zeros(self.shape(of).words)?,
            Expression::Splat { size, value } => part(self, value)?.repeat(size as usize),
            Expression::Compose { ty, ref components } => {
                self.check_value(self.shape(ty).words)?;
                components.iter().map(|&component| part(self, component)).collect::<Result<Vec<_>>>()?.concat()
            }
            _ => return self.refuse("this kind of expression is not supported"),
        })
    }

    fn evaluate(&mut self, id: Id) -> Result<Operand> {
        let expression = &self.frame().function.expressions[id];
        let words = match *expression {
            Expression::FunctionArgument(index) => return Ok(self.frame().arguments[index as usize].clone()),
            Expression::LocalVariable(local) => {
                return Ok(Operand::Pointer(self.frame().locals[local.index()].clone()));
            }
            // One that is named but not used was not declared, and nothing is read through it.
            Expression::GlobalVariable(global) => {
                let unused = PlaceRef::new(
                    PlaceBase::Words([].into()),
                    self.shape(self.module.global_variables[global].ty),
                    MemoryLayout::Packed,
                );
                return Ok(self.globals[global.index()].clone().unwrap_or(Operand::Pointer(unused)));
            }
            Expression::AccessIndex { base, index } => {
                let index = self.code.word(index);
                return self.access(base, index);
            }
            Expression::Access { base, index } => {
                let index = self.word(index)?;
                return self.access(base, index);
            }
            Expression::Load { pointer } => {
                let place = self.pointer(pointer)?;
                self.load(&place)?
            }
            Expression::ArrayLength(pointer) => {
                let place = self.pointer(pointer)?;
                vec![self.array_length(&place)]
            }
            Expression::Swizzle { size, vector, pattern } => {
                let words = self.words(vector)?;
                pattern[..size as usize].iter().map(|&component| words[component as usize]).collect()
            }
            Expression::Select { condition, accept, reject } => {
                let condition = self.words(condition)?;
                let accept = self.words(accept)?;
                let reject = self.words(reject)?;
                let select =
                    |at: usize| self.code.op(Op::Select, &[condition[at % condition.len()], accept[at], reject[at]]);
                (0..accept.len()).map(select).collect()
            }
            Expression::Relational { fun: fun @ (RelationalFunction::All | RelationalFunction::Any), argument } => {
                let words = self.words(argument)?;
                vec![self.code.fold(if fun == RelationalFunction::All { Op::And } else { Op::Or }, &words)]
            }
            Expression::Unary { op, expr } => self.unary(op, expr)?,
            Expression::Binary { op, left, right } => self.binary(op, left, right)?,
            Expression::As { expr, target } => self.convert(expr, target.kind)?,
            Expression::Bitcast { expr, .. } => self.words(expr)?.to_vec(),
            Expression::Math { fun, arg, arg1, arg2, arg3 } => {
                let arguments =
                    [Some(arg), arg1, arg2, arg3].into_iter().flatten().map(|argument| self.words(argument));
                let arguments = arguments.collect::<Result<Vec<_>>>()?;
                self.built_in_function(fun, self.type_of(arg), &arguments)?
            }
            Expression::Derivative { axis, expr, .. } => {
                self.words(expr)?.iter().map(|&word| self.derivative(axis, word)).collect()
            }
            Expression::ImageSample { .. } => self.sample(id)?,
            Expression::ImageLoad { image, coordinate, array_index, sample, level } => {
                self.read_texel(id, image, [Some(coordinate), array_index, level, sample])?
            }
            Expression::ImageQuery { image, query } => self.query(image, query)?,
            _ => self.construct(expression, |this, part| Ok(this.words(part)?.to_vec()))?,
        };
        Ok(words.into())
    }

    fn access(&mut self, base: Id, index: Value) -> Result<Operand> {
        let (whole, is_pointer) = match self.operand(base)? {
            Operand::Pointer(place) => (place, true),
            Operand::Words(words) => {
                (PlaceRef::new(PlaceBase::Words(words), self.shape_of(self.type_of(base)), MemoryLayout::Packed), false)
            }
            _ => return self.refuse("arrays of bindings are not supported"),
        };
        let part = match (&whole.shape.parts, &whole.base, self.code.constant(index)) {
            (Components::Members(_), _, Some(member)) => whole.part(member),
            (_, PlaceBase::Words(words), _) if words.is_empty() => whole.part(0),
            _ => self.element(&whole, index),
        };
        Ok(if is_pointer { Operand::Pointer(part) } else { self.load(&part)?.into() })
    }
}
