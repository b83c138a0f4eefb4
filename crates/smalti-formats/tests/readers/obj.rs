use smalti_formats::{AlphaMode, ErrorKind::Invalid, Model};

use crate::support::*;

fn painted(library: &str, more: &[(&str, &[u8])]) -> Model {
    let obj = format!(
        "mtllib my paint.mtl\n{SQUARE_OBJ}vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl bright red\nf 1/1 2/2 3/3 4/4"
    );
    let mtl = format!("\u{feff}newmtl bright red\r\n{library}");
    read_files(&[&[("model.obj", obj.as_bytes()), ("My Paint.MTL", mtl.as_bytes())], more].concat())
}

#[test]
fn text_is_read_however_it_was_saved() {
    for face in ["f 1 2 3 4\n", "f -4 -3 -2 -1 # quad\n", "f 1// 2// 3/0/0 +4.0\n"] {
        resaved(&format!("# made by hand \\o/\n{SQUARE_OBJ}{face}"))
            .into_iter()
            .for_each(|file| assert_square(&read(file)));
    }
    assert_square(&read(format!("f 1 2 \\\r\n 3\\\n4\n{SQUARE_OBJ}")));
}

#[test]
fn numbers_are_read_in_every_spelling() {
    for number in ["1.5", "+1.5", "1,5", "15e-1", "0.15D+01", ".15E1", "1.5f", "1.5,", "001.500", "1,5e0"] {
        assert_bounds(
            &read(format!("v 0 0 0\nv {number} 0 0#x\nv 0 −2. 0\nf 1 2 3")),
            [0.0, -2.0, 0.0],
            [1.5, 0.0, 0.0],
        );
    }
    assert_refused("v 1,234.5 0 0", Invalid, "line 1: `1,234.5` is not a number");
}

#[test]
fn vertices_that_are_not_finite_cost_a_warning() {
    for number in ["nan", "-1.#IND00", "1.#INF", "1e999", "-nan(ind)"] {
        let model = read(format!("{SQUARE_OBJ}v {number} 0 0\nf 1 2 3 4\nf 1 2 5"));
        assert_bounds(&model, [0.0; 3], [1.0, 1.0, 0.0]);
        assert_warns(&model, "1 of the vertices");
    }
}

#[test]
fn survey_coordinates_keep_their_digits() {
    let model = read("v 512345.301 5412345.302 7\nv 512346.303 5412345.302 7\nv 512346.303 5412346.304 7\nf 1 2 3");
    assert_bounds(&model, [512345.301, 5412345.302, 7.0], [512346.303, 5412346.304, 7.0]);
}

#[test]
fn strays_do_not_cost_a_survey_its_digits() {
    let corners = [[512345.301, 5412345.302, 7.0], [512346.303, 5412345.302, 7.0], [512346.303, 5412346.304, 7.0]];
    let survey: String = corners.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    // The last strays fill more than a block of the file.
    for (strays, copies) in [("v 0 0 0\n".into(), 1), ("v 1.5 2 0\n".into(), 3), ("v 0 0 0\n".repeat(70_000), 1)] {
        let model = read(format!("{strays}{}f -3 -2 -1\nf 1 -2 -1", survey.repeat(copies)));
        let [face, sliver] = triangles(&model)[..] else { panic!() };
        assert!(face.iter().zip(corners).all(|(read, written)| read.abs_diff_eq(written.into(), 1e-5)), "{face:?}");
        assert!(sliver[0].length() < 3.0, "{sliver:?}");
    }
}

#[test]
fn a_colour_just_outside_its_range_is_clamped() {
    for blue in ["-0.002 0 1", "0 -0.01 1.004", "0 0 1 1.002", "-1 0 255", "0 0 256"] {
        let model = read(format!("{}f 1 2 3 4", SQUARE_OBJ.replace('\n', &format!(" {blue}\n"))));
        assert_eq!(model.meshes[0].colors.as_ref().unwrap()[0], [0, 0, u16::MAX, u16::MAX], "{blue}");
    }
    assert!(read(format!("{}f 1 2 3 4", SQUARE_OBJ.replace('\n', " -1 -1 -1\n"))).meshes[0].colors.is_none());
}

#[test]
fn a_bad_index_is_refused_with_its_line() {
    for (face, cause) in
        [("1 2 9", "vertex index 9"), ("1 2 -5", "vertex index -5"), ("0 1 2", "`0`"), ("1 2 3x", "`3x`")]
    {
        assert_refused(format!("{SQUARE_OBJ}f {face}\n").replace('\n', "\r\n"), Invalid, &format!("line 5: {cause}"));
    }
}

#[test]
fn missing_normals_and_coordinates_cost_a_warning() {
    let model = read(format!("{SQUARE_OBJ}f 1/1/1 2/2/2 3/3/3 4/4/4"));
    assert_square(&model);
    assert_warns(&model, "normals that the file does not have");
    assert!(model.meshes[0].normals.is_none());
}

#[test]
fn lines_points_and_bare_vertices_are_drawn() {
    assert_eq!(drawn(&read(format!("{SQUARE_OBJ}l 1 2 3\np 4\nf 1 2 3"))), [1, 2, 1]);
    assert_eq!(drawn(&read(SQUARE_OBJ)), [0, 0, 4]);
}

#[test]
fn groups_are_parts_and_may_be_resumed() {
    let model = read(format!("{SQUARE_OBJ}o lid\nf 1 2 3\ng rim\nf 1 3 4\ng hinge\nf 1 2 4\ng rim\nf 2 3 4"));
    let parts: Vec<_> = model.instances.iter().map(|i| (&*i.name, model.meshes[i.mesh].primitive_count())).collect();
    assert_eq!(parts, [("lid", 1), ("rim", 2), ("hinge", 1)]);
}

#[test]
fn vertex_colours_may_be_fractions_or_bytes_and_on_some_vertices_only() {
    for red in ["1 0 0", "255 0 0", "1 0 0 1"] {
        let model = read(format!("{SQUARE_OBJ}v 0 0 0 {red}\nv 1 1 0 {red}\nv 0 1 0 {red}\nf 1 2 3\nf 5 6 7"));
        assert_eq!(halves(&model), [WHITE, RED]);
    }
    assert_eq!(halves(&read(format!("{SQUARE_OBJ}#MRGB {}\nf 1 2 3 4", "ff0000ff".repeat(4)))), [BLUE; 2]);
}

#[test]
fn a_material_gives_an_srgb_colour_and_an_opacity() {
    assert_eq!(halves(&painted("Kd 1 0,5 0", &[]))[0], Some([255, 55, 0]));
    for (statements, alpha) in [("d 0.25", 0.25), ("Tr 0.25", 0.75), ("d 1\nTr 1", 1.0), ("Tr 1", 1.0)] {
        let model = painted(statements, &[]);
        let material = &model.materials[model.meshes[0].material];
        assert_eq!((material.base_color[3], material.alpha_mode == AlphaMode::Blend), (alpha, alpha < 1.0));
    }
}

#[test]
fn a_texture_path_from_another_computer_is_found() {
    for path in [
        r"-s 1 1 1 -clamp on Maps\Two Tone.PNG",
        r"C:\Users\x\maps\two tone.png",
        r"\\server\share\two tone.png",
        "\"/tmp/x/two tone.png\"",
    ] {
        assert_eq!(
            halves(&painted(&format!("Kd 0 0 0\nmap_Kd {path}"), &[("maps/two tone.png", &png())])),
            [BLUE, RED]
        );
    }
    assert_eq!(halves(&painted("map_Kd -o 0 0.5 a.png", &[("a.png", &png())])), [RED, BLUE]);
}

#[test]
fn a_missing_or_broken_companion_costs_a_warning() {
    let missing = read_files(&[("model.obj", format!("mtllib gone.mtl\n{SQUARE_OBJ}usemtl m\nf 1 2 3 4").as_bytes())]);
    let broken = painted("map_Kd a.png", &[("a.png", &png()[..50])]);
    for (model, name) in [(missing, "gone.mtl"), (painted("map_Kd gone.png", &[]), "gone.png"), (broken, "a.png")] {
        assert_eq!(halves(&model), [WHITE; 2]);
        assert_warns(&model, name);
    }
}

#[test]
fn indices_and_continued_lines_hold_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut text: String = positions.iter().map(|[x, y, z]| format!("v {x} {y} {z}\nvt {y} {x}\n")).collect();
    for [a, b, c] in triangles {
        let back = i64::from(b) - positions.len() as i64;
        text += &format!("f {0}/{0} \\\r\n{back}/{back} \\\r\n{1}/{1}\r\n", a + 1, c + 1);
    }
    let mesh = &assert_grid(&text).meshes[0];
    assert!(mesh.positions.iter().zip(mesh.uvs[0].as_ref().unwrap()).all(|(&[x, y, _], &uv)| uv == [y, 1.0 - x]));
    assert_refused(format!("{text}f 1 2 x"), Invalid, &format!("line {}:", text.lines().count() + 1));
}
