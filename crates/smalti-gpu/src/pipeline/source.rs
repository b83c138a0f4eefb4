//! Puts together the WGSL of a variant.
//!
//! The files in `shaders` are WGSL with two additions. Lines between `#if NAME` or `#if !NAME`, `#else` and `#end` are
//! kept according to a switch, which is also a constant. A line with `$EXTRA` is repeated for each extra attribute.

use smalti_formats::Topology;
use smalti_scene::export::{Factors, Slot, Totals};
use smalti_scene::{RendererKind, Shading};
use wgpu::TextureFormat;

use super::variant::{Kind, Output, Setup};
use crate::upload::geometry::{GROUP_QUADS, RECORD_WORDS, TASK_MESHLETS, groups_per_meshlet};
use crate::upload::materials::binding_of;

macro_rules! files {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../shaders/", $name, ".wgsl"))),*) };
}

/// Twelve edges and an axis.
const MARKER_LINES: usize = 13;

const SLOT_NAMES: [(Slot, &str); Slot::COUNT] = [
    (Slot::BaseColor, "base_color"),
    (Slot::MetallicRoughness, "metallic_roughness"),
    (Slot::SpecularGlossiness, "specular_glossiness"),
    (Slot::Normal, "normal"),
    (Slot::Occlusion, "occlusion"),
    (Slot::Emissive, "emissive"),
    (Slot::Specular, "specular"),
    (Slot::SpecularColor, "specular_color"),
    (Slot::Clearcoat, "clearcoat"),
    (Slot::ClearcoatRoughness, "clearcoat_roughness"),
    (Slot::ClearcoatNormal, "clearcoat_normal"),
    (Slot::SheenColor, "sheen_color"),
    (Slot::SheenRoughness, "sheen_roughness"),
    (Slot::Transmission, "transmission"),
    (Slot::Thickness, "thickness"),
];

#[derive(Default)]
pub(super) struct ShaderText {
    pub text: String,
    switches: Vec<(&'static str, bool)>,
    extras: u32,
}

/// The most vertices and triangles that a mesh group makes.
pub(super) fn mesh_size(setup: &Setup, kind: &Kind, totals: &Totals) -> [usize; 2] {
    match kind.topology {
        _ if setup.output.is_markers() => [4 * MARKER_LINES, 2 * MARKER_LINES],
        Topology::Triangles => [totals.packing.meshlet_vertices, totals.packing.meshlet_primitives],
        _ => [4 * GROUP_QUADS, 2 * GROUP_QUADS],
    }
}

impl ShaderText {
    pub fn of_flattening(samples: u32) -> Self {
        let mut source = Self::default();
        source.add_samples(samples);
        source.add_files(files!("layers", "flatten"));
        source
    }

    pub fn of_draw(setup: &Setup, kind: &Kind, totals: &Totals) -> Self {
        let extras = if kind.layout.extra.is_some() { totals.packing.extra_attributes } else { 0 };
        let mut source = Self { extras, ..Self::default() };
        let has_meshlets = totals.packing.renderer == RendererKind::Mesh;
        if has_meshlets {
            source.text.push_str("enable wgpu_mesh_shader;\n");
        }
        source.add_samples(setup.samples);
        source.add_switches_of(setup, kind);
        source.add_layout(kind);
        source.add_files(files!("common", "geometry/vertex"));
        if has_meshlets {
            source.add_meshlets(setup, kind, totals);
        } else {
            source.add_files(files!("geometry/standard"));
        }
        if !setup.output.is_markers() {
            source.add_slots(kind);
            source.add_files(files!("layers", "look/surface", "look/material", "look/shade", "fragment"));
        }
        if kind.shading == Shading::Pbr {
            source.add_number("PANORAMA_LEVELS", setup.panorama_levels as usize);
            source.add_files(files!("look/inputs", "look/light", "look/brdf", "look/pbr"));
        }
        source
    }

    /// How many values a vertex hands on, with its position.
    pub fn varyings(&self) -> usize {
        let members = self.text.split_once("struct Varyings {").and_then(|(_, rest)| rest.split_once('}'));
        1 + members.map_or(0, |(members, _)| members.matches("@location").count())
    }

    fn add_samples(&mut self, samples: u32) {
        // The standard places, in sixteenths of a pixel.
        let places: &[[i8; 2]] = match samples {
            1 => &[[8, 8]],
            2 => &[[12, 12], [4, 4]],
            4 => &[[6, 2], [14, 6], [2, 10], [10, 14]],
            _ => &[[9, 5], [7, 11], [13, 9], [5, 3], [3, 13], [1, 7], [11, 15], [15, 1]],
        };
        let offsets: Vec<_> = places.iter().map(|[x, y]| format!("vec2f({}, {}) / 16", x - 8, y - 8)).collect();
        self.text += &format!("const SAMPLE_OFFSETS = array({});\n", offsets.join(", "));
        self.add_number("SAMPLES", places.len());
        self.add_switches(&[("MULTISAMPLED", samples > 1)]);
    }

    fn add_switches_of(&mut self, setup: &Setup, kind: &Kind) {
        let is_markers = setup.output.is_markers();
        let is_triangles = kind.topology == Topology::Triangles;
        let cuts = setup.has_section && !is_markers;
        let has_textures = kind.slots != 0;
        self.add_switches(&[
            ("PICTURE", setup.output == Output::Picture),
            ("LAYERS", setup.output == Output::Layers),
            ("MAPS", matches!(setup.output, Output::Maps(_))),
            ("MARKERS", is_markers),
            ("TRIANGLES", is_triangles && !is_markers),
            ("QUADS", !is_triangles && !is_markers),
            ("HIDES_BACKS", kind.hides_backs),
            ("MIRRORED", kind.mirrored),
            ("HAS_SECTION", setup.has_section),
            ("CUTS", cuts),
            ("CUTS_SAMPLES", cuts && setup.uses_masks),
            ("CUTS_BY_SAMPLE", cuts && setup.samples > 1 && !setup.uses_masks),
            ("DISCARDS", cuts || kind.has_holes),
            ("READS_COVERAGE", setup.uses_masks && (has_textures || setup.output == Output::Layers)),
            ("HEADLIGHT", kind.shading == Shading::Headlight),
            ("STUDIO", kind.shading == Shading::Studio),
            ("PBR", kind.shading == Shading::Pbr),
            ("KEEPS_LIGHT", setup.format == TextureFormat::Rgba16Float),
            ("HAS_LIGHTS", setup.has_lights),
            ("HAS_PANORAMA", setup.panorama_levels > 0),
            ("HAS_TEXTURES", has_textures),
            ("IS_MASKED", kind.flags & Factors::MASK != 0),
            ("IS_BLENDED", kind.flags & Factors::BLEND != 0),
            ("IS_GLOSSY", kind.flags & Factors::SPECULAR_GLOSSINESS != 0),
            ("COLORS_MESHLETS", setup.colors_meshlets),
            ("REPLACES_COLOR", setup.colors_meshlets || setup.forces_color),
        ]);
    }

    fn add_layout(&mut self, &Kind { topology, layout, .. }: &Kind) {
        let attributes = [
            ("HAS_NORMAL", layout.normal),
            ("HAS_TANGENT", layout.tangent),
            ("HAS_COLOR", layout.color),
            ("HAS_UV0", layout.uvs[0]),
            ("HAS_UV1", layout.uvs[1]),
            ("HAS_EXTRA", layout.extra),
        ];
        for (switch, offset) in attributes {
            self.add_switches(&[(switch, offset.is_some())]);
            self.add_number(&switch["HAS_".len()..], 3 + offset.unwrap_or(0) as usize);
        }
        self.add_switches(&[("HALF_PAIRS", layout.pair_words == 1)]);
        self.add_number("PAIR", layout.pair_words as usize);
        self.add_number("STRIDE", 3 + layout.words as usize);
        self.add_number("CORNERS", topology.corners());
    }

    fn add_meshlets(&mut self, setup: &Setup, kind: &Kind, totals: &Totals) {
        let ([boxes, cones, of_culled], groups) = match setup.output {
            Output::Markers { boxes, cones, of_culled } => ([boxes, cones, of_culled], 1),
            _ => ([false; 3], groups_per_meshlet(kind.topology, &totals.packing)),
        };
        self.add_switches(&[
            ("MARKS_BOXES", boxes),
            ("MARKS_CONES", cones),
            ("MARKS_CULLED", of_culled),
            ("CULLS_PRIMITIVES", setup.culls_primitives),
            ("COUNTS", setup.counts),
            ("HAS_DETAIL", totals.meshlets_at_all_levels > totals.meshlets),
        ]);
        let [vertices, triangles] = mesh_size(setup, kind, totals);
        self.add_number("MAX_VERTICES", vertices);
        self.add_number("MAX_TRIANGLES", triangles);
        self.add_number("GROUPS_PER_MESHLET", groups);
        self.add_number("TASK_MESHLETS", TASK_MESHLETS);
        self.add_number("RECORD_WORDS", RECORD_WORDS);
        self.add_files(files!("geometry/cull", "geometry/task", "geometry/mesh"));
    }

    fn add_slots(&mut self, kind: &Kind) {
        self.add_number("SLOTS", Slot::COUNT);
        for (slot, name) in SLOT_NAMES.map(|(slot, name)| (slot as usize, name)) {
            let is_filled = kind.slots >> slot & 1 != 0;
            let binding = binding_of(slot);
            let upper = name.to_uppercase();
            let mut texel = "vec4(1.0)".to_owned();
            if is_filled {
                self.text += &format!("@group(3) @binding({binding}) var {name}_picture: texture_2d<f32>;\n");
                self.text += &format!("@group(3) @binding({}) var {name}_filtering: sampler;\n", binding + 1);
                texel = format!("sample_map({name}_picture, {name}_filtering, material.maps[{slot}], uvs)");
            }
            self.text += &format!("const HAS_{upper}_MAP = {is_filled};\nconst {upper}_SLOT = {slot};\n");
            self.text += &format!("fn {name}_texel(uvs: Uvs) -> vec4f {{ return {texel}; }}\n");
        }
    }

    fn add_number(&mut self, name: &str, value: usize) {
        self.text += &format!("const {name} = {value}u;\n");
    }

    fn add_switches(&mut self, switches: &[(&'static str, bool)]) {
        self.text.extend(switches.iter().map(|(name, is_on)| format!("const {name} = {is_on};\n")));
        self.switches.extend(switches);
    }

    fn add_files(&mut self, files: &str) {
        let mut conditions = Vec::new();
        for line in files.lines() {
            if let Some(test) = line.strip_prefix("#if ") {
                let switch = self.switches.iter().find(|switch| switch.0 == test.trim_start_matches('!'));
                conditions.push(switch.expect("shaders test only switches that are set").1 != test.starts_with('!'));
            } else if line == "#else" {
                *conditions.last_mut().expect("an #else follows an #if") ^= true;
            } else if line == "#end" {
                conditions.pop();
            } else if !conditions.contains(&false) {
                for extra in 0..if line.contains("$EXTRA") { self.extras } else { 1 } {
                    self.text += &line.replace("$EXTRA", &extra.to_string());
                    self.text.push('\n');
                }
            }
        }
    }
}
