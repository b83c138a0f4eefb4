//! Gives an object's triangles their materials, colours and texture coordinates.
//!
//! A triangle's colour comes from the first of these that it has: a slicer's paint; a property group, its own or the
//! object's; the filament of its volume; and the filament of the component or build item that places the object.

use std::collections::HashMap;

use super::package::Package;
use super::part::{Object, TriangleProperties};
use super::properties::{PropertyGroup, PropertyGroups};
use super::slicer::{SlicerProject, SlicerSettings};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::{Color, Corner, MeshKey, PolygonSoup};
use crate::pictures::{PictureLoader, warn_and_skip};
use crate::{AlphaMode, Image, Material, Model, Sampler, Texture, Topology};

/// The material of triangles without properties. The component or build item that places the object replaces it, by its
/// filament.
pub const INHERITED: usize = 0;
/// The translucent grey of volumes that are not printed.
const MODIFIER_COLOR: Color = Color(u32::from_le_bytes([200, 200, 200, 80]));
/// How many copies of pictures are made to lay them over different colours.
const MAX_BACKDROPS: usize = 16;
const MAX_LAYERS: usize = 8;

/// What tells one material from another. Triangles with equal keys share a material.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MaterialKey {
    Plain(Color),
    VertexColors,
    /// A picture, and the colour that shows where it is transparent.
    Picture(usize, Sampler, Color),
}

/// Turns the properties of triangles into materials, and collects those and their pictures for the whole model.
pub struct MaterialResolver<'a> {
    package: &'a Package<'a>,
    project: &'a SlicerProject,
    context: &'a Context<'a>,
    keys: Vec<MaterialKey>,
    materials: foldhash::HashMap<MaterialKey, usize>,
    pictures: PictureLoader<'a>,
    picture_numbers: HashMap<String, Option<usize>>,
}

impl<'a> MaterialResolver<'a> {
    pub fn new(package: &'a Package, project: &'a SlicerProject, context: &'a Context) -> Self {
        let mut materials = foldhash::HashMap::default();
        let inherited_key = MaterialKey::Plain(Color::NONE);
        materials.insert(inherited_key, INHERITED);
        Self {
            package,
            project,
            context,
            keys: vec![inherited_key],
            materials,
            pictures: PictureLoader::default(),
            picture_numbers: HashMap::new(),
        }
    }

    fn material(&mut self, material_key: MaterialKey) -> usize {
        *self.materials.entry(material_key).or_insert_with(|| {
            self.keys.push(material_key);
            self.keys.len() - 1
        })
    }

    /// The material that a slicer's settings give.
    pub fn filament(&mut self, filament: u32, is_modifier: bool) -> usize {
        self.material(MaterialKey::Plain(if is_modifier { MODIFIER_COLOR } else { self.project.color(filament) }))
    }

    /// The object's triangles and beams, with their materials. `volumes` are the slicer's, each with its first
    /// triangle.
    pub fn soup(
        &mut self,
        object: Object,
        groups: &PropertyGroups,
        volumes: &[(u32, SlicerSettings)],
    ) -> Result<PolygonSoup> {
        let Object { positions, triangles, beams, properties: default, .. } = object;
        let highest = triangles.corners.iter().chain(&beams).max();
        let count = positions.len();
        ensure!(
            highest.is_none_or(|&index| (index as usize) < count),
            "vertex index {} is out of range; there are {count} vertices",
            highest.unwrap_or(&0)
        );
        let mut soup = PolygonSoup { positions, ..PolygonSoup::default() };
        if triangles.triangle_properties.is_empty() && default.group.is_none() && volumes.is_empty() {
            soup.faces.positions = triangles.corners;
        } else {
            let mut volumes = volumes.iter().peekable();
            let mut inherited = INHERITED;
            for (number, positions) in triangles.corners.as_chunks::<3>().0.iter().enumerate() {
                while let Some((_, volume)) = volumes.next_if(|volume| volume.0 as usize <= number) {
                    inherited = if volume.filament > 0 || volume.is_modifier {
                        self.filament(volume.filament, volume.is_modifier)
                    } else {
                        INHERITED
                    };
                }
                // A triangle may name a group, entries or both; the object supplies what it leaves out.
                let own = triangles.triangle_properties.get(number).copied().unwrap_or_default();
                let properties = if own.entries[0].is_some() {
                    TriangleProperties { group: own.group.or(default.group), ..own }
                } else {
                    TriangleProperties { group: own.group.or(default.group), ..default }
                };
                let mut corners = positions.map(Corner::at);
                let material = match properties.group {
                    _ if own.filament > 0 => self.filament(own.filament, false),
                    Some(group) => self.apply(group, properties, groups, &mut corners, &mut soup.uvs)?,
                    None => inherited,
                };
                if soup.mesh_keys.last().is_none_or(|last| last.1.material != material) {
                    soup.mesh_keys.push((soup.faces.len(), MeshKey { material, ..MeshKey::default() }));
                }
                soup.faces.push_face(&corners);
            }
            self.context.reserve(soup.faces.bytes() + 8 * soup.uvs.len() as u64)?;
        }
        soup.mesh_keys.push((soup.faces.len(), MeshKey { topology: Topology::Lines, ..MeshKey::default() }));
        soup.faces.positions.extend(beams);
        Ok(soup)
    }

    /// Writes a triangle's properties into its corners, and returns its material.
    fn apply(
        &mut self,
        id: u32,
        properties: TriangleProperties,
        groups: &PropertyGroups,
        corners: &mut [Corner; 3],
        uvs: &mut Vec<[f32; 2]>,
    ) -> Result<usize> {
        // A corner without an entry takes the first corner's.
        let entries = properties.entries.map(|entry| entry.or(properties.entries[0]).unwrap_or(0) as usize);

        // List the layers, bottom first: a group, each corner's entry in it, and whether it multiplies. Any group but a
        // multi-property is a single layer.
        let mut layers = [None; MAX_LAYERS];
        match groups.by_id.get(&id) {
            Some(PropertyGroup::Layers { groups: ids, multiply, entries: table }) => {
                for (layer, (slot, &id)) in layers.iter_mut().zip(ids).enumerate() {
                    let entry = |entry: usize| {
                        table.get(entry).and_then(|row| row.get(layer)).map_or(0, |&entry| entry as usize)
                    };
                    *slot = Some((id, entries.map(entry), layer > 0 && multiply.get(layer - 1) == Some(&true)));
                }
            }
            _ => layers[0] = Some((id, entries, false)),
        }

        // Composite the colour layers at each corner, and keep the top texture. Base materials colour a whole triangle,
        // so with those alone the colour can go into the material.
        let mut colors = [Color::NONE; 3];
        let mut picture = None;
        let mut is_uniform = true;
        for (id, entries, multiply) in layers.into_iter().flatten() {
            match groups.by_id.get(&id) {
                Some(group @ (PropertyGroup::Materials(list) | PropertyGroup::Colors(list)))
                    if entries.iter().all(|&entry| entry < list.len()) =>
                {
                    is_uniform &= matches!(group, PropertyGroup::Materials(_));
                    colors = [0, 1, 2].map(|corner| composite(colors[corner], list[entries[corner]], multiply));
                }
                Some(PropertyGroup::Coordinates { picture: id, uvs: list })
                    if entries.iter().all(|&entry| entry < list.len()) =>
                {
                    if picture.replace((*id, entries.map(|entry| list[entry]), multiply)).is_some() {
                        self.context.warn("of several layers of textures, only the top one is drawn");
                    }
                }
                _ => self
                    .context
                    .warn("triangles refer to properties that the file does not have; drawing without those"),
            }
        }

        // A texture that multiplies takes the colours as vertex colours. One that is laid over them needs a backdrop.
        let mut material_key = if is_uniform { MaterialKey::Plain(colors[0]) } else { MaterialKey::VertexColors };
        if let Some((id, coordinates, multiply)) = picture
            && let Some((image, sampler)) = self.picture(id, groups)?
        {
            for (corner, uv) in corners.iter_mut().zip(coordinates) {
                uvs.push(uv);
                corner.uv = uvs.len() as u32;
            }
            material_key = MaterialKey::Picture(image, sampler, if multiply { Color::NONE } else { colors[0] });
            is_uniform = !multiply;
        }
        corners.iter_mut().zip(colors).filter(|_| !is_uniform).for_each(|(corner, color)| corner.color = color);
        Ok(self.material(material_key))
    }

    fn picture(&mut self, id: u32, groups: &PropertyGroups) -> Result<Option<(usize, Sampler)>> {
        let Some(PropertyGroup::Picture { part, sampler }) = groups.by_id.get(&id) else {
            self.context.warn(format_args!("texture {id} is not defined; drawing without it"));
            return Ok(None);
        };
        if !self.picture_numbers.contains_key(part) {
            let bytes = warn_and_skip(self.package.read(part), part, self.context)?;
            self.picture_numbers.insert(part.clone(), bytes.map(|bytes| self.pictures.add(part, bytes.into())));
        }
        Ok(self.picture_numbers[part].map(|number| (number, *sampler)))
    }

    /// Gives `model` the materials and pictures.
    pub fn finish(self, model: &mut Model) -> Result<()> {
        self.context.reserve_geometry((self.keys.len() * size_of::<Material>()) as u64)?;
        model.materials.extend(self.keys.iter().map(|&material_key| match material_key {
            MaterialKey::Plain(Color::NONE) => Material::default(),
            MaterialKey::Plain(color) => {
                let base_color = color.linear().map(|channel| f32::from(channel) / 65535.0);
                let alpha_mode = if base_color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
                Material { colored: true, base_color, alpha_mode, ..Material::default() }
            }
            MaterialKey::VertexColors => Material { colored: true, ..Material::default() },
            MaterialKey::Picture(image, sampler, _) => Material {
                colored: true,
                base_color_texture: Some(Texture { sampler, ..Texture::new(image) }),
                ..Material::default()
            },
        }));
        self.pictures.decode_into(model, self.context)?;

        // A material has one colour texture, so a picture that lies over a colour is composited into a copy of itself.
        let backed =
            model.materials.iter_mut().zip(self.keys).filter_map(|(material, material_key)| match material_key {
                MaterialKey::Picture(_, _, backdrop) if backdrop != Color::NONE => {
                    Some((material.base_color_texture.as_mut()?, backdrop))
                }
                _ => None,
            });
        for (texture, backdrop) in backed.take(MAX_BACKDROPS) {
            let image = &model.images[texture.image];
            self.context.reserve_geometry(image.rgba.len() as u64)?;
            let over = |&texel: &[u8; 4]| composite(backdrop, Color::new(texel), false).0.to_le_bytes();
            let rgba = image.rgba.as_chunks().0.iter().flat_map(over).collect();
            texture.image = model.images.len();
            model.images.push(Image { name: image.name.clone(), rgba, ..*image });
        }
        Ok(())
    }
}

/// Lays one colour over another, by its alpha or by multiplying.
fn composite(below: Color, above: Color, multiply: bool) -> Color {
    if below == Color::NONE || above == Color::NONE {
        return Color(below.0 | above.0);
    }
    let [below, above] = [below, above].map(|color| color.0.to_le_bytes().map(u32::from));
    let channel = |i: usize| match i {
        _ if multiply => below[i] * above[i],
        3 => below[3] * (255 - above[3]) + 255 * above[3],
        _ => below[i] * (255 - above[3]) + above[i] * above[3],
    };
    Color::new(std::array::from_fn(|i| ((channel(i) + 127) / 255) as u8))
}
