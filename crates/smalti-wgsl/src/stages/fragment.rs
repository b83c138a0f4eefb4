//! The fragment stage.

use smalti::__private::RuntimeFragments;
use smalti::{Float, Int, Lanes, Mask, UInt, Vec2, Vec3, Vec4, shader};
use smalti_wgsl_compiler::program::{Input, Numbers, Weights};

use crate::engine::{Machine, PayloadAccess, RegisterRow, Registers};
use crate::resources::BoundResources;

#[shader]
#[inline(never)]
pub(super) fn run<S: Lanes>(machine: &mut Machine, bound: &BoundResources, mut batch: RuntimeFragments<S>) {
    let interface = &machine.executable.program.interface;
    let covered = batch.fragments.active().bits();
    let effects = interface.effects;
    let colors = interface.external.len();
    // A whole quad runs if any of its four lanes is covered: OR each group of four bits into its lowest, and multiply
    // by 15 to copy that to all four.
    let quads = ((covered | covered >> 1 | covered >> 2 | covered >> 3) & 0x1111) * 15;
    machine.state.masks.start_row(if effects.needs_quads { quads } else { covered });
    machine.state.alive = covered;
    take_inputs(machine, &batch);
    machine.run::<S>(bound, &mut PayloadAccess::Read(&[]));

    if effects.discards {
        batch.fragments.discard(Mask::from_bits(!machine.state.alive));
    }
    let (outputs, registers) = machine.outputs();
    let (channels, rest) = outputs.split_at(4 * colors);
    for (at, &channel) in channels.iter().enumerate() {
        batch.set_output(at / 4, at % 4, registers.word(channel, 0));
    }
    if effects.writes_depth {
        batch.fragments.set_depth(registers.float(rest[0], 0));
    }
    if effects.writes_samples {
        batch.fragments.keep_samples(registers.word(rest[rest.len() - 1], 0));
    }
}

#[inline(always)]
fn take_inputs<S: Lanes>(machine: &mut Machine, batch: &RuntimeFragments<S>) {
    let registers = Registers::new(&mut machine.rows);
    let mut attributes = batch.attributes();
    // One bit for each way of interpolating whose weights have been computed.
    let mut known = 0u8;
    for &(input, register) in &machine.executable.program.inputs {
        let word = match input {
            Input::Interpolated(_, how) | Input::Weight(_, how) => {
                let rows = &mut machine.weights[how as usize];
                if known & 1 << how as u8 == 0 {
                    known |= 1 << how as u8;
                    compute_weights(batch, how, rows);
                }
                match input {
                    Input::Interpolated(word, _) => {
                        let weights = Vec3::new(float(&rows[0]), float(&rows[1]), float(&rows[2]));
                        attributes.interpolated(word as usize, weights).to_bits()
                    }
                    Input::Weight(corner, _) => UInt::from_array(rows[usize::from(corner)].0),
                    _ => continue,
                }
            }
            Input::Flat(word) => attributes.flat(word as usize),
            Input::Lane => continue,
            _ => other_input(batch, input),
        };
        registers.set(register, 0, word);
    }
}

#[inline(always)]
fn float<S: Lanes>(row: &RegisterRow) -> Float<S> {
    Float::from_bits(UInt::from_array(row.0))
}

/// 1 where the other pixel of the quad comes after this one, and otherwise -1.
#[inline(always)]
fn side<S: Lanes>(pixel: UInt<S>) -> Float<S> {
    Float::from_bits(pixel << 31 | 1f32.to_bits())
}

#[shader]
#[inline(never)]
fn compute_weights<S: Lanes>(batch: &RuntimeFragments<S>, how: Weights, rows: &mut [RegisterRow; 3]) {
    let fragments = &batch.fragments;
    let mut weights = match how {
        Weights::Linear | Weights::LinearCentroid => fragments.screen_barycentrics(),
        _ => {
            let [x, y] = fragments.pixel();
            let centre = fragments.position();
            fragments.barycentrics_at(match how {
                Weights::Across => Vec2::new(centre.x + side(x), centre.y),
                Weights::Down => Vec2::new(centre.x, centre.y + side(y)),
                _ => centre,
            })
        }
    };
    if matches!(how, Weights::Centroid | Weights::LinearCentroid) {
        // A centre outside the primitive moves on to its edge.
        weights = weights.max(0.0);
        weights *= 1.0 / (weights.x + weights.y + weights.z);
    }
    *rows = [
        RegisterRow(weights.x.to_bits().to_array()),
        RegisterRow(weights.y.to_bits().to_array()),
        RegisterRow(weights.z.to_bits().to_array()),
    ];
}

#[shader]
#[inline(never)]
fn other_input<S: Lanes>(batch: &RuntimeFragments<S>, input: Input) -> UInt<S> {
    let fragments = &batch.fragments;
    match input {
        Input::Position(0) => fragments.position().x.to_bits(),
        Input::Position(1) => fragments.position().y.to_bits(),
        Input::Position(2) => fragments.depth().to_bits(),
        Input::Position(_) => (1.0 / fragments.w()).to_bits(),
        Input::FrontFacing => fragments.is_front_facing().select(UInt::from(u32::MAX), 0),
        Input::PrimitiveIndex => batch.primitive_index(),
        Input::SampleMask => fragments.coverage(),
        Input::Side(axis) => side(fragments.pixel()[usize::from(axis)]).to_bits(),
        Input::Primitive(word) => batch.primitive_word(word as usize),
        Input::Framebuffer(attachment, numbers, channel) => {
            let attachment = attachment.into();
            let channel = usize::from(channel);
            match numbers {
                Numbers::Float => fragments.color::<Vec4<S>>(attachment).to_array()[channel].to_bits(),
                Numbers::Uint => fragments.color::<[UInt<S>; 4]>(attachment)[channel],
                Numbers::Sint => fragments.color::<[Int<S>; 4]>(attachment)[channel].to_uint(),
            }
        }
        _ => unreachable!("a fragment has no {input:?}"),
    }
}
