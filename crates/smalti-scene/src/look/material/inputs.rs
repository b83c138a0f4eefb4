//! Reads every input of glTF's material model at a point.

use smalti::{Float, Gradient, Lanes, Vec2, Vec3, Vec4, shader};

use super::{Factors, Material, Slot};
use crate::look::point::{Shape, Uv};

/// A material at a point, besides its base colour. A layer that is absent has no strength.
pub(crate) struct Inputs<S: Lanes> {
    pub metallic: Float<S>,
    pub roughness: Float<S>,
    pub normal: Vec3<S>,
    pub occlusion: Float<S>,
    pub emissive: Vec3<S>,
    /// Of the dielectric, at normal incidence.
    pub reflectance: Vec3<S>,
    /// Of the dielectric, at grazing incidence.
    pub grazing_reflectance: Float<S>,
    pub clearcoat: Float<S>,
    pub clearcoat_roughness: Float<S>,
    pub clearcoat_normal: Vec3<S>,
    pub sheen_color: Vec3<S>,
    pub sheen_roughness: Float<S>,
    pub transmission: Float<S>,
    /// In world space.
    pub thickness: Float<S>,
}

#[shader]
impl Material<'_> {
    #[inline(always)]
    pub fn inputs<S: Lanes>(&self, uvs: &[Uv<S>; 2], shape: &Shape<S>) -> Inputs<S> {
        let factors = self.factors;
        let packed = self.texel(Slot::MetallicRoughness, uvs);
        // Occlusion is very often the red channel of the same picture.
        let is_shared = self.map(Slot::Occlusion) == self.map(Slot::MetallicRoughness);
        let occlusion = if is_shared { packed.x } else { self.texel(Slot::Occlusion, uvs).x };
        let (roughness, tint) = if factors.has(Factors::SPECULAR_GLOSSINESS) {
            let texel = self.texel(Slot::SpecularGlossiness, uvs);
            (1.0 - texel.w * (1.0 - factors.roughness), texel.xyz())
        } else {
            (packed.y * factors.roughness, self.texel(Slot::SpecularColor, uvs).xyz())
        };
        let specular = (self.texel(Slot::Specular, uvs).w * factors.specular).saturate();
        Inputs {
            metallic: (packed.z * factors.metallic).saturate(),
            roughness: roughness.saturate(),
            normal: self.normal(Slot::Normal, factors.normal_scale, uvs, shape),
            occlusion: (1.0 + (occlusion - 1.0) * factors.occlusion_strength).saturate(),
            emissive: (self.texel(Slot::Emissive, uvs).xyz() * factors.emissive).max(0.0),
            reflectance: (tint * factors.reflectance).saturate() * specular,
            grazing_reflectance: specular,
            clearcoat: (self.texel(Slot::Clearcoat, uvs).x * factors.clearcoat).saturate(),
            clearcoat_roughness: (self.texel(Slot::ClearcoatRoughness, uvs).y * factors.clearcoat_roughness).saturate(),
            clearcoat_normal: self.normal(Slot::ClearcoatNormal, factors.clearcoat_normal_scale, uvs, shape),
            sheen_color: (self.texel(Slot::SheenColor, uvs).xyz() * factors.sheen_color).saturate(),
            sheen_roughness: (self.texel(Slot::SheenRoughness, uvs).w * factors.sheen_roughness).saturate(),
            transmission: (self.texel(Slot::Transmission, uvs).x * factors.transmission).saturate(),
            thickness: (self.texel(Slot::Thickness, uvs).y * (factors.thickness * shape.scale)).max(0.0),
        }
    }

    /// 1 if the slot is empty.
    #[inline(always)]
    fn texel<S: Lanes>(&self, slot: Slot, uvs: &[Uv<S>; 2]) -> Vec4<S> {
        match self.map(slot) {
            Some(map) => self.sample(map, &uvs[map.uv_set as usize]),
            None => 1.0.into(),
        }
    }

    #[inline(never)]
    fn normal<S: Lanes>(&self, slot: Slot, scale: f32, uvs: &[Uv<S>; 2], shape: &Shape<S>) -> Vec3<S> {
        let Shape { normal, side, tangent, position_gradient, .. } = *shape;
        let Some(map) = self.map(slot) else { return normal };
        let uv = &uvs[map.uv_set as usize];
        let bump = self.sample(map, uv).xyz() * 2.0 - 1.0;
        let mut along = tangent.xyz();
        let mut handedness = tangent.w;
        let lacks_tangent = tangent.w.eq(0.0);
        if lacks_tangent.any() {
            let [along_u, along_v] = directions_of(map.place(uv).gradient, position_gradient);
            along = lacks_tangent.select(along_u, along);
            // The map's y points up the picture, against v.
            let sign = Float::from(1.0).copysign(-normal.cross(along_u).dot(along_v) * side);
            handedness = lacks_tangent.select(sign, handedness);
        }
        let along = (along - normal * normal.dot(along)).normalize();
        // Seen from behind, the whole frame is reversed. The cross product already is.
        let tilt = along * (bump.x * side) + normal.cross(along) * (bump.y * handedness);
        let bumped = tilt * scale + normal * bump.z;
        bumped.dot(bumped).gt(1e-8).select(bumped.normalize(), normal)
    }
}

/// The unit directions in which u and v grow. They are zero where the coordinates do not change.
#[inline(always)]
fn directions_of<S: Lanes>(uv: Gradient<Vec2<S>>, position: Gradient<Vec3<S>>) -> [Vec3<S>; 2] {
    let sign = Float::from(1.0).copysign(uv.dx.x * uv.dy.y - uv.dx.y * uv.dy.x);
    [
        ((position.dx * uv.dy.y - position.dy * uv.dx.y) * sign).normalize(),
        ((position.dy * uv.dx.x - position.dx * uv.dy.x) * sign).normalize(),
    ]
}
