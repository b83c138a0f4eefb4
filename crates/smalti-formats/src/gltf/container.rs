//! From a GLB or a JSON text to the document and its binary chunk.

use std::fmt::Display;

use serde_json::Value;

use super::json::{Document, text};
use crate::context::Context;
use crate::error::{Result, ensure, invalid};
use crate::input::{decode, without_mark};
use crate::{Error, ErrorKind};

/// The extensions that are supported.
const SUPPORTED: [&str; 23] = [
    "CESIUM_RTC",
    "EXT_mesh_gpu_instancing",
    "EXT_mesh_primitive_restart",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_volume",
    "KHR_mesh_primitive_restart",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];
/// Starts of the names of extensions that change the look and never the shape.
const COSMETIC: [&str; 6] =
    ["KHR_materials_", "KHR_xmp", "KHR_techniques_webgl", "EXT_lights_", "EXT_texture_", "MSFT_texture_"];

pub fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<(Document, Option<&'a [u8]>)> {
    let (json, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
    context.reserve(4 * json.len() as u64)?;
    let document = parse(decode(without_mark(json)).trim_end_matches(['\0', '\x1a', ' ', '\r', '\n']), context)?;
    let drawable = !document.meshes.is_empty();
    ensure!(document.asset.is_object() || drawable, "it is JSON, but not glTF: there is no `asset`");
    check_version(&document.asset)?;
    for name in document.extensions_required.iter().filter(|name| !SUPPORTED.contains(&name.as_str())) {
        if !COSMETIC.iter().any(|start| name.starts_with(start)) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!("it requires the extension {name}, which is not read"),
            ));
        }
        context.warn(format_args!("drawing without the required extension {name}"));
    }
    Ok((document, binary))
}

/// Refuses another version of glTF. Converters also leave their own name or arguments in its place, which says nothing.
fn check_version(asset: &Value) -> Result<()> {
    let version = text(&asset["version"]).trim();
    match version.as_bytes() {
        [b'0' | b'1' | b'3'..=b'9'] | [b'0' | b'1' | b'3'..=b'9', b'.', ..] => Err(other_version(version)),
        _ => Ok(()),
    }
}

fn other_version(version: impl Display) -> Error {
    Error::new(ErrorKind::Unsupported, format_args!("it is glTF {version}; only 2.0 is read"))
}

fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |at: usize| bytes.get(at..)?.first_chunk().map(|&word| u32::from_le_bytes(word) as usize);
    match word(4) {
        Some(2) | None => {}
        Some(version) => return Err(other_version(version)),
    }
    // The total length in the header is often wrong, and the chunks' own are enough.
    let mut at = 12;
    let mut json = None;
    let mut binary = None;
    while let (Some(length), Some(_), None) = (word(at), word(at + 4), json.and(binary)) {
        let kind = &bytes[at + 4..at + 8];
        let rest = &bytes[at + 8..];
        match kind {
            b"JSON" if json.is_none() => {
                ensure!(length <= rest.len(), "the file is truncated: it ends inside its JSON chunk");
                json = Some(&rest[..length]);
            }
            // If this chunk is short, the first view that lacks its bytes says so.
            b"BIN\0" => binary = Some(&rest[..length.min(rest.len())]),
            _ => {}
        }
        at += 8 + length.min(rest.len());
        // Padding belongs inside a chunk, but some writers put it after.
        if bytes.get(at + 4..at + 8) != Some(b"BIN\0") {
            at = at.next_multiple_of(4);
        }
    }
    Ok((json.ok_or_else(|| invalid!("the GLB has no JSON chunk; it is truncated or corrupt"))?, binary))
}

fn parse(json: &str, context: &Context) -> Result<Document> {
    serde_json::from_str(json).or_else(|error| {
        let broken = |error: serde_json::Error| {
            invalid!("{}: {error}", if error.is_eof() { "the file is truncated" } else { "the JSON is not valid glTF" })
        };
        let finite = without_non_finite(json);
        if finite.is_some() {
            context.warn("NaN and Infinity are not JSON, and are read as absent");
        }
        let mut value: Value = serde_json::from_str(finite.as_deref().unwrap_or(json)).map_err(broken)?;
        check_version(&value["asset"])?;
        repair(&mut value);
        serde_json::from_value(value).map_err(|_| broken(error))
    })
}

/// The text with `null` for each `NaN` and `Infinity`, which Python writes; `None` if it has neither.
fn without_non_finite(json: &str) -> Option<String> {
    let mut repaired = String::new();
    let mut copied = 0;
    let mut is_quoted = false;
    let mut at = 0;
    while let Some(rest @ [first, ..]) = json.as_bytes().get(at..) {
        let is_word = |word: &&str| !is_quoted && rest.starts_with(word.as_bytes());
        if let Some(word) = ["NaN", "Infinity", "-Infinity"].into_iter().find(is_word) {
            repaired.extend([&json[copied..at], "null"]);
            copied = at + word.len();
        }
        is_quoted ^= *first == b'"';
        at = copied.max(at + 1 + usize::from(*first == b'\\'));
    }
    (copied > 0).then(|| repaired + &json[copied..])
}

/// Mends what careless writers do: `1.0` for an index, `null` or `-1` for an absent member, a number for a name.
fn repair(value: &mut Value) {
    const OPTIONAL: [&str; 6] = ["mesh", "skin", "camera", "material", "indices", "scene"];
    match value {
        Value::Number(number) => {
            if let Some(whole) = number.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e15).contains(number))
            {
                *value = (whole as u64).into();
            }
        }
        Value::Array(items) => items.iter_mut().for_each(repair),
        Value::Object(members) => members.retain(|name, member| {
            repair(member);
            let absent = member.is_null() || (*member == -1 && OPTIONAL.contains(&name.as_str()));
            !absent && (name != "name" || member.is_string())
        }),
        _ => {}
    }
}
