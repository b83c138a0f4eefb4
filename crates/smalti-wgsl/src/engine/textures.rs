//! Textures, through the same sampler as Rust shaders.

use smalti::__private::Extras;
use smalti::{Coordinates, Float, Gradient, Int, LANES, Lanes, Lod, Mask, Texel, UInt, Vec2, Vec3, Vec4, shader};
use smalti_wgsl_compiler::program::{Dimension, Image, Numbers, Register, Sampling};

use super::interpret::OpContext;
use super::registers::{RegisterRow, Registers};

#[inline(always)]
fn bits<S: Lanes>(color: Vec4<S>) -> [UInt<S>; 4] {
    [color.x.to_bits(), color.y.to_bits(), color.z.to_bits(), color.w.to_bits()]
}

#[inline(always)]
fn unsigned<S: Lanes>([r, g, b, a]: [Int<S>; 4]) -> [UInt<S>; 4] {
    [r.to_uint(), g.to_uint(), b.to_uint(), a.to_uint()]
}

/// Writes four channels to the results, which are the last operands.
#[inline(always)]
fn write_results<S: Lanes>(registers: Registers, operands: &[Register], row: usize, channels: [UInt<S>; 4]) {
    let results: &[_; 4] = operands.last_chunk().expect("a result for each channel");
    for channel in 0..4 {
        registers.set(results[channel], row, channels[channel]);
    }
}

#[shader]
#[inline(never)]
pub(super) fn sample<S: Lanes>(context: OpContext, sampling: &Sampling) {
    let OpContext { operands, registers, rows, state, bound } = context;
    let view = &bound.textures[usize::from(sampling.texture)];
    let sampler = &bound.samplers[usize::from(sampling.sampler)];
    let offset = (sampling.offset != [0; 3]).then_some(sampling.offset.map(i32::from));
    let extras = Extras { offset, gather: sampling.gather.map(usize::from) };
    for row in rows.filter(|&row| state.masks.active.row(row) != 0) {
        let float = |at: usize| registers.float::<S>(operands[at], row);
        let plane = |at: usize| Vec2::new(float(at), float(at + 1));
        let space = |at: usize| plane(at).extend(float(at + 2));
        let (coordinates, next): (Coordinates<S>, _) = match sampling.dimension {
            Dimension::Plane => (plane(0).into(), 2),
            Dimension::Array => ((plane(0), float(2).to_bits()).into(), 3),
            Dimension::Cube | Dimension::Volume => (space(0).into(), 3),
        };
        let (lod, next): (Lod<S>, _) = match sampling.dimension {
            _ if !sampling.has_gradients => (float(next).into(), next + 1),
            Dimension::Plane | Dimension::Array => (Gradient { dx: plane(next), dy: plane(next + 2) }.into(), next + 4),
            Dimension::Cube | Dimension::Volume => {
                (Gradient::<Vec3<S>> { dx: space(next), dy: space(next + 3) }.into(), next + 6)
            }
        };
        let reference = if sampling.compares { Some(float(next)) } else { None };
        write_results(
            registers,
            operands,
            row,
            bits(view.sample_with(sampler, &coordinates, &lod, reference, &extras)),
        );
    }
}

#[shader]
#[inline(never)]
pub(super) fn read<S: Lanes>(context: OpContext, image: Image, numbers: Numbers) {
    let OpContext { operands, registers, rows, state, bound } = context;
    for row in rows.filter(|&row| state.masks.active.row(row) != 0) {
        let word = |at: usize| registers.word::<S>(operands[at], row);
        let texel = Texel::from([word(0), word(1), word(2)]).level(word(3)).sample(word(4));
        macro_rules! read {
            ($view:expr) => {
                match numbers {
                    Numbers::Float => bits($view.read(texel)),
                    Numbers::Uint => $view.read_uint(texel),
                    Numbers::Sint => unsigned($view.read_int(texel)),
                }
            };
        }
        let channels = match image {
            Image::Sampled(index) => read!(bound.textures[usize::from(index)]),
            Image::Storage(index) => read!(bound.images[usize::from(index)]),
        };
        write_results(registers, operands, row, channels);
    }
}

#[shader]
#[inline(never)]
pub(super) fn write<S: Lanes>(context: OpContext, image: u16, numbers: Numbers) {
    let OpContext { operands, registers, rows, state, bound } = context;
    for row in rows {
        let word = |at: usize| registers.word::<S>(operands[at], row);
        let view = &bound.images[usize::from(image)];
        let texel = [word(0), word(1), word(2)];
        let [r, g, b, a] = [word(3), word(4), word(5), word(6)];
        let active = Mask::from_bits(state.masks.active.row(row) & state.alive);
        let float = Float::from_bits;
        match numbers {
            Numbers::Float => view.write(texel, Vec4::new(float(r), float(g), float(b), float(a)), active),
            Numbers::Uint => view.write_uint(texel, [r, g, b, a], active),
            Numbers::Sint => view.write_int(texel, [r.to_int(), g.to_int(), b.to_int(), a.to_int()], active),
        }
    }
}

#[inline(never)]
pub(super) fn extent(OpContext { operands, registers, bound, .. }: OpContext, image: Image) {
    let (size, counts) = match image {
        Image::Sampled(index) => {
            let view = &bound.textures[usize::from(index)];
            (view.size(0), [view.mip_levels(), view.samples()])
        }
        Image::Storage(index) => (bound.images[usize::from(index)].size(), [1, 1]),
    };
    for (&result, word) in operands.iter().zip(size.into_iter().chain(counts)) {
        registers.cell(result, 0).set(RegisterRow([word; LANES]));
    }
}
