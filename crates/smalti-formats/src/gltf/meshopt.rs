//! `EXT_meshopt_compression`. The library unpacks; the filters are here, so that their rounding is the same on every
//! processor and with every version of it.

use meshopt::{Limits, Workspace, codec};

use super::json::Meshopt;
use crate::error::{Result, ensure, invalid};

/// Takes the output, the count, the stride and the input.
type Decoder = fn(&mut [u8], usize, usize, &[u8], &mut Workspace) -> std::result::Result<(), meshopt::Error>;

pub fn decode(packed: &[u8], layout: &Meshopt) -> Result<Vec<u8>> {
    let Meshopt { count, byte_stride: stride, .. } = *layout;
    let (decoder, is_valid): (Decoder, _) = match layout.mode.as_str() {
        "ATTRIBUTES" => (codec::decode_vertex_buffer_into, matches!(stride, 4..=256) && stride.is_multiple_of(4)),
        "TRIANGLES" => (codec::decode_index_buffer_into, matches!(stride, 2 | 4) && count.is_multiple_of(3)),
        "INDICES" => (codec::decode_index_sequence_into, matches!(stride, 2 | 4)),
        mode => {
            return Err(invalid!("`{mode}` is not a mode of meshopt; the modes are ATTRIBUTES, TRIANGLES and INDICES"));
        }
    };
    ensure!(is_valid, "meshopt mode {} cannot have {count} elements of {stride} bytes", layout.mode);
    let length = count.checked_mul(stride).ok_or_else(|| invalid!("its length overflows"))?;
    let mut words = vec![0u32; length.div_ceil(4)];
    // The caller has already weighed the length against the file's budget.
    let mut workspace = Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
    let outcome = decoder(bytemuck::cast_slice_mut(&mut words), count, stride, packed, &mut workspace);
    ensure!(outcome.is_ok(), "its meshopt data is corrupt");
    match (layout.filter.as_str(), stride) {
        ("" | "NONE", _) => {}
        ("OCTAHEDRAL", 4) => filter::<i8>(&mut words, |v| octahedral(v.map(f32::from), 127.0).map(|x| x as i8)),
        ("OCTAHEDRAL", 8) => filter::<i16>(&mut words, |v| octahedral(v.map(f32::from), 32767.0).map(|x| x as i16)),
        ("QUATERNION", 8) => filter::<i16>(&mut words, quaternion),
        ("COLOR", 4) => filter::<u8>(&mut words, |v| color(v.map(i32::from), 8).map(|x| x as u8)),
        ("COLOR", 8) => filter::<u16>(&mut words, |v| color(v.map(i32::from), 16).map(|x| x as u16)),
        ("EXPONENTIAL", _) => {
            let value = |word: i32| libm::ldexpf((word << 8 >> 8) as f32, word >> 24);
            words.iter_mut().for_each(|word| *word = value(*word as i32).to_bits());
        }
        (name, _) => return Err(invalid!("there is no meshopt filter `{name}` for elements of {stride} bytes")),
    }
    Ok(bytemuck::cast_slice(&words)[..length].to_vec())
}

fn filter<T: bytemuck::Pod>(words: &mut [u32], decode: impl Fn([T; 4]) -> [T; 4]) {
    bytemuck::cast_slice_mut::<_, [T; 4]>(words).iter_mut().for_each(|element| *element = decode(*element));
}

/// Adds a half away from zero, so that a cast to an integer rounds to the nearest.
fn nearest(value: f32) -> f32 {
    value + 0.5f32.copysign(value)
}

/// Decodes a unit vector from its place on an unfolded octahedron, where `one` stands for 1. The result is scaled to
/// `full`.
fn octahedral([x, y, one, last]: [f32; 4], full: f32) -> [f32; 4] {
    let z = one - x.abs() - y.abs();
    let unfold = |value: f32| value - z.min(0.0).copysign(value);
    let unit = glam::Vec3::new(unfold(x), unfold(y), z).normalize_or_zero() * full;
    [nearest(unit.x), nearest(unit.y), nearest(unit.z), last]
}

/// Decodes a unit quaternion from its three smallest components. The fourth number holds their scale, and in its low
/// two bits the place of the largest.
fn quaternion([x, y, z, last]: [i16; 4]) -> [i16; 4] {
    let small = glam::Vec3::from([x, y, z].map(f32::from)) * (std::f32::consts::FRAC_1_SQRT_2 / f32::from(last | 3));
    let mut components = small.extend((1.0 - small.length_squared()).max(0.0).sqrt()).to_array();
    components.rotate_right((last as usize + 1) & 3);
    components.map(|component| nearest(component * 32767.0) as i16)
}

/// Decodes YCoCg: luma, two signed chromas, and an alpha whose highest set bit gives the precision.
fn color([luma, orange, green, alpha]: [i32; 4], bits: u32) -> [f32; 4] {
    let [orange, green] = [orange, green].map(|chroma| chroma << (32 - bits) >> (32 - bits));
    let mask = (u32::MAX >> (alpha | 1).leading_zeros()) as i32;
    let channels = [luma + orange - green, luma + green, luma - orange - green, (alpha << 1 & mask) | (alpha & 1)];
    channels.map(|channel| channel as f32 * (((1 << bits) - 1) as f32 / mask as f32) + 0.5)
}
