//! What slicers add to a 3MF project.

use std::collections::HashMap;

use smalti_formats::{AlphaMode, ErrorKind, Model};

use crate::support::*;
use crate::threemf::{ROOT, square};
use crate::writers::zip;

type Entry<'a> = (&'a str, &'a str);

const BAMBU: Entry =
    ("Metadata/project_settings.config", r##"{"filament_colour": ["#FF0000", "#0000FF"], "layer_height": "0.1"}"##);
const PRUSA: Entry = ("Metadata/Slic3r_PE.config", "; filament_colour = #FF0000;#0000FF\n; layer_height = 0.1\n");
const BAMBU_OBJECTS: &str = "Metadata/model_settings.config";
const PRUSA_OBJECTS: &str = "Metadata/Slic3r_PE_model.config";
const ITEM: &str = "<item objectid='1'/>";
const BESIDE: &str = "transform='1 0 0 0 1 0 0 0 1 2 0 0'";
/// Tilts the unit square so that its height is its y.
const RAMP: &str = "<item objectid='1' transform='1 0 0 0 1 1 0 0 1 0 0 0'/>";

fn file(resources: &str, build: &str, more: &[Entry]) -> Vec<u8> {
    let root = format!("<model><resources>{resources}</resources><build>{build}</build></model>");
    let entries = [(ROOT, &root[..])].into_iter().chain(more.iter().copied());
    zip(&entries.map(|(name, text)| (name, text.as_bytes())).collect::<Vec<_>>(), true)
}

fn project(resources: &str, build: &str, more: &[Entry]) -> Model {
    read(file(resources, build, more))
}

fn blank() -> String {
    square("", "", "")
}

/// The colours just below and above a height of the ramp.
fn around(model: &Model, height: f64) -> [Option<[u8; 3]>; 2] {
    [-0.01, 0.01].map(|offset| color_at(model, 0.3, height + offset))
}

/// The pieces of the unit square meet edge to edge.
#[track_caller]
fn assert_no_t_junctions(model: &Model) {
    let mut edges = HashMap::new();
    for triangle in triangles(model) {
        for side in 0..3 {
            let [from, to] = [triangle[side], triangle[(side + 1) % 3]];
            let is_border = (0..2).any(|axis| from[axis] == to[axis] && from[axis].fract() == 0.0);
            let [from, to] = [from, to].map(|point| point.to_array().map(f64::to_bits));
            *edges.entry((from.min(to), from.max(to))).or_insert(usize::from(is_border)) += 1;
        }
    }
    assert!(edges.values().all(|&count| count == 2), "{edges:?}");
}

#[test]
fn paint_splits_triangles_and_keeps_the_ids_and_the_count() {
    // The painted triangle has the corners (0, 0), (1, 0) and (1, 1). Each case has one blue piece.
    let points = [(0.3, 0.05), (0.9, 0.2), (0.95, 0.7), (0.7, 0.4)];
    for (paint, expected) in [
        ("80003", [BLUE, RED, RED, RED]),
        ("08003", [RED, BLUE, RED, RED]),
        ("00803", [RED, RED, BLUE, RED]),
        ("00083", [RED, RED, RED, BLUE]),
        ("801", [BLUE, BLUE, RED, RED]),
        ("805", [RED, BLUE, BLUE, BLUE]),
        ("8006", [RED, BLUE, RED, RED]),
        ("0082", [RED, BLUE, BLUE, BLUE]),
    ] {
        let model = project(&square("", &format!("paint_color='{paint}'"), ""), ITEM, &[BAMBU]);
        assert_eq!(points.map(|(x, y)| color_at(&model, x, y)), expected, "{paint}");
        assert_eq!(color_at(&model, 0.25, 0.75), RED);
        assert_eq!((model.instances.len(), model.counts().triangles), (1, 2), "{paint}");
        assert_no_t_junctions(&model);
    }
}

#[test]
fn what_paint_leaves_bare_has_the_filament_of_each_placement() {
    let copy = "<object id='2'><components><component objectid='1'/></components></object>";
    let objects = "<config><object id='2'><metadata key='extruder' value='2'/></object></config>";
    let resources = square("", "slic3rpe:mmu_segmentation='04003'", "") + copy;
    let model =
        project(&resources, &format!("{ITEM}<item objectid='2' {BESIDE}/>"), &[PRUSA, (PRUSA_OBJECTS, objects)]);
    assert_eq!([0.3, 0.9, 2.3, 2.9].map(|x| color_at(&model, x, 0.05)), [RED, RED, BLUE, RED]);
}

#[test]
fn a_copy_keeps_the_filament_of_its_original() {
    let copy = "<object id='2'><components><component objectid='1'/></components></object>";
    let objects = "<config><object id='1'><metadata key='extruder' value='2'/></object></config>";
    let build = format!("{ITEM}<item objectid='2' {BESIDE}/>");
    let model = project(&(blank() + copy), &build, &[PRUSA, (PRUSA_OBJECTS, objects)]);
    assert_eq!([0.3, 2.3].map(|x| color_at(&model, x, 0.5)), [BLUE; 2]);
    assert_eq!(model.meshes.len(), 1);
}

#[test]
fn volumes_that_share_a_mesh_keep_their_own_filaments() {
    let whole = format!(
        "<object id='2'><components><component objectid='1'/><component objectid='1' {BESIDE}/></components></object>"
    );
    let parts = [2, 1].map(|filament| format!("<part id='1'><metadata key='extruder' value='{filament}'/></part>"));
    let objects = format!("<config><object id='2'>{}</object></config>", parts.concat());
    let model = project(&(blank() + &whole), "<item objectid='2'/>", &[BAMBU, (BAMBU_OBJECTS, &objects)]);
    assert_eq!([0.3, 2.3].map(|x| color_at(&model, x, 0.5)), [BLUE, RED]);
}

#[test]
fn a_filament_changes_at_the_bottom_of_the_layer_that_is_named() {
    let bambu = "<custom_gcodes_per_layer><plate><plate_info id='1'/><layer top_z='0.3' type='1' extruder='2'/>
        <layer top_z='0.5' type='2' extruder='2'/><layer top_z='0.8' type='2' extruder='1'/></plate>
        <plate><plate_info id='2'/><layer top_z='0.2' type='2' extruder='2'/></plate></custom_gcodes_per_layer>";
    let model = project(&blank(), RAMP, &[BAMBU, ("Metadata/custom_gcode_per_layer.xml", bambu)]);
    assert_eq!([0.2, 0.4, 0.7].map(|height| around(&model, height)), [[RED, RED], [RED, BLUE], [BLUE, RED]]);
    assert_eq!((model.instances.len(), model.counts().triangles), (1, 2));
    assert_no_t_junctions(&model);
}

#[test]
fn a_colour_change_shows_in_a_project_of_one_filament() {
    let settings = ("Metadata/Slic3r_PE.config", "; filament_colour = #FF0000\n; layer_height = 0.1\n");
    let changes = "<custom_gcodes_per_print_z><code print_z='0.6' type='0' extruder='1' color='#0000FF'/></custom_gcodes_per_print_z>";
    let entries = [settings, ("Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", changes)];
    assert_eq!(around(&project(&blank(), RAMP, &entries), 0.5), [RED, BLUE]);

    // A top at that height is still of the old colour, and a bottom there is of the new.
    for (z_axis, expected) in [(1, RED), (-1, BLUE)] {
        let item = format!("<item objectid='1' transform='1 0 0 0 1 0 0 0 {z_axis} 0 0 0.50000002'/>");
        assert_eq!(halves(&project(&blank(), &item, &entries)), [expected; 2]);
    }
}

#[test]
fn a_range_of_heights_has_its_own_filament() {
    let ranges = "<objects><object id='1'><range min_z='0.25' max_z='0.5'><option opt_key='layer_height'>1</option>
        <option opt_key='extruder'>2</option></range></object></objects>";
    let model = project(&blank(), RAMP, &[BAMBU, ("Metadata/layer_config_ranges.xml", ranges)]);
    assert_eq!([0.25, 0.5].map(|height| around(&model, height)), [[RED, BLUE], [BLUE, RED]]);
}

#[test]
fn curas_helpers_are_translucent() {
    for (setting, value, expected) in [
        ("anti_overhang_mesh", "True", AlphaMode::Blend),
        ("support_mesh", "True", AlphaMode::Blend),
        ("infill_mesh", "True", AlphaMode::Blend),
        ("cutting_mesh", "true", AlphaMode::Blend),
        ("cutting_mesh", "False", AlphaMode::Opaque),
        ("support_enable", "True", AlphaMode::Opaque),
    ] {
        let group = format!("<metadatagroup><metadata name='cura:{setting}'>{value}</metadata></metadatagroup><mesh>");
        let model = project(&blank().replace("<mesh>", &group), ITEM, &[]);
        assert_eq!(model.materials[model.meshes[0].material].alpha_mode, expected, "{setting} {value}");
    }
}

#[test]
fn an_undefined_filament_gets_a_warning() {
    let objects = "<config><object id='1'><metadata key='extruder' value='5'/></object></config>";
    assert_warns(&project(&blank(), ITEM, &[BAMBU, (BAMBU_OBJECTS, objects)]), "filament 5 is not defined");
    for paint in ["0C", "00C003"] {
        let model = project(&square("", &format!("paint_color='{paint}'"), ""), ITEM, &[BAMBU]);
        assert_warns(&model, "filament 3 is not defined");
    }
    assert!(project(&square("", "paint_color='8'", ""), ITEM, &[BAMBU]).warnings.is_empty());
}

#[test]
fn a_sliced_file_is_refused_as_one_unless_it_has_its_model() {
    let gcode = ("Metadata/plate_1.gcode", "G28");
    assert_refused(file("", "", &[gcode]), ErrorKind::Unsupported, "sliced file, with G-code");
    assert_refused(
        file("", "<item path='/gone.model' objectid='1'/>", &[gcode]),
        ErrorKind::Unsupported,
        "sliced file",
    );
    assert_square(&project(&blank(), ITEM, &[gcode]));
}

#[test]
fn each_build_item_is_on_its_own_plate() {
    let plate = |(plate, item)| {
        format!(
            "<plate><metadata key='plater_id' value='{plate}'/><model_instance><metadata key='object_id' value='1'/>
            <metadata key='instance_id' value='{item}'/></model_instance></plate>"
        )
    };
    let plates = format!("<config>{}</config>", [(1, 1), (3, 0)].map(plate).concat());
    let model = project(&blank(), &ITEM.repeat(3), &[(BAMBU_OBJECTS, &plates)]);
    assert_eq!(Vec::from_iter(model.instances.iter().map(|instance| instance.plate)), [3, 1, 0]);
}
