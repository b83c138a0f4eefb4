//! A material as plain numbers, with every extension at a neutral value where it is absent.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use smalti_formats::{AlphaMode, Material, Texture};

/// The textures of a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    BaseColor,
    MetallicRoughness,
    SpecularGlossiness,
    Normal,
    Occlusion,
    Emissive,
    Specular,
    SpecularColor,
    Clearcoat,
    ClearcoatRoughness,
    ClearcoatNormal,
    SheenColor,
    SheenRoughness,
    Transmission,
    Thickness,
}

impl Slot {
    pub const COUNT: usize = Self::Thickness as usize + 1;

    pub fn is_srgb(self) -> bool {
        use Slot::*;
        matches!(self, BaseColor | SpecularGlossiness | Emissive | SpecularColor | SheenColor)
    }

    /// The textures that a material uses.
    pub fn used_by(material: &Material) -> impl Iterator<Item = (Self, Texture)> {
        let Material { specular_glossiness, specular, clearcoat, sheen, transmission, volume, .. } = material;
        let lit = [
            (Self::MetallicRoughness, material.metallic_roughness_texture.filter(|_| specular_glossiness.is_none())),
            (Self::SpecularGlossiness, specular_glossiness.as_ref().and_then(|layer| layer.texture)),
            (Self::Normal, material.normal_texture),
            (Self::Occlusion, material.occlusion_texture),
            (Self::Emissive, material.emissive_texture),
            (Self::Specular, specular.as_ref().and_then(|layer| layer.texture)),
            (Self::SpecularColor, specular.as_ref().and_then(|layer| layer.color_texture)),
            (Self::Clearcoat, clearcoat.as_ref().and_then(|layer| layer.texture)),
            (Self::ClearcoatRoughness, clearcoat.as_ref().and_then(|layer| layer.roughness_texture)),
            (Self::ClearcoatNormal, clearcoat.as_ref().and_then(|layer| layer.normal_texture)),
            (Self::SheenColor, sheen.as_ref().and_then(|layer| layer.color_texture)),
            (Self::SheenRoughness, sheen.as_ref().and_then(|layer| layer.roughness_texture)),
            (Self::Transmission, transmission.as_ref().and_then(|layer| layer.texture)),
            (Self::Thickness, volume.as_ref().and_then(|layer| layer.thickness_texture)),
        ];
        let lit = lit.into_iter().take(if material.unlit { 0 } else { Self::COUNT });
        [(Self::BaseColor, material.base_color_texture)]
            .into_iter()
            .chain(lit)
            .filter_map(|(slot, map)| Some((slot, map?)))
    }
}

/// The numbers of one material.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Factors {
    pub base_color: [f32; 4],
    /// The least alpha of a mask.
    pub cutoff: f32,
    pub flags: u32,
    /// A bit for each set of texture coordinates that a map uses.
    pub uv_sets: u32,
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub emissive: [f32; 3],
    pub ior: f32,
    /// The dielectric's reflectance at normal incidence, before `specular`.
    pub reflectance: [f32; 3],
    pub specular: f32,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: [f32; 3],
    pub sheen_roughness: f32,
    pub transmission: f32,
    /// In mesh space.
    pub thickness: f32,
    /// The logarithm to base 2 of what is left of each colour after one unit of length in the world.
    pub absorption: [f32; 3],
    /// For each slot, its place in the table of maps, or [`Self::NO_MAP`].
    pub maps: [u32; Slot::COUNT],
}

impl Factors {
    pub const NO_MAP: u32 = u32::MAX;

    pub const MASK: u32 = 1;
    pub const BLEND: u32 = 2;
    pub const UNLIT: u32 = 4;
    /// The file gave no colour.
    pub const BARE: u32 = 8;
    pub const SPECULAR_GLOSSINESS: u32 = 16;

    /// The numbers of a material, without its maps.
    pub fn new(material: &Material) -> Self {
        let flag = |flag, is_set| if is_set { flag } else { 0 };
        let cutoff = if let AlphaMode::Mask { cutoff } = material.alpha_mode { cutoff } else { 0.0 };
        let mut factors = Self {
            base_color: material.base_color,
            cutoff,
            flags: flag(Self::MASK, cutoff > 0.0)
                | flag(Self::BLEND, material.alpha_mode == AlphaMode::Blend)
                | flag(Self::UNLIT, material.unlit)
                | flag(Self::BARE, !material.colored && !material.unlit)
                | flag(Self::SPECULAR_GLOSSINESS, material.specular_glossiness.is_some()),
            metallic: material.metallic,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            emissive: (Vec3::from(material.emissive) * material.emissive_strength).into(),
            ior: material.ior,
            reflectance: [((material.ior - 1.0) / (material.ior + 1.0)) * ((material.ior - 1.0) / (material.ior + 1.0));
                3],
            specular: 1.0,
            maps: [Self::NO_MAP; Slot::COUNT],
            ..Self::zeroed()
        };
        factors.add_layers(material);
        factors
    }

    fn add_layers(&mut self, material: &Material) {
        if let Some(layer) = &material.specular {
            self.specular = layer.factor;
            self.reflectance = (Vec3::from(self.reflectance) * Vec3::from(layer.color)).into();
        }
        if let Some(layer) = &material.specular_glossiness {
            self.metallic = 0.0;
            self.roughness = 1.0 - layer.glossiness;
            self.reflectance = layer.specular;
            self.specular = 1.0;
        }
        if let Some(layer) = &material.clearcoat {
            self.clearcoat = layer.factor;
            self.clearcoat_roughness = layer.roughness;
            self.clearcoat_normal_scale = layer.normal_scale;
        }
        if let Some(layer) = &material.sheen {
            self.sheen_color = layer.color;
            self.sheen_roughness = layer.roughness;
        }
        if let Some(layer) = material.transmission.as_ref().filter(|_| !material.unlit) {
            self.transmission = layer.factor;
        }
        if let Some(volume) = material.volume.as_ref().filter(|volume| volume.attenuation_distance > 0.0) {
            self.thickness = volume.thickness;
            self.absorption =
                volume.attenuation_color.map(|left| libm::log2f(left.max(1e-6)) / volume.attenuation_distance);
        }
    }

    #[inline(always)]
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }
}
