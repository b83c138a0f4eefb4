//! Every file format, decoded again.

use std::io::Cursor;

use exr::prelude::{FlatSamples, read_first_flat_layer_from_file};
use image::AnimationDecoder;
use image::codecs::{png::PngDecoder, webp::WebPDecoder};

use crate::cameras::array;
use crate::folder::Folder;

const ORANGE: &str = "render box.obj --size 40x30 --shading unlit --color #ff8000";

#[test]
fn edges_have_straight_alpha_and_no_fringe() {
    let folder = Folder::new();
    folder.succeed(ORANGE);
    let picture = folder.picture("box.png");
    assert!(picture.pixels().any(|pixel| (1..255).contains(&pixel[3])));
    for pixel in picture.pixels().map(|pixel| pixel.0) {
        assert!(pixel == [0; 4] || (pixel[0] >= 254 && pixel[1].abs_diff(128) <= 1 && pixel[2] == 0), "{pixel:?}");
    }
}

#[test]
fn each_picture_format_holds_the_same_picture() {
    let folder = Folder::new();
    for name in ["a.png", "a.webp", "a.JPEG", "a.exr"] {
        folder.succeed(&format!("{ORANGE} -o {name}"));
    }
    assert_eq!(folder.picture("a.webp"), folder.picture("a.png"));
    assert_eq!(folder.run(&format!("{ORANGE} -o -")).stdout, folder.read("a.png"));
    assert_eq!(folder.run(&format!("{ORANGE} -o - --format webp")).stdout, folder.read("a.webp"));
    let jpeg = folder.picture("a.JPEG");
    for (at, wanted) in [((0, 0), [255; 4]), ((20, 15), [255, 128, 0, 255])] {
        assert!(jpeg[at].0.iter().zip(wanted).all(|(seen, wanted)| seen.abs_diff(wanted) < 16), "{:?}", jpeg[at]);
    }
    let linear = image::open(folder.path("a.exr")).unwrap().into_rgba32f();
    assert!(linear[(20, 15)].0.iter().zip([1.0, 0.21586, 0.0, 1.0]).all(|(seen, wanted)| (seen - wanted).abs() < 2e-3));
}

#[test]
fn an_animation_holds_the_numbered_pictures() {
    let folder = Folder::new();
    for name in ["{view}.png", "spin.apng", "spin.webp", "spin.gif"] {
        let fps = if name.starts_with("spin") { " --fps 10" } else { "" };
        folder.succeed(&format!("{ORANGE} --samples 1 --turntable 3 -o {name}{fps}"));
    }
    let wanted = ["000.png", "001.png", "002.png"].map(|name| (folder.picture(name).into_raw(), 100));
    let stream = |name| Cursor::new(folder.read(name));
    let apng = PngDecoder::new(stream("spin.apng")).unwrap().apng().unwrap().into_frames();
    for frames in [apng, WebPDecoder::new(stream("spin.webp")).unwrap().into_frames()] {
        let timed = |frame: image::Frame| {
            let (numerator, denominator) = frame.delay().numer_denom_ms();
            (frame.into_buffer().into_raw(), numerator / denominator)
        };
        assert!(frames.map(Result::unwrap).map(timed).eq(wanted.clone()));
    }
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let frames = options.read_info(stream("spin.gif")).unwrap().into_iter().map(Result::unwrap);
    assert!(frames.map(|frame| (frame.buffer.to_vec(), 10 * u32::from(frame.delay))).eq(wanted));
    folder.fail("diff spin.apng spin.webp", 1, "an animation");
}

#[test]
fn each_map_format_holds_the_same_values() {
    let folder = Folder::new();
    for (kind, more) in [("npy", ""), ("exr", ""), ("png", " --depth-scale 1000")] {
        folder.succeed(&format!(
            "render box.obj --size 40x30 --no-picture --depth d.{kind} --normals n.{kind} --ids i.{kind}{more}"
        ));
    }
    assert!(!folder.path("box.png").exists());
    let depth: Vec<f32> = array(&folder, "d.npy", "f4", "30, 40");
    let normals: Vec<f32> = array(&folder, "n.npy", "f4", "30, 40, 3");
    let ids: Vec<u32> = array(&folder, "i.npy", "u4", "30, 40");
    let channel = |name| read_first_flat_layer_from_file(folder.path(name)).unwrap().layer_data.channel_data.list;
    assert!(channel("d.exr")[0].sample_data == FlatSamples::F32(depth.clone()));
    assert!(channel("i.exr")[0].sample_data == FlatSamples::U32(ids.clone()));
    let open = |name| image::open(folder.path(name)).unwrap();
    assert_eq!(open("n.exr").into_rgb32f().into_raw(), normals);
    assert!(open("i.png").into_luma16().iter().map(|&id| u32::from(id)).eq(ids));
    let near = |code: u16, wanted: f32| (f32::from(code) - wanted).abs() < 0.51;
    assert!(open("d.png").into_luma16().iter().zip(&depth).all(|(&code, distance)| near(code, 1000.0 * distance)));
    let hits = depth.iter().flat_map(|&distance| [distance > 0.0; 3]);
    let codes = normals.iter().zip(hits).map(|(value, hit)| if hit { (value + 1.0) / 2.0 * 65535.0 } else { 0.0 });
    assert!(open("n.png").into_rgb16().iter().zip(codes).all(|(&code, wanted)| near(code, wanted)));

    folder.fail(&format!("{ORANGE} --depth far.png --depth-scale 100000"), 1, "outside 1 to 65535");
}

#[test]
fn threads_and_simd_levels_change_no_byte() {
    let folder = Folder::new();
    let levels = smalti_core::SimdLevel::available().into_iter().map(|level| format!("--simd {level}"));
    let draw = |options: String| {
        folder.succeed(&format!("render box.obj --size 400x333 {options}"));
        folder.read("box.png")
    };
    let files: Vec<_> = [1, 7].map(|count| format!("--threads {count}")).into_iter().chain(levels).map(draw).collect();
    assert!(files.iter().all(|file| *file == files[0]));
}
