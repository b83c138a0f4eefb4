//! Tells the format by content; the name only decides what is left open. What is no model is named for what it is.

use memchr::memmem;

use crate::context::Context;
use crate::error::{Result, invalid};
use crate::input::{ByteSource, Cursor, to_utf8, without_mark};
use crate::{Error, ErrorKind, Format, off, stl};

const HEAD_BYTES: u64 = 64 << 10;
pub const SUPPORTED: &str = "STL, OBJ, PLY, OFF, 3MF, CSF, glTF and GLB are read";

/// The magic numbers of files that are often mistaken for a supported model, and what to call each in a message.
const OTHER_FORMATS: [(&[u8], &str); 17] = [
    (b"Kaydara FBX", "an FBX file"),
    (b"; FBX", "an FBX file"),
    (b"BLENDER", "a Blender file"),
    (b"PXR-USDC", "a USD file"),
    (b"#usda", "a USD file"),
    (b"#VRML", "a VRML file"),
    (b"DRACO", "a bare Draco stream"),
    (b"3D Geometry File Format", "a Rhino file"),
    (b"LASF", "a LAS point cloud"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"\xfd7zXZ", "packed with xz"),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard"),
    (b"\0\x05\x16\x07", "the attribute file that macOS writes beside a model"),
];

/// The format, and the source with wide text turned into UTF-8.
pub fn format<'a>(mut source: ByteSource<'a>, name: &str, context: &Context) -> Result<(Format, ByteSource<'a>)> {
    let head = source.read(0..HEAD_BYTES)?.into_owned();
    match head[..] {
        _ if stl::count_matches(&head, source.len()) => return Ok((Format::Stl, source)),
        [b'g', b'l', b'T', b'F', _, 0, 0, 0, ..] => return Ok((Format::Gltf, source)),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Ok((Format::ThreeMf, source)),
        [0xf3, 0x86, 0x6a, 0x5d, ..] => return Ok((Format::Csf, source)),
        _ => {}
    }
    if to_utf8(&head).is_some() {
        context.reserve(source.len())?;
        let text = to_utf8(&source.whole(context)?).unwrap_or_default();
        source = ByteSource::Memory(text.into());
    }
    let format = by_head(&source.read(0..HEAD_BYTES)?, source.len(), name)?;
    Ok((format, source))
}

fn by_head(head: &[u8], length: u64, name: &str) -> Result<Format> {
    let text = without_mark(head).trim_ascii_start();
    if text.is_empty() && length <= HEAD_BYTES {
        return Err(invalid!("the file is empty"));
    }
    let lower = text.to_ascii_lowercase();
    let has = |part: &str| memmem::find(&lower, part.as_bytes()).is_some();
    let unsupported = |what: &str| Error::new(ErrorKind::Unsupported, format_args!("it is {what}; {SUPPORTED}"));
    let mut cursor = Cursor::new(&lower, 0);
    cursor.find_content();
    let first = cursor.word();
    if first == b"ply" && has("format") {
        return Ok(Format::Ply);
    }
    if let Some((_, what)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(unsupported(what));
    }
    let name = name.to_ascii_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension);
    let binary = is_binary(head);
    if binary && (extension == "stl" || first.starts_with(b"solid") || stl::looks_binary(head, length)) {
        // Text may be padded with zeros.
        return Ok(Format::Stl);
    }
    match first {
        _ if lower.starts_with(b"version https://git-lfs") => {
            return Err(invalid!("it is a Git LFS pointer, not the model; fetch that with `git lfs pull`"));
        }
        _ if first.starts_with(b"iso-10303-21") => return Ok(Format::Step),
        [b'<', ..] if has("<html") || has("<!doctype html") || has("<body") => {
            return Err(invalid!("it is a web page (HTML), not a model; the download may have needed a login"));
        }
        [b'<', ..] if has("<collada") => return Err(unsupported("a COLLADA file")),
        [b'<', ..] => return Err(unsupported("an XML document")),
        [b'{', ..] => return Ok(Format::Gltf),
        _ if first.starts_with(b"solid") || first == b"facet" => return Ok(Format::Stl),
        _ if off::is_keyword(first) => return Ok(Format::Off),
        _ => {}
    }
    let mut lines = Cursor::new(&lower, 0);
    while !binary && lines.find_content() {
        match lines.word() {
            b"v" | b"vn" | b"vt" | b"mtllib" => return Ok(Format::Obj),
            b"facet" => return Ok(Format::Stl),
            // A model may define its materials itself, before its vertices.
            b"newmtl" if extension != "obj" && !has("\nv ") && !has("\nv\t") && !has("\rv ") => {
                return Err(unsupported("a material library (MTL), not its OBJ model"));
            }
            _ => lines.skip_line(),
        }
    }
    match extension {
        "obj" if !binary => Ok(Format::Obj),
        "off" if !binary => Ok(Format::Off),
        "stl" => Ok(Format::Stl),
        "obj" | "off" | "ply" | "3mf" | "csf" | "gltf" | "glb" => {
            Err(invalid!("it does not start as a .{extension} file does, nor as any other model; {SUPPORTED}"))
        }
        _ => Err(unsupported("in no known format")),
    }
}

/// Whether the start of a file has bytes that text does not, leaving aside zeros that pad its end or a name.
pub fn is_binary(head: &[u8]) -> bool {
    let head = &head[..head.len().min(1024)];
    let odd = |byte: &u8| matches!(byte, 0..9 | 14..=25 | 27..32);
    let end = head.iter().rposition(|byte| !odd(byte)).map_or(0, |last| last + 1);
    let lines = memchr::memchr2_iter(b'\n', b'\r', &head[..end]).count() > 2;
    head[..if lines { end } else { head.len() }].iter().filter(|byte| odd(byte)).count() > 2
}
