//! What PrusaSlicer, Bambu Studio and their kin add to a project: names, filaments, paint and helper volumes.

use std::collections::HashMap;

use super::package::Package;
use super::{properties, xml};
use crate::geometry::Color;

/// An object, or a volume of one.
#[derive(Clone, Default)]
pub struct Settings {
    pub name: String,
    /// From 1; 0 for that of the whole.
    pub filament: u32,
    /// It shapes or steers the print, and is not printed itself.
    pub helper: bool,
}

#[derive(Default)]
pub struct Project {
    filaments: Vec<Color>,
    pub objects: HashMap<u32, Settings>,
    /// Volumes that are components, by the ids of the object and of the component's object.
    pub components: HashMap<(u32, u32), Settings>,
    /// Volumes that are runs of an object's triangles, each with its first.
    pub runs: HashMap<u32, Vec<(u32, Settings)>>,
}

impl Project {
    /// Whatever cannot be read here is only decoration, and is passed over.
    pub fn read(package: &Package) -> Self {
        let mut project = Self { filaments: filaments(package), ..Self::default() };
        for name in ["metadata/model_settings.config", "metadata/slic3r_pe_model.config"] {
            project.read_objects(&package.text(name).unwrap_or_default());
        }
        project.runs.values_mut().for_each(|runs| runs.sort_by_key(|run| run.0));
        project
    }

    /// A filament's colour, in a project of several. With one, the colour says nothing about the model.
    pub fn color(&self, filament: u32) -> Color {
        self.filaments.get(filament.saturating_sub(1) as usize).copied().unwrap_or_default()
    }

    fn read_objects(&mut self, text: &str) {
        enum Open {
            Nothing,
            Object,
            Component(u32),
            Run,
        }
        let mut object = 0;
        let mut open = Open::Nothing;
        let _ = xml::tags(text, 0, |tag| {
            match (tag.name(), tag.closes) {
                ("object", false) => (object, open) = (tag.needed_index("id")?, Open::Object),
                ("part", false) => {
                    let id = tag.needed_index("id")?;
                    let helper = tag.get("subtype").is_some_and(|kind| kind != "normal_part");
                    self.components.insert((object, id), Settings { helper, ..Settings::default() });
                    open = Open::Component(id);
                }
                ("volume", false) => {
                    self.runs.entry(object).or_default().push((tag.needed_index("firstid")?, Settings::default()));
                    open = Open::Run;
                }
                ("part" | "volume", true) => open = Open::Object,
                ("object", true) => open = Open::Nothing,
                ("metadata", false) => {
                    let settings = match open {
                        Open::Nothing => None,
                        Open::Object => Some(self.objects.entry(object).or_default()),
                        Open::Component(id) => self.components.get_mut(&(object, id)),
                        Open::Run => self.runs.get_mut(&object).and_then(|runs| runs.last_mut()).map(|run| &mut run.1),
                    };
                    match (settings, tag.get("key").as_deref(), tag.get("value").unwrap_or_default()) {
                        (Some(settings), Some("name"), value) => settings.name = value,
                        (Some(settings), Some("extruder"), value) => settings.filament = value.parse().unwrap_or(0),
                        (Some(settings), Some("volume_type"), value) => settings.helper = value != "ModelPart",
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

/// The filament that covers most of a painted triangle, or 0.
///
/// The paint is a tree in hexadecimal digits, read from the end. A digit's low two bits count the sides that are split;
/// in a leaf the high two give the filament, where 3 means "3 plus the digits that follow".
pub fn painted_filament(digits: &str) -> u32 {
    let mut digits = digits.chars().rev().map_while(|digit| digit.to_digit(16));
    let mut pending = vec![1.0f64];
    let mut areas = [0.0; 64];
    while let (Some(area), Some(digit)) = (pending.pop(), digits.next()) {
        if digit & 3 != 0 {
            let children = (digit & 3) + 1;
            pending.extend((0..children).map(|_| area / f64::from(children)));
            continue;
        }
        let mut filament = digit as usize >> 2;
        let mut goes_on = digit >> 2 == 3;
        while goes_on && let Some(more) = digits.next() {
            filament = filament + more as usize;
            goes_on = more == 15;
        }
        areas[filament.min(63)] += area;
    }
    (0..64).rev().max_by(|&a, &b| areas[a].total_cmp(&areas[b])).unwrap_or(0) as u32
}
