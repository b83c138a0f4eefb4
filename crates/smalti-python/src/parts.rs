//! A model from the checked arrays of `_arrays.py`.

use std::collections::HashMap;

use bytemuck::Pod;
use glam::{DAffine3, DMat4};
use numpy::{Element, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smalti_formats::{AlphaMode, Image, Instance, Material, Mesh, Model, Texture, Topology};
use smalti_scene::Color;

pub type Array<'py, T> = PyReadonlyArrayDyn<'py, T>;

/// A mesh with its material and its instances.
#[derive(FromPyObject)]
pub struct Part<'py> {
    positions: Array<'py, f32>,
    indices: Array<'py, u32>,
    normals: Option<Array<'py, f32>>,
    uv: Option<Array<'py, f32>>,
    /// sRGB.
    colors: Option<Array<'py, u8>>,
    /// In place of `colors`, as glTF has them.
    linear_colors: Option<Array<'py, u16>>,
    flat: bool,
    surface: Surface<'py>,
    transforms: Array<'py, f64>,
    names: Vec<String>,
}

#[derive(FromPyObject)]
struct Surface<'py> {
    color: Option<[u8; 4]>,
    /// Whether `color` and `emissive` are linear, as in glTF, and not sRGB.
    linear: bool,
    pbr: bool,
    metallic: Option<f32>,
    roughness: Option<f32>,
    emissive: Option<[f32; 3]>,
    blend: bool,
    alpha_cutoff: Option<f32>,
    double_sided: bool,
    textures: HashMap<String, Array<'py, u8>>,
}

pub fn model(parts: &[Part]) -> PyResult<Model> {
    let mut model = Model::default();
    let mut images = HashMap::new();
    let linear: [u16; 256] = std::array::from_fn(|byte| (Color([byte as u8; 4]).linear()[0] * 65535.0 + 0.5) as u16);
    let color =
        |[r, g, b, a]: [u8; 4]| [linear[r as usize], linear[g as usize], linear[b as usize], u16::from(a) * 257];
    for (index, part) in parts.iter().enumerate() {
        let colors = part.colors.as_ref().map(rows).transpose()?;
        let topology = match part.indices.shape() {
            [_, 1] => Topology::Points,
            [_, 2] => Topology::Lines,
            _ => Topology::Triangles,
        };
        let mut mesh = Mesh::new(topology, rows(&part.positions)?, rows(&part.indices)?);
        mesh.normals = part.normals.as_ref().map(rows).transpose()?;
        mesh.uvs[0] = part.uv.as_ref().map(rows).transpose()?;
        mesh.colors = match colors {
            Some(colors) => Some(colors.into_iter().map(color).collect()),
            None => part.linear_colors.as_ref().map(rows).transpose()?,
        };
        let has_colors = mesh.colors.is_some();
        mesh.material = index;
        mesh.flat = part.flat;
        model.meshes.push(mesh);
        let mut material = part.surface.material(&mut model.images, &mut images)?;
        material.colored |= has_colors;
        model.materials.push(material);
        for (world_from_mesh, name) in placements(&part.transforms)?.into_iter().zip(&part.names) {
            let mut instance = Instance::new(index, world_from_mesh);
            instance.name = name.as_str().into();
            instance.part = model.instances.len() as u32;
            model.instances.push(instance);
        }
    }
    Ok(model)
}

/// From matrices of four rows.
pub fn placements(matrices: &Array<f64>) -> PyResult<Vec<DAffine3>> {
    Ok(rows(matrices)?.iter().map(|rows| DAffine3::from_mat4(DMat4::from_cols_array(rows).transpose())).collect())
}

/// A copy of a contiguous array.
pub fn rows<T: Element + Pod, Row: Pod>(array: &Array<T>) -> PyResult<Vec<Row>> {
    let rows = bytemuck::try_cast_slice(array.as_slice()?);
    rows.map(<[Row]>::to_vec).map_err(|_| PyValueError::new_err("an array has the wrong shape"))
}

/// The width and height of an array of pixels.
pub fn size(pixels: &Array<u8>) -> PyResult<[u32; 2]> {
    match *pixels.shape() {
        [height, width, 4] => Ok([width.try_into()?, height.try_into()?]),
        _ => Err(PyValueError::new_err("a picture has the shape (H, W, 4)")),
    }
}

impl Surface<'_> {
    /// `known` finds the images that several materials share, by their arrays.
    fn material(&self, images: &mut Vec<Image>, known: &mut HashMap<(usize, [u32; 2]), usize>) -> PyResult<Material> {
        let mut texture = |slot: &str| -> PyResult<Option<Texture>> {
            let Some(pixels) = self.textures.get(slot) else { return Ok(None) };
            let size @ [width, height] = size(pixels)?;
            let index = *known.entry((pixels.data().addr(), size)).or_insert(images.len());
            if index == images.len() {
                images.push(Image::new(width, height, rows(pixels)?));
            }
            Ok(Some(Texture::new(index)))
        };
        let mut material = Material::default();
        material.base_color_texture = texture("baseColor")?;
        material.metallic_roughness_texture = texture("metallicRoughness")?;
        material.normal_texture = texture("normal")?;
        material.occlusion_texture = texture("occlusion")?;
        material.emissive_texture = texture("emissive")?;
        let color = self.color.unwrap_or([u8::MAX; 4]);
        let emissive = self.emissive.unwrap_or_default();
        if self.linear {
            material.base_color = color.map(|channel| f32::from(channel) / 255.0);
            material.emissive = emissive;
        } else {
            material.base_color = Color(color).linear();
            // As with `Ke` in an MTL file, a lamp is far brighter than 1, and then linear.
            material.emissive_strength = emissive.into_iter().fold(1.0, f32::max);
            let share = emissive.map(|channel| (channel / material.emissive_strength).max(0.0));
            let to_linear = |channel: f32| Color([(channel * 255.0).round() as u8; 4]).linear()[0];
            material.emissive = if material.emissive_strength > 2.0 { share } else { share.map(to_linear) };
        }
        material.pbr = self.pbr;
        material.metallic = self.metallic.unwrap_or(material.metallic);
        material.roughness = self.roughness.unwrap_or(material.roughness);
        material.colored = self.color.is_some() || material.base_color_texture.is_some();
        material.double_sided = self.double_sided;
        material.alpha_mode = match self.alpha_cutoff {
            Some(cutoff) => AlphaMode::Mask { cutoff },
            None if self.blend => AlphaMode::Blend,
            None => AlphaMode::Opaque,
        };
        Ok(material)
    }
}
