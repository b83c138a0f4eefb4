//! The layers of properties on one triangle, and how the materials specification blends them.

use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec4};

use super::properties::visible;
use crate::geometry::{Color, to_linear};
use crate::{Filter, Image, Sampler, Wrap};

/// A texture as a layer uses it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LayerTexture {
    /// Its number among the pictures that are to be decoded.
    pub picture: usize,
    pub sampler: Sampler,
    /// Along u and v, whether it is absent outside 0 to 1, as the tile style `none` says.
    pub is_decal: [bool; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum LayerContent {
    /// A base material's display colour.
    Material(Color),
    /// A colour for each corner.
    Colors([Color; 3]),
    Texture(LayerTexture),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Layer {
    pub content: LayerContent,
    /// Whether it multiplies what lies below. Otherwise it is mixed in by its alpha.
    pub multiplies: bool,
}

impl Layer {
    pub fn texture(&self) -> Option<LayerTexture> {
        if let LayerContent::Texture(texture) = self.content { Some(texture) } else { None }
    }
}

/// The layers of one triangle, bottom first.
#[derive(Clone, Default)]
pub struct LayerStack {
    pub layers: Vec<Layer>,
    /// For each layer, the corners' texture coordinates; zeros if it is no texture.
    pub uvs: Vec<[[f32; 2]; 3]>,
}

impl LayerStack {
    pub fn clear(&mut self) {
        self.layers.clear();
        self.uvs.clear();
    }

    pub fn push(&mut self, content: LayerContent, multiplies: bool, uvs: [[f32; 2]; 3]) {
        self.layers.push(Layer { content, multiplies: multiplies && !self.layers.is_empty() });
        self.uvs.push(uvs);
    }

    /// The textures with their coordinates, bottom first.
    pub fn textures(&self) -> impl Iterator<Item = (LayerTexture, [[f32; 2]; 3])> {
        self.layers.iter().zip(&self.uvs).filter_map(|(layer, &uvs)| Some((layer.texture()?, uvs)))
    }

    /// What the layers come to at each corner without the textures.
    pub fn corner_colors(&self) -> [Color; 3] {
        match self.layers[..] {
            [Layer { content: LayerContent::Material(color), .. }] => [color; 3],
            [Layer { content: LayerContent::Colors(colors), .. }] => colors.map(visible),
            [Layer { content: LayerContent::Texture(_), .. }] => [Color::NONE; 3],
            _ => Vec3::AXES.map(|weights| blend(&self.layers, weights, |_, _| None).map_or(Color::NONE, encode)),
        }
    }

    /// Whether it is the product of one texture and of vertex colours, which the renderer draws as it is.
    pub fn is_tinted_texture(&self) -> bool {
        let is_decal = self.layers.len() > 1 && self.textures().any(|(texture, _)| texture.is_decal != [false; 2]);
        self.textures().count() == 1 && !is_decal && self.layers[1..].iter().all(|layer| layer.multiplies)
    }

    /// Whether its colour depends on one pair of texture coordinates alone, so that one picture holds it for any
    /// triangle with the same layers.
    pub fn is_aligned(&self) -> bool {
        let is_uniform = |layer: &Layer| !matches!(layer.content, LayerContent::Colors([a, b, c]) if a != b || b != c);
        let mut mappings = self.textures().map(|(texture, uvs)| (texture.sampler.wrap, uvs));
        let first = mappings.next();
        self.layers.iter().all(is_uniform) && mappings.all(|mapping| Some(mapping) == first)
    }
}

/// Blends layers at a point with these barycentric weights, into linear colour and straight alpha. `texel` gives a
/// texture's colour there, by the layer's index. A layer for which it gives none is passed over.
pub fn blend(layers: &[Layer], weights: Vec3, texel: impl Fn(usize, &LayerTexture) -> Option<Vec4>) -> Option<Vec4> {
    let mut material = None;
    let mut coat: Option<Vec4> = None;
    for (index, layer) in layers.iter().enumerate() {
        let color = match &layer.content {
            LayerContent::Material(color) if index == 0 => {
                material = Some(decode(*color));
                continue;
            }
            LayerContent::Material(color) => decode(*color),
            LayerContent::Colors(colors) => {
                let [a, b, c] = colors.map(decode);
                (a * weights.x + b * weights.y + c * weights.z).clamp(Vec4::ZERO, Vec4::ONE)
            }
            LayerContent::Texture(texture) => match texel(index, texture) {
                Some(color) => color,
                None => continue,
            },
        };
        // The layers above a material are blended into a coat of their own, which is then laid on it.
        coat = Some(match (coat, material) {
            (Some(below), _) if layer.multiplies => below * color,
            (Some(below), _) => mix(below, color),
            (None, Some(material)) if layer.multiplies => (material * color).with_w(1.0),
            (None, Some(_)) => color,
            (None, None) => color.with_w(1.0),
        });
    }
    match (material, coat) {
        (Some(material), Some(coat)) => Some(mix(material, coat)),
        _ => material.or(coat.map(|coat| coat.with_w(1.0))),
    }
}

fn mix(below: Vec4, above: Vec4) -> Vec4 {
    above.with_w(1.0) * above.w + below * (1.0 - above.w)
}

impl LayerTexture {
    /// Its linear colour at a point; `None` outside a decal. It is filtered in sRGB, as specified.
    pub fn sample(&self, image: &Image, uv: Vec2) -> Option<Vec4> {
        if (0..2).any(|axis| self.is_decal[axis] && !(0.0..=1.0).contains(&uv[axis])) {
            return None;
        }
        let size = [image.width, image.height].map(i64::from);
        let wrapped = |axis: usize, at: f32| {
            let at = at as i64;
            let side = size[axis];
            match self.sampler.wrap[axis] {
                Wrap::Repeat => at.rem_euclid(side),
                Wrap::MirroredRepeat => at.rem_euclid(2 * side).min(2 * side - 1 - at.rem_euclid(2 * side)),
                Wrap::ClampToEdge => at.clamp(0, side - 1),
            }
        };
        let texels = image.rgba.as_chunks::<4>().0;
        let texel =
            |at: Vec2| Vec4::from(texels[(wrapped(1, at.y) * size[0] + wrapped(0, at.x)) as usize].map(f32::from));
        let at = uv * Vec2::new(image.width as f32, image.height as f32);
        let encoded = if self.sampler.mag_filter == Filter::Nearest {
            texel(at.floor())
        } else {
            let first = (at - 0.5).floor();
            let share = at - 0.5 - first;
            let row = |start: Vec2| texel(start) * (1.0 - share.x) + texel(start + Vec2::X) * share.x;
            row(first) * (1.0 - share.y) + row(first + Vec2::Y) * share.y
        };
        Some(decode(Color::new(encoded.to_array().map(|channel| (channel + 0.5) as u8))))
    }
}

fn decode(color: Color) -> Vec4 {
    Vec4::from(color.linear().map(f32::from)) / 65535.0
}

/// The nearest sRGB colour.
pub fn encode(linear: Vec4) -> Color {
    /// The linear values halfway between neighbouring sRGB levels.
    static THRESHOLDS: LazyLock<[f32; 255]> =
        LazyLock::new(|| std::array::from_fn(|level| to_linear((level as f32 + 0.5) / 255.0)));
    let level = |channel: f32| THRESHOLDS.partition_point(|&threshold| threshold <= channel) as u8;
    Color::new([level(linear.x), level(linear.y), level(linear.z), (linear.w * 255.0 + 0.5) as u8])
}
