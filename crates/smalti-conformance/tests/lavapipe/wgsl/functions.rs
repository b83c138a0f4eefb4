//! Every built-in function of numbers, and every operator.

use super::job::{Data, words};
use super::{THREADS, compare_cases};

/// `a` to `d` are floats from -4 to 4, `n` from -1 to 1 and `p` positive. `i`, `j`, `u` and `v` are any integers, with
/// the extremes among them, and `s` and `t` are below 40.
const START: &str = "let row = given[id.x];
    let a = row.floats[0]; let b = row.floats[1]; let c = row.floats[2]; let d = row.floats[3];
    let n = a * 0.24; let p = abs(b) + 0.1; let m = row.floats;
    let u = row.words[0]; let v = row.words[1]; let i = vec4i(u); let j = vec4i(v); let s = u.x % 40; let t = v.y % 40;";

fn compare(cases: &str, tolerance: f32) {
    const EXTREMES: [u32; 8] = [0, 1, 2, 31, 32, u32::MAX, 1 << 31, (1 << 31) - 1];
    let mut random = fastrand::Rng::with_seed(1);
    let mut rows = Vec::new();
    for _ in 0..THREADS {
        // Some are whole or half, where rounding and comparing have their edges.
        let float = |_| if random.u8(..6) == 0 { random.i8(-8..=8) as f32 / 2.0 } else { random.f32() * 8.0 - 4.0 };
        rows.extend(words(&std::array::from_fn::<_, 16, _>(float)));
        rows.extend((0..8).map(|_| {
            if random.bool() {
                EXTREMES[random.usize(..8)]
            } else {
                random.u32(..) >> random.u32(..24).saturating_sub(8)
            }
        }));
    }
    let declarations =
        "struct Row { floats: mat4x4f, words: array<vec4u, 2> } @group(0) @binding(1) var<storage> given: array<Row>;";
    compare_cases(
        declarations,
        START,
        &cases.split(';').map(str::trim).collect::<Vec<_>>(),
        vec![Data::Storage(rows)],
        tolerance,
    );
}

#[test]
fn integer_operators_are_equal() {
    compare(
        "u + v; u - v; u * v; u / v; u % v; i / j; i % j; -i; ~u; u & v; u | v; u ^ v; u << (v % 32); u >> (v % 32);
        i >> (v % 32); u / 7; u % 1000; i / 6; i % 16; i / -3; u * 8; u.x + v; vec4u(u < v); vec4u(u <= v); vec4u(i > j);
        vec4u(i >= j); vec4u(u == v); vec4u(i != j); vec4u(!vec4<bool>(u)); u.wzxx;
        vec4u(vec4(s < 9 && t < 20, s < 9 || t < 20, all(u > vec4(1)), any(u == v))); vec4u((u < v) == (i < j))",
        0.0,
    );
}

#[test]
fn integer_functions_are_equal() {
    compare(
        "abs(i); abs(u); sign(i); min(u, v); max(u, v); min(i, j); max(i, j); clamp(u, v, vec4(1u << 30)); clamp(i, vec4(-9), j);
        select(u, v, i < j); select(i, j, s < t); vec4(dot(u, v)); vec4(dot(i.xy, j.zw)); countOneBits(u); countLeadingZeros(i);
        countTrailingZeros(u); reverseBits(u); firstLeadingBit(u); firstLeadingBit(i); firstTrailingBit(u); firstTrailingBit(i);
        extractBits(u, s, t); extractBits(i, s, t); insertBits(u, v, s, t); insertBits(i, j, 0, 32);
        vec4(dot4U8Packed(u.x, v.x)); vec4(dot4I8Packed(u.x, v.x)); unpack4xU8(u.x); unpack4xI8(u.x);
        vec4(pack4xU8(u), pack4xI8(i), pack4xU8Clamp(u), pack4xI8Clamp(i))",
        0.0,
    );
}

#[test]
fn exact_float_functions_and_conversions_are_equal() {
    compare(
        "a + b; a - b; a * b; a / p; abs(-a); min(a, b); max(a, b); clamp(a, -p, p); saturate(a); abs(floor(a)); abs(ceil(a));
        abs(round(a)); abs(trunc(a)); vec4i(sign(a)); step(a, b); sqrt(p); vec4u(a < b); vec4u(a <= b); vec4u(a > b); vec4u(a >= b);
        vec4u(a == floor(a)); vec4u(a != ceil(b)); vec4i(a * 1000); vec4u(a * 1000); vec4i(a * 1e9); vec4u(a * 2e9); vec4f(i); vec4f(u);
        vec4f(a < b); vec4u(vec4<bool>(a)); abs(modf(a).whole); frexp(p).fract; frexp(a * 1e9).exp; ldexp(a, j % 60);
        transpose(m)[1]; transpose(mat2x3(a.xyz, b.xyz))[2].xyxy; m[u.x % 4]; vec4(m[u.x % 4][v.x % 4]);
        unpack2x16float(u.x & 0xbfffbfff).xyxy; vec4(pack2x16float(floor(a.xy * 256) / 256));
        vec4(pack4x8snorm(n + 0.001), pack4x8unorm(a + 0.001), pack2x16snorm(a.xy + 0.001), pack2x16unorm(n.xy + 0.001))",
        0.0,
    );
}

#[test]
fn float_formulas_agree_within_rounding() {
    compare(
        "a % p; fract(a); modf(a).fract; fma(a, b, c); mix(a, b, n); mix(a, b, n.x); smoothstep(a, a + p, c); degrees(a); radians(a);
        inverseSqrt(p); vec4(dot(a, b), length(a), distance(a.xyz, b.xyz), length(a.x)); cross(a.xyz, b.xyz).xyzx;
        normalize(a + 0.01); faceForward(a, b + 0.001, c); reflect(n, b); refract(normalize(n + 0.01), normalize(p), 0.5 + p.x / 4);
        m * n; n * m; (m * transpose(m))[2] / 8; (mat3x2(a.xy, b.xy, c.xy) * mat2x3(n.xyz, d.xyz))[1].xyxy; (m + m * n.x - m * 3)[3];
        (mat2x4(a, b) * n.xy); (n.xyz * mat4x3(a.xyz, b.xyz, c.xyz, d.xyz));
        vec4(determinant(m * 0.3), determinant(mat3x3(a.xyz, b.xyz, p.wxy)) / 8, determinant(mat2x2(a.xy, b.xy)), 0);
        unpack4x8snorm(u.x); unpack4x8unorm(u.x); vec4(unpack2x16snorm(u.x), unpack2x16unorm(v.x))",
        1e-5,
    );
}

/// WGSL allows most of these an error of 2^-11 or more; lavapipe's inverse sine takes some of that.
#[test]
fn transcendental_functions_agree() {
    compare(
        "sin(a); cos(a); tan(n); atan(a); atan2(a, b + 0.001); sinh(a); cosh(a); tanh(a); tanh(a * 10); asinh(a); acosh(p + 1);
        atanh(n); exp(a); exp2(a * 4); log(p); log2(p * 100); pow(p, a)",
        5e-5,
    );
    compare("asin(n); acos(n); quantizeToF16(a)", 1e-3);
}
