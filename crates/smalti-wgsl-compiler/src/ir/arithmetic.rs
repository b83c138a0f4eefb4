//! Short names for small formulas on words.

use super::{Builder, Value};
use crate::program::Op::{self, *};

const SIGN: u32 = 1 << 31;

impl Builder {
    pub fn with_word(&mut self, op: Op, a: Value, word: u32) -> Value {
        let b = self.word(word);
        self.op(op, &[a, b])
    }

    pub fn with_float(&mut self, op: Op, a: Value, float: f32) -> Value {
        self.with_word(op, a, float.to_bits())
    }

    /// An operation with a constant on the left.
    pub fn word_with(&mut self, word: u32, op: Op, b: Value) -> Value {
        let a = self.word(word);
        self.op(op, &[a, b])
    }

    pub fn float_with(&mut self, float: f32, op: Op, b: Value) -> Value {
        self.word_with(float.to_bits(), op, b)
    }

    pub fn not(&mut self, a: Value) -> Value {
        self.with_word(Xor, a, u32::MAX)
    }

    pub fn negate(&mut self, a: Value) -> Value {
        self.with_word(Xor, a, SIGN)
    }

    pub fn abs(&mut self, a: Value) -> Value {
        self.with_word(And, a, !SIGN)
    }

    /// `magnitude` is not negative.
    pub fn copy_sign(&mut self, magnitude: Value, from: Value) -> Value {
        let sign = self.with_word(And, from, SIGN);
        self.op(Or, &[magnitude, sign])
    }

    pub fn trunc(&mut self, a: Value) -> Value {
        let magnitude = self.abs(a);
        let whole = self.op(Floor, &[magnitude]);
        self.copy_sign(whole, a)
    }

    pub fn clamp(&mut self, a: Value, low: f32, high: f32) -> Value {
        let (low, high) = (self.float(low), self.float(high));
        self.op(Clamp, &[a, low, high])
    }

    /// `op` on each pair. A single word stands for as many as the other has.
    pub fn each(&mut self, op: Op, a: &[Value], b: &[Value]) -> Vec<Value> {
        (0..a.len().max(b.len())).map(|at| self.op(op, &[a[at % a.len()], b[at % b.len()]])).collect()
    }

    /// Combines at least one word, from the left.
    pub fn fold(&mut self, op: Op, words: &[Value]) -> Value {
        words[1..].iter().fold(words[0], |so_far, &word| self.op(op, &[so_far, word]))
    }

    pub fn dot(&mut self, a: &[Value], b: &[Value]) -> Value {
        let products = self.each(Mul, a, b);
        self.fold(Add, &products)
    }

    /// `a * b - c * d`
    pub fn cross(&mut self, [a, b, c, d]: [Value; 4]) -> Value {
        let products = self.each(Mul, &[a, c], &[b, d]);
        self.op(Sub, &products)
    }

    /// Integer division's remainder, which is 0 for a divisor of 0.
    pub fn remainder(&mut self, divide: Op, a: Value, b: Value) -> Value {
        if let Some(divisor) = self.constant(b).filter(|word| divide == UDiv && word.is_power_of_two()) {
            return self.with_word(And, a, divisor - 1);
        }
        let quotient = self.op(divide, &[a, b]);
        let product = self.op(IMul, &[quotient, b]);
        let rest = self.op(ISub, &[a, product]);
        let is_zero = self.with_word(IEqual, b, 0);
        self.op(Select, &[is_zero, b, rest])
    }
}
