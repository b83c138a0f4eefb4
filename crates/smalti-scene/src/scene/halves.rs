//! Positions as half floats. Sixteen vertices take two planes of words: x and y, and z beside two empty bytes.

use half::f16;
use rayon::prelude::*;
use smalti::{LANES, Lanes, UInt, Vec3, gather, shader};
use smalti_formats::Mesh;
use smalti_meshlet::Options;

use super::attributes::unpack_halves;
use super::block::PositionPlanes;
use crate::Error;
use crate::error::check_setting;

pub(crate) type HalfPlanes = [[u32; LANES]; 2];

/// Room for the positions of any meshlet.
pub(crate) type Widened = [PositionPlanes; Options::LIMIT / LANES];

const MAX_HALF: f32 = f16::MAX.to_f32_const();

/// Rounds a mesh's positions, so that its boxes and cones will hold for what is drawn.
pub(super) fn round(mesh: &mut Mesh) -> Result<(), Error> {
    let values = mesh.positions.as_flattened_mut();
    let sizes = values.par_iter().filter(|value| value.is_finite()).map(|value| value.abs());
    let farthest = sizes.reduce(|| 0.0, f32::max);
    check_setting(
        "half_attributes",
        farthest <= MAX_HALF,
        format_args!("half floats end at {MAX_HALF}, and a position reaches {farthest}"),
    )?;
    values.par_iter_mut().for_each(|value| *value = f16::from_f32(*value).to_f32());
    Ok(())
}

/// Writes up to sixteen positions.
pub(super) fn pack(positions: impl Iterator<Item = [f32; 3]>, [first, second]: &mut HalfPlanes) {
    for (lane, position) in (0..LANES).zip(positions) {
        let [x, y, z] = position.map(|value| u32::from(f16::from_f32(value).to_bits()));
        first[lane] = x | y << 16;
        second[lane] = z;
    }
}

/// One position, for the host.
pub(super) fn read(first: u32, second: u32) -> [f32; 3] {
    [first, first >> 16, second].map(|bits| f16::from_bits(bits as u16).to_f32())
}

/// The positions whose x and y are at these places.
#[shader]
#[inline(never)]
pub(super) fn gather_halves<S: Lanes>(words: &[u32], place: UInt<S>) -> Vec3<S> {
    let point = unpack(gather(words, place), gather(words, place + LANES as u32));
    // Unlike a meshlet, a whole mesh may have positions that are not finite, which must not come out so.
    let size = point.x.abs().max(point.y.abs()).max(point.z.abs());
    size.le(MAX_HALF).select(point, Vec3::from(f32::NAN))
}

/// A meshlet's positions as floats.
#[shader]
#[inline(never)]
pub(crate) fn widen<S: Lanes>(halves: &[HalfPlanes]) -> Widened {
    let mut floats = Widened::default();
    for (planes, &[first, second]) in floats.iter_mut().zip(halves) {
        let point = unpack::<S>(UInt::from_array(first), UInt::from_array(second));
        *planes = [point.x.to_array(), point.y.to_array(), point.z.to_array()];
    }
    floats
}

#[inline(always)]
fn unpack<S: Lanes>(first: UInt<S>, second: UInt<S>) -> Vec3<S> {
    unpack_halves(first).extend(unpack_halves(second).x)
}
