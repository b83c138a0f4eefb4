//! The built-in functions of whole vectors and matrices. Those of single numbers are in `math` and `bits`.

use std::rc::Rc;

use naga::{MathFunction as F, TypeInner};

use super::operators::{by_numbers, transpose};
use super::shape::numbers_of;
use super::{Lowering, Result, bits, math};
use crate::ir::{Builder, Value};
use crate::program::Numbers;
use crate::program::Op::*;

impl Lowering<'_> {
    /// `of` is the type of the first argument.
    pub(super) fn built_in_function(
        &mut self,
        function: F,
        of: &TypeInner,
        arguments: &[Rc<[Value]>],
    ) -> Result<Vec<Value>> {
        let code = &mut self.code;
        let numbers = of.scalar_kind().map_or(Numbers::Uint, numbers_of);
        let [a, b, c] = [0, 1, 2].map(|at| &*arguments[at % arguments.len()]);
        let rows = if let TypeInner::Matrix { rows, .. } = *of { rows as usize } else { 1 };
        Ok(match function {
            F::Dot => {
                let products = code.each(by_numbers(numbers, [Mul, IMul, IMul]), a, b);
                vec![code.fold(by_numbers(numbers, [Add, IAdd, IAdd]), &products)]
            }
            F::Cross => [(1, 2), (2, 0), (0, 1)].map(|(i, j)| code.cross([a[i], b[j], a[j], b[i]])).to_vec(),
            F::Length => vec![length(code, a)],
            F::Distance => {
                let between = code.each(Sub, a, b);
                vec![length(code, &between)]
            }
            F::Normalize => {
                let square = code.dot(a, a);
                let scale = code.op(InverseSqrt, &[square]);
                code.each(Mul, a, &[scale])
            }
            F::FaceForward => {
                let along = code.dot(b, c);
                let faces = code.with_float(Less, along, 0.0);
                let turn = |&word| {
                    let opposite = code.negate(word);
                    code.op(Select, &[faces, word, opposite])
                };
                a.iter().map(turn).collect()
            }
            F::Reflect => {
                let along = code.dot(a, b);
                let twice = code.op(Add, &[along, along]);
                let back = code.each(Mul, b, &[twice]);
                code.each(Sub, a, &back)
            }
            F::Refract => refract(code, a, b, c[0]),
            F::Transpose => transpose(a, rows),
            F::Determinant => vec![determinant(code, &a.chunks(rows).collect::<Vec<_>>(), 0)],
            F::Modf | F::Frexp => {
                let split = if function == F::Modf { math::modf } else { math::frexp };
                let pairs: Vec<_> = a.iter().flat_map(|&word| split(code, word)).collect();
                transpose(&pairs, 2)
            }
            _ if let Some(words) = bits::of_packed(code, function, a, b) => words,
            _ => {
                let one = |at: usize| {
                    let words: Vec<_> = arguments.iter().map(|words| words[at % words.len()]).collect();
                    math::of_numbers(code, function, numbers, &words)
                        .or_else(|| bits::of_bits(code, function, numbers, &words))
                };
                match (0..arguments.iter().map(|words| words.len()).max().unwrap_or(0)).map(one).collect() {
                    Some(words) => words,
                    None => return self.refuse(format!("the function {function:?} is not supported")),
                }
            }
        })
    }
}

fn length(code: &mut Builder, vector: &[Value]) -> Value {
    if let &[number] = vector {
        return code.abs(number);
    }
    let square = code.dot(vector, vector);
    code.op(Sqrt, &[square])
}

fn refract(code: &mut Builder, incident: &[Value], normal: &[Value], ratio: Value) -> Vec<Value> {
    let cosine = code.dot(incident, normal);
    let squares = code.each(Mul, &[cosine, ratio], &[cosine, ratio]);
    let sine_squared = code.float_with(1.0, Sub, squares[0]);
    let bent = code.op(Mul, &[squares[1], sine_squared]);
    let rest = code.float_with(1.0, Sub, bent);
    let root = code.op(Sqrt, &[rest]);
    let scaled = code.op(Mul, &[ratio, cosine]);
    let across = code.op(Add, &[scaled, root]);
    let along = code.each(Mul, incident, &[ratio]);
    let back = code.each(Mul, normal, &[across]);
    let refracted = code.each(Sub, &along, &back);
    let passes = code.float_with(0.0, LessEqual, rest);
    code.each(And, &refracted, &[passes])
}

/// The determinant of `columns` from `row` down, by Laplace's expansion. The builder shares equal minors.
fn determinant(code: &mut Builder, columns: &[&[Value]], row: usize) -> Value {
    if let [column] = columns {
        return column[row];
    }
    let mut sum = None;
    for (at, column) in columns.iter().enumerate() {
        let minor = determinant(code, &[&columns[..at], &columns[at + 1..]].concat(), row + 1);
        let term = code.op(Mul, &[column[row], minor]);
        sum = Some(sum.map_or(term, |sum| code.op(if at % 2 == 0 { Add } else { Sub }, &[sum, term])));
    }
    sum.expect("a matrix has columns")
}
