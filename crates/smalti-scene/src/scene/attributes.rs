//! The attributes of a vertex as a few words: how they are packed, and how lanes unpack them.

use bytemuck::{Pod, Zeroable};
use half::f16;
use smalti::{Float, Lanes, UInt, Vec2, Vec3, Vec4};
use smalti_formats::Mesh;

use crate::Packing;

/// Where an attribute starts among the words of a vertex, if the mesh has it.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Offset(u8);

impl Offset {
    const ABSENT: Self = Self(u8::MAX);

    #[inline(always)]
    pub fn get(self) -> Option<u32> {
        (self.0 != Self::ABSENT.0).then_some(self.0.into())
    }
}

/// Which attributes the vertices of a mesh have.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VertexFormat {
    /// The words of one vertex.
    pub stride: u8,
    /// One word.
    pub normal: Offset,
    /// One word.
    pub tangent: Offset,
    /// Two words.
    pub color: Offset,
    /// A pair each.
    pub uvs: [Offset; 2],
    /// The pairs from here to the end of the vertex, all zeros.
    pub extra: Offset,
    /// The words of a pair of numbers: 2 for floats, or 1 for half floats.
    pub pair_words: u8,
}

impl VertexFormat {
    pub fn new(mesh: &Mesh, packing: &Packing) -> Self {
        let mut stride = 0;
        let pair_words = if packing.half_attributes { 1 } else { 2 };
        let mut add = |is_present: bool, words: u8| {
            let offset = if is_present { Offset(stride) } else { Offset::ABSENT };
            stride += u8::from(is_present) * words;
            offset
        };
        let normal = add(mesh.normals.is_some(), 1);
        let tangent = add(mesh.tangents.is_some(), 1);
        let color = add(mesh.colors.is_some(), 2);
        let uvs = mesh.uvs.each_ref().map(|set| add(set.is_some(), pair_words));
        let extra = add(packing.extra_attributes > 0, 2 * pair_words * packing.extra_attributes as u8);
        Self { stride, normal, tangent, color, uvs, extra, pair_words }
    }

    /// Whether pairs and positions are half floats.
    #[inline(always)]
    pub fn has_halves(&self) -> bool {
        self.pair_words == 1
    }

    /// Writes vertices into zeros, the last first.
    pub fn pack_backward(&self, mesh: &Mesh, vertices: &[u32], words: &mut [u32]) {
        let Some(normals) = mesh.normals.as_ref().filter(|_| self.stride == 1) else {
            let slots = words.rchunks_exact_mut(self.stride.max(1).into());
            return slots.zip(vertices).for_each(|(words, &vertex)| self.pack(mesh, vertex as usize, words));
        };
        // Fetching first lets the cache misses overlap, and the arithmetic vectorise.
        for (words, vertices) in words.rchunks_mut(BATCH).zip(vertices.chunks(BATCH)) {
            let [mut x, mut y, mut z] = [[0.0; BATCH]; 3];
            for (at, &vertex) in (0..BATCH).zip(vertices.iter().rev()) {
                [x[at], y[at], z[at]] = normals[vertex as usize];
            }
            for (at, word) in (0..BATCH).zip(words) {
                *word = pack_direction([x[at], y[at], z[at]]);
            }
        }
    }

    /// Writes one vertex into `stride` words of zeros.
    #[inline]
    pub fn pack(&self, mesh: &Mesh, vertex: usize, words: &mut [u32]) {
        let mut put = |offset: Offset, value: &[u32]| words[offset.0.into()..][..value.len()].copy_from_slice(value);
        if let Some(normals) = &mesh.normals {
            put(self.normal, &[pack_direction(normals[vertex])]);
        }
        if let Some(tangents) = &mesh.tangents {
            let [x, y, z, sign] = tangents[vertex];
            put(self.tangent, &[pack_direction([x, y, z]) & !1 | u32::from(sign < 0.0)]);
        }
        if let Some(colors) = &mesh.colors {
            let [r, g, b, a] = colors[vertex].map(u32::from);
            put(self.color, &[r | g << 16, b | a << 16]);
        }
        for (set, offset) in mesh.uvs.iter().zip(self.uvs) {
            match set {
                Some(uvs) if self.has_halves() => put(offset, &[pack_halves(uvs[vertex])]),
                Some(uvs) => put(offset, &uvs[vertex].map(f32::to_bits)),
                None => {}
            }
        }
    }
}

const BATCH: usize = 32;

/// A direction has 11, 11 and 10 bits. Moved to the top of a word, a length of 1 is this in all three.
const DIRECTION_UNIT: u32 = 511 << 22;

/// Anything without a direction becomes zero.
#[inline]
fn pack_direction([x, y, z]: [f32; 3]) -> u32 {
    let scale = 1.0 / (x * x + y * y + z * z).sqrt();
    let field = |value: f32, bits: u32| {
        // Adding it leaves the nearest whole number in the low bits.
        const ROUNDER: f32 = 12_582_912.0;
        (value * scale * (DIRECTION_UNIT >> (32 - bits)) as f32 + ROUNDER).to_bits() & ((1 << bits) - 1)
    };
    if scale.is_normal() { field(x, 11) | field(y, 11) << 11 | field(z, 10) << 22 } else { 0 }
}

/// A direction with a length of about 2^31, or zero.
#[inline(always)]
pub(crate) fn unpack_direction<S: Lanes>(word: UInt<S>) -> Vec3<S> {
    let (x, y, z) = (word << 21, (word << 10) & (!0 << 21), word & (!0 << 22));
    Vec3::new(x.to_int().to_float(), y.to_int().to_float(), z.to_int().to_float())
}

/// A direction as above, and the sign of the bitangent.
#[inline(always)]
pub(crate) fn unpack_tangent<S: Lanes>(word: UInt<S>) -> Vec4<S> {
    unpack_direction(word & !1).extend(Float::from_bits(word << 31 | 1f32.to_bits()))
}

/// Two channels of a colour.
#[inline(always)]
pub(crate) fn unpack_channels<S: Lanes>(word: UInt<S>) -> Vec2<S> {
    Vec2::new((word & 0xffff).to_int().to_float(), (word >> 16).to_int().to_float()) * (1.0 / 65_535.0)
}

fn pack_halves(pair: [f32; 2]) -> u32 {
    let [low, high] = pair.map(|value| f16::from_f32(value.clamp(f16::MIN.into(), f16::MAX.into())).to_bits());
    u32::from(low) | u32::from(high) << 16
}

/// Two finite half floats.
#[inline(always)]
pub(crate) fn unpack_halves<S: Lanes>(word: UInt<S>) -> Vec2<S> {
    // With its exponent and fraction in a float's places, a half is 2^112 times too small.
    const KEPT: u32 = 0x8fff_e000;
    let (low, high) = (((word << 16).to_int() >> 3).to_uint(), (word.to_int() >> 3).to_uint());
    Vec2::new(Float::from_bits(low & KEPT), Float::from_bits(high & KEPT)) * f32::from_bits((127 + 112) << 23)
}
