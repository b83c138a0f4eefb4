//! Materials, textures and samplers. Only those that something drawn uses are read.

use std::collections::HashMap;

use glam::{Affine2, Vec2};
use serde_json::Value;

use super::buffers::{self, BufferTable};
use super::json::{index, item, number, numbers, text};
use crate::context::Context;
use crate::error::{Result, invalid};
use crate::pictures::{PictureLoader, texture_slots, warn_and_skip};
use crate::{
    AlphaMode, Clearcoat, Filter, Material, Model, Sampler, Sheen, Specular, SpecularGlossiness, Texture, Transmission,
    Volume, Wrap,
};

pub struct MaterialTable<'a> {
    buffers: &'a BufferTable<'a>,
    context: &'a Context<'a>,
    list: Vec<Material>,
    /// For each material of the file, its place in `list` and the coordinate sets that its meshes need.
    known: HashMap<Option<usize>, (usize, [usize; 2])>,
}

impl<'a> MaterialTable<'a> {
    pub fn new(buffers: &'a BufferTable, context: &'a Context) -> Self {
        Self { buffers, context, list: Vec::new(), known: HashMap::new() }
    }

    /// The model's number for a material, and the two sets of texture coordinates that it reads.
    pub fn get(&mut self, wanted: Option<usize>) -> Result<(usize, [usize; 2])> {
        if let Some(&known) = self.known.get(&wanted) {
            return Ok(known);
        }
        self.context.reserve_geometry(size_of::<Material>() as u64)?;
        let mut material = match wanted.map(|number| item(&self.buffers.document.materials, number, "material")) {
            Some(Ok(json)) => self.material(json),
            missing => {
                missing.and_then(Result::err).inspect(|error| self.context.warn(error));
                Material { double_sided: false, ..Material::default() }
            }
        };
        let mut textures: Vec<&mut Texture> = texture_slots(&mut material).into_iter().flatten().collect();
        let mut sets = [0, 1];
        if textures.iter().any(|texture| texture.uv_set > 1) {
            let first = textures[0].uv_set;
            sets = [first, textures.iter().map(|texture| texture.uv_set).find(|&set| set != first).unwrap_or(first)];
            for texture in &mut textures {
                texture.uv_set = sets.iter().position(|&set| set == texture.uv_set).unwrap_or_else(|| {
                    self.context.warn("a material uses more than two sets of texture coordinates; the first stands in");
                    0
                });
            }
        }
        self.list.push(material);
        Ok(*self.known.entry(wanted).or_insert((self.list.len() - 1, sets)))
    }

    /// Gives `model` the materials and their decoded pictures.
    pub fn finish(mut self, model: &mut Model) -> Result<()> {
        let mut pictures = PictureLoader::default();
        let mut numbers = HashMap::new();
        let mut list = std::mem::take(&mut self.list);
        for slot in list.iter_mut().flat_map(texture_slots) {
            let Some(texture) = *slot else { continue };
            let image = match numbers.get(&texture.image) {
                Some(&known) => known,
                None => *numbers.entry(texture.image).or_insert(self.picture(texture.image, &mut pictures)?),
            };
            *slot = image.map(|image| Texture { image, ..texture });
        }
        model.materials = list;
        pictures.decode_into(model, self.context).map(drop)
    }

    fn picture(&self, number: usize, pictures: &mut PictureLoader<'a>) -> Result<Option<usize>> {
        let context = self.context;
        let Some(image) =
            warn_and_skip(item(&self.buffers.document.images, number, "image"), &number.to_string(), context)?
        else {
            return Ok(None);
        };
        let bytes = match (image.buffer_view, &image.uri) {
            (Some(view), _) => self.buffers.view(view).map(|view| view.0.into()),
            (None, Some(uri)) if buffers::is_data(uri) => buffers::data(uri).map(Into::into),
            (None, Some(uri)) => {
                let found = buffers::find(uri, |name| context.companions.find(name, None));
                return pictures.add_file(&buffers::unescape(uri), found, context);
            }
            (None, None) => Err(invalid!("it has no data")),
        };
        let name = if image.name.is_empty() { number.to_string() } else { image.name.clone() };
        Ok(warn_and_skip(bytes, &name, context)?.map(|bytes| pictures.add(&name, bytes)))
    }

    /// A texture whose `image` is still the file's number.
    fn texture(&self, info: &Value) -> Option<Texture> {
        let document = self.buffers.document;
        let json =
            item(&document.textures, index(&info["index"])?, "texture").inspect_err(|e| self.context.warn(e)).ok()?;
        let other = |name: &str| index(&json["extensions"][name]["source"]);
        let image = other("EXT_texture_webp").or(index(&json["source"])).or(other("KHR_texture_basisu"));
        if image.is_none() {
            self.context.warn("textures without a picture in a format that is read are left out");
        }
        let change = &info["extensions"]["KHR_texture_transform"];
        let scale = numbers(&change["scale"], [1.0; 2]);
        let offset = numbers(&change["offset"], [0.0; 2]);
        let sampler = index(&json["sampler"]).and_then(|number| document.samplers.get(number));
        Some(Texture {
            image: image?,
            uv_set: index(&change["texCoord"]).or(index(&info["texCoord"])).unwrap_or(0),
            // The angle runs counter-clockwise on the picture, where v points down.
            transform: Affine2::from_scale_angle_translation(
                scale.into(),
                -number(&change["rotation"], 0.0),
                Vec2::from(offset),
            ),
            sampler: sampler.map(self::sampler).unwrap_or_default(),
        })
    }

    fn alpha_mode(&self, material: &Value) -> AlphaMode {
        let mode = &material["alphaMode"];
        match &text(mode).trim().to_ascii_uppercase()[..] {
            "MASK" => AlphaMode::Mask { cutoff: number(&material["alphaCutoff"], 0.5) },
            "BLEND" => AlphaMode::Blend,
            known => {
                if known != "OPAQUE" && !mode.is_null() {
                    self.context
                        .warn(format_args!("the alphaMode {mode} is not OPAQUE, MASK or BLEND; drawing it opaque"));
                }
                AlphaMode::Opaque
            }
        }
    }

    fn material(&self, json: &Value) -> Material {
        let extension = |name: &str| json["extensions"].get(format!("KHR_materials_{name}"));
        let pbr = &json["pbrMetallicRoughness"];
        let glossy = extension("pbrSpecularGlossiness");
        let (color, color_texture) = match glossy {
            Some(glossy) => (&glossy["diffuseFactor"], &glossy["diffuseTexture"]),
            None => (&pbr["baseColorFactor"], &pbr["baseColorTexture"]),
        };
        Material {
            name: text(&json["name"]).into(),
            pbr: true,
            colored: true,
            base_color: numbers(color, [1.0; 4]),
            base_color_texture: self.texture(color_texture),
            metallic: number(&pbr["metallicFactor"], 1.0),
            roughness: number(&pbr["roughnessFactor"], 1.0),
            metallic_roughness_texture: self.texture(&pbr["metallicRoughnessTexture"]).filter(|_| glossy.is_none()),
            normal_texture: self.texture(&json["normalTexture"]),
            normal_scale: number(&json["normalTexture"]["scale"], 1.0),
            occlusion_texture: self.texture(&json["occlusionTexture"]),
            occlusion_strength: number(&json["occlusionTexture"]["strength"], 1.0),
            emissive: numbers(&json["emissiveFactor"], [0.0; 3]),
            emissive_texture: self.texture(&json["emissiveTexture"]),
            emissive_strength: extension("emissive_strength")
                .map_or(1.0, |json| number(&json["emissiveStrength"], 1.0)),
            alpha_mode: self.alpha_mode(json),
            double_sided: json["doubleSided"] == true,
            unlit: extension("unlit").is_some(),
            ior: extension("ior").map_or(1.5, |json| number(&json["ior"], 1.5)),
            specular_glossiness: glossy.map(|json| SpecularGlossiness {
                specular: numbers(&json["specularFactor"], [1.0; 3]),
                glossiness: number(&json["glossinessFactor"], 1.0),
                texture: self.texture(&json["specularGlossinessTexture"]),
            }),
            clearcoat: extension("clearcoat").map(|json| Clearcoat {
                factor: number(&json["clearcoatFactor"], 0.0),
                texture: self.texture(&json["clearcoatTexture"]),
                roughness: number(&json["clearcoatRoughnessFactor"], 0.0),
                roughness_texture: self.texture(&json["clearcoatRoughnessTexture"]),
                normal_texture: self.texture(&json["clearcoatNormalTexture"]),
                normal_scale: number(&json["clearcoatNormalTexture"]["scale"], 1.0),
            }),
            specular: extension("specular").map(|json| Specular {
                factor: number(&json["specularFactor"], 1.0),
                texture: self.texture(&json["specularTexture"]),
                color: numbers(&json["specularColorFactor"], [1.0; 3]),
                color_texture: self.texture(&json["specularColorTexture"]),
            }),
            sheen: extension("sheen").map(|json| Sheen {
                color: numbers(&json["sheenColorFactor"], [0.0; 3]),
                color_texture: self.texture(&json["sheenColorTexture"]),
                roughness: number(&json["sheenRoughnessFactor"], 0.0),
                roughness_texture: self.texture(&json["sheenRoughnessTexture"]),
            }),
            transmission: extension("transmission").map(|json| Transmission {
                factor: number(&json["transmissionFactor"], 0.0),
                texture: self.texture(&json["transmissionTexture"]),
            }),
            volume: extension("volume").map(|json| Volume {
                thickness: number(&json["thicknessFactor"], 0.0),
                thickness_texture: self.texture(&json["thicknessTexture"]),
                attenuation_distance: number(&json["attenuationDistance"], f32::INFINITY),
                attenuation_color: numbers(&json["attenuationColor"], [1.0; 3]),
            }),
        }
    }
}

fn sampler(json: &Value) -> Sampler {
    let wrap = |name: &str| match index(&json[name]) {
        Some(33071) => Wrap::ClampToEdge,
        Some(33648) => Wrap::MirroredRepeat,
        _ => Wrap::Repeat,
    };
    let filter = |name: &str| match index(&json[name]) {
        Some(9728 | 9984 | 9986) => Filter::Nearest,
        _ => Filter::Linear,
    };
    let mip_filter = match index(&json["minFilter"]) {
        Some(9728 | 9729) => None,
        Some(9984 | 9985) => Some(Filter::Nearest),
        _ => Some(Filter::Linear),
    };
    Sampler {
        wrap: [wrap("wrapS"), wrap("wrapT")],
        mag_filter: filter("magFilter"),
        min_filter: filter("minFilter"),
        mip_filter,
    }
}
