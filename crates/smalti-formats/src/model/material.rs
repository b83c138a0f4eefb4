//! Materials, in glTF's terms. Colour factors are linear, and an extension's default is glTF's.

/// How a surface looks. The default is plain white, matte and two-sided: what a file without materials gets.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// The name in the file; may be empty.
    pub name: String,
    /// The file describes this material in physically based terms, so its metallic and roughness mean something.
    pub pbr: bool,
    /// The file gave a colour: a factor, a texture or vertex colours. Otherwise `base_color` is white, and a renderer
    /// may choose its own.
    pub colored: bool,
    /// Base colour and straight alpha; for specular-glossiness, the diffuse colour.
    pub base_color: [f32; 4],
    /// sRGB colour and linear alpha; multiplies `base_color`.
    pub base_color_texture: Option<Texture>,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// Perceptual roughness.
    pub roughness: f32,
    /// Linear; green multiplies `roughness` and blue multiplies `metallic`.
    pub metallic_roughness_texture: Option<Texture>,
    /// A tangent-space normal map.
    pub normal_texture: Option<Texture>,
    /// Scales the normal map's x and y.
    pub normal_scale: f32,
    /// Linear; red is the share of ambient light that arrives.
    pub occlusion_texture: Option<Texture>,
    /// How much of the occlusion applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// Emitted colour, before `emissive_strength`.
    pub emissive: [f32; 3],
    /// sRGB; multiplies `emissive`.
    pub emissive_texture: Option<Texture>,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// What alpha does.
    pub alpha_mode: AlphaMode,
    /// Back faces are drawn. Always so outside glTF.
    pub double_sided: bool,
    /// The base colour is shown as it is.
    pub unlit: bool,
    /// Index of refraction.
    pub ior: f32,
    /// If present, it takes the place of `metallic`, `roughness` and their texture.
    pub specular_glossiness: Option<SpecularGlossiness>,
    /// A clear layer on top.
    pub clearcoat: Option<Clearcoat>,
    /// Strength and tint of the dielectric reflection.
    pub specular: Option<Specular>,
    /// The back-scatter of cloth.
    pub sheen: Option<Sheen>,
    /// Light that passes through the surface.
    pub transmission: Option<Transmission>,
    /// Absorption inside a transmitting body.
    pub volume: Option<Volume>,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            pbr: false,
            colored: false,
            base_color: [1.0; 4],
            base_color_texture: None,
            metallic: 0.0,
            roughness: 0.6,
            metallic_roughness_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
            occlusion_texture: None,
            occlusion_strength: 1.0,
            emissive: [0.0; 3],
            emissive_texture: None,
            emissive_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            double_sided: true,
            unlit: false,
            ior: 1.5,
            specular_glossiness: None,
            clearcoat: None,
            specular: None,
            sheen: None,
            transmission: None,
            volume: None,
        }
    }
}

/// What a material's alpha does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    #[default]
    Opaque,
    /// The surface is there where alpha is at least `cutoff`.
    Mask {
        /// The least alpha that is drawn.
        cutoff: f32,
    },
    /// Alpha is coverage.
    Blend,
}

/// `KHR_materials_pbrSpecularGlossiness`, whose diffuse colour is in [`Material::base_color`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpecularGlossiness {
    /// Reflectance at normal incidence.
    pub specular: [f32; 3],
    /// One minus roughness.
    pub glossiness: f32,
    /// sRGB colour multiplies `specular`; alpha multiplies `glossiness`.
    pub texture: Option<Texture>,
}

impl Default for SpecularGlossiness {
    fn default() -> Self {
        Self { specular: [1.0; 3], glossiness: 1.0, texture: None }
    }
}

/// `KHR_materials_clearcoat`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clearcoat {
    /// The layer's strength.
    pub factor: f32,
    /// Linear; red multiplies `factor`.
    pub texture: Option<Texture>,
    /// The layer's roughness.
    pub roughness: f32,
    /// Linear; green multiplies `roughness`.
    pub roughness_texture: Option<Texture>,
    /// The layer's own normal map.
    pub normal_texture: Option<Texture>,
    /// Scales that map's x and y.
    pub normal_scale: f32,
}

impl Default for Clearcoat {
    fn default() -> Self {
        Self {
            factor: 0.0,
            texture: None,
            roughness: 0.0,
            roughness_texture: None,
            normal_texture: None,
            normal_scale: 1.0,
        }
    }
}

/// `KHR_materials_specular`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Specular {
    /// The reflection's strength.
    pub factor: f32,
    /// Alpha multiplies `factor`.
    pub texture: Option<Texture>,
    /// The tint at normal incidence.
    pub color: [f32; 3],
    /// sRGB; multiplies `color`.
    pub color_texture: Option<Texture>,
}

impl Default for Specular {
    fn default() -> Self {
        Self { factor: 1.0, texture: None, color: [1.0; 3], color_texture: None }
    }
}

/// `KHR_materials_sheen`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sheen {
    /// The sheen's colour.
    pub color: [f32; 3],
    /// sRGB; multiplies `color`.
    pub color_texture: Option<Texture>,
    /// The sheen's roughness.
    pub roughness: f32,
    /// Alpha multiplies `roughness`.
    pub roughness_texture: Option<Texture>,
}

/// `KHR_materials_transmission`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transmission {
    /// The share of light that passes.
    pub factor: f32,
    /// Linear; red multiplies `factor`.
    pub texture: Option<Texture>,
}

/// `KHR_materials_volume`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Volume {
    /// Thickness in mesh space; 0 for a thin wall.
    pub thickness: f32,
    /// Linear; green multiplies `thickness`.
    pub thickness_texture: Option<Texture>,
    /// The distance in world space after which white light has become `attenuation_color`; may be infinite.
    pub attenuation_distance: f32,
    /// See `attenuation_distance`.
    pub attenuation_color: [f32; 3],
}

impl Default for Volume {
    fn default() -> Self {
        Self {
            thickness: 0.0,
            thickness_texture: None,
            attenuation_distance: f32::INFINITY,
            attenuation_color: [1.0; 3],
        }
    }
}

/// A material's use of a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// Index into [`Model::images`](crate::Model::images).
    pub image: usize,
    /// Index into [`Mesh::uvs`](crate::Mesh::uvs): 0 or 1. A mesh that lacks the set has (0, 0) everywhere.
    pub uv_set: usize,
    /// Applied to the mesh's coordinates before sampling.
    pub transform: glam::Affine2,
    /// How the picture is sampled.
    pub sampler: Sampler,
}

impl Texture {
    /// The picture on the first coordinate set, untransformed, repeating and filtered.
    pub fn new(image: usize) -> Self {
        Self { image, uv_set: 0, transform: glam::Affine2::IDENTITY, sampler: Sampler::default() }
    }
}

/// How a picture is sampled. The default is trilinear and repeating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// Where a texel is larger than a pixel.
    pub mag_filter: Filter,
    /// Where a texel is smaller than a pixel.
    pub min_filter: Filter,
    /// Between mipmap levels; `None` samples the full picture only.
    pub mip_filter: Option<Filter>,
}

impl Default for Sampler {
    fn default() -> Self {
        let linear = Filter::Linear;
        Self { wrap: [Wrap::Repeat; 2], mag_filter: linear, min_filter: linear, mip_filter: Some(linear) }
    }
}

/// What lies outside 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    /// The picture again.
    Repeat,
    /// The picture again, every second copy mirrored.
    MirroredRepeat,
    /// The edge texels.
    ClampToEdge,
}

/// How neighbouring texels or levels combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// The nearest one.
    Nearest,
    /// A weighted mean.
    Linear,
}

/// A decoded picture. Whether it is sRGB or linear depends on the material slot that uses it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// Its name or path in the file; may be empty.
    pub name: String,
    /// Texels in a row; 0 if decoding was switched off.
    pub width: u32,
    /// Rows; 0 if decoding was switched off.
    pub height: u32,
    /// Four bytes a texel, with straight alpha; the top row comes first.
    pub rgba: Vec<u8>,
}

impl Image {
    /// A picture without a name.
    pub fn new(width: u32, height: u32, rgba: Vec<u8>) -> Self {
        Self { name: String::new(), width, height, rgba }
    }
}
