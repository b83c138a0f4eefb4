//! The jobs that Rust programs call, beside the command.

use smalti::jobs::{self, Options};
use smalti::scene::{Outputs, View};

use crate::folder::Folder;

fn options() -> Options {
    let mut options = Options::default();
    options.cameras.view = vec![View::ISO, "top".parse().unwrap()];
    options.picture.size = Some([40, 30]);
    options.picture.edges = true;
    options
}

#[test]
fn render_writes_the_files_that_the_command_writes() {
    let folder = Folder::new();
    folder.succeed("render box.obj --view iso --view top --size 40x30 --edges -o command-{view}.png");
    let mut options = options();
    options.outputs.output = Some(folder.path("rust-{view}.png"));
    options.outputs.quality = Some(50);
    let rendered = jobs::render(folder.path("box.obj"), &options).unwrap();
    assert_eq!(rendered.files, ["rust-iso.png", "rust-top.png"].map(|name| folder.path(name)));
    assert_eq!(rendered.warnings, ["--quality has no effect unless the picture is a JPEG"]);
    assert_eq!(folder.read("rust-iso.png"), folder.read("command-iso.png"));
    assert_eq!(folder.read("rust-top.png"), folder.read("command-top.png"));
}

#[test]
fn draw_returns_the_pixels_that_the_command_writes() {
    let folder = Folder::new();
    folder.succeed("render box.obj --view top --size 40x30 --edges");
    let drawn = jobs::draw(folder.path("box.obj"), &options(), Outputs::default()).unwrap();
    assert_eq!(drawn.frames.len(), 2);
    assert_eq!(drawn.frames[1].to_rgba8().unwrap().as_flattened(), folder.picture("box.png").as_raw());
}

#[test]
fn an_error_tells_wrong_options_from_a_wrong_file() {
    let folder = Folder::new();
    let draw = |name, options: &Options| jobs::draw(folder.path(name), options, Outputs::default()).unwrap_err();
    let missing = draw("none.obj", &options());
    assert!(!missing.is_usage() && missing.to_string().contains("none.obj"), "{missing}");

    let mut wrong = options();
    wrong.picture.samples = Some(3);
    assert!(draw("box.obj", &wrong).is_usage());
    let mut about_files = options();
    about_files.outputs.depth = Some("depth.npy".into());
    assert_eq!(draw("box.obj", &about_files).to_string(), "`outputs.depth` is about files, and `draw` writes none");
}
