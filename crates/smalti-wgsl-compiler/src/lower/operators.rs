//! Operators and conversions.

use naga::{BinaryOperator, Expression, Handle, ScalarKind, TypeInner, UnaryOperator};

use super::{Lowering, Result};
use crate::ir::{Builder, Value};
use crate::program::Numbers;
use crate::program::Op::{self, *};

/// The instruction for floats, for unsigned integers or for signed ones.
pub(super) fn by_numbers(numbers: Numbers, ops: [Op; 3]) -> Op {
    ops[numbers as usize]
}

impl Lowering<'_> {
    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Handle<Expression>) -> Result<Vec<Value>> {
        let numbers = self.numbers(operand);
        let words = self.words(operand)?;
        let apply = |&word| match operator {
            UnaryOperator::Negate if numbers == Numbers::Float => self.code.negate(word),
            UnaryOperator::Negate => self.code.word_with(0, ISub, word),
            UnaryOperator::LogicalNot | UnaryOperator::BitwiseNot => self.code.not(word),
        };
        Ok(words.iter().map(apply).collect())
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Handle<Expression>,
        right: Handle<Expression>,
    ) -> Result<Vec<Value>> {
        let a = self.words(left)?;
        let b = self.words(right)?;
        let numbers = self.numbers(left);
        let types = (self.type_of(left), self.type_of(right));
        let code = &mut self.code;
        Ok(match (operator, types) {
            (
                BinaryOperator::Multiply,
                (&TypeInner::Matrix { columns, rows, .. }, TypeInner::Matrix { .. } | TypeInner::Vector { .. }),
            ) => {
                let rows = transpose(&a, rows as usize);
                let pairs = b.chunks(columns as usize).flat_map(|b| rows.chunks(b.len()).map(move |row| (row, b)));
                pairs.map(|(row, column)| code.dot(row, column)).collect()
            }
            (BinaryOperator::Multiply, (TypeInner::Vector { .. }, TypeInner::Matrix { .. })) => {
                b.chunks(a.len()).map(|column| code.dot(&a, column)).collect()
            }
            _ => {
                let apply = |at: usize| on_words(code, operator, numbers, a[at % a.len()], b[at % b.len()]);
                (0..a.len().max(b.len())).map(apply).collect()
            }
        })
    }

    pub(super) fn convert(&mut self, operand: Handle<Expression>, to: ScalarKind) -> Result<Vec<Value>> {
        use ScalarKind::{Bool, Float, Sint, Uint};
        let from = self.type_of(operand).scalar_kind().unwrap_or(to);
        let words = self.words(operand)?;
        let code = &mut self.code;
        let convert = |&word| match (from, to) {
            (Bool, Float) => code.with_float(And, word, 1.0),
            (Bool, Uint | Sint) => code.with_word(And, word, 1),
            (Float | Uint | Sint, Bool) => {
                let is_zero = code.with_word(if from == Float { Equal } else { IEqual }, word, 0);
                code.not(is_zero)
            }
            (Float, Sint) => code.op(ToInt, &[word]),
            (Float, Uint) => code.op(ToUint, &[word]),
            (Sint, Float) => code.op(FromInt, &[word]),
            (Uint, Float) => code.op(FromUint, &[word]),
            _ => word,
        };
        Ok(words.iter().map(convert).collect())
    }
}

/// The rows of a matrix, one after another.
pub(super) fn transpose(columns: &[Value], rows: usize) -> Vec<Value> {
    (0..rows).flat_map(|row| columns[row..].iter().step_by(rows).copied()).collect()
}

fn on_words(code: &mut Builder, operator: BinaryOperator, numbers: Numbers, a: Value, b: Value) -> Value {
    use BinaryOperator as B;
    let ops = match operator {
        B::Add => [Add, IAdd, IAdd],
        B::Subtract => [Sub, ISub, ISub],
        B::Multiply => [Mul, IMul, IMul],
        B::Divide => [Div, UDiv, SDiv],
        B::Modulo if numbers == Numbers::Float => {
            let ratio = code.op(Div, &[a, b]);
            let times = code.trunc(ratio);
            let product = code.op(Mul, &[b, times]);
            return code.op(Sub, &[a, product]);
        }
        B::Modulo => return code.remainder(by_numbers(numbers, [Div, UDiv, SDiv]), a, b),
        B::Equal => [Equal, IEqual, IEqual],
        B::Less => [Less, ULess, SLess],
        B::LessEqual if numbers == Numbers::Float => [LessEqual; 3],
        B::NotEqual | B::LessEqual => {
            let opposite = on_words(code, if operator == B::NotEqual { B::Equal } else { B::Less }, numbers, b, a);
            return code.not(opposite);
        }
        B::Greater => return on_words(code, B::Less, numbers, b, a),
        B::GreaterEqual => return on_words(code, B::LessEqual, numbers, b, a),
        B::And | B::LogicalAnd => [And; 3],
        B::InclusiveOr | B::LogicalOr => [Or; 3],
        B::ExclusiveOr => [Xor; 3],
        B::ShiftLeft => [Shl; 3],
        B::ShiftRight => [UShr, UShr, SShr],
    };
    code.op(by_numbers(numbers, ops), &[a, b])
}
