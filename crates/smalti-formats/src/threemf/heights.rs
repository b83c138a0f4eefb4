//! What a slicer changes by height: the filament or its colour from one layer on, and an object's filament in a range.

use std::collections::HashMap;

use super::package::Package;
use super::{properties, xml};
use crate::geometry::Color;

/// Bambu Studio's name for the list of changes, and PrusaSlicer's.
const CHANGES: [&str; 2] =
    ["metadata/custom_gcode_per_layer.xml", "metadata/prusa_slicer_custom_gcode_per_print_z.xml"];
const RANGES: [&str; 2] = ["metadata/layer_config_ranges.xml", "metadata/prusa_slicer_layer_config_ranges.xml"];
/// More changes to a plate, or ranges to an object, than a print has layers.
const MAX_ENTRIES: usize = 4096;

/// From a height on, the printer takes another filament, or one of its filaments gets another colour.
pub struct FilamentChange {
    height: f64,
    filament: u32,
    /// The new colour of that filament; `None` to print with it instead.
    color: Option<Color>,
}

/// An object's filament between two heights.
pub struct FilamentRange {
    heights: std::ops::Range<f64>,
    filament: u32,
}

#[derive(Default)]
pub struct HeightSettings {
    /// By plate, from 1; lowest first.
    changes: HashMap<u32, Vec<FilamentChange>>,
    /// By the object's place among those of the build, from 1.
    ranges: HashMap<u32, Vec<FilamentRange>>,
}

impl HeightSettings {
    /// Whatever cannot be read is skipped.
    pub fn read(package: &Package, layer_height: f64) -> Self {
        let mut settings = Self::default();
        for name in CHANGES {
            settings.read_changes(&package.text(name).unwrap_or_default(), layer_height);
        }
        for name in RANGES {
            settings.read_ranges(&package.text(name).unwrap_or_default());
        }
        settings.changes.values_mut().for_each(|changes| changes.sort_by(|a, b| a.height.total_cmp(&b.height)));
        settings
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.ranges.is_empty()
    }

    /// What holds for one object. A slicer switches filaments by height only on a plate that is otherwise printed in
    /// one, so `has_one_filament` says whether it is.
    pub fn schedule(&self, plate: u32, object: u32, has_one_filament: bool) -> Schedule<'_> {
        let changes = self.changes.get(&plate).into_iter().flatten();
        Schedule {
            changes: changes.filter(|change| has_one_filament || change.color.is_some()).collect(),
            ranges: self.ranges.get(&object).map_or(&[], Vec::as_slice),
        }
    }

    fn read_changes(&mut self, text: &str, layer_height: f64) {
        let mut plate = 1;
        let _ = xml::tags(text, 0, |tag| {
            match tag.name() {
                _ if tag.closes => {}
                "plate_info" => plate = tag.required_index("id")?,
                "custom_gcodes_per_print_z" => plate = tag.index("bed_idx")?.unwrap_or(0).saturating_add(1),
                "layer" | "code" => {
                    // Early versions name the G-code in place of a type. Other types pause, or run the user's code.
                    let color = match tag.get("type").or(tag.get("gcode")).as_deref() {
                        Some("0" | "M600") => Some(properties::color(&tag.get("color").unwrap_or_default())),
                        Some("2" | "tool_change") => None,
                        _ => return Ok(()),
                    };
                    // The file has the top of the first layer that is changed.
                    let height =
                        xml::number(&tag.get("top_z").or(tag.get("print_z")).unwrap_or_default())? - layer_height;
                    let filament = tag.index("extruder").ok().flatten().unwrap_or(0);
                    let changes = self.changes.entry(plate).or_default();
                    if height.is_finite() && color != Some(Color::NONE) && changes.len() < MAX_ENTRIES {
                        changes.push(FilamentChange { height, filament, color });
                    }
                }
                _ => {}
            }
            Ok(())
        });
    }

    fn read_ranges(&mut self, text: &str) {
        let mut object = 0;
        let mut heights = 0.0..0.0;
        let _ = xml::tags(text, 0, |tag| {
            let height = |name: &str| xml::number(&tag.get(name).unwrap_or_default());
            match tag.name() {
                _ if tag.closes => {}
                "object" => object = tag.required_index("id")?,
                "range" => heights = height("min_z")?..height("max_z")?,
                "option" if tag.get("opt_key").as_deref() == Some("extruder") && !heights.is_empty() => {
                    if let Ok(filament @ 1..) = xml::index(tag.word()) {
                        let ranges = self.ranges.entry(object).or_default();
                        ranges.push(FilamentRange { heights: heights.clone(), filament });
                        ranges.truncate(MAX_ENTRIES);
                    }
                }
                _ => {}
            }
            Ok(())
        });
    }
}

/// The changes and ranges of one object. Heights are millimetres above the plate.
#[derive(Default)]
pub struct Schedule<'a> {
    changes: Vec<&'a FilamentChange>,
    ranges: &'a [FilamentRange],
}

impl Schedule<'_> {
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.ranges.is_empty()
    }

    /// The heights at which anything changes, lowest first.
    pub fn cuts(&self) -> Vec<f64> {
        let ends = self.ranges.iter().flat_map(|range| [range.heights.start, range.heights.end]);
        let mut cuts: Vec<f64> = self.changes.iter().map(|change| change.height).chain(ends).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        cuts
    }

    /// The filament that prints in place of `filament` from `height` up to the next cut, and its colour if that has been
    /// changed. Paint goes before a range.
    pub fn at(&self, height: f64, filament: u32, is_painted: bool) -> (u32, Option<Color>) {
        let below = || self.changes.iter().rev().filter(|change| change.height <= height);
        let range = self.ranges.iter().find(|range| !is_painted && range.heights.contains(&height));
        let switch = below().find(|change| change.color.is_none()).map(|change| change.filament);
        let filament = range.map(|range| range.filament).or(switch.filter(|&to| to > 0)).unwrap_or(filament).max(1);
        (filament, below().filter(|change| change.filament.max(1) == filament).find_map(|change| change.color))
    }
}
