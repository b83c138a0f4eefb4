use smalti_formats::{AlphaMode, ErrorKind::Invalid};

use crate::samples::{binary_ply, scan_ply};
use crate::support::*;
use crate::writers::{SQUARE, bytes};

const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const FACES: &str = "element face 2\nproperty list uchar int vertex_indices\n";
const HALVES: &str = "3 0 1 2\n3 0 2 3\n";

/// The square's vertices, each followed by `values`, and then `records`.
fn text(declarations: &str, values: &str, records: &str) -> String {
    let vertices = SQUARE.map(|[x, y, z]| format!("{x} {y} {z} {values}\n")).concat();
    format!("ply\nformat ascii 1.0\nelement vertex 4\n{XYZ}{declarations}end_header\n{vertices}{records}")
}

#[test]
fn text_is_read_however_it_was_saved_or_wrapped() {
    resaved(&text(FACES, "", HALVES)).into_iter().for_each(|file| assert_square(&read(file)));
    for records in ["3 0 1 2 3 0 2 3", "3\n0 1 2\n3\n0 2 3\n", "3.0 0.0 1.0 2.0\n3 0 2 3\n"] {
        assert_square(&read(text(FACES, "", records)));
    }
}

#[test]
fn binary_is_read_in_both_byte_orders_after_any_line_end() {
    for (format, line_end) in
        [("binary_little_endian", "\r\n"), ("binary_big_endian", "\n"), ("binary_big_endian", "\r")]
    {
        assert_square(&read(binary_ply(format, line_end)));
    }
    let mut file = binary_ply("binary_little_endian", "\n");
    let start = file.len() - 4 * 24 - 2 * 13;
    file[start] = b'\n';
    assert_square(&read(file));
}

#[test]
fn a_scan_of_float_positions_and_triangles_is_read_and_checked() {
    let file = |unused: &str, padding: usize, last: i32| {
        let header =
            format!("ply\nformat binary_little_endian 1.0\nelement vertex 4\n{XYZ}{unused}{FACES}end_header\n");
        let vertices = SQUARE.map(|point| [bytes(&point), vec![7; padding]].concat()).concat();
        [header.into_bytes(), vertices, vec![3], bytes(&[0, 1, 2]), vec![3], bytes(&[0, 2, last])].concat()
    };
    assert_square(&read(file("", 0, 3)));
    assert_square(&read(file("property uchar flags\nproperty float confidence\n", 5, 3)));
    assert_refused(file("", 0, 4), Invalid, "face 1: vertex index 4");
    assert_refused(file("", 0, -1), Invalid, "face 1: vertex index -1");
}

#[test]
fn faces_whose_list_is_not_declared_are_refused() {
    assert_refused(text(&FACES.replace("property", "proprety"), "", HALVES), Invalid, "no `vertex_indices` list");
}

#[test]
fn unknown_properties_and_elements_are_passed_over() {
    let declarations =
        format!("property list uchar int views\nno keyword\n{FACES}element camera 1\nproperty float focal\n");
    assert_square(&read(text(&declarations, "2 7 9", &format!("{HALVES}35\n"))));
}

#[test]
fn colours_are_scaled_by_their_type_and_range() {
    for (kind, red) in [("uchar", "255"), ("float", "1"), ("float", "255"), ("ushort", "65535"), ("int", "255")] {
        let channels = ["red", "green", "blue", "alpha"].map(|name| format!("property {kind} {name}\n")).concat();
        let model = read(text(&format!("{channels}{FACES}"), &format!("{red} 0 0 0"), HALVES));
        let material = &model.materials[model.meshes[0].material];
        assert_eq!((halves(&model), material.colored, material.alpha_mode), ([RED; 2], true, AlphaMode::Opaque));
        let faces = format!("3 0 1 2 {red} 0 0 {red}\n3 0 2 3 0 0 {red} {red}\n");
        assert_eq!(halves(&read(text(&format!("{FACES}{channels}"), "", &faces))), [RED, BLUE]);
    }
}

#[test]
fn faces_carry_texture_coordinates_and_choose_a_texture() {
    let declarations = format!(
        "comment TextureFile gone.png\ncomment TextureFile a b.png\n{FACES}property list uchar float texcoord\nproperty int texnumber\n"
    );
    let file = text(&declarations, "", "3 0 1 2 6 0 0 1 0 1 1 0\n3 0 2 3 6 0 0 1 1 0 1 1\n");
    assert_eq!(halves(&read_files(&[("model.ply", file.as_bytes()), ("a b.png", &png())])), [WHITE, RED]);
}

#[test]
fn strips_keep_their_winding_and_restart() {
    let model = read(text("element tristrips 1\nproperty list int int vertex_indices\n", "", "8 0 1 3 2 -1 0 1 2\n"));
    assert_eq!(triangles(&model).iter().map(|&[a, b, c]| (b - a).cross(c - a).z).collect::<Vec<_>>(), [1.0; 3]);
}

#[test]
fn without_faces_edges_or_else_points_are_drawn() {
    assert_eq!(drawn(&read(text("element face 0\n", "", ""))), [0, 0, 4]);
    let edges = text("element edge 1\nproperty int vertex1\nproperty int vertex2\n", "", "0 2\n");
    assert_eq!(drawn(&read(edges)), [0, 1, 0]);
}

#[test]
fn counts_and_indices_beyond_the_file_are_refused() {
    for format in ["ascii", "binary_little_endian"] {
        assert_refused(
            format!("ply\nformat {format} 1.0\nelement vertex 4000000000\n{XYZ}end_header\n0 0 0\n"),
            Invalid,
            "4000000000",
        );
    }
    assert_refused(text(FACES, "", "3 0 1 2\n"), Invalid, "truncated");
    assert_refused(text(FACES, "", "3 0 1 2\n3 0 2 4\n"), Invalid, "line 15: vertex index 4");
    let mut file = binary_ply("binary_big_endian", "\n");
    *file.last_mut().unwrap() = 9;
    assert_refused(&file, Invalid, "face 1: vertex index 9");
    assert_refused(&file[..file.len() - 1], Invalid, "truncated");
}

#[test]
fn records_of_mixed_length_hold_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut faces = Vec::new();
    for (cell, pair) in triangles.chunks(2).enumerate() {
        faces.extend(if cell % 7 < 3 {
            vec![[&pair[0][..], &pair[1][2..]].concat()]
        } else {
            vec![pair[0].to_vec(), pair[1].to_vec()]
        });
    }
    let header = format!(
        "1.0\nelement vertex {}\n{XYZ}{}end_header\n",
        positions.len(),
        FACES.replace('2', &faces.len().to_string())
    );
    let mut binary = format!("ply\nformat binary_little_endian {header}").into_bytes();
    let mut text = format!("ply\nformat ascii {header}");
    binary.extend(bytes(&positions));
    text.extend(positions.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")));
    for face in faces {
        binary.extend([vec![face.len() as u8], bytes(&face)].concat());
        text += &format!("{}{}\n", face.len(), face.iter().map(|index| format!(" {index}")).collect::<String>());
    }
    assert_grid(binary);
    assert_grid(text);
}

#[test]
fn no_damage_to_the_declaration_of_faces_loses_them_silently() {
    for (at, byte) in (0..FACES.len()).flat_map(|at| ["", "x", " ", "\n", "#"].map(|byte| (at, byte))) {
        let declarations = [&FACES[..at], byte, &FACES[at + 1..]].concat();
        if let Ok(model) = read_with(text(&declarations, "", HALVES), |_| ()) {
            let is_told = model.warnings.iter().any(|warning| warning.contains("header"));
            assert!(is_told || model.counts().triangles == 2, "{declarations:?}: {:?}", model.warnings);
        }
    }
}

/// Only little-endian scans take the short way.
#[test]
fn a_scan_is_read_or_refused_alike_in_both_byte_orders() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut models = 0;
    for _ in 0..500 {
        let mut positions = SQUARE.map(|point| point.map(f32::to_bits));
        positions[random.usize(..4)][random.usize(..3)] = random.u32(..);
        let mut index =
            || [0, 1, 2, 3, 4, 1 << 31, u32::MAX][random.usize(..4).max(random.usize(..40).saturating_sub(33))];
        let faces = [3, 3, 3, 2, 4].map(|corners| Vec::from_iter((0..corners).map(|_| index())));
        let faces = &faces[..random.usize(1..=5)];
        let [little, big] = [false, true].map(|is_big| {
            let read = read_with(scan_ply(is_big, &positions, faces), |_| ());
            // A NaN is unequal to itself, but prints alike.
            read.map(|model| format!("{model:?}"))
        });
        assert_eq!(little, big);
        models += usize::from(little.is_ok());
    }
    assert!((100..450).contains(&models), "{models}");
}

#[test]
fn faint_splats_are_counted_but_masked_out() {
    let properties = ["f_dc_0", "f_dc_1", "f_dc_2", "opacity"].map(|name| format!("property float {name}\n")).concat();
    let model = read(text(&properties, "0 0 0 -1", "").replacen("-1", "-6", 1));
    let alphas = Vec::from_iter(model.meshes[0].colors.iter().flatten().map(|color| color[3]));
    assert_eq!((alphas, model.counts().points), (vec![0, u16::MAX, u16::MAX, u16::MAX], 4));
    assert_eq!(model.materials[model.meshes[0].material].alpha_mode, AlphaMode::Mask { cutoff: 0.5 });
}
