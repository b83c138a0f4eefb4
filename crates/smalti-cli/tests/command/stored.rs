//! The files in `samples`, which every release must read. `cameras` and `batches` open the other two.

use image::{Rgb, Rgb32FImage};
use serde_json::Value;

use crate::api::{folder_with_scene, keys};
use crate::folder::Folder;

const CONFIG: &str = include_str!("samples/config-v1.toml");
const OTHER_KEYS: &str = include_str!("samples/config-v1-others.txt");
const METADATA: &str = include_str!("samples/metadata-v1.json");

#[test]
fn a_version_1_config_file_is_drawn_as_it_says() {
    let folder = Folder::new();
    folder.write("v1.toml", CONFIG);
    folder.write("list.txt", "box.obj");
    Rgb32FImage::from_pixel(2, 1, Rgb([1.0; 3])).save(folder.path("sky.exr")).unwrap();
    assert_eq!(folder.succeed("render --config v1.toml"), "1 drawn, 0 unchanged, 0 failed\n");
    for view in ["aimed", "calibrated", "plan"] {
        let picture = folder.picture(&format!("{view}.picture"));
        assert_eq!(picture.dimensions(), (40, 30));
        assert!(picture.pixels().any(|pixel| pixel[0] > pixel[2].saturating_add(50)), "nothing is orange in {view}");
        let maps = ["-depth.png", "-normals.npy", "-ids.exr", ".smalticap"];
        assert!(maps.iter().all(|end| folder.path(&format!("{view}{end}")).is_file()));
    }
    let report = folder.json("bench box.obj --config v1.toml");
    assert_eq!([&report["triangles"], &report["samples"], &report["threads"], &report["views"]], [24, 2, 2, 3]);
    folder.fail("view gone.obj --config v1.toml", 1, "gone.obj: no such file");
}

#[test]
fn the_other_keys_of_version_1_are_read() {
    let folder = folder_with_scene();
    folder.write("cameras.json", METADATA);
    for keys in OTHER_KEYS.replace('\r', "").split("\n\n").skip(1) {
        folder.write("v1.toml", keys);
        let output = folder.run("render scene.gltf --size 8 --config v1.toml");
        let message = String::from_utf8_lossy(&output.stderr);
        let is_lacking = ["--backend gpu", "only on Linux", "animation"].iter().any(|lack| message.contains(lack));
        assert!(output.status.success() || (is_lacking && !message.contains("not an option")), "{keys}: {message}");
    }
    let written = ["spin.gif", "top.npy", "az30_el20.npy", "scene.png"];
    assert!(written.iter().all(|name| folder.path(name).is_file()), "{:?}", folder.names());
}

#[test]
fn the_config_samples_have_every_option() {
    let samples = format!("{CONFIG}{OTHER_KEYS}").replace('_', "-");
    for name in ["render", "bench", "view"] {
        for option in smalti_cli::grammar().find_subcommand(name).unwrap().get_arguments() {
            let long = option.get_long().filter(|&long| long != "config" && !option.is_hide_set());
            assert!(long.is_none_or(|long| samples.contains(&format!("\n{long} = "))), "{long:?} has no sample");
        }
    }
}

#[test]
fn version_1_metadata_gives_its_cameras_back_and_has_every_key() {
    let folder = Folder::new();
    folder.write("v1.json", METADATA);
    let (kept, written): (Value, _) =
        (serde_json::from_str(METADATA).unwrap(), folder.json("render box.obj --cameras v1.json --metadata -"));
    assert_eq!(written["cameras"], kept["cameras"]);
    assert_eq!(keys("", &[written]), keys("", &[kept]));
}
