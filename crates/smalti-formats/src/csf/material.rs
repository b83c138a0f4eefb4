//! A material's colour, or the glTF-like material in its payload.

use glam::Affine2;

use super::table::CsfRecord;
use crate::context::Context;
use crate::error::Result;
use crate::geometry::to_linear;
use crate::pictures::PictureLoader;
use crate::{AlphaMode, Material, SpecularGlossiness, Texture, Wrap};

const PACKET_HEADER: usize = 20;
const GLTF_PACKET: [i32; 4] = [0, 0, 0, 2];
const GLTF_PACKET_BYTES: usize = 940;
const MAX_PACKETS: usize = 64;

fn gltf_packet(record: CsfRecord) -> Option<CsfRecord> {
    let mut rest = record.table(152, record.integer(148), 1, "bytes").ok()?.bytes;
    for _ in 0..MAX_PACKETS {
        let header = CsfRecord { bytes: rest.get(..PACKET_HEADER)?, ..record };
        if [0, 4, 8, 12].map(|at| header.integer(at)) == GLTF_PACKET {
            return Some(CsfRecord { bytes: rest.get(..GLTF_PACKET_BYTES)?, ..record });
        }
        rest = rest.get((header.integer(16) as u32 as usize).max(PACKET_HEADER)..)?;
    }
    None
}

fn saturate(value: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) }
}

pub fn read(record: CsfRecord, pictures: &mut PictureLoader, context: &Context) -> Result<Material> {
    let named = Material { name: record.name(0), colored: true, ..Material::default() };
    let Some(packet) = gltf_packet(record) else {
        let [red, green, blue, alpha] = record.floats(128).map(saturate);
        let (alpha, alpha_mode) =
            if alpha > 0.0 && alpha < 1.0 { (alpha, AlphaMode::Blend) } else { (1.0, AlphaMode::Opaque) };
        return Ok(Material {
            base_color: [to_linear(red), to_linear(green), to_linear(blue), alpha],
            alpha_mode,
            ..named
        });
    };
    let mut texture = |at: usize| texture(CsfRecord { bytes: &packet.bytes[at..], ..packet }, pictures, context);
    let factor = |at: usize| saturate(packet.floats::<1>(at)[0]);
    let mut material = Material {
        pbr: true,
        unlit: packet.integer(20) == -1,
        alpha_mode: match packet.integer(28) {
            1 => AlphaMode::Mask { cutoff: factor(32) },
            2 => AlphaMode::Blend,
            _ => AlphaMode::Opaque,
        },
        emissive: packet.floats(36).map(saturate),
        base_color: packet.floats(48).map(saturate),
        occlusion_texture: texture(424)?,
        normal_texture: texture(596)?,
        emissive_texture: texture(768)?,
        ..named
    };
    if packet.integer(20) == 1 {
        let specular = packet.floats(64).map(saturate);
        material.base_color_texture = texture(80)?;
        material.specular_glossiness =
            Some(SpecularGlossiness { specular, glossiness: factor(76), texture: texture(252)? });
    } else {
        material.metallic = factor(64);
        material.roughness = factor(68);
        material.base_color_texture = texture(72)?;
        material.metallic_roughness_texture = texture(244)?;
    }
    Ok(material)
}

fn texture(record: CsfRecord, pictures: &mut PictureLoader, context: &Context) -> Result<Option<Texture>> {
    let name = record.name(0);
    if name.is_empty() {
        return Ok(None);
    }
    let mut texture = pictures.add_file(&name, context.companions.find(&name, None), context)?.map(Texture::new);
    if let Some(texture) = &mut texture {
        texture.sampler.wrap = [0, 16].map(|shift| match (record.integer(132) >> shift) as u16 {
            33071 => Wrap::ClampToEdge,
            33648 => Wrap::MirroredRepeat,
            _ => Wrap::Repeat,
        });
        if record.integer(144) != 0 {
            let [x, y, width, height, angle] = record.floats(152);
            texture.transform = Affine2::from_scale_angle_translation([width, height].into(), -angle, [x, y].into());
        }
    }
    Ok(texture)
}
