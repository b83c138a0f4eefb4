//! What would otherwise come out wrong without a word.

use std::io::Read;

use serde_json::json;

use crate::folder::Folder;

#[test]
fn a_size_that_stretches_a_calibrated_camera_gets_a_warning() {
    let folder = Folder::new();
    let intrinsics = json!({ "fx": 60, "fy": 60, "cx": 31.5, "cy": 23.5 });
    let camera = json!({ "eye": [0, 0, 9], "size": [64, 48], "intrinsics": intrinsics });
    folder.write("cameras.json", json!({ "version": 1, "cameras": [camera] }).to_string());
    for fitting in ["", " --size 32x24", " --size 30x22", " --size 30x23"] {
        folder.succeed(&format!("render box.obj --cameras cameras.json{fitting}"));
    }
    let output = folder.run("render box.obj --cameras cameras.json --size 32 --timeout 100");
    let expected = "warning: a size of 32x32 stretches the view of a camera that is calibrated for 64x48; 32x24 keeps \
                    its aspect ratio\n";
    assert_eq!((output.status.code(), &*String::from_utf8(output.stderr).unwrap()), (Some(0), expected));
}

#[test]
fn a_ground_shadow_in_a_transparent_gif_looks_as_it_would_on_white() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 64 --ground-shadow -o clear.png");
    folder.succeed("render box.obj --size 64 --ground-shadow -o clear.gif");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(std::fs::File::open(folder.path("clear.gif")).unwrap()).unwrap();
    let gif = &decoder.read_next_frame().unwrap().unwrap().buffer;

    let mut shadow_pixels = 0;
    for (png, gif) in folder.picture("clear.png").pixels().zip(gif.as_chunks::<4>().0) {
        match png.0 {
            [.., 0] => assert_eq!(gif[3], 0),
            [0, 0, 0, alpha @ 16..=255] => {
                assert!(gif[3] == 255 && gif[1].abs_diff(255 - alpha) <= 12, "{gif:?} for an alpha of {alpha}");
                shadow_pixels += 1;
            }
            _ => {}
        }
    }
    assert!(shadow_pixels > 50, "{shadow_pixels}");
}

#[test]
fn an_empty_file_that_another_program_holds_open_is_filled() {
    let folder = Folder::new();
    folder.write("thumbnail", "");
    let mut held = std::fs::File::open(folder.path("thumbnail")).unwrap();
    let entry = folder.succeed("thumbnailer");
    let command = entry.lines().find_map(|line| line.strip_prefix("Exec=smalti ")).unwrap();
    folder.succeed(&command.replace("%i", "box.obj").replace("%o", "thumbnail").replace("%s", "16"));
    let mut bytes = Vec::new();
    held.read_to_end(&mut bytes).unwrap();
    assert_eq!(image::load_from_memory(&bytes).unwrap().width(), 16);
    assert!(!entry.contains("ply"), "the desktop's database has no media type for PLY");
}

#[test]
fn json_escapes_what_could_drive_a_terminal() {
    let folder = Folder::new();
    let name = "a\u{7f}\u{9b}31m\u{202e}\u{2066}é\u{e0041}";
    folder.write("named.obj", format!("mtllib {name}.mtl\no {name}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"));
    let info = folder.run("info named.obj --json").stdout;
    let metadata = folder.run("render named.obj --size 8 --metadata -").stdout;
    folder.write(&format!("in/{name}.obj"), folder.read("box.obj"));
    folder.succeed("render in --size 8 --report report.jsonl");
    for json in [info, metadata, folder.read("report.jsonl")] {
        let text = String::from_utf8(json).unwrap();
        assert!(text.chars().all(|c| matches!(c, '\n' | ' '..='~' | 'é')) && text.contains('é'), "{text:?}");
        assert!(serde_json::from_str::<serde_json::Value>(&text).unwrap().to_string().contains("é\u{e0041}"));
    }
}
