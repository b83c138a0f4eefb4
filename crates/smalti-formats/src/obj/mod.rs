//! Wavefront OBJ. Blocks are parsed in parallel and then joined in order, which is when indices get their meaning.

mod materials;
mod mtl;
mod parse;

use std::collections::HashMap;
use std::sync::Arc;

use parse::{BIAS, IndexReach, NO_COLOR, NORMAL, ObjBlock, POSITION, RELATIVE, StateChange, UV};

use crate::context::Context;
use crate::error::{Result, invalid};
use crate::geometry::{Color, MeshKey, PolygonSoup};
use crate::input::{ByteSource, Cursor};
use crate::{Model, Topology};

/// Numbers names in order of first use.
#[derive(Default)]
struct NameTable {
    list: Vec<Arc<str>>,
    numbers: HashMap<Arc<str>, usize>,
}

impl NameTable {
    fn number(&mut self, name: &str) -> usize {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.list.push(name.into());
            self.numbers.insert(name.into(), self.list.len() - 1);
            self.list.len() - 1
        })
    }
}

#[derive(Default)]
struct ObjBuilder {
    soup: PolygonSoup,
    mesh_key: MeshKey,
    parts: Vec<Arc<str>>,
    /// The current object's name, and its parts by the names of their groups.
    object: Arc<str>,
    groups: HashMap<String, u32>,
    materials: NameTable,
    libraries: NameTable,
    /// Materials that the file defines itself, as the text of a library.
    material_lines: String,
    /// Each smoothing group, with the corner from which it holds.
    smoothing: Vec<(usize, u32)>,
    colors: Vec<[f32; 4]>,
    polypaint: Vec<Color>,
    highest: [IndexReach; 3],
}

pub fn read(source: &ByteSource, name: &str, context: &Context) -> Result<Model> {
    let blocks = source.line_blocks(0)?;
    let mut file = ObjBuilder { parts: vec![Arc::default()], ..ObjBuilder::default() };
    file.materials.number("");
    let parse = |number: usize, bytes: &[u8]| parse::parse(Cursor::new(bytes, blocks[number].start));
    source.parse_blocks(&blocks, context, parse, |block| file.append(block, context))?;
    file.check_indices(context)?;

    let ObjBuilder { mut soup, colors, polypaint, .. } = file;
    soup.colors = if polypaint.len() == soup.positions.len() { polypaint } else { vertex_colors(colors) };
    if soup.faces.len() == 0 {
        soup.add_points(context)?;
    } else {
        // Only a point cloud pairs these with its vertices without saying so.
        soup.uvs.truncate(if soup.faces.uvs.is_empty() { 0 } else { usize::MAX });
        soup.normals.truncate(if soup.faces.normals.is_empty() { 0 } else { usize::MAX });
    }
    let has_smoothing = !file.smoothing.is_empty();
    if has_smoothing {
        soup.smooth_groups(&file.smoothing, context)?;
    }
    let mut model = Model::default();
    soup.place(&mut model, &file.parts, context)?;
    // Where the file says which faces are smooth, the others are flat.
    for mesh in &mut model.meshes {
        mesh.flat = has_smoothing && mesh.topology == Topology::Triangles && mesh.normals.is_none();
    }
    let libraries =
        mtl::Libraries::read(&file.material_lines, &file.libraries.list, &file.materials.list, name, context)?;
    materials::add(&mut model, &file.materials.list, &libraries, context)?;
    Ok(model)
}

/// A channel below 2 is a fraction, even if rounding has taken it outside 0 to 1; then it is clamped.
fn vertex_colors(written: Vec<[f32; 4]>) -> Vec<Color> {
    let full = if written.iter().any(|color| color[..3].iter().any(|&channel| channel >= 2.0)) { 255.0 } else { 1.0 };
    let color = |[red, green, blue, alpha]: [f32; 4]| {
        let alpha = match alpha {
            ..=NO_COLOR => 1.0,
            2.0.. => alpha / 255.0,
            _ => alpha,
        };
        let fractions = [red / full, green / full, blue / full, alpha].map(f64::from);
        if red.max(green).max(blue) <= NO_COLOR { Color::NONE } else { Color::from_fractions(fractions) }
    };
    written.into_iter().map(color).collect()
}

impl ObjBuilder {
    fn append(&mut self, mut block: ObjBlock, context: &Context) -> Result<()> {
        let vertex_bytes =
            12 * (block.points.len() + block.normals.len()) + 8 * block.uvs.len() + 20 * block.colors.len();
        let statement_bytes = 64 * block.statements.len() + 16 * block.smoothing.len() + block.material_lines.len();
        context.reserve((vertex_bytes + statement_bytes) as u64 + block.faces.bytes())?;
        let before = [self.soup.positions.len(), self.soup.uvs.len(), self.soup.normals.len()];
        let IndexReach { distance, written, offset } = block.behind[POSITION];
        if distance > before[POSITION] as i64 {
            return Err(invalid!("vertex index {written} reaches back before the first vertex").at_offset(offset));
        }
        if block.has_relative {
            let lists = [&mut block.faces.positions, &mut block.faces.uvs, &mut block.faces.normals];
            for (index, before) in lists.into_iter().zip(before).flat_map(|(l, b)| l.iter_mut().map(move |i| (i, b))) {
                if *index & RELATIVE != 0 {
                    *index = (i64::from(*index & !RELATIVE) - i64::from(BIAS) + before as i64).max(0) as u32;
                }
            }
        }
        for (highest, reach) in self.highest.iter_mut().zip(block.ahead) {
            if reach.distance > highest.distance {
                *highest = reach;
            }
        }
        for (corner, statement) in block.statements {
            self.apply(statement);
            let start = self.soup.faces.len() + corner;
            self.soup.mesh_keys.pop_if(|(previous, _)| *previous == start);
            self.soup.mesh_keys.push((start, self.mesh_key));
        }
        self.smoothing.extend(block.smoothing.iter().map(|&(corner, group)| (self.soup.faces.len() + corner, group)));
        self.material_lines += &block.material_lines;
        if !block.colors.is_empty() {
            self.colors.resize(before[POSITION], [NO_COLOR; 4]);
            self.colors.extend(block.colors);
        }
        if block.has_free_form {
            context.warn("free-form curves and surfaces are not drawn; export the model as polygons");
        }
        if block.has_short_faces {
            context.warn("faces of fewer than three corners are left out");
        }
        self.polypaint.extend(block.polypaint);
        self.soup.positions.extend(&block.points)?;
        self.soup.uvs.extend(block.uvs);
        self.soup.normals.extend(block.normals);
        self.soup.faces.append(&block.faces)
    }

    fn apply(&mut self, statement: StateChange) {
        match statement {
            StateChange::Object(name) => {
                self.object = name.into();
                self.groups = HashMap::new();
                self.apply(StateChange::Group(String::new()));
            }
            StateChange::Group(name) => {
                self.mesh_key.part = *self.groups.entry(name).or_insert_with_key(|name| {
                    self.parts.push(if name.is_empty() { self.object.clone() } else { name.as_str().into() });
                    self.parts.len() as u32 - 1
                });
            }
            StateChange::Material(name) => self.mesh_key.material = self.materials.number(&name),
            StateChange::Library(names) => drop(self.libraries.number(&names)),
            StateChange::Topology(topology) => self.mesh_key.topology = topology,
        }
    }

    /// An index may refer to a later line, so its range is known only at the end.
    fn check_indices(&self, context: &Context) -> Result<()> {
        let IndexReach { written, offset, .. } = self.highest[POSITION];
        let count = self.soup.positions.len();
        if written > count as i64 {
            return Err(
                invalid!("vertex index {written} is out of range; there are {count} vertices").at_offset(offset)
            );
        }
        for (list, count, what) in
            [(UV, self.soup.uvs.len(), "texture coordinates"), (NORMAL, self.soup.normals.len(), "normals")]
        {
            if self.highest[list].written > count as i64 {
                context.warn(format_args!("faces refer to {what} that the file does not have; drawing without those"));
            }
        }
        Ok(())
    }
}
