//! One truth value in each lane.

use std::fmt;

use super::operators::operators;
use super::{Float, Int, LANES, Lanes, UInt, Vec2, Vec3, Vec4};

/// One truth value in each lane. Shaders branch with [`select`](Self::select), and skip work with [`any`](Self::any).
#[derive(Clone, Copy)]
pub struct Mask<S: Lanes>(pub(super) S::M);

/// A lane type that a [`Mask`] can choose between. Only Smalti implements it.
pub trait Select<S: Lanes>: Sized {
    #[doc(hidden)]
    fn select(mask: Mask<S>, a: Self, b: Self) -> Self;
}

impl<S: Lanes> Mask<S> {
    /// Lane `i` is true where bit `i` is set.
    #[inline(always)]
    pub fn from_bits(bits: u16) -> Self {
        Self(S::mask_from_bits(bits))
    }

    /// The first `count` lanes, or all of them.
    #[inline(always)]
    pub fn first(count: usize) -> Self {
        Int::lane_index().lt(count.min(LANES) as i32)
    }

    /// The ballot: bit `i` is set where lane `i` is true.
    #[inline(always)]
    #[doc(alias("ballot"))]
    pub fn bits(self) -> u16 {
        S::ballot(self.0)
    }

    /// Whether some lane is true.
    #[inline(always)]
    pub fn any(self) -> bool {
        S::mask_any(self.0)
    }

    /// Whether every lane is true.
    #[inline(always)]
    pub fn all(self) -> bool {
        S::mask_all(self.0)
    }

    /// How many lanes are true.
    #[inline(always)]
    pub fn count(self) -> usize {
        self.bits().count_ones() as usize
    }

    /// The true lanes, in order.
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        super::bits_of(self.bits().into())
    }

    /// For each lane, how many lanes before it are true: its place after compaction.
    #[inline(always)]
    #[doc(alias("prefix_sum"))]
    pub fn rank(self) -> UInt<S> {
        self.select(UInt::from(1), 0).prefix_sum()
    }

    /// `a` in the true lanes, `b` in the others.
    #[inline(always)]
    pub fn select<T: Select<S>>(self, a: T, b: impl Into<T>) -> T {
        T::select(self, a, b.into())
    }
}

impl<S: Lanes> From<bool> for Mask<S> {
    #[inline(always)]
    fn from(value: bool) -> Self {
        Self(S::mask_splat(value))
    }
}

impl<S: Lanes> std::ops::Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(S::mask_not(self.0))
    }
}

operators! { Mask, bool:
    BitAnd::bitand BitAndAssign::bitand_assign (a, b => Self(S::mask_and(a.0, b.0)))
    BitOr::bitor BitOrAssign::bitor_assign (a, b => Self(S::mask_or(a.0, b.0)))
    BitXor::bitxor BitXorAssign::bitxor_assign (a, b => Self(S::mask_xor(a.0, b.0)))
}

impl<S: Lanes> fmt::Debug for Mask<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.lanes()).finish()
    }
}

macro_rules! selectable {
    ($($lanes:ident($mask:ident, $a:ident, $b:ident) = $value:expr;)*) => {$(
        impl<S: Lanes> Select<S> for $lanes<S> {
            #[inline(always)]
            fn select($mask: Mask<S>, $a: Self, $b: Self) -> Self {
                $value
            }
        }
    )*};
}

selectable! {
    Float(m, a, b) = Self(S::float_select(m.0, a.0, b.0));
    Int(m, a, b) = Self(S::select(m.0, a.0, b.0));
    UInt(m, a, b) = Self(S::select(m.0, a.0, b.0));
    Mask(m, a, b) = (m & a) | (!m & b);
    Vec2(m, a, b) = Self::new(m.select(a.x, b.x), m.select(a.y, b.y));
    Vec3(m, a, b) = m.select(a.xy(), b.xy()).extend(m.select(a.z, b.z));
    Vec4(m, a, b) = m.select(a.xyz(), b.xyz()).extend(m.select(a.w, b.w));
}
