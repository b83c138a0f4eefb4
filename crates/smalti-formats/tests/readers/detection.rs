use smalti_formats::{ErrorKind::*, Format, load_reader};

use crate::samples::STL;
use crate::support::*;
use crate::writers::{Gltf, gzip, zip};

#[test]
fn content_goes_before_the_extension() {
    assert_eq!(read_files(&[("model.stl", &Gltf::square().glb())]).format, Some(Format::Gltf));
    assert_eq!(read_files(&[("model.glb", STL.as_bytes())]).format, Some(Format::Stl));
    assert_eq!(read_files(&[("model.stl", SQUARE_OBJ.as_bytes())]).format, Some(Format::Obj));
}

#[test]
fn a_stream_is_read_through_gzip_members_and_padding() {
    let (first, second) = STL.as_bytes().split_at(100);
    let stream = gzip(&[gzip(first), gzip(second), vec![0; 9]].concat());
    assert_square(&load_reader(&stream[..], "pipe", &Default::default()).unwrap());
    assert_refused(&stream[..40], Invalid, "truncated");
}

#[test]
fn what_is_no_model_is_named_for_what_it_is() {
    assert_refused("", Invalid, "empty");
    assert_refused("solid a\nendsolid a\n", Invalid, "empty");
    assert_refused("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", Invalid, "LFS");
    assert_refused("\n<!DOCTYPE html><title>Sign in</title>", Invalid, "web page");
    assert_refused(r#"{"error": 404}"#, Invalid, "not glTF");
    assert_refused("ISO-10303-21;\nHEADER;", Step, "smalti[step]");
    assert_refused(b"Kaydara FBX Binary  \0", Unsupported, "FBX");
    assert_refused(zip(&[("letter.txt", b"Dear reader")], true), Unsupported, "zip archive holds no model");
    assert_refused("Dear reader", Unsupported, "no known format");
}

#[test]
fn a_missing_file_and_a_folder_are_named() {
    let folder = folder(&[]);
    assert_error(open(folder.path().join("gone.stl")), NotFound, "gone.stl: no such file");
    assert_error(open(folder.path()), Io, "folder");
}
