//! One 32-bit integer in each lane. Arithmetic wraps, and shift counts are taken modulo 32.

use std::fmt;
use std::ops::Add;

use super::float::{methods, reduce};
use super::operators::operators;
use super::{Float, LANES, Lanes, Mask};

/// One `u32` in each lane. A plain `u32` works wherever one is expected. Arithmetic wraps; `x / 0` is `x` and `x % 0`
/// is 0.
#[derive(Clone, Copy)]
pub struct UInt<S: Lanes>(pub(super) S::W);

/// One `i32` in each lane, with the same rules as [`UInt`].
#[derive(Clone, Copy)]
pub struct Int<S: Lanes>(pub(super) S::W);

#[inline(always)]
fn wrapped(count: u32) -> u32 {
    count % u32::BITS
}

macro_rules! integer {
    ($lanes:ident, $scalar:ident, $min:ident, $max:ident, $lt:ident, $shr:ident, $shr_each:ident) => {
        impl<S: Lanes> $lanes<S> {
            /// One value for each lane.
            #[inline(always)]
            pub fn from_array(values: [$scalar; LANES]) -> Self {
                Self(S::from_array(bytemuck::cast(values)))
            }

            /// 0, 1, 2 and so on.
            #[inline(always)]
            pub fn lane_index() -> Self {
                Self::from_array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
            }

            /// The value in one lane.
            #[inline(always)]
            pub fn lane(self, lane: usize) -> $scalar {
                self.to_array()[lane]
            }

            /// Each lane takes the value of lane `index % 16`.
            #[inline(always)]
            pub fn shuffle(self, index: UInt<S>) -> Self {
                Self(S::permute(self.0, index.0))
            }

            /// No processor divides integer vectors.
            #[inline(never)]
            fn divide(mut a: [$scalar; LANES], b: [$scalar; LANES]) -> [$scalar; LANES] {
                a.iter_mut().zip(b).for_each(|(a, b)| *a = a.checked_div(b).unwrap_or(*a));
                a
            }

            methods! {
                /// The value of each lane.
                to_array(a) -> [$scalar; LANES] = bytemuck::cast(S::to_array(a.0));
                /// The smaller value.
                min(a, other) -> Self = Self(S::$min(a.0, other.0));
                /// The larger value.
                max(a, other) -> Self = Self(S::$max(a.0, other.0));
                /// The nearest value from `low` to `high`.
                clamp(a, low, high) -> Self = a.max(low).min(high);
                /// `==` in each lane.
                eq(a, other) -> Mask<S> = Mask(S::eq(a.0, other.0));
                /// `!=` in each lane.
                ne(a, other) -> Mask<S> = !a.eq(other);
                /// `<` in each lane.
                lt(a, other) -> Mask<S> = Mask(S::$lt(a.0, other.0));
                /// `<=` in each lane.
                le(a, other) -> Mask<S> = !other.lt(a);
                /// `>` in each lane.
                gt(a, other) -> Mask<S> = other.lt(a);
                /// `>=` in each lane.
                ge(a, other) -> Mask<S> = !a.lt(other);
                /// Shifts each lane left by its own count.
                shl_each(a, counts) -> Self = Self(S::shl_each(a.0, (counts & 31).0));
                /// Shifts each lane right by its own count.
                shr_each(a, counts) -> Self = Self(S::$shr_each(a.0, (counts & 31).0));
                /// For each lane, the sum of the lanes before it.
                prefix_sum(a) -> Self = {
                    let mut sum = a;
                    let lane = UInt::lane_index();
                    for step in [1, 2, 4, 8] {
                        sum += lane.lt(step).select(Self::from(0), sum.shuffle(lane - step));
                    }
                    sum - a
                };
                /// The sum of all lanes.
                reduce_sum(a) -> $scalar = reduce!(a, add);
                /// The smallest of all lanes.
                reduce_min(a) -> $scalar = reduce!(a, min);
                /// The largest of all lanes.
                reduce_max(a) -> $scalar = reduce!(a, max);
            }
        }

        impl<S: Lanes> From<$scalar> for $lanes<S> {
            #[inline(always)]
            fn from(value: $scalar) -> Self {
                Self(S::splat(bytemuck::cast(value)))
            }
        }

        operators! { $lanes, $scalar:
            Add::add AddAssign::add_assign (a, b => Self(S::add(a.0, b.0)))
            Sub::sub SubAssign::sub_assign (a, b => Self(S::sub(a.0, b.0)))
            Mul::mul MulAssign::mul_assign (a, b => Self(S::mul(a.0, b.0)))
            Div::div DivAssign::div_assign (a, b => Self::from_array(Self::divide(a.to_array(), b.to_array())))
            Rem::rem RemAssign::rem_assign (a, b => b.eq(0).select(b, a - a / b * b))
            BitAnd::bitand BitAndAssign::bitand_assign (a, b => Self(S::and(a.0, b.0)))
            BitOr::bitor BitOrAssign::bitor_assign (a, b => Self(S::or(a.0, b.0)))
            BitXor::bitxor BitXorAssign::bitxor_assign (a, b => Self(S::xor(a.0, b.0)))
        }

        impl<S: Lanes> std::ops::Shl<u32> for $lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn shl(self, count: u32) -> Self {
                Self(S::shl(self.0, wrapped(count)))
            }
        }

        impl<S: Lanes> std::ops::Shr<u32> for $lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn shr(self, count: u32) -> Self {
                Self(S::$shr(self.0, wrapped(count)))
            }
        }

        impl<S: Lanes> std::ops::Not for $lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self(S::xor(self.0, S::splat(u32::MAX)))
            }
        }

        impl<S: Lanes> fmt::Debug for $lanes<S> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.to_array().fmt(f)
            }
        }
    };
}

integer!(UInt, u32, unsigned_min, unsigned_max, unsigned_lt, unsigned_shr, unsigned_shr_each);
integer!(Int, i32, signed_min, signed_max, signed_lt, signed_shr, signed_shr_each);

impl<S: Lanes> UInt<S> {
    /// One byte for each lane.
    #[inline(always)]
    pub fn from_bytes(bytes: &[u8; LANES]) -> Self {
        Self(S::widen(bytes))
    }

    methods! {
        /// Like `as i32`.
        to_int(a) -> Int<S> = Int(a.0);
        /// Like `as f32`.
        to_float(a) -> Float<S> = (a >> 16).to_int().to_float() * 65536.0 + (a & 0xffff).to_int().to_float();
    }
}

impl<S: Lanes> Int<S> {
    methods! {
        /// Like `as u32`.
        to_uint(a) -> UInt<S> = UInt(a.0);
        /// Like `as f32`.
        to_float(a) -> Float<S> = Float(S::float_from_signed(a.0));
        /// The magnitude.
        abs(a) -> Self = a.max(-a);
    }
}

impl<S: Lanes> std::ops::Neg for Int<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from(0) - self
    }
}
