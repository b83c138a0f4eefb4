use super::*;
use crate::lanes::{Level, dispatch};

/// Every operation on one set of inputs, with all NaNs made alike.
#[inline(always)]
fn results<S: Backend>([x, y]: [[u32; LANES]; 2], table: &[u32; 64], bits: u16) -> Vec<[u32; LANES]> {
    let a = S::from_array(x);
    let b = S::from_array(y);
    let mask = S::mask_from_bits(bits);
    let f = S::float_from_bits(a);
    let g = S::float_from_bits(b);
    let counts = S::and(b, S::splat(31));
    let mut floats = vec![S::float_add(f, g), S::float_sub(f, g), S::float_mul(f, g), S::float_div(f, g)];
    floats.extend([S::float_min(f, g), S::float_max(f, g), S::float_sqrt(f), S::float_from_signed(a)]);
    floats.extend([S::float_floor(f), S::float_ceil(f), S::float_round(f), S::float_select(mask, f, g)]);
    let mut masks = vec![S::float_eq(f, g), S::float_lt(f, g), S::float_le(f, g), S::mask_not(mask)];
    masks.extend([S::eq(a, b), S::unsigned_lt(a, b), S::signed_lt(a, b), S::mask_xor(mask, S::eq(a, b))]);
    masks.extend([S::mask_splat(S::mask_any(mask)), S::mask_splat(S::mask_all(mask))]);
    let mut words = vec![S::add(a, b), S::sub(a, b), S::mul(a, b), S::or(a, b), S::xor(a, b), S::select(mask, a, b)];
    words.extend([S::shl(a, 3), S::unsigned_shr(a, 31), S::signed_shr(a, 7), S::shl_each(a, counts)]);
    words.extend([S::unsigned_shr_each(a, counts), S::signed_shr_each(a, counts), S::permute(a, b)]);
    words.extend([S::unsigned_min(a, b), S::unsigned_max(a, b), S::signed_min(a, b), S::signed_max(a, b)]);
    words.extend([S::widen(&S::narrow(a, b)[0]), S::widen(&S::narrow(a, b)[1]), S::widen(&x.map(|word| word as u8))]);
    words.extend([S::pair_min(a, b), S::pair_max(a, b), S::pair_sub(a, b), S::pair_cross(a, b)]);
    let tables: [[u8; 256]; 2] = [bytemuck::cast(*table), bytemuck::cast(table.map(|word| !word))];
    words.extend(S::look_up_bytes(&tables, 256, a));
    words.extend(S::look_up_bytes(&tables, 64, S::and(b, S::splat(0x3f3f_3f3f))));
    words.extend(S::look_up_bytes(&[tables[1]], 128, S::and(b, S::splat(0x7f7f_7f7f))));
    words.push(S::look_up_words(&std::array::from_fn(|at| table[at % 64] ^ at as u32), &x, usize::from(bits % 4)));
    // SAFETY: the offsets are below 32, in a table of 64.
    unsafe {
        words.push(S::gather(table.as_ptr(), counts));
        words.extend(S::gather4(table.as_ptr(), counts));
    }
    let mut packed = [0; LANES];
    let mut cells = [[0; 4]; LANES];
    S::compress(a, bits, &mut packed);
    packed[bits.count_ones() as usize..].fill(0);
    S::interleave4([a, b, counts, S::add(a, b)], &mut cells);

    let canonical = |word: u32| if f32::from_bits(word).is_nan() { u32::MAX } else { word };
    let floats = floats.into_iter().map(|f| S::to_array(S::float_to_bits(f)).map(canonical));
    let masks = masks.into_iter().map(|m| [S::ballot(m).into(); LANES]);
    let cells: [[u32; LANES]; 4] = bytemuck::cast(cells);
    floats.chain(masks).chain(words.into_iter().map(S::to_array)).chain([packed]).chain(cells).collect()
}

#[test]
fn every_level_agrees_with_plain_rust() {
    let mut random = fastrand::Rng::with_seed(1);
    let special = [0.0, -0.0, 0.5, -0.5, 1.5, 2.5, f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e-42, 3e9];
    for round in 0..500 {
        let mut word = || match random.u8(..3) {
            0 => special[random.usize(..special.len())].to_bits(),
            1 => (200.0 * random.f32() - 100.0).to_bits(),
            _ => random.u32(..),
        };
        let inputs = [(); 2].map(|()| [(); LANES].map(|()| word()));
        let table = [(); 64].map(|()| word());
        let bits = [0, u16::MAX].get(round).copied().unwrap_or_else(|| random.u16(..));
        let expected = results::<Scalar>(inputs, &table, bits);
        for level in SimdLevel::available() {
            let actual = dispatch!(Level::new(level).unwrap(), S => results::<S>(inputs, &table, bits));
            assert_eq!(actual, expected, "{level}");
        }
    }
}
