//! The property groups of the core and materials specifications.

use std::collections::HashMap;

use super::package::key;
use super::xml::{self, Tag};
use crate::context::Context;
use crate::error::Result;
use crate::geometry::Color;
use crate::{Filter, Sampler, Wrap};

pub enum PropertyGroup {
    /// Base materials, or mixtures of them: one colour for a whole triangle.
    Materials(Vec<Color>),
    Colors(Vec<Color>),
    Picture {
        part: String,
        sampler: Sampler,
        /// Along u and v, whether the tile style is `none`.
        is_decal: [bool; 2],
    },
    Coordinates {
        picture: u32,
        uvs: Vec<[f32; 2]>,
    },
    /// For each entry, an entry of each group; `multiply` tells how each group but the first joins those below.
    Layers {
        groups: Vec<u32>,
        multiply: Vec<bool>,
        entries: Vec<Vec<u32>>,
    },
}

#[derive(Default)]
pub struct PropertyGroups {
    pub by_id: HashMap<u32, PropertyGroup>,
    open: u32,
    /// What the open group of mixtures mixes.
    constituents: Vec<Color>,
}

/// `#rrggbb` or `#rrggbbaa`, as a colour that stands alone.
pub fn color(text: &str) -> Color {
    visible(layer_color(text))
}

/// Without a layer under it, an alpha of zero is a writer's slip: nobody prints what cannot be seen.
pub fn visible(color: Color) -> Color {
    let [red, green, blue, alpha] = color.0.to_le_bytes();
    // A `Color` keeps an alpha of zero as 1.
    if alpha == 1 { Color::new([red, green, blue, u8::MAX]) } else { color }
}

/// `#rrggbb` or `#rrggbbaa`, which may be clear.
fn layer_color(text: &str) -> Color {
    let digits = text.trim().trim_start_matches('#');
    match (digits.len(), u32::from_str_radix(digits, 16)) {
        (6, Ok(value)) => Color::new((value << 8 | 255).to_be_bytes()),
        (8, Ok(value)) => Color::new(value.to_be_bytes()),
        _ => Color::NONE,
    }
}

impl PropertyGroups {
    pub fn tag(&mut self, tag: &Tag, context: &Context) -> Result<()> {
        let text = |name: &str| tag.get(name).unwrap_or_default();
        let indices = |name: &str| text(name).split_whitespace().map(xml::index).collect::<Result<Vec<u32>>>();
        let wrap = |name: &str| match &text(name)[..] {
            "mirror" => Wrap::MirroredRepeat,
            "clamp" | "none" => Wrap::ClampToEdge,
            _ => Wrap::Repeat,
        };
        let group = match tag.name() {
            "basematerials" => PropertyGroup::Materials(Vec::new()),
            "compositematerials" => {
                let bases = match self.by_id.get(&tag.required_index("matid")?) {
                    Some(PropertyGroup::Materials(colors)) => &colors[..],
                    _ => &[],
                };
                self.constituents = indices("matindices")?
                    .iter()
                    .map(|&i| bases.get(i as usize).copied().unwrap_or_default())
                    .collect();
                PropertyGroup::Materials(Vec::new())
            }
            "colorgroup" => PropertyGroup::Colors(Vec::new()),
            "texture2d" => {
                let mag_filter = if text("filter") == "nearest" { Filter::Nearest } else { Filter::Linear };
                let sampler =
                    Sampler { wrap: [wrap("tilestyleu"), wrap("tilestylev")], mag_filter, ..Sampler::default() };
                let is_decal = ["tilestyleu", "tilestylev"].map(|name| text(name) == "none");
                PropertyGroup::Picture { part: key(&text("path")), sampler, is_decal }
            }
            "texture2dgroup" => PropertyGroup::Coordinates { picture: tag.required_index("texid")?, uvs: Vec::new() },
            "multiproperties" => {
                let multiply = text("blendmethods").split_whitespace().map(|method| method == "multiply").collect();
                PropertyGroup::Layers { groups: indices("pids")?, multiply, entries: Vec::new() }
            }
            name => {
                match (name, self.by_id.get_mut(&self.open)) {
                    ("base", Some(PropertyGroup::Materials(colors))) => colors.push(color(&text("displaycolor"))),
                    ("composite", Some(PropertyGroup::Materials(colors))) => {
                        colors.push(mixture(&self.constituents, &text("values")))
                    }
                    ("color", Some(PropertyGroup::Colors(colors))) => colors.push(layer_color(&text("color"))),
                    ("tex2coord", Some(PropertyGroup::Coordinates { uvs, .. })) => {
                        uvs.push([xml::number(&text("u"))? as f32, 1.0 - xml::number(&text("v"))? as f32]);
                    }
                    ("multi", Some(PropertyGroup::Layers { entries, .. })) => entries.push(indices("pindices")?),
                    _ => {}
                }
                return context.reserve(16);
            }
        };
        self.open = tag.required_index("id")?;
        self.by_id.insert(self.open, group);
        context.reserve_geometry(256)
    }
}

fn mixture(constituents: &[Color], shares: &str) -> Color {
    let mut sum = glam::DVec4::ZERO;
    let mut total = 0.0;
    for (color, share) in constituents.iter().zip(shares.split_whitespace().filter_map(|share| xml::number(share).ok()))
    {
        sum += glam::DVec4::from(color.0.to_le_bytes().map(f64::from)) * share;
        total += share;
    }
    if total > 0.0 {
        Color::from_fractions((sum / (255.0 * total)).into())
    } else {
        constituents.first().copied().unwrap_or_default()
    }
}
