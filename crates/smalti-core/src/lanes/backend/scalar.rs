//! Plain arrays: the level for any processor, and the reference for the others.
//!
//! Nothing is inlined, because sixteen-fold unrolled shaders would take longer to compile than all other levels.

use std::array::from_fn;

use super::{Arithmetic, Backend, LANES, SimdLevel};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scalar;

type F = [f32; LANES];
type W = [u32; LANES];

macro_rules! lane_by_lane {
    ($($name:ident($($argument:ident: $input:ty),*) -> $output:ty = $value:expr;)*) => {$(
        #[inline(never)]
        fn $name($($argument: $input),*) -> $output {
            from_fn(|lane| {
                $(let $argument = $argument[lane];)*
                $value
            })
        }
    )*};
}

macro_rules! comparisons {
    ($($name:ident($a:ident, $b:ident: $input:ty) = $value:expr;)*) => {$(
        #[inline(never)]
        fn $name(a: $input, b: $input) -> u16 {
            a.into_iter().zip(b).enumerate().fold(0, |bits, (lane, ($a, $b))| bits | u16::from($value) << lane)
        }
    )*};
}

impl Backend for Scalar {}

impl Arithmetic for Scalar {
    const LEVEL: SimdLevel = SimdLevel::Scalar;
    type F = F;
    type W = W;
    type M = u16;

    fn vectorize<E: super::EntryPoints, R>(_: E, body: impl FnOnce() -> R) -> R {
        body()
    }

    lane_by_lane! {
        from_array(a: W) -> W = a;
        to_array(a: W) -> W = a;
        float_from_bits(a: W) -> F = f32::from_bits(a);
        float_to_bits(a: F) -> W = a.to_bits();
        float_from_signed(a: W) -> F = a as i32 as f32;
        float_to_signed(a: F) -> W = a as i32 as u32;
        float_add(a: F, b: F) -> F = a + b;
        float_sub(a: F, b: F) -> F = a - b;
        float_mul(a: F, b: F) -> F = a * b;
        float_div(a: F, b: F) -> F = a / b;
        float_min(a: F, b: F) -> F = if a < b { a } else { b };
        float_max(a: F, b: F) -> F = if a > b { a } else { b };
        float_sqrt(a: F) -> F = a.sqrt();
        float_floor(a: F) -> F = a.floor();
        float_ceil(a: F) -> F = a.ceil();
        float_round(a: F) -> F = a.round_ties_even();
        add(a: W, b: W) -> W = a.wrapping_add(b);
        sub(a: W, b: W) -> W = a.wrapping_sub(b);
        mul(a: W, b: W) -> W = a.wrapping_mul(b);
        and(a: W, b: W) -> W = a & b;
        or(a: W, b: W) -> W = a | b;
        xor(a: W, b: W) -> W = a ^ b;
        shl_each(a: W, count: W) -> W = a << count;
        unsigned_shr_each(a: W, count: W) -> W = a >> count;
        signed_shr_each(a: W, count: W) -> W = (a as i32 >> count) as u32;
        unsigned_min(a: W, b: W) -> W = a.min(b);
        unsigned_max(a: W, b: W) -> W = a.max(b);
        signed_min(a: W, b: W) -> W = (a as i32).min(b as i32) as u32;
        signed_max(a: W, b: W) -> W = (a as i32).max(b as i32) as u32;
    }

    comparisons! {
        float_eq(a, b: F) = a == b;
        float_lt(a, b: F) = a < b;
        float_le(a, b: F) = a <= b;
        eq(a, b: W) = a == b;
        unsigned_lt(a, b: W) = a < b;
        signed_lt(a, b: W) = (a as i32) < b as i32;
    }

    #[inline(never)]
    fn splat(word: u32) -> W {
        [word; LANES]
    }

    fn shl(a: W, count: u32) -> W {
        Self::shl_each(a, Self::splat(count))
    }

    fn unsigned_shr(a: W, count: u32) -> W {
        Self::unsigned_shr_each(a, Self::splat(count))
    }

    fn signed_shr(a: W, count: u32) -> W {
        Self::signed_shr_each(a, Self::splat(count))
    }

    #[inline(never)]
    fn float_select(mask: u16, a: F, b: F) -> F {
        from_fn(|lane| if mask >> lane & 1 != 0 { a[lane] } else { b[lane] })
    }

    #[inline(never)]
    fn select(mask: u16, a: W, b: W) -> W {
        from_fn(|lane| if mask >> lane & 1 != 0 { a[lane] } else { b[lane] })
    }

    fn mask_and(a: u16, b: u16) -> u16 {
        a & b
    }

    fn mask_or(a: u16, b: u16) -> u16 {
        a | b
    }

    fn mask_xor(a: u16, b: u16) -> u16 {
        a ^ b
    }

    fn mask_not(a: u16) -> u16 {
        !a
    }

    fn mask_splat(value: bool) -> u16 {
        if value { u16::MAX } else { 0 }
    }

    fn mask_from_bits(bits: u16) -> u16 {
        bits
    }

    fn mask_to_bits(a: u16) -> u16 {
        a
    }
}
