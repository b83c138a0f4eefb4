//! One block of an OBJ file, parsed without knowing what came before it.

use crate::Topology;
use crate::error::Result;
use crate::geometry::{Color, Corner, Faces};
use crate::input::{Cursor, decode, parse_number};

pub const POSITION: usize = 0;
pub const UV: usize = 1;
pub const NORMAL: usize = 2;
/// Marks an index that counts from the end of its list. The other bits hold its distance from the start of the block,
/// plus [`BIAS`].
pub const RELATIVE: u32 = 1 << 31;
pub const BIAS: u32 = (1 << 31) - (1 << 24);
/// Stands for a channel that a vertex does not have. Some writers give it to all three, to say the same.
pub const NO_COLOR: f32 = -1.0;

/// A line that changes the object, material or topology of the primitives after it, or names a library.
pub enum StateChange {
    Object(String),
    Group(String),
    Material(String),
    Library(String),
    Topology(Topology),
}

/// An index as written, how far it reaches, and where in the file it stands.
#[derive(Clone, Copy, Default)]
pub struct IndexReach {
    pub distance: i64,
    pub written: i64,
    pub offset: u64,
}

#[derive(Default)]
pub struct ObjBlock {
    pub points: Vec<[f64; 3]>,
    /// The vertices' colours as written, out of 1 or of 255. [`NO_COLOR`] for a vertex without one; the list may
    /// stop early.
    pub colors: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    pub faces: Faces,
    /// The statements, each after the number of the block's corners that precede it.
    pub statements: Vec<(usize, StateChange)>,
    /// The smoothing groups, each after the number of the block's corners that precede it. 0 is `off`.
    pub smoothing: Vec<(usize, u32)>,
    /// The lines that belong in a material library.
    pub material_lines: String,
    /// For each list, the highest positive index.
    pub ahead: [IndexReach; 3],
    /// For each list, the relative index that reaches furthest before the block.
    pub behind: [IndexReach; 3],
    pub has_relative: bool,
    pub has_free_form: bool,
    pub has_short_faces: bool,
    /// ZBrush's vertex colours, which follow the vertices as comments.
    pub polypaint: Vec<Color>,
    topology: Option<Topology>,
}

pub fn parse(mut cursor: Cursor) -> Result<ObjBlock> {
    let mut block = ObjBlock::default();
    let mut corners = Vec::new();
    while !cursor.rest().is_empty() {
        let keyword = match *cursor.rest() {
            [letter @ (b'v' | b'f'), b' ', ..] => {
                cursor.advance(2);
                [letter, 0]
            }
            _ => block.keyword(&mut cursor),
        };
        match &keyword {
            b"v\0" => block.vertex(&mut cursor)?,
            b"vn" => block.normals.push(cursor.point()?.map(|value| value as f32)),
            b"vt" => {
                let u = cursor.number()?;
                let v = if cursor.has_word() { cursor.number()? } else { 0.0 };
                block.uvs.push([u as f32, (1.0 - v) as f32]);
            }
            b"f\0" | b"fo" => {
                block.corners(&mut cursor, Topology::Triangles, &mut corners)?;
                block.has_short_faces |= corners.len() < 3;
                block.faces.push_face(&corners);
            }
            b"l\0" => {
                block.corners(&mut cursor, Topology::Lines, &mut corners)?;
                corners.windows(2).flatten().for_each(|&corner| block.faces.push(corner));
            }
            b"p\0" => {
                block.corners(&mut cursor, Topology::Points, &mut corners)?;
                corners.iter().for_each(|&corner| block.faces.push(corner));
            }
            b"s\0" => block.smoothing.push((block.faces.len(), smoothing_group(cursor.word()))),
            b"d\0" => block.keep_material_line(b"d", &mut cursor),
            b"kd" | b"ke" | b"ns" | b"pr" | b"pm" | b"tr" => block.keep_material_line(&keyword, &mut cursor),
            _ => {}
        }
        cursor.skip_line();
    }
    Ok(block)
}

impl ObjBlock {
    /// Reads a keyword. One of geometry is returned in lower case; the others are dealt with here.
    fn keyword(&mut self, cursor: &mut Cursor) -> [u8; 2] {
        let word = cursor.word();
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        let statement = match *word {
            [] => {
                if let Some(digits) = cursor.clone().line().strip_prefix(b"#MRGB ") {
                    let value = |digits: &[u8; 8]| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
                    let colors = digits.trim_ascii().as_chunks().0.iter().filter_map(value).map(u32::to_be_bytes);
                    self.polypaint.extend(colors.map(|[_, red, green, blue]| Color::new([red, green, blue, 255])));
                }
                return [0; 2];
            }
            [b'o' | b'O'] => StateChange::Object(cursor.name()),
            [b'g' | b'G'] => StateChange::Group(cursor.name()),
            [letter] => return [letter.to_ascii_lowercase(), 0],
            [first, second] => return [first, second].map(|letter| letter.to_ascii_lowercase()),
            _ if is("usemtl") => StateChange::Material(cursor.name()),
            _ if is("mtllib") => StateChange::Library(cursor.name()),
            _ => {
                self.has_free_form |= is("surf") || is("curv");
                if is("newmtl") || is("norm") || word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"map_"))
                {
                    self.keep_material_line(word, cursor);
                }
                return [0; 2];
            }
        };
        self.statements.push((self.faces.len(), statement));
        [0; 2]
    }

    #[cold]
    fn keep_material_line(&mut self, keyword: &[u8], cursor: &mut Cursor) {
        self.material_lines += &format!("{} {}\n", decode(keyword), cursor.name());
    }

    #[inline]
    fn vertex(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.points.push(cursor.point()?);
        let mut more = [NO_COLOR; 4];
        let mut count = 0;
        while count < 4 && cursor.has_word() {
            more[count] = cursor.number()? as f32;
            count += 1;
        }
        // One more number is a weight, which only curves use.
        if count >= 3 {
            self.colors.resize(self.points.len() - 1, [NO_COLOR; 4]);
            self.colors.push(more);
        }
        Ok(())
    }

    #[inline]
    fn corners(&mut self, cursor: &mut Cursor, topology: Topology, corners: &mut Vec<Corner>) -> Result<()> {
        if self.topology.replace(topology) != Some(topology) {
            self.statements.push((self.faces.len(), StateChange::Topology(topology)));
        }
        corners.clear();
        // Plain positive indices, which most large files have, take a loop of their own.
        let mut ahead = cursor.clone();
        let mut highest = 0;
        while let Some(index @ 1..0x8000_0000) = ahead.digits()
            && let [end @ (b' ' | b'\n' | b'\r'), ..] = *ahead.rest()
        {
            corners.push(Corner::at(index as u32 - 1));
            highest = highest.max(index as i64);
            if end != b' ' {
                if highest > self.ahead[POSITION].distance {
                    self.ahead[POSITION] = IndexReach { distance: highest, written: highest, offset: ahead.offset() };
                }
                *cursor = ahead;
                return Ok(());
            }
            ahead.advance(1);
        }
        corners.clear();
        while cursor.has_word() {
            let start = cursor.clone();
            let position = self.index(cursor, POSITION, self.points.len());
            if position == 0 {
                return Err(bad_corner(start));
            }
            let mut corner = Corner::at(position - 1);
            if let [b'/', ..] = cursor.rest() {
                cursor.advance(1);
                corner.uv = self.index(cursor, UV, self.uvs.len());
                if let [b'/', ..] = cursor.rest() {
                    cursor.advance(1);
                    corner.normal = self.index(cursor, NORMAL, self.normals.len());
                }
            }
            if cursor.rest().first().is_some_and(|&byte| byte > b' ') && !skip_tail(cursor) {
                return Err(bad_corner(start));
            }
            corners.push(corner);
        }
        Ok(())
    }

    /// An index from 1, perhaps marked as [`RELATIVE`]; 0 if there is none.
    #[inline(always)]
    fn index(&mut self, cursor: &mut Cursor, list: usize, length: usize) -> u32 {
        let sign = cursor.rest().first().copied();
        if matches!(sign, Some(b'-' | b'+')) {
            cursor.advance(1);
        }
        let value = cursor.digits().unwrap_or(0) as i64;
        if sign == Some(b'-') && value > 0 {
            let distance = value - length as i64;
            if distance > self.behind[list].distance {
                self.behind[list] = IndexReach { distance, written: -value, offset: cursor.offset() };
            }
            self.has_relative = true;
            return RELATIVE | (i64::from(BIAS) + 1 - distance).clamp(1, i64::from(!RELATIVE)) as u32;
        }
        if value > self.ahead[list].distance {
            self.ahead[list] = IndexReach { distance: value, written: value, offset: cursor.offset() };
        }
        value.min(i64::from(!RELATIVE)) as u32
    }
}

/// The group that the word after `s` names. Besides numbers and `off`, some writers say `on`.
fn smoothing_group(word: &[u8]) -> u32 {
    match parse_number(word) {
        // 3ds Max writes a mask of 32 bits, which may come out negative.
        Some(number) => number as i64 as u32,
        None => word.eq_ignore_ascii_case(b"on").into(),
    }
}

/// Skips what may follow an index without a blank, and tells whether the word ends there.
#[cold]
fn skip_tail(cursor: &mut Cursor) -> bool {
    if let [b'.' | b',', rest @ ..] = cursor.rest() {
        cursor.advance(1 + rest.iter().take_while(|&&byte| byte == b'0').count());
    }
    let before = cursor.offset();
    !cursor.has_word() || cursor.offset() > before
}

#[cold]
fn bad_corner(mut cursor: Cursor) -> crate::Error {
    let word = cursor.word();
    let cause = if word.starts_with(b"0") { "; indices count from 1" } else { "" };
    cursor.error(format_args!("{} is not a vertex index{cause}", crate::input::quote(word)))
}
