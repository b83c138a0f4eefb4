//! Blends layers of properties into pictures, since a material has only one colour texture.
//!
//! Layers that share their texture coordinates become one picture with those coordinates. Any others become an atlas,
//! with a square cell for each triangle.

use glam::{Affine2, UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::layers::{Layer, LayerStack, LayerTexture, blend, encode};
use crate::context::{Context, grow};
use crate::error::Result;
use crate::{AlphaMode, Filter, Image, Mesh, Model, Sampler, Texture, Wrap, limits};

/// The texels that blended pictures may always have in all; with large textures, twice theirs.
const TEXEL_ALLOWANCE: u64 = 1 << 25;
/// A texture counts as at least this large where its edges or texels must stay sharp in a resampled copy.
const SHARP_SIDE: u32 = 256;
/// The texels along an atlas's cell.
const CELL_SIDES: std::ops::RangeInclusive<f32> = 8.0..=2048.0;
/// In smaller cells, mipmaps would mix unrelated triangles.
const MIPMAPPED_CELL: u32 = 32;
/// The border around a decal or a cell, as a share of its side. It is wide, to outlast the first levels of mipmaps.
const BORDER: f32 = 0.125;

/// What one material's picture is made of.
pub enum Recipe {
    /// Layers for which [`LayerStack::is_aligned`] holds.
    Aligned(Vec<Layer>),
    /// The layers of each triangle of the one mesh that has the material.
    Atlas(Vec<LayerStack>),
}

/// Gives each material its picture. `decoded` has the index in [`Model::images`] of each picture that could be read.
pub fn bake(
    recipes: &[(usize, Recipe)],
    decoded: &[Option<usize>],
    model: &mut Model,
    context: &Context,
) -> Result<()> {
    if recipes.is_empty() || !context.options.decode_images {
        return Ok(());
    }
    let Model { meshes, materials, images, .. } = model;
    let textures = DecodedTextures(decoded.iter().map(|&image| Some(&images[image?])).collect());
    let is_opaque: Vec<bool> = textures.0.iter().map(|image| image.is_some_and(is_opaque)).collect();
    let mut needed = Vec::new();
    for (material, recipe) in recipes {
        // An opaque texture on top hides the other layers, and the mesh has its coordinates.
        match recipe.covering_texture().filter(|top| is_opaque[top.picture]) {
            Some(top) => {
                let texture = decoded[top.picture].map(|image| Texture { sampler: top.sampler, ..Texture::new(image) });
                materials[*material].base_color_texture = texture;
            }
            None => needed.push((*material, recipe)),
        }
    }

    let wanted: f64 = needed.iter().map(|(_, recipe)| textures.texels(recipe)).sum();
    let allowed = TEXEL_ALLOWANCE.max(images.iter().map(|image| image.rgba.len() as u64 / 2).sum());
    let allowed = allowed.min(context.options.max_memory.map_or(u64::MAX, |bytes| bytes / 16));
    let scale = (allowed as f64 / wanted).sqrt().min(1.0) as f32;
    if scale < 1.0 {
        context.warn(format_args!("layers of textures would take {wanted:.0} texels; they are reduced to {allowed}"));
    }

    let mesh_numbers: foldhash::HashMap<usize, usize> = meshes.iter().map(|mesh| mesh.material).zip(0..).collect();
    let mut baked = Vec::new();
    for (material, recipe) in needed {
        let (image, texture) = match (recipe, mesh_numbers.get(&material)) {
            (_, None) => continue,
            (Recipe::Aligned(layers), _) => textures.aligned(layers, scale, context)?,
            (Recipe::Atlas(stacks), Some(&mesh)) => textures.atlas(stacks, &mut meshes[mesh], scale, context)?,
        };
        let material = &mut materials[material];
        material.base_color_texture = Some(Texture { image: images.len() + baked.len(), ..texture });
        material.alpha_mode = if self::is_opaque(&image) { AlphaMode::Opaque } else { AlphaMode::Blend };
        baked.push(image);
    }
    images.extend(baked);
    Ok(())
}

fn is_opaque(image: &Image) -> bool {
    image.rgba.as_chunks::<4>().0.iter().all(|texel| texel[3] == u8::MAX)
}

impl Recipe {
    /// The texture that is mixed over everything else, everywhere.
    fn covering_texture(&self) -> Option<LayerTexture> {
        let covering = |layers: &[Layer]| {
            let top = layers.last().filter(|top| !top.multiplies)?;
            top.texture().filter(|texture| texture.is_decal == [false; 2])
        };
        match self {
            Self::Aligned(layers) => covering(layers),
            Self::Atlas(stacks) => {
                let first = covering(&stacks.first()?.layers)?;
                stacks.iter().all(|stack| covering(&stack.layers) == Some(first)).then_some(first)
            }
        }
    }
}

/// The image of each picture, unless it could not be read.
struct DecodedTextures<'a>(Vec<Option<&'a Image>>);

impl DecodedTextures<'_> {
    fn size(&self, texture: &LayerTexture) -> UVec2 {
        self.0[texture.picture].map_or(UVec2::ONE, |image| UVec2::new(image.width, image.height))
    }

    fn sample(&self, texture: &LayerTexture, uv: Vec2) -> Option<Vec4> {
        texture.sample(self.0[texture.picture]?, uv)
    }

    /// About how many texels the recipe takes at full detail.
    fn texels(&self, recipe: &Recipe) -> f64 {
        match recipe {
            Recipe::Aligned(layers) => {
                let (inner, border) = self.aligned_size(layers, 1.0);
                (inner + 2 * border).as_dvec2().element_product()
            }
            Recipe::Atlas(stacks) => {
                let side = f64::from(self.cell_side(stacks));
                side * side * stacks.len() as f64
            }
        }
    }

    /// The texels from 0 to 1 along each axis, and those of the border on each side.
    fn aligned_size(&self, layers: &[Layer], scale: f32) -> (UVec2, UVec2) {
        let textures = || layers.iter().filter_map(Layer::texture);
        let is_decal = glam::BVec2::from([0, 1].map(|axis| textures().any(|texture| texture.is_decal[axis])));
        let largest = textures().map(|texture| self.size(&texture)).fold(UVec2::ONE, UVec2::max);
        let is_resampled = is_decal.any() || textures().any(|texture| self.size(&texture) != largest);
        let full = if is_resampled { largest.max(UVec2::splat(SHARP_SIDE)) } else { largest };
        let most = UVec2::select(is_decal, UVec2::splat(limits::TEXTURE_SIDE * 3 / 4), UVec2::MAX);
        let inner = (full.as_vec2() * scale).as_uvec2().clamp(UVec2::ONE, most);
        (inner, UVec2::select(is_decal, (inner.as_vec2() * BORDER).ceil().as_uvec2(), UVec2::ZERO))
    }

    fn aligned(&self, layers: &[Layer], scale: f32, context: &Context) -> Result<(Image, Texture)> {
        let (inner, border) = self.aligned_size(layers, scale);
        let size = inner + 2 * border;
        let image = picture(size, context, |texel| {
            let uv = (texel.as_vec2() + 0.5 - border.as_vec2()) / inner.as_vec2();
            blend(layers, Vec3::X, |_, texture| self.sample(texture, uv))
        })?;
        let [scale, shift] = [inner, border].map(|texels| texels.as_vec2() / size.as_vec2());
        let transform = Affine2::from_cols(Vec2::X * scale, Vec2::Y * scale, shift);
        let sampler = layers.iter().rev().find_map(Layer::texture).map(|top| top.sampler).unwrap_or_default();
        Ok((image, Texture { transform, sampler, ..Texture::new(0) }))
    }

    /// The side of a cell that holds the most detailed triangle.
    fn cell_side(&self, stacks: &[LayerStack]) -> f32 {
        let longest_edge = |(texture, uvs): (LayerTexture, [[f32; 2]; 3])| {
            let size = self.size(&texture).max(UVec2::splat(SHARP_SIDE)).as_vec2();
            let [a, b, c] = uvs.map(|uv| Vec2::from(uv) * size);
            a.distance(b).max(b.distance(c)).max(c.distance(a))
        };
        let longest = stacks.iter().flat_map(LayerStack::textures).map(longest_edge).fold(0.0, f32::max);
        (longest * (1.0 + 2.0 * BORDER)).clamp(*CELL_SIDES.start(), *CELL_SIDES.end())
    }

    /// Also gives the mesh the atlas's coordinates. A triangle takes the upper left half of its cell, and its layers
    /// go on across the rest, so that filtering finds the right neighbours.
    fn atlas(&self, stacks: &[LayerStack], mesh: &mut Mesh, scale: f32, context: &Context) -> Result<(Image, Texture)> {
        let count = stacks.len() as u32;
        let columns = (count - 1).isqrt() + 1;
        let side = ((self.cell_side(stacks) * scale) as u32).min(limits::TEXTURE_SIDE / columns).max(3);
        let size = UVec2::new(columns, count.div_ceil(columns)) * side;
        limits::check(size.x.into(), limits::TEXTURE_SIDE.into(), "texels along the atlas of its layered textures")?;
        let border = (side as f32 * BORDER).max(1.0);
        let inner = side as f32 - 2.0 * border;
        let image = picture(size, context, |texel| {
            let cell = texel / side;
            let stack = stacks.get((cell.y * columns + cell.x) as usize)?;
            let Vec2 { x, y } = ((texel % side).as_vec2() + 0.5 - border) / inner;
            let weights = Vec3::new(1.0 - x - y, x, y);
            blend(&stack.layers, weights, |layer, texture| {
                let [a, b, c] = stack.uvs[layer].map(Vec2::from);
                self.sample(texture, a * weights.x + b * weights.y + c * weights.z)
            })
        })?;

        context.reserve(20 * mesh.indices.len() as u64)?;
        let corners = |cell: u32| {
            let origin = (UVec2::new(cell % columns, cell / columns) * side).as_vec2() + border;
            [Vec2::ZERO, Vec2::X, Vec2::Y].map(|corner| ((origin + corner * inner) / size.as_vec2()).to_array())
        };
        mesh.uvs[0] = Some((0..count).flat_map(corners).collect());
        mesh.positions = mesh.indices.iter().map(|&index| mesh.positions[index as usize]).collect();
        mesh.indices = (0..3 * count).collect();
        let mip_filter = (side >= MIPMAPPED_CELL).then_some(Filter::Linear);
        let sampler = Sampler { wrap: [Wrap::ClampToEdge; 2], mip_filter, ..Sampler::default() };
        Ok((image, Texture { sampler, ..Texture::new(0) }))
    }
}

/// A picture of these linear colours; white where there is none.
fn picture(size: UVec2, context: &Context, color: impl Fn(UVec2) -> Option<Vec4> + Sync) -> Result<Image> {
    let row_bytes = 4 * size.x as usize;
    let bytes = row_bytes * size.y as usize;
    context.reserve_geometry(bytes as u64)?;
    let mut rgba = Vec::new();
    grow(&mut rgba, bytes)?;
    rgba.resize(bytes, 0);
    rgba.par_chunks_mut(row_bytes).enumerate().for_each(|(y, row)| {
        for (x, texel) in row.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            *texel = encode(color(UVec2::new(x as u32, y as u32)).unwrap_or(Vec4::ONE)).0.to_le_bytes();
        }
    });
    Ok(Image { name: "blended layers".into(), ..Image::new(size.x, size.y, rgba) })
}
