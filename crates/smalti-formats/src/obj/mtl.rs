//! Finds and parses material libraries. Whatever is wrong with one costs a warning, never the model.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, Vec2};

use crate::context::Context;
use crate::error::Result;
use crate::geometry::to_linear;
use crate::input::{Cursor, decode, parse_number, to_utf8};
use crate::pictures::OpacityChannel;
use crate::{ErrorKind, Material, Texture, Wrap};

const MAX_LIBRARY_BYTES: u64 = 256 << 20;

/// A material as written. Its pictures are looked for only if it is used.
#[derive(Default)]
pub struct MtlEntry {
    pub material: Material,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    pub color_map: Option<MapStatement>,
    pub emission_map: Option<MapStatement>,
    pub normal_map: Option<MapStatement>,
    pub opacity_map: Option<MapStatement>,
    /// The file that defines it; `None` for the model's own.
    pub library: Option<Arc<Path>>,
}

/// A map's file name, and the options that come before it.
pub struct MapStatement {
    pub name: String,
    /// Its `image` is not known yet.
    pub texture: Texture,
    pub channel: OpacityChannel,
}

/// The materials that a model can use. Of several with one name, that of the first library holds.
#[derive(Default)]
pub struct Libraries {
    pub entries: HashMap<String, MtlEntry>,
    /// A library is missing, which explains any material that is not defined.
    pub lacks_one: bool,
}

impl Libraries {
    /// Reads the `own_lines` of the model `name`, and then the libraries that its `mtllib` statements name.
    pub fn read(
        own_lines: &str,
        statements: &[Arc<str>],
        used: &[Arc<str>],
        name: &str,
        context: &Context,
    ) -> Result<Self> {
        let stem = Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy();
        let mut libraries = Self::default();
        libraries.add(own_lines.as_bytes(), None, &stem, context)?;
        let lacks_material = used.iter().any(|name| !name.is_empty() && !libraries.entries.contains_key(&**name));
        let paths = find(statements, &stem, lacks_material, context);
        libraries.lacks_one = paths.is_empty() && !statements.is_empty();
        for path in &paths {
            let added = context.companions.open(path, context).and_then(|source| {
                crate::limits::check(source.len(), MAX_LIBRARY_BYTES, "bytes")?;
                let bytes = source.whole(context)?;
                libraries.add(to_utf8(&bytes).as_deref().unwrap_or(&bytes), Some(path.as_path().into()), &stem, context)
            });
            match added.map_err(|error| error.at(path.file_name().unwrap_or_default().display())) {
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                Err(error) => {
                    context.warn(format_args!("material library {error}; drawing without it"));
                    context.note_omission(&error);
                    libraries.lacks_one = true;
                }
                Ok(()) => {}
            }
        }
        Ok(libraries)
    }

    fn add(&mut self, bytes: &[u8], library: Option<Arc<Path>>, model_stem: &str, context: &Context) -> Result<()> {
        for (name, entry) in parse(bytes, library, model_stem, context)? {
            self.entries.entry(name).or_insert(entry);
        }
        Ok(())
    }
}

/// The libraries that the `mtllib` statements name. A statement is one name with blanks in it, or several names.
/// Failing both, the model's own name is tried.
fn find(statements: &[Arc<str>], model_stem: &str, lacks_material: bool, context: &Context) -> Vec<PathBuf> {
    let find = |name: &str| {
        context.companions.find(name.trim_matches('"'), None).inspect_err(|error| context.note_omission(error))
    };
    let named_after_model = || find(&format!("{model_stem}.mtl")).ok();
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
    if statements.is_empty() && lacks_material {
        paths.extend(named_after_model());
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

fn parse(
    bytes: &[u8],
    library: Option<Arc<Path>>,
    model_stem: &str,
    context: &Context,
) -> Result<HashMap<String, MtlEntry>> {
    // Blender writes linear colours; other programs write what the screen shows.
    let from_blender = bytes.starts_with(b"# Blender");
    let linear = |channel: f32| if from_blender { channel.clamp(0.0, 1.0) } else { to_linear(channel) };
    let mut cursor = Cursor::new(bytes, 0);
    let mut entries = HashMap::new();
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
                keep(entry.replace(MtlEntry { material, library: library.clone(), ..MtlEntry::default() }));
            }
            (b"kd", Some(MtlEntry { material, .. }), Some(color)) => {
                let full = if color.iter().any(|&channel| channel > 2.0) { 255.0 } else { 1.0 };
                material.base_color[..3].copy_from_slice(&color.map(|channel| linear(channel / full)));
                material.colored = true;
            }
            (b"ke", Some(MtlEntry { material, .. }), Some(color)) => {
                // A lamp is brighter than 1, in linear light; clamping each channel would turn it white.
                material.emissive_strength = color.into_iter().fold(1.0, f32::max);
                let is_lamp = material.emissive_strength > 2.0;
                let share = color.map(|channel| (channel / material.emissive_strength).max(0.0));
                material.emissive = if is_lamp { share } else { share.map(linear) };
            }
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
            ([b'm', b'a', b'p', b'_', ..] | b"norm" | b"bump" | b"disp" | b"decal" | b"refl", Some(entry), _) => {
                let map = map_statement(&rest);
                map.iter().for_each(|map| claim_namesake(&map.name, model_stem, library.as_deref(), context));
                match &keyword[..] {
                    b"map_kd" => entry.color_map = map,
                    b"map_ke" => entry.emission_map = map,
                    b"norm" | b"map_kn" => entry.normal_map = map,
                    b"map_d" | b"map_opacity" => entry.opacity_map = map,
                    _ => {}
                }
            }
            _ => {}
        }
        cursor.skip_line();
    }
    keep(entry);
    Ok(entries)
}

/// Looks for a picture that is named like the model, even if it is not drawn. Outputs get that name by default, and
/// none replaces a file that the resolver has heard of.
fn claim_namesake(name: &str, model_stem: &str, library: Option<&Path>, context: &Context) {
    let file = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let is_namesake = file.rsplit_once('.').is_some_and(|(stem, _)| stem.eq_ignore_ascii_case(model_stem));
    if is_namesake && context.options.resolver.is_some() {
        let _ = context.companions.find(name, library);
    }
}

/// `None` if it names no file.
fn map_statement(arguments: &str) -> Option<MapStatement> {
    let mut cursor = Cursor::new(arguments.as_bytes(), 0);
    let mut texture = Texture::new(0);
    let mut channel = OpacityChannel::Any;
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
            b"-imfchan" => {
                let word = ahead.word();
                let number = [b"r", b"g", b"b"].iter().position(|letter| word.eq_ignore_ascii_case(*letter));
                channel = number.map_or(OpacityChannel::Any, OpacityChannel::One);
            }
            b"-blendu" | b"-blendv" | b"-cc" | b"-type" | b"-colorspace" => drop(ahead.word()),
            _ => break,
        }
        cursor = ahead;
    }
    // The options hold for a v that runs upward.
    let shift = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
    texture.transform = Affine2::from_cols(Vec2::X * scale.x, Vec2::Y * scale.y, shift);
    let name: String = decode(cursor.rest()).trim().trim_matches('"').into();
    (!name.is_empty()).then_some(MapStatement { name, texture, channel })
}
