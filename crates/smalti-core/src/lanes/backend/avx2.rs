//! Moves for AVX2, on two registers of eight lanes.

use std::arch::x86_64::*;

use fearless_simd::{Simd, SimdInto};

use super::{Arithmetic, Avx2, Backend, LANES};

type W = <Avx2 as Arithmetic>::W;
type M = <Avx2 as Arithmetic>::M;

/// For each set of eight lanes, the chosen ones in order.
static CHOSEN_FIRST: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        let chosen = at / 8;
        let lane = at % 8;
        if chosen >> lane & 1 != 0 {
            table[chosen][(chosen & ((1 << lane) - 1)).count_ones() as usize] = lane as u8;
        }
        at += 1;
    }
    table
};

#[inline(always)]
fn halves(a: W) -> [__m256i; 2] {
    bytemuck::cast(Avx2::to_array(a))
}

#[inline(always)]
fn joined(low: __m256i, high: __m256i) -> W {
    Avx2::from_array(bytemuck::cast([low, high]))
}

#[inline(always)]
fn mask_halves(mask: M) -> [__m256; 2] {
    let (low, high) = Avx2::token().split_mask32x16(mask);
    bytemuck::cast::<[__m256i; 2], _>([low.into(), high.into()])
}

/// Makes the compiler read a value from memory: extracting sixteen lanes one by one is slower.
#[inline(always)]
fn in_memory<T>(value: &T) -> &T {
    let mut address = std::ptr::from_ref(value);
    // SAFETY: it holds no instruction, so the address is still that of `value`.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) address, options(readonly, nostack, preserves_flags));
        &*address
    }
}

/// Hides from the compiler that a mask came from a comparison. Knowing that, it packs masks into narrower lanes and
/// back, and turns a blend into a masked store, which takes AMD's processors over forty operations.
#[inline(always)]
pub(super) fn in_full_lanes(mask: M) -> M {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn hidden(mut half: __m256i) -> __m256i {
        // SAFETY: it holds no instruction.
        unsafe { std::arch::asm!("/* {0} */", inout(ymm_reg) half, options(pure, nomem, nostack, preserves_flags)) };
        half
    }
    let (token, (low, high)) = (Avx2::token(), Avx2::token().split_mask32x16(mask));
    // SAFETY: the processor has the level.
    unsafe { token.combine_mask32x8(hidden(low.into()).simd_into(token), hidden(high.into()).simd_into(token)) }
}

/// Transposes the 4 x 4 words in each 128-bit half.
#[inline(always)]
fn transpose([a, b, c, d]: [__m256i; 4]) -> [__m256i; 4] {
    // SAFETY: the processor has the level.
    unsafe {
        let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
        let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
        let x = _mm256_unpacklo_epi64(low[0], low[1]);
        let y = _mm256_unpackhi_epi64(low[0], low[1]);
        [x, y, _mm256_unpacklo_epi64(high[0], high[1]), _mm256_unpackhi_epi64(high[0], high[1])]
    }
}

#[inline(always)]
fn compress8(a: __m256i, chosen: u8) -> [u32; 8] {
    let lanes = i64::from_le_bytes(CHOSEN_FIRST[usize::from(chosen)]);
    // SAFETY: the processor has the level.
    bytemuck::cast(unsafe { _mm256_permutevar8x32_epi32(a, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(lanes))) })
}

#[inline(always)]
fn permute8([low, high]: [__m256i; 2], index: __m256i) -> __m256i {
    // SAFETY: the processor has the level.
    unsafe {
        let low = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(low, index));
        let high = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(high, index));
        _mm256_castps_si256(_mm256_blendv_ps(low, high, _mm256_castsi256_ps(_mm256_slli_epi32::<28>(index))))
    }
}

#[inline(always)]
fn cross8(a: __m256i, b: __m256i) -> __m256i {
    // SAFETY: the processor has the level.
    unsafe {
        let swapped = _mm256_or_si256(_mm256_slli_epi32::<16>(b), _mm256_srli_epi32::<16>(b));
        _mm256_madd_epi16(a, _mm256_sign_epi16(swapped, _mm256_set1_epi32(0xffff_0001_u32.cast_signed())))
    }
}

/// Puts `from[offset]` into the lane that has its bit in `LANE`. The compiler would insert it, which takes twice as long.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn blend_word<const LANE: u8>(mut words: __m256i, from: *const u32, offset: usize) -> __m256i {
    // SAFETY: the caller promises the word, and nothing else is read.
    unsafe {
        std::arch::asm!(
            "vpbroadcastd {word}, dword ptr [{from} + 4 * {offset}]",
            "vpblendd {words}, {words}, {word}, {LANE}",
            words = inout(ymm_reg) words,
            word = out(ymm_reg) _,
            from = in(reg) from,
            offset = in(reg) offset,
            LANE = const LANE,
            options(pure, readonly, nostack, preserves_flags),
        );
    }
    words
}

/// Eight loads and blends: the gather instruction is slow on AMD's processors and on patched Intel ones.
#[inline(always)]
unsafe fn gather8(from: *const u32, offset: impl Fn(usize) -> usize) -> __m256i {
    // SAFETY: the processor has the level, and the caller promises the words.
    unsafe {
        let mut words = _mm256_set1_epi32(from.add(offset(0)).cast::<i32>().read_unaligned());
        words = blend_word::<0x02>(words, from, offset(1));
        words = blend_word::<0x04>(words, from, offset(2));
        words = blend_word::<0x08>(words, from, offset(3));
        words = blend_word::<0x10>(words, from, offset(4));
        words = blend_word::<0x20>(words, from, offset(5));
        words = blend_word::<0x40>(words, from, offset(6));
        blend_word::<0x80>(words, from, offset(7))
    }
}

#[inline(always)]
unsafe fn gather8x4(from: *const u32, offsets: &[u32; 8]) -> [__m256i; 4] {
    // SAFETY: the processor has the level, and the caller promises the words.
    unsafe {
        let mut rows = [_mm256_setzero_si256(); 4];
        for lane in 0..4 {
            let (low, high) = (from.add(offsets[lane] as usize), from.add(offsets[lane + 4] as usize));
            rows[lane] = _mm256_loadu2_m128i(high.cast(), low.cast());
        }
        transpose(rows)
    }
}

impl Backend for Avx2 {
    #[inline(always)]
    fn ballot(a: M) -> u16 {
        let [low, high] = mask_halves(a);
        // SAFETY: the processor has the level, and the assembly holds no instruction. It keeps the compiler from
        // packing the halves into one register first, which takes three times as long.
        unsafe {
            let mut high = _mm256_movemask_ps(high);
            std::arch::asm!("/* {0:e} */", inout(reg) high, options(pure, nomem, nostack, preserves_flags));
            (_mm256_movemask_ps(low) | high << 8) as u16
        }
    }

    #[inline(always)]
    fn mask_any(a: M) -> bool {
        let [low, high] = mask_halves(a);
        // SAFETY: the processor has the level.
        unsafe { _mm256_movemask_ps(_mm256_or_ps(low, high)) != 0 }
    }

    #[inline(always)]
    fn mask_all(a: M) -> bool {
        let [low, high] = mask_halves(a);
        // SAFETY: the processor has the level.
        unsafe { _mm256_movemask_ps(_mm256_and_ps(low, high)) == 0xff }
    }

    #[inline(always)]
    fn pair_min(a: W, b: W) -> W {
        let (a, b) = (halves(a), halves(b));
        // SAFETY: the processor has the level.
        unsafe { joined(_mm256_min_epu16(a[0], b[0]), _mm256_min_epu16(a[1], b[1])) }
    }

    #[inline(always)]
    fn pair_max(a: W, b: W) -> W {
        let (a, b) = (halves(a), halves(b));
        // SAFETY: the processor has the level.
        unsafe { joined(_mm256_max_epu16(a[0], b[0]), _mm256_max_epu16(a[1], b[1])) }
    }

    #[inline(always)]
    fn pair_sub(a: W, b: W) -> W {
        let (a, b) = (halves(a), halves(b));
        // SAFETY: the processor has the level.
        unsafe { joined(_mm256_sub_epi16(a[0], b[0]), _mm256_sub_epi16(a[1], b[1])) }
    }

    #[inline(always)]
    fn pair_cross(a: W, b: W) -> W {
        let (a, b) = (halves(a), halves(b));
        joined(cross8(a[0], b[0]), cross8(a[1], b[1]))
    }

    #[inline(always)]
    fn widen(bytes: &[u8; LANES]) -> W {
        let [low, high]: [i64; 2] = bytemuck::cast(*bytes);
        // SAFETY: the processor has the level.
        unsafe { joined(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128(low)), _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(high))) }
    }

    #[inline(always)]
    fn compress(a: W, chosen: u16, out: &mut [u32; LANES]) {
        let [low, high] = halves(a);
        let [low_chosen, high_chosen] = chosen.to_le_bytes();
        out[..8].copy_from_slice(&compress8(low, low_chosen));
        out[low_chosen.count_ones() as usize..][..8].copy_from_slice(&compress8(high, high_chosen));
    }

    #[inline(always)]
    fn permute(a: W, index: W) -> W {
        let [low, high] = halves(index);
        joined(permute8(halves(a), low), permute8(halves(a), high))
    }

    #[inline(always)]
    fn narrow(a: W, b: W) -> [[u8; LANES]; 2] {
        let a = halves(Self::and(a, Self::splat(255)));
        let b = halves(Self::and(b, Self::splat(255)));
        // SAFETY: the processor has the level.
        bytemuck::cast(unsafe {
            let bytes = _mm256_packus_epi16(_mm256_packus_epi32(a[0], a[1]), _mm256_packus_epi32(b[0], b[1]));
            _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
        })
    }

    /// A byte shuffle reads sixteen entries, and gives 0 where the index has its top bit set.
    #[inline(always)]
    fn look_up_bytes<const N: usize>(tables: &[[u8; 256]; N], len: usize, index: W) -> [W; N] {
        let mut all = [index; N];
        let mut index = halves(index);
        // SAFETY: the processor has the level.
        unsafe {
            let mut found = [[_mm256_setzero_si256(); 2]; N];
            // Two rows at a time halve the loop's own work.
            for rows in 0..len.div_ceil(32).min(8) {
                for row in [2 * rows, 2 * rows + 1] {
                    for half in 0..2 {
                        let inside = _mm256_adds_epu8(index[half], _mm256_set1_epi8(0x70));
                        for table in 0..N {
                            let entries = bytemuck::cast(tables[table].as_chunks::<16>().0[row]);
                            let looked_up = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), inside);
                            found[table][half] = _mm256_or_si256(found[table][half], looked_up);
                        }
                        index[half] = _mm256_sub_epi8(index[half], _mm256_set1_epi8(16));
                    }
                }
            }
            for table in 0..N {
                all[table] = joined(found[table][0], found[table][1]);
            }
        }
        all
    }

    #[inline(always)]
    unsafe fn gather(from: *const u32, offsets: W) -> W {
        let offsets: [[u32; 8]; 2] = bytemuck::cast(Self::to_array(offsets));
        let [low, high] = in_memory(&offsets);
        // SAFETY: the caller's promise.
        unsafe { joined(gather8(from, |lane| low[lane] as usize), gather8(from, |lane| high[lane] as usize)) }
    }

    #[inline(always)]
    fn look_up_words(table: &[u32; 256], indices: &[u32; LANES], byte: usize) -> W {
        let bytes: &[[u8; 4]; LANES] = in_memory(bytemuck::cast_ref(indices));
        let (from, offset) = (table.as_ptr(), |lane: usize| usize::from(bytes[lane][byte]));
        // SAFETY: the table has a word for every byte.
        unsafe { joined(gather8(from, offset), gather8(from, |lane| offset(lane + 8))) }
    }

    #[inline(always)]
    unsafe fn gather4(from: *const u32, offsets: W) -> [W; 4] {
        let offsets: [[u32; 8]; 2] = bytemuck::cast(Self::to_array(offsets));
        let [low, high] = in_memory(&offsets);
        // SAFETY: the caller's promise.
        let (low, high) = unsafe { (gather8x4(from, low), gather8x4(from, high)) };
        [joined(low[0], high[0]), joined(low[1], high[1]), joined(low[2], high[2]), joined(low[3], high[3])]
    }

    #[inline(always)]
    fn interleave4([a, b, c, d]: [W; 4], out: &mut [[u32; 4]; LANES]) {
        for half in 0..2 {
            let rows = transpose([halves(a)[half], halves(b)[half], halves(c)[half], halves(d)[half]]);
            for (lane, row) in rows.into_iter().enumerate() {
                [out[8 * half + lane], out[8 * half + lane + 4]] = bytemuck::cast(row);
            }
        }
    }
}
