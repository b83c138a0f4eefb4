//! Wrong command lines, and the commands that need no model.

use crate::folder::Folder;

#[test]
fn wrong_values_are_wrong_usage() {
    let folder = Folder::new();
    for (options, cause) in [
        ("--size 0", "1 to 16384"),
        ("--size 20000x10", "1 to 16384"),
        ("--size big", "640x480"),
        ("--samples 3", "1, 2, 4 or 8"),
        ("--view sideways", "AZIMUTH,ELEVATION"),
        ("--view nan,0", "AZIMUTH,ELEVATION"),
        ("--fov 180", "between 0 and 180"),
        ("--eye 1,2", "three numbers"),
        ("--eye 1,2,3 --target 1,2,3", "same point"),
        ("--target 1,2,3", "--eye"),
        ("--camera 0 --fov 20", "cannot be used with"),
        ("--turntable 0", "from 1 to 10000"),
        ("--turntable 4 --view top --view left", "one --view"),
        ("--background #12345", "#rrggbb"),
        ("--point-size 0", "point size"),
        ("--exposure nan", "exposure"),
        ("--lod-error=-1", "must be 0 to"),
        ("--threads 0", "at least one thread"),
        ("--max-memory lots", "512M"),
        ("--no-picture", "needs --depth"),
        ("--depth depth.png", "--depth-scale"),
        ("--ids ids.jpg", ".npy, .exr, .png"),
        ("-o box.tiff", ".png, .jpg"),
        ("-o {frame}.png", "{frame} is unknown"),
        ("-o pictures/", "not a folder"),
        ("--sise 10", "--size"),
    ] {
        folder.fail(&format!("render box.obj {options}"), 2, cause);
    }
}

#[test]
fn a_forgotten_command_or_o_gets_a_hint() {
    let folder = Folder::new();
    folder.fail("box.obj", 2, "`smalti render box.obj` draws it");
    folder.fail("gone.GLB --size 8", 2, "`smalti render gone.GLB`");
    folder.fail("frame.smalticap", 2, "`smalti debug frame.smalticap`");
    folder.fail("rendre box.obj", 2, "a similar subcommand exists: 'render'");
    folder.fail("render box.obj out.JPG", 2, "say -o out.JPG");
}

#[test]
fn names_of_values_ignore_case() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 8 --background WHITE --color Black --shading Unlit --simd AUTO");
    assert_eq!([(0, 0), (4, 4)].map(|at| folder.picture("box.png")[at].0), [[255; 4], [0, 0, 0, 255]]);
}

#[test]
fn an_option_that_changes_no_byte_beside_the_others_gets_a_warning() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(2, 1, image::Rgb([1.0; 3])).save(folder.path("sky.exr")).unwrap();
    for (others, idle) in [
        ("-o out", "--quality 50"),
        ("-o out --format gif", "--fps 5"),
        ("-o out --shading unlit", "--exposure 1"),
        ("-o out --shading studio", "--environment sky.exr"),
        ("-o out", "--environment sky.exr"),
        ("-o out --color-meshlets", "--color f00"),
        ("-o out --orthographic", "--fov 60"),
        ("--no-picture --depth out", "--samples 8"),
        ("--no-picture --normals out", "--edges"),
    ] {
        folder.succeed(&format!("render box.obj --size 16 {others}"));
        let without = folder.read("out");
        let output = folder.run(&format!("render box.obj --size 16 {others} {idle}"));
        let message = String::from_utf8(output.stderr).unwrap();
        let name = idle.split(' ').next().unwrap();
        assert!(output.status.success() && folder.read("out") == without, "{idle}");
        assert!(message.contains(&format!("{name} has no effect")) && message.lines().count() == 1, "{message}");
    }
    folder.succeed("render box.obj --size 16 -o out.jpg --quality 50 --exposure 1 --eye 5,5,5 --orthographic --fov 60");
    folder.write("other.obj", folder.read("box.obj"));
    let batch = folder.run("render box.obj other.obj --size 8 --quality 50 --workers 2");
    assert_eq!(batch.stderr, b"warning: --quality has no effect unless the picture is a JPEG\n");
}

#[test]
fn a_simd_level_that_the_processor_lacks_is_refused() {
    let level = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    Folder::new().fail(&format!("render box.obj --simd {level}"), 2, &format!("has no {level}"));
}

#[test]
fn outputs_that_would_collide_are_refused_before_anything_is_read() {
    let folder = Folder::new();
    for (arguments, cause) in [
        ("a.stl b.stl -o out.png", "two models"),
        ("a.stl a.obj", "two models"),
        ("one/a.stl two/a.stl.gz", "two models"),
        ("a.stl --view top --view left -o out.png", "put {view}"),
        ("a.stl --turntable 3 -o spin.gif --depth depth.npy", "put {view}"),
        ("a.stl --view top --view 0,90", "same name"),
        ("a.stl -o out.exr --depth ./out.exr", "two outputs"),
        ("a.stl -o - --metadata -", "two outputs"),
        ("box.obj --metadata box.obj", "overwrite an input"),
        ("- -", "only once"),
    ] {
        folder.fail(&format!("render {arguments}"), 2, cause);
    }
}

#[test]
fn a_missing_file_or_folder_is_named() {
    let folder = Folder::new();
    folder.fail("render gone.stl", 1, "gone.stl");
    folder.fail("info gone.stl", 1, "gone.stl");
    folder.fail("bench gone.stl", 1, "gone.stl");
    folder.fail("render box.obj --cameras gone.json", 1, "gone.json");
    folder.fail("render box.obj --environment gone.hdr", 1, "gone.hdr");
    folder.fail("render box.obj -o gone/box.png", 1, "the folder gone");
}

#[test]
fn control_characters_in_arguments_stay_text() {
    let folder = Folder::new();
    folder.fail("render box.obj --cameras \u{1b}[2J\n.json", 1, r"\u{1b}[2J\n.json");
    folder.fail("render box.obj --view \u{1b}[2J\r", 2, "AZIMUTH");
}

#[test]
fn root_confines_the_files_that_options_name() {
    let folder = Folder::new();
    folder.write("inside/empty", "");
    folder.write("cameras.json", "{}");
    folder.fail("render inside/a.stl --root inside --cameras inside/../cameras.json", 1, "outside --root");
}

#[test]
fn completions_and_the_manual_cover_every_command() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.succeed(&format!("completions {shell}"));
        assert!(["turntable", "max-pixels", "frames"].iter().all(|option| script.contains(option)), "{shell}");
    }
    let page = folder.succeed("man");
    assert!(
        [".TH smalti 1", "SMALTI RENDER", "turntable", "SMALTI SHADER BUILD"].iter().all(|part| page.contains(part))
    );
}
