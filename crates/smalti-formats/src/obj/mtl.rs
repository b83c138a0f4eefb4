//! Material libraries. Whatever is wrong with one costs a warning, never the model.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, Vec2};

use crate::context::Context;
use crate::error::Result;
use crate::geometry::to_linear;
use crate::input::{Cursor, decode, parse_number, to_utf8};
use crate::pictures::PictureLoader;
use crate::{AlphaMode, ErrorKind, Material, Model, Texture, Wrap};

const MAX_LIBRARY_BYTES: u64 = 256 << 20;

// Indices into `MtlEntry::maps`.
const COLOR_MAP: usize = 0;
const EMISSION_MAP: usize = 1;
const NORMAL_MAP: usize = 2;
const OPACITY_MAP: usize = 3;

/// A material as written. Its pictures are looked for only if it is used.
#[derive(Default)]
struct MtlEntry {
    material: Material,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    /// The arguments of the colour, emission, normal and opacity maps.
    maps: [Option<String>; 4],
    library: usize,
}

/// Gives `model` a material for each of `used`, from the libraries that the `mtllib` statements name.
pub fn read(
    model: &mut Model,
    used: &[Arc<str>],
    statements: &[Arc<str>],
    name: &str,
    context: &Context,
) -> Result<()> {
    let libraries = find(statements, name, used.len() > 1, context);
    let mut entries = HashMap::new();
    let mut complete = !libraries.is_empty();
    for (number, path) in libraries.iter().enumerate() {
        let parsed = context.companions.open(path).and_then(|source| {
            crate::limits::check(source.len(), MAX_LIBRARY_BYTES, "bytes")?;
            let bytes = source.whole(context)?;
            parse(to_utf8(&bytes).as_deref().unwrap_or(&bytes), number, &mut entries, context)
        });
        match parsed.map_err(|error| error.at(path.file_name().unwrap_or_default().display())) {
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => {
                context.warn(format_args!("material library {error}; drawing without it"));
                complete = false;
            }
            Ok(()) => {}
        }
    }
    let mut names: Vec<&String> = entries.keys().collect();
    names.sort();
    let folded: HashMap<String, &String> = names.iter().map(|&name| (name.to_lowercase(), name)).collect();
    context.reserve_geometry((used.len() * size_of::<Material>()) as u64)?;
    let mut pictures = PictureLoader::default();
    for name in used {
        // Some writers never say `usemtl` for their only material.
        let only = names.first().filter(|_| used.len() == 1 && names.len() == 1);
        let entry = entries.get(&**name).or_else(|| entries.get(*folded.get(&name.to_lowercase()).or(only)?));
        model.materials.push(match entry {
            Some(entry) => entry.material(&libraries[entry.library], &mut pictures, context)?,
            None => {
                if (complete || statements.is_empty()) && !matches!(&**name, "" | "(null)" | "None" | "default") {
                    context.warn(format_args!("material {name} is not defined"));
                }
                Material { name: name.to_string(), ..Material::default() }
            }
        });
    }
    pictures.decode_into(model, context)?;
    for material in &mut model.materials {
        material.colored |= material.base_color_texture.is_some();
    }
    Ok(())
}

/// The libraries that the `mtllib` statements name. A statement is one name with blanks in it, or several names.
/// Failing both, the model's own name is tried.
fn find(statements: &[Arc<str>], model: &str, uses_materials: bool, context: &Context) -> Vec<PathBuf> {
    let find = |name: &str| context.companions.find(name.trim_matches('"'), None);
    let stem = Path::new(model.trim_end_matches(".gz")).file_stem().unwrap_or_default();
    let named_after_model = || find(&format!("{}.mtl", stem.display())).ok();
    let mut paths = Vec::new();
    for statement in statements {
        match find(statement) {
            Ok(path) => paths.push(path),
            Err(error) => {
                let found: Vec<_> = statement.split_whitespace().take(64).filter_map(|name| find(name).ok()).collect();
                if found.is_empty() {
                    let instead = named_after_model();
                    let outcome =
                        if instead.is_some() { "using the one named after the model" } else { "drawing without it" };
                    context.warn(format_args!("material library {statement}: {error}; {outcome}"));
                    paths.extend(instead);
                }
                paths.extend(found);
            }
        }
    }
    if statements.is_empty() && uses_materials {
        paths.extend(named_after_model());
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

fn parse(bytes: &[u8], library: usize, entries: &mut HashMap<String, MtlEntry>, context: &Context) -> Result<()> {
    // Blender writes linear colours; other programs write what the screen shows.
    let from_blender = bytes.starts_with(b"# Blender");
    let linear = |channel: f32| if from_blender { channel.clamp(0.0, 1.0) } else { to_linear(channel) };
    let mut cursor = Cursor::new(bytes, 0);
    let mut entry = None::<MtlEntry>;
    let mut keep = |entry: Option<MtlEntry>| entries.extend(entry.map(|entry| (entry.material.name.clone(), entry)));
    while cursor.find_content() {
        let keyword = cursor.word().to_ascii_lowercase();
        let rest = cursor.name();
        let numbers = rest.split_whitespace().filter_map(|word| parse_number(word.as_bytes()));
        let numbers: Vec<f32> =
            numbers.map(|number| number as f32).filter(|number| number.is_finite()).take(3).collect();
        let fraction = numbers.first().map(|number| number.clamp(0.0, 1.0));
        let color = numbers.first().map(|&grey| numbers.first_chunk().copied().unwrap_or([grey; 3]));
        match (&keyword[..], &mut entry, color) {
            (b"newmtl", ..) => {
                context.reserve_geometry(size_of::<MtlEntry>() as u64)?;
                let material = Material { name: rest, ..Material::default() };
                keep(entry.replace(MtlEntry { material, library, ..MtlEntry::default() }));
            }
            (b"kd", Some(MtlEntry { material, .. }), Some(color)) => {
                let full = if color.iter().any(|&channel| channel > 2.0) { 255.0 } else { 1.0 };
                material.base_color[..3].copy_from_slice(&color.map(|channel| linear(channel / full)));
                material.colored = true;
            }
            (b"ke", Some(entry), Some(color)) => entry.material.emissive = color.map(linear),
            (b"ns", Some(MtlEntry { material, .. }), Some([exponent, ..])) if !material.pbr => {
                // A Phong exponent n matches a microfacet alpha of sqrt(2 / (n + 2)), and roughness is alpha's root.
                material.roughness = (2.0 / (exponent.max(0.0) + 2.0)).sqrt().sqrt();
            }
            (b"pr", Some(MtlEntry { material, .. }), Some([value, ..])) => {
                material.roughness = value.clamp(0.0, 1.0);
                material.pbr = true;
            }
            (b"pm", Some(MtlEntry { material, .. }), Some([value, ..])) => {
                material.metallic = value.clamp(0.0, 1.0);
                material.pbr = true;
            }
            (b"d", Some(entry), _) => entry.dissolve = fraction,
            (b"tr", Some(entry), _) => entry.transparency = fraction,
            (b"map_kd", Some(entry), _) => entry.maps[COLOR_MAP] = Some(rest),
            (b"map_ke", Some(entry), _) => entry.maps[EMISSION_MAP] = Some(rest),
            (b"norm" | b"map_kn", Some(entry), _) => entry.maps[NORMAL_MAP] = Some(rest),
            (b"map_d", Some(entry), _) => entry.maps[OPACITY_MAP] = Some(rest),
            _ => {}
        }
        cursor.skip_line();
    }
    keep(entry);
    Ok(())
}

impl MtlEntry {
    fn material(&self, library: &Path, pictures: &mut PictureLoader, context: &Context) -> Result<Material> {
        let mut material = self.material.clone();
        let mut texture = |map: usize| -> Result<Option<Texture>> {
            let Some((name, texture)) = self.maps[map].as_deref().map(map_arguments) else { return Ok(None) };
            if name.is_empty() {
                return Ok(None);
            }
            let image = pictures.add_file(&name, context.companions.find(&name, Some(library)), context)?;
            Ok(image.map(|image| Texture { image, ..texture }))
        };
        material.base_color_texture = texture(COLOR_MAP)?;
        material.emissive_texture = texture(EMISSION_MAP)?;
        material.normal_texture = texture(NORMAL_MAP)?;
        // Black beside a map means "the map alone".
        if self.maps[COLOR_MAP].is_some() && material.base_color[..3] == [0.0; 3] {
            material.base_color = [1.0; 4];
            material.colored = false;
        }
        if material.emissive_texture.is_some() && material.emissive == [0.0; 3] {
            material.emissive = [1.0; 3];
        }
        // Writers disagree on which way `Tr` and even `d` run, and nobody exports a surface to be invisible.
        let alpha = self.dissolve.or(self.transparency.map(|transparency| 1.0 - transparency));
        if let Some(alpha) = alpha.filter(|&alpha| alpha > 0.0 && alpha < 1.0) {
            material.base_color[3] = alpha;
            material.alpha_mode = AlphaMode::Blend;
        }
        let file = |map: usize| self.maps[map].as_deref().map(|arguments| map_arguments(arguments).0);
        match file(OPACITY_MAP) {
            None => {}
            opacity if opacity == file(COLOR_MAP) => material.alpha_mode = AlphaMode::Blend,
            Some(name) => context.warn(format_args!("the opacity map {name} is ignored: it is not the colour map")),
        }
        Ok(material)
    }
}

/// The file name of a map statement, and a texture with the options that come before it.
fn map_arguments(arguments: &str) -> (String, Texture) {
    let mut cursor = Cursor::new(arguments.as_bytes(), 0);
    let mut texture = Texture::new(0);
    let mut scale = Vec2::ONE;
    let mut offset = Vec2::ZERO;
    loop {
        let mut ahead = cursor.clone();
        match &ahead.word().to_ascii_lowercase()[..] {
            option @ (b"-s" | b"-o" | b"-t" | b"-mm" | b"-bm" | b"-boost" | b"-texres") => {
                for axis in 0..3 {
                    let mut next = ahead.clone();
                    let Some(number) = parse_number(next.word()).filter(|_| next.has_word()) else { break };
                    ahead = next;
                    match option {
                        b"-s" if axis < 2 => scale[axis] = number as f32,
                        b"-o" if axis < 2 => offset[axis] = number as f32,
                        _ => {}
                    }
                }
            }
            b"-clamp" => {
                if ahead.word().eq_ignore_ascii_case(b"on") {
                    texture.sampler.wrap = [Wrap::ClampToEdge; 2];
                }
            }
            b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace" => drop(ahead.word()),
            _ => break,
        }
        cursor = ahead;
    }
    // The options hold for a v that runs upward.
    let shift = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
    texture.transform = Affine2::from_cols(Vec2::X * scale.x, Vec2::Y * scale.y, shift);
    (decode(cursor.rest()).trim().trim_matches('"').into(), texture)
}
