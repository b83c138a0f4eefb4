//! One model part: its resources, objects and build items. Vertices and triangles are parsed in parallel.

use std::collections::HashMap;

use glam::DAffine3;

use super::package::key;
use super::paint;
use super::properties::PropertyGroups;
use super::xml::{self, Tag};
use crate::context::Context;
use crate::error::{Result, ensure, invalid};
use crate::geometry::Positions;
use crate::input::ByteSource;
use crate::{Error, ErrorKind, limits};

/// Extensions that are read, or that leave the meshes as they are.
const EXTENSIONS: [&str; 5] = ["/production", "/material", "/slice", "/beamlattice", "/trianglesets"];
/// The settings with which Cura makes an object a helper: a support blocker, a support or a modifier.
const CURA_HELPERS: [&str; 4] = ["anti_overhang_mesh", "support_mesh", "infill_mesh", "cutting_mesh"];

/// A triangle's references to properties: a group, and an entry of it for each corner.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct TriangleProperties {
    pub group: Option<u32>,
    pub entries: [Option<u32>; 3],
    /// The filament that most of it was painted with in a slicer, from 1.
    pub filament: u32,
}

#[derive(Default)]
pub struct TriangleList {
    pub corners: Vec<u32>,
    /// The properties of each triangle; the list may stop early.
    pub triangle_properties: Vec<TriangleProperties>,
    /// The paint that subdivides triangles, each with its triangle's number.
    pub split_paint: Vec<(usize, Box<str>)>,
}

/// A component or a build item.
pub struct Reference {
    /// The key of the part that holds the object, if that is another.
    pub part: Option<String>,
    pub id: u32,
    pub transform: DAffine3,
}

#[derive(Default)]
pub struct Object {
    pub id: u32,
    pub name: String,
    pub properties: TriangleProperties,
    pub positions: Positions,
    pub triangles: TriangleList,
    pub beams: Vec<u32>,
    pub components: Vec<Reference>,
    /// Whether Cura's settings say that it is no printed part.
    pub is_helper: bool,
}

/// One XML part of the archive that holds a model.
#[derive(Default)]
pub struct ModelPart {
    pub millimetres: Option<f64>,
    pub objects: Vec<Object>,
    pub items: Vec<Reference>,
    pub groups: PropertyGroups,
    /// Whether a `<mesh>` is open. In a slice, or in another extension's list, a `vertex` is none of the mesh's.
    in_mesh: bool,
    in_object: bool,
    closed: bool,
}

enum ParsedItem {
    Vertices(Vec<[f64; 3]>),
    Triangles(TriangleList),
    Other(Tag<'static>),
}

fn parse(text: &str, offset: u64) -> Result<Vec<ParsedItem>> {
    let mut items = Vec::new();
    xml::tags(text, offset, |tag| {
        match (tag.name(), items.last_mut()) {
            ("vertex" | "triangle", _) if tag.closes => {}
            ("vertex", Some(ParsedItem::Vertices(points))) => points.push(vertex(&tag)?),
            ("vertex", _) => items.push(ParsedItem::Vertices(vec![vertex(&tag)?])),
            ("triangle", Some(ParsedItem::Triangles(triangles))) => triangles.push(&tag)?,
            ("triangle", _) => {
                let mut triangles = TriangleList::default();
                triangles.push(&tag)?;
                items.push(ParsedItem::Triangles(triangles));
            }
            _ => items.push(ParsedItem::Other(tag.into_owned())),
        }
        Ok(())
    })?;
    Ok(items)
}

fn vertex(tag: &Tag) -> Result<[f64; 3]> {
    let mut point = [f64::NAN; 3];
    for (name, value) in tag.attributes() {
        if let &[axis @ b'x'..=b'z'] = name.as_bytes() {
            point[usize::from(axis - b'x')] = xml::number(&value)?;
        }
    }
    Ok(point)
}

impl TriangleList {
    fn push(&mut self, tag: &Tag) -> Result<()> {
        let mut corners = [None; 3];
        let mut properties = TriangleProperties::default();
        for (name, value) in tag.attributes() {
            match *name.as_bytes() {
                [b'v', corner @ b'1'..=b'3'] => corners[usize::from(corner - b'1')] = Some(xml::index(&value)?),
                [b'p', corner @ b'1'..=b'3'] => {
                    properties.entries[usize::from(corner - b'1')] = xml::index(&value).ok()
                }
                [b'p', b'i', b'd'] => properties.group = xml::index(&value).ok(),
                _ if name == "paint_color" || name.ends_with("mmu_segmentation") => {
                    properties.filament = paint::main_filament(&value);
                    if paint::is_split(&value) {
                        self.split_paint.push((self.corners.len() / 3, value.into()));
                    }
                }
                _ => {}
            }
        }
        let [Some(a), Some(b), Some(c)] = corners else { return Err(invalid!("a triangle lacks `v1`, `v2` or `v3`")) };
        if properties != TriangleProperties::default() {
            self.triangle_properties.resize(self.corners.len() / 3, TriangleProperties::default());
            self.triangle_properties.push(properties);
        }
        self.corners.extend([a, b, c]);
        Ok(())
    }
}

impl Reference {
    fn new(tag: &Tag) -> Result<Self> {
        let numbers =
            tag.get("transform").unwrap_or_default().split_whitespace().map(xml::number).collect::<Result<Vec<_>>>()?;
        ensure!(matches!(numbers.len(), 0 | 12), "a transform has {} numbers, not 12", numbers.len());
        let transform = numbers.first_chunk().map(DAffine3::from_cols_array).unwrap_or_default();
        let part = tag.get("path").filter(|path| !path.is_empty()).map(|path| key(&path));
        Ok(Self { part, id: tag.required_index("objectid")?, transform })
    }
}

impl ModelPart {
    pub fn read(text: &str, context: &Context) -> Result<Self> {
        let source = ByteSource::Memory(text.as_bytes().into());
        let blocks = xml::blocks(text.as_bytes());
        let mut part = Self::default();
        let parse = |number: usize, _: &[u8]| {
            let block = &blocks[number];
            parse(&text[block.start as usize..block.end as usize], block.start)
        };
        let merge = |items: Vec<ParsedItem>| items.into_iter().try_for_each(|item| part.add(item, context));
        source.parse_blocks(&blocks, context, parse, merge).map_err(|error| source.locate(error))?;
        ensure!(part.closed, "it is truncated: it ends before </model>");
        Ok(part)
    }

    fn add(&mut self, item: ParsedItem, context: &Context) -> Result<()> {
        match (item, self.objects.last_mut().filter(|_| self.in_mesh)) {
            (ParsedItem::Vertices(points), Some(object)) => {
                context.reserve(12 * points.len() as u64)?;
                object.positions.extend(&points)
            }
            (ParsedItem::Triangles(more), Some(Object { triangles, .. })) => {
                context.reserve((4 * more.corners.len() + size_of_val(&more.triangle_properties[..])) as u64)?;
                if !more.triangle_properties.is_empty() {
                    triangles.triangle_properties.resize(triangles.corners.len() / 3, TriangleProperties::default());
                    triangles.triangle_properties.extend(more.triangle_properties);
                }
                context.reserve(more.split_paint.iter().map(|(_, digits)| 24 + digits.len() as u64).sum())?;
                let first = triangles.corners.len() / 3;
                triangles.split_paint.extend(more.split_paint.into_iter().map(|(at, digits)| (first + at, digits)));
                triangles.corners.extend(more.corners);
                limits::check(triangles.corners.len() as u64, limits::INDICES, "indices")
            }
            (ParsedItem::Other(tag), _) => self.tag(&tag, context).map_err(|error| error.at_offset(tag.offset)),
            _ => Ok(()),
        }
    }

    fn tag(&mut self, tag: &Tag, context: &Context) -> Result<()> {
        match (tag.name(), self.objects.last_mut()) {
            ("model", _) if tag.closes => self.closed = true,
            ("mesh", _) => self.in_mesh = !tag.closes,
            ("object", _) if tag.closes => self.in_object = false,
            _ if tag.closes => {}
            ("model", _) => self.millimetres = model(tag)?,
            ("object", _) => {
                context.reserve_geometry(1024)?;
                self.in_object = true;
                let properties =
                    TriangleProperties { group: tag.index("pid")?, entries: [tag.index("pindex")?; 3], filament: 0 };
                let name = tag.get("name").unwrap_or_default();
                self.objects.push(Object { id: tag.required_index("id")?, name, properties, ..Object::default() });
            }
            ("component", Some(object)) => {
                object.components.push(context.reserve_geometry(384).and(Reference::new(tag))?)
            }
            ("item", _) => self.items.push(context.reserve_geometry(384).and(Reference::new(tag))?),
            ("metadata" | "setting", Some(object)) if self.in_object => {
                let name = tag.get("name").or(tag.get("key")).unwrap_or_default();
                let is_on = tag.word().eq_ignore_ascii_case("true") || tag.word() == "1";
                object.is_helper |= is_on && name.rsplit(':').next().is_some_and(|name| CURA_HELPERS.contains(&name));
            }
            ("beam", Some(object)) => {
                object.beams.extend([tag.required_index("v1")?, tag.required_index("v2")?]);
                context.warn("the beams of a lattice are drawn as lines");
            }
            _ => self.groups.tag(tag, context)?,
        }
        Ok(())
    }
}

/// Checks the required extensions, and returns the unit in millimetres.
fn model(tag: &Tag) -> Result<Option<f64>> {
    let spaces: HashMap<_, _> =
        tag.attributes().filter_map(|(name, value)| Some((name.strip_prefix("xmlns:")?, value))).collect();
    for prefix in tag.get("requiredextensions").unwrap_or_default().split_whitespace() {
        if let Some(space) = spaces.get(prefix).filter(|space| !EXTENSIONS.iter().any(|known| space.contains(known))) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!("it requires the extension {space}, which is not read"),
            ));
        }
    }
    let millimetres = |unit: String| match unit.trim().to_lowercase().replace("tre", "ter").trim_end_matches('s') {
        "micron" => Ok(0.001),
        "millimeter" | "mm" | "" => Ok(1.0),
        "centimeter" => Ok(10.0),
        "inch" | "inche" => Ok(25.4),
        "foot" | "feet" => Ok(304.8),
        "meter" => Ok(1000.0),
        _ => Err(invalid!("`{unit}` is not a unit of 3MF; use micron, millimeter, centimeter, inch, foot or meter")),
    };
    tag.get("unit").map(millimetres).transpose()
}
