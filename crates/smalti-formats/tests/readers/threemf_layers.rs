//! 3MF's layers of properties, against the equations of the materials specification.

use std::io::Cursor;

use smalti_formats::{AlphaMode, Model};

use crate::support::*;
use crate::threemf::{package, square};

const GREEN: Option<[u8; 3]> = Some([0, 255, 0]);
/// The corners of the unit square.
const UNIT: [[i32; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];
/// The picture lies in the middle ninth of the square.
const MIDDLE: [[i32; 2]; 4] = [[-1, -1], [2, -1], [2, 2], [-1, 2]];

fn row(texels: &[[u8; 4]]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(texels.len() as u32, 1, texels.concat()).unwrap();
    image.write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}

fn material(id: u32, color: &str) -> String {
    format!("<basematerials id='{id}'>{}</basematerials>", format!("<base displaycolor='#{color}'/>").repeat(4))
}

fn colors(id: u32, colors: [&str; 4]) -> String {
    format!("<colorgroup id='{id}'>{}</colorgroup>", colors.map(|color| format!("<color color='#{color}'/>")).concat())
}

fn texture(id: u32, name: &str, style: &str, uvs: [[i32; 2]; 4]) -> String {
    let uvs = uvs.map(|[u, v]| format!("<tex2coord u='{u}' v='{v}'/>")).concat();
    format!(
        "<texture2d id='1{id}' path='/{name}.png' tilestyleu='{style}' tilestylev='{style}' filter='nearest'/>
        <texture2dgroup id='{id}' texid='1{id}'>{uvs}</texture2dgroup>"
    )
}

/// The unit square, whose corners take the entries of group 9 in turn.
fn with_group(resources: &str, object: &str) -> Model {
    let mesh = square(object, "pid='9' p1='0' p2='1' p3='2'", "pid='9' p1='0' p2='2' p3='3'");
    let red = row(&[[255, 0, 0, 255]]);
    let left_green = row(&[[0, 255, 0, 255], [0; 4]]);
    let half_white = row(&[[255, 255, 255, 128]]);
    let pictures = [("red.png", &red[..]), ("left.png", &left_green), ("half.png", &half_white)];
    read(package("", &format!("{resources}{mesh}"), &pictures))
}

/// The same with these groups, which are numbered from 2, as its layers.
fn layered(groups: &[String], methods: &str) -> Model {
    let ids: Vec<_> = (2..2 + groups.len()).map(|id| id.to_string()).collect();
    let rows =
        ["0 ", "1 ", "2 ", "3 "].map(|entry| format!("<multi pindices='{}'/>", entry.repeat(ids.len()))).concat();
    let layers =
        format!("<multiproperties id='9' pids='{}' blendmethods='{methods}'>{rows}</multiproperties>", ids.join(" "));
    let model = with_group(&(groups.concat() + &layers), "");
    assert_eq!((model.instances.len(), &model.warnings[..]), (1, &[][..]));
    assert_square(&model);
    model
}

#[test]
fn colours_mix_in_linear_light_and_a_clear_layer_changes_nothing() {
    for (upper, expected) in [("FF000000", BLUE), ("FF0000FF", RED), ("FF000080", Some([128, 0, 127]))] {
        let model = layered(&[material(2, "0000FF"), colors(3, [upper; 4])], "");
        assert_eq!(halves(&model), [expected; 2], "{upper}");
    }
}

#[test]
fn the_first_layer_is_opaque() {
    let model = layered(&[colors(2, ["FF000040"; 4]), texture(3, "left", "wrap", UNIT)], "");
    assert_eq!(halves(&model), [RED, GREEN]);
    assert_eq!(model.materials[model.meshes[0].material].alpha_mode, AlphaMode::Opaque);
}

#[test]
fn a_colour_lies_over_a_texture_by_its_alpha() {
    // Half of the light is sRGB 188.
    for (upper, expected) in [("00FF00FF", GREEN), ("00FF0000", RED), ("00FF0080", Some([187, 188, 0]))] {
        let model = layered(&[texture(2, "red", "wrap", UNIT), colors(3, [upper; 4])], "");
        assert_eq!(halves(&model), [expected; 2], "{upper}");
    }
}

#[test]
fn a_decal_ends_at_its_edge() {
    let over_material = layered(&[material(2, "0000FF"), texture(3, "red", "none", MIDDLE)], "");
    let alone = with_group(&(material(2, "0000FF") + &texture(9, "red", "none", MIDDLE)), "pid='2' pindex='0'");
    for model in [over_material, alone] {
        let seen = [(0.5, 0.5), (0.35, 0.65), (0.31, 0.5), (0.5, 0.69)].map(|(x, y)| color_at(&model, x, y));
        assert_eq!(seen, [RED, RED, BLUE, BLUE]);
    }
}

#[test]
fn every_texture_shows_with_its_own_coordinates() {
    let mirrored = [[1, 0], [0, 0], [0, 1], [1, 1]];
    for (uvs, expected) in [(UNIT, [RED, GREEN]), (mirrored, [GREEN, RED])] {
        let groups = [material(2, "0000FF"), texture(3, "red", "wrap", UNIT), texture(4, "left", "wrap", uvs)];
        assert_eq!(halves(&layered(&groups, "")), expected);
    }
}

#[test]
fn layers_multiply_each_other_before_they_are_laid_on_the_material() {
    let groups = [material(2, "0000FF"), texture(3, "left", "wrap", UNIT), texture(4, "half", "wrap", UNIT)];
    assert_eq!(halves(&layered(&groups, "mix multiply")), [BLUE, Some([0, 188, 187])]);
}

#[test]
fn a_gradient_shows_through_a_texture() {
    let gradient = colors(2, ["000000", "FF0000", "FF0000", "000000"]);
    let model = layered(&[gradient, texture(3, "left", "wrap", UNIT)], "");
    // Three quarters of the light is sRGB 225.
    let [red, ..] = color_at(&model, 0.75, 0.25).unwrap();
    assert!(red.abs_diff(225) <= 1, "{red}");
    assert_eq!(color_at(&model, 0.25, 0.75), GREEN);
}
