//! Samples a material's maps, and finds the base colour.

use bytemuck::{Pod, Zeroable};
use smalti::{Float, Gradient, Lanes, Vec2, Vec4, shader};

use super::{Factors, Map, MaterialsInShader, Slot};
use crate::Color;
use crate::look::point::Uv;

/// The colours that take the place of a model's own.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
#[allow(missing_docs, reason = "only `export` shows it")]
pub struct Recolor {
    /// For every surface, if `is_forced`; else for those whose file gave none.
    pub color: [f32; 4],
    pub is_forced: u32,
}

impl Recolor {
    pub(crate) fn new(forced: Option<Color>, bare: Color) -> Self {
        Self { color: forced.unwrap_or(bare).linear(), is_forced: forced.is_some().into() }
    }
}

impl Map {
    #[inline(always)]
    pub(super) fn place<S: Lanes>(&self, uv: &Uv<S>) -> Uv<S> {
        let Uv { at, gradient: Gradient { dx, dy } } = *uv;
        Uv { at: self.turn(at) + self.transform[2], gradient: Gradient { dx: self.turn(dx), dy: self.turn(dy) } }
    }

    #[inline(always)]
    fn turn<S: Lanes>(&self, uv: Vec2<S>) -> Vec2<S> {
        Vec2::from(self.transform[0]) * uv.x + Vec2::from(self.transform[1]) * uv.y
    }
}

/// One of the [`Materials`](super::Materials), as a shader reads it.
#[derive(Clone, Copy)]
pub(crate) struct Material<'a> {
    pub factors: &'a Factors,
    all: &'a MaterialsInShader,
}

impl MaterialsInShader {
    #[inline(always)]
    pub fn get(&self, material: u32) -> Material<'_> {
        Material { factors: &self.factors[material as usize], all: self }
    }
}

#[shader]
impl Material<'_> {
    #[inline(always)]
    pub fn has_normal_map(&self) -> bool {
        self.map(Slot::Normal).is_some() || self.map(Slot::ClearcoatNormal).is_some()
    }

    #[inline(always)]
    pub(super) fn map(&self, slot: Slot) -> Option<&Map> {
        self.all.maps.get(self.factors.maps[slot as usize] as usize)
    }

    #[inline(never)]
    pub(super) fn sample<S: Lanes>(&self, map: &Map, uv: &Uv<S>) -> Vec4<S> {
        let (texture, sampler) = &self.all.pictures[map.picture as usize];
        let Uv { at, gradient } = map.place(uv);
        texture.sample(sampler, at, gradient)
    }

    /// The base colour with straight alpha, which is 0 where a mask cuts a hole. `uv` gives a set of coordinates.
    #[inline(always)]
    pub fn base_color<S: Lanes>(&self, vertex: Vec4<S>, uv: impl FnOnce(usize) -> Uv<S>, recolor: &Recolor) -> Vec4<S> {
        let factors = self.factors;
        let has_alpha = factors.has(Factors::MASK | Factors::BLEND);
        let is_forced = recolor.is_forced != 0;
        let mut color = vertex * factors.base_color;
        if let Some(map) = self.map(Slot::BaseColor)
            && (has_alpha || !is_forced)
        {
            let texel = self.sample(map, &uv(map.uv_set as usize));
            color *= if has_alpha { (texel.xyz() / texel.w.max(1e-6)).min(1.0).extend(texel.w) } else { texel };
        }
        self.finish_color(color, recolor)
    }

    /// The same for a material without textures.
    #[inline(always)]
    pub fn untextured_color<S: Lanes>(&self, vertex: Vec4<S>, recolor: &Recolor) -> Vec4<S> {
        self.finish_color(vertex * self.factors.base_color, recolor)
    }

    #[inline(always)]
    fn finish_color<S: Lanes>(&self, mut color: Vec4<S>, recolor: &Recolor) -> Vec4<S> {
        let factors = self.factors;
        let has_alpha = factors.has(Factors::MASK | Factors::BLEND);
        let is_forced = recolor.is_forced != 0;
        color.w = if factors.has(Factors::MASK) {
            color.w.ge(factors.cutoff).select(Float::from(1.0), 0.0)
        } else if has_alpha {
            color.w.saturate()
        } else {
            1.0.into()
        };
        if is_forced {
            Vec4::new(1.0, 1.0, 1.0, color.w) * recolor.color
        } else if factors.has(Factors::BARE) {
            color * recolor.color
        } else {
            color
        }
    }
}
