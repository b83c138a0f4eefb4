//! Constant folding and strength reduction: simplifications that change no bit.

use super::{Builder, Definition, Value};
use crate::program::Op::{self, *};

fn evaluate(op: Op, words: &[u32]) -> Option<u32> {
    let (a, b) = (words[0], words[words.len() - 1]);
    let x = f32::from_bits(a);
    let y = f32::from_bits(b);
    let truth = |holds: bool| u32::from(holds).wrapping_neg();
    // A NaN is left to the engine, since its bits differ between machines.
    let float = |value: f32| (!value.is_nan()).then_some(value.to_bits());
    Some(match op {
        Add => float(x + y)?,
        Sub => float(x - y)?,
        Mul => float(x * y)?,
        Div => float(x / y)?,
        FromInt => float(a as i32 as f32)?,
        FromUint => float(a as f32)?,
        Equal => truth(x == y),
        Less => truth(x < y),
        LessEqual => truth(x <= y),
        IAdd => a.wrapping_add(b),
        ISub => a.wrapping_sub(b),
        IMul => a.wrapping_mul(b),
        UDiv => a.checked_div(b).unwrap_or(a),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Shl => a.wrapping_shl(b),
        UShr => a.wrapping_shr(b),
        SShr => (a as i32).wrapping_shr(b) as u32,
        UMin => a.min(b),
        UMax => a.max(b),
        IEqual => truth(a == b),
        ULess => truth(a < b),
        SLess => truth((a as i32) < b as i32),
        _ => return None,
    })
}

impl Builder {
    pub(super) fn simplify(&mut self, op: Op, arguments: &[Value]) -> Option<Value> {
        let words: Option<Vec<_>> = arguments.iter().map(|&value| self.constant(value)).collect();
        if let Some(word) = words.and_then(|words| evaluate(op, &words)) {
            return Some(self.word(word));
        }
        let commutes = matches!(op, Mul | IAdd | IMul | And | Or | Xor | UMin | IEqual);
        match *arguments {
            [condition, yes, no] if op == Select => self.simplify_select(condition, yes, no),
            [a, b] if commutes && self.constant(a).is_some() && self.constant(b).is_none() => {
                Some(self.op(op, &[b, a]))
            }
            [a, b] => self.simplify_with(op, a, self.constant(b)?),
            [a] if op == FromUint && self.value_info(a).upper_bound < 1 << 31 => Some(self.op(FromInt, &[a])),
            _ => None,
        }
    }

    fn simplify_select(&mut self, condition: Value, yes: Value, no: Value) -> Option<Value> {
        if let Some(opposite) = self.negation_of(condition) {
            return Some(self.op(Select, &[opposite, no, yes]));
        }
        match [condition, yes, no].map(|value| self.constant(value)) {
            [Some(holds), ..] => Some(if holds != 0 { yes } else { no }),
            _ if yes == no => Some(yes),
            [_, _, Some(0)] => Some(self.op(And, &[condition, yes])),
            [_, Some(u32::MAX), _] => Some(self.op(Or, &[condition, no])),
            _ => None,
        }
    }

    fn simplify_with(&mut self, op: Op, a: Value, word: u32) -> Option<Value> {
        // A power of two whose reciprocal is a normal float, so that multiplying rounds as dividing does.
        let is_exact_divisor = word & 0x007f_ffff == 0 && (2..253).contains(&(word >> 23 & 255));
        let upper_bound = self.value_info(a).upper_bound;
        Some(match (op, word) {
            (IAdd | ISub | Or | Xor | Shl | UShr | SShr, 0) | (And, u32::MAX) | (IMul | UDiv, 1) => a,
            (IMul | And, 0) | (Or, u32::MAX) => self.word(word),
            (Mul, _) if word == 1f32.to_bits() => a,
            (Div, _) if is_exact_divisor => self.with_float(Mul, a, 1.0 / f32::from_bits(word)),
            (Xor, u32::MAX) => self.negation_of(a)?,
            (UMin, _) if upper_bound <= word => a,
            (ULess, _) if upper_bound < word => self.word(u32::MAX),
            (IMul, _) if word.is_power_of_two() => self.with_word(Shl, a, word.ilog2()),
            (UDiv, _) if word.is_power_of_two() => self.with_word(UShr, a, word.ilog2()),
            (UDiv, 2..) => self.divide_by(a, word),
            (SDiv, 1..=0x7fff_ffff) => {
                let sign = self.with_word(SShr, a, 31);
                let magnitude = self.with_sign(a, sign);
                let quotient = self.with_word(UDiv, magnitude, word);
                self.with_sign(quotient, sign)
            }
            _ => return None,
        })
    }

    /// Negates an integer where `sign` is all ones.
    fn with_sign(&mut self, value: Value, sign: Value) -> Value {
        let flipped = self.op(Xor, &[value, sign]);
        self.op(ISub, &[flipped, sign])
    }

    /// Unsigned division by a constant that is no power of two, by Granlund and Montgomery's method.
    ///
    /// With `bits = ceil(log2(divisor))` and `m = floor(2^(32 + bits) / divisor) + 1`, the quotient is
    /// `value * m >> (32 + bits)`. That `m` has 33 bits, so the product is split: `high` is the upper word of
    /// `value * (m - 2^32)`, and the quotient is `(value + high) >> bits`. The sum could overflow, so its half is taken
    /// as `high + (value - high) / 2`.
    fn divide_by(&mut self, value: Value, divisor: u32) -> Value {
        let bits = divisor.ilog2() + 1;
        let divisor = u64::from(divisor);
        let high = self.with_word(MulHigh, value, ((((1 << bits) - divisor) << 32) / divisor + 1) as u32);
        let rest = self.op(ISub, &[value, high]);
        let half = self.with_word(UShr, rest, 1);
        let sum = self.op(IAdd, &[high, half]);
        self.with_word(UShr, sum, bits - 1)
    }

    /// What `value` is the complement of, if it is known to be one.
    pub fn negation_of(&self, value: Value) -> Option<Value> {
        match &self.value_info(value).definition {
            Definition::Pure(Xor, both) if self.constant(both[1]) == Some(u32::MAX) => Some(both[0]),
            _ => None,
        }
    }

    /// An upper bound on the result of `op`, from those of its arguments.
    pub(super) fn upper_bound_of(&self, op: Op, arguments: &[Value]) -> u32 {
        let &[a, b] = arguments else { return u32::MAX };
        let upper_bound = self.value_info(a).upper_bound;
        let other = self.value_info(b).upper_bound;
        let shift = self.constant(b);
        match (op, shift) {
            (And | UMin, _) => upper_bound.min(other),
            (IAdd, _) => upper_bound.saturating_add(other),
            (IMul, _) => upper_bound.saturating_mul(other),
            (Shl, Some(shift)) => upper_bound.saturating_mul(1 << (shift % 32)),
            (UShr, Some(shift)) => upper_bound.wrapping_shr(shift),
            _ => u32::MAX,
        }
    }
}
