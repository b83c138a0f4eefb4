//! `--capture`, and what `smalti debug` does without a page.

use smalti_capture::Capture;

use crate::folder::Folder;

/// The exit status and the message.
fn failure(folder: &Folder, arguments: &str) -> (Option<i32>, String) {
    let output = folder.run(arguments);
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

#[test]
fn each_view_is_captured_with_its_picture_and_replays_without_the_model() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 48x32 --view top --view iso --background white --capture {view}.smalticap");
    std::fs::remove_file(folder.path("box.obj")).unwrap();
    for view in ["top", "iso"] {
        let capture = Capture::open(folder.path(&format!("{view}.smalticap"))).unwrap();
        let left = capture.bytes(0, true, capture.document().passes[0].after[0].resource, 0..48 * 32 * 4);
        assert!(left.unwrap() == *folder.picture(&format!("box-{view}.png")));
        assert!(folder.run(&format!("debug {view}.smalticap --replay --threads 3")).status.success());
    }
    let trace = folder.json("debug top.smalticap --trace -");
    assert!(
        trace["traceEvents"].as_array().unwrap().iter().any(|event| event["name"] == "render pass `picture`: tile")
    );
}

#[test]
fn what_cannot_be_debugged_is_refused_with_its_name() {
    let folder = Folder::new();
    folder.succeed("render box.obj --size 16 --capture box.smalticap");
    folder.write("cut.smalticap", &folder.read("box.smalticap")[..500]);
    for (arguments, status, message) in [
        ("debug cut.smalticap --no-open", 1, "cut.smalticap: the capture is damaged: its end is missing"),
        ("debug box.obj --no-open", 1, "box.obj: this is not a Smalti capture"),
        ("debug box.smalticap --no-open --shader box.obj", 1, "--shader box.obj: the capture has no WGSL module"),
        ("debug box.smalticap --trace box.smalticap", 2, "would overwrite the capture"),
        ("debug box.smalticap --replay --port 8000", 2, "cannot be used with"),
        ("render box.obj --turntable 2 --capture one.smalticap", 2, "put {view} in the path"),
    ] {
        let (code, text) = failure(&folder, arguments);
        assert!(code == Some(status) && text.contains(message), "{arguments}: {code:?} {text}");
    }
}
