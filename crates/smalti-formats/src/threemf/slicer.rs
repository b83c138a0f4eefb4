//! What PrusaSlicer, Bambu Studio and their kin add to a project: names, filaments, helper volumes and plates.

use std::collections::HashMap;

use super::heights::HeightSettings;
use super::package::Package;
use super::{properties, xml};
use crate::context::Context;
use crate::geometry::Color;

/// What a slicer records of an object, or of one of its volumes.
#[derive(Clone, Default)]
pub struct SlicerSettings {
    pub name: String,
    /// The filament's number, from 1; 0 to inherit that of the whole object.
    pub filament: u32,
    /// Whether the volume only shapes or steers the print, as a modifier or a support blocker does.
    pub is_helper: bool,
}

#[derive(Default)]
pub struct SlicerProject {
    filaments: Vec<Color>,
    has_colors: bool,
    pub objects: HashMap<u32, SlicerSettings>,
    /// Volumes that are components, by the ids of the object and of the component's object. Those that share a mesh
    /// are in the order of the components.
    pub components: HashMap<(u32, u32), Vec<SlicerSettings>>,
    /// Volumes that are runs of an object's triangles, each with its first.
    pub volumes: HashMap<u32, Vec<(u32, SlicerSettings)>>,
    /// The plates of build items, by the object's id and the item's place among those of that object.
    pub plates: HashMap<(u32, u32), u16>,
    pub heights: HeightSettings,
}

impl SlicerProject {
    /// Reads the slicer's files. They are only decoration, so whatever cannot be read is skipped.
    pub fn read(package: &Package) -> Self {
        let (filaments, layer_height) = print_settings(package);
        let has_colors = filaments.iter().any(|&color| color != filaments[0]);
        let heights = HeightSettings::read(package, layer_height.unwrap_or(0.0));
        let mut project = Self { filaments, has_colors, heights, ..Self::default() };
        for name in ["metadata/model_settings.config", "metadata/slic3r_pe_model.config"] {
            let text = package.text(name).unwrap_or_default();
            project.read_objects(&text);
            project.read_plates(&text);
        }
        project.volumes.values_mut().for_each(|volumes| volumes.sort_by_key(|volume| volume.0));
        project
    }

    /// Whether its filaments differ in colour. One colour says nothing about the model.
    pub fn has_colors(&self) -> bool {
        self.has_colors
    }

    /// A filament's colour, if the project [has colours](Self::has_colors).
    pub fn color(&self, filament: u32, context: &Context) -> Color {
        Some(self.stated_color(filament, context)).filter(|_| self.has_colors).unwrap_or_default()
    }

    /// A filament's colour, even if it is the only one. Filament 0 is the first.
    pub fn stated_color(&self, filament: u32, context: &Context) -> Color {
        let count = self.filaments.len();
        if filament as usize > count.max(1) {
            context.warn(format_args!(
                "filament {filament} is not defined, for the project has {count}; it is drawn without a colour"
            ));
        }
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
                    let is_helper = tag.get("subtype").is_some_and(|kind| kind != "normal_part");
                    let settings = SlicerSettings { is_helper, ..SlicerSettings::default() };
                    self.components.entry((object, id)).or_default().push(settings);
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
                ("object", true) | ("plate", false) => open = OpenElement::Nothing,
                ("metadata", false) => {
                    let settings = match open {
                        OpenElement::Nothing => None,
                        OpenElement::Object => Some(self.objects.entry(object).or_default()),
                        OpenElement::Component(id) => {
                            self.components.get_mut(&(object, id)).and_then(|components| components.last_mut())
                        }
                        OpenElement::Volume => self
                            .volumes
                            .get_mut(&object)
                            .and_then(|volumes| volumes.last_mut())
                            .map(|volume| &mut volume.1),
                    };
                    match (settings, tag.get("key").as_deref(), tag.get("value").unwrap_or_default()) {
                        (Some(settings), Some("name"), value) => settings.name = value,
                        (Some(settings), Some("extruder"), value) => settings.filament = value.parse().unwrap_or(0),
                        (Some(settings), Some("volume_type"), value) => settings.is_helper = value != "ModelPart",
                        _ => {}
                    }
                }
                _ => {}
            }
            Ok(())
        });
    }

    fn read_plates(&mut self, text: &str) {
        let mut plate = 0u16;
        let mut item = (0, 0);
        let _ = xml::tags(text, 0, |tag| {
            match (tag.name(), tag.closes) {
                ("plate", false) => plate = plate.saturating_add(1),
                ("model_instance", false) => item = (0, 0),
                ("model_instance", true) => {
                    self.plates.insert(item, plate);
                }
                ("metadata", false) => match tag.get("key").as_deref() {
                    Some("plater_id") => plate = tag.required_index("value")?.try_into().unwrap_or(u16::MAX),
                    Some("object_id") => item.0 = tag.required_index("value")?,
                    Some("instance_id") => item.1 = tag.required_index("value")?,
                    _ => {}
                },
                _ => {}
            }
            Ok(())
        });
    }
}

/// The filaments' colours, and the height of a layer.
fn print_settings(package: &Package) -> (Vec<Color>, Option<f64>) {
    if let Ok(text) = package.text("metadata/project_settings.config") {
        let json: serde_json::Value = serde_json::from_str(&text).unwrap_or_default();
        let list = json["filament_colour"].as_array().into_iter().flatten();
        let colors = list.map(|color| properties::color(color.as_str().unwrap_or_default()));
        let height = &json["layer_height"];
        return (colors.collect(), height.as_str().and_then(|text| xml::number(text).ok()).or(height.as_f64()));
    }
    let text = package.text("metadata/slic3r_pe.config").unwrap_or_default();
    let value = |key: &str| text.lines().find_map(|line| line.strip_prefix(key));
    let list = |key: &str| {
        let entries = value(key).into_iter().flat_map(|line| line.split(';'));
        entries.map(|color| properties::color(color.trim().trim_matches('"'))).collect::<Vec<_>>()
    };
    // An extruder's own colour goes before that of its filament.
    let mut colors = list("; filament_colour =");
    let own_colors = list("; extruder_colour =");
    colors.resize(colors.len().max(own_colors.len()), Color::NONE);
    colors.iter_mut().zip(own_colors).filter(|pair| pair.1 != Color::NONE).for_each(|(color, own)| *color = own);
    (colors, value("; layer_height =").and_then(|text| xml::number(text).ok()))
}
