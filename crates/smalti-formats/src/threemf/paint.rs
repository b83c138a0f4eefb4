//! Gives an object's triangles their materials, colours and texture coordinates.

use std::collections::HashMap;

use super::package::Package;
use super::part::{Look, Object};
use super::properties::{Group, Groups};
use super::slicer::{Project, Settings};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::geometry::{Color, Corner, Soup, Style};
use crate::pictures::{Pictures, excuse};
use crate::{AlphaMode, Image, Material, Model, Sampler, Texture, Topology};

/// The material of triangles that say nothing: what places the object decides, by its filament.
pub const INHERITED: usize = 0;
const HELPER: Color = Color(u32::from_le_bytes([200, 200, 200, 80]));
/// How many copies of pictures are made to lay them over different colours.
const MOST_BACKDROPS: usize = 16;
const MOST_LAYERS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Finish {
    Plain(Color),
    VertexColors,
    /// A picture, and the colour that shows where it is transparent.
    Picture(usize, Sampler, Color),
}

pub struct Painter<'a> {
    package: &'a Package<'a>,
    project: &'a Project,
    context: &'a Context<'a>,
    finishes: Vec<Finish>,
    materials: foldhash::HashMap<Finish, usize>,
    pictures: Pictures<'a>,
    picture_numbers: HashMap<String, Option<usize>>,
}

impl<'a> Painter<'a> {
    pub fn new(package: &'a Package, project: &'a Project, context: &'a Context) -> Self {
        let (mut materials, pictures, picture_numbers) = <(foldhash::HashMap<_, _>, _, _)>::default();
        let bare = Finish::Plain(Color::NONE);
        materials.insert(bare, INHERITED);
        Self { package, project, context, finishes: vec![bare], materials, pictures, picture_numbers }
    }

    fn material(&mut self, finish: Finish) -> usize {
        *self.materials.entry(finish).or_insert_with(|| {
            self.finishes.push(finish);
            self.finishes.len() - 1
        })
    }

    /// The material that a slicer's settings give.
    pub fn filament(&mut self, filament: u32, helper: bool) -> usize {
        self.material(Finish::Plain(if helper { HELPER } else { self.project.color(filament) }))
    }

    pub fn soup(&mut self, object: Object, groups: &Groups, runs: &[(u32, Settings)]) -> Result<Soup> {
        let Object { positions, triangles, beams, look: default, .. } = object;
        let highest = triangles.corners.iter().chain(&beams).max();
        let count = positions.len();
        ensure!(
            highest.is_none_or(|&index| (index as usize) < count),
            "vertex index {} is out of range; there are {count} vertices",
            highest.unwrap_or(&0)
        );
        let mut soup = Soup { positions, ..Soup::default() };
        if triangles.looks.is_empty() && default.group.is_none() && runs.is_empty() {
            soup.faces.positions = triangles.corners;
        } else {
            let mut runs = runs.iter().peekable();
            let mut inherited = INHERITED;
            for (number, positions) in triangles.corners.as_chunks::<3>().0.iter().enumerate() {
                while let Some((_, run)) = runs.next_if(|run| run.0 as usize <= number) {
                    inherited = if run.filament > 0 || run.helper {
                        self.filament(run.filament, run.helper)
                    } else {
                        INHERITED
                    };
                }
                let own = triangles.looks.get(number).copied().unwrap_or_default();
                let look = if own.entries[0].is_some() {
                    Look { group: own.group.or(default.group), ..own }
                } else {
                    Look { group: own.group.or(default.group), ..default }
                };
                let mut corners = positions.map(Corner::at);
                let material = match look.group {
                    _ if own.filament > 0 => self.filament(own.filament, false),
                    Some(group) => self.apply(group, look, groups, &mut corners, &mut soup.uvs)?,
                    None => inherited,
                };
                if soup.styles.last().is_none_or(|last| last.1.material != material) {
                    soup.styles.push((soup.faces.len(), Style { material, ..Style::default() }));
                }
                soup.faces.push_face(&corners);
            }
            self.context.reserve(soup.faces.bytes() + 8 * soup.uvs.len() as u64)?;
        }
        soup.styles.push((soup.faces.len(), Style { topology: Topology::Lines, ..Style::default() }));
        soup.faces.positions.extend(beams);
        Ok(soup)
    }

    /// Writes a triangle's properties into its corners, and returns its material.
    fn apply(
        &mut self,
        id: u32,
        look: Look,
        groups: &Groups,
        corners: &mut [Corner; 3],
        uvs: &mut Vec<[f32; 2]>,
    ) -> Result<usize> {
        let entries = look.entries.map(|entry| entry.or(look.entries[0]).unwrap_or(0) as usize);
        let mut layers = [None; MOST_LAYERS];
        match groups.by_id.get(&id) {
            Some(Group::Layers { groups: ids, multiply, entries: table }) => {
                for (layer, (slot, &id)) in layers.iter_mut().zip(ids).enumerate() {
                    let entry = |entry: usize| {
                        table.get(entry).and_then(|row| row.get(layer)).map_or(0, |&entry| entry as usize)
                    };
                    *slot = Some((id, entries.map(entry), layer > 0 && multiply.get(layer - 1) == Some(&true)));
                }
            }
            _ => layers[0] = Some((id, entries, false)),
        }
        let mut colors = [Color::NONE; 3];
        let mut picture = None;
        let mut whole = true;
        for (id, entries, multiply) in layers.into_iter().flatten() {
            match groups.by_id.get(&id) {
                Some(group @ (Group::Materials(list) | Group::Colors(list)))
                    if entries.iter().all(|&entry| entry < list.len()) =>
                {
                    whole &= matches!(group, Group::Materials(_));
                    colors = [0, 1, 2].map(|corner| lay(colors[corner], list[entries[corner]], multiply));
                }
                Some(Group::Coordinates { picture: id, uvs: list })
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
        let mut finish = if whole { Finish::Plain(colors[0]) } else { Finish::VertexColors };
        if let Some((id, coordinates, multiply)) = picture
            && let Some((image, sampler)) = self.picture(id, groups)?
        {
            for (corner, uv) in corners.iter_mut().zip(coordinates) {
                uvs.push(uv);
                corner.uv = uvs.len() as u32;
            }
            finish = Finish::Picture(image, sampler, if multiply { Color::NONE } else { colors[0] });
            whole = !multiply;
        }
        corners.iter_mut().zip(colors).filter(|_| !whole).for_each(|(corner, color)| corner.color = color);
        Ok(self.material(finish))
    }

    fn picture(&mut self, id: u32, groups: &Groups) -> Result<Option<(usize, Sampler)>> {
        let Some(Group::Picture { part, sampler }) = groups.by_id.get(&id) else {
            self.context.warn(format_args!("texture {id} is not defined; drawing without it"));
            return Ok(None);
        };
        if !self.picture_numbers.contains_key(part) {
            let bytes = excuse(self.package.read(part), part, self.context)?;
            self.picture_numbers.insert(part.clone(), bytes.map(|bytes| self.pictures.add(part, bytes.into())));
        }
        Ok(self.picture_numbers[part].map(|number| (number, *sampler)))
    }

    /// Gives `model` the materials and pictures.
    pub fn finish(self, model: &mut Model) -> Result<()> {
        self.context.reserve_geometry((self.finishes.len() * size_of::<Material>()) as u64)?;
        model.materials.extend(self.finishes.iter().map(|&finish| match finish {
            Finish::Plain(Color::NONE) => Material::default(),
            Finish::Plain(color) => {
                let base_color = color.linear().map(|channel| f32::from(channel) / 65535.0);
                let alpha_mode = if base_color[3] < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
                Material { colored: true, base_color, alpha_mode, ..Material::default() }
            }
            Finish::VertexColors => Material { colored: true, ..Material::default() },
            Finish::Picture(image, sampler, _) => Material {
                colored: true,
                base_color_texture: Some(Texture { sampler, ..Texture::new(image) }),
                ..Material::default()
            },
        }));
        self.pictures.decode_into(model, self.context)?;
        let backed = model.materials.iter_mut().zip(self.finishes).filter_map(|(material, finish)| match finish {
            Finish::Picture(_, _, backdrop) if backdrop != Color::NONE => {
                Some((material.base_color_texture.as_mut()?, backdrop))
            }
            _ => None,
        });
        for (texture, backdrop) in backed.take(MOST_BACKDROPS) {
            let image = &model.images[texture.image];
            self.context.reserve_geometry(image.rgba.len() as u64)?;
            let over = |&texel: &[u8; 4]| lay(backdrop, Color::new(texel), false).0.to_le_bytes();
            let rgba = image.rgba.as_chunks().0.iter().flat_map(over).collect();
            texture.image = model.images.len();
            model.images.push(Image { name: image.name.clone(), rgba, ..*image });
        }
        Ok(())
    }
}

/// Lays one colour over another, by its alpha or by multiplying.
fn lay(below: Color, above: Color, multiply: bool) -> Color {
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
