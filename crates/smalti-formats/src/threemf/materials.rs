//! Gives an object's triangles their materials, colours and texture coordinates.
//!
//! A triangle's colour comes from the first of these that it has: a slicer's paint; a property group, its own or the
//! object's; the filament of its volume; and the filament of the component or build item that places the object.

use std::collections::HashMap;

use super::bake::{Recipe, bake};
use super::layers::{Layer, LayerContent, LayerStack, LayerTexture};
use super::package::Package;
use super::paint::Subdivision;
use super::part::{Object, TriangleProperties};
use super::properties::{PropertyGroup, PropertyGroups};
use super::recolor::Fill;
use super::slicer::{SlicerProject, SlicerSettings};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::{Color, Corner, MeshKey, PolygonSoup};
use crate::pictures::{PictureLoader, warn_and_skip};
use crate::{AlphaMode, Material, Model, Sampler, Texture, Topology};

/// The material of triangles without properties. The component or build item that places the object replaces it, by its
/// filament.
pub const INHERITED: usize = 0;
/// The translucent grey of volumes that are not printed.
pub const HELPER_COLOR: Color = Color(u32::from_le_bytes([200, 200, 200, 80]));
const MAX_LAYERS: usize = 16;

/// What tells one material from another. Triangles with equal keys share a material.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MaterialKey {
    Plain(Color),
    VertexColors,
    Picture(usize, Sampler),
    /// A picture that is blended from a [`Recipe`].
    Baked,
}

/// Which triangles share a [`Recipe`].
#[derive(PartialEq, Eq, Hash)]
enum RecipeKey {
    Aligned(Vec<Layer>),
    /// Within one object: the top texture, and the colour of the other layers at the first corner.
    Atlas(LayerTexture, Color),
}

/// What a mesh's one material cannot tell of its triangles, in a project with paint or with changes by height.
#[derive(Default)]
pub struct MeshFills {
    /// One for each triangle.
    pub fills: Vec<Fill>,
    /// How many more triangles there are than in the file.
    pub added: usize,
}

/// Turns the properties of triangles into materials, and collects those and their pictures for the whole model.
pub struct MaterialResolver<'a> {
    package: &'a Package<'a>,
    project: &'a SlicerProject,
    context: &'a Context<'a>,
    keys: Vec<MaterialKey>,
    materials: foldhash::HashMap<MaterialKey, usize>,
    /// Each with its material.
    recipes: Vec<(usize, Recipe)>,
    recipe_numbers: foldhash::HashMap<RecipeKey, usize>,
    pictures: PictureLoader<'a>,
    picture_numbers: HashMap<String, Option<usize>>,
}

impl<'a> MaterialResolver<'a> {
    pub fn new(package: &'a Package, project: &'a SlicerProject, context: &'a Context) -> Self {
        let mut resolver = Self {
            package,
            project,
            context,
            keys: Vec::new(),
            materials: Default::default(),
            recipes: Vec::new(),
            recipe_numbers: Default::default(),
            pictures: PictureLoader::default(),
            picture_numbers: HashMap::new(),
        };
        // The first material is `INHERITED`.
        resolver.plain(Color::NONE);
        resolver
    }

    fn material(&mut self, material_key: MaterialKey) -> usize {
        *self.materials.entry(material_key).or_insert_with(|| {
            self.keys.push(material_key);
            self.keys.len() - 1
        })
    }

    /// The material of one colour.
    pub fn plain(&mut self, color: Color) -> usize {
        self.material(MaterialKey::Plain(color))
    }

    /// The material that leaves the colour to the vertices.
    pub fn vertex_colors(&mut self) -> usize {
        self.material(MaterialKey::VertexColors)
    }

    fn fill_material(&mut self, fill: Fill) -> usize {
        match fill {
            Fill::Fixed(color) => self.plain(color),
            Fill::Filament(0) => INHERITED,
            Fill::Filament(filament) | Fill::Painted(filament) => {
                self.plain(self.project.color(filament, self.context))
            }
        }
    }

    /// The object's triangles and beams with their materials, and by material the fills that its meshes need. `volumes`
    /// are the slicer's, each with its first triangle.
    pub fn soup(
        &mut self,
        object: Object,
        groups: &PropertyGroups,
        volumes: &[(u32, SlicerSettings)],
    ) -> Result<(PolygonSoup, foldhash::HashMap<usize, MeshFills>)> {
        let Object { positions, triangles, beams, properties: default, .. } = object;
        let highest = triangles.corners.iter().chain(&beams).max();
        let count = positions.len();
        ensure!(
            highest.is_none_or(|&index| (index as usize) < count),
            "vertex index {} is out of range; there are {count} vertices",
            highest.unwrap_or(&0)
        );
        let mut soup = PolygonSoup { positions, ..PolygonSoup::default() };
        let mut fills = foldhash::HashMap::<usize, MeshFills>::default();
        let is_plain = triangles.triangle_properties.is_empty() && triangles.split_paint.is_empty();
        if is_plain && default.group.is_none() && volumes.is_empty() {
            soup.faces.positions = triangles.corners;
        } else {
            let all_corners = triangles.corners.as_chunks::<3>().0;
            let has_heights = !self.project.heights.is_empty();
            let mut subdivision = Subdivision::default();
            let mut leaves = foldhash::HashMap::default();
            for (number, digits) in &triangles.split_paint {
                if self.project.has_colors() || has_heights {
                    let positions = &mut soup.positions.values;
                    leaves.insert(*number, subdivision.split(all_corners[*number], digits, positions, self.context)?);
                }
            }
            let has_splits = !leaves.is_empty();

            let mut stack = LayerStack::default();
            self.stack(default, groups, Color::NONE, &mut stack)?;
            let object_color = if stack.textures().next().is_none() { stack.corner_colors()[0] } else { Color::NONE };
            self.recipe_numbers.retain(|key, _| !matches!(key, RecipeKey::Atlas(..)));

            let mut volumes = volumes.iter().peekable();
            let mut volume_fill = Fill::Filament(0);
            let mut volume_material = INHERITED;
            for (number, &positions) in all_corners.iter().enumerate() {
                while let Some((_, volume)) = volumes.next_if(|volume| volume.0 as usize <= number) {
                    volume_fill =
                        if volume.is_helper { Fill::Fixed(HELPER_COLOR) } else { Fill::Filament(volume.filament) };
                    volume_material = self.fill_material(volume_fill);
                }
                // A triangle may name a group, entries or both; the object supplies what it leaves out.
                let own = triangles.triangle_properties.get(number).copied().unwrap_or_default();
                let properties = if own.entries[0].is_some() {
                    TriangleProperties { group: own.group.or(default.group), ..own }
                } else {
                    TriangleProperties { group: own.group.or(default.group), ..default }
                };
                let mut corners = positions.map(Corner::at);
                let mut unpainted = volume_fill;
                let mut material = volume_material;
                if properties.group.is_some() {
                    self.stack(properties, groups, object_color, &mut stack)?;
                    let colors = stack.corner_colors();
                    if colors[0] != Color::NONE {
                        unpainted = Fill::Fixed(colors[0]);
                    }
                    if own.filament == 0 {
                        material = self.apply(&stack, colors, &mut corners, &mut soup.uvs)?;
                    }
                }
                if own.filament > 0 {
                    material = self.fill_material(Fill::Painted(own.filament));
                }
                if soup.mesh_keys.last().is_none_or(|last| last.1.material != material) {
                    soup.mesh_keys.push((soup.faces.len(), MeshKey { material, ..MeshKey::default() }));
                }
                if !(has_splits || has_heights) || !matches!(self.keys[material], MaterialKey::Plain(_)) {
                    soup.faces.push_face(&corners);
                    continue;
                }

                // All pieces stay in the mesh of the triangle's main filament.
                let mut pieces = leaves.remove(&number).unwrap_or_else(|| vec![(positions, own.filament)]);
                subdivision.stitch(&mut pieces, self.context)?;
                let mesh_fills = fills.entry(material).or_default();
                mesh_fills.added += pieces.len() - 1;
                for (positions, filament) in pieces {
                    soup.faces.push_face(&positions.map(Corner::at));
                    mesh_fills.fills.push(if filament > 0 { Fill::Painted(filament) } else { unpainted });
                }
            }
            self.context.reserve(soup.faces.bytes() + 8 * soup.uvs.len() as u64)?;
        }
        soup.mesh_keys.push((soup.faces.len(), MeshKey { topology: Topology::Lines, ..MeshKey::default() }));
        soup.faces.positions.extend(beams);
        Ok((soup, fills))
    }

    /// Lists a triangle's layers in `stack`. Any group but a multi-property is a single layer. `object_color` shows
    /// around a decal that has nothing under it.
    fn stack(
        &mut self,
        properties: TriangleProperties,
        groups: &PropertyGroups,
        object_color: Color,
        stack: &mut LayerStack,
    ) -> Result<()> {
        stack.clear();
        let Some(id) = properties.group else { return Ok(()) };
        // A corner without an entry takes the first corner's.
        let entries = properties.entries.map(|entry| entry.or(properties.entries[0]).unwrap_or(0) as usize);
        let Some(PropertyGroup::Layers { groups: ids, multiply, entries: table }) = groups.by_id.get(&id) else {
            if let Some((content, uvs)) = self.layer(id, entries, groups)? {
                if let LayerContent::Texture(texture) = content
                    && texture.is_decal != [false; 2]
                    && object_color != Color::NONE
                {
                    stack.push(LayerContent::Material(object_color), false, Default::default());
                }
                stack.push(content, false, uvs);
            }
            return Ok(());
        };
        if ids.len() > MAX_LAYERS {
            self.context.warn(format_args!("properties have {} layers; the first {MAX_LAYERS} are drawn", ids.len()));
        }
        for (layer, &id) in ids.iter().enumerate().take(MAX_LAYERS) {
            let entry = |entry: usize| table.get(entry).and_then(|row| row.get(layer)).map_or(0, |&at| at as usize);
            if let Some((content, uvs)) = self.layer(id, entries.map(entry), groups)? {
                stack.push(content, layer > 0 && multiply.get(layer - 1) == Some(&true), uvs);
            }
        }
        Ok(())
    }

    /// What a group has at these entries, with the texture coordinates.
    fn layer(
        &mut self,
        id: u32,
        entries: [usize; 3],
        groups: &PropertyGroups,
    ) -> Result<Option<(LayerContent, [[f32; 2]; 3])>> {
        let has_entries = |count: usize| entries.iter().all(|&entry| entry < count);
        Ok(match groups.by_id.get(&id) {
            // A base material colours a whole triangle.
            Some(PropertyGroup::Materials(list)) if has_entries(list.len()) => {
                let color = list[entries[0]];
                (color != Color::NONE).then(|| (LayerContent::Material(color), Default::default()))
            }
            Some(PropertyGroup::Colors(list)) if has_entries(list.len()) => {
                Some((LayerContent::Colors(entries.map(|entry| list[entry])), Default::default()))
            }
            Some(PropertyGroup::Coordinates { picture, uvs }) if has_entries(uvs.len()) => {
                let texture = self.texture(*picture, groups)?;
                texture.map(|texture| (LayerContent::Texture(texture), entries.map(|entry| uvs[entry])))
            }
            _ => {
                self.context.warn("triangles refer to properties that the file does not have; drawing without those");
                None
            }
        })
    }

    /// Writes a triangle's layers into its corners, and returns its material. `colors` are the stack's corner colours.
    fn apply(
        &mut self,
        stack: &LayerStack,
        colors: [Color; 3],
        corners: &mut [Corner; 3],
        uvs: &mut Vec<[f32; 2]>,
    ) -> Result<usize> {
        let mut color_corners = || corners.iter_mut().zip(colors).for_each(|(corner, color)| corner.color = color);
        let Some((top, coordinates)) = stack.textures().last() else {
            if stack.layers.iter().all(|layer| matches!(layer.content, LayerContent::Material(_))) {
                return Ok(self.plain(colors[0]));
            }
            color_corners();
            return Ok(self.vertex_colors());
        };
        let material = if stack.is_tinted_texture() {
            color_corners();
            self.material(MaterialKey::Picture(top.picture, top.sampler))
        } else {
            self.baked(stack, top, colors[0])?
        };
        for (corner, uv) in corners.iter_mut().zip(coordinates) {
            uvs.push(uv);
            corner.uv = uvs.len() as u32;
        }
        Ok(material)
    }

    /// The material of a triangle whose layers must be blended into a picture.
    fn baked(&mut self, stack: &LayerStack, top: LayerTexture, backdrop: Color) -> Result<usize> {
        let key =
            if stack.is_aligned() { RecipeKey::Aligned(stack.layers.clone()) } else { RecipeKey::Atlas(top, backdrop) };
        let number = *self.recipe_numbers.entry(key).or_insert_with_key(|key| {
            let recipe = match key {
                RecipeKey::Aligned(layers) => Recipe::Aligned(layers.clone()),
                RecipeKey::Atlas(..) => Recipe::Atlas(Vec::new()),
            };
            self.recipes.push((self.keys.len(), recipe));
            self.keys.push(MaterialKey::Baked);
            self.recipes.len() - 1
        });
        let (material, recipe) = &mut self.recipes[number];
        if let Recipe::Atlas(stacks) = recipe {
            self.context.reserve_geometry(64 * (1 + stack.layers.len() as u64))?;
            stacks.push(stack.clone());
        }
        Ok(*material)
    }

    fn texture(&mut self, id: u32, groups: &PropertyGroups) -> Result<Option<LayerTexture>> {
        let Some(&PropertyGroup::Picture { ref part, sampler, is_decal }) = groups.by_id.get(&id) else {
            self.context.warn(format_args!("texture {id} is not defined; drawing without it"));
            return Ok(None);
        };
        if !self.picture_numbers.contains_key(part) {
            let bytes = warn_and_skip(self.package.read(part), part, self.context)?;
            self.picture_numbers.insert(part.clone(), bytes.map(|bytes| self.pictures.add(part, bytes.into())));
        }
        Ok(self.picture_numbers[part].map(|picture| LayerTexture { picture, sampler, is_decal }))
    }

    /// Gives `model` the materials and pictures.
    pub fn finish(self, model: &mut Model) -> Result<()> {
        self.context.reserve_geometry((self.keys.len() * size_of::<Material>()) as u64)?;
        let textured = |texture| Material { colored: true, base_color_texture: Some(texture), ..Material::default() };
        model.materials.extend(self.keys.iter().map(|&material_key| match material_key {
            MaterialKey::Plain(Color::NONE) => Material::default(),
            MaterialKey::Plain(color) => {
                let base_color = color.linear().map(|channel| f32::from(channel) / 65535.0);
                let alpha_mode = if base_color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
                Material { colored: true, base_color, alpha_mode, ..Material::default() }
            }
            MaterialKey::VertexColors | MaterialKey::Baked => Material { colored: true, ..Material::default() },
            MaterialKey::Picture(image, sampler) => textured(Texture { sampler, ..Texture::new(image) }),
        }));

        // Decoding renumbers the pictures in the materials, so each gets a material for that time.
        let pictures = self.picture_numbers.values().flatten().max().map_or(0, |last| last + 1);
        model.materials.extend((0..pictures).map(Texture::new).map(textured));
        self.pictures.decode_into(model, self.context)?;
        let stand_ins = model.materials.drain(self.keys.len()..);
        let decoded: Vec<_> = stand_ins.map(|material| Some(material.base_color_texture?.image)).collect();
        bake(&self.recipes, &decoded, model, self.context)
    }
}
