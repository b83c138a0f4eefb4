//! What a hostile file cannot do.

use serde_json::json;
use smalti_formats::{ErrorKind::*, LoadOptions, load};

use crate::support::*;
use crate::writers::{Gltf, gzip, zip};

fn with_buffer(uri: &str) -> Vec<u8> {
    let mut gltf = Gltf::square();
    gltf.json["buffers"][0]["uri"] = uri.into();
    gltf.json.to_string().into()
}

fn textured(name: &str) -> [(&'static str, Vec<u8>); 2] {
    let obj = format!("mtllib a.mtl\n{SQUARE_OBJ}vt 0 0\nusemtl m\nf 1/1 2/1 3/1");
    [("in/model.obj", obj.into()), ("in/a.mtl", format!("newmtl m\nmap_Kd {name}").into())]
}

#[test]
fn a_buffer_must_lie_under_the_models_folder() {
    let folder = folder(&[("in/deep/data.bin", &Gltf::square().binary), ("data.bin", &Gltf::square().binary)]);
    let open_with = |uri: &str| {
        std::fs::write(folder.path().join("in/model.gltf"), with_buffer(uri)).unwrap();
        open(folder.path().join("in/model.gltf"))
    };
    assert_square(&open_with("deep/../deep/data.bin").unwrap());
    for uri in [
        "../data.bin",
        "..%2Fdata.bin",
        r"..\data.bin",
        "../gone.bin",
        folder.path().join("data.bin").to_str().unwrap(),
    ] {
        assert_error(open_with(uri), Forbidden, "outside the model's folder");
    }
    assert_error(open_with("https://example.invalid/data.bin"), Forbidden, "URL");
    assert_error(open_with("deep"), Forbidden, "regular file");
    assert_error(open_with("gone.bin"), NotFound, "gone.bin");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../data.bin", folder.path().join("in/link.bin")).unwrap();
        assert_error(open_with("link.bin"), Forbidden, "outside the model's folder");
    }
}

#[test]
fn a_stream_reads_other_files_only_from_a_root() {
    let folder = folder(&[("data.bin", &Gltf::square().binary)]);
    assert_refused(with_buffer("data.bin"), NotFound, "root");
    assert_square(&read_with(with_buffer("data.bin"), |options| options.root = Some(folder.path().into())).unwrap());
}

#[cfg(unix)]
#[test]
fn the_root_confines_models_textures_and_links() {
    for name in ["../secret.png", "link.png"] {
        let [obj, mtl] = textured(name);
        let folder = folder(&[(obj.0, &obj.1), (mtl.0, &mtl.1), ("secret.png", &png()), ("out.obj", &obj.1)]);
        let at = |name: &str| folder.path().join(name);
        std::os::unix::fs::symlink("../secret.png", at("in/link.png")).unwrap();
        std::os::unix::fs::symlink("../out.obj", at("in/link.obj")).unwrap();
        let mut options = LoadOptions::default();
        options.root = Some(at("in"));
        let free = open(at(obj.0)).unwrap();
        let confined = load(at(obj.0), &options).unwrap();
        assert_eq!((free.images.len(), confined.images.len()), (1, 0));
        assert_warns(&confined, "root");
        assert_error(load(at("in/link.obj"), &options), Forbidden, "root");
    }
}

#[cfg(unix)]
#[test]
fn a_texture_that_is_a_url_or_a_pipe_costs_a_warning() {
    for (name, words) in [("http://example.invalid/a.png", "URL"), ("pipe.png", "regular file")] {
        let [obj, mtl] = textured(name);
        let folder = folder(&[(obj.0, &obj.1), (mtl.0, &mtl.1)]);
        assert!(
            std::process::Command::new("mkfifo").arg(folder.path().join("in/pipe.png")).status().unwrap().success()
        );
        assert_warns(&open(folder.path().join(obj.0)).unwrap(), words);
    }
}

#[test]
fn a_huge_texture_is_refused_by_its_header() {
    let mut tga = crate::writers::picture(image::ImageFormat::Tga);
    tga[12..16].fill(0xff);
    let [obj, mtl] = textured("a.tga");
    let folder = folder(&[(obj.0, &obj.1), (mtl.0, &mtl.1), ("in/a.tga", &tga)]);
    assert_error(open(folder.path().join(obj.0)), Limit, "decoding its 65535 x 65535 texels takes");
}

#[test]
fn depth_and_expansion_of_a_hierarchy_are_limited() {
    let chain = |depth: usize, copies: usize| {
        let mut gltf = Gltf::square();
        gltf.json["nodes"] =
            (1..depth).map(|next| json!({"children": vec![next; copies]})).chain([json!({"mesh": 0})]).collect();
        gltf.glb()
    };
    assert_square(&read(chain(10_000, 1)));
    assert_refused(chain(10_001, 1), Limit, "depth");
    assert_refused(chain(100, 2), Limit, "instances");
}

#[test]
fn a_count_without_data_is_not_allocated() {
    let mut gltf = Gltf::square();
    gltf.json["accessors"][0] = json!({"componentType": 5126, "type": "VEC3", "count": 2_000_000_000});
    *gltf.primitive() = json!({"attributes": {"POSITION": 0}});
    assert_refused(gltf.glb(), Limit, "geometry expands");
}

#[test]
fn a_compression_bomb_is_stopped() {
    assert_refused(gzip(&[b' '; 1 << 20]).repeat(10_000), Limit, "decompressed size");
    let mut archive = zip(&[("3D/3dmodel.model", b"<model/>")], true);
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[directory + 27] = 0x7f;
    assert_refused(archive, Limit, "decompressed size");
}

#[test]
fn the_memory_limit_holds_for_every_format() {
    let three_mf = crate::samples::of("3mf").remove(1);
    let others = ["stl", "obj", "ply", "off", "csf"].map(|format| crate::samples::of(format).remove(1));
    for file in others.into_iter().chain([three_mf, Gltf::square().glb()]) {
        assert_error(read_with(&file, |options| options.max_memory = Some(100)), Limit, "memory limit of 100 bytes");
        assert_eq!(read_with(&file, |options| options.max_memory = Some(1 << 20)).unwrap(), read(&file));
    }
}

#[test]
fn text_from_a_file_cannot_drive_a_terminal() {
    let names: String = (0..100).map(|i| format!("mtllib \x1b[2J{i}a\x1b[2J{}\n", "x".repeat(5000))).collect();
    let model = read(format!("{SQUARE_OBJ}{}{names}", "#\n".repeat(600)));
    assert_warns(&model, r"\u{1b}[2J");
    assert!(model.warnings.len() <= 21 && model.warnings.iter().all(|warning| warning.len() < 1300));
}
