//! The built-in functions that count, move and pack bits.

use naga::MathFunction as F;

use crate::ir::{Builder, Value};
use crate::program::Numbers;
use crate::program::Op::*;

pub(super) fn of_bits(code: &mut Builder, function: F, numbers: Numbers, words: &[Value]) -> Option<Value> {
    let a = words[0];
    let is_signed = numbers == Numbers::Sint;
    Some(match function {
        F::CountOneBits => code.op(CountOnes, &[a]),
        F::CountLeadingZeros => code.op(LeadingZeros, &[a]),
        F::ReverseBits => code.op(ReverseBits, &[a]),
        F::CountTrailingZeros => trailing_zeros(code, a),
        F::FirstTrailingBit => {
            let both = [trailing_zeros(code, a), code.with_word(IEqual, a, 0)];
            code.op(Or, &both)
        }
        F::FirstLeadingBit => {
            let sign = if is_signed { code.with_word(SShr, a, 31) } else { code.word(0) };
            let differing = code.op(Xor, &[a, sign]);
            let zeros = code.op(LeadingZeros, &[differing]);
            code.word_with(31, ISub, zeros)
        }
        F::ExtractBits => {
            let [offset, count] = field(code, words[1], words[2]);
            let below = code.word_with(32, ISub, count);
            let above = code.op(ISub, &[below, offset]);
            let at_top = code.op(Shl, &[a, above]);
            let both =
                [code.op(if is_signed { SShr } else { UShr }, &[at_top, below]), code.word_with(0, ULess, count)];
            code.op(And, &both)
        }
        F::InsertBits => {
            let [offset, count] = field(code, words[2], words[3]);
            let below = code.word_with(32, ISub, count);
            let ones = code.word_with(0, ULess, count);
            let ones = code.op(UShr, &[ones, below]);
            let shifted = code.each(Shl, &[ones, words[1]], &[offset]);
            let differing = code.op(Xor, &[a, shifted[1]]);
            let changed = code.op(And, &[differing, shifted[0]]);
            code.op(Xor, &[a, changed])
        }
        _ => return None,
    })
}

fn trailing_zeros(code: &mut Builder, a: Value) -> Value {
    let both = [code.not(a), code.with_word(ISub, a, 1)];
    let below = code.op(And, &both);
    code.op(CountOnes, &[below])
}

/// The offset and count of a bit field, cut to fit a word.
fn field(code: &mut Builder, offset: Value, count: Value) -> [Value; 2] {
    let offset = code.with_word(UMin, offset, 32);
    let room = code.word_with(32, ISub, offset);
    [offset, code.op(UMin, &[count, room])]
}

/// What the fields of a packed word hold.
#[derive(Clone, Copy, PartialEq)]
enum PackedFormat {
    Snorm,
    Unorm,
    Half,
    Sint,
    Uint,
    ClampedSint,
    ClampedUint,
}

pub(super) fn of_packed(code: &mut Builder, function: F, a: &[Value], b: &[Value]) -> Option<Vec<Value>> {
    Some(match function {
        F::Pack4x8snorm | F::Pack2x16snorm => pack(code, a, PackedFormat::Snorm),
        F::Pack4x8unorm | F::Pack2x16unorm => pack(code, a, PackedFormat::Unorm),
        F::Pack2x16float => pack(code, a, PackedFormat::Half),
        F::Pack4xI8 | F::Pack4xU8 => pack(code, a, PackedFormat::Uint),
        F::Pack4xI8Clamp => pack(code, a, PackedFormat::ClampedSint),
        F::Pack4xU8Clamp => pack(code, a, PackedFormat::ClampedUint),
        F::Unpack4x8snorm => unpack(code, a[0], 8, PackedFormat::Snorm),
        F::Unpack4x8unorm => unpack(code, a[0], 8, PackedFormat::Unorm),
        F::Unpack2x16snorm => unpack(code, a[0], 16, PackedFormat::Snorm),
        F::Unpack2x16unorm => unpack(code, a[0], 16, PackedFormat::Unorm),
        F::Unpack2x16float => unpack(code, a[0], 16, PackedFormat::Half),
        F::Unpack4xI8 => unpack(code, a[0], 8, PackedFormat::Sint),
        F::Unpack4xU8 => unpack(code, a[0], 8, PackedFormat::Uint),
        F::Dot4I8Packed | F::Dot4U8Packed => {
            let format = if function == F::Dot4I8Packed { PackedFormat::Sint } else { PackedFormat::Uint };
            let (a, b) = (unpack(code, a[0], 8, format), unpack(code, b[0], 8, format));
            let products = code.each(IMul, &a, &b);
            vec![code.fold(IAdd, &products)]
        }
        _ => return None,
    })
}

fn pack(code: &mut Builder, words: &[Value], format: PackedFormat) -> Vec<Value> {
    let bits = 32 / words.len() as u32;
    let ones = (1 << bits) - 1;
    let place = |(&word, at)| {
        let number = match format {
            PackedFormat::Snorm | PackedFormat::Unorm => {
                let (low, scale) = if format == PackedFormat::Snorm { (-1.0, ones / 2) } else { (0.0, ones) };
                let inside = code.clamp(word, low, 1.0);
                let scaled = code.with_float(Mul, inside, scale as f32);
                let raised = code.with_float(Add, scaled, 0.5);
                let whole = code.op(Floor, &[raised]);
                code.op(ToInt, &[whole])
            }
            PackedFormat::Half => code.op(ToHalf, &[word]),
            PackedFormat::ClampedSint => {
                let raised = code.with_word(SMax, word, -128i32 as u32);
                code.with_word(SMin, raised, 127)
            }
            PackedFormat::ClampedUint => code.with_word(UMin, word, ones),
            PackedFormat::Sint | PackedFormat::Uint => word,
        };
        let low = code.with_word(And, number, ones);
        code.with_word(Shl, low, at * bits)
    };
    let parts: Vec<_> = words.iter().zip(0..).map(place).collect();
    vec![code.fold(Or, &parts)]
}

fn unpack(code: &mut Builder, word: Value, bits: u32, format: PackedFormat) -> Vec<Value> {
    let ones = (1u32 << bits) - 1;
    let is_signed = matches!(format, PackedFormat::Snorm | PackedFormat::Sint);
    let take = |at: u32| {
        let at_top = code.with_word(Shl, word, 32 - bits * (at + 1));
        let number = code.with_word(if is_signed { SShr } else { UShr }, at_top, 32 - bits);
        match format {
            PackedFormat::Snorm | PackedFormat::Unorm => {
                let float = code.op(FromInt, &[number]);
                let ratio = code.with_float(Div, float, (ones >> u32::from(is_signed)) as f32);
                if is_signed { code.with_float(Max, ratio, -1.0) } else { ratio }
            }
            PackedFormat::Half => code.op(FromHalf, &[number]),
            _ => number,
        }
    };
    (0..32 / bits).map(take).collect()
}
