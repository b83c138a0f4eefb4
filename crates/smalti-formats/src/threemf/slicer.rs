//! What PrusaSlicer, Bambu Studio and their kin add to a project: names, filaments, paint and helper volumes.

use std::collections::HashMap;

use super::package::Package;
use super::{properties, xml};
use crate::geometry::Color;

/// What a slicer records of an object, or of one of its volumes.
#[derive(Clone, Default)]
pub struct SlicerSettings {
    pub name: String,
    /// The filament's number, from 1; 0 to inherit that of the whole object.
    pub filament: u32,
    /// Whether the volume only shapes or steers the print, as a modifier or a support blocker does.
    pub is_modifier: bool,
}

#[derive(Default)]
pub struct SlicerProject {
    filaments: Vec<Color>,
    pub objects: HashMap<u32, SlicerSettings>,
    /// Volumes that are components, by the ids of the object and of the component's object.
    pub components: HashMap<(u32, u32), SlicerSettings>,
    /// Volumes that are runs of an object's triangles, each with its first.
    pub volumes: HashMap<u32, Vec<(u32, SlicerSettings)>>,
}

impl SlicerProject {
    /// Reads the slicer's files. They are only decoration, so whatever cannot be read is skipped.
    pub fn read(package: &Package) -> Self {
        let mut project = Self { filaments: filaments(package), ..Self::default() };
        for name in ["metadata/model_settings.config", "metadata/slic3r_pe_model.config"] {
            project.read_objects(&package.text(name).unwrap_or_default());
        }
        project.volumes.values_mut().for_each(|volumes| volumes.sort_by_key(|volume| volume.0));
        project
    }

    /// A filament's colour, in a project of several. With one, the colour says nothing about the model.
    pub fn color(&self, filament: u32) -> Color {
        self.filaments.get(filament.saturating_sub(1) as usize).copied().unwrap_or_default()
    }

    fn read_objects(&mut self, text: &str) {
        enum OpenElement {
            Nothing,
            Object,
            Component(u32),
            Volume,
        }
        let mut object = 0;
        let mut open = OpenElement::Nothing;
        let _ = xml::tags(text, 0, |tag| {
            match (tag.name(), tag.closes) {
                ("object", false) => (object, open) = (tag.required_index("id")?, OpenElement::Object),
                ("part", false) => {
                    let id = tag.required_index("id")?;
                    let is_modifier = tag.get("subtype").is_some_and(|kind| kind != "normal_part");
                    self.components.insert((object, id), SlicerSettings { is_modifier, ..SlicerSettings::default() });
                    open = OpenElement::Component(id);
                }
                ("volume", false) => {
                    self.volumes
                        .entry(object)
                        .or_default()
                        .push((tag.required_index("firstid")?, SlicerSettings::default()));
                    open = OpenElement::Volume;
                }
                ("part" | "volume", true) => open = OpenElement::Object,
                ("object", true) => open = OpenElement::Nothing,
                ("metadata", false) => {
                    let settings = match open {
                        OpenElement::Nothing => None,
                        OpenElement::Object => Some(self.objects.entry(object).or_default()),
                        OpenElement::Component(id) => self.components.get_mut(&(object, id)),
                        OpenElement::Volume => self
                            .volumes
                            .get_mut(&object)
                            .and_then(|volumes| volumes.last_mut())
                            .map(|volume| &mut volume.1),
                    };
                    match (settings, tag.get("key").as_deref(), tag.get("value").unwrap_or_default()) {
                        (Some(settings), Some("name"), value) => settings.name = value,
                        (Some(settings), Some("extruder"), value) => settings.filament = value.parse().unwrap_or(0),
                        (Some(settings), Some("volume_type"), value) => settings.is_modifier = value != "ModelPart",
                        _ => {}
                    }
                }
                _ => {}
            }
            Ok(())
        });
    }
}

fn filaments(package: &Package) -> Vec<Color> {
    let mut colors: Vec<Color> = Vec::new();
    if let Ok(text) = package.text("metadata/project_settings.config") {
        let json: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        let list = json["filament_colour"].as_array().into_iter().flatten();
        colors.extend(list.map(|color| properties::color(color.as_str().unwrap_or_default())));
    } else if let Ok(text) = package.text("metadata/slic3r_pe.config") {
        let list = |key: &str| {
            let line = text.lines().find_map(|line| line.strip_prefix(key)).unwrap_or_default();
            line.split(';').map(|color| properties::color(color.trim().trim_matches('"'))).collect::<Vec<_>>()
        };
        colors = list("; filament_colour =");
        colors
            .iter_mut()
            .zip(list("; extruder_colour ="))
            .filter(|pair| pair.1 != Color::NONE)
            .for_each(|(color, own)| *color = own);
    }
    if colors.iter().all(|&color| color == colors[0]) { Vec::new() } else { colors }
}

/// The filament that covers most of a painted triangle, or 0 for the object's own.
///
/// A slicer subdivides a painted triangle, and stores the tree depth first, in hexadecimal digits that are read from
/// the end. Each node is one digit, of the bits `ffss`:
///
/// | `ss` | `ff` | Node |
/// |---|---|---|
/// | 1 to 3 | any | That many sides are split, so `ss + 1` children follow. |
/// | 0 | 0 to 2 | A leaf of filament `ff`. |
/// | 0 | 3 | A leaf of filament 3 plus the next digit; a digit of 15 adds the one after it too. |
///
/// The children of a node count as equal in area, which is only roughly so for three.
pub fn painted_filament(digits: &str) -> u32 {
    let mut digits = digits.chars().rev().map_while(|digit| digit.to_digit(16));
    // The areas of the nodes that are still to be read, as shares of the triangle.
    let mut pending = vec![1.0f64];
    let mut areas = [0.0; 64];
    while let (Some(area), Some(digit)) = (pending.pop(), digits.next()) {
        if digit & 3 != 0 {
            let children = (digit & 3) + 1;
            pending.extend((0..children).map(|_| area / f64::from(children)));
            continue;
        }
        let mut filament = digit as usize >> 2;
        let mut continues = digit >> 2 == 3;
        while continues && let Some(more) = digits.next() {
            filament += more as usize;
            continues = more == 15;
        }
        areas[filament.min(63)] += area;
    }
    // The last maximum wins, so a tie goes to the lowest filament.
    (0..64).rev().max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0) as u32
}
