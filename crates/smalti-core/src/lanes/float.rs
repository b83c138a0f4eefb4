//! One `f32` in each lane.

use std::fmt;
use std::ops::Add;

use super::operators::operators;
use super::{Int, LANES, Lanes, Mask, UInt};

/// One `f32` in each lane. A plain `f32` works wherever one is expected.
#[derive(Clone, Copy)]
pub struct Float<S: Lanes>(pub(super) S::F);

macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident($a:ident $(, $b:ident)*) -> $output:ty = $value:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self $(, $b: impl Into<Self>)*) -> $output {
            let $a = self;
            $(let $b: Self = $b.into();)*
            $value
        }
    )*};
}
pub(super) use methods;

/// Folds the lanes pairwise, in the same order at every level.
macro_rules! reduce {
    ($lanes:ident, $fold:ident) => {{
        let mut all = $lanes;
        for step in [8, 4, 2, 1] {
            all = all.$fold(all.shuffle(UInt::lane_index() ^ step));
        }
        all.lane(0)
    }};
}
pub(super) use reduce;

impl<S: Lanes> Float<S> {
    /// One value for each lane.
    #[inline(always)]
    pub fn from_array(values: [f32; LANES]) -> Self {
        Self::from_bits(UInt::from_array(bytemuck::cast(values)))
    }

    /// The floats that have these bits.
    #[inline(always)]
    pub fn from_bits(bits: UInt<S>) -> Self {
        Self(S::float_from_bits(bits.0))
    }

    /// The value in one lane.
    #[inline(always)]
    pub fn lane(self, lane: usize) -> f32 {
        self.to_array()[lane]
    }

    /// Each lane takes the value of lane `index % 16`.
    #[inline(always)]
    pub fn shuffle(self, index: UInt<S>) -> Self {
        Self::from_bits(self.to_bits().shuffle(index))
    }

    /// Truncates values that are known to fit an `i32`.
    #[inline(always)]
    pub(crate) fn to_int_in_range(self) -> Int<S> {
        Int(S::float_to_signed(self.0))
    }

    methods! {
        /// The value of each lane.
        to_array(a) -> [f32; LANES] = bytemuck::cast(a.to_bits().to_array());
        /// The bits of each lane.
        to_bits(a) -> UInt<S> = UInt(S::float_to_bits(a.0));
        /// Like `as i32`: truncates and saturates, and NaN gives 0.
        to_int(a) -> Int<S> = {
            let inside = a.is_nan().select(Self::from(0.0), a).clamp(i32::MIN as f32, 2_147_483_520.0);
            a.ge(2_147_483_648.0).select(Int::from(i32::MAX), inside.to_int_in_range())
        };
        /// Like `as u32`: truncates and saturates, and NaN gives 0.
        to_uint(a) -> UInt<S> = {
            let half = 2_147_483_648.0;
            a.ge(half).select((a - half).to_int().to_uint() + (1 << 31), a.max(0.0).to_int_in_range().to_uint())
        };
        /// The smaller value; `other` if either is NaN.
        min(a, other) -> Self = Self(S::float_min(a.0, other.0));
        /// The larger value; `other` if either is NaN.
        max(a, other) -> Self = Self(S::float_max(a.0, other.0));
        /// The nearest value from `low` to `high`; NaN gives `low`.
        clamp(a, low, high) -> Self = a.max(low).min(high);
        /// Clamps to 0 to 1.
        saturate(a) -> Self = a.clamp(0.0, 1.0);
        /// The magnitude.
        abs(a) -> Self = Self::from_bits(a.to_bits() & 0x7fff_ffff);
        /// This magnitude with the sign of `sign`.
        copysign(a, sign) -> Self = Self::from_bits(a.abs().to_bits() | (sign.to_bits() & 0x8000_0000));
        /// The square root.
        sqrt(a) -> Self = Self(S::float_sqrt(a.0));
        /// Rounds down.
        floor(a) -> Self = Self(S::float_floor(a.0));
        /// Rounds up.
        ceil(a) -> Self = Self(S::float_ceil(a.0));
        /// Rounds to the nearest whole number, and halves to the even one.
        round(a) -> Self = Self(S::float_round(a.0));
        /// `self - self.floor()`
        fract(a) -> Self = a - a.floor();
        /// This value where `t` is 0, and `other` where it is 1.
        mix(a, other, t) -> Self = a + (other - a) * t;
        /// Rises smoothly from 0 at `low` to 1 at `high`.
        smoothstep(a, low, high) -> Self = {
            let t = ((a - low) / (high - low)).saturate();
            t * t * (3.0 - 2.0 * t)
        };
        /// `==` in each lane.
        eq(a, other) -> Mask<S> = Mask(S::float_eq(a.0, other.0));
        /// `!=` in each lane.
        ne(a, other) -> Mask<S> = !a.eq(other);
        /// `<` in each lane.
        lt(a, other) -> Mask<S> = Mask(S::float_lt(a.0, other.0));
        /// `<=` in each lane.
        le(a, other) -> Mask<S> = Mask(S::float_le(a.0, other.0));
        /// `>` in each lane.
        gt(a, other) -> Mask<S> = other.lt(a);
        /// `>=` in each lane.
        ge(a, other) -> Mask<S> = other.le(a);
        /// The lanes that hold NaN.
        is_nan(a) -> Mask<S> = a.ne(a);
        /// The lanes that hold neither NaN nor an infinity.
        is_finite(a) -> Mask<S> = a.abs().lt(f32::INFINITY);
        /// The sum of all lanes.
        reduce_sum(a) -> f32 = reduce!(a, add);
        /// The smallest of all lanes.
        reduce_min(a) -> f32 = reduce!(a, min);
        /// The largest of all lanes.
        reduce_max(a) -> f32 = reduce!(a, max);
    }
}

impl<S: Lanes> From<f32> for Float<S> {
    #[inline(always)]
    fn from(value: f32) -> Self {
        Self::from_bits(value.to_bits().into())
    }
}

impl<S: Lanes> std::ops::Neg for Float<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_bits(self.to_bits() ^ 0x8000_0000)
    }
}

operators! { Float, f32:
    Add::add AddAssign::add_assign (a, b => Self(S::float_add(a.0, b.0)))
    Sub::sub SubAssign::sub_assign (a, b => Self(S::float_sub(a.0, b.0)))
    Mul::mul MulAssign::mul_assign (a, b => Self(S::float_mul(a.0, b.0)))
    Div::div DivAssign::div_assign (a, b => Self(S::float_div(a.0, b.0)))
}

impl<S: Lanes> fmt::Debug for Float<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_array().fmt(f)
    }
}
