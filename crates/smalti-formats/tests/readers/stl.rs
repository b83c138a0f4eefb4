use smalti_formats::{ErrorKind::Invalid, Up};

use crate::samples::STL;
use crate::support::*;
use crate::writers::{bytes, stl};

#[test]
fn binary_is_known_whatever_its_title_says() {
    let wide: Vec<u8> = "\u{feff}part".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for title in [&b"solid part"[..], b"", b"ply\nformat", b"{", b"OFF", b"PK\x03\x04", b"facet loop vertex", &wide] {
        let model = read(stl(title, 2, [0; 2]));
        assert_square(&model);
        assert_eq!((model.meshes[0].positions.len(), model.up, model.warnings.len()), (4, Up::Z, 0));
    }
}

#[test]
fn a_wrong_count_yields_to_the_length_with_a_warning() {
    for count in [0, 1, 6, u32::MAX, 2u32.swap_bytes()] {
        let model = read(stl(b"solid", count, [0; 2]));
        assert_square(&model);
        assert_warns(&model, "the file holds 2");
    }
}

#[test]
fn trailing_bytes_are_not_triangles() {
    for tail in [&b"\r\n"[..], &[0; 100], &[7; 328]] {
        assert_square(&read([&stl(b"", 2, [0; 2]), tail].concat()));
    }
}

#[test]
fn a_file_cut_short_is_refused() {
    for length in [60, 134, 164] {
        assert_refused(&stl(b"solid\0\0\0", 2, [0; 2])[..length], Invalid, "truncated");
    }
    assert_refused(&STL[..STL.find("vertex 0 1 0").unwrap()], Invalid, "truncated");
    assert_warns(&read(&STL[..STL.find("endsolid").unwrap()]), "may be truncated");
}

#[test]
fn facet_colours_follow_the_convention_that_the_title_shows() {
    assert_eq!(halves(&read(stl(b"COLOR=\0\0\xff\xff", 2, [0x001f, 0x8000]))), [RED, BLUE]);
    assert_eq!(halves(&read(stl(b"COLOR=\0\0\xff\xff", 2, [0, 0]))), [BLUE, BLUE]);
    assert_eq!(halves(&read(stl(b"", 2, [0xfc00, 0x801f]))), [RED, BLUE]);
    assert!(!read(stl(b"", 2, [0x2020; 2])).materials.iter().any(|material| material.colored));
}

#[test]
fn meshlab_marks_a_facet_colour_with_the_bit_that_magics_clears() {
    let title = b"COLOR=\x7f\x7f\x7f MATERIAL=\x7f\x7f\x7f \x7f\x7f\x7f \x7f\x7f\x7f";
    assert_eq!(halves(&read(stl(title, 2, [0x801f, 0xfc00]))), [RED, BLUE]);
    assert_eq!(halves(&read(stl(title, 2, [0x801f; 2]))), [RED; 2]);
    assert_eq!(halves(&read(stl(b"COLOR=\0\0\xff\xff,MATERIAL=", 2, [0x001f, 0x801f]))), [RED, BLUE]);
}

#[test]
fn text_is_read_however_it_was_saved_or_laid_out() {
    let layouts = [
        STL.replace("endloop", "end loop").replace("endfacet", "end facet"),
        STL.replace('\n', " "),
        STL.replace("normal 0 0 1", "normal -nan(ind) 1.#QNAN inf"),
        STL.replace("normal 0 0 1", "normal"),
        STL.replace("solid a plate\nf", "f"),
    ];
    resaved(STL).into_iter().chain(layouts.map(Into::into)).for_each(|file| assert_square(&read(file)));
}

#[test]
fn each_solid_is_a_named_part() {
    let model = read([STL.as_bytes(), b"solid Geh\xe4use\n", &STL.as_bytes()[14..]].concat());
    let parts: Vec<_> = model.instances.iter().map(|instance| (instance.part, &*instance.name)).collect();
    assert_eq!(parts, [(0, "a plate"), (1, "Gehäuse")]);
}

#[test]
fn broken_text_is_refused_with_its_line() {
    assert_refused(STL.replace("vertex 1 0 0", "vertex 1 O 0"), Invalid, "line 5: `O` is not a number");
    assert_refused(STL.replace("vertex 1 0 0\n", ""), Invalid, "line 6: a facet ends after 2");
}

#[test]
fn corners_are_welded_across_blocks() {
    let (positions, triangles) = grid(200);
    let mut binary = [vec![0; 80], bytes(&[triangles.len() as u32])].concat();
    let mut text = String::from("solid\n");
    for corners in triangles.iter().map(|triangle| triangle.map(|i| positions[i as usize])) {
        binary.extend([vec![0; 12], bytes(&corners), vec![0; 2]].concat());
        text += &format!(
            "facet\nouter loop\n{}endloop\nendfacet\n",
            corners.map(|[x, y, _]| format!("vertex {x} {y} -0\n")).concat()
        );
    }
    for file in [binary, text.into()] {
        assert_eq!(assert_grid(file).meshes[0].positions.len(), positions.len());
    }
}
