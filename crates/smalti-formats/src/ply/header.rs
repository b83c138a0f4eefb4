//! The header: which elements follow, and what each of their properties means here.

use crate::error::{Result, ensure, invalid};
use crate::input::{Cursor, decode, quote};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlyEncoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PlyScalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl PlyScalar {
    fn parse(word: &[u8]) -> Option<Self> {
        Some(match &word.to_ascii_lowercase()[..] {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" | b"byte" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => return None,
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// Places in a record's array of numbers.
pub mod slot {
    pub const X: usize = 0;
    pub const NORMAL: usize = 3;
    pub const UV: usize = 6;
    pub const RED: usize = 8;
    pub const ALPHA: usize = 11;
    pub const TEXTURE: usize = 12;
    pub const ENDS: usize = 13;
    /// The constant term of a Gaussian splat's colour.
    pub const SPLAT: usize = 15;
    /// The strength of a scanner's return.
    pub const INTENSITY: usize = 18;
    /// The logit of a splat's opacity.
    pub const OPACITY: usize = 19;
    pub const UNUSED: usize = 20;
    pub const COUNT: usize = 21;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PropertyRole {
    Number(usize),
    Indices,
    Uvs,
    UnusedList,
}

pub struct Property {
    /// The type of a list's length; `None` if the property is one number.
    pub length: Option<PlyScalar>,
    pub scalar: PlyScalar,
    pub role: PropertyRole,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ElementKind {
    Vertex,
    Face,
    Strips,
    Edge,
    Other,
}

pub struct PlyElement {
    pub name: String,
    pub kind: ElementKind,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl PlyElement {
    fn has_indices(&self) -> bool {
        self.properties.iter().any(|property| property.role == PropertyRole::Indices)
    }

    pub fn scalar(&self, slot: usize) -> Option<PlyScalar> {
        self.properties
            .iter()
            .find(|property| property.role == PropertyRole::Number(slot))
            .map(|property| property.scalar)
    }
}

pub struct PlyHeader {
    pub encoding: PlyEncoding,
    /// The elements that have records and properties.
    pub elements: Vec<PlyElement>,
    pub textures: Vec<String>,
    pub vertices: u64,
    /// The header's length in bytes, which is where the records start.
    pub length: u64,
    /// Lines that may be damaged declarations.
    pub warnings: Vec<String>,
}

fn role(name: &str, list: bool) -> PropertyRole {
    if list {
        return match name {
            "vertex_indices" | "vertex_index" | "vertex_ids" | "vertices" | "indices" => PropertyRole::Indices,
            "texcoord" | "texcoords" => PropertyRole::Uvs,
            _ => PropertyRole::UnusedList,
        };
    }
    const NAMES: [&[&str]; slot::UNUSED] = [
        &["x"],
        &["y"],
        &["z"],
        &["nx", "normal_x"],
        &["ny", "normal_y"],
        &["nz", "normal_z"],
        &["s", "u", "texture_u", "texture_s"],
        &["t", "v", "texture_v", "texture_t"],
        &["red", "r", "diffuse_red"],
        &["green", "g", "diffuse_green"],
        &["blue", "b", "diffuse_blue"],
        &["alpha", "a", "diffuse_alpha"],
        &["texnumber"],
        &["vertex1"],
        &["vertex2"],
        &["f_dc_0"],
        &["f_dc_1"],
        &["f_dc_2"],
        &["intensity", "scalar_intensity", "reflectance", "scalar_reflectance", "reflectivity", "scalar_reflectivity"],
        &["opacity"],
    ];
    PropertyRole::Number(NAMES.iter().position(|names| names.contains(&name)).unwrap_or(slot::UNUSED))
}

fn property(cursor: &mut Cursor) -> Result<Property> {
    const TYPES: &str = "the types are char, uchar, short, ushort, int, uint, float and double";
    let scalar = |cursor: &mut Cursor| {
        let word = cursor.word();
        PlyScalar::parse(word)
            .ok_or_else(|| cursor.error(format_args!("{} is not a type of PLY; {TYPES}", quote(word))))
    };
    let list = cursor.clone().word().eq_ignore_ascii_case(b"list");
    let length = if list {
        cursor.word();
        Some(scalar(cursor)?)
    } else {
        None
    };
    Ok(Property { length, scalar: scalar(cursor)?, role: role(&cursor.name().to_lowercase(), list) })
}

fn element(cursor: &mut Cursor) -> Result<PlyElement> {
    let name = decode(cursor.word()).to_lowercase();
    let kind = match &name[..] {
        "vertex" | "vertices" => ElementKind::Vertex,
        "face" | "faces" | "polygon" => ElementKind::Face,
        "tristrips" => ElementKind::Strips,
        "edge" => ElementKind::Edge,
        _ => ElementKind::Other,
    };
    let count = cursor.count()?;
    Ok(PlyElement { name, kind, count, properties: Vec::new() })
}

pub fn parse(head: &[u8]) -> Result<PlyHeader> {
    let mut cursor = Cursor::new(head, 0);
    let mut encoding = None;
    let mut elements = Vec::<PlyElement>::new();
    let mut textures = Vec::new();
    let mut warnings = Vec::new();
    loop {
        ensure!(cursor.find_content(), "the header ends without `end_header`; the file is truncated");
        if cursor.rest().get(..10).is_some_and(|word| word.eq_ignore_ascii_case(b"end_header")) {
            break;
        }
        let mut line = cursor.clone();
        match &cursor.word().to_ascii_lowercase()[..] {
            b"format" => {
                encoding = Some(match &cursor.word().to_ascii_lowercase()[..] {
                    b"ascii" => PlyEncoding::Text,
                    b"binary_little_endian" => PlyEncoding::LittleEndian,
                    b"binary_big_endian" => PlyEncoding::BigEndian,
                    other => {
                        let formats = "the formats are ascii, binary_little_endian and binary_big_endian";
                        return Err(cursor.error(format_args!("{} is not a format of PLY; {formats}", quote(other))));
                    }
                });
            }
            b"element" => elements.push(element(&mut cursor)?),
            b"property" => match elements.last_mut() {
                Some(element) => element.properties.push(property(&mut cursor)?),
                None => return Err(cursor.error("a property comes before any element")),
            },
            b"comment" if cursor.word().eq_ignore_ascii_case(b"texturefile") => textures.push(cursor.name()),
            b"ply" | b"comment" | b"obj_info" => {}
            // Blender, for one, has written lines that lack the word `comment`.
            _ => {
                warnings.push(format!("the header's line {} has no keyword of PLY, and is skipped", quote(line.line())))
            }
        }
        cursor.skip_line();
    }
    let encoding = encoding.ok_or_else(|| invalid!("the header has no `format` line"))?;
    let length = data_start(head, cursor.offset() as usize + 10) as u64;
    // An element that is drawn stays even without properties, so that their lack is reported.
    elements.retain(|element| {
        element.count > 0
            && !(element.properties.is_empty() && matches!(element.kind, ElementKind::Edge | ElementKind::Other))
    });
    let vertices = check(&mut elements)?;
    if elements.iter().any(|element| matches!(element.kind, ElementKind::Face | ElementKind::Strips)) {
        // A surface shows its form by itself, and stays on the fast path.
        for property in elements.iter_mut().flat_map(|element| &mut element.properties) {
            if property.role == PropertyRole::Number(slot::INTENSITY) {
                property.role = PropertyRole::Number(slot::UNUSED);
            }
        }
    } else {
        for PlyElement { name, .. } in elements.iter().filter(|element| element.has_indices()) {
            warnings.push(format!("the header has no element `face`; the vertex indices of `{name}` are not drawn"));
        }
    }
    Ok(PlyHeader { encoding, vertices, elements, textures, length, warnings })
}

/// Binary data may start with any byte, so just one line end is taken, of the kind that the line before has.
fn data_start(head: &[u8], keyword_end: usize) -> usize {
    let at = keyword_end + head[keyword_end..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    let lone_returns = head[..keyword_end - 10].ends_with(b"\r");
    match head[at..] {
        [b'\r', b'\n', ..] if !lone_returns => at + 2,
        [b'\r' | b'\n', ..] => at + 1,
        _ => keyword_end,
    }
}

/// Makes sure that the elements have what they need, and returns the number of vertices.
fn check(elements: &mut [PlyElement]) -> Result<u64> {
    let mut vertices = None;
    for element in elements {
        match element.kind {
            ElementKind::Vertex => {
                ensure!(vertices.replace(element.count).is_none(), "there are two elements of vertices");
                ensure!(
                    (0..2).all(|axis| element.scalar(axis).is_some()),
                    "the vertices have no `x` and `y` properties"
                );
            }
            ElementKind::Face | ElementKind::Strips if !element.has_indices() => {
                let list = element.properties.iter_mut().find(|property| property.role == PropertyRole::UnusedList);
                list.ok_or_else(|| invalid!("the faces have no `vertex_indices` list"))?.role = PropertyRole::Indices;
            }
            ElementKind::Edge if (0..2).any(|end| element.scalar(slot::ENDS + end).is_none()) => {
                element.kind = ElementKind::Other
            }
            _ => {}
        }
    }
    Ok(vertices.unwrap_or(0))
}
