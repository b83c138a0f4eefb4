//! Moves for AVX-512: tables of bytes stay in registers, and records are loaded whole and transposed.

use std::arch::x86_64::*;

use fearless_simd::SimdInto;

use super::{Arithmetic, Avx512, Backend, LANES};

type W = <Avx512 as Arithmetic>::W;

#[inline(always)]
fn words(register: __m512i) -> W {
    register.simd_into(Avx512::token())
}

/// Transposes the 4 x 4 words in each 128-bit quarter.
#[inline(always)]
fn transpose([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    // SAFETY: the processor has the level.
    unsafe {
        let ab0 = _mm512_unpacklo_epi32(a, b);
        let ab1 = _mm512_unpackhi_epi32(a, b);
        let cd0 = _mm512_unpacklo_epi32(c, d);
        let cd1 = _mm512_unpackhi_epi32(c, d);
        let (x, y) = (_mm512_unpacklo_epi64(ab0, cd0), _mm512_unpackhi_epi64(ab0, cd0));
        [x, y, _mm512_unpacklo_epi64(ab1, cd1), _mm512_unpackhi_epi64(ab1, cd1)]
    }
}

#[inline(always)]
fn look_up(table: &[u8; 256], len: usize, index: __m512i) -> W {
    let [a, b, c, d]: [__m512i; 4] = bytemuck::cast(*table);
    // SAFETY: the processor has the level, which includes the byte permutes.
    words(unsafe {
        if len <= 64 {
            _mm512_permutexvar_epi8(index, a)
        } else if len <= 128 {
            _mm512_permutex2var_epi8(a, index, b)
        } else {
            let low = _mm512_permutex2var_epi8(a, index, b);
            let high = _mm512_permutex2var_epi8(c, index, d);
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(index), low, high)
        }
    })
}

impl Backend for Avx512 {
    #[inline(always)]
    fn widen(bytes: &[u8; LANES]) -> W {
        // SAFETY: the processor has the level.
        words(unsafe { _mm512_cvtepu8_epi32(bytemuck::cast(*bytes)) })
    }

    #[inline(always)]
    fn compress(a: W, chosen: u16, out: &mut [u32; LANES]) {
        // SAFETY: the processor has the level.
        *out = bytemuck::cast(unsafe { _mm512_mask_compress_epi32(a.into(), chosen, a.into()) });
    }

    #[inline(always)]
    fn permute(a: W, index: W) -> W {
        // SAFETY: the processor has the level.
        words(unsafe { _mm512_permutexvar_epi32(index.into(), a.into()) })
    }

    #[inline(always)]
    fn narrow(a: W, b: W) -> [[u8; LANES]; 2] {
        // SAFETY: the processor has the level.
        bytemuck::cast(unsafe { [_mm512_cvtepi32_epi8(a.into()), _mm512_cvtepi32_epi8(b.into())] })
    }

    #[inline(always)]
    fn look_up_bytes<const N: usize>(tables: &[[u8; 256]; N], len: usize, index: W) -> [W; N] {
        let mut found = [index; N];
        for (found, table) in found.iter_mut().zip(tables) {
            *found = look_up(table, len, index.into());
        }
        found
    }

    #[inline(always)]
    unsafe fn gather(from: *const u32, offsets: W) -> W {
        // SAFETY: the processor has the level, and the caller promises the words.
        words(unsafe { _mm512_i32gather_epi32::<4>(offsets.into(), from.cast()) })
    }

    #[inline(always)]
    unsafe fn gather4(from: *const u32, offsets: W) -> [W; 4] {
        // Through memory, because extracting sixteen lanes one by one is slower.
        let offsets = Self::to_array(offsets);
        let offsets = std::hint::black_box(&offsets);
        // SAFETY: the processor has the level, and the caller promises the words.
        unsafe {
            let mut rows = [_mm512_setzero_si512(); 4];
            for lane in 0..4 {
                let first = _mm_loadu_si128(from.add(offsets[lane] as usize).cast());
                let mut row = _mm512_castsi128_si512(first);
                row = _mm512_inserti32x4::<1>(row, _mm_loadu_si128(from.add(offsets[lane + 4] as usize).cast()));
                row = _mm512_inserti32x4::<2>(row, _mm_loadu_si128(from.add(offsets[lane + 8] as usize).cast()));
                row = _mm512_inserti32x4::<3>(row, _mm_loadu_si128(from.add(offsets[lane + 12] as usize).cast()));
                rows[lane] = row;
            }
            let [a, b, c, d] = transpose(rows);
            [words(a), words(b), words(c), words(d)]
        }
    }

    #[inline(always)]
    fn interleave4([a, b, c, d]: [W; 4], out: &mut [[u32; 4]; LANES]) {
        let across = Self::from_array([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]);
        let (a, b) = (Self::permute(a, across).into(), Self::permute(b, across).into());
        let (c, d) = (Self::permute(c, across).into(), Self::permute(d, across).into());
        *out = bytemuck::cast(transpose([a, b, c, d]));
    }
}
