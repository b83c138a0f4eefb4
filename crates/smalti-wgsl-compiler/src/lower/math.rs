//! The built-in functions of single numbers, by the formulas from which WGSL derives their accuracy.

use std::f32::consts::{LN_2, LOG2_E, PI};

use naga::MathFunction as F;

use super::operators::by_numbers;
use crate::ir::{Builder, Value};
use crate::program::Numbers;
use crate::program::Op::*;

pub(super) fn of_numbers(code: &mut Builder, function: F, numbers: Numbers, words: &[Value]) -> Option<Value> {
    let [a, b, c] = [0, 1, 2].map(|at| words[at % words.len()]);
    let min = by_numbers(numbers, [Min, UMin, SMin]);
    let max = by_numbers(numbers, [Max, UMax, SMax]);
    Some(match (function, numbers) {
        (F::Abs, Numbers::Float) => code.abs(a),
        (F::Abs, Numbers::Uint) => a,
        (F::Abs, Numbers::Sint) => {
            let opposite = code.word_with(0, ISub, a);
            code.op(SMax, &[a, opposite])
        }
        (F::Sign, Numbers::Float) => {
            let one = code.float(1.0);
            let magnitude = code.abs(a);
            let unit = code.copy_sign(one, a);
            let is_any = code.float_with(0.0, Less, magnitude);
            code.op(And, &[unit, is_any])
        }
        (F::Sign, _) => {
            let low = code.with_word(SMax, a, u32::MAX);
            code.with_word(SMin, low, 1)
        }
        (F::Min, _) => code.op(min, words),
        (F::Max, _) => code.op(max, words),
        (F::Clamp, Numbers::Float) => code.op(Clamp, words),
        (F::Clamp, _) => {
            let raised = code.op(max, &[a, b]);
            code.op(min, &[raised, c])
        }
        _ => return of_floats(code, function, [a, b, c]).or_else(|| transcendental(code, function, a, b)),
    })
}

fn of_floats(code: &mut Builder, function: F, [a, b, c]: [Value; 3]) -> Option<Value> {
    Some(match function {
        F::Saturate => code.clamp(a, 0.0, 1.0),
        F::Radians => code.with_float(Mul, a, PI / 180.0),
        F::Degrees => code.with_float(Mul, a, 180.0 / PI),
        F::Ceil => code.op(Ceil, &[a]),
        F::Floor => code.op(Floor, &[a]),
        F::Round => code.op(Round, &[a]),
        F::Trunc => code.trunc(a),
        F::Sqrt => code.op(Sqrt, &[a]),
        F::InverseSqrt => code.op(InverseSqrt, &[a]),
        F::Fract => {
            let whole = code.op(Floor, &[a]);
            code.op(Sub, &[a, whole])
        }
        F::Fma => {
            let product = code.op(Mul, &[a, b]);
            code.op(Add, &[product, c])
        }
        F::Mix => {
            let rest = code.float_with(1.0, Sub, c);
            code.dot(&[a, b], &[rest, c])
        }
        F::Step => {
            let is_past = code.op(LessEqual, &[a, b]);
            code.with_float(And, is_past, 1.0)
        }
        F::SmoothStep => {
            let distances = code.each(Sub, &[c, b], &[a]);
            let ratio = code.op(Div, &distances);
            let t = code.clamp(ratio, 0.0, 1.0);
            let twice = code.with_float(Mul, t, 2.0);
            let rest = code.float_with(3.0, Sub, twice);
            code.fold(Mul, &[t, t, rest])
        }
        F::QuantizeToF16 => {
            let half = code.op(ToHalf, &[a]);
            code.op(FromHalf, &[half])
        }
        // In two steps, since one power of two cannot span every pair of floats.
        F::Ldexp => {
            let exponent = code.with_word(SMax, b, -252i32 as u32);
            let exponent = code.with_word(SMin, exponent, 254);
            let half = code.with_word(SShr, exponent, 1);
            let powers = [half, code.op(ISub, &[exponent, half])].map(|exponent| {
                let biased = code.with_word(IAdd, exponent, 127);
                code.with_word(Shl, biased, 23)
            });
            code.fold(Mul, &[a, powers[0], powers[1]])
        }
        _ => return None,
    })
}

fn transcendental(code: &mut Builder, function: F, a: Value, b: Value) -> Option<Value> {
    Some(match function {
        F::Exp2 => code.op(Exp2, &[a]),
        F::Log2 => code.op(Log2, &[a]),
        F::Exp => exp(code, a, 1.0),
        F::Log => log(code, a),
        F::Pow => code.op(Pow, &[a, b]),
        F::Sin => code.op(Sin, &[a]),
        F::Cos => code.op(Cos, &[a]),
        F::Tan => {
            let both = [code.op(Sin, &[a]), code.op(Cos, &[a])];
            code.op(Div, &both)
        }
        F::Atan2 => code.op(Atan2, &[a, b]),
        F::Atan => code.with_float(Atan2, a, 1.0),
        F::Asin | F::Acos => {
            let factors = around_one(code, a);
            let square = code.op(Mul, &factors);
            let other = code.op(Sqrt, &[square]);
            code.op(Atan2, &if function == F::Asin { [a, other] } else { [other, a] })
        }
        F::Sinh | F::Cosh => {
            let both = [exp(code, a, 1.0), exp(code, a, -1.0)];
            let twice = code.op(if function == F::Sinh { Sub } else { Add }, &both);
            code.with_float(Mul, twice, 0.5)
        }
        // Beyond 10 it rounds to 1, and the power would overflow.
        F::Tanh => {
            let near = code.clamp(a, -10.0, 10.0);
            let power = exp(code, near, 2.0);
            let both = [code.with_float(Sub, power, 1.0), code.with_float(Add, power, 1.0)];
            code.op(Div, &both)
        }
        F::Asinh | F::Acosh => {
            let magnitude = code.abs(a);
            let square = code.op(Mul, &[a, a]);
            let square = code.with_float(if function == F::Asinh { Add } else { Sub }, square, 1.0);
            let root = code.op(Sqrt, &[square]);
            let sum = code.op(Add, &[magnitude, root]);
            let area = log(code, sum);
            code.copy_sign(area, a)
        }
        F::Atanh => {
            let both = around_one(code, a);
            let ratio = code.op(Div, &both);
            let twice = log(code, ratio);
            code.with_float(Mul, twice, 0.5)
        }
        _ => return None,
    })
}

/// `1 + a` and `1 - a`
fn around_one(code: &mut Builder, a: Value) -> [Value; 2] {
    [code.float_with(1.0, Add, a), code.float_with(1.0, Sub, a)]
}

fn exp(code: &mut Builder, a: Value, factor: f32) -> Value {
    let exponent = code.with_float(Mul, a, factor * LOG2_E);
    code.op(Exp2, &[exponent])
}

fn log(code: &mut Builder, a: Value) -> Value {
    let binary = code.op(Log2, &[a]);
    code.with_float(Mul, binary, LN_2)
}

pub(super) fn modf(code: &mut Builder, a: Value) -> [Value; 2] {
    let whole = code.trunc(a);
    [code.op(Sub, &[a, whole]), whole]
}

/// A subnormal number counts as 0.
pub(super) fn frexp(code: &mut Builder, a: Value) -> [Value; 2] {
    let magnitude = code.abs(a);
    let biased = code.with_word(UShr, magnitude, 23);
    let is_normal = code.word_with(0, SLess, biased);
    let mantissa = code.with_word(And, a, 0x807f_ffff);
    [code.with_float(Or, mantissa, 0.5), code.with_word(ISub, biased, 126)].map(|part| code.op(And, &[is_normal, part]))
}
