//! Zip archives that hold a model with its files.

use serde_json::json;
use smalti_formats::{ErrorKind::*, Format};

use crate::samples::{self, STL};
use crate::support::*;
use crate::writers::{Gltf, gzip, stl, zip};

fn textured_square(library: &str) -> Vec<u8> {
    format!("mtllib {library}\nusemtl a\n{SQUARE_OBJ}vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n").into()
}

/// The archive, with this size stated for its last entry.
fn stating(mut archive: Vec<u8>, size: u32) -> Vec<u8> {
    let directory = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
    archive
}

#[test]
fn a_model_in_any_folder_finds_its_files_in_the_archive() {
    for (written, packed) in [
        ("t.png", "a/b/t.png"),
        (r"..\Maps\T.PNG", "a/maps/t.png"),
        (r"C:\Users\me\tür.png", "textures/tu\u{308}r.png"),
        ("model://car/materials/textures/t.png", "car/materials/textures/t.png"),
        ("far/maps/t.png", "z/maps/t.png"),
    ] {
        let library = format!("newmtl a\nmap_Kd {written}\n");
        let files: [(&str, &[u8]); 7] = [
            ("__MACOSX/a/b/._model.obj", &[7; 999]),
            ("a/b/.hidden.glb", b"junk"),
            ("t.png", b"a namesake"),
            ("a/b/model.obj", &textured_square("model.mtl")),
            ("a/b/model.mtl", library.as_bytes()),
            (packed, &png()),
            ("LICENSE.txt", b"free"),
        ];
        let model = read(zip(&files, true));
        assert_eq!((halves(&model), model.format), ([BLUE, RED], Some(Format::Obj)), "{written}");
        assert_eq!(model.warnings, [""; 0]);
    }
}

#[test]
fn a_gltf_finds_its_buffer_only_where_it_says() {
    let mut gltf = Gltf::square();
    gltf.json["buffers"][0]["uri"] = json!("my%20data/scene.bin");
    let text = gltf.json.to_string();
    let packed = |buffer| zip(&[(r"car\scene.gltf", text.as_bytes()), (buffer, &gltf.binary)], false);
    assert_square(&read(packed(r"car\my data\scene.bin")));
    assert_refused(packed("bus/scene.bin"), NotFound, "no such file in the archive");
}

#[test]
fn nothing_outside_the_archive_is_read() {
    let outside = folder(&[("model.mtl", b"newmtl a\nKd 1 0 0\n")]);
    for library in ["model.mtl", "../model.mtl", outside.path().join("model.mtl").to_str().unwrap()] {
        let path = outside.path().join("download.zip");
        std::fs::write(&path, zip(&[("a/model.obj", &textured_square(library))], true)).unwrap();
        let model = open(path).unwrap();
        assert_eq!(halves(&model), [WHITE; 2]);
        assert_warns(&model, "no such file in the archive");
    }
}

#[test]
fn of_several_models_the_richest_format_and_then_the_largest_is_drawn() {
    let small = stl(b"", 2, [0; 2]);
    let model = read(zip(&[("a.stl", &small), ("b.STL", STL.as_bytes())], true));
    assert_eq!(&*model.instances[0].name, "a plate");
    assert_warns(&model, "2 models, of which b.STL is drawn; unpack it for a.stl");
    let model = read(zip(&[("a.stl", &STL.repeat(9).into_bytes()), ("b.glb", &Gltf::square().glb())], true));
    assert_eq!(model.format, Some(Format::Gltf));
}

#[test]
fn a_model_may_itself_be_packed() {
    let package = samples::of("3mf").remove(1);
    assert_eq!(read(zip(&[("files/part.3mf", &package)], true)), read(&package));
    assert_square(&read(zip(&[("part.stl.gz", &gzip(STL.as_bytes()))], false)));
    let inner = zip(&[("m.obj", &textured_square("m.mtl")), ("m.mtl", b"newmtl a\nmap_Kd t.png\n")], true);
    let outer = zip(&[("source/m.zip", &inner), ("textures/t.png", &png())], true);
    assert_eq!(halves(&read(&outer)), [BLUE, RED]);
    assert_refused(zip(&[("again.zip", &outer)], true), Unsupported, "again.zip/source/m.zip");
}

#[test]
fn a_refusal_names_what_the_archive_holds() {
    assert_refused(zip(&[], true), Unsupported, "it is empty");
    assert_refused(zip(&[("a.txt", b""), ("car.fbx", b"Kaydara")], true), Unsupported, "it has car.fbx, a.txt");
    assert_refused(zip(&[("a/b.obj", b"v 0 0 0\nf 1 2 3\n")], true), Invalid, "model: a/b.obj: line 2");
    let archive = zip(&[("part.stl", STL.as_bytes())], true);
    assert_refused(&archive[..archive.len() - 30], Invalid, "truncated");
}

#[test]
fn the_limits_hold_for_the_model_its_files_and_what_they_unpack_to() {
    let model = zip(&[("part.stl", STL.as_bytes())], true);
    assert_refused(stating(model.clone(), 1 << 30), Limit, "decompressed size");
    assert_refused(stating(model, 9), Invalid, "part.stl");
    let library = zip(&[("m.obj", &textured_square("m.mtl")), ("m.mtl", &[b'\n'; 1 << 20])], true);
    assert_refused(stating(library.clone(), 1 << 30), Limit, "decompressed size");
    assert_error(read_with(library, |options| options.max_memory = Some(1 << 19)), Limit, "memory limit");
    // This size is within the limit for a package of a megabyte, but not within that for the download.
    let package = stating(zip(&[("filling", &[0; 1 << 20]), ("3D/3dmodel.model", b"<model/>")], false), 200 << 20);
    assert_refused(zip(&[("part.3mf", &package)], true), Limit, "decompressed size");
}
