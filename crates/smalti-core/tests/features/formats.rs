//! What is written to attachments: formats, write masks and fixed blending.

use fastrand::Rng;
use smalti::PixelFormat::*;
use smalti::*;

use crate::shaders::{Paint, Varying};
use crate::support::*;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Unorm,
    Srgb,
    Snorm,
    Float,
    Uint,
    Sint,
}

const FORMATS: [(PixelFormat, Kind, &[usize]); 26] = [
    (R8Unorm, Kind::Unorm, &[8]),
    (Rg8Unorm, Kind::Unorm, &[8; 2]),
    (Rgba8Unorm, Kind::Unorm, &[8; 4]),
    (Bgra8Unorm, Kind::Unorm, &[8; 4]),
    (Rgba8UnormSrgb, Kind::Srgb, &[8; 4]),
    (Bgra8UnormSrgb, Kind::Srgb, &[8; 4]),
    (Rgba8Snorm, Kind::Snorm, &[8; 4]),
    (Rgb10a2Unorm, Kind::Unorm, &[10, 10, 10, 2]),
    (Rgba16Unorm, Kind::Unorm, &[16; 4]),
    (R16Float, Kind::Float, &[16]),
    (Rg16Float, Kind::Float, &[16; 2]),
    (Rgba16Float, Kind::Float, &[16; 4]),
    (R32Float, Kind::Float, &[32]),
    (Rg32Float, Kind::Float, &[32; 2]),
    (Rgba32Float, Kind::Float, &[32; 4]),
    (R8Uint, Kind::Uint, &[8]),
    (Rgba8Uint, Kind::Uint, &[8; 4]),
    (R16Uint, Kind::Uint, &[16]),
    (Rgba16Uint, Kind::Uint, &[16; 4]),
    (R32Uint, Kind::Uint, &[32]),
    (Rg32Uint, Kind::Uint, &[32; 2]),
    (Rgba32Uint, Kind::Uint, &[32; 4]),
    (Rgba8Sint, Kind::Sint, &[8; 4]),
    (Rgba16Sint, Kind::Sint, &[16; 4]),
    (R32Sint, Kind::Sint, &[32]),
    (Rgba32Sint, Kind::Sint, &[32; 4]),
];

pub fn from_half(bits: u16) -> f32 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f32::from(bits & 1023) / 1024.0;
    let size = if exponent == 0 { fraction * 2f32.powi(-14) } else { (1.0 + fraction) * 2f32.powi(exponent - 15) };
    if bits >> 15 == 1 { -size } else { size }
}

fn srgb_from_linear(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

/// Asserts that each channel of a texel holds the value nearest to the expected one.
#[track_caller]
fn assert_holds(format: PixelFormat, texel: &[u8], mut expected: Rgba) {
    let (_, kind, widths) = FORMATS.into_iter().find(|known| known.0 == format).unwrap();
    if matches!(format, Bgra8Unorm | Bgra8UnormSrgb) {
        expected.swap(0, 2);
    }
    let mut rest = texel.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    for (channel, (&width, value)) in widths.iter().zip(expected).enumerate() {
        let most = ((1u64 << width) - 1) as f32;
        let bits = (rest & ((1 << width) - 1)) as u32;
        let signed = ((bits << (32 - width)) as i32 >> (32 - width)) as f32;
        let (held, wanted, step) = match kind {
            // The curve is approximated, to a twentieth of a step.
            Kind::Srgb if channel < 3 => (bits as f32, srgb_from_linear(value.clamp(0.0, 1.0)) * most, 1.08),
            Kind::Unorm | Kind::Srgb => (bits as f32, value.clamp(0.0, 1.0) * most, 1.0),
            Kind::Snorm => (signed, value.clamp(-1.0, 1.0) * 127.0, 1.0),
            Kind::Float if width == 16 => (from_half(bits as u16), value, value.abs().max(1e-4) / 1024.0),
            Kind::Float => (f32::from_bits(bits), value, 1e-6),
            Kind::Uint => (bits as f32, value, 0.0),
            Kind::Sint => (signed, value, 0.0),
        };
        assert!((held - wanted).abs() <= 0.51 * step, "{format:?} holds {held} in channel {channel}, not {wanted}");
        rest >>= width;
    }
}

struct PaintUint;

#[shader]
impl FragmentShader for PaintUint {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> [UInt<S>; 4] {
        fragments.corner(0).0.to_array().map(Float::to_uint)
    }
}

struct PaintSint;

#[shader]
impl FragmentShader for PaintSint {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> [Int<S>; 4] {
        fragments.corner(0).0.to_array().map(Float::to_int)
    }
}

fn random_color(random: &mut Rng, kind: Kind) -> Rgba {
    [(); 4].map(|()| match kind {
        Kind::Uint => random.u8(..).into(),
        Kind::Sint => random.i8(..).into(),
        _ => 2.0 * random.f32() - 0.7,
    })
}

#[test]
fn every_format_is_cleared_drawn_masked_loaded_and_resolved() -> Outcome {
    let random = &mut Rng::with_seed(1);
    let (first, second) = ([3.0, 2.0, 41.0, 30.0], [22.0, 17.0, 69.0, 45.0]);
    for ((format, kind, _), samples) in FORMATS.into_iter().flat_map(|known| [(known, 1), (known, 4)]) {
        let [clear, under, over] = [(); 3].map(|()| random_color(random, kind));
        let mask = [(); 4].map(|()| random.bool());
        let shaders = match kind {
            Kind::Uint => placing().fragment(PaintUint),
            Kind::Sint => placing().fragment(PaintSint),
            _ => placing().fragment(Paint),
        };
        let target = device().texture(&describe(format).samples(samples))?;
        let resolved = texture(format)?;
        let cleared = Attachment::new(&target).clear_color(clear.map(f64::from));
        render(&RenderPassDescriptor::default().color(cleared), |pass| {
            draw(pass, &device().render_pipeline(&shaders.clone().color(format))?, &rectangle(first, 0.0, under))
        })?;
        let loaded = Attachment::new(&target).load(LoadAction::Load).resolve(&resolved);
        let masked = device().render_pipeline(&shaders.color(ColorTarget::new(format).write_mask(mask)))?;
        render(&RenderPassDescriptor::default().color(loaded), |pass| {
            draw(pass, &masked, &rectangle(second, 0.0, over))
        })?;

        for (centre, texel) in centres(SIZE).zip(resolved.to_vec::<u8>()?.chunks(format.bytes())) {
            let before = if is_within(first, centre) { under } else { clear };
            let channel = |at: usize| if mask[at] && is_within(second, centre) { over[at] } else { before[at] };
            assert_holds(format, texel, std::array::from_fn(channel));
        }
    }
    Ok(())
}

struct Eight;

#[shader]
impl FragmentShader for Eight {
    type Vertex = Varying;

    fn fragment<S: Lanes>(&self, _: &(), fragments: &mut Fragments<'_, S, Self>) -> impl FragmentOutput<S> + use<S> {
        let color = fragments.vertex().0;
        let [x, y] = fragments.pixel();
        (color, color.xyz(), color.xy(), color.z, x, [x, y], -y.to_int(), color * 2.0)
    }
}

#[test]
fn eight_attachments_each_get_their_output_with_missing_channels_filled_in() -> Outcome {
    let formats = [Rgba8UnormSrgb, Rgba16Float, Rgba32Float, R8Unorm, Rgba16Uint, Rg32Uint, Rgba8Sint, Rgb10a2Unorm];
    let targets = formats.map(|format| texture(format).unwrap());
    let color @ [r, g, b, _] = [0.1, 0.2, 0.4, 0.3];
    let pipeline = formats.into_iter().fold(placing().fragment(Eight), RenderPipelineDescriptor::color);
    let pass = targets.iter().fold(RenderPassDescriptor::default(), RenderPassDescriptor::color);
    render(&pass, |pass| draw(pass, &device().render_pipeline(&pipeline)?, &backdrop(0.0, color)))?;
    for (index, target) in targets.iter().enumerate() {
        for (centre, texel) in centres(SIZE).zip(target.to_vec::<u8>()?.chunks(target.format().bytes())) {
            let [x, y] = centre.map(f32::floor);
            let floats = [color, [r, g, b, 1.0], [r, g, 0.0, 1.0], [b, 0.0, 0.0, 1.0]];
            let others = [[x, 0.0, 0.0, 1.0], [x, y, 0.0, 1.0], [-y, 0.0, 0.0, 1.0], color.map(|part| 2.0 * part)];
            assert_holds(target.format(), texel, [floats, others][index / 4][index % 4]);
        }
    }
    Ok(())
}

type Equation = (BlendFactor, BlendOperation, BlendFactor);

fn blended((first, operation, second): Equation, channel: usize, [source, destination, constant]: [Rgba; 3]) -> f32 {
    let factor = |factor| match factor {
        BlendFactor::Zero => 0.0,
        BlendFactor::One => 1.0,
        BlendFactor::SourceColor => source[channel],
        BlendFactor::OneMinusSourceColor => 1.0 - source[channel],
        BlendFactor::SourceAlpha => source[3],
        BlendFactor::OneMinusSourceAlpha => 1.0 - source[3],
        BlendFactor::DestinationColor => destination[channel],
        BlendFactor::OneMinusDestinationColor => 1.0 - destination[channel],
        BlendFactor::DestinationAlpha => destination[3],
        BlendFactor::OneMinusDestinationAlpha => 1.0 - destination[3],
        BlendFactor::SourceAlphaSaturated if channel == 3 => 1.0,
        BlendFactor::SourceAlphaSaturated => source[3].min(1.0 - destination[3]),
        BlendFactor::BlendColor => constant[channel],
        BlendFactor::OneMinusBlendColor => 1.0 - constant[channel],
        BlendFactor::BlendAlpha => constant[3],
        _ => 1.0 - constant[3],
    };
    let (new, old) = (source[channel], destination[channel]);
    match operation {
        BlendOperation::Add => new * factor(first) + old * factor(second),
        BlendOperation::Subtract => new * factor(first) - old * factor(second),
        BlendOperation::ReverseSubtract => old * factor(second) - new * factor(first),
        BlendOperation::Min => new.min(old),
        _ => new.max(old),
    }
}

#[test]
fn blending_follows_its_equations_in_linear_colour_and_clamps_for_normalised_formats() -> Outcome {
    use {BlendFactor::*, BlendOperation::*};
    let factors = [
        [Zero, One, SourceColor, OneMinusSourceColor, SourceAlpha],
        [OneMinusSourceAlpha, DestinationColor, OneMinusDestinationColor, DestinationAlpha, OneMinusDestinationAlpha],
        [SourceAlphaSaturated, BlendColor, OneMinusBlendColor, BlendAlpha, OneMinusBlendAlpha],
    ];
    let factors = factors.as_flattened();
    let random = &mut Rng::with_seed(2);
    let formats = [Rgba32Float, Rgba16Float, Rgba8Unorm, Bgra8UnormSrgb, Rg8Unorm];
    for format in formats.into_iter().cycle().take(1000) {
        let [color, alpha] = [(); 2].map(|()| {
            let operation = random.choice([Add, Add, Subtract, ReverseSubtract, Min, Max]).unwrap();
            (*random.choice(factors).unwrap(), operation, *random.choice(factors).unwrap())
        });
        let [source, constant] = [(); 2].map(|()| random_color(random, Kind::Float));
        // Values that the format holds exactly: sRGB code 188 is 0.5028865.
        let is_float = matches!(format, Rgba32Float | Rgba16Float);
        let third = 1.0 / 3.0;
        let destination = match format {
            Rgba32Float | Rgba16Float => [0.25, -0.5, 1.5, 0.375],
            Bgra8UnormSrgb => [0.502_886_5, 1.0, 0.0, 0.6],
            Rg8Unorm => [0.2, third, 0.0, 1.0],
            _ => [0.2, third, 0.8, 0.6],
        };
        let target = device().texture(&TextureDescriptor::new_2d(format, 1, 1))?;
        let blend = Blend::new(color.0, color.1, color.2).alpha(alpha.0, alpha.1, alpha.2);
        let cleared = Attachment::new(&target).clear_color(destination.map(f64::from));
        render(&RenderPassDescriptor::default().color(cleared), |pass| {
            pass.set_blend_color(constant);
            draw(pass, &painting(ColorTarget::new(format).blend(blend))?, &backdrop(0.0, source))
        })?;
        let clamped = |color: Rgba| if is_float { color } else { color.map(|part| part.clamp(0.0, 1.0)) };
        let inputs = [source, destination, constant].map(clamped);
        let expected = std::array::from_fn(|channel| blended(if channel < 3 { color } else { alpha }, channel, inputs));
        assert_holds(format, &target.to_vec::<u8>()?, expected);
    }
    Ok(())
}
