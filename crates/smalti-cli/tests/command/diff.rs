//! `smalti diff`.

use image::{Rgba, Rgba32FImage, RgbaImage};
use serde_json::json;

use crate::folder::Folder;

/// Two pictures of 200 pixels, of which one differs by 3 and one by 40.
fn pair() -> Folder {
    let folder = Folder::new();
    let mut picture = RgbaImage::from_pixel(20, 10, Rgba([100, 100, 100, 255]));
    picture.save(folder.path("a.png")).unwrap();
    picture[(1, 2)][0] += 3;
    picture[(19, 9)][3] -= 40;
    picture.save(folder.path("b.png")).unwrap();
    folder
}

#[test]
fn the_threshold_and_the_allowance_decide_the_status() {
    let folder = pair();
    for (options, count, passed) in [
        ("--threshold 0", 2, false),
        ("--threshold 2.9", 2, false),
        ("--threshold 3", 1, false),
        ("--threshold 40", 0, true),
        ("--max-pixels 1", 2, false),
        ("--max-pixels 2", 2, true),
        ("--max-pixels 0.9%", 2, false),
        ("--max-pixels 1%", 2, true),
    ] {
        let output = folder.run(&format!("diff a.png b.png --json {options}"));
        let wanted = json!({ "version": 1, "different_pixels": count, "pixels": 200, "largest_difference": 40.0, "passed": passed });
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap(), wanted, "{options}");
        assert_eq!(output.status.code(), Some(i32::from(!passed)), "{options}");
    }
}

#[test]
fn the_difference_picture_marks_exactly_the_differing_pixels() {
    let folder = pair();
    folder.run("diff a.png b.png -o marks.png");
    let marks = folder.picture("marks.png");
    let red = marks.enumerate_pixels().filter(|(.., pixel)| pixel.0 == [255, 0, 0, 255]);
    assert_eq!(red.map(|(x, y, _)| (x, y)).collect::<Vec<_>>(), [(1, 2), (19, 9)]);
}

#[test]
fn hidden_colour_and_the_file_format_make_no_difference() {
    let folder = Folder::new();
    let picture = |hidden| RgbaImage::from_fn(2, 1, |x, _| Rgba([[hidden, 0, 0, 0], [1, 2, 3, 4]][x as usize]));
    picture(0).save(folder.path("a.png")).unwrap();
    picture(200).save(folder.path("b.webp")).unwrap();
    assert_eq!(folder.json("diff a.png b.webp --json")["different_pixels"], 0);
}

#[test]
fn floats_differ_by_less_than_a_level_and_by_nan() {
    let folder = Folder::new();
    for (name, value) in [("a.exr", 2.0), ("b.exr", 2.0001), ("nan.exr", f32::NAN)] {
        Rgba32FImage::from_pixel(1, 1, Rgba([value, 0.0, 0.0, 1.0])).save(folder.path(name)).unwrap();
    }
    assert_eq!(folder.run("diff a.exr b.exr").status.code(), Some(1));
    assert_eq!(folder.run("diff a.exr nan.exr --threshold 255").status.code(), Some(1));
    folder.succeed("diff a.exr b.exr --threshold 0.1");
}

/// A file as NumPy writes it.
fn npy(kind: &str, is_fortran: bool, shape: &str, values: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), values].concat()
}

#[test]
fn arrays_are_compared_in_their_own_units_whatever_their_layout() {
    let folder = Folder::new();
    let floats = [1.0, 2.0, 3.0, 4.0, 5.0, -6.25].map(f32::to_le_bytes);
    folder.write("a.npy", npy("<f4", false, "2, 3", floats.as_flattened()));
    folder.write("b.npy", npy(">i2", true, "2, 3", [1, 4, 2, 5, 3, -6].map(i16::to_be_bytes).as_flattened()));
    let report = folder.json("diff a.npy b.npy --max-pixels 1 --json -o marks.png");
    assert_eq!((&report["different_pixels"], &report["largest_difference"]), (&json!(1), &json!(0.25)));
    assert_eq!(folder.picture("marks.png")[(2, 1)].0, [255, 0, 0, 255]);
    folder.succeed("diff a.npy b.npy --threshold 0.25");
}

#[test]
fn the_maps_of_render_can_be_compared() {
    let folder = Folder::new();
    for (name, view) in [("a", "front"), ("b", "10,0")] {
        folder.succeed(&format!("render box.obj --size 20x10 --view {view} --normals n{name}.npy --ids i{name}.npy"));
    }
    folder.succeed("diff ia.npy ia.npy");
    assert_eq!(folder.run("diff na.npy nb.npy --threshold 0.1").status.code(), Some(1));
    folder.fail(
        "diff na.npy ia.npy",
        1,
        "na.npy is an array of shape (10, 20, 3), but ia.npy is an array of shape (10, 20)",
    );
    folder.fail("diff box.png ia.npy", 1, "box.png is 20x10, but ia.npy is an array");
}

#[test]
fn an_array_that_is_no_map_is_refused() {
    let folder = Folder::new();
    for (bytes, cause) in [
        (npy("<f4", false, "4,", &[0; 16]), "its shape is (4,)"),
        (npy("<f4", false, "0, 4", &[]), "its shape is (0, 4)"),
        (npy("<f8", false, "4000000000, 4000000000, 4", &[0; 8]), "but it has 8"),
        (npy("|O", false, "1, 1", &[0; 8]), "no plain real numbers"),
        (npy("<f4", false, "1, 1", &[])[..40].to_vec(), "its header is damaged"),
    ] {
        folder.write("a.npy", bytes);
        folder.fail("diff a.npy a.npy", 1, cause);
    }
}

#[test]
fn pictures_that_cannot_be_compared_are_refused() {
    let folder = pair();
    RgbaImage::new(10, 20).save(folder.path("tall.png")).unwrap();
    folder.write("cut.png", &folder.read("a.png")[..50]);
    folder.fail("diff a.png tall.png", 1, "a.png is 20x10, but tall.png is 10x20");
    folder.fail("diff a.png box.obj", 1, "box.obj: this is not a PNG");
    folder.fail("diff a.png cut.png", 1, "cut.png");
    folder.fail("diff a.png b.png -o b.png", 2, "overwrite an input");
}
