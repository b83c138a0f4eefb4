use smalti_formats::{AlphaMode, ErrorKind::*};

use crate::samples::MESH_3MF;
use crate::support::*;
use crate::writers::zip;

pub const ROOT: &str = "3D/3dmodel.model";

fn part(attributes: &str, resources: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><model {attributes}><resources>{resources}</resources><build><item objectid="1"/></build></model>"#
    )
}

pub fn square(attributes: &str, first: &str, second: &str) -> String {
    format!(r#"<object id="1" {attributes}>{}</object>"#, MESH_3MF.replace("FIRST", first).replace("SECOND", second))
}

pub fn package(attributes: &str, resources: &str, more: &[(&str, &[u8])]) -> Vec<u8> {
    zip(&[&[(ROOT, part(attributes, resources).as_bytes())], more].concat(), true)
}

#[test]
fn units_become_millimetres() {
    for (unit, size) in
        [("micron", 0.001), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1e3)]
    {
        assert_bounds(&read(package(&format!("unit='{unit}'"), &square("", "", ""), &[])), [0.0; 3], [size, size, 0.0]);
    }
}

#[test]
fn components_reach_into_other_parts_and_share_their_meshes() {
    let components = r#"<object id="2"><mesh><vertices/><triangles/></mesh></object><object id="1"><components><component objectid="2"/>
        <component q:path="/3D/B%C3%BCchse.model" objectid="1"/>
        <component q:path="/3d/büchse.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 5 0 2"/></components></object>"#;
    let model =
        read(package("", components, &[("3D/Büchse.model", part("", &square("name='a &amp; b'", "", "")).as_bytes())]));
    assert_bounds(&model, [0.0; 3], [5.0, 1.0, 2.0]);
    assert_eq!((model.meshes.len(), model.instances.len(), &*model.instances[1].name), (1, 2, "a & b"));
}

#[test]
fn the_relationships_name_the_root_in_any_encoding() {
    let relationships =
        br#"<Relationships><Relationship Target="/x.xml" Type="http://example.org/3dmodel"/></Relationships>"#;
    let wide: Vec<u8> =
        format!("\u{feff}{}", part("", &square("", "", ""))).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_square(&read(zip(&[("_rels/.rels", relationships), ("x.xml", &wide), (ROOT, b"")], false)));
}

#[test]
fn properties_give_colours_and_textures() {
    let groups = r##"<basematerials id="2"><base displaycolor="#0000FF"/><base displaycolor="#FFFFFFFF"/></basematerials>
        <m:colorgroup id="3"><m:color color="#ff0000"/></m:colorgroup><m:texture2d id="4" path="/a.png"/>
        <m:texture2dgroup id="5" texid="4"><m:tex2coord u="0.5" v="0.75"/></m:texture2dgroup>
        <m:multiproperties id="6" pids="2 5" blendmethods="multiply"><m:multi pindices="0 0"/></m:multiproperties>
        <m:multiproperties id="7" pids="2 5"><m:multi pindices="0 0"/></m:multiproperties>"##;
    for (first, expected) in [
        ("p1='1'", WHITE),
        ("pid='3' p1='0'", RED),
        ("pid='5' p1='0'", RED),
        ("pid='6' p1='0'", Some([0; 3])),
        ("pid='7' p1='0'", RED),
    ] {
        let resources = format!("{groups}{}", square("pid='2' pindex='0'", first, ""));
        assert_eq!(halves(&read(package("", &resources, &[("a.png", &png())]))), [expected, BLUE], "{first}");
    }
}

#[test]
fn a_slicer_project_shows_its_filaments_paint_and_helpers() {
    let settings = br#"<config><object id="1"><metadata key="extruder" value="4"/></object></config>"#;
    let colors = br##"{"filament_colour": ["#FFFFFF", "#FF0000", "#FFFFFF", "#0000FF"]}"##;
    let bambu = [("Metadata/model_settings.config", &settings[..]), ("Metadata/project_settings.config", colors)];
    for (paint, expected) in [("8", RED), ("1C", BLUE), ("44443", WHITE), ("88883", RED)] {
        let model = read(package("", &square("", &format!("paint_color='{paint}'"), ""), &bambu));
        assert_eq!(halves(&model), [expected, BLUE], "{paint}");
    }
    let volumes = br#"<config><object id="1"><volume firstid="0"><metadata key="extruder" value="2"/></volume>
        <volume firstid="1"><metadata key="volume_type" value="SupportBlocker"/></volume></object></config>"#;
    let prusa = [
        ("Metadata/Slic3r_PE_model.config", &volumes[..]),
        ("Metadata/Slic3r_PE.config", b"; filament_colour = #0000FF;#FF0000"),
    ];
    let model = read(package("", &square("", "", ""), &prusa));
    assert_eq!((halves(&model)[0], model.materials[model.meshes[1].material].alpha_mode), (RED, AlphaMode::Blend));
}

#[test]
fn broken_packages_are_refused_with_the_part_and_the_cause() {
    let sound = square("", "", "");
    let looped = r#"<object id="1"><components><component objectid="1"/></components></object>"#;
    assert_refused(package("", looped, &[]), Invalid, "cycle");
    assert_refused(package("", "", &[]), Invalid, "object 1");
    assert_refused(
        package("", &sound.replace("v3=\"3\"", "v3=\"4\""), &[]),
        Invalid,
        "3dmodel.model: object 1: vertex index 4",
    );
    assert_refused(package("", &sound.replace("x=\"0\" y=\"1\"", "x=\"a\""), &[]), Invalid, "line 2: `a`");
    assert_refused(
        package("xmlns:s='a/securecontent' requiredextensions='s'", &sound, &[]),
        Unsupported,
        "securecontent",
    );
    assert_refused(
        zip(&[(ROOT, part("", &sound).trim_end_matches("</model>").as_bytes())], true),
        Invalid,
        "truncated",
    );
    assert_refused(&package("", &sound, &[])[..200], Invalid, "truncated");
}

#[test]
fn comments_hide_tags_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut mesh = String::from("<object id='1'><mesh><vertices>");
    mesh.extend(
        positions
            .iter()
            .map(|[x, y, z]| format!("<vertex z='{z}' x='{x}' y='{y}'/><!-- <vertex/><vertex/><vertex/> -->")),
    );
    mesh += "</vertices><triangles>";
    mesh.extend(triangles.iter().map(|[a, b, c]| format!("<triangle v1='{a}' v2='{b}' v3='{c}'></triangle>")));
    assert_grid(zip(&[(ROOT, part("", &(mesh + "</triangles></mesh></object>")).as_bytes())], false));
}
