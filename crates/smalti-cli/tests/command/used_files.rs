//! No output replaces a file that a model of the run uses.

use std::io::Cursor;

use image::{ImageFormat, Rgba, RgbaImage};

use crate::batches::{column, model, rows};
use crate::folder::Folder;

/// Writes `name.obj`, a square whose material names this texture, and returns the texture's bytes.
pub fn textured_model(folder: &Folder, name: &str, texture: &str) -> Vec<u8> {
    let square = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3 4/4\n";
    folder.write(&format!("{name}.obj"), format!("mtllib {name}.mtl\n{square}"));
    folder.write(&format!("{name}.mtl"), format!("newmtl a\nmap_Kd {texture}\n"));
    let mut png = Cursor::new(Vec::new());
    RgbaImage::from_pixel(2, 2, Rgba([255, 0, 0, 255])).write_to(&mut png, ImageFormat::Png).unwrap();
    folder.write(texture, png.get_ref());
    png.into_inner()
}

#[test]
fn a_model_does_not_replace_its_own_files() {
    let folder = Folder::new();
    let texture = textured_model(&folder, "chair", "chair.png");
    let library = folder.read("chair.mtl");
    for arguments in [
        "render chair.obj",
        "render chair.obj --timeout 100",
        "render chair.obj -o ./chair.png",
        "render chair.obj -o other.png --ids chair.png",
        "bench chair.obj --frames 1 -o chair.png",
    ] {
        folder.fail(&format!("{arguments} --size 8"), 1, "chair.png: chair.obj uses this file");
    }
    folder.fail("render chair.obj --size 8 -o other.png --metadata chair.mtl", 1, "as in -o '{name}-picture.png'");
    assert_eq!((folder.read("chair.png"), folder.read("chair.mtl")), (texture, library));
    folder.succeed("render chair.obj --size 8 -o {name}-picture.png");
}

#[cfg(unix)]
#[test]
fn a_link_does_not_hide_that_a_file_is_used() {
    let folder = Folder::new();
    let texture = textured_model(&folder, "chair", "wood.png");
    std::os::unix::fs::symlink("wood.png", folder.path("chair.png")).unwrap();
    folder.fail("render chair.obj --size 8", 1, "chair.obj uses this file");
    assert_eq!(folder.read("wood.png"), texture);
}

#[test]
fn a_model_does_not_replace_the_texture_of_another_whichever_comes_first() {
    for options in ["--workers 1", "--workers 2", "--stats"] {
        for models in ["box.obj shelf.obj", "shelf.obj box.obj"] {
            let folder = Folder::new();
            let texture = textured_model(&folder, "shelf", "box.png");
            // The second time, both models would replace a file.
            for _ in 0..2 {
                let output = folder.run(&format!("render {models} --size 8 {options}"));
                let message = String::from_utf8(output.stderr).unwrap();
                assert_eq!(output.status.code(), Some(1), "{models} {options}");
                assert!(message.starts_with("error: box.png: shelf.obj uses this file"), "{message}");
                assert_eq!(folder.read("box.png"), texture);
                assert_eq!(folder.picture("shelf.png").dimensions(), (8, 8));
            }
        }
    }
}

#[test]
fn a_resumed_batch_knows_the_files_of_models_that_it_leaves_alone() {
    let folder = Folder::new();
    let texture = textured_model(&folder, "shelf", "box.png");
    folder.write("other.obj", model(1));
    folder.succeed("render shelf.obj other.obj --size 8 --report report.jsonl");
    let output = folder.run("render box.obj shelf.obj other.obj --size 8 --report report.jsonl");
    assert_eq!(output.stdout, b"0 drawn, 2 unchanged, 1 failed\n");
    assert_eq!(column(&rows(&folder), "status"), ["failed", "ok", "ok"]);
    assert_eq!(folder.read("box.png"), texture);
}

#[test]
fn earlier_pictures_are_replaced() {
    let folder = Folder::new();
    textured_model(&folder, "shelf", "wood.png");
    for size in [8, 9] {
        folder.succeed(&format!("render shelf.obj box.obj --size {size}"));
        assert_eq!([folder.picture("shelf.png").width(), folder.picture("box.png").width()], [size; 2]);
    }
}
