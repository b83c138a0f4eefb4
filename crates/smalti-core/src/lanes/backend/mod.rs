//! The instructions behind the lane types, once for each level.
//!
//! The level types are private, and only `dispatch!` names them, after the processor has been checked. That is why a
//! level's functions may use its instructions without a token.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod simd;
#[cfg(test)]
mod tests;

pub(crate) use scalar::Scalar;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(crate) use simd::*;

use super::{LANES, SimdLevel};

/// One kernel's functions that enable each level's instructions and call `body`. The macros declare a type with these
/// inside each kernel, so that the kernel's symbol has its name.
///
/// # Safety
/// Each function enables no more than the features of its level, and only calls `body`. It may be called only where the
/// processor has that level.
#[allow(missing_docs, clippy::missing_safety_doc)]
pub unsafe trait EntryPoints {
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(body: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(body: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "x86_64")]
    unsafe fn sse4<R>(body: impl FnOnce() -> R) -> R;
    #[cfg(target_arch = "aarch64")]
    unsafe fn neon<R>(body: impl FnOnce() -> R) -> R;
}

/// Lane-by-lane arithmetic on sixteen floats `F`, words `W` and truth values `M`.
pub(crate) trait Arithmetic: Copy + std::fmt::Debug + Send + Sync + 'static {
    const LEVEL: SimdLevel;
    type F: Copy;
    type W: Copy;
    type M: Copy;

    fn vectorize<E: EntryPoints, R>(entry_points: E, body: impl FnOnce() -> R) -> R;

    fn from_array(words: [u32; LANES]) -> Self::W;
    fn to_array(a: Self::W) -> [u32; LANES];
    fn splat(word: u32) -> Self::W;
    fn float_from_bits(a: Self::W) -> Self::F;
    fn float_to_bits(a: Self::F) -> Self::W;
    fn float_from_signed(a: Self::W) -> Self::F;
    /// Truncates. What does not fit gives a value that depends on the level.
    fn float_to_signed(a: Self::F) -> Self::W;

    fn float_add(a: Self::F, b: Self::F) -> Self::F;
    fn float_sub(a: Self::F, b: Self::F) -> Self::F;
    fn float_mul(a: Self::F, b: Self::F) -> Self::F;
    fn float_div(a: Self::F, b: Self::F) -> Self::F;
    /// `if a < b { a } else { b }`
    fn float_min(a: Self::F, b: Self::F) -> Self::F;
    /// `if a > b { a } else { b }`
    fn float_max(a: Self::F, b: Self::F) -> Self::F;
    fn float_sqrt(a: Self::F) -> Self::F;
    fn float_floor(a: Self::F) -> Self::F;
    fn float_ceil(a: Self::F) -> Self::F;
    fn float_round(a: Self::F) -> Self::F;
    fn float_eq(a: Self::F, b: Self::F) -> Self::M;
    fn float_lt(a: Self::F, b: Self::F) -> Self::M;
    fn float_le(a: Self::F, b: Self::F) -> Self::M;
    fn float_select(mask: Self::M, a: Self::F, b: Self::F) -> Self::F;

    fn add(a: Self::W, b: Self::W) -> Self::W;
    fn sub(a: Self::W, b: Self::W) -> Self::W;
    fn mul(a: Self::W, b: Self::W) -> Self::W;
    fn and(a: Self::W, b: Self::W) -> Self::W;
    fn or(a: Self::W, b: Self::W) -> Self::W;
    fn xor(a: Self::W, b: Self::W) -> Self::W;
    /// Shift counts are below 32, here and below.
    fn shl(a: Self::W, count: u32) -> Self::W;
    fn unsigned_shr(a: Self::W, count: u32) -> Self::W;
    fn signed_shr(a: Self::W, count: u32) -> Self::W;
    fn shl_each(a: Self::W, counts: Self::W) -> Self::W;
    fn unsigned_shr_each(a: Self::W, counts: Self::W) -> Self::W;
    fn signed_shr_each(a: Self::W, counts: Self::W) -> Self::W;
    fn unsigned_min(a: Self::W, b: Self::W) -> Self::W;
    fn unsigned_max(a: Self::W, b: Self::W) -> Self::W;
    fn signed_min(a: Self::W, b: Self::W) -> Self::W;
    fn signed_max(a: Self::W, b: Self::W) -> Self::W;
    fn eq(a: Self::W, b: Self::W) -> Self::M;
    fn unsigned_lt(a: Self::W, b: Self::W) -> Self::M;
    fn signed_lt(a: Self::W, b: Self::W) -> Self::M;
    fn select(mask: Self::M, a: Self::W, b: Self::W) -> Self::W;

    fn mask_and(a: Self::M, b: Self::M) -> Self::M;
    fn mask_or(a: Self::M, b: Self::M) -> Self::M;
    fn mask_xor(a: Self::M, b: Self::M) -> Self::M;
    fn mask_not(a: Self::M) -> Self::M;
    fn mask_splat(value: bool) -> Self::M;
    fn mask_from_bits(bits: u16) -> Self::M;
    fn mask_to_bits(a: Self::M) -> u16;
}

/// Moves between lanes and memory. The defaults are the meaning; levels override them for speed.
pub(crate) trait Backend: Arithmetic {
    #[inline(always)]
    fn ballot(a: Self::M) -> u16 {
        Self::mask_to_bits(a)
    }

    #[inline(always)]
    fn mask_any(a: Self::M) -> bool {
        Self::mask_to_bits(a) != 0
    }

    #[inline(always)]
    fn mask_all(a: Self::M) -> bool {
        Self::mask_to_bits(a) == u16::MAX
    }

    /// These four work on the 16-bit halves of each lane; [`Pairs`](super::Pairs) has their meanings.
    #[inline(always)]
    fn pair_min(a: Self::W, b: Self::W) -> Self::W {
        let (low, high) = (Self::splat(0xffff), Self::splat(0xffff_0000));
        Self::or(Self::unsigned_min(Self::and(a, low), Self::and(b, low)), Self::and(Self::unsigned_min(a, b), high))
    }

    #[inline(always)]
    fn pair_max(a: Self::W, b: Self::W) -> Self::W {
        Self::xor(Self::xor(a, b), Self::pair_min(a, b))
    }

    #[inline(always)]
    fn pair_sub(a: Self::W, b: Self::W) -> Self::W {
        let (low, high) = (Self::splat(0xffff), Self::splat(0xffff_0000));
        Self::or(Self::and(Self::sub(a, b), low), Self::and(Self::sub(a, Self::and(b, high)), high))
    }

    #[inline(always)]
    fn pair_cross(a: Self::W, b: Self::W) -> Self::W {
        let x = Self::shl(a, 16);
        let negated_x = Self::sub(Self::splat(0), Self::shl(b, 16));
        let ascending = Self::mul(Self::signed_shr(x, 16), Self::signed_shr(b, 16));
        Self::add(ascending, Self::mul(Self::signed_shr(a, 16), Self::signed_shr(negated_x, 16)))
    }

    /// Each lane's low byte, of two values.
    #[inline]
    fn narrow(a: Self::W, b: Self::W) -> [[u8; LANES]; 2] {
        [a, b].map(|words| Self::to_array(words).map(|word| word as u8))
    }

    #[inline]
    fn widen(bytes: &[u8; LANES]) -> Self::W {
        Self::from_array(bytes.map(u32::from))
    }

    /// Writes the chosen lanes to the front of `out`. The rest of `out` depends on the level.
    #[inline]
    fn compress(a: Self::W, chosen: u16, out: &mut [u32; LANES]) {
        let mut count = 0;
        for (lane, word) in Self::to_array(a).into_iter().enumerate() {
            out[count % LANES] = word;
            count += usize::from(chosen >> lane & 1);
        }
    }

    /// `a[index % 16]`
    #[inline]
    fn permute(a: Self::W, index: Self::W) -> Self::W {
        let words = Self::to_array(a);
        Self::from_array(Self::to_array(index).map(|i| words[i as usize % LANES]))
    }

    /// `table[byte]` for each byte of `index`, in each table. Levels need only heed the first `len` entries.
    #[inline]
    fn look_up_bytes<const N: usize>(tables: &[[u8; 256]; N], _len: usize, index: Self::W) -> [Self::W; N] {
        let bytes: [u8; 4 * LANES] = bytemuck::cast(Self::to_array(index));
        tables.each_ref().map(|table| Self::from_array(bytemuck::cast(bytes.map(|byte| table[usize::from(byte)]))))
    }

    /// `table[index]` for one of the four bytes of each of `indices`.
    #[inline(always)]
    fn look_up_words(table: &[u32; 256], indices: &[u32; LANES], byte: usize) -> Self::W {
        let offsets = Self::and(Self::unsigned_shr(Self::from_array(*indices), 8 * byte as u32), Self::splat(255));
        // SAFETY: the table has a word for every byte.
        unsafe { Self::gather(table.as_ptr(), offsets) }
    }

    /// # Safety
    /// Each offset is below 2^31, and the word there can be read. `words` need not be aligned.
    #[inline]
    unsafe fn gather(words: *const u32, offsets: Self::W) -> Self::W {
        // SAFETY: the caller's promise.
        Self::from_array(Self::to_array(offsets).map(|at| unsafe { words.add(at as usize).read_unaligned() }))
    }

    /// The four words from each offset on.
    ///
    /// # Safety
    /// As for [`gather`](Self::gather), for all four words.
    #[inline]
    unsafe fn gather4(words: *const u32, offsets: Self::W) -> [Self::W; 4] {
        // SAFETY: the caller's promise.
        [0, 1, 2, 3].map(|word| unsafe { Self::gather(words.add(word), offsets) })
    }

    /// Writes each lane's four words side by side.
    #[inline]
    fn interleave4(words: [Self::W; 4], out: &mut [[u32; 4]; LANES]) {
        let words = words.map(Self::to_array);
        *out = std::array::from_fn(|lane| words.map(|word| word[lane]));
    }
}
