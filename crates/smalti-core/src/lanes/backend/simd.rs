//! The arithmetic of the vector levels, on `fearless_simd`.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::{Arithmetic, EntryPoints, LANES, SimdLevel};

// Each operation is a function of its own, which is optimised once and then inlined. Forcing all of the library's
// layers into every use makes shaders slower to compile.
macro_rules! inline {
    ($($name:ident($($argument:ident: $input:ty),*) -> $output:ty = $value:expr;)*) => {$(
        #[inline(always)]
        fn $name($($argument: $input),*) -> $output {
            Self::token().vectorize(#[inline(always)] || $value)
        }
    )*};
}

macro_rules! level {
    ($name:ident, $entry_point:ident, $token:ty, $as_made:path) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name;

        impl $name {
            #[inline(always)]
            pub(super) fn token() -> $token {
                // SAFETY: only `dispatch!` names this type, and only where the processor has the level.
                unsafe { <$token>::assume_supported() }
            }

            inline! {
                signed(a: u32x16<$token>) -> i32x16<$token> = a.bitcast();
            }
        }

        // The call is safe, and so compiles, only while the entry points enable every feature that the library's
        // operations need. Without one of them, no operation would be inlined.
        const _: unsafe fn() -> $token = {
            #[smalti_macros::level_features($entry_point)]
            fn features_suffice() -> $token {
                <$token>::assume_supported()
            }
            features_suffice
        };

        impl Arithmetic for $name {
            const LEVEL: SimdLevel = SimdLevel::$name;
            type F = f32x16<$token>;
            type W = u32x16<$token>;
            type M = mask32x16<$token>;

            #[inline(always)]
            fn vectorize<E: EntryPoints, R>(_: E, body: impl FnOnce() -> R) -> R {
                // SAFETY: only `dispatch!` names this type, and only where the processor has the level.
                unsafe { E::$entry_point(body) }
            }

            inline! {
                from_array(words: [u32; LANES]) -> Self::W = words.simd_into(Self::token());
                to_array(a: Self::W) -> [u32; LANES] = a.to_array();
                splat(word: u32) -> Self::W = Self::token().splat_u32x16(word);
                float_from_bits(a: Self::W) -> Self::F = a.bitcast();
                float_to_bits(a: Self::F) -> Self::W = a.bitcast();
                float_from_signed(a: Self::W) -> Self::F = a.simd.cvt_f32_i32x16(a.bitcast());
                float_to_signed(a: Self::F) -> Self::W = a.simd.cvt_i32_f32x16(a).bitcast();
                float_add(a: Self::F, b: Self::F) -> Self::F = a.simd.add_f32x16(a, b);
                float_sub(a: Self::F, b: Self::F) -> Self::F = a.simd.sub_f32x16(a, b);
                float_mul(a: Self::F, b: Self::F) -> Self::F = a.simd.mul_f32x16(a, b);
                float_div(a: Self::F, b: Self::F) -> Self::F = a.simd.div_f32x16(a, b);
                float_sqrt(a: Self::F) -> Self::F = a.simd.sqrt_f32x16(a);
                float_floor(a: Self::F) -> Self::F = a.simd.floor_f32x16(a);
                float_ceil(a: Self::F) -> Self::F = a.simd.ceil_f32x16(a);
                float_round(a: Self::F) -> Self::F = a.simd.round_ties_even_f32x16(a);
                float_eq(a: Self::F, b: Self::F) -> Self::M = $as_made(a.simd.simd_eq_f32x16(a, b));
                float_lt(a: Self::F, b: Self::F) -> Self::M = $as_made(a.simd.simd_lt_f32x16(a, b));
                float_le(a: Self::F, b: Self::F) -> Self::M = $as_made(a.simd.simd_le_f32x16(a, b));
                float_select(mask: Self::M, a: Self::F, b: Self::F) -> Self::F = a.simd.select_f32x16(mask, a, b);
                add(a: Self::W, b: Self::W) -> Self::W = a.simd.add_u32x16(a, b);
                sub(a: Self::W, b: Self::W) -> Self::W = a.simd.sub_u32x16(a, b);
                mul(a: Self::W, b: Self::W) -> Self::W = a.simd.mul_u32x16(a, b);
                and(a: Self::W, b: Self::W) -> Self::W = a.simd.and_u32x16(a, b);
                or(a: Self::W, b: Self::W) -> Self::W = a.simd.or_u32x16(a, b);
                xor(a: Self::W, b: Self::W) -> Self::W = a.simd.xor_u32x16(a, b);
                shl(a: Self::W, count: u32) -> Self::W = a.simd.shl_u32x16(a, count);
                unsigned_shr(a: Self::W, count: u32) -> Self::W = a.simd.shr_u32x16(a, count);
                signed_shr(a: Self::W, count: u32) -> Self::W = a.simd.shr_i32x16(a.bitcast(), count).bitcast();
                shl_each(a: Self::W, counts: Self::W) -> Self::W = a.simd.shlv_u32x16(a, counts);
                unsigned_shr_each(a: Self::W, counts: Self::W) -> Self::W = a.simd.shrv_u32x16(a, counts);
                signed_shr_each(a: Self::W, b: Self::W) -> Self::W = (Self::signed(a) >> Self::signed(b)).bitcast();
                unsigned_min(a: Self::W, b: Self::W) -> Self::W = a.simd.min_u32x16(a, b);
                unsigned_max(a: Self::W, b: Self::W) -> Self::W = a.simd.max_u32x16(a, b);
                signed_min(a: Self::W, b: Self::W) -> Self::W = Self::signed(a).min(Self::signed(b)).bitcast();
                signed_max(a: Self::W, b: Self::W) -> Self::W = Self::signed(a).max(Self::signed(b)).bitcast();
                eq(a: Self::W, b: Self::W) -> Self::M = $as_made(a.simd.simd_eq_u32x16(a, b));
                unsigned_lt(a: Self::W, b: Self::W) -> Self::M = $as_made(a.simd.simd_lt_u32x16(a, b));
                signed_lt(a: Self::W, b: Self::W) -> Self::M = $as_made(a.simd.simd_lt_i32x16(a.bitcast(), b.bitcast()));
                select(mask: Self::M, a: Self::W, b: Self::W) -> Self::W = a.simd.select_u32x16(mask, a, b);
                mask_and(a: Self::M, b: Self::M) -> Self::M = Self::token().and_mask32x16(a, b);
                mask_or(a: Self::M, b: Self::M) -> Self::M = Self::token().or_mask32x16(a, b);
                mask_xor(a: Self::M, b: Self::M) -> Self::M = Self::token().xor_mask32x16(a, b);
                mask_not(a: Self::M) -> Self::M = Self::token().not_mask32x16(a);
                mask_from_bits(bits: u16) -> Self::M = $as_made(Self::token().from_bitmask_mask32x16(bits.into()));
                mask_splat(value: bool) -> Self::M = Self::token().splat_mask32x16(value);
                mask_to_bits(a: Self::M) -> u16 = Self::token().to_bitmask_mask32x16(a) as u16;
            }

            // On x86 the instructions are compare-and-select already; ARM's treat NaN and zero otherwise.
            #[cfg(target_arch = "x86_64")]
            inline! {
                float_min(a: Self::F, b: Self::F) -> Self::F = a.simd.min_f32x16(a, b);
                float_max(a: Self::F, b: Self::F) -> Self::F = a.simd.max_f32x16(a, b);
            }
            #[cfg(not(target_arch = "x86_64"))]
            inline! {
                float_min(a: Self::F, b: Self::F) -> Self::F = Self::float_select(Self::float_lt(a, b), a, b);
                float_max(a: Self::F, b: Self::F) -> Self::F = Self::float_select(Self::float_lt(b, a), a, b);
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
level!(Avx512, avx512, fearless_simd::Avx512, std::convert::identity);
#[cfg(target_arch = "x86_64")]
level!(Avx2, avx2, fearless_simd::Avx2, super::avx2::in_full_lanes);
#[cfg(target_arch = "x86_64")]
level!(Sse4, sse4, fearless_simd::Sse4_2, std::convert::identity);
#[cfg(target_arch = "x86_64")]
impl super::Backend for Sse4 {}

#[cfg(target_arch = "aarch64")]
level!(Neon, neon, fearless_simd::Neon, std::convert::identity);
#[cfg(target_arch = "aarch64")]
impl super::Backend for Neon {}
