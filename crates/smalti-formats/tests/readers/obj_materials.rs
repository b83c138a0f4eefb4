use image::{GrayImage, ImageFormat::Png, RgbaImage};
use smalti_formats::{AlphaMode, Material, Model};

use crate::support::*;

fn square(statements: &str, files: &[(&str, &[u8])]) -> Model {
    open_square(statements, files, None).unwrap()
}

fn material(model: &Model) -> &Material {
    &model.materials[model.meshes[0].material]
}

/// A red row with these alphas.
fn red_row(alphas: &[u8]) -> Vec<u8> {
    encode(RgbaImage::from_fn(alphas.len() as u32, 1, |x, _| [255, 0, 0, alphas[x as usize]].into()), Png)
}

#[test]
fn a_grey_kd_does_not_darken_a_texture_and_a_coloured_one_tints_it() {
    for grey in ["0.8 0.8 0.8", "0.588235 0.588235 0.588235", "0.64", "0 0 0"] {
        assert_eq!(halves(&square(&format!("Kd {grey}\nmap_Kd a.png"), &[("a.png", &png())])), [BLUE, RED]);
    }
    assert_eq!(halves(&square("Kd 0.5 0 1\nmap_Kd a.png", &[("a.png", &png())])), [BLUE, Some([55, 0, 0])]);
    assert_eq!(halves(&square("Kd 0.5 0.5 0.5\nmap_Kd gone.png", &[])), [Some([55; 3]); 2]);
}

#[test]
fn vertex_colours_stand_in_for_a_texture_and_do_not_darken_it() {
    let obj = textured_square().replace(SQUARE_OBJ, &SQUARE_OBJ.replace('\n', " 0.5 0.5 0.5\n"));
    let files = [("model.obj", obj.as_bytes()), ("model.mtl", b"newmtl m\nmap_Kd a.png"), ("a.png", &png())];
    assert_eq!(halves(&read_files(&files)), [BLUE, RED]);
    assert_eq!(halves(&read_files(&files[..2])), [Some([55; 3]); 2]);
}

#[test]
fn the_alpha_of_a_colour_map_cuts_out_or_blends() {
    for (alphas, mode) in [
        ([255, 0], AlphaMode::Mask { cutoff: 0.5 }),
        ([128, 128], AlphaMode::Blend),
        ([255, 254], AlphaMode::Opaque),
        ([0, 0], AlphaMode::Opaque),
    ] {
        assert_eq!(material(&square("d 1\nmap_Kd a.png", &[("a.png", &red_row(&alphas))])).alpha_mode, mode);
    }
    let named_twice = square("map_Kd a.png\nmap_d ./a.png", &[("a.png", &red_row(&[255, 0]))]);
    assert_eq!(material(&named_twice).alpha_mode, AlphaMode::Blend);
    assert_eq!(material(&square("map_Kd a.png\nmap_d a.png", &[("a.png", &png())])).alpha_mode, AlphaMode::Opaque);
}

#[test]
fn a_separate_opacity_map_gives_alpha_at_its_own_resolution() {
    let grey = encode(GrayImage::from_raw(4, 1, vec![255, 0, 100, 255]).unwrap(), Png);
    let green = encode(image::RgbImage::from_fn(4, 1, |x, _| [9, [255, 0, 100, 255][x as usize], 9].into()), Png);
    for (options, map) in [("", grey), ("", red_row(&[255, 0, 100, 255])), ("-imfchan g", green)] {
        let model =
            square(&format!("map_Kd a.png\nmap_d {options} d.png"), &[("a.png", &red_row(&[255])), ("d.png", &map)]);
        assert_eq!(model.images.len(), 1);
        assert_eq!(model.images[0].rgba, [255, 0, 100, 255].map(|alpha| [255, 0, 0, alpha]).as_flattened());
        assert_eq!(material(&model).alpha_mode, AlphaMode::Blend);
        assert!(model.warnings.is_empty(), "{:?}", model.warnings);
    }
}

#[test]
fn either_map_of_a_cutout_works_without_the_other() {
    let alone = square("Kd 0.5 0.5 0.5\nmap_d d.png", &[("d.png", &red_row(&[255, 0]))]);
    assert_eq!(alone.images[0].rgba, [255, 255, 255, 255, 255, 255, 255, 0]);
    assert_eq!(halves(&alone), [Some([55; 3]); 2]);
    let broken = square("map_Kd a.png\nmap_d d.png", &[("a.png", &png()), ("d.png", b"nothing")]);
    assert_eq!(halves(&broken), [BLUE, RED]);
    assert_warns(&broken, "d.png");
}

#[test]
fn emission_keeps_a_lamps_hue_and_needs_its_map() {
    let emission = |statements: &str| {
        let model = square(statements, &[("e.png", &png())]);
        material(&model).emissive.map(|channel| channel * material(&model).emissive_strength)
    };
    assert_eq!(emission("Ke 16 8 4"), [16.0, 8.0, 4.0]);
    assert_eq!(emission("Ke 0 0 0\nmap_Ke e.png"), [1.0; 3]);
    assert_eq!(emission("Ke 1 1 1\nmap_Ke gone.png"), [0.0; 3]);
}

#[test]
fn a_model_may_define_its_materials_itself() {
    let faces = "usemtl a\nf 1 2 3\nusemtl b\nf 1 3 4\n";
    let library = "newmtl a\nKd 1 0 0\nNEWMTL b\n\tKd 0 0 1\nd 0.5\n";
    for text in [format!("{library}{SQUARE_OBJ}{faces}"), format!("{SQUARE_OBJ}{faces}{library}")] {
        let model = read(text);
        assert_eq!(halves(&model), [RED, BLUE]);
        assert_eq!(model.materials[model.meshes[1].material].base_color[3], 0.5);
        assert!(model.warnings.is_empty(), "{:?}", model.warnings);
    }
    let textured = textured_square().replace("mtllib model.mtl", "newmtl m\nmap_Kd a.png");
    assert_eq!(halves(&read_files(&[("model.obj", textured.as_bytes()), ("a.png", &png())])), [BLUE, RED]);
}

#[test]
fn the_first_library_that_has_a_material_wins() {
    for libraries in ["mtllib z.mtl a.mtl", "mtllib z.mtl\nmtllib a.mtl"] {
        let obj = format!("{libraries}\n{SQUARE_OBJ}usemtl both\nf 1 2 3\nusemtl second\nf 1 3 4");
        let model = read_files(&[
            ("model.obj", obj.as_bytes()),
            ("z.mtl", b"newmtl both\nKd 1 0 0"),
            ("a.mtl", b"newmtl both\nKd 0 1 0\nnewmtl second\nKd 0 0 1"),
        ]);
        assert_eq!(halves(&model), [RED, BLUE]);
    }
}
