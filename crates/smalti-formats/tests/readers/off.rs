use smalti_formats::ErrorKind::Invalid;

use crate::support::*;

const VERTICES: &str = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n";

#[test]
fn the_header_may_be_laid_out_in_any_way() {
    for header in ["OFF\n4 1 0", "OFF4 1 0", "OFF 4 1", "# a plate\n\nOFF\n#\n4 1 4 # counts", "OFF\n4\n1\n0"] {
        resaved(&format!("{header}\n{VERTICES}4 0 1 2 3\n")).into_iter().for_each(|file| assert_square(&read(file)));
    }
    assert_square(&read(format!("nOFF\n3\n4 1 0\n{VERTICES}4 0 1 2 3\n")));
    assert_square(&read_files(&[("model.off", format!("4 1 0\n{VERTICES}4 0 1 2 3\n").as_bytes())]));
}

#[test]
fn vertices_and_faces_have_colours_as_fractions_or_bytes() {
    assert_eq!(halves(&read(format!("OFF\n4 2 0\n{VERTICES}3 0 1 2 255 0 0\n3 0 2 3 0 0 1.0 1.0\n"))), [RED, BLUE]);
    for (keyword, values) in
        [("COFF", " 255 0 0 255\n"), ("STCNOFF", " 0 0 1 1 0 0 1 0.5 0.5\n"), ("C4OFF", " 1 1 0 0\n")]
    {
        assert_eq!(halves(&read(format!("{keyword}\n4 1 0\n{}4 0 1 2 3\n", VERTICES.replace('\n', values)))), [RED; 2]);
    }
}

#[test]
fn the_colour_comes_before_or_after_the_normal() {
    for (keyword, values) in [
        ("NCOFF", "255 0 0 255 0 0 1"),
        ("NCSTOFF", "255 0 0 255 0 0 1 0.5 0.25"),
        ("CNOFF", "0 0 1 255 0 0 255"),
        // The columns overrule the keyword, unless both could be normals.
        ("NCOFF", "0 0 1 255 0 0"),
        ("CNOFF", "255 0 0 0 0 1"),
        ("NCOFF", "1 0 0 0 0 1"),
        ("CNOFF", "0 0 1 1 0 0"),
    ] {
        let model = read(format!("{keyword}\n4 1 0\n{}4 0 1 2 3\n", VERTICES.replace('\n', &format!(" {values}\n"))));
        let mesh = &model.meshes[0];
        assert_eq!((halves(&model), mesh.normals.as_ref().unwrap()[0]), ([RED; 2], [0.0, 0.0, 1.0]), "{values}");
        assert_eq!(mesh.uvs[0].as_ref().map(|uvs| uvs[0]), keyword.contains("ST").then_some([0.5, 0.75]));
    }
}

#[test]
fn faces_beyond_the_count_are_drawn_and_missing_ones_refused() {
    let model = read(format!("OFF\n4 1 0\n{VERTICES}3 0 1 2\n3 0 2 3\n"));
    assert_square(&model);
    assert_warns(&model, "follow the stated");
    assert_refused(format!("OFF\n4 4000000000 0\n{VERTICES}3 0 1 2\n"), Invalid, "4000000000");
    assert_refused(format!("OFF\n4 1 0\n{VERTICES}3 0 1 4\n"), Invalid, "line 7: vertex index 4");
}

#[test]
fn lines_are_counted_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut text = format!("OFF\r\n{} {} 0\r\n", positions.len(), triangles.len());
    text.extend(positions.iter().map(|[x, y, z]| format!("{x} {y} {z}\r\n# a comment\r\n")));
    text.extend(triangles.iter().map(|[a, b, c]| format!("3 {a} {b} {c}\r\n")));
    assert_grid(text);
}
